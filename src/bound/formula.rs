//! Polynomials with exact coefficients, and their text.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;

use crate::rational::Rational;

/// For each product of variables, written out in order with repeats, its non-zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula(BTreeMap<Vec<usize>, Rational>);

impl Formula {
    /// The name under which a variable is printed.
    pub fn name(variable: usize) -> String {
        const NAMES: [&str; 10] = ["n", "m", "k", "p", "q", "r", "s", "t", "u", "v"];
        NAMES.get(variable).map_or_else(|| format!("n{}", variable + 1), |&name| name.to_owned())
    }

    /// Adds `coefficient` times the product of C(variable, k) over `factors`.
    pub fn add_binomials(
        &mut self,
        coefficient: &Rational,
        factors: impl Iterator<Item = (usize, u32)>,
    ) {
        let mut product = Self([(Vec::new(), coefficient.clone())].into());
        for (variable, step) in factors.flat_map(|(v, k)| (0..i64::from(k)).map(move |i| (v, i))) {
            let mut next = Self::default();
            for (variables, coefficient) in product.0 {
                let share = &coefficient / &(step + 1).into();
                next.add(variables.iter().copied().merge([variable]).collect(), &share);
                next.add(variables, &(&share * &(-step).into()));
            }
            product = next;
        }
        product.0.into_iter().for_each(|(variables, q)| self.add(variables, &q));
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
        if self.0.is_empty() {
            return f.write_str("0");
        }
        let terms = self.0.iter().sorted_by_key(|(variables, _)| (variables.len(), *variables));
        for (position, (variables, coefficient)) in terms.enumerate() {
            f.write_str(match (position, coefficient.is_negative()) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            let magnitude = coefficient.abs();
            let number =
                (variables.is_empty() || magnitude != Rational::ONE).then(|| magnitude.to_string());
            let powers =
                variables.iter().dedup_with_count().map(|(power, &variable)| match power {
                    1 => Self::name(variable),
                    _ => format!("{}^{power}", Self::name(variable)),
                });
            write!(f, "{}", number.into_iter().chain(powers).format("*"))?;
        }
        Ok(())
    }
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
}
