//! The attributes that are meant for this tool.

use ocaml::FromValue;

use super::{FunctionType, Identifier, Span};

/// An attribute whose name starts with `raml` in any case, or with a near miss such as `rmal.`.
#[derive(FromValue)]
pub struct Attribute {
    /// As written: `raml.bound`.
    pub name: String,
    pub payload: Payload,
    /// From bracket to bracket.
    pub span: Span,
    pub target: Target,
    /// The type of what a `raml.assume` is on.
    pub function_type: Option<FunctionType>,
}

#[derive(FromValue)]
pub enum Payload {
    Empty,
    /// A string literal, and the span between its quotes. The span is longer than the text if the
    /// literal has escapes.
    Text(String, Span),
    Malformed(Span),
}

/// What an attribute is attached to.
#[derive(FromValue)]
pub enum Target {
    /// A `let`, which is local if it is inside an expression.
    Binding {
        variables: Vec<Identifier>,
        is_local: bool,
    },
    External(Identifier),
    /// A `val` or `external` in the unit's interface, or in a signature written out on one of its
    /// modules, with its path in the unit: `Make.insert`. It is the last value of that path.
    Val(String),
    /// A `match` or `function`, whose [`super::Cases::attributes`] point here.
    Match,
    Misplaced,
}
