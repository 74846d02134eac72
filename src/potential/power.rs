//! Exponential potential, after Kahn and Hoffmann, "Exponential Automatic Amortized Resource Analysis".
//!
//! The basis counts the ways to paint some of n things with k colours, using every colour. That is
//! k! times the Stirling number S(n + 1, k + 1): 2^n - 1 for one colour, and 3^n - 2 * 2^n + 1 for
//! two. It is 0 on nothing, and its shift has a constant, so it can pay for the work at each node.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;

use super::{
    Algebra, Factor, Form, Index, Label, Monomial, Node, Polynomial, Slot, binomial,
    counts_anywhere, remember,
};
use crate::ir::{ConstructorId, FamilyId, Reach};
use crate::rational::Rational;

/// A power of a larger number than this is taken to be infinite.
const LARGEST_EXPONENT: i64 = 256;
/// So is one of a sum over more fields than this, which has a term for each set of them.
const MOST_FIELDS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Power {
    pub colours: u32,
    /// Less n, for one colour: the paper's demotion, by which 2^n also pays for work that is linear.
    pub demoted: bool,
}

impl Power {
    pub const DEMOTED: Self = Self { colours: 1, demoted: true };

    pub fn new(colours: u32) -> Self {
        Self { colours, demoted: false }
    }

    pub fn base(self) -> u32 {
        self.colours + 1
    }

    /// Each base b, and the coefficient of b^n. Demotion is left out.
    pub fn expansion(self) -> impl Iterator<Item = (u32, Rational)> {
        (0..=self.colours).map(move |used| {
            let ways = binomial(self.colours.into(), used);
            (used + 1, if (self.colours - used).is_multiple_of(2) { ways } else { -&ways })
        })
    }

    pub fn value(self, n: u32) -> Rational {
        let powers = self.expansion().map(|(base, q)| &q * &Rational::from(i64::from(base)).pow(n));
        &powers.sum::<Rational>() - &Rational::from(if self.demoted { i64::from(n) } else { 0 })
    }

    /// The product on one number: a pair of colours is a colour. It is exact unless one is demoted.
    fn times(self, other: Self) -> Vec<(Self, Rational)> {
        let mut sum = BTreeMap::<u32, Rational>::new();
        for ((a, p), (b, q)) in
            self.expansion().flat_map(|a| other.expansion().map(move |b| (a.clone(), b)))
        {
            for colours in 1..a * b {
                *sum.entry(colours).or_default() +=
                    &(&(&p * &q) * &binomial((a * b - 1).into(), colours));
            }
        }
        sum.into_iter()
            .filter(|term| term.1.is_positive())
            .map(|(k, q)| (Self::new(k), q))
            .collect()
    }

    /// Of max(0, form).
    pub(super) fn of(self, form: Form) -> Polynomial {
        match form.as_number() {
            None => Monomial::from(Factor::Power(form, self)).alone(),
            Some(n) if n > LARGEST_EXPONENT => Monomial::infinite().alone(),
            Some(n) => {
                let value = self.value(n.max(0) as u32);
                if value.is_zero() { Vec::new() } else { vec![(Monomial::one(), value)] }
            }
        }
    }
}

impl Algebra<'_> {
    /// The power of the number of the family's inner nodes.
    pub fn power(&self, slot: Slot, family: FamilyId, power: Power) -> Factor {
        Factor::Nodes(slot, Index::new(self.data, family, vec![Node::bare(Label::Power(power))]))
    }

    pub(super) fn power_product(&self, left: Power, right: Power) -> Rc<Vec<(Power, Rational)>> {
        remember(&self.power_products, (left, right), || left.times(right))
    }

    /// The shift of a power of the family's nodes anywhere in a value.
    pub(super) fn shift_power_anywhere(
        &self,
        power: Power,
        family: FamilyId,
        constructor: ConstructorId,
    ) -> Polynomial {
        let fields = (0..)
            .zip(&self.data.constructors[constructor].fields)
            .filter(|(_, field)| !field.mutable);
        let fields: Vec<_> = fields.map(|(position, _)| Slot(position)).collect();
        if fields.len() > MOST_FIELDS {
            return Monomial::infinite().alone();
        }
        let parts = fields.len() + usize::from(counts_anywhere(self.data, family, constructor));
        self.power_of_sum(power, parts, &|part, power| match fields.get(part) {
            Some(&slot) => Monomial::from(self.power(slot, family, power)).alone(),
            None => power.of(Form::number(1).expect("1 is small")),
        })
    }

    pub(super) fn shift_power(&self, power: Power, constructor: ConstructorId) -> Polynomial {
        let declared = &self.data.constructors[constructor];
        let below = (0..).zip(&declared.fields).filter(|(_, field)| field.reach == Reach::Directly);
        let below: Vec<_> = below.map(|(position, _)| Slot(position)).collect();
        let on = |slot, power| Monomial::from(self.power(slot, declared.family, power));
        match below[..] {
            [] => Vec::new(),
            // Only chains are demoted. 2^(n + 1) - 1 - (n + 1) = 2 (2^n - 1 - n) + n
            [rest] if power.demoted => {
                let label = self.any_branch(declared.family);
                let length = Index::new(self.data, declared.family, vec![Node::bare(label)]);
                vec![
                    (on(rest, power), 2.into()),
                    (Factor::Nodes(rest, length).into(), Rational::ONE),
                ]
            }
            _ => self.power_of_sum(power, below.len() + 1, &|part, power| match below.get(part) {
                Some(&slot) => on(slot, power).alone(),
                None => power.of(Form::number(1).expect("1 is small")),
            }),
        }
    }

    /// The power of a sum of `parts` natural numbers: each colour is used in one part, or in several.
    pub(super) fn power_of_sum(
        &self,
        power: Power,
        parts: usize,
        on: &dyn Fn(usize, Power) -> Polynomial,
    ) -> Polynomial {
        // For each number of colours, the power of the sum of the parts so far.
        let mut sums = vec![Vec::new(); power.colours as usize + 1];
        sums[0] = Monomial::one().alone();
        for part in 0..parts {
            let alone = (1..=power.colours).map(|here| on(part, Power::new(here)));
            let alone = [Monomial::one().alone()].into_iter().chain(alone).collect_vec();
            let with_part = |all: u32| {
                let mut sum = Vec::new();
                for (here, also) in (0..=all).flat_map(|here| (0..=here).map(move |it| (here, it)))
                {
                    let ways = &binomial(all.into(), here) * &binomial(here.into(), also);
                    let others = &sums[(all - here + also) as usize];
                    let product = self.multiply_sums(&alone[here as usize], others);
                    sum.extend(product.into_iter().map(|(m, q)| (m, &q * &ways)));
                }
                collected(sum)
            };
            sums = (0..=power.colours).map(with_part).collect();
        }
        sums.pop().unwrap_or_default()
    }
}

/// The same sum, with each monomial once.
fn collected(mut sum: Polynomial) -> Polynomial {
    sum.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    sum.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        if is_same {
            kept.1 = &kept.1 + &next.1;
        }
        is_same
    });
    sum
}
