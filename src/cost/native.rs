//! The sizes, in words with their headers, of what ocamlopt's code and its runtime allocate.

use crate::cost::Element;
use crate::ir::Function;
use crate::primitive::{Meaning, Primitive, Work};

pub const FLOAT: u32 = 2;
/// An `int32`, an `int64` or a `nativeint`.
pub const BOXED_INTEGER: u32 = 3;
/// The closure in which a `lazy` keeps the exception that it raised.
pub const FAILED_SUSPENSION: u32 = 4;
/// The closure that holds one more argument of a partial application.
pub const CURRIED_ARGUMENT: u32 = 6;

/// Past this many parameters, a partial application takes even its last arguments one by one.
const MOST_DIRECT_PARAMETERS: usize = 15;

/// What a primitive allocates when it returns, beside the elements of its work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Allocation {
    Words(u32),
    /// A number that stays in a register until something needs it in a box of this size.
    Number(u32),
    /// Nothing bounds it.
    Unknown,
}

pub fn block(fields: usize) -> u32 {
    if fields == 0 { 0 } else { fields as u32 + 1 }
}

/// A string always has at least one byte of padding.
pub fn text(bytes: u64) -> u32 {
    (bytes / 8 + 2) as u32
}

/// The closures made when a closure that holds `held` of its parameters is given `given` more.
///
/// A function that is not known where it is applied takes its arguments one at a time, unless it
/// gets exactly as many as it lacks, and each but the last makes a closure.
pub fn currying(function: &Function, held: usize, given: usize) -> u32 {
    let (arity, lacking) = (function.parameters.len(), function.parameters.len() - held);
    let closures = |count: usize| CURRIED_ARGUMENT * count as u32;
    if given < lacking {
        closures(given) - u32::from(given + 1 == lacking && !function.may_be_merged)
    } else if given > lacking {
        closures(given - 2)
    } else if arity > MOST_DIRECT_PARAMETERS && lacking < arity {
        closures(given - 1)
    } else {
        0
    }
}

pub fn on_return(primitive: &Primitive) -> Allocation {
    let name = primitive.name;
    match (primitive.meaning, primitive.work) {
        (Meaning::ShortText(bytes), _) => return Allocation::Words(text(bytes.into())),
        (_, Work::Sized { allocated, .. } | Work::Unmeasured { allocated }) => match allocated {
            Element::Byte => return Allocation::Words(text(0)),
            Element::Word => return Allocation::Words(1),
            Element::Visited | Element::Buffered => {}
        },
        (_, Work::Constant) => {}
    }
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    match name {
        "caml_frexp_float" => Allocation::Words(block(2) + FLOAT),
        "caml_modf_float" => Allocation::Words(block(2) + 2 * FLOAT),
        "caml_ml_open_descriptor_in" | "caml_ml_open_descriptor_out" => Allocation::Words(3),
        "caml_sys_get_config" => Allocation::Words(block(3) + text(6)),
        "caml_sys_random_seed" => Allocation::Words(block(16)),
        "caml_ml_out_channels_list"
        | "caml_sys_executable_name"
        | "caml_get_exception_raw_backtrace"
        | "caml_sys_getenv"
        | "caml_hexstring_of_float" => Allocation::Unknown,
        "caml_float_of_string" | "caml_floatarray_get" => Allocation::Words(FLOAT),
        "caml_sys_time" => Allocation::Words(FLOAT),
        "caml_int_of_string" | "%intoffloat" | "caml_classify_float" | "caml_signbit_float" => {
            Allocation::Words(0)
        }
        _ if has(&["format_int", "format_float"]) || name.ends_with("_format") => {
            Allocation::Unknown
        }
        _ if has(&["_set", "_length", "_blit", "seek"]) || name.ends_with("_to_int") => {
            Allocation::Words(0)
        }
        _ if name.ends_with("_64") || name.ends_with("int32_of_string") => {
            Allocation::Words(BOXED_INTEGER)
        }
        "caml_int64_of_string" | "caml_nativeint_of_string" => Allocation::Words(BOXED_INTEGER),
        _ if has(&["_to_float", "float_of_bits"]) => Allocation::Number(FLOAT),
        _ if has(&["int32", "int64", "nativeint", "get32", "get64"]) => {
            Allocation::Number(BOXED_INTEGER)
        }
        _ if has(&["float"]) => Allocation::Number(FLOAT),
        _ => Allocation::Words(0),
    }
}

/// The exception, with its message, that a function of the runtime makes when it fails. Those of
/// the operations that are compiled in place are constants. The name of a file is not counted.
pub fn on_failure(primitive: &Primitive) -> u32 {
    let bytes = match primitive.name {
        "%string_concat" => 23,
        name if !primitive.raises || name.starts_with('%') => return 0,
        name if name.starts_with("caml_ml_") || name.starts_with("caml_sys_") => 55,
        _ => 23,
    };
    block(2) + text(bytes)
}

/// Whether ocamlopt may compute the operands of the primitive of this name from left to right. For
/// some, that depends on their type.
pub fn may_run_left_to_right(name: &str) -> bool {
    let is_text_access = ["%string_safe_", "%bytes_safe_", "%caml_string_", "%caml_bytes_"]
        .iter()
        .any(|prefix| name.starts_with(prefix));
    let is_boxed_division =
        name.starts_with('%') && (name.ends_with("_div") || name.ends_with("_mod"));
    is_text_access || is_boxed_division || matches!(name, "%compare" | "%array_unsafe_get")
}

/// Whether it reads the numbers among its arguments from registers.
pub fn takes_unboxed(primitive: &Primitive) -> bool {
    let name = primitive.name;
    match on_return(primitive) {
        Allocation::Number(_) => true,
        Allocation::Unknown => false,
        Allocation::Words(_) => {
            matches!(name, "%intoffloat" | "caml_classify_float" | "caml_signbit_float")
                || name.ends_with("_to_int")
                || name.starts_with("%caml_bytes_set")
                || name.starts_with("%floatarray_")
        }
    }
}
