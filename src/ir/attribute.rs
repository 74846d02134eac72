//! The attributes that a listed unit addresses to this tool.

use super::Span;

#[derive(Clone, Debug)]
pub struct Attribute {
    /// As written, and perhaps misspelt: `raml.bound`.
    pub name: String,
    pub payload: Payload,
    pub span: Span,
    pub target: Target,
}

#[derive(Clone, Debug)]
pub enum Payload {
    Empty,
    /// A string literal, and the span between its quotes.
    Text(String, Span),
    Malformed(Span),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// A structure-level `let` or its `val`, by positions in [`super::Program::listed`]. There are
    /// none if the options left its functions out.
    Listed(Vec<usize>),
    /// A `let` or a `val` that is never listed: it is local, or included, or not a function.
    Unlisted,
    External,
    Match,
    Misplaced,
}
