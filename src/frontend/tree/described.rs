//! Types in enough detail to make values of them.

use ocaml::FromValue;

use super::Constructor;

#[derive(FromValue)]
pub struct FunctionType {
    /// One for each of [`super::Variable::arrows`]. An optional parameter is an `option`.
    pub parameters: Vec<Type>,
    pub result: Type,
}

/// A type, with abbreviations expanded.
#[derive(FromValue)]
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
    Tuple(Vec<Type>),
    /// An `array` or an `Rarray.t`.
    Array(Box<Type>),
    Lazy(Box<Type>),
    Arrow(Box<Type>, Box<Type>),
    /// A position in [`super::CompilationUnit::type_definitions`], and the type's arguments.
    Defined(usize, Vec<Type>),
    /// In a definition, one of those arguments.
    Parameter(usize),
    /// A type variable, numbered within its function.
    Variable(usize),
    /// The name of a type whose values cannot be made from parts: one that is abstract, private or
    /// extensible, a GADT, or an object.
    Abstract(String),
}

/// A variant, record or polymorphic variant type.
#[derive(FromValue)]
pub struct TypeDefinition {
    pub name: String,
    /// A record has one.
    pub alternatives: Vec<Alternative>,
}

#[derive(FromValue)]
pub struct Alternative {
    pub constructor: Constructor,
    pub fields: Vec<Type>,
}
