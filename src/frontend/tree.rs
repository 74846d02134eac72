//! The typed tree of one unit, as the shim exports it.
//!
//! `ocaml/shim/tree.mli` declares the same types. The two must agree in the order of every field
//! and variant, because values are decoded by position.

mod attribute;
mod described;

use ocaml::FromValue;

pub use self::attribute::*;
pub use self::described::*;
pub use super::runtime::Bytes;

/// A value, module or exception that the unit binds. No two binders have the same number.
pub type Identifier = usize;

/// A position in [`CompilationUnit::declarations`].
pub type DeclarationIndex = usize;

#[derive(FromValue)]
pub struct CompilationUnit {
    /// The files that spans refer to. The first is the unit's own source.
    pub files: Vec<String>,
    /// By [`Identifier`].
    pub binders: Vec<Binder>,
    pub declarations: Vec<Declaration>,
    pub structure: ModuleExpression,
    /// An expression that was typed as if it came at the end of the unit.
    pub expression: Option<Expression>,
    /// Where the compiler looked for other units, if this one was read from a `.cmt` file.
    pub load_path: Vec<String>,
    /// Those of the implementation, then those of the interface.
    pub attributes: Vec<Attribute>,
    /// Whether it was compiled against an interface whose `.cmti` and `.mli` files are both
    /// missing, so that the attributes there are unknown.
    pub lacks_interface: bool,
    /// Whether its compiler runs arguments from right to left even when a labelled one is left out.
    pub omission_keeps_order: bool,
    /// What [`Type::Defined`] refers to.
    pub type_definitions: Vec<TypeDefinition>,
}

#[derive(Clone, Copy, FromValue)]
pub struct Span {
    pub file: usize,
    pub line: usize,
    pub start: usize,
    pub end: usize,
}

/// See [`crate::ir::ValueClass`].
#[derive(Clone, Copy, PartialEq, Eq, FromValue)]
pub enum Class {
    Integer,
    Text,
    Scalar,
    Array,
    Function,
    HoldsFunction,
    Other,
    Float,
    /// `int32`, `int64` or `nativeint`.
    BoxedInteger,
    /// A record whose floats are stored flat.
    FloatRecord,
    /// Could be a float: a type variable, or a type that is abstract, unknown or `[@@unboxed]`.
    Abstract,
}

#[derive(FromValue)]
pub struct Binder {
    pub name: String,
    pub class: Class,
    /// Whether a closure captures it, or it is used other than by `!`, `:=`, `incr` and `decr`.
    pub escapes: bool,
}

#[derive(FromValue)]
pub enum Path {
    Local(Identifier),
    Unit(String),
    /// An exception that the compiler itself declares.
    Predefined(String),
    Member(Box<Path>, String),
    /// Something that is bound by a construct that is not exported.
    Unresolved,
}

#[derive(FromValue)]
pub enum Constant {
    Unit,
    Bool(bool),
    Int(isize),
    Char(u8),
    /// As written, and as rounded.
    Float(String, f64),
    String(Bytes),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
}

/// The type of a field, with abbreviations expanded.
#[derive(FromValue)]
pub enum FieldType {
    /// An arrow, an array, an abstract type, or anything else that has no constructors.
    Opaque,
    Parameter(usize),
    Tuple(Vec<FieldType>),
    Data(DeclarationIndex, Vec<FieldType>),
}

#[derive(FromValue)]
pub struct Field {
    pub label: Option<String>,
    pub mutable: bool,
    pub field_type: FieldType,
}

/// One constructor of a declaration. A record has one, named after its type.
#[derive(FromValue)]
pub struct Variant {
    pub name: String,
    /// OCaml's tag, or in a row the hash of the name.
    pub tag: isize,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, FromValue)]
pub enum Form {
    /// With the number of its constructors. Only one is exported if its interface is missing.
    Variant(usize),
    Record,
    /// A recursive polymorphic variant type.
    Row,
}

#[derive(FromValue)]
pub struct Declaration {
    pub form: Form,
    pub variants: Vec<Variant>,
    /// Whether it is `[@@unboxed]`.
    pub unboxed: bool,
}

#[derive(FromValue)]
pub enum Constructor {
    Tuple(usize),
    /// A declaration, and a position among its variants.
    Declared(DeclarationIndex, usize),
    Extension(Path, Vec<Field>),
    Tag {
        name: String,
        hash: isize,
        has_argument: bool,
        row: Option<DeclarationIndex>,
    },
}

#[derive(FromValue)]
pub struct Pattern {
    pub shape: Shape,
    pub class: Class,
}

#[derive(FromValue)]
pub enum Shape {
    Any,
    /// `p as x`. A plain variable is `_ as x`.
    Bind(Identifier, Box<Pattern>),
    Constant(Constant),
    /// With a pattern for every field.
    Construct(Constructor, Vec<Pattern>),
    Array(Vec<Pattern>),
    Lazy(Box<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
}

/// The type of a function whose code is not at hand.
#[derive(FromValue)]
pub struct Signature {
    pub parameters: Vec<Class>,
    pub result: Class,
    /// Whether an argument can hold a function, a suspension or an object.
    pub calls_back: bool,
}

/// What a primitive with several uses is applied to.
#[derive(Clone, Copy, PartialEq, Eq, FromValue)]
pub enum Subject {
    Tuple(usize),
    Reference,
    /// A value of the same type as the result.
    OwnResult,
    Other,
}

/// An `external`.
#[derive(FromValue)]
pub struct Primitive {
    pub name: String,
    pub signature: Signature,
    pub subject: Subject,
}

#[derive(FromValue)]
pub struct Reference {
    pub path: Path,
    /// Given for a member of a module, in case that turns out to have no code.
    pub foreign: Option<Signature>,
}

#[derive(Clone, Copy, PartialEq, Eq, FromValue)]
pub enum LetKind {
    Plain,
    Recursive,
    /// Gives an optional parameter its default.
    Default,
}

/// A variable that a structure-level `let` binds.
#[derive(FromValue)]
pub struct Variable {
    pub identifier: Identifier,
    pub span: Span,
    /// The parameters that its type shows.
    pub arrows: Vec<Class>,
    /// Whether a ppx wrote it.
    pub is_generated: bool,
    /// Given in the listed units of [`super::Units::open_with_types`].
    pub function_type: Option<FunctionType>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, FromValue)]
pub enum Namespace {
    Value,
    Module,
    Constructor,
}

/// A name that `include` or `open` binds.
#[derive(FromValue)]
pub struct Export {
    pub namespace: Namespace,
    pub name: String,
    pub bound: Identifier,
}

#[derive(FromValue)]
pub struct Expression {
    pub kind: Kind,
    pub span: Span,
    pub class: Class,
}

#[derive(FromValue)]
pub enum Kind {
    Value(Reference),
    Primitive(Box<Primitive>),
    Constant(Constant),
    /// A format string, and the data that the compiler turns it into.
    Format(Bytes, Box<Expression>),
    Let(LetKind, Vec<Binding>, Box<Expression>),
    Function(Box<Lambda>),
    /// The arguments are in the order of the parameters. A labelled one may be left out.
    Apply(Box<Expression>, Vec<Option<Expression>>),
    Match {
        scrutinee: Box<Expression>,
        cases: Cases,
        handlers: Vec<Case>,
    },
    Try(Box<Expression>, Vec<Case>),
    Construct(Constructor, Vec<Expression>),
    /// `{ r with ... }`
    Update(Box<Expression>, Constructor, Vec<Option<Expression>>),
    Field(Box<Expression>, Constructor, usize),
    SetField(Box<Expression>, usize, Box<Expression>),
    Array(Vec<Expression>),
    If(Box<Expression>, Box<Expression>, Option<Box<Expression>>),
    Sequence(Box<Expression>, Box<Expression>),
    While(Box<Expression>, Box<Expression>),
    For(Box<Loop>),
    /// A local module, `open` or exception, with the identifiers that are free in it.
    Define(Box<Item>, Vec<Identifier>, Box<Expression>),
    Assert(Box<Expression>),
    /// The suspended expression, as a function that ignores its argument.
    Lazy(Box<Lambda>),
    Unreachable,
    /// A noun phrase for a construct that is not exported.
    Unsupported(String),
    /// A first-class module.
    Pack(Box<ModuleExpression>),
}

#[derive(FromValue)]
pub struct Loop {
    pub counter: Identifier,
    pub first: Expression,
    pub last: Expression,
    pub upward: bool,
    pub body: Expression,
}

/// A function of one parameter.
#[derive(FromValue)]
pub struct Lambda {
    pub label: Option<String>,
    pub cases: Cases,
    /// The values, modules and exceptions of this unit that it uses and does not bind.
    pub free: Vec<Identifier>,
    /// How many values, of any unit, it names and does not bind. Primitives do not count.
    pub free_values: usize,
    pub span: Span,
    /// Whether it, or its binding, is marked `[@inline]`.
    pub inline: bool,
    pub nesting: Nesting,
}

/// Whether a function that is the body of a [`Lambda`] takes further parameters of the same function.
#[derive(Clone, Copy, PartialEq, Eq, FromValue)]
pub enum Nesting {
    /// Before OCaml 5.2, it does if the pattern has no effect.
    Inferred,
    /// Since then, it does just if they were written as one: `fun x y ->`.
    Continues,
    Ends,
}

#[derive(FromValue)]
pub struct Cases {
    pub cases: Vec<Case>,
    /// Whether the type checker has shown that some case always applies.
    pub total: bool,
    /// The positions in [`CompilationUnit::attributes`] of those on a `match` or `function`.
    pub attributes: Vec<usize>,
}

#[derive(FromValue)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expression>,
    pub body: Expression,
}

#[derive(FromValue)]
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expression,
}

#[derive(FromValue)]
pub enum Item {
    Evaluate(Expression),
    Values(LetKind, Vec<Binding>, Vec<Variable>),
    External(Identifier, Primitive),
    Exception(Identifier, Vec<Field>),
    Rebind(Identifier, Path),
    Submodule(Identifier, ModuleExpression),
    RecursiveModules(Vec<(Identifier, ModuleExpression)>),
    /// `include`, or `open` if the names are not `exported`.
    Include {
        included: ModuleExpression,
        names: Vec<Export>,
        exported: bool,
    },
}

/// Signature constraints are dropped.
#[derive(FromValue)]
pub enum ModuleExpression {
    Alias(Path),
    Structure(Vec<Item>),
    Functor(Option<Identifier>, Box<ModuleExpression>),
    Application(Box<ModuleExpression>, Box<ModuleExpression>),
    Unpack(Box<Expression>),
}

impl Pattern {
    /// The variable, if that is all there is to the pattern.
    pub fn variable(&self) -> Option<Identifier> {
        match &self.shape {
            Shape::Bind(identifier, inner) if matches!(inner.shape, Shape::Any) => {
                Some(*identifier)
            }
            _ => None,
        }
    }

    pub fn is_unit(&self) -> bool {
        matches!(self.shape, Shape::Constant(Constant::Unit))
    }

    /// Whether it accepts any value without looking at it.
    pub fn is_trivial(&self) -> bool {
        match &self.shape {
            Shape::Any | Shape::Constant(Constant::Unit) => true,
            Shape::Bind(_, inner) => inner.is_trivial(),
            Shape::Constant(_)
            | Shape::Construct(..)
            | Shape::Array(_)
            | Shape::Lazy(_)
            | Shape::Or(..) => false,
        }
    }

    /// The variables that it binds, from left to right.
    pub fn variables(&self) -> Vec<Identifier> {
        let mut found = Vec::new();
        let mut pending = vec![self];
        while let Some(pattern) = pending.pop() {
            match &pattern.shape {
                Shape::Any | Shape::Constant(_) => {}
                Shape::Bind(identifier, inner) => {
                    found.push(*identifier);
                    pending.push(inner);
                }
                Shape::Construct(_, parts) | Shape::Array(parts) => {
                    pending.extend(parts.iter().rev());
                }
                Shape::Lazy(inner) | Shape::Or(inner, _) => pending.push(inner),
            }
        }
        found
    }
}

impl Cases {
    /// The case, if there is just one and it has no guard.
    pub fn only(&self) -> Option<&Case> {
        match &self.cases[..] {
            [only] if only.guard.is_none() => Some(only),
            _ => None,
        }
    }
}

impl Binding {
    /// The parts of `let f = fun ...`.
    pub fn function(&self) -> Option<(Identifier, &Lambda)> {
        match &self.value.kind {
            Kind::Function(lambda) => Some((self.pattern.variable()?, lambda)),
            _ => None,
        }
    }
}
