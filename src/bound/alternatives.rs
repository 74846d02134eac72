//! Other optimal bounds. `zip` can be paid for by either list, and neither bound is below the other.

use itertools::Itertools;

use super::{Bound, Formula, Quantity};
use crate::lp::Solver;
use crate::rational::Rational;

impl Bound {
    /// The bound that depends as little as it can on the chosen sizes, whatever that adds elsewhere.
    pub fn sparing(&self, is_spared: &dyn Fn(&Quantity) -> bool, solver: Solver) -> Self {
        Self::chosen(&self.template, is_spared, solver).unwrap_or_else(|_| self.clone())
    }

    /// The bounds that spare one size, or all sizes but one, without those that another of them,
    /// or this one, is below in every term.
    pub fn alternatives(&self, solver: Solver) -> Vec<Self> {
        let mut found = vec![self.clone()];
        for size in self.template.terms.keys().flatten().map(|factor| &factor.0).sorted().dedup() {
            for is_alone in [true, false] {
                let other = self.sparing(&|quantity| (quantity == size) == is_alone, solver);
                if !found.iter().any(|known| known.is_at_most(&other)) {
                    found.push(other);
                }
            }
        }
        found.split_off(1)
    }

    /// Its formula over the positions in `sizes`, which must hold all of its own.
    pub fn over(&self, sizes: &[&Quantity]) -> Formula {
        let position = |own| sizes.iter().position(|&size| size == own).expect("a listed size");
        let variables = self.quantities.iter().map(|own| Formula::variable(position(own)));
        self.formula.substitute(&variables.collect_vec())
    }

    fn is_at_most(&self, other: &Self) -> bool {
        let sizes = self.quantities.iter().chain(&other.quantities).collect_vec();
        let mut excess = other.over(&sizes);
        excess.add_scaled(&self.over(&sizes), &(-1).into());
        !excess.in_binomials().values().any(Rational::is_negative)
    }
}
