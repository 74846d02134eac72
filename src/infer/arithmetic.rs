//! The rules for primitives that compute an integer or a length.

use super::Cause;
use super::annotation::Annotation;
use super::facts::Facts;
use super::rules::Rules;
use crate::potential::{Factor, Form, Monomial, Polynomial, Slot};
use crate::primitive::Meaning;
use crate::rational::Rational;
use crate::specialize::Opaque;

/// How a result relates to the base variables.
#[derive(Clone, PartialEq)]
pub enum Arithmetic {
    Linear(Form),
    Quotient(Quotient),
    /// Each factor, and whether it is known not to be negative.
    Product([(Form, bool); 2]),
    /// Any one of the upper limits holds, and so does any one of the lower.
    Between {
        upper: Vec<Limit>,
        lower: Vec<Limit>,
    },
    /// It was read from an array.
    Stored,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Quotient {
    pub dividend: Form,
    /// At least 1.
    divisor: i64,
    /// Whether it is known to round down, and not towards 0.
    rounds_down: bool,
    /// Whether all this holds only if the dividend is not negative.
    conditional: bool,
}

#[derive(Clone, PartialEq)]
pub struct Limit {
    form: Form,
    /// Forms that must not be negative.
    conditions: Vec<Form>,
    /// It is a limit of the result times this: a quotient times its divisor is at most the dividend.
    times: Option<Form>,
}

impl Arithmetic {
    pub fn of(meaning: Meaning, operands: &[Form], facts: &Facts) -> Option<Self> {
        let zero = Form::number(0)?;
        let limit = |form, conditions: &[Form]| Limit {
            form,
            conditions: conditions.iter().copied().filter(|&c| !facts.is_natural(c)).collect(),
            times: None,
        };
        let quotient = |dividend, divisor, rounds_down: bool, conditional: bool| {
            let natural = facts.is_natural(dividend);
            let (rounds_down, conditional) = (rounds_down || natural, conditional && !natural);
            Self::Quotient(Quotient { dividend, divisor, rounds_down, conditional })
        };
        let power = |bits: Form| {
            bits.as_number().filter(|bits| (0..32).contains(bits)).map(|bits| 1 << bits)
        };
        Some(match (meaning, operands) {
            (Meaning::Add, &[a, b]) => Self::Linear(a.plus(1, b)?),
            (Meaning::Subtract, &[a, b]) => Self::Linear(a.plus(-1, b)?),
            (Meaning::Negate, &[a]) => Self::Linear(a.negated()),
            (Meaning::Offset(amount), &[a]) => Self::Linear(a.offset(amount)?),
            (Meaning::Length, &[a]) => Self::Linear(a),
            (Meaning::Sized(parts), _) => {
                Self::Linear(parts.iter().try_fold(zero, |sum, &at| sum.plus(1, operands[at]))?)
            }
            (Meaning::Multiply, &[a, b]) => match (a.as_number(), b.as_number()) {
                (Some(factor), _) => Self::Linear(b.times(factor)?),
                (_, Some(factor)) => Self::Linear(a.times(factor)?),
                (None, None) => Self::Product([a, b].map(|form| (form, facts.is_natural(form)))),
            },
            (Meaning::ShiftLeft, &[a, bits]) => Self::Linear(a.times(power(bits)?)?),
            (Meaning::ShiftRight, &[a, bits]) => quotient(a, power(bits)?, true, false),
            (Meaning::ShiftRightLogical, &[a, bits]) => quotient(a, power(bits)?, true, true),
            (Meaning::Divide, &[a, b]) => match b.as_number() {
                Some(divisor @ 1..) => quotient(a, divisor, false, false),
                _ => Self::Between {
                    upper: vec![limit(a, &[a]), Limit { times: Some(b), ..limit(a, &[a, b]) }],
                    lower: vec![limit(zero, &[a, b])],
                },
            },
            (Meaning::Remainder, &[a, b]) => {
                let below = b.offset(-1)?;
                let upper = vec![limit(below, &[b]), limit(a, &[a])];
                Self::Between {
                    upper,
                    lower: vec![limit(zero, &[a]), limit(below.negated(), &[b])],
                }
            }
            (Meaning::BitwiseAnd, &[a, b]) => Self::Between {
                upper: vec![limit(a, &[a]), limit(b, &[b])],
                lower: vec![limit(zero, &[a]), limit(zero, &[b])],
            },
            (Meaning::ShortText(most) | Meaning::Small(most), _) => Self::Between {
                upper: vec![limit(Form::number(most.into())?, &[])],
                lower: vec![limit(zero, &[])],
            },
            (Meaning::Stored, _) => Self::Stored,
            _ => return None,
        })
    }

    /// A form without `target` that is not negative where `natural` is not. From `i < n / 2` it
    /// follows that `2 i < n`, and from `d * d <= n` that `d <= n`.
    pub fn consequence(&self, target: Slot, natural: Form, facts: &Facts) -> Option<Form> {
        let count = natural.coefficient(target);
        let rest = natural.plus(-count, Form::of(target))?;
        match *self {
            Self::Quotient(Quotient { dividend, divisor, rounds_down, conditional }) => {
                let is_natural = facts.is_natural(dividend);
                let is_below = count > 0 && (rounds_down || is_natural);
                let error = if is_below { 0 } else { count.abs().checked_mul(divisor - 1)? };
                let scaled = rest.times(divisor)?.plus(count, dividend)?;
                scaled.offset(error).filter(|_| is_natural || !conditional)
            }
            Self::Product([(a, _), (b, _)]) if a == b && count < 0 => rest.plus(count, a),
            _ => None,
        }
    }

    pub fn is_quotient(&self) -> bool {
        matches!(self, Self::Quotient(_))
    }

    pub fn forms(&self) -> Vec<Form> {
        match self {
            Self::Linear(form) => vec![*form],
            Self::Quotient(quotient) => vec![quotient.dividend],
            Self::Product(factors) => factors.iter().map(|factor| factor.0).collect(),
            Self::Between { upper, lower } => (upper.iter().chain(lower))
                .flat_map(|limit| {
                    limit.conditions.iter().copied().chain([limit.form]).chain(limit.times)
                })
                .collect(),
            Self::Stored => Vec::new(),
        }
    }
}

impl Limit {
    /// What stays of `rest` when the limit takes a factor from it: q C(b, k) <= a C(b, k - 1) / k.
    fn divides(
        &self,
        target: Slot,
        on_target: &Monomial,
        rest: &Monomial,
    ) -> Option<(Monomial, Rational)> {
        let Some(divisor) = self.times else { return Some((rest.clone(), Rational::ONE)) };
        let (size, rest) =
            rest.partition(|factor| matches!(factor, Factor::Size(form, _) if form == divisor));
        let choose = size.weight();
        let rest = if choose > 1 { rest.with(Factor::Size(divisor, choose - 1)) } else { rest };
        (choose > 0 && on_target.factors() == [Factor::Size(Form::of(target), 1)])
            .then(|| (rest, &Rational::ONE / &i64::from(choose).into()))
    }
}

impl Quotient {
    /// An upper bound of a factor that mentions the quotient, in terms of the dividend.
    ///
    /// If `x = y / m`, then `m x` is within `m - 1` of `y`, and C(e, k) <= C(m e, k) / m^k.
    fn eliminate(self, target: Slot, factor: Factor, facts: Option<&Facts>) -> Option<Polynomial> {
        let form = factor.form()?;
        let (count, divisor) = (form.coefficient(target), self.divisor);
        let rounds_down = self.rounds_down || facts.is_some_and(|f| f.is_natural(self.dividend));
        let scaled =
            form.plus(-count, Form::of(target))?.times(divisor)?.plus(count, self.dividend)?;
        let error = count.abs().checked_mul(divisor - 1)?;
        if let Factor::Power(..) = factor {
            return None;
        }
        let Factor::Size(_, choose) = factor else {
            let error = if count < 0 && rounds_down { 0 } else { error };
            return Some(factor.on(scaled.offset(divisor - 1 - error)?));
        };
        // A negative dividend rounds up, but then `x` is not positive, and `x - 1` is no size.
        let harmless = form.terms().len() == 1 && form.constant() <= 0;
        let error = if count > 0 && (rounds_down || harmless) { 0 } else { error };
        let shrink = (0..choose).fold(Rational::ONE, |q, _| &q / &divisor.into());
        let bound = factor.on(scaled.offset(error)?).into_iter();
        Some(bound.map(|(monomial, q)| (monomial, &q * &shrink)).collect())
    }
}

impl Rules<'_> {
    /// The rule for the primitive that assigns `target`.
    pub fn arithmetic(&mut self, demand: &mut Annotation, target: Slot) {
        if !demand.iter().any(|(monomial, _)| monomial.mentions(target)) {
            return;
        }
        let knowledge = self.knowledge.clone();
        if knowledge.arithmetic.get(&target) != Some(&Arithmetic::Stored) {
            self.drop_counts(demand, target);
        }
        match knowledge.arithmetic.get(&target) {
            Some(Arithmetic::Product(factors)) => self.multiply_exactly(demand, target, *factors),
            Some(Arithmetic::Between { .. }) => self.lose_sizes(demand, target),
            _ => {}
        }
        match knowledge.arithmetic.get(&target) {
            Some(Arithmetic::Linear(form)) => self.define(demand, target, *form),
            Some(Arithmetic::Quotient(quotient)) => self.divide(demand, target, *quotient, None),
            Some(Arithmetic::Product(factors)) => self.multiply(demand, target, *factors),
            Some(Arithmetic::Between { upper, lower }) => {
                self.between(demand, target, upper, lower)
            }
            Some(Arithmetic::Stored) => self.opaque(demand, target, Opaque::Mutable),
            None => self.opaque(demand, target, Opaque::Computed),
        }
    }

    /// For a value with no nodes in it.
    pub fn drop_counts(&mut self, demand: &mut Annotation, target: Slot) {
        demand.extract(|m| {
            m.factors().iter().any(|f| f.is_anywhere() && f.structure() == Some(target))
        });
    }

    pub fn define(&mut self, demand: &mut Annotation, target: Slot, value: Form) {
        self.drop_counts(demand, target);
        self.assign(demand, target, |factor| replaced(factor, target, value).ok_or(TOO_COMPLEX));
    }

    pub fn divide(
        &mut self,
        demand: &mut Annotation,
        target: Slot,
        quotient: Quotient,
        facts: Option<&Facts>,
    ) {
        self.lose_sizes(demand, target);
        if quotient.conditional && !facts.is_some_and(|facts| facts.is_natural(quotient.dividend)) {
            let affected = demand.iter().filter(|(monomial, _)| monomial.mentions(target));
            for coefficient in affected.map(|term| term.1.clone()).collect::<Vec<_>>() {
                demand.add_times(is_negative(quotient.dividend), &coefficient);
            }
        }
        self.assign(demand, target, |f| quotient.eliminate(target, f, facts).ok_or(TOO_COMPLEX));
    }

    /// In a two-sided typing, gives up the sizes of a result that is only known to be within limits.
    fn lose_sizes(&mut self, demand: &mut Annotation, target: Slot) {
        if self.precision.mode.is_two_sided() {
            let is_size =
                |factor: Factor| !factor.is_condition() && factor.mentions(|at| at == target);
            self.rewrite(demand, is_size, |_| Err(TOO_COMPLEX));
        }
    }

    /// In a two-sided typing: the size of a product is that of the factors, unless both are negative.
    fn multiply_exactly(
        &mut self,
        demand: &mut Annotation,
        target: Slot,
        [a, b]: [(Form, bool); 2],
    ) {
        if self.precision.mode.is_two_sided() {
            let algebra = self.algebra;
            let is_whole = |factor: Factor| matches!(factor, Factor::Size(form, _) if form == Form::of(target));
            let conditions = if a.1 || b.1 { Vec::new() } else { is_negative(a.0) };
            self.rewrite(demand, is_whole, |factor| {
                Ok([algebra.choices_in_grid(a.0, b.0, factor.weight()), conditions.clone()]
                    .concat())
            });
            self.lose_sizes(demand, target);
        }
    }

    /// The product is positive when the signs agree, and negative when they differ.
    fn multiply(&mut self, demand: &mut Annotation, target: Slot, factors: [(Form, bool); 2]) {
        self.isolate(demand, target);
        let algebra = self.algebra;
        let [(a, a_natural), (b, b_natural)] = factors;
        self.assign(demand, target, |factor| {
            let positive = factor.form().ok_or(TOO_COMPLEX)?.coefficient(target) > 0;
            let Factor::Size(form, choose) = factor else {
                let provable = factor.is_condition()
                    && positive
                    && factor.form().is_some_and(|form| form.constant() >= 0);
                return provable
                    .then(|| [is_negative(a), is_negative(b)].concat())
                    .ok_or(Cause::Negative);
            };
            debug_assert_eq!(form.direction(), form);
            let signs = [(true, positive), (false, !positive)].into_iter();
            let possible =
                signs.filter(|&(up_a, up_b)| (up_a || !a_natural) && (up_b || !b_natural));
            let signed = |form: Form, up: bool| if up { form } else { form.negated() };
            Ok(possible
                .flat_map(|(up_a, up_b)| {
                    algebra.choices_in_grid(signed(a, up_a), signed(b, up_b), choose)
                })
                .collect())
        });
    }

    /// The solver shares each demand out among the limits that could bear it.
    fn between(&mut self, demand: &mut Annotation, target: Slot, upper: &[Limit], lower: &[Limit]) {
        self.separate_exactly(demand, target);
        for (monomial, coefficient) in demand.extract(|monomial| monomial.mentions(target)) {
            let (on_target, rest) = monomial.partition(|factor| factor.mentions(|at| at == target));
            let mut shares = crate::lp::Linear::default();
            let grows = |factor: &Factor| {
                factor.form().map(|form| (form.coefficient(target) > 0) != factor.is_condition())
            };
            let limits = match on_target.factors().iter().map(grows).collect::<Vec<_>>() {
                ways if ways.iter().all(|way| *way == Some(true)) => upper,
                ways if ways.iter().all(|way| *way == Some(false)) => lower,
                _ => &[],
            };
            for limit in limits {
                let Some((rest, scale)) = limit.divides(target, &on_target, &rest) else {
                    continue;
                };
                let replace = |factor| replaced(factor, target, limit.form).ok_or(());
                let Ok(bound) = self.algebra.replace_factors(&on_target, replace) else { continue };
                let share = self.fresh();
                demand.add_times(self.algebra.multiply_sums(&vec![(rest, scale)], &bound), &share);
                limit
                    .conditions
                    .iter()
                    .for_each(|&form| demand.add_times(is_negative(form), &share));
                shares.add(&share);
            }
            if shares.is_zero() {
                self.lose(&monomial, coefficient, TOO_COMPLEX);
            } else {
                self.cover(&monomial, &shares, &coefficient);
            }
        }
    }
}

pub const TOO_COMPLEX: Cause = Cause::Opaque(Opaque::Computed);

pub fn is_negative(form: Form) -> Polynomial {
    Factor::Negative(form).on(form)
}

fn replaced(factor: Factor, target: Slot, value: Form) -> Option<Polynomial> {
    Some(factor.on(factor.form()?.substitute(|at| (at == target).then_some(value))?))
}
