//! The additive shift: an index on a constructed value, as a polynomial on its fields.
//!
//! A tuple of nodes either starts at the root or lies wholly below it, and what lies below is cut
//! into one piece for each field. For `Node (x, l, r)`:
//!
//! ```text
//! [Node, Node] = l:[Node] + r:[Node] + l:[Node, Node] + l:[Node] * r:[Node] + r:[Node, Node]
//! ```
//!
//! A field that holds the family inside a container cuts its piece again, among the container's
//! nodes. That gives rose trees and mutually recursive types the same rule.

use std::rc::Rc;

use super::{Algebra, Factor, Index, Label, Monomial, Node, Polynomial, Slot, remember};
use crate::ir::{ConstructorId, ConstructorKind, FamilyId, Reach};

/// Where a monomial on a constructor's fields can come from.
pub struct Origin {
    /// What it asks of the root node itself.
    pub inner: Monomial,
    /// The nodes that it asks for below the root.
    pub below: Vec<Node>,
}

impl Algebra<'_> {
    /// The index on a value built with `constructor`, over the positions of the fields. `None` when
    /// the index sees the value through another declaration, and so nothing is known of it.
    pub fn shift(&self, index: Index, constructor: ConstructorId) -> Option<Rc<Polynomial>> {
        let declared = &self.data.constructors[constructor];
        let family = index.family();
        if index.is_anywhere() {
            return Some(remember(&self.shifts, (index, constructor), || match index.power() {
                Some(power) => self.shift_power_anywhere(power, family, constructor),
                None => self.shift_anywhere(index, constructor),
            }));
        }
        if declared.family != family {
            return (declared.kind == ConstructorKind::Closure).then(Rc::default);
        }
        Some(remember(&self.shifts, (index, constructor), || {
            if let Some(power) = index.power() {
                return self.shift_power(power, constructor);
            }
            let reaches: Vec<_> = declared.fields.iter().map(|field| &field.reach).collect();
            let mut sum = self.over_fields(family, index.nodes(), &reaches, 0);
            let (first, rest) = index.nodes().split_first().expect("an index has a node");
            if self.common_label(first.label, Label::Constructor(constructor)).is_some() {
                let below = self.over_fields(family, rest, &reaches, 0);
                sum.extend(self.multiply_sums(&first.inner.clone().alone(), &below));
            }
            sum
        }))
    }

    /// The shift of a factor, on the slots that hold the fields. A height is taken as a count.
    pub fn on_fields(
        &self,
        factor: Factor,
        constructor: ConstructorId,
        fields: &[Slot],
    ) -> Option<Polynomial> {
        let Factor::Nodes(_, index) = self.by_count(factor) else { return None };
        let mut sum = Vec::new();
        for (monomial, count) in self.shift(index, constructor)?.iter() {
            let renamed = self.rename(monomial, |field| fields[field.0 as usize]);
            sum.extend(renamed.into_iter().map(|(monomial, scale)| (monomial, &scale * count)));
        }
        Some(sum)
    }

    /// The factor on a value that is known to have this constructor, and is still at hand. It stays as
    /// it is if it sees the value through another declaration.
    pub fn unfolded(
        &self,
        factor: Factor,
        constructor: ConstructorId,
        fields: &[Slot],
    ) -> Polynomial {
        let unfolded = self
            .below_root(factor, constructor)
            .or_else(|| self.on_fields(factor, constructor, fields));
        unfolded.unwrap_or_else(|| Monomial::from(factor).alone())
    }

    /// The converse of [`Self::shift`]: the parts of the least index whose shift has `fields` as a term.
    pub fn origin(&self, fields: &Monomial, constructor: ConstructorId) -> Origin {
        let declared = &self.data.constructors[constructor];
        let mut below = Vec::new();
        let reach = |slot: Slot| &declared.fields[slot.0 as usize].reach;
        let inner = self.gather(declared.family, fields, &reach, &mut below);
        Origin { inner, below }
    }

    /// Every way to cut `nodes` among the fields from position `from` on.
    pub(super) fn over_fields(
        &self,
        family: FamilyId,
        nodes: &[Node],
        reaches: &[&Reach],
        from: usize,
    ) -> Polynomial {
        if nodes.is_empty() {
            return Monomial::one().alone();
        }
        let mut sum = Vec::new();
        for (position, reach) in reaches.iter().enumerate().skip(from) {
            for taken in 1..=nodes.len() {
                for index in self.inside(family, &nodes[..taken], reach) {
                    let factor = Factor::Nodes(Slot(position as u32), index);
                    let later = self.over_fields(family, &nodes[taken..], reaches, position + 1);
                    sum.extend(later.into_iter().map(|(rest, count)| (rest.with(factor), count)));
                }
            }
        }
        sum
    }

    /// The indices on a field whose sum counts the tuples `nodes` in it.
    fn inside(&self, family: FamilyId, nodes: &[Node], reach: &Reach) -> Vec<Index> {
        match reach {
            Reach::Nowhere => Vec::new(),
            Reach::Directly => vec![Index::new(self.data, family, nodes.to_vec())],
            Reach::Through(holders) => {
                let Some((first, _)) = holders.first() else { return Vec::new() };
                let container = self.data.constructors[*first].family;
                let sequences = self.among_holders(family, nodes, container, holders);
                sequences.into_iter().map(|nodes| Index::new(self.data, container, nodes)).collect()
            }
        }
    }

    fn among_holders(
        &self,
        family: FamilyId,
        nodes: &[Node],
        container: FamilyId,
        holders: &[(ConstructorId, Vec<Reach>)],
    ) -> Vec<Vec<Node>> {
        if nodes.is_empty() {
            return vec![Vec::new()];
        }
        let fewest = if self.data.families[container].recursive { 1 } else { nodes.len() };
        let mut sequences = Vec::new();
        for taken in fewest..=nodes.len() {
            let later = self.among_holders(family, &nodes[taken..], container, holders);
            for (holder, reaches) in holders {
                let reaches: Vec<_> = reaches.iter().collect();
                for (inner, _) in self.over_fields(family, &nodes[..taken], &reaches, 0) {
                    let first = [Node { label: Label::Constructor(*holder), inner }];
                    sequences.extend(later.iter().map(|rest| [&first[..], rest].concat()));
                }
            }
        }
        sequences
    }

    /// Moves the family's nodes out of `fields`, in order, and gives what is left.
    fn gather<'r>(
        &self,
        family: FamilyId,
        fields: &Monomial,
        reach: &dyn Fn(Slot) -> &'r Reach,
        below: &mut Vec<Node>,
    ) -> Monomial {
        let left = fields.factors().iter().filter_map(|&factor| {
            let Factor::Nodes(slot, index) = factor else { return Some(factor) };
            match reach(slot) {
                Reach::Directly if index.family() == family => {
                    below.extend_from_slice(index.nodes());
                    None
                }
                Reach::Nowhere | Reach::Directly => Some(factor),
                Reach::Through(holders) => {
                    let nodes = index.nodes().iter();
                    let left: Vec<_> =
                        nodes.filter_map(|n| self.gather_held(family, n, holders, below)).collect();
                    (!left.is_empty())
                        .then(|| Factor::Nodes(slot, Index::new(self.data, index.family(), left)))
                }
            }
        });
        left.collect()
    }

    fn gather_held(
        &self,
        family: FamilyId,
        node: &Node,
        holders: &[(ConstructorId, Vec<Reach>)],
        below: &mut Vec<Node>,
    ) -> Option<Node> {
        let holder = holders.iter().find(|(id, _)| node.label == Label::Constructor(*id));
        let Some((_, reaches)) = holder.filter(|_| !node.inner.is_one()) else {
            return Some(node.clone());
        };
        let inner = self.gather(family, &node.inner, &|slot| &reaches[slot.0 as usize], below);
        (!inner.is_one()).then_some(Node { label: node.label, inner })
    }
}
