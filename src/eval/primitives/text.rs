//! Strings and byte sequences.

use std::rc::Rc;

use super::{CHECKED, Host, Implementation, LONGEST_ARRAY, UNCHECKED, new_length, range};
use crate::eval::heap::Text;
use crate::eval::{Stop, Value};

/// `Sys.max_string_length`
const LONGEST_TEXT: usize = LONGEST_ARRAY * 8 - 1;

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "%string_length" | "%bytes_length" => {
            |_, a| Ok(Value::Int(a[0].text()?.bytes().len() as i64))
        }
        "%bytes_to_string" => |_, a| Ok(Value::String(Rc::clone(a[0].text()?))),
        "%bytes_of_string" => |_, a| Ok(Value::Bytes(Rc::clone(a[0].text()?))),
        "%string_concat" => concatenate,
        "caml_create_bytes" | "caml_create_string" => |host, a| {
            let length = new_length::<u8>(host, a[0].integer()?, LONGEST_TEXT, "Bytes.create")?;
            Ok(Value::Bytes(Text::new(vec![0; length])))
        },
        "%string_safe_get" | "%bytes_safe_get" => |_, a| Ok(Value::Char(get(a, 1, CHECKED)? as u8)),
        "%string_unsafe_get" | "%bytes_unsafe_get" => {
            |_, a| Ok(Value::Char(get(a, 1, UNCHECKED)? as u8))
        }
        "%caml_string_get16" | "%caml_bytes_get16" => |_, a| Ok(Value::Int(get(a, 2, CHECKED)?)),
        "%caml_string_get32" | "%caml_bytes_get32" => {
            |_, a| Ok(Value::Int32(get(a, 4, CHECKED)? as i32))
        }
        "%caml_string_get64" | "%caml_bytes_get64" => |_, a| Ok(Value::Int64(get(a, 8, CHECKED)?)),
        "%string_safe_set" | "%bytes_safe_set" => |_, a| set(a, 1, CHECKED),
        "%string_unsafe_set" | "%bytes_unsafe_set" => |_, a| set(a, 1, UNCHECKED),
        "%caml_bytes_set16" => |_, a| set(a, 2, CHECKED),
        "%caml_bytes_set32" => |_, a| set(a, 4, CHECKED),
        "%caml_bytes_set64" => |_, a| set(a, 8, CHECKED),
        "%caml_bytes_set16u" => |_, a| set(a, 2, UNCHECKED),
        "%caml_bytes_set32u" => |_, a| set(a, 4, UNCHECKED),
        "%caml_bytes_set64u" => |_, a| set(a, 8, UNCHECKED),
        "caml_fill_bytes" | "caml_fill_string" => fill,
        "caml_blit_bytes" | "caml_blit_string" => blit,
        "caml_string_equal" | "caml_bytes_equal" => {
            |_, a| Ok(Value::Bool(*a[0].text()?.bytes() == *a[1].text()?.bytes()))
        }
        "caml_md5_string" => |_, a| Ok(Value::string(md5::compute(part(a)?).0)),
        _ => return None,
    })
}

/// The bytes that a text, a start and a count select.
pub fn part(a: &[&Value]) -> Result<Vec<u8>, Stop> {
    let bytes = a[0].text()?.bytes();
    Ok(bytes[range(a[1], a[2].integer()?, bytes.len(), UNCHECKED)?].to_vec())
}

fn concatenate(host: &mut Host, a: &[&Value]) -> Result<Value, Stop> {
    let (left, right) = (a[0].text()?.bytes(), a[1].text()?.bytes());
    host.budget.reserve::<u8>(left.len() + right.len())?;
    Ok(Value::string([&*left, &*right].concat()))
}

/// Reads `width` bytes, the least significant first.
fn get(a: &[&Value], width: i64, checked: bool) -> Result<i64, Stop> {
    let bytes = a[0].text()?.bytes();
    let word = &bytes[range(a[1], width, bytes.len(), checked)?];
    Ok(word.iter().rev().fold(0, |word, byte| word << 8 | i64::from(*byte)))
}

fn set(a: &[&Value], width: usize, checked: bool) -> Result<Value, Stop> {
    let word = if width > 2 { a[2].boxed_integer()? } else { a[2].integer()? };
    let mut bytes = a[0].text()?.bytes_mut();
    let place = range(a[1], width as i64, bytes.len(), checked)?;
    bytes[place].copy_from_slice(&word.to_le_bytes()[..width]);
    Ok(Value::Unit)
}

fn fill(_: &mut Host, a: &[&Value]) -> Result<Value, Stop> {
    let mut bytes = a[0].text()?.bytes_mut();
    let place = range(a[1], a[2].integer()?, bytes.len(), UNCHECKED)?;
    bytes[place].fill(a[3].integer()? as u8);
    Ok(Value::Unit)
}

fn blit(_: &mut Host, a: &[&Value]) -> Result<Value, Stop> {
    let source = part(&[a[0], a[1], a[4]])?;
    let mut bytes = a[2].text()?.bytes_mut();
    let place = range(a[3], source.len() as i64, bytes.len(), UNCHECKED)?;
    bytes[place].copy_from_slice(&source);
    Ok(Value::Unit)
}
