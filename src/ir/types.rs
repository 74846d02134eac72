//! The types of listed functions' parameters, in enough detail to make values of them.

use super::{ConstructorId, FamilyId, ValueClass};

/// A type, with abbreviations expanded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Unit,
    Bool,
    Int,
    /// `Rnat.t`
    Natural,
    Char,
    Float,
    String,
    Bytes,
    Int32,
    Int64,
    Nativeint,
    Tuple(ConstructorId, Vec<Type>),
    Array(Box<Type>),
    Lazy(Box<Type>),
    Arrow(Box<Type>, Box<Type>),
    /// A position in [`super::Program::type_definitions`], and the type's arguments.
    Defined(usize, Vec<Type>),
    /// In a definition, one of those arguments.
    Parameter(usize),
    /// A type variable of the function.
    Variable,
    /// The name of a type whose values cannot be made from parts.
    Abstract(String),
}

/// A variant, record or polymorphic variant type.
#[derive(Clone, Debug)]
pub struct TypeDefinition {
    pub name: String,
    /// Each constructor, with the types of its fields.
    pub alternatives: Vec<(ConstructorId, Vec<Type>)>,
    /// Its family, if that is recursive.
    pub recursion: Option<FamilyId>,
}

impl Type {
    pub fn class(&self) -> ValueClass {
        match self {
            Self::Int | Self::Natural => ValueClass::Integer,
            Self::String | Self::Bytes => ValueClass::Text,
            Self::Array(_) => ValueClass::Array,
            _ => ValueClass::Other,
        }
    }

    /// A field's type, with `arguments` in the place of its definition's parameters.
    pub fn given(&self, arguments: &[Self]) -> Self {
        let one = |inner: &Self| Box::new(inner.given(arguments));
        let all = |parts: &[Self]| parts.iter().map(|it| it.given(arguments)).collect();
        match self {
            Self::Parameter(at) => arguments.get(*at).cloned().unwrap_or(Self::Variable),
            Self::Tuple(constructor, parts) => Self::Tuple(*constructor, all(parts)),
            Self::Defined(definition, own) => Self::Defined(*definition, all(own)),
            Self::Array(element) => Self::Array(one(element)),
            Self::Lazy(result) => Self::Lazy(one(result)),
            Self::Arrow(parameter, result) => Self::Arrow(one(parameter), one(result)),
            _ => self.clone(),
        }
    }
}
