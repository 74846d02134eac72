//! OCaml values: how to build them, and how to look inside.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use super::Stop;
use super::exception::Extension;
use super::heap::{Fields, Node, NodeKind, Text};
use crate::ir::{ConstructorId, ConstructorKind, DataTypes, FunctionId, Literal};

/// A value of the running program. A clone shares whatever is mutable.
///
/// The first five forms are one thing to OCaml, an *immediate*, and each can be used as any other.
/// They are kept apart for printing, as are `String` and `Bytes`.
#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Unit,
    Bool(bool),
    /// Always within 63 bits.
    Int(i64),
    Char(u8),
    /// A constructor with no arguments, and its tag or hash.
    Constant(ConstructorId, i32),
    Float(f64),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
    String(Rc<Text>),
    Bytes(Rc<Text>),
    Node(Rc<Node>),
    /// A value of a `let rec`. Once tied, it stands for its contents.
    Knot(Rc<OnceCell<Value>>),
    /// A channel, by its file descriptor.
    Channel(i64),
}

/// What a `match` sees of a value or of a constructor: its representation, not its declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Head {
    Immediate(i64),
    Block(u32),
    Hashed(i32),
    Extension(Extension),
    Other,
}

impl Value {
    /// An `int`, wrapped to 63 bits.
    #[inline]
    pub fn int(value: i64) -> Self {
        Self::Int(value << 1 >> 1)
    }

    pub fn string(text: impl Into<Vec<u8>>) -> Self {
        Self::String(Text::new(text.into()))
    }

    pub fn tuple(fields: impl IntoIterator<Item = Self>) -> Self {
        Node::value(NodeKind::Block { constructor: None, tag: 0 }, fields.into_iter().collect())
    }

    pub fn array(elements: Vec<Self>) -> Self {
        Node::value(NodeKind::Array, Fields::from_vec(elements))
    }

    /// `function` with its first parameters supplied.
    pub fn closure(function: FunctionId, supplied: impl IntoIterator<Item = Self>) -> Self {
        Node::value(NodeKind::Closure(function), supplied.into_iter().collect())
    }

    /// A tuple, record, variant or exception.
    pub fn construct(
        data: &DataTypes,
        constructor: ConstructorId,
        fields: impl IntoIterator<Item = Self>,
    ) -> Self {
        match Head::of(data, constructor) {
            Head::Immediate(tag) => Self::Constant(constructor, tag as i32),
            head => Node::value(head.node_kind(constructor), fields.into_iter().collect()),
        }
    }

    /// A list, unless the program has no lists.
    pub fn list(data: &DataTypes, elements: Vec<Self>) -> Option<Self> {
        let (empty, cons) = data.families.values().find_map(|family| {
            let name = |id: ConstructorId| data.constructors[id].name.as_str();
            match family.constructors[..] {
                [empty, cons] if (name(empty), name(cons)) == ("[]", "::") => Some((empty, cons)),
                _ => None,
            }
        })?;
        let prepend = |tail, head| Self::construct(data, cons, [head, tail]);
        Some(elements.into_iter().rev().fold(Self::construct(data, empty, []), prepend))
    }

    /// The integer that represents an `int`, `char`, `bool`, `unit` or constant constructor.
    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        match *self.resolved() {
            Self::Int(value) => Some(value),
            Self::Unit => Some(0),
            Self::Bool(value) => Some(value.into()),
            Self::Char(value) => Some(value.into()),
            Self::Constant(_, tag) => Some(tag.into()),
            _ => None,
        }
    }

    pub fn as_float(&self) -> Option<f64> {
        if let Self::Float(value) = self.resolved() { Some(*value) } else { None }
    }

    /// A copy of a string or a byte sequence.
    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        self.text().ok().map(|text| text.bytes().to_vec())
    }

    /// The constructor that built it. [`Value::tuple`] uses none.
    pub fn constructor(&self) -> Option<ConstructorId> {
        if let Self::Constant(constructor, _) = self.resolved() {
            return Some(*constructor);
        }
        match self.node().ok()?.kind() {
            NodeKind::Block { constructor, .. } => constructor,
            NodeKind::Hashed { constructor, .. }
            | NodeKind::Extension(Extension::Named(constructor)) => Some(constructor),
            NodeKind::Extension(Extension::Unnamed(_))
            | NodeKind::Array
            | NodeKind::Closure(_)
            | NodeKind::Lazy(_) => None,
        }
    }

    /// A constructor's fields, an array's elements, or the parameters that a closure holds.
    pub fn fields(&self) -> Vec<Self> {
        self.node().map(|node| node.fields().to_vec()).unwrap_or_default()
    }

    /// The length of an array, a string or a byte sequence; of an integer, its value or else 0.
    pub fn size(&self) -> u64 {
        match self.resolved() {
            Self::String(text) | Self::Bytes(text) => text.bytes().len() as u64,
            Self::Node(node) => node.fields().len() as u64,
            other => other.as_int().map_or(0, |value| value.max(0) as u64),
        }
    }

    /// The value itself, or what it is tied to.
    #[inline]
    pub fn resolved(&self) -> &Self {
        let mut value = self;
        while let Self::Knot(knot) = value
            && let Some(tied) = knot.get()
        {
            value = tied;
        }
        value
    }

    #[inline]
    pub(super) fn integer(&self) -> Result<i64, Stop> {
        if let Self::Int(value) = self {
            return Ok(*value);
        }
        self.as_int().ok_or_else(Stop::wrong_type)
    }

    #[inline]
    pub(super) fn float(&self) -> Result<f64, Stop> {
        self.as_float().ok_or_else(Stop::wrong_type)
    }

    /// An `int32`, `int64` or `nativeint`, extended by its sign.
    pub(super) fn boxed_integer(&self) -> Result<i64, Stop> {
        match *self.resolved() {
            Self::Int32(value) => Ok(value.into()),
            Self::Int64(value) | Self::Nativeint(value) => Ok(value),
            _ => Err(Stop::wrong_type()),
        }
    }

    #[inline]
    pub(super) fn text(&self) -> Result<&Rc<Text>, Stop> {
        match self.resolved() {
            Self::String(text) | Self::Bytes(text) => Ok(text),
            _ => Err(Stop::wrong_type()),
        }
    }

    #[inline]
    pub(super) fn node(&self) -> Result<&Rc<Node>, Stop> {
        if let Self::Node(node) = self.resolved() { Ok(node) } else { Err(Stop::wrong_type()) }
    }

    #[inline]
    pub(super) fn head(&self) -> Head {
        let Self::Node(node) = self.resolved() else {
            return self.as_int().map_or(Head::Other, Head::Immediate);
        };
        match node.kind() {
            NodeKind::Block { tag, .. } => Head::Block(tag),
            NodeKind::Array => Head::Block(0),
            NodeKind::Hashed { hash, .. } => Head::Hashed(hash),
            NodeKind::Extension(extension) => Head::Extension(extension),
            NodeKind::Closure(_) | NodeKind::Lazy(_) => Head::Other,
        }
    }
}

impl Head {
    pub fn of(data: &DataTypes, id: ConstructorId) -> Self {
        let constructor = &data.constructors[id];
        match (constructor.kind, constructor.fields.is_empty()) {
            (ConstructorKind::Tuple | ConstructorKind::Record, _) => Self::Block(0),
            (ConstructorKind::Variant { tag, .. }, true) => Self::Immediate(tag.into()),
            (ConstructorKind::Variant { tag, .. }, false) => Self::Block(tag),
            (ConstructorKind::PolymorphicVariant { hash }, true) => Self::Immediate(hash),
            (ConstructorKind::PolymorphicVariant { hash }, false) => Self::Hashed(hash as i32),
            (ConstructorKind::Extension(_) | ConstructorKind::Closure, _) => {
                Self::Extension(Extension::Named(id))
            }
        }
    }

    /// The node that `constructor`, whose head this is, builds when it is not an immediate.
    pub fn node_kind(self, constructor: ConstructorId) -> NodeKind {
        match self {
            Self::Block(tag) => NodeKind::Block { constructor: Some(constructor), tag },
            Self::Hashed(hash) => NodeKind::Hashed { constructor, hash },
            Self::Extension(extension) => NodeKind::Extension(extension),
            Self::Immediate(_) | Self::Other => unreachable!("{self:?} is not the head of a node"),
        }
    }
}

impl From<&Literal> for Value {
    fn from(literal: &Literal) -> Self {
        match literal {
            Literal::Unit => Self::Unit,
            Literal::Bool(value) => Self::Bool(*value),
            Literal::Int(value) => Self::int(*value),
            Literal::Char(value) => Self::Char(*value),
            Literal::Float(value) => Self::Float(*value),
            Literal::String(bytes) => Self::string(&**bytes),
            Literal::Int32(value) => Self::Int32(*value),
            Literal::Int64(value) => Self::Int64(*value),
            Literal::Nativeint(value) => Self::Nativeint(*value),
        }
    }
}

/// With no program at hand, constructors are shown by their tags.
impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        super::display::write(self, None, f)
    }
}
