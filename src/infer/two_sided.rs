//! What the rules do differently for a lower or an exact bound.
//!
//! An upper typing says that the potential before a step is at least its cost plus the potential
//! after it. A lower typing says *at most*, and an exact one *just*. So [`Rules::cover`] turns round, and
//! a monomial that one branch lacks counts as 0 there, where an upper typing could ignore it.
//! A rule that only estimates a demand from above is not applied, or is made an equation by a condition.
//!
//! Both kinds speak of runs that end.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::annotation::Annotation;
use super::arithmetic::Arithmetic;
use super::facts::Facts;
use super::precision::Mode;
use super::rules::Rules;
use super::sizes::settled;
use super::{Cause, slot};
use crate::lp::Linear;
use crate::potential::{Factor, Monomial, Slot};
use crate::primitive::CONSUME;
use crate::specialize::Action;

impl Rules<'_> {
    /// Requires `supply = demand`. The excess is a loss, so that a failure can be traced to it.
    pub fn equate(&mut self, supply: &Linear, demand: &Linear) {
        if supply != demand {
            let excess = self.fresh();
            self.system.at_least(supply, demand);
            self.system.at_least(&excess, &supply.minus(demand));
            self.losses.push((excess, self.failure(Cause::Varies)));
        }
    }

    /// One annotation that covers both branches. A size that a branch's facts settle is not asked of it.
    pub fn reconcile(&mut self, branches: [(Annotation, Option<&Facts>); 2]) -> Annotation {
        let mut branches = Vec::from(branches);
        branches.retain(|branch| !branch.0.is_unreachable);
        if branches.len() < 2 {
            return branches.pop().map_or_else(Annotation::unreachable, |branch| branch.0);
        }
        let monomials: BTreeSet<_> =
            branches.iter().flat_map(|branch| branch.0.iter()).map(|term| term.0.clone()).collect();
        let mut before = Annotation::default();
        before.padded = common_padding(branches.iter().map(|branch| &branch.0));
        let mut supplies = [Annotation::default(), Annotation::default()];
        for monomial in monomials {
            let coefficient = self.fresh();
            for ((demand, facts), supply) in branches.iter().zip(&mut supplies) {
                let is_exact = self.precision.mode == Mode::Exact;
                let value = |factor: Factor| {
                    let known =
                        facts.filter(|_| !demand.contains(&monomial) && !monomial.is_condition());
                    let value = known.and_then(|facts| settled(factor, facts, is_exact));
                    Ok::<_, ()>(value.unwrap_or_else(|| Monomial::from(factor).alone()))
                };
                supply.add_times(
                    self.algebra.replace_factors(&monomial, value).unwrap_or_default(),
                    &coefficient,
                );
            }
            before.add(monomial, &coefficient);
        }
        for ((demand, _), supply) in branches.into_iter().zip(supplies) {
            self.cover_all(supply, demand);
        }
        before
    }

    /// Covers each term of `demand`, and of `supply` too.
    pub fn cover_all(&mut self, supply: Annotation, mut demand: Annotation) {
        for (monomial, supplied) in supply.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)) {
            let mut wanted = demand.remove(&monomial);
            self.pad(demand.padded.as_ref(), &[&monomial], &mut wanted);
            self.cover(&monomial, &supplied, &wanted);
        }
        for (monomial, wanted) in demand {
            self.cover(&monomial, &Linear::default(), &wanted);
        }
    }

    /// Adds any amount to the coefficient of a product, if a `Raml.consume` could spend it.
    pub fn pad(
        &mut self,
        padded: Option<&BTreeSet<Slot>>,
        product: &[&Monomial],
        coefficient: &mut Linear,
    ) {
        let mut factors = product.iter().flat_map(|monomial| monomial.factors());
        if padded.is_some_and(|padded| {
            !factors.any(|factor| factor.mentions(|at| !padded.contains(&at)))
        }) {
            coefficient.add(&self.fresh());
        }
    }

    /// Keeps [`Annotation::padded`] true across a step.
    pub fn follow_padding(&mut self, action: &Action, demand: &mut Annotation) {
        if self.precision.mode != Mode::Exact || !self.charged {
            return;
        }
        if let (Some(padded), Some(target)) = (&mut demand.padded, action.target())
            && padded.remove(&slot(target))
        {
            match (action, self.knowledge.arithmetic.get(&slot(target))) {
                (Action::Copy { source, .. }, _) => drop(padded.insert(slot(*source))),
                (_, Some(Arithmetic::Linear(form))) => padded.extend(form.slots()),
                _ => {}
            }
        }
        if let Action::Primitive { primitive, arguments, .. } = action
            && **primitive == CONSUME
        {
            let parts = self.knowledge.structure.parts(self.block, slot(arguments[0]));
            demand.padded.get_or_insert_default().extend(parts);
        }
    }

    /// Whether a lower bound of a peak had better leave out the rest of the run, which adds no size to it.
    pub fn may_stop_at(&self, demand: &Annotation) -> bool {
        self.precision.mode == Mode::Lower
            && self.worker.analysis.settings.metric.is_balanced()
            && demand.iter().all(|term| term.0.weight() == 0)
    }

    /// The annotation that counts nothing more, however the function ends.
    pub fn stopped(&mut self) -> Annotation {
        let least = self.largest(&Monomial::one(), self.leftovers.to_vec());
        [(Monomial::one(), least)].into_iter().collect()
    }
}

/// What can be spent whichever of the branches is taken.
pub fn common_padding<'a>(
    branches: impl Iterator<Item = &'a Annotation>,
) -> Option<BTreeSet<Slot>> {
    branches.map(|branch| branch.padded.clone()).reduce(|all, one| Some(&all? & &one?))?
}
