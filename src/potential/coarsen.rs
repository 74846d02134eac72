//! Forgetting which constructor a node has.
//!
//! `3 [A] + 5 [B]` is at most `5 [any]`, and not 8, because no node is both. Monomials that differ
//! only in erased constructors have one *pattern*, and they exclude one another in this way.

use super::{Algebra, Factor, Index, Label, Monomial, Node};
use crate::ir::FamilyId;

impl Algebra<'_> {
    /// Erases the constructor of each node of the chosen families that asks nothing of its fields.
    pub fn pattern(&self, monomial: &Monomial, chosen: &impl Fn(FamilyId) -> bool) -> Monomial {
        self.map_nodes(monomial, &|family, node| {
            let erasable = !self.data.families[family].recursive || self.is_branch(node.label);
            let named = matches!(node.label, Label::Constructor(_));
            let is_choice = !self.data.families[family].recursive || self.branches(family) > 1;
            let erase = named && is_choice && erasable && node.inner.is_one() && chosen(family);
            Some(if erase { Node::bare(Label::Erased) } else { node })
        })
    }

    /// A monomial that is at least the sum of all those with this pattern.
    pub fn cover(&self, pattern: &Monomial) -> Monomial {
        self.map_nodes(pattern, &|family, node| match node.label {
            Label::Erased if self.data.families[family].recursive => {
                Some(Node::bare(Label::AnyBranch))
            }
            Label::Erased => None,
            _ => Some(node),
        })
    }

    /// Forgets how the nodes with different labels are interleaved. The orders exclude one another.
    pub fn unordered(&self, monomial: &Monomial) -> Monomial {
        let factors = monomial.factors().iter().map(|&factor| {
            let Factor::Nodes(slot, index) = factor else { return factor };
            let inside =
                |node: &Node| Node { label: node.label, inner: self.unordered(&node.inner) };
            let mut nodes: Vec<_> = index.nodes().iter().map(inside).collect();
            nodes.sort_by_key(|node| node.label);
            Factor::Nodes(slot, Index::new(self.data, index.family(), nodes))
        });
        factors.collect()
    }

    /// Rewrites every node, innermost first. An index that loses its nodes is 1.
    fn map_nodes(
        &self,
        monomial: &Monomial,
        rewrite: &impl Fn(FamilyId, Node) -> Option<Node>,
    ) -> Monomial {
        let factors = monomial.factors().iter().filter_map(|&factor| {
            let Factor::Nodes(slot, index) = factor else { return Some(factor) };
            let nodes = index.nodes().iter().filter_map(|node| {
                let inner = self.map_nodes(&node.inner, rewrite);
                rewrite(index.family(), Node { label: node.label, inner })
            });
            let nodes: Vec<_> = nodes.collect();
            if nodes == index.nodes() {
                return Some(factor);
            }
            (!nodes.is_empty())
                .then(|| Factor::Nodes(slot, Index::new(self.data, index.family(), nodes)))
        });
        factors.collect()
    }
}
