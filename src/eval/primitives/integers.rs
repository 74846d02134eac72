//! Arithmetic on `int`, `int32`, `int64` and `nativeint`.

use super::Implementation;
use crate::eval::exception::Predefined;
use crate::eval::{Stop, Value};

/// One of OCaml's integer types. Each is computed in 64 bits and then wrapped.
pub trait Width {
    const BITS: u32;
    /// The message of the `Failure` for text that is not such a number.
    const PARSER: &'static str;

    fn wrap(value: i64) -> Value;

    fn read(value: &Value) -> Result<i64, Stop> {
        value.boxed_integer()
    }

    fn unsigned(value: i64) -> u64 {
        value as u64 & u64::MAX >> (64 - Self::BITS)
    }
}

pub struct Int;
pub struct Int32;
pub struct Int64;
pub struct Nativeint;

impl Width for Int {
    const BITS: u32 = 63;
    const PARSER: &'static str = "int_of_string";

    fn wrap(value: i64) -> Value {
        Value::int(value)
    }

    #[inline]
    fn read(value: &Value) -> Result<i64, Stop> {
        value.integer()
    }
}

impl Width for Int32 {
    const BITS: u32 = 32;
    const PARSER: &'static str = "Int32.of_string";

    fn wrap(value: i64) -> Value {
        Value::Int32(value as i32)
    }
}

impl Width for Int64 {
    const BITS: u32 = 64;
    const PARSER: &'static str = "Int64.of_string";

    fn wrap(value: i64) -> Value {
        Value::Int64(value)
    }
}

impl Width for Nativeint {
    const BITS: u32 = 64;
    const PARSER: &'static str = "Nativeint.of_string";

    fn wrap(value: i64) -> Value {
        Value::Nativeint(value)
    }
}

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "%boolnot" => |_, a| Ok(Value::Bool(a[0].integer()? == 0)),
        "%succint" => |_, a| Ok(Value::int(a[0].integer()? + 1)),
        "%predint" => |_, a| Ok(Value::int(a[0].integer()? - 1)),
        "%bswap16" => |_, a| Ok(Value::Int((a[0].integer()? as u16).swap_bytes().into())),
        "%bswap_int32" => |_, a| Ok(Value::Int32((a[0].boxed_integer()? as i32).swap_bytes())),
        "%bswap_int64" => |_, a| Ok(Value::Int64(a[0].boxed_integer()?.swap_bytes())),
        "%int64_to_int32" | "%nativeint_to_int32" => |_, a| Ok(Int32::wrap(a[0].boxed_integer()?)),
        "%int64_of_int32" | "%int64_of_nativeint" => |_, a| Ok(Int64::wrap(a[0].boxed_integer()?)),
        "%int64_to_nativeint" | "%nativeint_of_int32" => {
            |_, a| Ok(Nativeint::wrap(a[0].boxed_integer()?))
        }
        _ => {
            let name = name.strip_prefix('%').or_else(|| name.strip_prefix("caml_"))?;
            return match name.split_once('_') {
                None => operation::<Int>(name.strip_suffix("int")?),
                Some(("int32", name)) => operation::<Int32>(name),
                Some(("int64", name)) => operation::<Int64>(name),
                Some(("nativeint", name)) => operation::<Nativeint>(name),
                Some(_) => None,
            };
        }
    })
}

fn operation<W: Width>(name: &str) -> Option<Implementation> {
    Some(match name {
        "neg" => |_, a| Ok(W::wrap(W::read(a[0])?.wrapping_neg())),
        "add" => |_, a| binary::<W>(a, i64::wrapping_add),
        "sub" => |_, a| binary::<W>(a, i64::wrapping_sub),
        "mul" => |_, a| binary::<W>(a, i64::wrapping_mul),
        "div" => |_, a| divide::<W>(a, i64::wrapping_div),
        "mod" => |_, a| divide::<W>(a, i64::wrapping_rem),
        "and" => |_, a| binary::<W>(a, |left, right| left & right),
        "or" => |_, a| binary::<W>(a, |left, right| left | right),
        "xor" => |_, a| binary::<W>(a, |left, right| left ^ right),
        "lsl" => |_, a| shift::<W>(a, i64::wrapping_shl),
        "asr" => |_, a| shift::<W>(a, i64::wrapping_shr),
        "lsr" => |_, a| shift::<W>(a, |value, by| W::unsigned(value).wrapping_shr(by) as i64),
        "of_int" => |_, a| Ok(W::wrap(a[0].integer()?)),
        "to_int" => |_, a| Ok(Value::int(W::read(a[0])?)),
        "of_float" => |_, a| Ok(W::wrap(a[0].float()? as i64)),
        "to_float" => |_, a| Ok(Value::Float(W::read(a[0])? as f64)),
        _ => return None,
    })
}

#[inline]
fn binary<W: Width>(a: &[&Value], operation: impl Fn(i64, i64) -> i64) -> Result<Value, Stop> {
    Ok(W::wrap(operation(W::read(a[0])?, W::read(a[1])?)))
}

fn divide<W: Width>(a: &[&Value], operation: impl Fn(i64, i64) -> i64) -> Result<Value, Stop> {
    if W::read(a[1])? == 0 {
        return Err(Stop::Raise(Predefined::DivisionByZero, None));
    }
    binary::<W>(a, operation)
}

fn shift<W: Width>(a: &[&Value], operation: impl Fn(i64, u32) -> i64) -> Result<Value, Stop> {
    Ok(W::wrap(operation(W::read(a[0])?, a[1].integer()? as u32)))
}
