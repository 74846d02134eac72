//! The state of one typing, and the operations on demands that all the rules share.

use std::sync::Arc;

use super::annotation::Annotation;
use super::component::Interfaces;
use super::knowledge::Knowledge;
use super::precision::{Mode, Precision};
use super::trace::{Origin, Recorder, Site};
use super::{Cause, Failure, Settings, Summary, Worker};
use crate::ir::{BlockId, FunctionId, Span};
use crate::lp::{Linear, LpVar, System};
use crate::potential::{Algebra, Factor, Monomial, Polynomial, Slot};
use crate::rational::Rational;
use crate::specialize::{InstanceId, Specialized};

/// Indices may nest this deep. Only a type that is recursive in a hidden way asks for more.
const DEEPEST_INDEX: u32 = 7;

/// The state of one typing: of a function, or of a whole recursive component.
pub struct Rules<'w> {
    pub worker: &'w Worker<'w>,
    pub program: &'w Specialized,
    pub algebra: &'w Algebra<'w>,
    pub charged: bool,
    pub precision: Precision,
    pub system: System,
    pub interfaces: Interfaces,
    /// Demands that nothing can supply, and that so must be 0. They are kept out of `system`, since
    /// they are the suspects when it has no solution.
    pub losses: Vec<(Linear, Failure)>,
    /// Whether a higher degree would have allowed more.
    pub capped: bool,
    /// The highest weight of any demand.
    pub peak: u32,
    pub work: u64,
    /// The other typings of this recursion whose work has been added to this one's.
    pub paid_for: Vec<Arc<Summary>>,
    pub recorder: Option<Recorder>,
    pub instance: InstanceId,
    pub knowledge: Arc<Knowledge>,
    pub block: BlockId,
    /// Whether the result of the call being typed may drive a recursion.
    pub call_drives: bool,
    /// The highest base of the results that the typing was asked for.
    pub result_base: u32,
    /// The constants that are left after a return and after an exception.
    pub leftovers: [Linear; 2],
    pub span: Span,
}

pub struct OverBudget;

impl Rules<'_> {
    /// In a trace, notes the rule that made the rows since the last note.
    pub fn record(&mut self, rule: &'static str) {
        if let Some(recorder) = &mut self.recorder {
            recorder.origins.resize(self.system.rows().len(), Origin { rule, span: self.span });
        }
    }

    /// In a trace, the variable that scales the cost of this line, or of its calls of a function.
    pub fn cost_site(&mut self, callee: Option<FunctionId>) -> Option<LpVar> {
        let site = Site { line: Span { start: 0, end: 0, ..self.span }, callee };
        Some(*self.recorder.as_mut()?.sites.entry(site).or_insert_with(|| self.system.fresh()))
    }

    /// A new coefficient.
    pub fn fresh(&mut self) -> Linear {
        self.system.fresh().into()
    }

    /// Whether a coefficient of the monomial must be matched by what comes later. A condition never
    /// must: in every direction, it is enough to show it.
    pub fn is_two_sided(&self, monomial: &Monomial) -> bool {
        self.precision.mode.is_two_sided() && !monomial.is_condition()
    }

    /// Requires that `supply` cover `demand`, as coefficients of `monomial`: that it be at least, at
    /// most or just as much, by the direction of the typing.
    pub fn cover(&mut self, monomial: &Monomial, supply: &Linear, demand: &Linear) {
        if !monomial.is_condition() {
            return match self.precision.mode {
                Mode::Upper | Mode::Heights => self.system.at_least(supply, demand),
                Mode::Lower => self.system.at_least(demand, supply),
                Mode::Exact => self.equate(supply, demand),
            };
        }
        // Any positive amount of a condition is enough for any other, so a sum is a maximum.
        for (variable, _) in demand.terms() {
            self.system.at_least(supply, &(*variable).into());
        }
        if demand.constant().is_positive() {
            self.system.at_least(supply, &Rational::ONE.into());
        }
    }

    /// A new coefficient of `monomial` that covers `demand`.
    pub fn covering(&mut self, monomial: &Monomial, demand: &Linear) -> Linear {
        let supply = self.fresh();
        self.cover(monomial, &supply, demand);
        supply
    }

    /// A coefficient of `monomial` that covers each of `demands`.
    pub fn largest(&mut self, monomial: &Monomial, demands: Vec<Linear>) -> Linear {
        let mut highest: Vec<Linear> = Vec::new();
        let is_two_sided = self.is_two_sided(monomial);
        for demand in demands {
            if is_two_sided {
                if !highest.contains(&demand) {
                    highest.push(demand);
                }
            } else if !highest.iter().any(|other| other.dominates(&demand)) {
                highest.retain(|other| !demand.dominates(other));
                highest.push(demand);
            }
        }
        if highest.len() <= 1 {
            return highest.pop().unwrap_or_default();
        }
        let supply = self.fresh();
        highest.iter().for_each(|demand| self.cover(monomial, &supply, demand));
        supply
    }

    /// Makes `demand` cover `other` as well.
    pub fn join(&mut self, demand: &mut Annotation, other: Annotation) {
        if self.precision.mode.is_two_sided() {
            *demand = self.reconcile([(std::mem::take(demand), None), (other, None)]);
            return;
        }
        for (monomial, theirs) in other {
            let both = vec![demand.remove(&monomial), theirs];
            let coefficient = self.largest(&monomial, both);
            demand.add(monomial, &coefficient);
        }
    }

    /// Records that nothing supplies this demand.
    pub fn lose(&mut self, monomial: &Monomial, demand: Linear, cause: Cause) {
        let failure = self.failure(cause);
        self.lose_to(monomial, demand, failure);
    }

    pub fn lose_to(&mut self, monomial: &Monomial, demand: Linear, failure: Failure) {
        if (monomial.weight() == 0 || self.precision.mode == Mode::Lower)
            && !monomial.is_condition()
        {
            // A constant would have done as well, so this is never why a bound is missing.
            self.forbid(monomial, &demand);
        } else if !demand.is_zero() {
            self.losses.push((demand, failure));
        }
    }

    /// Covers a demand with nothing.
    pub fn forbid(&mut self, monomial: &Monomial, demand: &Linear) {
        if self.precision.mode != Mode::Lower || monomial.is_condition() {
            self.system.at_least(&Linear::default(), demand);
        }
    }

    pub fn failure(&self, cause: Cause) -> Failure {
        let function = self.program.instances[self.instance].function;
        Failure { cause, span: self.span, function, calls: Vec::new() }
    }

    /// Whether this typing keeps track of such a monomial.
    pub fn admits(&mut self, monomial: &Monomial) -> bool {
        let weight = monomial.weight();
        if !self.precision.level.allows(monomial) {
            self.capped = true;
            return false;
        }
        self.peak = self.peak.max(weight);
        monomial.indicators() <= 1 && monomial.depth() <= DEEPEST_INDEX
    }

    /// Replaces each chosen factor by an upper bound of it. Where `replace` has none, the demand is lost.
    /// In a two-sided typing the two must be equal, under any conditions that are among the new terms.
    pub fn rewrite(
        &mut self,
        demand: &mut Annotation,
        chosen: impl Fn(Factor) -> bool,
        replace: impl Fn(Factor) -> Result<Polynomial, Cause>,
    ) {
        for (monomial, mut coefficient) in
            demand.extract(|m| m.factors().iter().any(|&f| chosen(f)))
        {
            let (changed, rest) = monomial.partition(&chosen);
            match self.algebra.replace_factors(&changed, &replace) {
                Ok(polynomial) => {
                    let product = self.algebra.multiply_sums(&rest.alone(), &polynomial);
                    let efforts = product.iter().map(|term| term.1.effort() as u64);
                    self.work += efforts.map(|it| it.div_ceil(Settings::OPERATIONS)).sum::<u64>();
                    if self.precision.mode == Mode::Lower
                        && !monomial.is_condition()
                        && product.iter().any(|term| term.0.is_condition())
                    {
                        // Where the condition cannot be shown, a lower bound does without the term.
                        coefficient = self.covering(&monomial, &coefficient);
                    }
                    demand.add_times(product, &coefficient);
                }
                Err(cause) if rest.is_condition() && self.precision.mode.is_two_sided() => {
                    self.lose(&rest, coefficient, cause)
                }
                Err(cause) => self.lose(&changed, coefficient, cause),
            }
        }
    }

    /// [`Self::rewrite`] for the factors that mention `target`.
    pub fn assign(
        &mut self,
        demand: &mut Annotation,
        target: Slot,
        replace: impl Fn(Factor) -> Result<Polynomial, Cause>,
    ) {
        self.rewrite(demand, |factor| factor.mentions(|slot| slot == target), replace);
    }

    pub fn copy(&mut self, demand: &mut Annotation, target: Slot, source: Slot) {
        let rename = |slot| if slot == target { source } else { slot };
        self.assign(demand, target, |factor| Ok(factor.renamed(rename)));
    }
}
