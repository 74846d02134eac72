//! The cost of each source construct under each metric: the one table that both the interpreter
//! and the analysis read.

use crate::rational::Rational;

/// A resource to count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Metric {
    Steps,
    Heap,
    Ticks,
}

/// What a Core statement is charged as.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Construct {
    Variable,
    Literal,
    Operator,
    Application,
    Lambda {
        free_variables: u32,
    },
    PartialApplication {
        free_variables: u32,
    },
    If,
    /// The `when` of a case.
    Guard,
    /// `Rnat.ifz`
    IfZero,
    Sequence,
    Let,
    /// Each of its functions is charged as a [`Construct::Lambda`] too.
    LetRec {
        bindings: u32,
    },
    /// `recursive` counts the fields that lead back to the constructor's own type.
    Constructor {
        fields: u32,
        recursive: u32,
    },
    PolymorphicVariant {
        fields: u32,
        recursive: u32,
    },
    Tuple {
        fields: u32,
    },
    /// A tuple that is taken apart where it is written, so that it is never built.
    MatchedTuple {
        fields: u32,
    },
    Record {
        fields: u32,
    },
    Array {
        elements: u32,
    },
    /// A match on a variable, with its first test.
    Match,
    /// Naming the value of a matched expression that is not a variable.
    Scrutinee,
    /// Each test after the first, on the path through a match.
    NestedTest,
    /// `ref a`. It is `local` when the cell never leaves the function.
    Reference {
        local: bool,
    },
    /// `!a`
    Dereference,
    /// `a := b`
    Assignment,
    ReadField,
    WriteField,
    Raise,
    /// The constructor that is the operand of a `raise`.
    RaisedException {
        fields: u32,
    },
    /// Installing a handler.
    Try,
    Assert,
    /// One test of a `while` loop's condition.
    While,
    /// One test of a `for` loop's counter.
    For,
    /// The cell of a `lazy`. Its body is charged as a [`Construct::Lambda`].
    Lazy,
    /// One unit of a primitive's work: an element or a byte that it visits, or that it allocates.
    Element {
        allocated: bool,
    },
    Tick(Rational),
}

impl Metric {
    pub fn name(&self) -> &str {
        match self {
            Self::Steps => "steps",
            Self::Heap => "heap",
            Self::Ticks => "ticks",
        }
    }

    pub fn cost(&self, construct: &Construct) -> Rational {
        match (self, construct) {
            (Self::Steps, _) => construct.steps_and_cells().0.into(),
            (Self::Heap, _) => construct.steps_and_cells().1.into(),
            (Self::Ticks, Construct::Tick(amount)) => amount.clone(),
            (Self::Ticks, _) => Rational::ZERO,
        }
    }
}

impl Construct {
    fn steps_and_cells(&self) -> (i64, i64) {
        match self {
            Self::Raise | Self::RaisedException { .. } => (0, 0),
            Self::Variable
            | Self::Application
            | Self::Tick(_)
            | Self::If
            | Self::Guard
            | Self::IfZero
            | Self::Sequence
            | Self::Let
            | Self::Scrutinee
            | Self::Dereference
            | Self::Assignment
            | Self::ReadField
            | Self::WriteField
            | Self::Try
            | Self::Assert
            | Self::While
            | Self::For => (1, 0),
            Self::Literal | Self::Reference { .. } | Self::Lazy => (1, 1),
            Self::Match | Self::NestedTest => (2, 0),
            Self::LetRec { bindings: count }
            | Self::Tuple { fields: count }
            | Self::MatchedTuple { fields: count }
            | Self::Record { fields: count }
            | Self::Array { elements: count } => (1, i64::from(*count)),
            Self::Constructor { fields, recursive }
            | Self::PolymorphicVariant { fields, recursive } => match (fields, recursive) {
                (0 | 1, 0) => (1, 2),
                (_, 0) => (2, 2 + i64::from(*fields)),
                _ => (2, 3 + i64::from(*recursive)),
            },
            Self::Operator => (3, 0),
            Self::Lambda { free_variables } | Self::PartialApplication { free_variables } => {
                (1, 1 + i64::from(*free_variables))
            }
            Self::Element { allocated } => (1, i64::from(*allocated)),
        }
    }
}
