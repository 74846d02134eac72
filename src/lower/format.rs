//! Reads `Printf`'s format strings. The type checker has already found them well formed.

use crate::ir::ValueClass;

#[derive(Debug, PartialEq, Eq)]
pub enum Piece {
    Text(Vec<u8>),
    /// `%!`
    Flush,
    Number(Number),
    /// `%s`, or `%S` if it is `quoted`.
    String {
        quoted: bool,
        padding: Padding,
    },
    /// `%c`, or `%C` if it is `quoted`.
    Character {
        quoted: bool,
    },
    Boolean(Padding),
    /// `%a`, which takes a printer and its argument.
    Printer,
    /// `%t`
    Action,
}

/// A conversion that the runtime does.
#[derive(Debug, PartialEq, Eq)]
pub struct Number {
    pub primitive: &'static str,
    pub format: Vec<u8>,
    pub class: ValueClass,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Padding {
    pub width: u32,
    /// Whether the spaces come after the text.
    pub after: bool,
}

/// Gives nothing for a format with a rare conversion: `%F`, `%h`, `%{`, `%(`, a `*` or a `#`.
pub fn parse(mut format: &[u8]) -> Option<Vec<Piece>> {
    let mut pieces = Vec::new();
    while !format.is_empty() {
        let (piece, rest) = match format.iter().position(|&byte| byte == b'%') {
            Some(0) => conversion(format)?,
            next => {
                let (text, rest) = format.split_at(next.unwrap_or(format.len()));
                (Piece::Text(text.to_vec()), rest)
            }
        };
        match (pieces.last_mut(), piece) {
            (Some(Piece::Text(earlier)), Piece::Text(text)) => earlier.extend(text),
            (_, piece) => pieces.push(piece),
        }
        format = rest;
    }
    Some(pieces)
}

impl Piece {
    pub fn parameters(&self) -> &[ValueClass] {
        match self {
            Self::Text(_) | Self::Flush => &[],
            Self::Number(number) => std::slice::from_ref(&number.class),
            Self::String { .. } => &[ValueClass::Text],
            Self::Character { .. } | Self::Boolean(_) => &[ValueClass::Scalar],
            Self::Printer => &[ValueClass::Function, ValueClass::Other],
            Self::Action => &[ValueClass::Function],
        }
    }
}

/// Reads the conversion that `format` starts with, and gives what follows it.
fn conversion(format: &[u8]) -> Option<(Piece, &[u8])> {
    let skip = |from: usize, among: &[u8]| {
        from + format[from..].iter().take_while(|byte| among.contains(byte)).count()
    };
    let width_at = skip(1, b"-0+ ");
    let precision_at = skip(width_at, b"0123456789");
    let letter_at = skip(precision_at, b".0123456789");
    let width = str::from_utf8(&format[width_at..precision_at]).ok()?.parse().unwrap_or(0);
    let padding = Padding { width, after: format[..width_at].contains(&b'-') };
    let number = |primitive, class, letters: usize| {
        let (format, rest) = format.split_at(letter_at + letters);
        Some((Piece::Number(Number { primitive, format: format.to_vec(), class }), rest))
    };
    let is_integer = |letter: &u8| b"diuxXo".contains(letter);
    let piece = match &format[letter_at..] {
        [letter, ..] if is_integer(letter) => {
            return number("caml_format_int", ValueClass::Integer, 1);
        }
        [size @ (b'l' | b'L' | b'n'), letter, ..] if is_integer(letter) => {
            let primitive = match size {
                b'l' => "caml_int32_format",
                b'L' => "caml_int64_format",
                _ => "caml_nativeint_format",
            };
            return number(primitive, ValueClass::Scalar, 2);
        }
        [b'f' | b'e' | b'E' | b'g' | b'G', ..] => {
            return number("caml_format_float", ValueClass::Scalar, 1);
        }
        // On anything else a precision is an old way to write a width.
        _ if precision_at != letter_at => return None,
        [letter @ (b's' | b'S'), ..] => Piece::String { quoted: *letter == b'S', padding },
        [b'b' | b'B', ..] => Piece::Boolean(padding),
        [letter @ (b'c' | b'C'), ..] => Piece::Character { quoted: *letter == b'C' },
        [b'a', ..] => Piece::Printer,
        [b't', ..] => Piece::Action,
        [b'!', ..] => Piece::Flush,
        [letter @ (b'%' | b'@'), ..] => Piece::Text(vec![*letter]),
        [b',', ..] => Piece::Text(Vec::new()),
        _ => return None,
    };
    Some((piece, &format[letter_at + 1..]))
}
