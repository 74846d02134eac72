//! Numbers as text, under the formats of C's `printf`.

use super::integers::{Int, Int32, Int64, Nativeint, Width};
use super::{Host, Implementation};
use crate::eval::{Stop, Value};

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "caml_format_int" => integer::<Int>,
        "caml_int32_format" => integer::<Int32>,
        "caml_int64_format" => integer::<Int64>,
        "caml_nativeint_format" => integer::<Nativeint>,
        "caml_format_float" => float,
        "caml_hexstring_of_float" => |host, a| {
            let precision = usize::try_from(a[1].integer()?).ok();
            host.budget.reserve::<u8>(precision.unwrap_or(0))?;
            Ok(Value::string(hexadecimal(a[0].float()?, precision, a[2].integer()? as u8)))
        },
        _ => return None,
    })
}

/// A float as the toplevel shows it: with 12, 15 or 18 digits, the first that reads back exactly.
pub fn shortest_float(value: f64) -> String {
    if value.is_nan() {
        return "nan".to_owned();
    }
    if value.is_infinite() {
        return if value > 0.0 { "infinity" } else { "neg_infinity" }.to_owned();
    }
    let mut texts = [12, 15].into_iter().map(|digits| general(value.abs(), digits, false));
    let text = texts.find(|text| text.parse() == Ok(value.abs()));
    let text = text.unwrap_or_else(|| general(value.abs(), 18, false));
    let point = if text.contains(['.', 'e']) { "" } else { "." };
    format!("{}{text}{point}", sign(value.is_sign_negative(), b""))
}

/// `%`, flags, a width, a precision and a conversion letter.
struct Format {
    flags: Vec<u8>,
    width: usize,
    precision: Option<usize>,
    conversion: u8,
}

impl Format {
    fn read(host: &Host, format: &Value) -> Result<Self, Stop> {
        let format = Self::parse(&format.text()?.bytes()).ok_or_else(bad_format)?;
        host.budget.reserve::<u8>(format.width.saturating_add(format.precision.unwrap_or(0)))?;
        Ok(format)
    }

    fn parse(text: &[u8]) -> Option<Self> {
        let [b'%', middle @ .., conversion] = text else { return None };
        let middle = str::from_utf8(middle).ok()?.trim_end_matches(['l', 'L', 'n']);
        let sizes = middle.trim_start_matches(['-', '+', ' ', '#', '0']);
        let flags = middle.as_bytes()[..middle.len() - sizes.len()].to_vec();
        let number = |digits: &str| if digits.is_empty() { Some(0) } else { digits.parse().ok() };
        let (width, precision) = match sizes.split_once('.') {
            Some((width, precision)) => (number(width)?, Some(number(precision)?)),
            None => (number(sizes)?, None),
        };
        Some(Self { flags, width, precision, conversion: *conversion })
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    /// Pads to the width. Zeros, where `zeros_allowed`, go between the prefix and the digits.
    fn pad(&self, prefix: &str, digits: &str, zeros_allowed: bool) -> Value {
        let missing = self.width.saturating_sub(prefix.len() + digits.len());
        let mut text = if self.has(b'-') {
            [prefix, digits, &" ".repeat(missing)].concat()
        } else if self.has(b'0') && zeros_allowed {
            [prefix, &"0".repeat(missing), digits].concat()
        } else {
            [&" ".repeat(missing), prefix, digits].concat()
        };
        if self.conversion.is_ascii_uppercase() {
            text.make_ascii_uppercase();
        }
        Value::string(text)
    }
}

fn bad_format() -> Stop {
    Stop::undefined("a number is printed under a format that is not one conversion")
}

fn sign(is_negative: bool, flags: &[u8]) -> &'static str {
    match (is_negative, flags.contains(&b'+'), flags.contains(&b' ')) {
        (true, _, _) => "-",
        (false, true, _) => "+",
        (false, false, true) => " ",
        (false, false, false) => "",
    }
}

fn integer<W: Width>(host: &mut Host, a: &[&Value]) -> Result<Value, Stop> {
    let format = Format::read(host, a[0])?;
    let value = W::read(a[1])?;
    let unsigned = W::unsigned(value);
    let mark = |prefix| if format.has(b'#') && value != 0 { prefix } else { "" };
    let (prefix, digits) = match format.conversion {
        b'd' | b'i' => (sign(value < 0, &format.flags), value.unsigned_abs().to_string()),
        b'u' => ("", unsigned.to_string()),
        b'x' | b'X' => (mark("0x"), format!("{unsigned:x}")),
        b'o' => ("", format!("{}{unsigned:o}", mark("0"))),
        _ => return Err(bad_format()),
    };
    let digits = if value == 0 { "" } else { &digits };
    let zeros = "0".repeat(format.precision.unwrap_or(1).saturating_sub(digits.len()));
    Ok(format.pad(prefix, &(zeros + digits), format.precision.is_none()))
}

fn float(host: &mut Host, a: &[&Value]) -> Result<Value, Stop> {
    let format = Format::read(host, a[0])?;
    let value = a[1].float()?;
    let precision = format.precision.unwrap_or(6);
    let mut digits = match format.conversion.to_ascii_lowercase() {
        _ if value.is_nan() => "nan".to_owned(),
        _ if value.is_infinite() => "inf".to_owned(),
        b'f' => fixed(value.abs(), precision),
        b'e' => {
            let (mantissa, exponent) = scientific(value.abs(), precision);
            format!("{mantissa}e{exponent:+03}")
        }
        b'g' => general(value.abs(), precision, format.has(b'#')),
        _ => return Err(bad_format()),
    };
    if format.has(b'#') && value.is_finite() && !digits.contains('.') {
        digits.insert(digits.find('e').unwrap_or(digits.len()), '.');
    }
    Ok(format.pad(sign(value.is_sign_negative(), &format.flags), &digits, value.is_finite()))
}

/// Every digit of a float beyond this many is zero.
const EXACT_DIGITS: usize = 1100;

fn fixed(value: f64, precision: usize) -> String {
    let exact = precision.min(EXACT_DIGITS);
    format!("{value:.exact$}{}", "0".repeat(precision - exact))
}

fn scientific(value: f64, precision: usize) -> (String, i64) {
    let exact = precision.min(EXACT_DIGITS);
    let text = format!("{value:.exact$e}");
    let (mantissa, exponent) = text.split_once('e').expect("a finite float has an exponent");
    let exponent = exponent.parse().expect("an exponent is an integer");
    (mantissa.to_owned() + &"0".repeat(precision - exact), exponent)
}

/// `%g`: so many significant digits, with an exponent only if the number is large or small.
fn general(value: f64, digits: usize, keep_zeros: bool) -> String {
    let digits = digits.max(1);
    let (mantissa, exponent) = scientific(value, digits - 1);
    let (number, suffix) = if (-4..digits as i64).contains(&exponent) {
        (fixed(value, (digits as i64 - 1 - exponent) as usize), String::new())
    } else {
        (mantissa, format!("e{exponent:+03}"))
    };
    if keep_zeros || !number.contains('.') {
        return number + &suffix;
    }
    number.trim_end_matches('0').trim_end_matches('.').to_owned() + &suffix
}

/// `%h`, rounded to even if there is a precision.
fn hexadecimal(value: f64, precision: Option<usize>, flag: u8) -> String {
    const FRACTION_DIGITS: usize = 13;
    let sign = sign(value.is_sign_negative(), &[flag]);
    if !value.is_finite() {
        return format!("{sign}{}", if value.is_nan() { "nan" } else { "infinity" });
    }
    let bits = value.abs().to_bits();
    let (mut mantissa, exponent) = match bits >> 52 {
        0 => (bits, if bits == 0 { 0 } else { -1022 }),
        biased => (bits & ((1 << 52) - 1) | 1 << 52, biased as i64 - 1023),
    };
    if let Some(kept @ 0..FRACTION_DIGITS) = precision {
        let unit = 1 << (4 * (FRACTION_DIGITS - kept));
        mantissa = (mantissa + unit / 2 - 1 + mantissa / unit % 2) / unit * unit;
    }
    let digits = format!("{mantissa:014x}");
    let (whole, fraction) = digits.split_at(1);
    let fraction = fraction.trim_end_matches('0');
    let zeros = "0".repeat(precision.unwrap_or(0).saturating_sub(fraction.len()));
    let point = if fraction.is_empty() && zeros.is_empty() { "" } else { "." };
    format!("{sign}0x{whole}{point}{fraction}{zeros}p{exponent:+}")
}
