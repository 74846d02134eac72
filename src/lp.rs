//! Linear programs over non-negative variables: building, projecting and solving them.
//!
//! Floating point proposes and exact arithmetic decides. Clp or CBC suggests an optimum, which is
//! accepted only with an exact proof (`certify`). Without one, an exact simplex takes over.
//! Projection never leaves exact arithmetic. Nothing here knows about programs.

mod budget;
mod cbc;
mod certify;
mod clp;
mod eliminate;
mod floating;
mod linear;
mod project;
mod row_set;
mod simplex;
mod solve;
mod statistics;
mod system;
#[cfg(test)]
mod tests;
mod vertex;

pub use linear::{Linear, LpVar};
pub use solve::Metered;
pub use statistics::{Statistics, statistics};
pub use system::System;

/// The floating-point solver that proposes solutions. The optimum does not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Solver {
    /// Clp, warm-started from one objective to the next. Small systems are solved without it.
    #[default]
    Clp,
    /// CBC, through `good_lp`, one solve at a time.
    Cbc,
}

/// Why there is no solution to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    /// No point satisfies every row.
    Infeasible,
    /// The budget ran out, or an objective has no minimum.
    Limit,
}
