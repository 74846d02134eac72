//! The interpreter: runs Core and measures the high-water mark of its cost.
//!
//! Each function is flattened on its first call ([`code`]) and run on explicit stacks
//! ([`execute`]), so neither deep recursion nor deep data uses the Rust stack. The program can write
//! to its standard output and error, and has no other access to the outside.

mod code;
mod compare;
mod compute;
mod display;
mod exception;
mod execute;
pub mod generate;
mod hash;
mod heap;
mod meter;
mod primitives;
mod slots;
mod value;

use std::io::Write;
use std::rc::Rc;

use la_arena::ArenaMap;
pub use value::Value;

use crate::cost::Metric;
use crate::ir::{FunctionId, GlobalId, Program, Span};
use crate::rational::Rational;

/// Runs the functions of one program. Globals keep their values from one run to the next.
pub struct Machine<'a> {
    program: &'a Program,
    metric: Metric,
    host: primitives::Host<'a>,
    code: ArenaMap<FunctionId, Rc<code::Code>>,
    globals: ArenaMap<GlobalId, Value>,
}

/// What one run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Core operations, whatever the metric charges for them.
    pub steps: u64,
    /// Bytes of live values and stack.
    pub memory: usize,
}

#[derive(Debug)]
pub struct Run {
    pub outcome: Outcome,
    /// The most that was in use at any point.
    pub cost: Rational,
}

#[derive(Debug)]
pub enum Outcome {
    Returned(Value),
    Raised(Value),
    Exited(i32),
}

/// Why a run stopped with no outcome, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}")]
pub struct Error {
    pub kind: ErrorKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ErrorKind {
    #[error("the program was stopped after {0} steps")]
    StepLimit(u64),
    #[error("the program needs more than {0} bytes of memory")]
    MemoryLimit(usize),
    #[error("cannot evaluate {0}")]
    Unsupported(String),
    #[error("cannot run the external function {0}")]
    External(String),
    #[error("{0} comes from a functor parameter, so it has no value")]
    FunctorArgument(String),
    #[error("{0} is read while it is being computed")]
    CyclicGlobal(String),
    #[error("the function takes {expected} arguments, but was given {given}")]
    Arity { expected: usize, given: usize },
    /// What OCaml leaves undefined, such as an unsafe access out of bounds or a wrong cast.
    #[error("undefined behaviour: {0}")]
    Undefined(&'static str),
    #[error("cannot write the program's output: {0}")]
    Output(std::io::ErrorKind),
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: 1_000_000_000, memory: 1 << 31 }
    }
}

impl<'a> Machine<'a> {
    /// `out` and `err` receive the program's standard output and standard error.
    pub fn new(
        program: &'a Program,
        metric: &Metric,
        limits: Limits,
        out: &'a mut dyn Write,
        err: &'a mut dyn Write,
    ) -> Self {
        Self {
            program,
            metric: metric.clone(),
            host: primitives::Host { budget: meter::Budget::new(limits), out, err },
            code: ArenaMap::default(),
            globals: ArenaMap::default(),
        }
    }

    /// Runs the body of `function`, given one argument for each of its parameters. The cost and
    /// the steps count from zero.
    pub fn run(&mut self, function: FunctionId, arguments: Vec<Value>) -> Result<Run, Error> {
        let definition = &self.program.functions[function];
        let (expected, given) = (definition.parameters.len(), arguments.len());
        if expected != given {
            let kind = ErrorKind::Arity { expected, given };
            return Err(Error { kind, span: definition.span });
        }
        self.host.budget.restart();
        execute::run(self, function, arguments)
    }
}

/// Why an operation gave no value.
#[derive(Debug)]
enum Stop {
    /// A predefined exception, with its message if it takes one.
    Raise(exception::Predefined, Option<&'static str>),
    Exit(i32),
    Error(Box<ErrorKind>),
}

impl Stop {
    #[cold]
    fn undefined(what: &'static str) -> Self {
        ErrorKind::Undefined(what).into()
    }

    #[cold]
    fn wrong_type() -> Self {
        Self::undefined("a value is used at a type that it does not have")
    }

    fn invalid_argument(message: &'static str) -> Self {
        Self::Raise(exception::Predefined::InvalidArgument, Some(message))
    }
}

impl From<ErrorKind> for Stop {
    fn from(kind: ErrorKind) -> Self {
        Self::Error(Box::new(kind))
    }
}
