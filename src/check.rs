//! Holds the outcomes of the analysis against what the user wrote down: a declared bound, or a
//! baseline.

mod attributes;
pub mod baseline;
mod cover;
mod paths;
mod prove;
mod sizes;

pub use attributes::{Attributes, Declared};
pub use sizes::{Mistake, Sizes};

use crate::analyse::Outcome;
use crate::declaration::Declaration;
use crate::lp::{self, Metered};
use crate::specialize::Assumption;

/// Why a declaration is not proved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It names something that the function does not have.
    Mistake(Mistake),
    NoBound,
    /// None of the bounds that the typing allows is within it.
    Exceeded,
    /// It holds only under conditions on the arguments that it does not state.
    Conditional,
    /// It holds only if these functions, which have no code, are cheap.
    Untrusted(Vec<String>),
    /// The linear program was too large.
    Limit,
}

pub fn verify(
    declaration: &Declaration,
    outcome: &Outcome,
    sizes: &Sizes,
    solver: &Metered,
) -> Result<(), Refusal> {
    let declaration = sizes.resolve(declaration).map_err(Refusal::Mistake)?;
    let Outcome::Bounded { bound, assumptions } = outcome else { return Err(Refusal::NoBound) };
    let within = |template| {
        let problem = prove::Problem::new(template, &declaration, sizes);
        match solver.minimise(&problem.with_stated_conditions(), &[]) {
            Ok(_) => Ok(()),
            Err(lp::Failure::Limit) => Err(Refusal::Limit),
            Err(lp::Failure::Infeasible) => {
                let is_conditional = solver.minimise(problem.with_any_conditions(), &[]).is_ok();
                Err(if is_conditional { Refusal::Conditional } else { Refusal::Exceeded })
            }
        }
    };
    within(&bound.template).or_else(|refusal| match &bound.by_nodes {
        Some(other) if within(other).is_ok() => Ok(()),
        _ => Err(refusal),
    })?;
    let untrusted: Vec<_> = (assumptions.iter())
        .filter_map(|assumption| match assumption {
            Assumption::External(name) if !declaration.trusted.contains(name) => Some(name.clone()),
            _ => None,
        })
        .collect();
    if untrusted.is_empty() { Ok(()) } else { Err(Refusal::Untrusted(untrusted)) }
}
