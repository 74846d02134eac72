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
            Self::Variable | Self::Application | Self::Tick(_) => (1, 0),
            Self::Literal => (1, 1),
            Self::Operator => (3, 0),
            Self::Lambda { free_variables } | Self::PartialApplication { free_variables } => {
                (1, 1 + i64::from(*free_variables))
            }
            Self::Element { allocated } => (1, i64::from(*allocated)),
        }
    }
}
