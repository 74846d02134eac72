//! The built-in operations: what each means to the analysis, and what work it does.
//!
//! The *size* of an integer is its value, or 0 if that is negative. The size of an array, a string
//! or a byte sequence is its length.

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
        allocated: bool,
    },
    /// One element for each unit of something that no argument's size bounds. It has a bound only
    /// under a metric to which such elements are free.
    Unmeasured {
        allocated: bool,
    },
}
