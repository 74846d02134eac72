//! Products of base polynomials on several values.

use smallvec::SmallVec;

use super::{Form, Index, Label, Power};
use crate::ir::FamilyId;
use crate::rational::Rational;

/// A place that holds a value: a variable, a parameter or a field, by context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Factor {
    Nodes(Slot, Index),
    /// The binomial coefficient of max(0, form) over a positive number.
    Size(Form, u32),
    /// A power of max(0, form).
    Power(Form, Power),
    /// Infinite when the form is negative, and 0 otherwise. Whoever must supply any of this
    /// potential must show that the form is not negative.
    Negative(Form),
}

/// A product of factors in order. No two share a slot and a family, or a form:
/// [`Algebra::multiply`](super::Algebra::multiply) turns such a product into a sum.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Monomial(SmallVec<[Factor; 2]>);

/// A sum of monomials with positive coefficients. A monomial may be there more than once.
pub type Polynomial = Vec<(Monomial, Rational)>;

impl Slot {
    pub const RESULT: Self = Self(u32::MAX - 1);
    pub const EXCEPTION: Self = Self(u32::MAX);
}

impl Factor {
    pub fn mentions(self, chosen: impl Fn(Slot) -> bool) -> bool {
        match self {
            Self::Nodes(slot, _) => chosen(slot),
            Self::Size(form, _) | Self::Power(form, _) | Self::Negative(form) => {
                form.slots().any(chosen)
            }
        }
    }

    /// The slot whose nodes it counts.
    pub fn structure(self) -> Option<Slot> {
        match self {
            Self::Nodes(slot, _) => Some(slot),
            Self::Size(..) | Self::Power(..) | Self::Negative(_) => None,
        }
    }

    pub fn is_anywhere(self) -> bool {
        matches!(self, Self::Nodes(_, index) if index.is_anywhere())
    }

    /// The index, if it measures the height of the value in its slot.
    pub fn height(self) -> Option<(Slot, Index)> {
        match self {
            Self::Nodes(slot, index) if index.height().is_some() => Some((slot, index)),
            _ => None,
        }
    }

    pub fn form(self) -> Option<Form> {
        match self {
            Self::Nodes(..) => None,
            Self::Size(form, _) | Self::Power(form, _) | Self::Negative(form) => Some(form),
        }
    }

    pub fn weight(self) -> u32 {
        match self {
            Self::Nodes(_, index) => index.weight(),
            Self::Size(_, choose) => choose,
            Self::Power(..) | Self::Negative(_) => 0,
        }
    }

    pub fn is_condition(self) -> bool {
        match self {
            Self::Nodes(_, index) => index.is_condition(),
            Self::Size(..) | Self::Power(..) => false,
            Self::Negative(_) => true,
        }
    }

    /// The factor on other slots, as a polynomial, since a form may collapse to a number.
    pub fn renamed(self, rename: impl Fn(Slot) -> Slot) -> Polynomial {
        match self {
            Self::Nodes(slot, index) => Monomial::from(Self::Nodes(rename(slot), index)).alone(),
            Self::Size(form, _) | Self::Power(form, _) | Self::Negative(form) => {
                self.on(form.renamed(rename))
            }
        }
    }
}

impl Monomial {
    pub fn one() -> Self {
        Self::default()
    }

    /// The condition that never holds, which is an upper bound of anything.
    pub fn infinite() -> Self {
        Factor::Negative(Form::number(-1).expect("-1 is small")).into()
    }

    pub fn base(&self) -> u32 {
        let base = |factor: &Factor| match *factor {
            Factor::Nodes(_, index) => index.base(),
            Factor::Power(_, power) => power.base(),
            Factor::Size(..) | Factor::Negative(_) => 1,
        };
        self.0.iter().map(base).fold(1, u32::saturating_mul)
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    pub fn factors(&self) -> &[Factor] {
        &self.0
    }

    pub fn alone(self) -> Polynomial {
        vec![(self, Rational::ONE)]
    }

    /// The product with a factor that shares nothing with those here.
    pub fn with(mut self, factor: Factor) -> Self {
        self.0.insert(self.0.partition_point(|other| *other < factor), factor);
        self
    }

    /// The chosen factors, and the others.
    pub fn partition(&self, chosen: impl Fn(Factor) -> bool) -> (Self, Self) {
        let (yes, no) = self.0.iter().copied().partition(|factor| chosen(*factor));
        (Self(yes), Self(no))
    }

    pub fn mentions(&self, slot: Slot) -> bool {
        self.0.iter().any(|factor| factor.mentions(|other| other == slot))
    }

    /// The monomial on other slots, under a renaming that keeps its slots apart.
    pub fn moved(&self, rename: impl Fn(Slot) -> Slot) -> Self {
        let moved = self.0.iter().map(|factor| match *factor {
            Factor::Nodes(slot, index) => Factor::Nodes(rename(slot), index),
            Factor::Size(form, choose) => Factor::Size(form.renamed(&rename), choose),
            Factor::Power(form, power) => Factor::Power(form.renamed(&rename), power),
            Factor::Negative(form) => Factor::Negative(form.renamed(&rename)),
        });
        moved.collect()
    }

    pub fn weight(&self) -> u32 {
        self.0.iter().map(|factor| factor.weight()).sum()
    }

    pub fn degree(&self) -> u32 {
        self.weight() + self.indices().map(|index| index.degree() - index.weight()).sum::<u32>()
    }

    pub fn indicators(&self) -> u32 {
        self.indices().map(Index::indicators).sum()
    }

    pub fn depth(&self) -> u32 {
        self.indices().map(Index::depth).max().unwrap_or(0)
    }

    /// Whether it is only ever 0 or infinite, so that all positive coefficients are worth the same.
    pub fn is_condition(&self) -> bool {
        self.0.iter().any(|factor| factor.is_condition())
    }

    /// Whether it counts, at any depth, one constructor of a chosen family and nothing in its fields.
    pub fn names_any(&self, chosen: &impl Fn(FamilyId) -> bool) -> bool {
        self.indices().any(|index| {
            index.nodes().iter().any(|node| match node.label {
                Label::Constructor(_) if node.inner.is_one() => chosen(index.family()),
                _ => node.inner.names_any(chosen),
            })
        })
    }

    pub fn indices(&self) -> impl Iterator<Item = Index> {
        self.0.iter().filter_map(|factor| match factor {
            Factor::Nodes(_, index) => Some(*index),
            Factor::Size(..) | Factor::Power(..) | Factor::Negative(_) => None,
        })
    }
}

impl From<Factor> for Monomial {
    fn from(factor: Factor) -> Self {
        Self(smallvec::smallvec![factor])
    }
}

/// The product of factors that share nothing.
impl FromIterator<Factor> for Monomial {
    fn from_iter<I: IntoIterator<Item = Factor>>(factors: I) -> Self {
        let mut factors: SmallVec<_> = factors.into_iter().collect();
        factors.sort_unstable();
        Self(factors)
    }
}
