//! Identities and inequalities for binomial coefficients of integers and lengths.
//!
//! They follow Hoffmann and Shao, "Type-Based Amortized Resource Analysis with Integers and Arrays".
//! Here C(e, k) is short for C(max(0, e), k), so Vandermonde's identity becomes an inequality that
//! holds whatever the signs: C(a + b, k) <= the sum of C(a, i) C(b, k - i).

use std::convert::Infallible;

use super::{Algebra, Factor, Form, Monomial, Polynomial, Slot};
use crate::rational::Rational;

/// C(max(0, n), k).
pub fn binomial(n: i64, k: u32) -> Rational {
    let steps = (0..i64::from(k)).map(|i| (n.saturating_sub(i).max(0), i + 1));
    match steps.clone().try_fold(1_i64, |ways, (up, down)| Some(ways.checked_mul(up)? / down)) {
        Some(ways) => ways.into(),
        None => steps.fold(Rational::ONE, |ways, (up, down)| &(&ways * &up.into()) / &down.into()),
    }
}

impl Factor {
    /// The same base polynomial on another form.
    pub fn on(self, form: Form) -> Polynomial {
        match (self, form.as_number()) {
            (Self::Size(_, choose), _) => choices(form, choose),
            (Self::Power(_, power), _) => power.of(form),
            (Self::Negative(_), Some(0..)) => Vec::new(),
            (Self::Negative(_), _) => Monomial::from(Self::Negative(form)).alone(),
            (Self::Nodes(..), _) => unreachable!("an index has no form"),
        }
    }
}

impl Algebra<'_> {
    /// An upper bound of `factor` on the sum of `parts`, in terms of each part alone.
    pub fn on_sum(&self, factor: Factor, parts: &[Form]) -> Polynomial {
        match factor {
            Factor::Size(_, choose) => self.choices_among(parts, choose),
            Factor::Power(_, power) => {
                self.power_of_sum(power, parts.len(), &|at, power| power.of(parts[at]))
            }
            Factor::Negative(_) | Factor::Nodes(..) => {
                parts.iter().flat_map(|&part| factor.on(part)).collect()
            }
        }
    }

    /// An upper bound of `factor` in terms of `base`, whose form differs by a constant at most.
    /// It is exact when `base` is the smaller, and is not negative.
    pub fn rebased(&self, factor: Factor, base: Form) -> Option<Polynomial> {
        let excess = factor.form()?.constant() - base.constant();
        match factor {
            Factor::Size(..) | Factor::Power(..) => {
                Some(self.on_sum(factor, &[base, Form::number(excess)?]))
            }
            Factor::Negative(_) => (excess >= 0).then(|| factor.on(base)),
            Factor::Nodes(..) => None,
        }
    }

    /// An upper bound of `factor` in which each form is a slot or its negation, plus a constant
    /// only in a condition.
    pub fn by_single_slots(&self, factor: Factor) -> Polynomial {
        let Some(form) = factor.form() else { return Monomial::from(factor).alone() };
        let unit = |&(slot, count): &(Slot, i64)| {
            if count > 0 { Form::of(slot) } else { Form::of(slot).negated() }
        };
        if factor.is_condition() {
            // Only the first term has to make up for a negative constant.
            let shortfall = |at: usize| if at == 0 { form.constant().min(0) } else { 0 };
            let parts = form.terms().iter().enumerate().map(|(at, term)| {
                unit(term).offset(shortfall(at)).expect("the form had this constant")
            });
            return if form.terms().is_empty() {
                factor.on(form)
            } else {
                self.on_sum(factor, &parts.collect::<Vec<_>>())
            };
        }
        let number = |value| Form::number(value).expect("the form had this number");
        if let Factor::Power(..) = factor {
            /// 2^(5 n) is beyond any base that is tried.
            const MOST_COPIES: u64 = 4;
            if form.terms().iter().map(|term| term.1.unsigned_abs()).sum::<u64>() > MOST_COPIES {
                return Monomial::infinite().alone();
            }
            let copies = form
                .terms()
                .iter()
                .flat_map(|term| vec![unit(term); term.1.unsigned_abs() as usize]);
            return self
                .on_sum(factor, &copies.chain([number(form.constant())]).collect::<Vec<_>>());
        }
        let terms = form.terms().iter().map(|&(slot, _)| form.only(|other| other == slot));
        let parts: Vec<_> = terms.chain([number(form.constant())]).collect();
        let mut sum = Vec::new();
        for (monomial, scale) in self.on_sum(factor, &parts) {
            let Ok(units) = self.replace_factors::<Infallible>(&monomial, |part| {
                let term = &part.form().expect("a size has a form").terms()[0];
                Ok(self.choices_in_grid(number(term.1.abs()), unit(term), part.weight()))
            });
            sum.extend(units.into_iter().map(|(monomial, q)| (monomial, &q * &scale)));
        }
        sum
    }

    /// C(max(0, a) * max(0, b), k), exactly: choose the rows and the columns of an a by b grid that
    /// k cells cover, then the cells.
    pub fn choices_in_grid(&self, rows: Form, columns: Form, cells: u32) -> Polynomial {
        if rows.as_number() == Some(1) {
            return choices(columns, cells);
        }
        let mut sum = Vec::new();
        for (r, c) in itertools::iproduct!(0..=cells, 0..=cells) {
            let covers: Rational = itertools::iproduct!(0..=r, 0..=c)
                .map(|(i, j)| {
                    let within = &binomial(r.into(), i) * &binomial(c.into(), j);
                    let ways = &within * &binomial((i * j).into(), cells);
                    if (r - i + c - j) % 2 == 0 { ways } else { -&ways }
                })
                .sum();
            if covers.is_positive() {
                let lines = self.multiply_sums(&choices(rows, r), &choices(columns, c));
                sum.extend(lines.into_iter().map(|(monomial, q)| (monomial, &q * &covers)));
            }
        }
        sum
    }

    fn choices_among(&self, parts: &[Form], choose: u32) -> Polynomial {
        match parts {
            [] => {
                if choose == 0 {
                    Monomial::one().alone()
                } else {
                    Vec::new()
                }
            }
            [only] => choices(*only, choose),
            [first, rest @ ..] => (0..=choose)
                .flat_map(|k| {
                    self.multiply_sums(&choices(*first, k), &self.choices_among(rest, choose - k))
                })
                .collect(),
        }
    }
}

fn choices(form: Form, choose: u32) -> Polynomial {
    match form.as_number() {
        _ if choose == 0 => Monomial::one().alone(),
        Some(number) if number < choose.into() => Vec::new(),
        Some(number) => vec![(Monomial::one(), binomial(number, choose))],
        None => Monomial::from(Factor::Size(form, choose)).alone(),
    }
}
