//! The built-in operations: what each means to the analysis, and what work it does.
//!
//! The *size* of an integer is its value, or 0 if that is negative. The size of an array, a string
//! or a byte sequence is its length.

mod table;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
pub use table::{COUNT_DOWN, COUNT_UP, GROUPS};

use crate::cost::Element;

/// The primitive that an `external` declaration names, if the table has it.
pub fn lookup(name: &str) -> Option<&'static Primitive> {
    static BY_NAME: LazyLock<FxHashMap<&str, &Primitive>> = LazyLock::new(|| {
        let primitives = GROUPS.iter().flat_map(|group| group.primitives);
        primitives.map(|primitive| (primitive.name, primitive)).collect()
    });
    BY_NAME.get(name).copied()
}

/// Does nothing. It stands for the buffer in which native code collects a formatted string.
pub static FORMAT_BUFFER: Primitive = Primitive {
    name: "%format_buffer",
    arity: 1,
    meaning: Meaning::Inert,
    work: Work::Sized { arguments: &[0], allocated: Element::Buffered },
    raises: false,
};

/// `Raml.consume`. It does nothing, and an exact bound takes it to spend whatever is left over.
pub static CONSUME: Primitive = Primitive {
    name: "%raml_consume",
    arity: 1,
    meaning: Meaning::Inert,
    work: Work::Constant,
    raises: false,
};

/// The primitives of one subject.
#[derive(Debug)]
pub struct Group {
    pub title: &'static str,
    pub primitives: &'static [Primitive],
}

/// An `external` that the table knows. It never calls back into OCaml.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Primitive {
    /// As in its `external` declaration: `%addint`, `caml_make_vect`.
    pub name: &'static str,
    pub arity: usize,
    pub meaning: Meaning,
    pub work: Work,
    /// Whether it can raise a predefined exception.
    pub raises: bool,
}

/// What the analysis knows of a primitive's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    /// The argument plus a constant: `succ`, `pred`.
    Offset(i64),
    ShiftLeft,
    /// `asr`
    ShiftRight,
    /// `lsr`
    ShiftRightLogical,
    BitwiseAnd,
    Not,
    /// The size of the argument.
    Length,
    /// An array or a string whose size is the sum of the sizes of these arguments.
    Sized(&'static [usize]),
    /// A new string of at most this many bytes, such as the digits of an integer.
    ShortText(u32),
    /// An integer from 0 to this, such as the number of bits in a word.
    Small(u32),
    /// Something that was stored earlier, which may be a function: an element of an array.
    Stored,
    /// A value that holds no function, and whose size is not known.
    Inert,
    /// It ends the program.
    Exit,
}

/// What a primitive does beyond the one operator that its statement is charged as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Work {
    Constant,
    /// One [`Construct::Element`](crate::cost::Construct::Element) for each unit of the sizes of
    /// these arguments, paid before it runs.
    Sized {
        arguments: &'static [usize],
        allocated: Element,
    },
    /// One element for each unit of something that no argument's size bounds. It has a bound only
    /// under a metric to which such elements are free.
    Unmeasured {
        allocated: Element,
    },
}

impl Primitive {
    /// Whether it raises just when its second argument is not a position in its first.
    pub fn checks_index(&self) -> bool {
        self.name.ends_with("_safe_get") || self.name.ends_with("_safe_set")
    }

    /// The same primitive, for a call whose first argument is this string literal.
    ///
    /// A format may ask for any width, so a printed number is known to be short only when its
    /// format is known: `caml_format_int "%d"`.
    pub fn with_first_argument(&'static self, literal: &[u8]) -> &'static Self {
        let is_short = match literal {
            [b'%', b'd' | b'i' | b'u' | b'x' | b'X' | b'o'] => true,
            _ => literal == b"%.12g" || literal == b"%.17g",
        };
        let short = table::SHORT_FORMATS.iter().find(|short| short.name == self.name);
        short.filter(|_| is_short).unwrap_or(self)
    }
}

#[cfg(test)]
mod tests {
    use super::{GROUPS, Meaning, Work, lookup};

    #[test]
    fn entries_are_unique_and_measure_only_their_own_arguments() {
        for primitive in GROUPS.iter().flat_map(|group| group.primitives) {
            assert!(std::ptr::eq(lookup(primitive.name).unwrap(), primitive), "{primitive:?}");
            if let Meaning::Sized(arguments) = primitive.meaning {
                assert!(arguments.iter().all(|&at| at < primitive.arity), "{primitive:?}");
            }
            if let Work::Sized { arguments, .. } = primitive.work {
                assert!(arguments.iter().all(|&at| at < primitive.arity), "{primitive:?}");
            }
        }
    }

    #[test]
    fn what_runs_code_or_changes_immutable_data_is_left_out() {
        for name in ["%obj_set_field", "caml_obj_truncate", "caml_final_register", "%send"] {
            assert_eq!(lookup(name), None);
        }
    }

    #[test]
    fn a_number_is_short_only_under_a_format_with_no_width() {
        let format = lookup("caml_format_int").unwrap();
        assert_eq!(format.with_first_argument(b"%d").meaning, Meaning::ShortText(24));
        assert_eq!(format.with_first_argument(b"%100d").meaning, Meaning::Inert);
    }
}
