//! Numbers from text, in OCaml's syntax.

use super::integers::{Int, Int32, Int64, Nativeint, Width};
use super::{Host, Implementation};
use crate::eval::exception::Predefined;
use crate::eval::{Stop, Value};

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "caml_int_of_string" => integer_of_string::<Int>,
        "caml_int32_of_string" => integer_of_string::<Int32>,
        "caml_int64_of_string" => integer_of_string::<Int64>,
        "caml_nativeint_of_string" => integer_of_string::<Nativeint>,
        "caml_float_of_string" => |_, a| parse(a[0], "float_of_string", float).map(Value::Float),
        _ => return None,
    })
}

fn integer_of_string<W: Width>(_: &mut Host, a: &[&Value]) -> Result<Value, Stop> {
    parse(a[0], W::PARSER, |text| integer(text, W::BITS)).map(W::wrap)
}

/// Gives `parser` the text in lower case.
fn parse<T>(
    text: &Value,
    failure: &'static str,
    parser: impl Fn(&str) -> Option<T>,
) -> Result<T, Stop> {
    let text = text.text()?.bytes().to_ascii_lowercase();
    let number = str::from_utf8(&text).ok().and_then(parser);
    number.ok_or(Stop::Raise(Predefined::Failure, Some(failure)))
}

/// Whether the text is negated, and the rest of it.
fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// A plain decimal must fit the signed range; one with a prefix may use all the bits, and wraps.
fn integer(text: &str, bits: u32) -> Option<i64> {
    let (is_negative, text) = split_sign(text);
    let prefixes = [("0x", 16), ("0o", 8), ("0b", 2), ("0u", 10)];
    let prefixed =
        prefixes.iter().find_map(|(prefix, radix)| Some((text.strip_prefix(prefix)?, *radix)));
    let (digits, radix) = prefixed.unwrap_or((text, 10));
    digits.chars().next()?.to_digit(radix)?;
    let magnitude = u64::from_str_radix(&digits.replace('_', ""), radix).ok()?;
    let largest = match prefixed {
        Some(_) => u64::MAX >> (64 - bits),
        None => (1 << (bits - 1)) - u64::from(!is_negative),
    };
    let value = if is_negative { magnitude.wrapping_neg() } else { magnitude };
    (magnitude <= largest).then_some(value as i64)
}

fn float(text: &str) -> Option<f64> {
    let text = text.replace('_', "");
    let text = text.trim_ascii_start();
    let (is_negative, unsigned) = split_sign(text);
    match unsigned.strip_prefix("0x") {
        Some(digits) => hexadecimal(digits).map(|value| if is_negative { -value } else { value }),
        None => text.parse().ok(),
    }
}

/// Digits that do not fit in the mantissa only set its last bit, which decides a tie in rounding.
fn hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once('p').unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut mantissa = None;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        let mantissa = mantissa.get_or_insert(0u64);
        if *mantissa >> 60 == 0 {
            *mantissa = *mantissa << 4 | digit;
        } else {
            *mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    Some(libm::ldexp(mantissa? as f64, exponent.clamp(-5000, 5000) as i32))
}
