//! The cost of each source construct under each metric: the one table that both the interpreter
//! and the analysis read.

pub mod native;
mod table;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use table::Table;
use table::is_name_of;

use crate::ir::{Function, FunctionId, Operation, Origin, Program, StandIn, Trust};
use crate::rational::Rational;

/// A resource to count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Metric {
    Steps,
    Heap,
    Ticks,
    /// The words that ocamlopt's code allocates.
    Alloc,
    /// The calls that are pending at once.
    Stack,
    /// The function bodies that are entered.
    Calls,
    /// From a file, or `calls:f,g`.
    Custom(Arc<Table>),
}

/// Which side of the cost a bound is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    #[default]
    Upper,
    Lower,
    Exact,
}

/// What a Core statement is charged as.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Construct {
    Variable,
    Literal,
    Operator,
    Application,
    Lambda {
        free_variables: u32,
    },
    PartialApplication {
        free_variables: u32,
    },
    If,
    /// The `when` of a case.
    Guard,
    /// `Rnat.ifz`
    IfZero,
    Sequence,
    Let,
    /// Each of its functions is charged as a [`Construct::Lambda`] too.
    LetRec {
        bindings: u32,
    },
    /// `recursive` counts the fields that lead back to the constructor's own type.
    Constructor {
        fields: u32,
        recursive: u32,
    },
    PolymorphicVariant {
        fields: u32,
        recursive: u32,
    },
    Tuple {
        fields: u32,
    },
    /// A tuple that is taken apart where it is written, so that it is never built.
    MatchedTuple {
        fields: u32,
    },
    Record {
        fields: u32,
    },
    Array {
        elements: u32,
    },
    /// A match on a variable, with its first test.
    Match,
    /// Naming the value of a matched expression that is not a variable.
    Scrutinee,
    /// Each test after the first, on the path through a match.
    NestedTest,
    /// `ref a`. It is `local` when the cell never leaves the function.
    Reference {
        local: bool,
    },
    /// `!a`
    Dereference,
    /// `a := b`
    Assignment,
    ReadField,
    WriteField,
    Raise,
    /// The constructor that is the operand of a `raise`.
    RaisedException {
        fields: u32,
    },
    /// Installing a handler.
    Try,
    Assert,
    /// One test of a `while` loop's condition.
    While,
    /// One test of a `for` loop's counter.
    For,
    /// The cell of a `lazy`. Its body is charged as a [`Construct::Lambda`].
    Lazy,
    /// One unit of a primitive's work: an element or a byte that it visits, or that it allocates.
    Element {
        allocated: Element,
    },
    Tick(Rational),
    /// Words of the heap, in native code.
    Words(u32),
    /// Entering the body of a function of the source.
    Entry,
    /// Calling the function, the external or the primitive with this path.
    Named(Arc<str>),
    /// The start of a call that is not a tail call.
    PushFrame,
    /// The end of that call, by a return or by an exception.
    PopFrame,
    /// A destructive match hands back a node that was built as this.
    Release(Box<Construct>),
    /// Part of a cost that the user vouches for, in the metric at hand.
    Assumed(Rational),
}

/// What a primitive does with each unit of its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Visited,
    /// It allocates a byte of a string.
    Byte,
    /// It allocates an element of an array.
    Word,
    /// A byte goes through a buffer that grows by doubling, in native code only.
    Buffered,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(
        "unknown metric `{0}`; expected steps, heap, ticks, alloc, stack, calls, calls:f,g or a \
         .toml file"
    )]
    Unknown(String),
    #[error("a function's name is missing in `{0}`")]
    EmptyName(String),
    #[error("in the metric file {}: {problem}", path.display())]
    File { path: PathBuf, problem: String },
}

impl Direction {
    pub fn name(self) -> &'static str {
        match self {
            Self::Upper => "upper",
            Self::Lower => "lower",
            Self::Exact => "exact",
        }
    }

    /// What stands between the cost and the bound.
    pub fn relation(self) -> &'static str {
        match self {
            Self::Upper => "<=",
            Self::Lower => ">=",
            Self::Exact => "=",
        }
    }
}

impl Metric {
    pub const BUILT_IN: [Self; 6] =
        [Self::Steps, Self::Heap, Self::Ticks, Self::Alloc, Self::Stack, Self::Calls];

    /// Reads a built-in metric's name, `calls:f,g`, or the path of a `.toml` file.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let table = match text.strip_prefix("calls:") {
            Some(names) => Table::counting(names),
            None if text.ends_with(".toml") => Table::read(Path::new(text)),
            None => return Self::built_in(text).ok_or_else(|| Error::Unknown(text.to_owned())),
        };
        Ok(Self::Custom(Arc::new(table?)))
    }

    pub fn built_in(name: &str) -> Option<Self> {
        Self::BUILT_IN.into_iter().find(|metric| metric.name() == name)
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Steps => "steps",
            Self::Heap => "heap",
            Self::Ticks => "ticks",
            Self::Alloc => "alloc",
            Self::Stack => "stack",
            Self::Calls => "calls",
            Self::Custom(table) => &table.name,
        }
    }

    pub fn cost(&self, construct: &Construct) -> Rational {
        match (self, construct) {
            (_, Construct::Assumed(amount)) | (Self::Ticks, Construct::Tick(amount)) => {
                amount.clone()
            }
            (Self::Custom(table), _) => table.cost(construct),
            (Self::Steps, _) => construct.steps_and_cells().0.into(),
            (Self::Heap, _) => construct.steps_and_cells().1.into(),
            (Self::Alloc, Construct::Words(words)) => i64::from(*words).into(),
            (Self::Alloc, Construct::Element { allocated }) => {
                let eighths = match allocated {
                    Element::Visited => 0,
                    Element::Byte => 1,
                    Element::Buffered => 6,
                    Element::Word => 8,
                };
                &Rational::from(eighths) / &Rational::from(8)
            }
            (Self::Stack, Construct::PushFrame) | (Self::Calls, Construct::Entry) => Rational::ONE,
            (Self::Stack, Construct::PopFrame) => (-1).into(),
            (Self::Ticks | Self::Alloc | Self::Stack | Self::Calls, _) => Rational::ZERO,
        }
    }

    /// Whether every call hands back all that it used, however it ends.
    pub fn is_balanced(&self) -> bool {
        *self == Self::Stack
    }

    /// Whether it counts the words that native code allocates.
    pub fn is_native(&self) -> bool {
        !self.cost(&Construct::Words(1)).is_zero()
    }

    /// Whether a [`Construct::Named`] can cost anything.
    pub fn prices_names(&self) -> bool {
        matches!(self, Self::Custom(table) if table.functions().next().is_some())
    }

    /// The names that it prices and that the program never calls or defines, such as a misspelt
    /// name, or one that only renames another function.
    pub fn unmatched_names(&self, program: &Program) -> Vec<&str> {
        let Self::Custom(table) = self else { return Vec::new() };
        let paths: Vec<_> = program.functions.values().flat_map(paths_in).collect();
        table.functions().filter(|it| !paths.iter().any(|path| is_name_of(it, path))).collect()
    }

    /// Whether the stand-in for a function may take its place.
    pub fn trusts(&self, stand_in: &StandIn, program: &Program, function: FunctionId) -> bool {
        match (&stand_in.trust, self) {
            (Trust::Assumed(name), _) => Path::new(self.name()).ends_with(name),
            (Trust::Model { .. }, Self::Custom(table)) => {
                let own = &program.functions[function].name;
                let inside = program.reachable(function).into_iter();
                let mut paths = inside.flat_map(|it| paths_in(&program.functions[it]));
                let is_priced =
                    |path| path != own && table.functions().any(|it| is_name_of(it, path));
                table
                    .apart_from_functions()
                    .is_some_and(|it| it.trusts(stand_in, program, function))
                    && !paths.any(is_priced)
            }
            (Trust::Model { of_stack }, _) => *of_stack == (*self == Self::Stack),
        }
    }
}

/// Its own path, and those of the externals and primitives that it calls.
fn paths_in(function: &Function) -> impl Iterator<Item = &str> {
    let externals = function.operations().filter_map(|operation| match operation {
        Operation::External(name, _) => Some(name.as_str()),
        Operation::Primitive(primitive, _) => Some(primitive.name),
        _ => None,
    });
    externals.chain((function.origin != Origin::Synthesised).then_some(function.name.as_str()))
}

impl Construct {
    fn steps_and_cells(&self) -> (i64, i64) {
        match self {
            Self::Raise
            | Self::RaisedException { .. }
            | Self::Element { allocated: Element::Buffered }
            | Self::Words(_)
            | Self::Entry
            | Self::Named(_)
            | Self::PushFrame
            | Self::PopFrame
            | Self::Assumed(_) => (0, 0),
            Self::Release(node) => (0, -node.steps_and_cells().1),
            Self::Variable
            | Self::Application
            | Self::Tick(_)
            | Self::If
            | Self::Guard
            | Self::IfZero
            | Self::Sequence
            | Self::Let
            | Self::Scrutinee
            | Self::Dereference
            | Self::Assignment
            | Self::ReadField
            | Self::WriteField
            | Self::Try
            | Self::Assert
            | Self::While
            | Self::For => (1, 0),
            Self::Literal | Self::Reference { .. } | Self::Lazy => (1, 1),
            Self::Match | Self::NestedTest => (2, 0),
            Self::LetRec { bindings: count }
            | Self::Tuple { fields: count }
            | Self::MatchedTuple { fields: count }
            | Self::Record { fields: count }
            | Self::Array { elements: count } => (1, i64::from(*count)),
            Self::Constructor { fields, recursive }
            | Self::PolymorphicVariant { fields, recursive } => match (fields, recursive) {
                (0 | 1, 0) => (1, 2),
                (_, 0) => (2, 2 + i64::from(*fields)),
                _ => (2, 3 + i64::from(*recursive)),
            },
            Self::Operator => (3, 0),
            Self::Lambda { free_variables } | Self::PartialApplication { free_variables } => {
                (1, 1 + i64::from(*free_variables))
            }
            Self::Element { allocated } => (1, i64::from(*allocated != Element::Visited)),
        }
    }
}
