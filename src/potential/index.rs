//! Indices: the names of the base polynomials on one data structure.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use internment::Intern;
use rustc_hash::FxBuildHasher;

use super::{Monomial, Power};
use crate::ir::{ConstructorId, DataTypes, FamilyId};

/// A non-empty sequence of [`Node`]s of one family.
///
/// List the nodes of a value in pre-order. The index is the sum, over each subsequence whose
/// constructors fit the labels, of the product of the `inner` polynomials on those nodes' fields.
/// On a list, `[::]` is the length, `[::, ::]` is the number of pairs, and `[::(0: [::])]` is the
/// total length of the elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Index(Intern<Contents>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node {
    pub label: Label,
    /// Its slots are the positions of the constructor's fields.
    pub inner: Monomial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Label {
    Constructor(ConstructorId),
    /// Any constructor that has the family below it. Its `inner` is always 1.
    AnyBranch,
    /// The same, but anywhere in the value, through the immutable fields of every type. An index has
    /// only such labels, or none.
    Anywhere,
    /// A power of the number of inner nodes. It is the only node of its index. Where the family recurs
    /// through a container, they are counted anywhere in the value.
    Power(Power),
    /// A branch on one longest path from the root, so that k of these are C(height, k). An index has
    /// only such labels, or none.
    Height,
    /// The same without the root: the height of the tallest child.
    Below,
    /// Marks, in a pattern only, where a constructor was erased.
    Erased,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Contents {
    /// Hashing and ordering use this and never an address, which would vary between runs.
    fingerprint: u64,
    family: FamilyId,
    nodes: Vec<Node>,
    weight: u32,
    degree: u32,
    base: u32,
    indicators: u32,
    depth: u32,
    is_condition: bool,
    is_anywhere: bool,
}

impl Index {
    pub fn new(data: &DataTypes, family: FamilyId, nodes: Vec<Node>) -> Self {
        let recursive = data.families[family].recursive;
        let inners = || nodes.iter().map(|node| &node.inner);
        let power = nodes[0].label.power();
        let counts = u32::from(recursive && power.is_none());
        let bare = if recursive { 0 } else { inners().filter(|inner| inner.is_one()).count() };
        Self(Intern::new(Contents {
            fingerprint: FxBuildHasher.hash_one((family, &nodes)),
            family,
            weight: inners().map(|inner| inner.weight().max(counts)).sum(),
            degree: inners().map(|inner| inner.degree() + counts).sum(),
            base: inners()
                .map(Monomial::base)
                .chain(power.map(Power::base))
                .fold(1, u32::saturating_mul),
            indicators: inners().map(Monomial::indicators).sum::<u32>() + bare as u32,
            depth: 1 + inners().map(Monomial::depth).max().unwrap_or(0),
            is_condition: inners().any(Monomial::is_condition),
            is_anywhere: nodes[0].label == Label::Anywhere
                || power.is_some() && data.recurs_through_container(family),
            nodes,
        }))
    }

    pub fn family(self) -> FamilyId {
        self.0.family
    }

    pub fn nodes(self) -> &'static [Node] {
        &self.0.as_ref().nodes
    }

    /// The degree in the total size of the value. The sum of the lengths of a list of lists has
    /// weight 1, though it is printed as a product.
    pub fn weight(self) -> u32 {
        self.0.weight
    }

    /// The degree in the number of nodes at each level.
    pub fn degree(self) -> u32 {
        self.0.degree
    }

    /// How many of its parts only ask which constructor a non-recursive value has.
    pub fn indicators(self) -> u32 {
        self.0.indicators
    }

    /// It grows as this to the power of the size, so 1 is polynomial.
    pub fn base(self) -> u32 {
        self.0.base
    }

    pub fn power(self) -> Option<Power> {
        self.nodes()[0].label.power()
    }

    /// Two indices of one sort have a product that is a sum of indices.
    pub(super) fn sort(self) -> (FamilyId, bool, bool, Option<Label>) {
        (self.family(), self.is_anywhere(), self.power().is_some(), self.height())
    }

    /// Its label, if it measures a height.
    pub fn height(self) -> Option<Label> {
        Some(self.nodes()[0].label).filter(|label| matches!(label, Label::Height | Label::Below))
    }

    pub fn is_anywhere(self) -> bool {
        self.0.is_anywhere
    }

    pub fn depth(self) -> u32 {
        self.0.depth
    }

    pub fn is_condition(self) -> bool {
        self.0.is_condition
    }
}

impl Label {
    pub fn power(self) -> Option<Power> {
        if let Self::Power(power) = self { Some(power) } else { None }
    }
}

impl Node {
    pub fn bare(label: Label) -> Self {
        Self { label, inner: Monomial::one() }
    }
}

impl Hash for Index {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.fingerprint);
    }
}

impl Ord for Index {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        let key = |index: &Self| (index.0.fingerprint, index.family(), index.nodes());
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Index {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
