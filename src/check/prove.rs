//! A declaration as constraints on the coefficients of a bound that is yet to be chosen.
//!
//! Both sides are written in binomials of natural numbers, which are never negative, so it is enough
//! to compare them coefficient by coefficient. Powers would not do. `9/2*n^2 - 1/2*n` is 4 C(n, 1) +
//! 9 C(n, 2): it admits a typing with a <= 4 on the cells of a list and b <= 9 on its pairs.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::cover::Cover;
use super::sizes::Sizes;
use crate::bound::Template;
use crate::declaration::{Claim, Declaration};
use crate::formula::{Binomials, Formula};
use crate::infer::Settings;
use crate::lp::{Linear, System};
use crate::rational::Rational;

/// The sizes near which a declared square may be traded for lower terms.
const TANGENTS: [i64; 14] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 1024];
/// Only so many of the declared terms are traded in that way.
const MOST_TRADES: usize = 20;

pub struct Problem {
    system: System,
    /// The coefficients of the conditions that the declaration does not state.
    unstated: Vec<Linear>,
}

impl Problem {
    /// The declaration must be resolved.
    pub fn new(template: &Template, declaration: &Declaration, sizes: &Sizes) -> Self {
        let cover = Cover::new(template, declaration, sizes);
        let (mut system, nothing) = (template.system.clone(), Linear::default());
        let mut needed = BTreeMap::<Binomials, Linear>::new();
        for (term, coefficient) in &template.terms {
            let one = Formula::constant(&Rational::ONE);
            let product = term.iter().try_fold(one, |product, (quantity, k)| {
                // No declaration is exponential, so none covers a power.
                Some(product.times(
                    &cover.quantity(quantity).filter(|_| quantity.power.is_none())?.choose(*k),
                ))
            });
            match product {
                Some(product) => add(&mut needed, &product, coefficient),
                None => system.at_least(&nothing, coefficient),
            }
        }
        let formula = cover.formula();
        match declaration.claim {
            Claim::Order => {
                for (_, coefficient) in needed.iter().filter(|it| !is_within_order(it.0, &formula))
                {
                    system.at_least(&nothing, coefficient);
                }
            }
            Claim::AtMost => {
                for surplus in surpluses(&formula) {
                    add(&mut needed, &surplus, &system.fresh().into());
                }
                add(&mut needed, &formula, &Rational::from(-1).into());
                needed.values().for_each(|excess| system.at_least(&nothing, excess));
            }
        }
        let is_stated =
            |quantity| sizes.condition(quantity).is_some_and(|it| cover.is_granted(&it));
        let unstated = template.conditions.iter().filter(|condition| !is_stated(condition.0));
        Self { system, unstated: unstated.map(|condition| condition.1.clone()).collect() }
    }

    /// Any solution proves the declaration.
    pub fn with_stated_conditions(&self) -> System {
        let mut system = self.system.clone();
        self.unstated.iter().for_each(|condition| system.at_least(&Linear::default(), condition));
        system
    }

    pub fn with_any_conditions(&self) -> &System {
        &self.system
    }
}

fn add(sum: &mut BTreeMap<Binomials, Linear>, formula: &Formula, coefficient: &Linear) {
    for (term, scale) in formula.in_binomials() {
        sum.entry(term).or_default().add_scaled(coefficient, &scale);
    }
}

/// Polynomials that are never negative on whole numbers, though some of their coefficients are:
/// multiples of (n - a)(n - a - 1). They show that `100 + n^2` is above `3 + 9*n`.
fn surpluses(formula: &Formula) -> Vec<Formula> {
    let terms = formula.in_binomials().into_keys();
    let squares = terms.flat_map(|term| {
        let places = term.iter().positions(|factor| factor.1 >= 2).collect_vec();
        places.into_iter().map(move |at| (term.clone(), at))
    });
    let surplus = |((mut term, at), tangent): ((Binomials, usize), i64)| {
        let mut shifted = Formula::variable(term[at].0);
        shifted.add_scaled(&Formula::constant(&tangent.into()), &(-1).into());
        term[at].1 -= 2;
        let mut rest = Formula::default();
        rest.add_binomials(&Rational::ONE, term.into_iter());
        rest.times(&shifted.choose(2))
    };
    squares.take(MOST_TRADES).cartesian_product(TANGENTS).map(surplus).collect()
}

/// Whether some weighted mean of the formula's exponents is at least the term's, as n*m is within
/// O(n^2 + m^2).
fn is_within_order(term: &Binomials, formula: &Formula) -> bool {
    let mut system = System::default();
    let weights = formula.terms().map(|(variables, _)| (system.fresh(), variables)).collect_vec();
    let weighted = |amount: &dyn Fn(&[usize]) -> usize| {
        let terms = weights.iter().map(|&(weight, it)| (weight, (amount(it) as i64).into()));
        Linear::new(terms, Rational::ZERO)
    };
    system.at_least(&Rational::ONE.into(), &weighted(&|_| 1));
    for &(variable, power) in term {
        let mean = weighted(&|variables| variables.iter().filter(|&&it| it == variable).count());
        system.at_least(&mean, &Rational::from(i64::from(power)).into());
    }
    Settings::default().metered().minimise(&system, &[]).is_ok()
}
