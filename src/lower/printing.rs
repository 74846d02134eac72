//! `Printf` with a literal format, as straight-line code.
//!
//! The Stdlib interprets a format at run time, by a recursion that has no bound in the arguments.
//! Here `printf "%d: %s" n s` converts `n`, and writes that, `": "` and `s`.

use super::body::Body;
use super::format::{self, Number, Padding, Piece};
use crate::cost::Construct;
use crate::frontend::tree::Namespace;
use crate::ir::ValueClass::{Function, Integer, Other, Scalar, Text};
use crate::ir::{Literal, Operation, Relation, ValueClass, VarId};
use crate::primitive::FORMAT_BUFFER;

/// At least what the Stdlib's interpreter of formats allocates, beside the text.
const WORDS_PER_FORMAT: u32 = 40;
const WORDS_PER_PIECE: u32 = 40;

/// Where the text goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Printer {
    /// To the Stdlib's channel of this name.
    Standard(&'static str),
    Channel,
    Buffer,
    String,
    /// To a function, as one string.
    Continuation,
}

/// A `Printf` function together with its format.
pub struct Printing {
    printer: Printer,
    pieces: Vec<Piece>,
}

impl Printer {
    pub fn named(path: &str) -> Option<Self> {
        Some(match path.strip_prefix("Printf.")? {
            "printf" => Self::Standard("stdout"),
            "eprintf" => Self::Standard("stderr"),
            "fprintf" => Self::Channel,
            "bprintf" => Self::Buffer,
            "sprintf" => Self::String,
            "ksprintf" => Self::Continuation,
            _ => return None,
        })
    }

    /// Whether an argument comes before the format.
    pub fn takes_target(self) -> bool {
        matches!(self, Self::Channel | Self::Buffer | Self::Continuation)
    }

    fn makes_string(self) -> bool {
        matches!(self, Self::String | Self::Continuation)
    }
}

impl Printing {
    pub fn new(printer: Printer, format: &[u8]) -> Option<Self> {
        Some(Self { printer, pieces: format::parse(format)? })
    }

    pub fn parameters(&self) -> Vec<ValueClass> {
        let target = self.printer.takes_target().then_some(Other);
        target.into_iter().chain(self.pieces.iter().flat_map(Piece::parameters).copied()).collect()
    }
}

impl Body<'_, '_> {
    pub fn print(&mut self, printing: &Printing, arguments: &[VarId]) -> VarId {
        let Printing { printer, pieces } = printing;
        self.charge(Construct::Operator);
        self.allocate(WORDS_PER_FORMAT + WORDS_PER_PIECE * pieces.len() as u32);
        let (first, mut rest) = arguments.split_at(usize::from(printer.takes_target()));
        // What `%a` and `%t` pass to their functions.
        let target = match printer {
            Printer::Standard(name) => self.standard_value("Stdlib", name, Other),
            Printer::Channel | Printer::Buffer => first[0],
            Printer::String | Printer::Continuation => self.unit(),
        };
        let mut whole = None;
        for piece in pieces {
            let own;
            (own, rest) = rest.split_at(piece.parameters().len());
            let Some(text) = self.convert(*printer, target, piece, own) else { continue };
            match printer {
                Printer::Standard(_) | Printer::Channel => {
                    let (start, length) = (self.integer(0), self.length(text));
                    self.primitive("caml_ml_output", &[target, text, start, length], Scalar);
                }
                Printer::Buffer => {
                    self.call_standard("Stdlib__Buffer", "add_string", vec![target, text], Scalar);
                }
                Printer::String | Printer::Continuation => {
                    whole = Some(whole.map_or(text, |earlier| self.concatenate(earlier, text)));
                }
            }
        }
        if !printer.makes_string() {
            return self.unit();
        }
        let whole = whole.unwrap_or_else(|| self.text(""));
        self.emit(Operation::Primitive(&FORMAT_BUFFER, vec![whole]), Scalar);
        first.first().map_or(whole, |&it| self.emit(Operation::Apply(it, vec![whole]), Other))
    }

    /// The text of a piece, unless it has printed itself.
    fn convert(
        &mut self,
        printer: Printer,
        target: VarId,
        piece: &Piece,
        own: &[VarId],
    ) -> Option<VarId> {
        Some(match piece {
            Piece::Text(text) => self.text(text),
            Piece::Flush => {
                if matches!(printer, Printer::Standard(_) | Printer::Channel) {
                    self.primitive("caml_ml_flush", &[target], Scalar);
                }
                return None;
            }
            Piece::Number(Number { primitive, format, .. }) => {
                let format = self.text(format);
                self.emit(Operation::Primitive(primitive, vec![format, own[0]]), Text)
            }
            Piece::String { quoted, padding } => {
                let text =
                    if *quoted { self.quoted("Stdlib__String", "\"", own[0]) } else { own[0] };
                self.padded(text, *padding)
            }
            Piece::Character { quoted: true } => self.quoted("Stdlib__Char", "'", own[0]),
            Piece::Character { quoted: false } => {
                let one = self.integer(1);
                self.repeated(own[0], one)
            }
            Piece::Boolean(padding) => {
                let (yes, no) = (self.text("true"), self.text("false"));
                let text = self.choose(own[0], yes, no);
                self.padded(text, *padding)
            }
            Piece::Printer | Piece::Action => {
                let arguments = [target].into_iter().chain(own.get(1).copied()).collect();
                let class = if printer.makes_string() { Text } else { Scalar };
                self.charge(Construct::Application);
                let result = self.emit(Operation::Apply(own[0], arguments), class);
                return printer.makes_string().then_some(result);
            }
        })
    }

    fn quoted(&mut self, unit: &'static str, quote: &str, value: VarId) -> VarId {
        let escaped = self.call_standard(unit, "escaped", vec![value], Text);
        let quote = self.text(quote);
        let opened = self.concatenate(quote, escaped);
        self.concatenate(opened, quote)
    }

    fn padded(&mut self, text: VarId, Padding { width, after }: Padding) -> VarId {
        if width == 0 {
            return text;
        }
        self.joined(Text, |body, join| {
            let (width, length) = (body.integer(width.into()), body.length(text));
            let is_short = body.compare_integers(length, Relation::Less, width);
            let long_enough = body.assume(is_short);
            let missing = body.primitive("%subint", &[width, length], Integer);
            let space = body.literal(Literal::Char(b' '));
            let spaces = body.repeated(space, missing);
            let (left, right) = if after { (text, spaces) } else { (spaces, text) };
            let padded = body.concatenate(left, right);
            body.send(padded, join);
            body.current = long_enough;
            body.send(text, join);
        })
    }

    fn repeated(&mut self, character: VarId, count: VarId) -> VarId {
        let bytes = self.primitive("caml_create_bytes", &[count], Text);
        let start = self.integer(0);
        self.primitive("caml_fill_bytes", &[bytes, start, count, character], Scalar);
        self.primitive("%bytes_to_string", &[bytes], Text)
    }

    fn concatenate(&mut self, left: VarId, right: VarId) -> VarId {
        self.primitive("%string_concat", &[left, right], Text)
    }

    fn length(&mut self, text: VarId) -> VarId {
        self.primitive("%string_length", &[text], Integer)
    }

    fn standard_value(
        &mut self,
        unit: &'static str,
        name: &'static str,
        class: ValueClass,
    ) -> VarId {
        let unit = self.lowerer.resolve_unit(self.scope, unit);
        let value = self.lowerer.member(unit, Namespace::Value, name);
        self.read(value, class)
    }

    pub fn call_standard(
        &mut self,
        unit: &'static str,
        name: &'static str,
        arguments: Vec<VarId>,
        class: ValueClass,
    ) -> VarId {
        let function = self.standard_value(unit, name, Function);
        self.emit(Operation::Apply(function, arguments), class)
    }
}
