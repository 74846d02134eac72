//! Why a function has no bound.

use crate::ir::{FunctionId, Span};
use crate::specialize::{Obstacle, Opaque};

/// The root cause, which may lie in a callee.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub cause: Cause,
    pub span: Span,
    /// The function that `span` is in.
    pub function: FunctionId,
    /// The calls that lead there, outermost first, each with its callee.
    pub calls: Vec<(Span, FunctionId)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Obstacle(Obstacle),
    /// A primitive does work that no argument's size bounds.
    Unmeasured(&'static str),
    /// The cost depends on the size of this value.
    Opaque(Opaque),
    /// The cost depends on the size of this function's result, which has no polynomial bound.
    Growth(FunctionId),
    /// The cost is finite only if this integer is not negative, and it may be.
    Negative,
    /// Nothing that is measured gets smaller from one round to the next.
    NoProgress {
        is_loop: bool,
    },
    /// No polynomial up to the highest degree pays for the rounds.
    Repetition {
        is_loop: bool,
    },
    /// The calls here add up to more than the highest degree.
    Degree,
    /// Runs on arguments of the same sizes may differ in cost.
    Varies,
    /// No run ends, or the cost is handed back faster than any bound can say.
    NoLeast,
    Budget,
    /// The analysis panicked.
    Internal,
}

impl Failure {
    /// The same failure, as seen by a function that calls `callee` at `span`.
    pub fn through(mut self, span: Span, callee: FunctionId) -> Self {
        self.calls.insert(0, (span, callee));
        self
    }
}
