//! From typed trees to Core RAML.
//!
//! Modules are evaluated at compile time, into what each name means (`scope`, `structure`). Function
//! bodies are lowered on demand, starting from the listed functions (`listing`), so a unit is
//! loaded only if something that is listed reaches it. Every cost is fixed here.

mod assumed;
mod attributes;
mod binding;
mod body;
mod builtin;
mod call;
mod control;
mod data;
mod decision;
mod environment;
mod expression;
mod format;
mod function;
mod library;
mod listing;
mod local_module;
mod matching;
mod models;
mod overtaking;
mod packed;
mod printing;
mod recursion;
mod scope;
mod straight_lines;
mod structure;
mod tidy;
mod top_level;
mod types;
mod words;

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::body::Body;
use self::data::Data;
use self::function::Definition;
use self::scope::{Local, Scope};
use self::structure::Elaborated;
use self::top_level::TopLevel;
use crate::frontend::tree::Identifier;
use crate::frontend::{Unit, Units};
use crate::ir::{ConstructorId, Exit, FunctionId, Program, Span, ValueClass};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// If not empty, lists only the functions with these names, as `Make.add` or `Set.Make.add`.
    pub only: Vec<String>,
    /// Whether to make [`Program::main`].
    pub main: bool,
}

/// Lowers the listed functions and all that they reach. It recurses as deep as the source is
/// nested, so it needs a large stack.
pub fn lower(units: &mut Units, options: &Options) -> Program {
    let listed = units.listed().to_vec();
    let kept = typed_arena::Arena::new();
    let mut lowerer = Lowerer {
        units,
        kept: &kept,
        program: Program::default(),
        data: Data::new(),
        scopes: Vec::new(),
        elaborated: FxHashMap::default(),
        foreign_exceptions: FxHashMap::default(),
        pending: VecDeque::new(),
        being_defined: Rc::new([]),
        type_definitions: FxHashMap::default(),
        applied_assumptions: FxHashSet::default(),
        assumed_externals: FxHashMap::default(),
        unreal: Vec::new(),
        model_unit: None,
        enclosing: String::new(),
        stamps: FxHashMap::default(),
    };
    let listed: Vec<_> = listed.into_iter().map(|unit| lowerer.elaborate_unit(unit)).collect();
    for unit in &listed {
        lowerer.list_unit(unit.scope, &options.only);
        if let Some(expression) = &lowerer.unit(unit.scope).tree.expression {
            lowerer.program.expression = Some(lowerer.lone_expression(unit.scope, expression));
        }
    }
    if options.main {
        lowerer.program.main = lowerer.main(&listed);
    }
    lowerer.lower_pending();
    if let (Some(unit), None) = (listed.last(), lowerer.program.expression) {
        lowerer.program.main = lowerer.program.main.map(|it| lowerer.with_exit(unit.scope, it));
        lowerer.lower_pending();
    }
    let packed = lowerer.data.packed;
    let mut program = Program { data: lowerer.data.types, ..lowerer.program };
    words::count(&mut program, &lowerer.unreal);
    if let Some(record) = packed {
        packed::complete(&mut program, record);
    }
    program
}

impl Lowerer<'_> {
    /// A function whose lowering panics is unsupported, and the others go on.
    fn lower_pending(&mut self) {
        while let Some((id, pending)) = self.pending.pop_front() {
            let lowered = panic::catch_unwind(AssertUnwindSafe(|| match &pending {
                Pending::Function(definition) => self.lower_function(definition),
                Pending::Initialiser(value) => self.lower_initialiser(value),
            }));
            self.program.functions[id] = lowered.unwrap_or_else(|_| {
                let (name, scope, parameters) = match &pending {
                    Pending::Function(it) => {
                        (it.name.clone(), it.scope, it.captures.len() + it.layers.len())
                    }
                    Pending::Initialiser(it) => (it.name.clone(), it.scope, 0),
                };
                let mut body = Body::new(self, scope, self.program.functions[id].span);
                for _ in 0..parameters {
                    body.parameter(None, ValueClass::Other);
                }
                let result = body.unsupported("code on which this tool failed");
                body.close(Exit::Return(result));
                body.into_function(name)
            });
        }
    }
}

/// The state that all functions share. `'a` is the lifetime of the typed trees.
struct Lowerer<'a> {
    units: &'a mut Units,
    /// Holds on to the units in use, so that their trees can be borrowed while more are loaded.
    kept: &'a typed_arena::Arena<Arc<Unit>>,
    program: Program,
    data: Data,
    scopes: Vec<Scope<'a>>,
    /// By [`Unit::number`].
    elaborated: FxHashMap<usize, Rc<Elaborated<'a>>>,
    /// The exceptions of functor parameters and of units with no code, by path.
    foreign_exceptions: FxHashMap<Rc<str>, ConstructorId>,
    /// Functions that have an id and no body yet.
    pending: VecDeque<(FunctionId, Pending<'a>)>,
    /// The names of the structure-level `let rec` whose code is being lowered.
    being_defined: Rc<[Identifier]>,
    /// The program's position for each of a unit's, by [`Unit::number`].
    type_definitions: FxHashMap<(usize, usize), usize>,
    /// The `raml.assume` attributes that are on something that can have a stand-in.
    applied_assumptions: FxHashSet<Span>,
    /// By the name of the C function and the number of its parameters.
    assumed_externals: FxHashMap<(String, usize), FunctionId>,
    /// The functions that stand for no compiled code.
    unreal: Vec<FunctionId>,
    /// The [`Unit::number`] of the models, once they are loaded.
    model_unit: Option<usize>,
    /// The value of `__FUNCTION__` in the code that is being lowered.
    enclosing: String,
    /// For each local exception, the variable that tells one run of its declaration from another.
    stamps: FxHashMap<ConstructorId, Local>,
}

enum Pending<'a> {
    Function(Rc<Definition<'a>>),
    Initialiser(Rc<TopLevel<'a>>),
}
