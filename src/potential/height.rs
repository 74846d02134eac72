//! Potential on the height of a tree.
//!
//! The height of `Node (l, x, r)` is 1 + max(height l, height r), which is no polynomial on the fields.
//! So that maximum is a measure of the tree itself, [`Label::Below`], and the height of a child is at
//! most that. Two branches that go down different children then ask for the same thing.

use super::{Algebra, Factor, Index, Label, Monomial, Node, Polynomial, Slot};
use crate::ir::{ConstructorId, DataTypes, FamilyId, Reach};

/// Whether the family's values branch, and hold their children directly.
pub fn has_height(data: &DataTypes, family: FamilyId) -> bool {
    let branches = |&id: &ConstructorId| {
        data.constructors[id].fields.iter().filter(|field| field.reach == Reach::Directly).count()
            > 1
    };
    data.families[family].constructors.iter().any(branches)
        && !data.recurs_through_container(family)
        && !data.is_of_closures(family)
}

impl Algebra<'_> {
    /// The index of `choose` nodes with one label.
    pub fn choice_of(&self, slot: Slot, family: FamilyId, label: Label, choose: u32) -> Monomial {
        if choose == 0 {
            return Monomial::one();
        }
        let nodes = vec![Node::bare(label); choose as usize];
        Factor::Nodes(slot, Index::new(self.data, family, nodes)).into()
    }

    /// A height as the number of inner nodes, which is never less. Any other factor stays.
    pub fn by_count(&self, factor: Factor) -> Factor {
        let Some((slot, index)) = factor.height() else { return factor };
        let family = index.family();
        self.choice_of(slot, family, self.any_branch(family), index.weight()).factors()[0]
    }

    /// A height of a value with this constructor, in terms of what is below its root.
    pub fn below_root(&self, factor: Factor, constructor: ConstructorId) -> Option<Polynomial> {
        let (slot, index) = factor.height()?;
        let declared = &self.data.constructors[constructor];
        if declared.family != index.family() || index.height() == Some(Label::Below) {
            return Some(Monomial::from(factor).alone());
        }
        let below = |choose| self.choice_of(slot, index.family(), Label::Below, choose).alone();
        let choices = [index.weight(), index.weight() - 1].into_iter();
        Some(choices.filter(|_| declared.is_branch()).flat_map(below).collect())
    }
}
