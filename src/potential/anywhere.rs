//! Counting a family's nodes anywhere in a value, whatever holds them.
//!
//! A syntax tree may hold numbers under a hundred constructors, and each path to their digits is an
//! index of its own. No digit lies on two paths, so all of them together are at most the one index
//! `[anywhere]`, with the largest of their coefficients.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Algebra, Factor, Index, Label, Monomial, Node, Polynomial, Power, Slot};
use crate::ir::{Constructor, ConstructorId, ConstructorKind, DataTypes, FamilyId, Reach};

impl Algebra<'_> {
    /// A product of counts anywhere in `slot` that is at least the index. There is none for an index
    /// that measures integers or closures, or that counts nothing.
    pub fn flattened(&self, slot: Slot, index: Index) -> Option<Monomial> {
        let mut counted = Vec::new();
        self.counted(index, &mut counted)?;
        counted.sort_unstable();
        let factor = |same: &[FamilyId]| {
            let nodes = vec![Node::bare(Label::Anywhere); same.len()];
            Factor::Nodes(slot, Index::new(self.data, same[0], nodes))
        };
        (!counted.is_empty()).then(|| counted.chunk_by(|a, b| a == b).map(factor).collect())
    }

    /// Whether no two of the indices see one value through different declarations. Otherwise they
    /// might count the same node by different paths.
    pub fn agree_on_types(&self, indices: impl IntoIterator<Item = Index>) -> bool {
        let mut families = FxHashMap::default();
        let mut pending: Vec<_> = indices.into_iter().map(|index| (Vec::new(), index)).collect();
        while let Some((path, index)) = pending.pop() {
            for node in index.nodes() {
                for factor in node.inner.factors() {
                    if let Factor::Nodes(field, inner) = *factor {
                        pending.push(([&path[..], &[(node.label, field)]].concat(), inner));
                    }
                }
            }
            if *families.entry(path).or_insert(index.family()) != index.family() {
                return false;
            }
        }
        true
    }

    pub(super) fn shift_anywhere(&self, index: Index, constructor: ConstructorId) -> Polynomial {
        let fields = self.data.constructors[constructor].fields.iter();
        let reaches: Vec<_> = fields
            .map(|field| if field.mutable { &Reach::Nowhere } else { &Reach::Directly })
            .collect();
        let mut sum = self.over_fields(index.family(), index.nodes(), &reaches, 0);
        if counts_anywhere(self.data, index.family(), constructor) {
            sum.extend(self.over_fields(index.family(), &index.nodes()[1..], &reaches, 0));
        }
        sum
    }

    /// The counts anywhere in `slot` whose shift has this product of counts in its fields as a term.
    pub fn hoisted(&self, counts: &Monomial, slot: Slot) -> Monomial {
        let mut nodes = BTreeMap::<FamilyId, Vec<Node>>::new();
        let mut powers = BTreeMap::<FamilyId, Power>::new();
        for index in counts.indices() {
            match index.power() {
                Some(power) => {
                    let highest = powers.entry(index.family()).or_insert(power);
                    *highest = power.max(*highest);
                }
                None => nodes.entry(index.family()).or_default().extend_from_slice(index.nodes()),
            }
        }
        let factor = |(family, nodes)| Factor::Nodes(slot, Index::new(self.data, family, nodes));
        let powers = powers.into_iter().map(|(family, power)| self.power(slot, family, power));
        nodes.into_iter().map(factor).chain(powers).collect()
    }

    fn counted(&self, index: Index, families: &mut Vec<FamilyId>) -> Option<()> {
        let family = index.family();
        for node in index.nodes() {
            let before = families.len();
            for factor in node.inner.factors() {
                let Factor::Nodes(_, inner) = *factor else { return None };
                self.counted(inner, families)?;
            }
            // A node is counted itself, unless it only leads to nodes that are.
            if families.len() == before && self.data.families[family].recursive {
                let is_plain = !index.is_anywhere()
                    && index.power().is_none()
                    && index.height().is_none()
                    && !self.data.is_of_closures(family);
                families.push((is_plain && self.is_branch(node.label)).then_some(family)?);
            }
        }
        Some(())
    }
}

/// Whether [`Label::Anywhere`] counts the constructor. It goes by name, so that the count is the
/// same under every declaration of a type.
pub fn counts_anywhere(data: &DataTypes, family: FamilyId, id: ConstructorId) -> bool {
    let constructor = &data.constructors[id];
    let is_alike = |other: &Constructor| {
        other.fields.len() == constructor.fields.len()
            && match (other.kind, constructor.kind) {
                (ConstructorKind::Record, ConstructorKind::Record) => {
                    other.fields.iter().zip(&constructor.fields).all(|(a, b)| a.name == b.name)
                }
                _ => other.name == constructor.name,
            }
    };
    let members = data.families[family].constructors.iter().map(|&id| &data.constructors[id]);
    members.filter(|member| member.is_branch()).any(is_alike)
}
