//! The potential that is needed at one point of a program.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::lp::Linear;
use crate::potential::{Monomial, Polynomial, Slot};

/// A coefficient for each monomial; an absent one is 0. No coefficient has a negative term, so each
/// is non-negative under every solution.
#[derive(Clone, Debug, Default)]
pub struct Annotation {
    terms: FxHashMap<Monomial, Linear>,
    /// In a two-sided typing: no run that ends comes here, so any potential at all would be right.
    pub is_unreachable: bool,
    /// In an exact typing: every run from here reaches a `Raml.consume`, which can take any further
    /// potential on these variables.
    pub padded: Option<BTreeSet<Slot>>,
}

impl Annotation {
    pub fn unreachable() -> Self {
        Self { is_unreachable: true, ..Self::default() }
    }

    pub fn constant(&self) -> Linear {
        self.terms.get(&Monomial::one()).cloned().unwrap_or_default()
    }

    pub fn contains(&self, monomial: &Monomial) -> bool {
        self.terms.contains_key(monomial)
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Monomial, &Linear)> {
        self.terms.iter()
    }

    pub fn add(&mut self, monomial: Monomial, coefficient: &Linear) {
        if !coefficient.is_zero() {
            self.terms.entry(monomial).or_default().add(coefficient);
        }
    }

    pub fn add_times(&mut self, polynomial: Polynomial, coefficient: &Linear) {
        if !coefficient.is_zero() {
            for (monomial, scale) in polynomial {
                self.terms.entry(monomial).or_default().add_scaled(coefficient, &scale);
            }
        }
    }

    pub fn remove(&mut self, monomial: &Monomial) -> Linear {
        self.terms.remove(monomial).unwrap_or_default()
    }

    /// Removes the chosen monomials, and gives them.
    pub fn extract(&mut self, chosen: impl Fn(&Monomial) -> bool) -> Vec<(Monomial, Linear)> {
        self.terms.extract_if(|monomial, _| chosen(monomial)).collect()
    }

    /// Whether both have the same terms that mention `value`.
    pub fn agrees_on(&self, value: Slot, other: &Self) -> bool {
        let within = |a: &Self, b: &Self| {
            a.iter()
                .all(|(monomial, q)| !monomial.mentions(value) || b.terms.get(monomial) == Some(q))
        };
        within(self, other) && within(other, self)
    }

    /// Whether any monomial measures an integer or a length that is in a variable.
    pub fn has_forms(&self) -> bool {
        self.terms.keys().flat_map(Monomial::factors).any(|factor| factor.form().is_some())
    }
}

impl IntoIterator for Annotation {
    type Item = (Monomial, Linear);
    type IntoIter = std::collections::hash_map::IntoIter<Monomial, Linear>;

    fn into_iter(self) -> Self::IntoIter {
        self.terms.into_iter()
    }
}

impl FromIterator<(Monomial, Linear)> for Annotation {
    fn from_iter<I: IntoIterator<Item = (Monomial, Linear)>>(terms: I) -> Self {
        let mut annotation = Self::default();
        terms.into_iter().for_each(|(monomial, q)| annotation.add(monomial, &q));
        annotation
    }
}
