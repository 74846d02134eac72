//! Other optimal bounds. `zip` can be paid for by either list, and neither bound is below the other.

use itertools::Itertools;

use super::{Bound, Formula, Quantity, Sparing};
use crate::ir::DataTypes;
use crate::lp::Metered;
use crate::rational::Rational;

/// With more sizes than this, pairs of them are not tried.
const MOST_PAIRED: usize = 8;

impl Bound {
    /// The bound that depends as little as it can on some sizes, whatever that adds elsewhere.
    pub fn sparing(&self, sparing: &Sparing, data: &DataTypes, solver: &Metered) -> Self {
        Self::chosen(data, &self.template, sparing, solver).unwrap_or_else(|_| self.clone())
    }

    /// The bounds that spare one size, or one and then another, or all but one. It leaves out those
    /// that an earlier one, or this one, is below in every term.
    pub fn alternatives(&self, data: &DataTypes, solver: &Metered) -> Vec<Self> {
        let sizes = self.template.terms.keys().flatten().map(|factor| factor.0.size());
        let sizes = sizes.sorted().dedup().collect_vec();
        let mut found = vec![self.clone()];
        let mut add = |sparing: &Sparing| {
            let other = self.sparing(sparing, data, solver);
            if !found.iter().any(|known| known.is_at_most(&other)) {
                found.push(other);
            }
        };
        for first in &sizes {
            add(&|size| usize::from(size == first));
            add(&|size| usize::from(size != first));
            for second in sizes.iter().filter(|_| sizes.len() <= MOST_PAIRED) {
                add(&|size| 2 * usize::from(size == first) + usize::from(size == second));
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
