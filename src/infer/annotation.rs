//! The potential that is needed at one point of a program.

use rustc_hash::FxHashMap;

use crate::lp::Linear;
use crate::potential::{Monomial, Polynomial, Slot};

/// A coefficient for each monomial; an absent one is 0. No coefficient has a negative term, so each
/// is non-negative under every solution.
#[derive(Clone, Debug, Default)]
pub struct Annotation(FxHashMap<Monomial, Linear>);

impl Annotation {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Monomial, &Linear)> {
        self.0.iter()
    }

    pub fn add(&mut self, monomial: Monomial, coefficient: &Linear) {
        if !coefficient.is_zero() {
            self.0.entry(monomial).or_default().add(coefficient);
        }
    }

    pub fn add_times(&mut self, polynomial: Polynomial, coefficient: &Linear) {
        if !coefficient.is_zero() {
            for (monomial, scale) in polynomial {
                self.0.entry(monomial).or_default().add_scaled(coefficient, &scale);
            }
        }
    }

    pub fn remove(&mut self, monomial: &Monomial) -> Linear {
        self.0.remove(monomial).unwrap_or_default()
    }

    /// Removes the chosen monomials, and gives them.
    pub fn extract(&mut self, chosen: impl Fn(&Monomial) -> bool) -> Vec<(Monomial, Linear)> {
        self.0.extract_if(|monomial, _| chosen(monomial)).collect()
    }

    /// Whether both have the same terms that mention `value`.
    pub fn agrees_on(&self, value: Slot, other: &Self) -> bool {
        let within = |a: &Self, b: &Self| {
            a.iter().all(|(monomial, q)| !monomial.mentions(value) || b.0.get(monomial) == Some(q))
        };
        within(self, other) && within(other, self)
    }

    /// Whether any monomial measures an integer or a length that is in a variable.
    pub fn has_forms(&self) -> bool {
        self.0.keys().flat_map(Monomial::factors).any(|factor| factor.form().is_some())
    }
}

impl IntoIterator for Annotation {
    type Item = (Monomial, Linear);
    type IntoIter = std::collections::hash_map::IntoIter<Monomial, Linear>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl FromIterator<(Monomial, Linear)> for Annotation {
    fn from_iter<I: IntoIterator<Item = (Monomial, Linear)>>(terms: I) -> Self {
        let mut annotation = Self::default();
        terms.into_iter().for_each(|(monomial, q)| annotation.add(monomial, &q));
        annotation
    }
}
