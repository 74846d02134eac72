//! `Hashtbl.hash`: 32-bit MurmurHash3 over the first few parts of a value, breadth first.
//!
//! The result is OCaml's, so that tables are walked in the same order, wherever Core fixes the
//! representation. It does not for closures, exceptions, unboxed types and records of floats only.

use super::Value;
use super::compare::{block_size, forwarded, tag};
use super::exception::Extension;
use super::heap::{Node, NodeKind};

/// Looks at no more than `total` parts, and stops after `meaningful` that are not mere structure.
pub fn hash(meaningful: i64, total: i64, seed: i64, value: &Value) -> i64 {
    const LONGEST_QUEUE: usize = 256;
    const LONGEST_FORWARDING: usize = 1000;
    let total = usize::try_from(total).map_or(LONGEST_QUEUE, |total| total.min(LONGEST_QUEUE));
    let mut hasher = Hasher { state: seed as u32, remaining: meaningful };
    let mut queue = vec![value.clone()];
    let mut next = 0;
    while next < queue.len() && hasher.remaining > 0 {
        let chain = std::iter::successors(Some(std::mem::take(&mut queue[next])), forwarded);
        let value = chain.take(LONGEST_FORWARDING).last().unwrap_or_default();
        next += 1;
        if let Some(node) = hasher.part(value.resolved()) {
            let header = match node.kind() {
                NodeKind::Hashed { hash, .. } => Some(Value::Int(hash.into())),
                NodeKind::Extension(extension) => Some(extension.with_message(None)),
                _ => None,
            };
            let room = total.saturating_sub(queue.len());
            queue.extend(header.into_iter().chain(node.fields().iter().cloned()).take(room));
        }
    }
    hasher.finish()
}

struct Hasher {
    state: u32,
    remaining: i64,
}

impl Hasher {
    /// Mixes in one part, and gives it back if its fields are to be queued.
    fn part<'v>(&mut self, value: &'v Value) -> Option<&'v Node> {
        match value {
            Value::Unit | Value::Bool(_) | Value::Int(_) | Value::Char(_) | Value::Constant(..) => {
                self.leaf(fold(value.as_int()? << 1 | 1));
            }
            Value::Float(float) => self.float(*float),
            Value::Int32(integer) => self.leaf(*integer as u32),
            Value::Int64(integer) => self.leaf((integer ^ (integer >> 32)) as u32),
            Value::Nativeint(integer) | Value::Channel(integer) => self.leaf(fold(*integer)),
            Value::String(text) | Value::Bytes(text) => self.text(&text.bytes()),
            Value::Knot(_) => {}
            Value::Node(node) => {
                let fields = node.fields();
                match (node.kind(), fields.first()) {
                    (NodeKind::Array, Some(Value::Float(_))) => {
                        let floats = fields.iter().filter_map(Value::as_float);
                        floats.take(self.remaining as usize).for_each(|float| self.float(float));
                    }
                    (NodeKind::Extension(Extension::Named(id)), None) => {
                        self.leaf(id.into_raw().into());
                    }
                    (NodeKind::Extension(Extension::Unnamed(exception)), None) => {
                        self.leaf(exception as u32);
                    }
                    _ => {
                        self.mix((block_size(node) as u32) << 10 | tag(value)?);
                        return Some(node);
                    }
                }
            }
        }
        None
    }

    fn mix(&mut self, word: u32) {
        let word = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        self.state = (self.state ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
    }

    fn leaf(&mut self, word: u32) {
        self.mix(word);
        self.remaining -= 1;
    }

    /// Floats that `compare` finds equal have one hash: all NaNs, and both zeros.
    fn float(&mut self, float: f64) {
        let bits = if float.is_nan() { 0x7ff0_0000_0000_0001 } else { (float + 0.0).to_bits() };
        self.mix(bits as u32);
        self.leaf((bits >> 32) as u32);
    }

    fn text(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(4) {
            self.mix(chunk.iter().rev().fold(0, |word, byte| word << 8 | u32::from(*byte)));
        }
        self.state ^= bytes.len() as u32;
        self.remaining -= 1;
    }

    fn finish(self) -> i64 {
        let state = (self.state ^ self.state >> 16).wrapping_mul(0x85eb_ca6b);
        let state = (state ^ state >> 13).wrapping_mul(0xc2b2_ae35);
        i64::from((state ^ state >> 16) & 0x3fff_ffff)
    }
}

/// 32 bits of a word, which are the word itself when it fits.
fn fold(word: i64) -> u32 {
    (word >> 32 ^ word >> 63 ^ word) as u32
}
