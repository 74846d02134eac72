//! Core RAML: the one program that the interpreter runs and the analysis reads.
//!
//! Modules, nested patterns and labels are gone. Every function is closed and at top level, and its
//! body is a graph of blocks in let-normal form: each operand is a variable. Costs are fixed here.
//! A statement either carries the source [`Construct`] that it is charged as, or is free.

mod attribute;
mod data;
pub mod liveness;
pub mod print;
mod types;

use std::cmp::Ordering;
use std::collections::BTreeSet;

pub use attribute::{Attribute, Payload, Target};
pub use data::{
    Constructor, ConstructorId, ConstructorKind, DataTypes, ExtensionOrigin, Family, FamilyId,
    Field, Reach,
};
use la_arena::{Arena, Idx};
pub use types::{Type, TypeDefinition};

use crate::cost::{Construct, native};
use crate::primitive::Primitive;

pub type FunctionId = Idx<Function>;
pub type GlobalId = Idx<Global>;
pub type BlockId = Idx<Block>;
pub type VarId = Idx<Variable>;
pub type FileId = Idx<SourceFile>;

/// The listed units, and whatever they reach in other units.
#[derive(Debug, Default)]
pub struct Program {
    pub files: Arena<SourceFile>,
    pub data: DataTypes,
    pub functions: Arena<Function>,
    pub globals: Arena<Global>,
    /// The functions to report on, in source order.
    pub listed: Vec<Listed>,
    /// Runs the top level of the listed units, charged, and returns the value of the last item.
    /// It has no parameters, and is there only when it was asked for.
    pub main: Option<FunctionId>,
    /// The expression of `eval --expr`, as a function with no parameters.
    pub expression: Option<FunctionId>,
    /// Those of the listed units and their interfaces.
    pub attributes: Vec<Attribute>,
    /// What is wrong with any `raml.assume` or `raml.free`, each of which then has no effect.
    pub attribute_errors: BTreeSet<(Span, String)>,
    pub type_definitions: Vec<TypeDefinition>,
    /// If parameters have their types: functions that cost nothing. The one at position `k` takes
    /// an array of results to give in turn, an array that holds the turn, and `k + 1` arguments.
    pub free_functions: Vec<FunctionId>,
}

#[derive(Debug)]
pub struct SourceFile {
    /// As the user wrote it, or as the `.cmt` file records it.
    pub path: String,
    /// Whether it is part of the installed Stdlib, or holds the models of that.
    pub is_standard: bool,
}

/// A place in the source. Lines count from 1 and columns from 0, as in the compiler's messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub line: u32,
    pub start: u32,
    /// Counted from the start of `line`, even when the span goes on over later lines.
    pub end: u32,
}

/// A structure-level `let` variable of arrow type.
#[derive(Clone, Debug)]
pub struct Listed {
    pub unit: String,
    /// The path inside the unit, such as `Make.insert`.
    pub name: String,
    pub span: Span,
    /// Takes one argument for each of `parameters`. It is the function itself, or else a free
    /// wrapper that applies the value to all of them.
    pub entry: FunctionId,
    pub parameters: Vec<Parameter>,
    /// Given if the units were opened with their types.
    pub result: Option<Type>,
}

/// What the user calls a parameter of a listed function.
#[derive(Clone, Debug, Default)]
pub struct Parameter {
    pub name: Option<String>,
    /// The names of the parts, when the parameter is written as a tuple pattern.
    pub components: Vec<Parameter>,
    /// Given for a whole parameter, if the units were opened with their types.
    pub value_type: Option<Type>,
    pub class: ValueClass,
}

/// A structure-level value that is not a known function.
#[derive(Debug)]
pub struct Global {
    pub name: String,
    /// Computes the value; it has no parameters. It runs once.
    pub initialiser: FunctionId,
}

#[derive(Debug)]
pub struct Function {
    /// For messages: `List.rev_append`, `aux`, `fun`.
    pub name: String,
    pub span: Span,
    /// The captured variables, then the parameters of the source function.
    pub parameters: Vec<VarId>,
    /// Entry `k` counts the free variables, in the source, of the closure that holds the first `k`
    /// of `parameters`. It prices a partial application.
    pub free_variables: Vec<u32>,
    pub variables: Arena<Variable>,
    /// May have cycles, which are loops. No edge leads back to `entry`.
    pub blocks: Arena<Block>,
    pub entry: BlockId,
    pub origin: Origin,
    /// Whether ocamlopt may give it the parameters of the function that it returns as well.
    pub may_be_merged: bool,
    /// What the analysis charges a caller for, in place of this body. The first that applies counts.
    pub stand_ins: Vec<StandIn>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A function of a structure.
    Written,
    /// One that ocamlopt may copy into its caller whatever its size: it is local, or asks for that.
    Inlinable,
    /// A wrapper or an initialiser, which the source does not spell out.
    Synthesised,
}

/// A function with the same parameters as another, which is trusted to cost at least as much.
#[derive(Clone, Debug)]
pub struct StandIn {
    pub function: FunctionId,
    pub trust: Trust,
    /// In the words to show.
    pub assumption: String,
}

/// The metrics under which a stand-in is trusted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trust {
    /// The one of this name. A file's name may lack its folders.
    Assumed(String),
    /// Either `stack`, or the other built-in ones and those that add only prices for functions.
    Model { of_stack: bool },
}

/// A local variable. Most are assigned once. [`Operation::Copy`] may assign one again: that is how
/// branches join, and how a loop counter or a `ref` that does not escape changes. Parameters and
/// the variables that an [`Arm`] or a [`Handler`] binds are never assigned again.
#[derive(Clone, Debug, Default)]
pub struct Variable {
    pub name: Option<String>,
    pub class: ValueClass,
    pub layout: Layout,
    /// Whether it is built of something other than literals and constructors written in place.
    pub is_computed: bool,
    /// Whether it is a copy that marks where an operand, which is a number, would get its box.
    pub is_operand: bool,
}

/// What native code knows of how a value is laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layout {
    /// It could be any of the others.
    #[default]
    Unknown,
    Plain,
    /// A record that holds its floats without boxes.
    FloatRecord,
    BoxedInteger,
    Float,
}

/// The little that later stages need of a source type. `Other` is always safe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum ValueClass {
    /// `int`, under any name.
    Integer,
    /// `string` or `bytes`.
    Text,
    /// Any other type with no parts: `bool`, `char`, `float`, `unit`, an enumeration.
    Scalar,
    Array,
    /// An arrow type.
    Function,
    /// A type that shows an arrow among its arguments, such as `(int -> int) option ref`.
    HoldsFunction,
    #[default]
    Other,
}

#[derive(Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub exit: Exit,
    /// Where the exit is in the source.
    pub span: Span,
    /// Catches what the statements or the exit raise. With none, the function raises it.
    pub handler: Option<Handler>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handler {
    pub exception: VarId,
    pub block: BlockId,
}

#[derive(Debug)]
pub struct Statement {
    /// Paid before the action. `None` is the free flag.
    pub charge: Option<Construct>,
    /// The most that ocamlopt's code allocates for it, beside currying and a primitive's elements.
    pub words: u32,
    /// `None` when the statement is only its charge, as for reading a variable.
    pub action: Option<(VarId, Operation)>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Operation {
    Literal(Literal),
    Copy(VarId),
    /// Reads a global. Its initialiser runs, free of charge, if it has not yet.
    Global(GlobalId),
    /// Runs a global's initialiser, charged, and stores and gives its value.
    Initialise(GlobalId),
    /// A tuple, record, variant, exception or `ref`.
    Construct(ConstructorId, Vec<VarId>),
    /// Reads a mutable field. Immutable fields are read by [`Exit::Match`].
    ReadField(VarId, u32),
    WriteField {
        record: VarId,
        field: u32,
        value: VarId,
    },
    Array(Vec<VarId>),
    /// A function with some, never all, of its parameters supplied.
    ///
    /// In tail position while an argument is waiting, a [`Construct::Lambda`] charge is waived.
    Closure(FunctionId, Vec<VarId>),
    /// A known function with exactly its parameters. A tail call passes on a waiting argument.
    Call(FunctionId, Vec<VarId>),
    /// Supplies arguments to a closure.
    ///
    /// With too many, the function runs while the rest wait, and its result takes them. With too
    /// few, the new closure is charged as [`Construct::PartialApplication`], unless the statement
    /// is in tail position while an argument is waiting.
    Apply(VarId, Vec<VarId>),
    /// `lazy`, from a closure that takes unit.
    Suspend(VarId),
    Force(VarId),
    Primitive(&'static Primitive, Vec<VarId>),
    Compare {
        relation: Relation,
        operands: Operands,
        left: VarId,
        right: VarId,
    },
    /// `Obj.magic` and other casts: the same value, with no potential.
    Cast(VarId),
    /// Whether the metric counts what native code allocates. A handler that starts with this does nothing
    /// under any other, but raise again.
    IsNative,
    /// Stands for a value of a `let rec` that is not a function, until `Tie` makes it that value.
    Knot,
    Tie {
        knot: VarId,
        value: VarId,
    },
    /// A value of the parameter of a listed functor, such as `Ord.compare`.
    FunctorArgument(String),
    /// An `external` outside the table of primitives, or a function of a unit with no code, whose
    /// type gives it no way to call back. It is assumed to cost nothing more than its charge.
    External(String, Vec<VarId>),
    /// The end of a stand-in: it may keep or change these values, and raise or return anything.
    Unknown(Vec<VarId>),
    /// A construct that is not modelled, as a noun phrase: `a method call`.
    Unsupported(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Unit,
    Bool(bool),
    Int(i64),
    Char(u8),
    Float(f64),
    String(Box<[u8]>),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `compare`, which gives an integer.
    Order,
    /// `==`
    Same,
    /// `!=`
    NotSame,
}

/// What a comparison has to look at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operands {
    Integers,
    /// Other values that compare in constant time, and any value against a literal.
    Scalars,
    /// Values that polymorphic comparison may have to walk.
    Structures,
}

/// How a block ends. Exits are free: a statement before the exit carries any charge.
#[derive(Clone, Debug)]
pub enum Exit {
    Return(VarId),
    Raise(VarId),
    Jump(BlockId),
    /// Booleans are literals, not constructors.
    If {
        condition: VarId,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Tests and takes apart one constructor. With no `default`, one of the arms must apply.
    Match {
        scrutinee: VarId,
        arms: Vec<Arm>,
        default: Option<BlockId>,
    },
    /// The type checker has shown that control cannot come here.
    Unreachable,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub constructor: ConstructorId,
    /// The immutable fields that the arm uses, by position.
    pub bindings: Vec<(u32, VarId)>,
    pub block: BlockId,
}

impl Program {
    /// The functions that running this one can enter or make closures of, and itself.
    pub fn reachable(&self, first: FunctionId) -> BTreeSet<FunctionId> {
        let (mut found, mut pending) = (BTreeSet::from([first]), vec![first]);
        while let Some(function) = pending.pop() {
            let named = self.functions[function].operations().filter_map(|it| match it {
                Operation::Call(function, _) | Operation::Closure(function, _) => Some(*function),
                Operation::Global(global) | Operation::Initialise(global) => {
                    Some(self.globals[*global].initialiser)
                }
                _ => None,
            });
            pending.extend(named.filter(|function| found.insert(*function)));
        }
        found
    }
}

impl Function {
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        let statements = self.blocks.values().flat_map(|block| &block.statements);
        statements.filter_map(|statement| Some(&statement.action.as_ref()?.1))
    }
}

impl Listed {
    /// Whether `name` is its name, with or without its unit.
    pub fn is_called(&self, name: &str) -> bool {
        let in_unit = name.strip_prefix(&self.unit).and_then(|rest| rest.strip_prefix('.'));
        name == self.name || in_unit == Some(&self.name)
    }
}

impl ValueClass {
    /// Whether its size is a length: it is a string or an array.
    pub fn has_length(self) -> bool {
        matches!(self, Self::Text | Self::Array)
    }
}

impl Relation {
    /// Whether it holds of operands in this order, which a NaN lacks. `compare` has no such answer.
    #[inline]
    pub fn holds(self, order: Option<Ordering>) -> Option<bool> {
        Some(match self {
            Self::Equal | Self::Same => order == Some(Ordering::Equal),
            Self::NotEqual | Self::NotSame => order != Some(Ordering::Equal),
            Self::Less => order.is_some_and(Ordering::is_lt),
            Self::LessOrEqual => order.is_some_and(Ordering::is_le),
            Self::Greater => order.is_some_and(Ordering::is_gt),
            Self::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
            Self::Order => return None,
        })
    }
}

impl Layout {
    /// The size of its box, if it is known to be a number that has one.
    pub fn box_words(self) -> u32 {
        match self {
            Self::Float => native::FLOAT,
            Self::BoxedInteger => native::BOXED_INTEGER,
            Self::Unknown | Self::Plain | Self::FloatRecord => 0,
        }
    }
}

impl Block {
    /// Whether it starts with [`Operation::IsNative`].
    pub fn is_for_native_code(&self) -> bool {
        self.statements
            .first()
            .is_some_and(|first| matches!(first.action, Some((_, Operation::IsNative))))
    }

    /// Whether the statement at `position` computes the function's result, outside any handler.
    pub fn is_tail(&self, position: usize) -> bool {
        self.handler.is_none()
            && position + 1 == self.statements.len()
            && matches!(
                (&self.statements[position].action, &self.exit),
                (Some((target, _)), Exit::Return(result)) if target == result
            )
    }
}

impl Exit {
    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Self::Return(_) | Self::Raise(_) | Self::Unreachable => Vec::new(),
            Self::Jump(block) => vec![*block],
            Self::If { then, otherwise, .. } => vec![*then, *otherwise],
            Self::Match { arms, default, .. } => {
                arms.iter().map(|arm| arm.block).chain(*default).collect()
            }
        }
    }
}
