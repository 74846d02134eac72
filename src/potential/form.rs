//! Linear forms over integers and lengths, such as `limit - i + 1`.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use internment::Intern;

use super::Slot;

/// A linear expression. A slot stands for the integer in it, or for the length of the array or
/// string in it. Arithmetic gives `None` for numbers too large to be useful.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form(Intern<(Vec<(Slot, i64)>, i64)>);

/// Far enough from the ends of `i64` that adding a few such numbers is safe.
const LARGEST: i64 = 1 << 48;

impl Form {
    pub fn new(terms: impl IntoIterator<Item = (Slot, i64)>, constant: i64) -> Option<Self> {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_unstable();
        terms.dedup_by(|next, kept| {
            next.0 == kept.0 && {
                kept.1 = kept.1.saturating_add(next.1);
                true
            }
        });
        terms.retain(|term| term.1 != 0);
        let fits = |number: i64| (-LARGEST..=LARGEST).contains(&number);
        (fits(constant) && terms.iter().all(|term| fits(term.1)))
            .then(|| Self(Intern::new((terms, constant))))
    }

    pub fn of(slot: Slot) -> Self {
        Self(Intern::new((vec![(slot, 1)], 0)))
    }

    pub fn number(value: i64) -> Option<Self> {
        Self::new([], value)
    }

    pub fn terms(self) -> &'static [(Slot, i64)] {
        &self.0.as_ref().0
    }

    pub fn constant(self) -> i64 {
        self.0.1
    }

    pub fn as_number(self) -> Option<i64> {
        self.terms().is_empty().then(|| self.constant())
    }

    pub fn slots(self) -> impl Iterator<Item = Slot> {
        self.terms().iter().map(|term| term.0)
    }

    pub fn coefficient(self, slot: Slot) -> i64 {
        self.terms().iter().find(|term| term.0 == slot).map_or(0, |term| term.1)
    }

    /// The form without its constant.
    pub fn direction(self) -> Self {
        self.only(|_| true)
    }

    /// The terms on the chosen slots, without the constant.
    pub fn only(self, chosen: impl Fn(Slot) -> bool) -> Self {
        Self(Intern::new((self.terms().iter().copied().filter(|t| chosen(t.0)).collect(), 0)))
    }

    pub fn negated(self) -> Self {
        let terms = self.terms().iter().map(|&(slot, factor)| (slot, -factor));
        Self(Intern::new((terms.collect(), -self.constant())))
    }

    pub fn offset(self, amount: i64) -> Option<Self> {
        Self::new(self.terms().iter().copied(), self.constant().checked_add(amount)?)
    }

    /// `self + factor * other`.
    pub fn plus(self, factor: i64, other: Self) -> Option<Self> {
        let mut terms = self.terms().to_vec();
        for &(slot, coefficient) in other.terms() {
            terms.push((slot, coefficient.checked_mul(factor)?));
        }
        Self::new(terms, other.constant().checked_mul(factor)?.checked_add(self.constant())?)
    }

    pub fn times(self, factor: i64) -> Option<Self> {
        Self::number(0)?.plus(factor, self)
    }

    /// Replaces, all at once, each slot for which `value` has a form.
    pub fn substitute(self, value: impl Fn(Slot) -> Option<Self>) -> Option<Self> {
        self.terms().iter().try_fold(self, |form, &(slot, factor)| match value(slot) {
            Some(value) => form.plus(-factor, Self::of(slot))?.plus(factor, value),
            None => Some(form),
        })
    }

    /// Renames the slots. Two may become one.
    pub fn renamed(self, rename: impl Fn(Slot) -> Slot) -> Self {
        let mut terms: Vec<(Slot, i64)> = Vec::new();
        for &(slot, factor) in self.terms() {
            match terms.binary_search_by_key(&rename(slot), |term| term.0) {
                Ok(at) => terms[at].1 += factor,
                Err(at) => terms.insert(at, (rename(slot), factor)),
            }
        }
        terms.retain(|term| term.1 != 0);
        Self(Intern::new((terms, self.constant())))
    }
}

impl Hash for Form {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_ref().hash(state);
    }
}

impl Ord for Form {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.as_ref().cmp(other.0.as_ref())
    }
}

impl PartialOrd for Form {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
