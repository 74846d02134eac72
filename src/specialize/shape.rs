//! Shapes: which functions a value can be or hold, and where.
//!
//! A shape lists constructors, closures among them, only on the way to a known function, so all
//! first-order data has one shape. A field may point back at the shape that it is in. That is how a
//! list of closures, or a continuation that captures a continuation, stays finite.

use std::collections::{BTreeMap, BTreeSet};

use la_arena::{Arena, Idx};
use rustc_hash::FxHashMap;

use crate::ir::{ConstructorId, ConstructorKind, DataTypes, FunctionId, Reach, VarId};

pub type ShapeId = Idx<Shape>;

/// Where a `ref` whose contents are followed is made.
pub type Site = (FunctionId, VarId);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    /// What else the value, or any part of it, may be.
    pub strangers: Strangers,
    pub cells: BTreeSet<Site>,
    pub constructors: BTreeMap<ConstructorId, Vec<Part>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Shape(ShapeId),
    Itself,
}

/// A set of the kinds of value that the program did not build in plain view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Strangers(u8);

impl Strangers {
    pub const FUNCTION_ARGUMENT: Self = Self(1);
    pub const HELD_FUNCTION: Self = Self(2);
    pub const FUNCTOR_ARGUMENT: Self = Self(4);
    /// Anything at all.
    pub const UNKNOWN: Self = Self(8);
    /// A `ref` whose contents are not followed.
    pub const CELL: Self = Self(16);

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn has_function(self) -> bool {
        self.0 & !Self::CELL.0 != 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Shapes, each stored once.
#[derive(Default)]
pub struct Shapes {
    arena: Arena<Shape>,
    ids: FxHashMap<Shape, ShapeId>,
    /// The depth of each, and its number of constructors when it is unfolded into a tree.
    extents: Vec<(u32, u32)>,
    joins: FxHashMap<(ShapeId, ShapeId), ShapeId>,
    known_parts: FxHashMap<ShapeId, ShapeId>,
    folds: FxHashMap<ShapeId, ShapeId>,
    holds: FxHashMap<(ShapeId, ConstructorId), bool>,
}

impl std::ops::Index<ShapeId> for Shapes {
    type Output = Shape;
    fn index(&self, id: ShapeId) -> &Shape {
        &self.arena[id]
    }
}

impl Shapes {
    pub fn intern(&mut self, shape: Shape) -> ShapeId {
        if let Some(&id) = self.ids.get(&shape) {
            return id;
        }
        let below = shape.parts().map(|part| self.depth(part)).max().unwrap_or(0);
        let size = shape
            .parts()
            .map(|part| self.size(part))
            .fold(shape.constructors.len() as u32, u32::saturating_add);
        self.extents.push((below + u32::from(!shape.is_plain()), size));
        let id = self.arena.alloc(shape.clone());
        self.ids.insert(shape, id);
        id
    }

    pub fn of(&mut self, strangers: Strangers) -> ShapeId {
        self.intern(Shape { strangers, ..Shape::default() })
    }

    /// The shape of a value that holds no function.
    pub fn inert(&mut self) -> ShapeId {
        self.of(Strangers::default())
    }

    pub fn depth(&self, id: ShapeId) -> u32 {
        self.extents[u32::from(id.into_raw()) as usize].0
    }

    pub fn size(&self, id: ShapeId) -> u32 {
        self.extents[u32::from(id.into_raw()) as usize].1
    }

    pub fn construct(
        &mut self,
        data: &DataTypes,
        id: ConstructorId,
        fields: &[ShapeId],
    ) -> ShapeId {
        let constructor = &data.constructors[id];
        let is_closure = constructor.kind == ConstructorKind::Closure;
        if !is_closure && fields.iter().all(|&field| self[field].is_plain()) {
            let strangers = fields.iter().map(|&field| self[field].strangers);
            return self.of(strangers.fold(Strangers::default(), Strangers::union));
        }
        let mut below = Vec::new();
        let parts = fields.iter().zip(&constructor.fields).map(|(&shape, field)| {
            if field.reach == Reach::Directly {
                below.push(shape);
                Part::Itself
            } else {
                Part::Shape(shape)
            }
        });
        let shape = Shape { constructors: [(id, parts.collect())].into(), ..Shape::default() };
        self.absorb(shape, below)
    }

    /// The shape of a field, given that the value was built with `id`.
    pub fn field(
        &mut self,
        data: &DataTypes,
        of: ShapeId,
        id: ConstructorId,
        at: usize,
    ) -> ShapeId {
        let parts = self[of].constructors.iter().filter(|(other, _)| may_be(data, **other, id));
        let parts: Vec<_> = parts.map(|(_, parts)| parts[at].within(of)).collect();
        let strangers = self.of(self[of].strangers);
        parts.into_iter().fold(strangers, |all, part| self.join(all, part))
    }

    pub fn join(&mut self, left: ShapeId, right: ShapeId) -> ShapeId {
        if left == right {
            return left;
        }
        if let Some(&known) = self.joins.get(&(left, right)) {
            return known;
        }
        let joined = self.absorb(self[left].clone(), vec![right]);
        self.joins.insert((left, right), joined);
        joined
    }

    /// A shape that covers this one, and has no closure nested inside one of its own kind. There are
    /// finitely many such, so a recursion that folds its shapes comes to an end.
    pub fn fold(&mut self, data: &DataTypes, id: ShapeId) -> ShapeId {
        if self.depth(id) <= 1 {
            return id;
        }
        if let Some(&known) = self.folds.get(&id) {
            return known;
        }
        let mut shape = self[id].clone();
        let nesting: Vec<_> =
            shape.constructors.keys().copied().filter(|&c| nests(data, c)).collect();
        let mut below = Vec::new();
        for part in shape.constructors.values_mut().flatten() {
            let Part::Shape(inner) = *part else { continue };
            if nesting.iter().any(|&constructor| self.holds(inner, constructor)) {
                below.push(inner);
                *part = Part::Itself;
            } else {
                *part = Part::Shape(self.fold(data, inner));
            }
        }
        let next = self.absorb(shape, below);
        let folded = if next == id { id } else { self.fold(data, next) };
        self.folds.insert(id, folded);
        folded
    }

    /// Whether `outer` has, inside it, a closure of a kind that `inner` can be.
    pub fn wraps(&mut self, data: &DataTypes, outer: ShapeId, inner: ShapeId) -> bool {
        let kinds = self[inner].constructors.keys().copied().filter(|&id| nests(data, id));
        let pairs: Vec<_> = itertools::iproduct!(self[outer].parts(), kinds).collect();
        outer != inner && pairs.into_iter().any(|(part, kind)| self.holds(part, kind))
    }

    /// The shape with only its known closures and cells.
    pub fn without_strangers(&mut self, id: ShapeId) -> ShapeId {
        if let Some(&known) = self.known_parts.get(&id) {
            return known;
        }
        let mut shape = Shape { strangers: Strangers::default(), ..self[id].clone() };
        for part in shape.constructors.values_mut().flatten() {
            if let Part::Shape(inner) = part {
                *inner = self.without_strangers(*inner);
            }
        }
        let known = self.intern(shape);
        self.known_parts.insert(id, known);
        known
    }

    /// The followed cells anywhere in a value.
    pub fn cells(&self, id: ShapeId) -> BTreeSet<Site> {
        let (mut cells, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![id]);
        while let Some(id) = pending.pop() {
            if !self[id].is_plain() && seen.insert(id) {
                cells.extend(&self[id].cells);
                pending.extend(self[id].parts());
            }
        }
        cells
    }

    fn holds(&mut self, id: ShapeId, constructor: ConstructorId) -> bool {
        if self[id].is_plain() || self[id].constructors.contains_key(&constructor) {
            return !self[id].is_plain();
        }
        if let Some(&known) = self.holds.get(&(id, constructor)) {
            return known;
        }
        let parts: Vec<_> = self[id].parts().collect();
        let holds = parts.into_iter().any(|part| self.holds(part, constructor));
        self.holds.insert((id, constructor), holds);
        holds
    }

    /// Widens `shape` to cover each of `pending`.
    fn absorb(&mut self, mut shape: Shape, mut pending: Vec<ShapeId>) -> ShapeId {
        let mut seen = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            let other = self[id].clone();
            shape.strangers = shape.strangers.union(other.strangers);
            shape.cells.extend(other.cells);
            for (constructor, theirs) in other.constructors {
                let ours = shape.constructors.entry(constructor).or_insert_with(|| theirs.clone());
                for (ours, theirs) in ours.iter_mut().zip(theirs) {
                    *ours = match (*ours, theirs) {
                        (Part::Shape(a), Part::Shape(b)) => Part::Shape(self.join(a, b)),
                        (Part::Shape(inner), Part::Itself) | (Part::Itself, Part::Shape(inner)) => {
                            pending.push(inner);
                            Part::Itself
                        }
                        (Part::Itself, Part::Itself) => Part::Itself,
                    };
                }
            }
        }
        self.intern(shape)
    }
}

impl Shape {
    /// Whether it holds nothing that is followed.
    pub fn is_plain(&self) -> bool {
        self.cells.is_empty() && self.constructors.is_empty()
    }

    fn parts(&self) -> impl Iterator<Item = ShapeId> {
        self.constructors.values().flatten().filter_map(|part| match part {
            Part::Shape(id) => Some(*id),
            Part::Itself => None,
        })
    }
}

impl Part {
    pub fn within(self, whole: ShapeId) -> ShapeId {
        match self {
            Self::Shape(id) => id,
            Self::Itself => whole,
        }
    }
}

/// Whether values of one type can nest the constructor to any depth, other than directly.
fn nests(data: &DataTypes, id: ConstructorId) -> bool {
    let constructor = &data.constructors[id];
    constructor.kind == ConstructorKind::Closure
        || constructor.fields.iter().any(|field| matches!(field.reach, Reach::Through(_)))
}

/// Whether a value built with one constructor can match the other, under another declaration.
fn may_be(data: &DataTypes, built: ConstructorId, matched: ConstructorId) -> bool {
    let (a, b) = (&data.constructors[built], &data.constructors[matched]);
    built == matched
        || a.family != b.family
            && a.fields.len() == b.fields.len()
            && std::mem::discriminant(&a.kind) == std::mem::discriminant(&b.kind)
            && match a.kind {
                ConstructorKind::Variant { .. } | ConstructorKind::PolymorphicVariant { .. } => {
                    a.name == b.name
                }
                ConstructorKind::Record => {
                    a.fields.iter().zip(&b.fields).all(|(a, b)| a.name == b.name)
                }
                ConstructorKind::Tuple | ConstructorKind::Extension(_) => true,
                ConstructorKind::Closure => false,
            }
}
