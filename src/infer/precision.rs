//! How much one typing may keep track of.

use crate::cost::Direction;
use crate::ir::FamilyId;
use crate::potential::{Algebra, Monomial};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Precision {
    pub level: Level,
    /// The degree of the recursion or loop that this typing is for, if it is for one.
    pub recursion: Option<u32>,
    /// Whether a match may raise a demand, up to that degree.
    pub raises: bool,
    /// Whether a recursion also raises demands for its caller's, which goes on with its result.
    pub feeds: bool,
    /// Counts all nodes alike and makes up no mixed terms, to stay within the budget.
    pub coarse: bool,
    pub mode: Mode,
    /// Whether a match on a tree raises a demand by its height, and not by its nodes.
    pub by_height: bool,
}

/// What a typing and those of its callees are to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    #[default]
    Upper,
    /// An upper bound in which walks down one path are paid for by heights.
    Heights,
    Lower,
    Exact,
}

impl Mode {
    pub fn direction(self) -> Direction {
        match self {
            Self::Upper | Self::Heights => Direction::Upper,
            Self::Lower => Direction::Lower,
            Self::Exact => Direction::Exact,
        }
    }

    /// Whether potential must be accounted for, and cannot just be dropped.
    pub fn is_two_sided(self) -> bool {
        self.direction() != Direction::Upper
    }
}

impl From<Direction> for Mode {
    fn from(direction: Direction) -> Self {
        match direction {
            Direction::Upper => Self::Upper,
            Direction::Lower => Self::Lower,
            Direction::Exact => Self::Exact,
        }
    }
}

/// The highest weight and the highest base of a monomial.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Level {
    pub degree: u32,
    pub base: u32,
}

impl Level {
    pub fn allows(self, monomial: &Monomial) -> bool {
        monomial.weight() <= self.degree && monomial.base() <= self.base
    }

    /// What is left for another factor of a product.
    pub fn beside(self, monomial: &Monomial) -> Self {
        Self {
            degree: self.degree.saturating_sub(monomial.weight()),
            base: (self.base / monomial.base()).max(1),
        }
    }

    pub fn max(self, other: Self) -> Self {
        Self { degree: self.degree.max(other.degree), base: self.base.max(other.base) }
    }

    /// From this level up to `highest`, the slowest-growing first. An exponential is tried only with
    /// a polynomial factor of low degree.
    pub fn up_to(self, highest: Self) -> Vec<Self> {
        let degrees = |base: u32| match base {
            1 => self.degree..=highest.degree,
            _ if base == self.base.max(2) => self.degree..=highest.degree.min(2).max(self.degree),
            _ => self.degree..=self.degree,
        };
        (self.base..=highest.base)
            .flat_map(|base| degrees(base).map(move |degree| Self { degree, base }))
            .collect()
    }
}

impl Precision {
    /// Whether the family's constructors are counted as one. Its indices would otherwise number
    /// `branches ^ degree`.
    pub fn merges(self, algebra: &Algebra, family: FamilyId) -> bool {
        if !algebra.data.families[family].recursive {
            return self.coarse;
        }
        let most = match self.recursion {
            _ if self.coarse || self.level.base > 1 => 1,
            None | Some(0 | 1) => 24,
            Some(2) => 4,
            Some(_) => 1,
        };
        algebra.branches(family) > most
    }
}
