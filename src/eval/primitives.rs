//! Runs the primitives of [`crate::primitive`], one file for each subject.

mod arrays;
mod floats;
mod integers;
mod parsing;
mod printing;
mod system;
mod text;

use std::io::Write;
use std::ops::Range;
use std::ptr;

pub use printing::shortest_float;

use super::meter::Budget;
use super::{Stop, Value};
use crate::primitive::{CONSUME, COUNT_DOWN, COUNT_UP, FORMAT_BUFFER, Primitive};

/// All that a primitive can reach besides its arguments.
pub struct Host<'a> {
    pub budget: Budget,
    pub out: &'a mut dyn Write,
    pub err: &'a mut dyn Write,
}

/// It is given as many arguments as the primitive's arity.
pub type Implementation = fn(&mut Host, &[&Value]) -> Result<Value, Stop>;

/// As [`find`], for the lowering's own primitives as well as those of the table.
pub fn implementation(primitive: &Primitive) -> Option<Implementation> {
    if ptr::eq(primitive, &COUNT_UP) {
        Some(|_, a| Ok(Value::Int(a[0].integer()? + 1)))
    } else if ptr::eq(primitive, &COUNT_DOWN) {
        Some(|_, a| Ok(Value::Int(a[0].integer()? - 1)))
    } else if ptr::eq(primitive, &FORMAT_BUFFER) || ptr::eq(primitive, &CONSUME) {
        Some(|_, _| Ok(Value::Unit))
    } else {
        find(primitive.name)
    }
}

/// `None` for a primitive that needs the outside world: files, input or the clock.
fn find(name: &str) -> Option<Implementation> {
    let subjects = [
        integers::find,
        floats::find,
        text::find,
        arrays::find,
        printing::find,
        parsing::find,
        system::find,
    ];
    subjects.iter().find_map(|find| find(name))
}

/// `Sys.max_array_length`
const LONGEST_ARRAY: usize = (1 << 54) - 1;

/// A checked access out of bounds raises an exception; an unchecked one stops the run.
const CHECKED: bool = true;
const UNCHECKED: bool = false;

/// The `count` positions from `start`, which must lie within `length`.
#[inline]
fn range(start: &Value, count: i64, length: usize, checked: bool) -> Result<Range<usize>, Stop> {
    let start = start.integer()?;
    if start >= 0 && count >= 0 && start + count <= length as i64 {
        Ok(start as usize..(start + count) as usize)
    } else if checked {
        Err(Stop::invalid_argument("index out of bounds"))
    } else {
        Err(Stop::undefined("an unsafe access is out of bounds"))
    }
}

/// The length of a new sequence of `T`, if OCaml allows it and there is room.
fn new_length<T>(
    host: &Host,
    length: i64,
    longest: usize,
    function: &'static str,
) -> Result<usize, Stop> {
    let length = usize::try_from(length).ok().filter(|length| *length <= longest);
    let length = length.ok_or(Stop::invalid_argument(function))?;
    host.budget.reserve::<T>(length)?;
    Ok(length)
}

#[cfg(test)]
mod tests {
    use crate::primitive::GROUPS;

    #[test]
    fn only_files_input_and_the_clock_cannot_be_run() {
        let outside = ["input", "seek", "_pos_", "channel_size", "sys_open", "sys_close", "time"];
        for primitive in GROUPS.iter().flat_map(|group| group.primitives) {
            let needs_outside = outside.iter().any(|part| primitive.name.contains(part));
            assert_eq!(super::find(primitive.name).is_none(), needs_outside, "{}", primitive.name);
        }
    }
}
