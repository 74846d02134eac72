//! What a test of physical equality tells.
//!
//! In `let l' = add x l in if l' == l then t else Node (l', v, r)`, one branch needs potential on `l` and
//! the other on `l'`. Where the two are one value, the potential of either will do.

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::annotation::Annotation;
use super::rules::Rules;
use super::slot;
use crate::ir::{BlockId, Exit};
use crate::potential::Slot;
use crate::specialize::{Action, Body};

/// A long chain of tests teaches nothing more after this many.
const MOST_PAIRS: usize = 16;

type Pairs = Vec<[Slot; 2]>;

/// For each `if`, the pairs of variables that are one value in each of its branches.
#[derive(Default)]
pub struct Identities(FxHashMap<BlockId, [Pairs; 2]>);

impl Identities {
    pub fn of(body: &Body, reassigned: &FxHashSet<Slot>) -> Self {
        let mut tests = FxHashMap::default();
        for step in body.steps() {
            if let Action::Identity { target, is_same, left, right } = step.action
                && [target, left, right].iter().all(|&it| !reassigned.contains(&slot(it)))
            {
                tests.insert(target, (usize::from(!is_same), [slot(left), slot(right)]));
            }
        }
        let (mut identities, mut known) = (Self::default(), ArenaMap::<BlockId, Pairs>::new());
        for &id in body.postorder.iter().rev().filter(|_| !tests.is_empty()) {
            let (block, here) = (&body.blocks[id], known.remove(id).unwrap_or_default());
            let mut branches = [here.clone(), here.clone()];
            if let Exit::If { condition, .. } = block.exit {
                if let Some(&(way, pair)) =
                    tests.get(&condition).filter(|_| here.len() < MOST_PAIRS)
                {
                    branches[way].push(pair);
                }
                identities.0.insert(id, branches.clone());
            }
            for (way, next) in block.successors().into_iter().enumerate() {
                let pairs = branches.get(way).unwrap_or(&here);
                known
                    .entry(next)
                    .or_insert_with(|| pairs.clone())
                    .retain(|pair| pairs.contains(pair));
            }
        }
        identities
    }
}

impl Rules<'_> {
    /// Moves each branch's demand on a value to another name for it, if the other branch uses only that.
    pub fn identify(&mut self, branches: &mut [Annotation; 2]) {
        let knowledge = self.knowledge.clone();
        for (way, pairs) in
            knowledge.identities.0.get(&self.block).into_iter().flatten().enumerate()
        {
            for &[a, b] in pairs {
                let is_asked = |value| branches[1 - way].iter().any(|term| term.0.mentions(value));
                match (is_asked(a), is_asked(b)) {
                    (false, true) => self.copy(&mut branches[way], a, b),
                    (true, false) => self.copy(&mut branches[way], b, a),
                    _ => {}
                }
            }
        }
    }
}
