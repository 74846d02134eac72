//! Polynomials with exact coefficients, and their text.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;

use crate::rational::Rational;

/// For each product of variables, written out in order with repeats, its non-zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula(BTreeMap<Vec<usize>, Rational>);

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
        (self.degree() == 0).then(|| self.evaluate(&[]))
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

    /// Puts `values[v]` in the place of each variable `v`.
    pub fn substitute(&self, values: &[Self]) -> Self {
        let mut sum = Self::default();
        for (variables, coefficient) in self.terms() {
            let one = Self::constant(&Rational::ONE);
            let product = variables.iter().fold(one, |product, &at| product.times(&values[at]));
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
        let terms = self.terms().sorted_by_key(|(variables, _)| (variables.len(), *variables));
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
            let powers =
                variables.iter().dedup_with_count().map(|(power, &variable)| match power {
                    1 => name(variable),
                    _ => format!("{}^{power}", name(variable)),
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

    pub fn degree(&self) -> u32 {
        self.by_degree().map(|term| term.0).max().unwrap_or(0)
    }

    /// The degree and the coefficient of each term.
    pub fn by_degree(&self) -> impl Iterator<Item = (u32, &Rational)> {
        self.0.iter().map(|(variables, coefficient)| (variables.len() as u32, coefficient))
    }

    pub fn evaluate(&self, sizes: &[Rational]) -> Rational {
        let term = |(variables, coefficient): (&Vec<usize>, &Rational)| {
            variables.iter().fold(coefficient.clone(), |product, &at| &product * &sizes[at])
        };
        self.0.iter().map(term).sum()
    }

    /// A key by which the faster-growing formula is the greater.
    pub fn growth(&self) -> (u32, Rational) {
        let degree = self.degree();
        (degree, self.by_degree().filter(|term| term.0 == degree).map(|term| term.1.clone()).sum())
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
