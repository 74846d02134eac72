//! Reads `Printf`'s format strings. The type checker has already found them well formed.

use crate::ir::ValueClass;
use crate::primitive::{self, Meaning, Primitive, Work};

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
    pub primitive: &'static Primitive,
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
    let precision =
        str::from_utf8(format[precision_at..letter_at].get(1..).unwrap_or(b"6")).ok()?;
    let precision = precision.parse::<u32>().unwrap_or(0);
    let number = |name, class, letters: usize| {
        let (format, rest) = format.split_at(letter_at + letters);
        let unpadded = match format.last()? {
            // A sign, the 309 digits of the largest float, and a point.
            b'f' => precision.saturating_add(311),
            // A sign, a digit, a point, and an exponent such as `e-308`.
            b'e' | b'E' | b'g' | b'G' => precision.saturating_add(8),
            // A sign, and at most 22 octal digits.
            _ => precision.max(22).saturating_add(1),
        };
        let primitive = conversion_within(name, unpadded.max(width))?;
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

/// The runtime's conversion of this name, known to give at most `length` bytes if that is modest.
fn conversion_within(name: &str, length: u32) -> Option<&'static Primitive> {
    const fn sizes(name: &'static str) -> [Primitive; 3] {
        const fn within(name: &'static str, length: u32) -> Primitive {
            let meaning = Meaning::ShortText(length);
            Primitive { name, arity: 2, meaning, work: Work::Constant, raises: false }
        }
        [within(name, 24), within(name, 80), within(name, 340)]
    }
    static BOUNDED: [[Primitive; 3]; 5] = [
        sizes("caml_format_int"),
        sizes("caml_int32_format"),
        sizes("caml_int64_format"),
        sizes("caml_nativeint_format"),
        sizes("caml_format_float"),
    ];
    let fits = |it: &&Primitive| matches!(it.meaning, Meaning::ShortText(most) if length <= most);
    let mut bounded = BOUNDED.iter().flatten().filter(|it| it.name == name);
    bounded.find(fits).or_else(|| primitive::lookup(name))
}

#[cfg(test)]
mod tests {
    use super::{Piece, parse};
    use crate::primitive::Meaning::{Inert, ShortText};

    #[test]
    fn a_number_is_as_long_as_its_format_allows() {
        let meaning = |format: &str| match &parse(format.as_bytes()).unwrap()[..] {
            [Piece::Number(number)] => number.primitive.meaning,
            other => panic!("{other:?}"),
        };
        assert_eq!(["%d", "%08Lx", "%g"].map(meaning), [ShortText(24); 3]);
        assert_eq!(["%25d", "%.30d", "%.17e"].map(meaning), [ShortText(80); 3]);
        assert_eq!(["%.2f", "%.40f", "%999d"].map(meaning), [ShortText(340), Inert, Inert]);
    }
}
