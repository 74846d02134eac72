//! The rule for a recursive call, with resource-polymorphic recursion.
//!
//! The call uses the typing that is being derived, and may add cost-free typings of a lower level.
//! So `rev rest @ [x]` can ask for potential on the result of `rev`, which its own caller does not.
//! When the potential is exponential, a cost-free typing may also be used several times over:
//! the result of `subsets rest` is needed twice.

use super::Cause;
use super::calls::Outputs;
use super::component::Place;
use super::precision::Level;
use super::rules::Rules;
use super::sizes::LOWEST_OFFSET;
use crate::lp::Linear;
use crate::potential::{Factor, Monomial, Slot};
use crate::rational::Rational;
use crate::specialize::InstanceId;

impl Rules<'_> {
    pub fn recursive_call(
        &mut self,
        callee: InstanceId,
        mut wanted: Outputs,
    ) -> Vec<(Monomial, Linear)> {
        self.interfaces.add_call(self.instance, callee);
        let level = self.precision.level;
        let mut inputs = self.by_other_typings(callee, &mut wanted);
        if self.precision.mode.is_two_sided() {
            // What the typing leaves must be wanted here, unless it leaves that by an exit that is never taken.
            let can_raise = self.worker.can_raise(callee);
            for monomial in self
                .interfaces
                .outputs(callee)
                .filter(|it| can_raise || !it.mentions(Slot::EXCEPTION))
            {
                wanted.monomials.entry(monomial.clone()).or_default();
            }
        }
        let copies = wanted.monomials.values().flat_map(Linear::terms).map(|term| term.1.clone());
        let copies =
            copies.filter(|_| level.base > 1 && !self.charged).fold(Rational::ONE, Rational::max);

        let lower = (level.degree > 1).then(|| Level { degree: level.degree - 1, ..level });
        let beyond =
            |rules: &mut Self, place, monomial: &Monomial, demand: &Linear, may_add: bool| {
                let mut supply = Linear::default();
                supply.add_scaled(&rules.coefficient(place, monomial), &copies);
                let more = if may_add
                    && !supply.dominates(demand)
                    && !(demand.is_zero() && rules.is_two_sided(monomial))
                {
                    rules.fresh()
                } else {
                    Linear::default()
                };
                supply.add(&more);
                rules.cover(monomial, &supply, demand);
                more
            };
        let mut extra = Outputs {
            returned: beyond(
                self,
                Place::Returned(callee),
                &Monomial::one(),
                &wanted.returned,
                true,
            ),
            raised: beyond(self, Place::Raised(callee), &Monomial::one(), &wanted.raised, true),
            ..Outputs::default()
        };
        for (monomial, demand) in wanted.monomials {
            if matches!(monomial.factors(), [Factor::Negative(form)] if form.constant() < LOWEST_OFFSET)
            {
                self.lose(&monomial, demand, Cause::Negative);
                continue;
            }
            let place = self.interfaces.add_output(callee, &monomial);
            let may_add =
                lower.is_some_and(|lower| (1..=lower.degree).contains(&monomial.weight()));
            self.capped |= !may_add && monomial.weight() > 0;
            let more = beyond(self, place, &monomial, &demand, may_add);
            if may_add {
                extra.monomials.insert(monomial, more);
            }
        }
        inputs.extend(self.cost_free(callee, &Monomial::one(), extra, lower));
        for (monomial, coefficient) in self.annotation(Place::Parameters(callee)) {
            let mut demand = Linear::default();
            demand.add_scaled(&coefficient, &copies);
            inputs.push((monomial, demand));
        }
        inputs
    }

    /// At an exponential level, takes out of `wanted` what this typing is not itself about: all of
    /// it if the typing is charged, and otherwise what has a lower base than its own results.
    fn by_other_typings(
        &mut self,
        callee: InstanceId,
        wanted: &mut Outputs,
    ) -> Vec<(Monomial, Linear)> {
        let level = self.precision.level;
        if level.base == 1 {
            return Vec::new();
        }
        let base = if self.charged { level.base } else { self.result_base - 1 };
        let (others, own) = std::mem::take(&mut wanted.monomials)
            .into_iter()
            .partition(|term| term.0.base() <= base);
        wanted.monomials = own;
        let others = Outputs { monomials: others, ..Outputs::default() };
        self.cost_free(callee, &Monomial::one(), others, Some(Level { base, ..level }))
    }
}
