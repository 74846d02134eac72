//! The code outside functions: the initialisers of globals, and the main program.

use std::cell::OnceCell;
use std::rc::Rc;

use super::binding::Level;
use super::body::Body;
use super::control::Destination;
use super::scope::{Deferred, Local, Meaning, ScopeId};
use super::structure::Elaborated;
use super::{Lowerer, Pending};
use crate::cost::Construct;
use crate::frontend::tree::{self, Binding, Expression, LetKind};
use crate::ir::{Exit, Function, FunctionId, Global, GlobalId, Operation, Span, ValueClass};

/// A structure-level value that has to be computed. It becomes a global when it is first used.
pub struct TopLevel<'a> {
    pub name: String,
    pub scope: ScopeId,
    span: Span,
    pub source: Source<'a>,
    id: OnceCell<GlobalId>,
}

pub enum Source<'a> {
    Expression(&'a Expression),
    /// All the variables that these bind: the one, or else a tuple of them.
    Bindings(LetKind, &'a [Binding]),
    /// One of the variables of [`Source::Bindings`].
    Component {
        whole: Rc<TopLevel<'a>>,
        position: usize,
        of: usize,
    },
}

/// One of the things that running a structure does.
pub enum Step<'a> {
    Charge(Construct, Span),
    Initialise(Rc<TopLevel<'a>>),
    /// Applies a functor.
    Instantiate(Rc<Deferred<'a>>),
    /// Names the value of the program, if no later step does.
    Give(Meaning<'a>),
}

impl<'a> TopLevel<'a> {
    pub fn new(name: String, scope: ScopeId, span: Span, source: Source<'a>) -> Rc<Self> {
        Rc::new(Self { name, scope, span, source, id: OnceCell::new() })
    }
}

impl<'a> Lowerer<'a> {
    pub fn global_id(&mut self, value: &Rc<TopLevel<'a>>) -> GlobalId {
        *value.id.get_or_init(|| {
            let initialiser = self.postpone(Pending::Initialiser(value.clone()), value.span);
            self.program.globals.alloc(Global { name: value.name.clone(), initialiser })
        })
    }

    pub fn lower_initialiser(&mut self, value: &TopLevel<'a>) -> Function {
        // The variables of a pattern are local here, and globals in the scope around.
        let scope = self.inner_scope(value.scope);
        self.being_defined = Rc::default();
        self.enclosing = value.name.trim_end_matches("._").to_owned();
        let mut body = Body::new(self, scope, value.span);
        match &value.source {
            Source::Expression(expression) => body.flow(expression, Destination::Return),
            Source::Bindings(kind, bindings) => {
                body.bindings(*kind, bindings, Level::Structure);
                let variables = bindings.iter().flat_map(|binding| binding.pattern.variables());
                let read = |variable| {
                    let meaning = body.lowerer.resolve_identifier(scope, variable);
                    body.read(meaning, body.class_of(Local(scope, variable)))
                };
                let result = match variables.map(read).collect::<Vec<_>>()[..] {
                    [] => body.unit(),
                    [only] => only,
                    ref several => body.tuple(several.to_vec()),
                };
                body.close(Exit::Return(result));
            }
            Source::Component { whole, position, of } => {
                let mut result = body.read(Meaning::Global(whole.clone()), ValueClass::Other);
                if *of > 1 {
                    let tuple = body.lowerer.data.tuple(*of);
                    result = body.field(result, tuple, *position, ValueClass::Other);
                }
                body.close(Exit::Return(result));
            }
        }
        body.into_function(value.name.clone())
    }

    pub fn lone_expression(&mut self, scope: ScopeId, expression: &'a Expression) -> FunctionId {
        let span = self.span(scope, expression.span);
        self.synthesise("expression", scope, span, |body| {
            body.flow(expression, Destination::Return)
        })
    }

    pub fn main(&mut self, units: &[Rc<Elaborated<'a>>]) -> Option<FunctionId> {
        let last = units.last()?;
        let span = self.span(last.scope, tree::Span { file: 0, line: 1, start: 0, end: 0 });
        Some(self.synthesise("main", last.scope, span, |body| {
            units.iter().for_each(|unit| body.run(&unit.steps));
            let given = last.steps.iter().rev().find_map(|step| match step {
                Step::Give(value) => Some(value.clone()),
                Step::Charge(..) | Step::Initialise(_) | Step::Instantiate(_) => None,
            });
            let result = match given {
                Some(value) => {
                    let value = body.lowerer.force(value);
                    body.read(value, ValueClass::Other)
                }
                None => body.unit(),
            };
            body.close(Exit::Return(result));
        }))
    }
}

impl Lowerer<'_> {
    /// The main program, and then what it has left to be done at exit.
    pub fn with_exit(&mut self, scope: ScopeId, main: FunctionId) -> FunctionId {
        let reached = self.program.reachable(main);
        let names: Vec<_> =
            reached.iter().map(|&it| self.program.functions[it].name.as_str()).collect();
        let is_formatter =
            |it: &&str| matches!(*it, "Format.std_formatter" | "Format.err_formatter");
        let duties = [
            (names.contains(&"Stdlib.at_exit"), "Stdlib", "do_at_exit"),
            (names.iter().any(is_formatter), "Stdlib__Format", "flush_standard_formatters"),
        ];
        if duties.iter().all(|(is_due, ..)| !is_due) {
            return main;
        }
        self.synthesise("main", scope, self.program.functions[main].span, |body| {
            let result = body.emit(Operation::Call(main, Vec::new()), ValueClass::Other);
            for (_, unit, name) in duties.into_iter().filter(|(is_due, ..)| *is_due) {
                let argument = body.unit();
                body.call_standard(unit, name, vec![argument], ValueClass::Scalar);
            }
            body.close(Exit::Return(result));
        })
    }
}

impl<'a> Body<'_, 'a> {
    fn run(&mut self, steps: &[Step<'a>]) {
        for step in steps {
            match step {
                Step::Charge(construct, span) => {
                    self.span = *span;
                    self.charge(construct.clone());
                }
                Step::Initialise(value) => {
                    self.span = value.span;
                    let global = self.lowerer.global_id(value);
                    self.emit(Operation::Initialise(global), ValueClass::Other);
                }
                Step::Instantiate(instance) => match self.lowerer.work_out(instance) {
                    Some((Meaning::Unsupported(what), _)) => {
                        self.unsupported(what);
                    }
                    Some((_, steps)) => self.run(steps),
                    None => {}
                },
                Step::Give(_) => {}
            }
        }
    }
}
