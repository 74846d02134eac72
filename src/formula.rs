//! Polynomials, and their products with exponentials, with exact coefficients, and their text.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;

use crate::rational::Rational;

/// For each product of variables, written out in order with repeats, its non-zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula(BTreeMap<Vec<usize>, Rational>);

/// The variable `v + b * POWERS` stands for b to the power of the variable `v`.
const POWERS: usize = 1 << 20;

/// A product of C(variable, k), in the order of the variables.
pub type Binomials = Vec<(usize, u32)>;

impl Formula {
    /// The name under which a variable is printed.
    pub fn name(variable: usize) -> String {
        const NAMES: [&str; 10] = ["n", "m", "k", "p", "q", "r", "s", "t", "u", "v"];
        NAMES.get(variable).map_or_else(|| format!("n{}", variable + 1), |&name| name.to_owned())
    }

    pub fn constant(value: &Rational) -> Self {
        Self::term(value, Vec::new())
    }

    pub fn variable(variable: usize) -> Self {
        Self::term(&Rational::ONE, vec![variable])
    }

    /// `base` to the power of a variable.
    pub fn power(base: u32, variable: usize) -> Self {
        Self::term(
            &Rational::ONE,
            if base == 1 { Vec::new() } else { vec![variable + base as usize * POWERS] },
        )
    }

    /// `coefficient` times the product of `variables`, which may repeat.
    pub fn term(coefficient: &Rational, mut variables: Vec<usize>) -> Self {
        variables.sort_unstable();
        let mut formula = Self::default();
        formula.add(variables, coefficient);
        formula
    }

    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut sum = Self::default();
        parts.into_iter().for_each(|part| sum.add_scaled(&part, &Rational::ONE));
        sum
    }

    /// Each product of variables, in order and with repeats, and its coefficient.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&[usize], &Rational)> {
        self.0.iter().map(|(variables, coefficient)| (&variables[..], coefficient))
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.0.keys().all(Vec::is_empty).then(|| self.evaluate(&[]))
    }

    pub fn add_scaled(&mut self, other: &Self, factor: &Rational) {
        other.terms().for_each(|(variables, q)| self.add(variables.to_vec(), &(q * factor)));
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for ((left, p), (right, q)) in itertools::iproduct!(&self.0, &other.0) {
            product.add(left.iter().merge(right).copied().collect(), &(p * q));
        }
        product
    }

    /// The binomial coefficient of this over `k`.
    pub fn choose(&self, k: u32) -> Self {
        (0..i64::from(k)).fold(Self::constant(&Rational::ONE), |product, step| {
            let share = &Rational::ONE / &(step + 1).into();
            let mut factor = Self::constant(&(&share * &(-step).into()));
            factor.add_scaled(self, &share);
            product.times(&factor)
        })
    }

    /// Puts `values[v]` in the place of each variable `v`. For an exponent, it must be a sum of variables.
    pub fn substitute(&self, values: &[Self]) -> Self {
        let mut sum = Self::default();
        for (variables, coefficient) in self.terms() {
            let one = Self::constant(&Rational::ONE);
            let product = variables.iter().fold(one, |product, &at| match at / POWERS {
                0 => product.times(&values[at]),
                base => (values[at % POWERS].0.keys().flatten())
                    .fold(product, |product, &part| product.times(&Self::power(base as u32, part))),
            });
            sum.add_scaled(&product, coefficient);
        }
        sum
    }

    /// The same polynomial as a sum of products of C(variable, k): n^2 is C(n, 1) + 2 C(n, 2).
    pub fn in_binomials(&self) -> BTreeMap<Binomials, Rational> {
        let mut sum = BTreeMap::<Binomials, Rational>::new();
        for (variables, coefficient) in self.terms() {
            let mut products = vec![(Vec::new(), coefficient.clone())];
            for (power, &variable) in variables.iter().dedup_with_count() {
                let choices = (1..).zip(surjections(power));
                products = itertools::iproduct!(products, choices)
                    .map(|((factors, q), (k, ways))| {
                        ([&factors[..], &[(variable, k)]].concat(), &q * &ways)
                    })
                    .collect();
            }
            products.into_iter().for_each(|(factors, q)| *sum.entry(factors).or_default() += &q);
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        sum
    }

    /// Its text, lowest degree first, with these names for the variables.
    pub fn written(&self, name: &dyn Fn(usize) -> String) -> String {
        if self.0.is_empty() {
            return "0".to_owned();
        }
        let terms = self.terms().sorted_by_key(|(variables, _)| (order(variables), *variables));
        let signed = terms.enumerate().map(|(position, (variables, coefficient))| {
            let sign = match (position, coefficient.is_negative()) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            };
            let magnitude = coefficient.abs();
            let number =
                (variables.is_empty() || magnitude != Rational::ONE).then(|| magnitude.to_string());
            let powers = variables.iter().dedup_with_count().map(|(power, &variable)| {
                match (variable / POWERS, power) {
                    (0, 1) => name(variable),
                    (0, _) => format!("{}^{power}", name(variable)),
                    (base, _) => format!("{}^{}", base.pow(power as u32), name(variable % POWERS)),
                }
            });
            format!("{sign}{}", number.into_iter().chain(powers).format("*"))
        });
        signed.collect()
    }

    /// Adds `coefficient` times the product of C(variable, k) over `factors`.
    pub fn add_binomials(
        &mut self,
        coefficient: &Rational,
        factors: impl Iterator<Item = (usize, u32)>,
    ) {
        let binomials = factors.map(|(variable, k)| Self::variable(variable).choose(k));
        let product = binomials.fold(Self::constant(&Rational::ONE), |all, one| all.times(&one));
        self.add_scaled(&product, coefficient);
    }

    /// The degree of its fastest-growing terms, whose exponential factors do not count.
    pub fn degree(&self) -> u32 {
        self.order().1
    }

    /// The base and the degree of its fastest-growing terms, when all variables grow together.
    pub fn order(&self) -> (u32, u32) {
        self.by_order().map(|term| term.0).max().unwrap_or((1, 0))
    }

    /// The order and the coefficient of each term.
    pub fn by_order(&self) -> impl Iterator<Item = ((u32, u32), &Rational)> {
        self.0.iter().map(|(variables, coefficient)| (order(variables), coefficient))
    }

    /// An exponent must be a natural number.
    pub fn evaluate(&self, sizes: &[Rational]) -> Rational {
        let value = |at: usize| match at / POWERS {
            0 => sizes[at].clone(),
            base => Rational::from(base as i64).pow(sizes[at % POWERS].to_f64() as u32),
        };
        let term = |(variables, coefficient): (&Vec<usize>, &Rational)| {
            variables.iter().fold(coefficient.clone(), |product, &at| &product * &value(at))
        };
        self.0.iter().map(term).sum()
    }

    /// A key by which the faster-growing formula is the greater.
    pub fn growth(&self) -> ((u32, u32), Rational) {
        let order = self.order();
        (order, self.by_order().filter(|term| term.0 == order).map(|term| term.1.clone()).sum())
    }

    fn add(&mut self, variables: Vec<usize>, coefficient: &Rational) {
        let sum = &self.0.remove(&variables).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(variables, sum);
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written(&Self::name))
    }
}

fn order(variables: &[usize]) -> (u32, u32) {
    let bases = variables.iter().map(|variable| (variable / POWERS) as u32);
    (
        bases.clone().map(|base| base.max(1)).product(),
        bases.filter(|&base| base == 0).count() as u32,
    )
}

/// For k from 1 to `power`, the maps from `power` things onto k.
fn surjections(power: usize) -> Vec<Rational> {
    let mut row = vec![Rational::ONE];
    for _ in 1..power {
        let padded = [&[Rational::ZERO][..], &row, &[Rational::ZERO]].concat();
        let next = (1..).zip(padded.windows(2)).map(|(k, two)| &(&two[0] + &two[1]) * &k.into());
        row = next.collect();
    }
    row
}

#[cfg(test)]
mod tests {
    use super::Formula;

    #[test]
    fn binomials_are_multiplied_out() {
        let mut formula = Formula::default();
        assert_eq!(formula.to_string(), "0");
        formula.add_binomials(&2.into(), [(0, 2)].into_iter());
        assert_eq!(formula.to_string(), "-n + n^2");
        formula.add_binomials(&3.into(), [(1, 1), (0, 2)].into_iter());
        formula.add_binomials(&1.into(), [].into_iter());
        assert_eq!(formula.to_string(), "1 - n + n^2 - 3/2*n*m + 3/2*n^2*m");
        assert_eq!(formula.evaluate(&[4.into(), 2.into()]), 49.into());
    }

    #[test]
    fn powers_are_turned_back_into_binomials() {
        let mut formula = Formula::term(&5.into(), vec![0, 0, 0, 1, 1]);
        formula.add_scaled(&Formula::variable(1), &(-7).into());
        let mut again = Formula::default();
        for (factors, coefficient) in formula.in_binomials() {
            again.add_binomials(&coefficient, factors.into_iter());
        }
        assert_eq!(again, formula);
    }
}
