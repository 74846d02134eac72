//! Keeping demands on integers in a shape that the rules can meet: guards as matches, and forms
//! that do not drift from one round to the next.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use itertools::Itertools;

use super::Cause;
use super::annotation::Annotation;
use super::arithmetic::{Arithmetic, TOO_COMPLEX, is_negative};
use super::facts::Facts;
use super::measures::Stride;
use super::precision::Mode;
use super::rules::Rules;
use crate::lp::Linear;
use crate::potential::{Factor, Form, Monomial, Polynomial, Power, Slot};

/// How far the condition `k - 1 >= 0` may drift from round to round before it is given up.
pub const LOWEST_OFFSET: i64 = -3;

/// A size that is known to be at most this is paid for by a constant.
const SMALL: i64 = 2;

impl Rules<'_> {
    /// Rewrites a demand with what is known where it is made.
    pub fn use_facts(&mut self, facts: Option<&Facts>, demand: &mut Annotation) {
        let Some(facts) = facts else { return };
        let knowledge = self.knowledge.clone();
        if demand.has_forms() {
            self.resolve(demand, facts);
            let exactly = self.precision.mode.is_two_sided();
            for stride in knowledge.measures.strides(self.block).filter(|_| !exactly) {
                self.stride(demand, stride);
            }
            self.rewrite(
                demand,
                |f| settled(f, facts, exactly).is_some(),
                |f| settled(f, facts, exactly).ok_or(TOO_COMPLEX),
            );
        }
        if !facts.learned.is_empty() && demand.has_forms() && !self.precision.mode.is_two_sided() {
            self.recombine(demand, facts);
        }
        for measure in knowledge.measures.iter() {
            if let Some((least, condition)) = guaranteed(facts, measure) {
                let is_guard = facts.learned.contains(&measure.direction());
                if is_guard {
                    self.canonicalise_with(Some(facts), demand, false);
                }
                self.count_down(demand, measure, least, condition, is_guard);
            }
        }
    }

    /// Splits each form into the part on the chosen slots and the rest. The first has no constant.
    pub fn separate(&mut self, demand: &mut Annotation, chosen: impl Fn(Slot) -> bool) {
        self.split(demand, &chosen, false);
    }

    /// Splits only the forms that mention `target` and more.
    pub fn separate_exactly(&mut self, demand: &mut Annotation, target: Slot) {
        self.split(demand, &|slot| slot == target, true);
    }

    /// Leaves `target` only in sizes of `target` and of `-target`, and in conditions on it alone.
    pub fn isolate(&mut self, demand: &mut Annotation, target: Slot) {
        let algebra = self.algebra;
        self.separate(demand, |slot| slot == target);
        let is_scaled =
            |factor: Factor| factor.form().is_some_and(|form| form.coefficient(target).abs() > 1);
        self.rewrite(demand, is_scaled, |factor| Ok(algebra.by_single_slots(factor)));
    }

    /// Brings the forms at a branch or a recursive function's entry into a finite set.
    pub fn canonicalise(&mut self, demand: &mut Annotation) {
        self.canonicalise_with(self.knowledge.clone().facts.get(self.block), demand, false);
    }

    /// The same at the head of a loop.
    pub fn canonicalise_invariant(&mut self, demand: &mut Annotation) {
        self.canonicalise_with(self.knowledge.clone().facts.get(self.block), demand, true);
    }

    fn canonicalise_with(
        &mut self,
        facts: Option<&Facts>,
        demand: &mut Annotation,
        is_loop_head: bool,
    ) {
        if !demand.has_forms() {
            return;
        }
        let (algebra, knowledge) = (self.algebra, self.knowledge.clone());
        let is_two_sided = self.precision.mode.is_two_sided();
        let is_estimate = |factor: Factor| is_two_sided && !factor.is_condition();
        let is_simple = |form: Form| {
            knowledge.measures.along(form).is_some()
                || matches!(
                    form.terms(),
                    [] | [(_, 1 | -1)] | [(_, 1), (_, -1)] | [(_, -1), (_, 1)]
                )
        };
        self.rewrite(
            demand,
            |factor| factor.form().is_some_and(|form| !is_simple(form)),
            |factor| {
                (!is_estimate(factor)).then(|| algebra.by_single_slots(factor)).ok_or(TOO_COMPLEX)
            },
        );
        // Inside an outer loop's guard, its measure has been counted down already.
        let remaining = |measure: Form| measure.offset(-guaranteed(facts?, measure)?.0);
        let canonical = |factor: Factor| {
            let form = factor.form().filter(|form| form.as_number().is_none())?;
            let base = match factor {
                Factor::Negative(_) if (LOWEST_OFFSET..=0).contains(&form.constant()) => form,
                Factor::Negative(_) => form.direction(),
                _ => match knowledge.measures.along(form) {
                    Some(measure) => remaining(measure).unwrap_or_else(|| {
                        let invariant = knowledge.measures.at_loop_head(measure);
                        if is_loop_head || form == invariant { invariant } else { measure }
                    }),
                    None => form.direction(),
                },
            };
            let stays = if is_estimate(factor) { LOWEST_OFFSET..=0 } else { 0..=0 };
            (!stays.contains(&(form.constant() - base.constant()))).then_some(base)
        };
        self.rewrite(
            demand,
            |factor| canonical(factor).is_some(),
            |factor| {
                let base = canonical(factor).ok_or(Cause::Negative)?;
                let mut sum = algebra.rebased(factor, base).ok_or(Cause::Negative)?;
                if is_estimate(factor) {
                    let excess =
                        factor.form().and_then(|form| form.plus(-1, base)).ok_or(TOO_COMPLEX)?;
                    sum.extend([base, excess].into_iter().flat_map(is_negative));
                }
                Ok(sum)
            },
        );
    }

    fn split(
        &mut self,
        demand: &mut Annotation,
        chosen: &impl Fn(Slot) -> bool,
        keep_constant: bool,
    ) {
        let algebra = self.algebra;
        let is_two_sided = self.precision.mode.is_two_sided();
        let needs_splitting = |factor: Factor| {
            factor.form().is_some_and(|form| {
                let is_mixed = !form.slots().all(chosen);
                let has_offset =
                    if factor.is_condition() { form.constant() > 0 } else { form.constant() != 0 };
                form.slots().any(chosen) && (is_mixed || has_offset && !keep_constant)
            })
        };
        self.rewrite(demand, needs_splitting, |factor| {
            let form = factor.form().ok_or(TOO_COMPLEX)?;
            let inside = form.only(chosen);
            let parts = [inside, form.plus(-1, inside).ok_or(TOO_COMPLEX)?];
            let mut sum = algebra.on_sum(factor, &parts);
            if is_two_sided && !factor.is_condition() {
                sum.extend(parts.into_iter().flat_map(is_negative));
            }
            Ok(sum)
        });
    }

    /// Writes every form over base variables, and over dividends instead of quotients.
    fn resolve(&mut self, demand: &mut Annotation, facts: &Facts) {
        loop {
            let factors = demand.iter().flat_map(|(monomial, _)| monomial.factors());
            let defined = (factors.filter_map(|factor| factor.form()).flat_map(Form::slots))
                .filter(|&at| {
                    matches!(
                        facts.arithmetic(at),
                        Some(Arithmetic::Linear(_) | Arithmetic::Quotient(_))
                    )
                });
            let Some(target) = defined.max() else { return };
            match facts.arithmetic(target) {
                Some(Arithmetic::Quotient(quotient)) => {
                    self.divide(demand, target, *quotient, Some(facts))
                }
                _ => {
                    // A copy defines any variable, so only its forms are rewritten.
                    let in_form = |factor: Factor| {
                        factor.form().is_some_and(|form| form.coefficient(target) != 0)
                    };
                    self.rewrite(demand, in_form, |factor| {
                        let value = |at| (at == target).then(|| facts.value(target));
                        Ok(factor.on(factor
                            .form()
                            .and_then(|form| form.substitute(value))
                            .ok_or(TOO_COMPLEX)?))
                    });
                }
            }
        }
    }

    /// The size of `n - j - k` is at most that of `n - j - 1`, on the condition that `k >= 1`.
    fn stride(&mut self, demand: &mut Annotation, stride: Stride) {
        let measure = self.knowledge.measures.along(stride.before);
        self.offer(demand, |form| {
            let lower = measure.filter(|_| form.direction() == stride.after)?.offset(-1)?;
            Some((lower, Some(lower.plus(-1, form)?)))
        });
    }

    /// Lets the solver meet any part of the demand on the size of a form with that of another.
    /// `larger` gives a form that is no smaller, and one that must not be negative for that to hold.
    pub fn offer(
        &mut self,
        demand: &mut Annotation,
        larger: impl Fn(Form) -> Option<(Form, Option<Form>)>,
    ) {
        let offered = |factor: Factor| match factor {
            Factor::Size(form, _) => larger(form),
            _ => None,
        };
        let is_offered = |factor| offered(factor).is_some();
        for (monomial, wanted) in demand.extract(|m| m.factors().iter().copied().any(is_offered)) {
            let (mut supply, share) = (self.fresh(), self.fresh());
            let Ok(instead) = self.algebra.replace_factors::<Infallible>(&monomial, |factor| {
                Ok(offered(factor)
                    .map_or_else(|| Monomial::from(factor).alone(), |it| factor.on(it.0)))
            });
            demand.add_times(instead, &share);
            for condition in monomial.factors().iter().filter_map(|&factor| offered(factor)?.1) {
                demand.add_times(is_negative(condition), &share);
            }
            demand.add(monomial, &supply);
            supply.add(&share);
            self.system.at_least(&supply, &wanted);
        }
    }

    /// Where `a - b` and `b` are both known not to be negative, `a` can pay for the two together:
    /// C(a, k) is the sum of C(a - b, i) C(b, k - i).
    fn recombine(&mut self, demand: &mut Annotation, facts: &Facts) {
        let factors = demand.iter().flat_map(|(monomial, _)| monomial.factors());
        let sizes =
            factors.filter(|factor| !factor.is_condition()).filter_map(|factor| factor.form());
        let forms: BTreeSet<_> = sizes.filter(|&form| facts.is_natural(form)).collect();
        let pair = forms.iter().copied().array_combinations().find_map(|[a, b]| {
            let sum = a
                .plus(1, b)
                .filter(|sum| sum.terms().len() < a.terms().len().max(b.terms().len()))?;
            (sum.as_number().is_none()
                && facts.learned.iter().any(|new| [a, b].map(Form::direction).contains(new)))
            .then_some((a, b, sum))
        });
        let Some((a, b, sum)) = pair else { return };
        let is_part =
            |factor: Factor| matches!(factor, Factor::Size(form, _) if form == a || form == b);
        let mut groups = BTreeMap::<(Monomial, u32), Vec<(Monomial, Linear)>>::new();
        for (monomial, wanted) in demand.extract(|m| m.factors().iter().copied().any(is_part)) {
            let (parts, others) = monomial.partition(is_part);
            groups.entry((others, parts.weight())).or_default().push((monomial, wanted));
        }
        for ((others, choose), terms) in groups {
            let together = self.fresh();
            let whole = Monomial::from(Factor::Size(sum, choose));
            demand.add_times(self.algebra.multiply(&others, &whole), &together);
            for (monomial, wanted) in terms {
                let mut supply = self.fresh();
                demand.add(monomial, &supply);
                supply.add(&together);
                self.system.at_least(&supply, &wanted);
            }
        }
    }

    /// A guard as a match. Where `measure >= least`, its potential can be spent as that of a list with
    /// `least` cells in front of `measure - least` more: C(m, 2) = C(m - 1, 2) + (m - 1).
    fn count_down(
        &mut self,
        demand: &mut Annotation,
        measure: Form,
        least: i64,
        condition: Option<Form>,
        is_guard: bool,
    ) {
        let algebra = self.algebra;
        let Some(rest) = measure.offset(-least) else { return };
        let along =
            |factor: Factor| factor.form().is_some_and(|form| form.terms() == measure.terms());
        if let Some(condition) = condition {
            // Under the condition, what holds of the measure settles the conditions along it.
            let implied = |factor: Factor| {
                along(factor)
                    && matches!(factor, Factor::Negative(form) if form.constant() >= rest.constant())
            };
            self.rewrite(demand, implied, |_| Ok(is_negative(condition)));
        }
        let (mode, offset) =
            (self.precision.mode, |factor: Factor| factor.form().map(Form::constant));
        let sized = |factor: Factor| {
            along(factor)
                && !factor.is_condition()
                && !(mode.is_two_sided() && offset(factor) < Some(rest.constant()))
        };
        self.rewrite(
            demand,
            |factor| sized(factor) && factor.form() != Some(rest),
            |factor| {
                let mut sum = algebra.rebased(factor, rest).ok_or(TOO_COMPLEX)?;
                sum.extend(
                    condition.into_iter().filter(|_| mode.is_two_sided()).flat_map(is_negative),
                );
                Ok(sum)
            },
        );
        if !is_guard {
            // All paths from the guard now speak of the same form, and the guard will pay for it.
            return;
        }
        let mut groups = BTreeMap::<Monomial, BTreeMap<Monomial, Linear>>::new();
        for (monomial, coefficient) in demand.extract(|monomial| !monomial.is_condition()) {
            let (here, others) = monomial.partition(sized);
            groups.entry(others).or_default().insert(here, coefficient);
        }
        for (others, wanted) in groups {
            let candidates = self.counters(measure, &others, wanted.keys());
            if candidates.iter().all(Monomial::is_one) {
                wanted.values().for_each(|wanted| demand.add(others.clone(), wanted));
                continue;
            }
            let mut supplied = Annotation::default();
            for candidate in candidates {
                let coefficient = self.fresh();
                let shifted = algebra
                    .replace_factors(&candidate, |factor| algebra.rebased(factor, rest).ok_or(()));
                supplied.add_times(shifted.unwrap_or_default(), &coefficient);
                demand.add_times(algebra.multiply(&others, &candidate), &coefficient);
                if let Some(condition) =
                    condition.filter(|_| !candidate.is_one() && mode != Mode::Lower)
                {
                    demand.add_times(is_negative(condition), &coefficient);
                }
            }
            self.cover_all(supplied, wanted.into_iter().collect());
        }
    }

    /// The monomials on a measure to try for these on what is left of it: the same, and raised.
    fn counters<'m>(
        &mut self,
        measure: Form,
        others: &Monomial,
        wanted: impl Iterator<Item = &'m Monomial>,
    ) -> BTreeSet<Monomial> {
        let counter = |choose: u32, base: u32| -> Monomial {
            let size = (choose > 0).then_some(Factor::Size(measure, choose));
            size.into_iter()
                .chain((base > 1).then(|| Factor::Power(measure, Power::new(base - 1))))
                .collect()
        };
        let mut counters = BTreeSet::new();
        for (choose, base) in wanted.map(|monomial| (monomial.weight(), monomial.base())) {
            counters.insert(counter(choose, base));
            let higher = (self.precision.level.base > 1).then(|| counter(choose, base + 1));
            counters.extend(
                higher
                    .into_iter()
                    .chain([counter(choose + 1, base)])
                    .filter(|raised| self.may_raise_to(others, raised)),
            );
        }
        counters
    }
}

/// The positive least value of a measure, and the form that must not be negative for it to hold.
fn guaranteed(facts: &Facts, measure: Form) -> Option<(i64, Option<Form>)> {
    let proven = facts.least(measure).filter(|&least| least > 0).map(|least| (least, None));
    let assumed = || facts.least_assuming(measure).map(|(least, form)| (least, Some(form)));
    proven.or_else(assumed).filter(|bound| bound.0 > 0)
}

/// The factor's value, where the facts make it 0 or a small constant. Unless it is wanted `exactly`,
/// it may be an upper bound.
pub fn settled(factor: Factor, facts: &Facts, exactly: bool) -> Option<Polynomial> {
    match factor {
        Factor::Nodes(..) => None,
        Factor::Negative(form) => facts.is_natural(form).then(Vec::new),
        Factor::Size(form, _) | Factor::Power(form, _) => {
            let most = -facts.least(form.negated())?;
            let value = factor.on(Form::number(most).filter(|_| most <= SMALL)?);
            (!exactly || value.is_empty() || facts.least(form) == Some(most)).then_some(value)
        }
    }
}
