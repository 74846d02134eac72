//! The algebra of potential. It knows constructors, and nothing of expressions.
//!
//! Potential is a non-negative combination of [`Monomial`]s, each a product of base polynomials on
//! the values in some [`Slot`]s. An [`Index`] counts tuples of nodes in a data structure, as in
//! Hoffmann, Das and Weng, "Towards Automatic Resource Bound Analysis for OCaml", §5. A [`Form`]
//! measures integers and lengths.
//!
//! An index names constructors and never a type, so one index serves a polymorphic function at
//! every type.

mod anywhere;
mod coarsen;
mod form;
mod height;
mod index;
mod monomial;
mod power;
mod product;
mod shift;
mod sizes;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::rc::Rc;

pub use anywhere::counts_anywhere;
pub use form::Form;
pub use height::has_height;
pub use index::{Index, Label, Node};
use itertools::Itertools;
pub use monomial::{Factor, Monomial, Polynomial, Slot};
pub use power::Power;
use rustc_hash::FxHashMap;
pub use shift::Origin;
pub use sizes::binomial;

use crate::ir::{ConstructorId, DataTypes, FamilyId, Reach};
use crate::rational::Rational;

/// The operations on indices, with their results remembered. Each thread has its own.
pub struct Algebra<'a> {
    pub data: &'a DataTypes,
    shifts: Memo<(Index, ConstructorId), Polynomial>,
    products: Memo<(Index, Index), Vec<(Index, i64)>>,
    power_products: Memo<(Power, Power), Vec<(Power, Rational)>>,
    branches: Memo<FamilyId, usize>,
}

type Memo<K, V> = RefCell<FxHashMap<K, Rc<V>>>;

impl<'a> Algebra<'a> {
    pub fn new(data: &'a DataTypes) -> Self {
        Self {
            data,
            shifts: Memo::default(),
            products: Memo::default(),
            power_products: Memo::default(),
            branches: Memo::default(),
        }
    }

    /// How many of the family's constructors have the family below them.
    pub fn branches(&self, family: FamilyId) -> usize {
        *remember(&self.branches, family, || {
            let constructors = self.data.families[family].constructors.iter();
            constructors.filter(|&&id| self.data.constructors[id].is_branch()).count()
        })
    }

    /// The label of all the family's inner nodes: their constructor, if there is only one.
    pub fn any_branch(&self, family: FamilyId) -> Label {
        let constructors = self.data.families[family].constructors.iter();
        let branches = constructors.filter(|&&id| self.data.constructors[id].is_branch());
        branches.exactly_one().map_or(Label::AnyBranch, |&id| Label::Constructor(id))
    }

    /// Whether the family's values are chains, as lists are, and so have exactly one leaf.
    pub fn is_chain(&self, family: FamilyId) -> bool {
        self.data.families[family].constructors.iter().all(|&id| {
            let reaches = self.data.constructors[id].fields.iter().map(|field| &field.reach);
            let mut below = reaches.filter(|reach| **reach != Reach::Nowhere);
            matches!((below.next(), below.next()), (None | Some(Reach::Directly), None))
        })
    }
}

fn remember<K: std::hash::Hash + Eq, V>(
    memo: &Memo<K, V>,
    key: K,
    compute: impl FnOnce() -> V,
) -> Rc<V> {
    if let Some(known) = memo.borrow().get(&key) {
        return Rc::clone(known);
    }
    let value = Rc::new(compute());
    memo.borrow_mut().insert(key, Rc::clone(&value));
    value
}
