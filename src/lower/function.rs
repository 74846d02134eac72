//! Functions of the source, lifted to the top level.
//!
//! A function takes the variables that it captures before its own parameters. In
//!
//! ```ocaml
//! let scale k xs = let times x = k * x in List.map (fun x -> times x) xs
//! ```
//!
//! `times` becomes `times (k, x)`. The anonymous function captures `k` in place of `times`, so no
//! closure is ever made for `times`, though its cost is charged.

use std::cell::OnceCell;
use std::rc::Rc;

use itertools::Itertools;

use super::binding::Level;
use super::body::Body;
use super::control::Destination;
use super::decision::Subject;
use super::scope::{Local, ScopeId};
use super::{Lowerer, Pending, environment};
use crate::cost::{Construct, native};
use crate::frontend::Unit;
use crate::frontend::tree::{
    Binding, Constructor, Identifier, Kind, Lambda, LetKind, Nesting, Pattern, Shape,
};
use crate::ir::{Function, FunctionId, Operation, Origin, StandIn, ValueClass, VarId};

/// A known function. It is lowered only once something asks for its id.
pub struct Definition<'a> {
    pub name: String,
    pub scope: ScopeId,
    pub layers: Vec<Layer<'a>>,
    pub captures: Vec<Local>,
    pub origin: Origin,
    pub stand_ins: Vec<StandIn>,
    /// See [`Lowerer::being_defined`].
    inside: Rc<[Identifier]>,
    /// That of the function around it, if it is local.
    enclosing: String,
    id: OnceCell<FunctionId>,
}

/// One parameter of a function.
pub struct Layer<'a> {
    pub lambda: &'a Lambda,
    /// Gives an optional parameter its default, once all the arguments are there.
    pub defaults: &'a [Binding],
}

impl<'a> Definition<'a> {
    pub fn new(
        lowerer: &Lowerer<'a>,
        name: String,
        scope: ScopeId,
        lambda: &'a Lambda,
        captures: Vec<Local>,
    ) -> Self {
        let layers = Layer::all(lowerer.unit(scope), lambda);
        let enclosing = lowerer.enclosing.clone();
        let (origin, inside) = (Origin::Inlinable, lowerer.being_defined.clone());
        Self {
            name,
            scope,
            layers,
            captures,
            origin,
            stand_ins: Vec::new(),
            inside,
            enclosing,
            id: OnceCell::new(),
        }
    }
}

impl<'a> Layer<'a> {
    /// Merges directly nested functions, up to a pattern whose matching can be observed. OCaml puts
    /// off computing a default until after the last of them, so nothing stops the merge then.
    pub fn all(unit: &Unit, mut lambda: &'a Lambda) -> Vec<Self> {
        let mut layers = Vec::new();
        let mut has_default = false;
        while let Some(case) = lambda.cases.only() {
            let (defaults, body) = match &case.body.kind {
                Kind::Let(LetKind::Default, defaults, body) => (&defaults[..], &**body),
                _ => (&[][..], &case.body),
            };
            has_default |= !defaults.is_empty();
            let Kind::Function(inner) = &body.kind else { break };
            let continues = match lambda.nesting {
                Nesting::Inferred => {
                    has_default || lambda.cases.total && is_inert(unit, &case.pattern)
                }
                Nesting::Continues => true,
                Nesting::Ends => false,
            };
            if !continues {
                break;
            }
            layers.push(Self { lambda, defaults });
            lambda = inner;
        }
        layers.push(Self { lambda, defaults: &[] });
        layers
    }

    pub fn class(&self) -> ValueClass {
        let classes = self.lambda.cases.cases.iter().map(|case| case.pattern.class);
        classes.dedup().exactly_one().map_or(ValueClass::Other, Into::into)
    }
}

impl<'a> Lowerer<'a> {
    pub fn function_id(&mut self, definition: &Rc<Definition<'a>>) -> FunctionId {
        *definition.id.get_or_init(|| {
            let span = self.span(definition.scope, definition.layers[0].lambda.span);
            self.postpone(Pending::Function(definition.clone()), span)
        })
    }

    pub fn lower_function(&mut self, definition: &Definition<'a>) -> Function {
        let Definition { name, scope, layers, captures, origin, inside, .. } = definition;
        self.being_defined = inside.clone();
        self.enclosing = match name.as_str() {
            "fun" | "lazy" => format!("{}.(fun)", definition.enclosing.trim_end_matches(".(fun)")),
            _ if name.starts_with(char::is_uppercase) => name.clone(),
            _ => format!("{}.{name}", definition.enclosing),
        };
        let outermost = layers[0].lambda;
        let span = self.span(*scope, outermost.span);
        let mut body = Body::new(self, *scope, span);
        for &capture in captures {
            let variable =
                body.priced_parameter(None, body.class_of(capture), outermost.free_values);
            body.hold(capture, variable);
        }
        let parameter = |it: &Layer| body.priced_parameter(None, it.class(), it.lambda.free_values);
        let parameters: Vec<_> = layers.iter().map(parameter).collect();
        let last = layers.len() - 1;
        for (Layer { lambda, defaults }, &parameter) in layers[..last].iter().zip(&parameters) {
            let pattern = &lambda.cases.cases[0].pattern;
            body.at(lambda.span, |body| {
                if !pattern.is_trivial() {
                    body.charge(Construct::Match);
                }
                body.destructure(Subject::Value(parameter), pattern, lambda.cases.total);
                body.bindings(LetKind::Plain, defaults, Level::Expression);
            });
        }
        let may_be_merged = environment::may_be_merged(layers[last].lambda);
        body.allocate(u32::from(may_be_merged) * native::CURRIED_ARGUMENT * layers.len() as u32);
        body.inline(layers[last].lambda, parameters[last], Destination::Return);
        let mut function = body.into_function(name.clone());
        (function.origin, function.stand_ins) = (*origin, definition.stand_ins.clone());
        function.may_be_merged = may_be_merged;
        let unit = self.unit(*scope);
        if unit.is_standard {
            function.stand_ins.extend(self.models(name));
        } else if self.model_unit == Some(unit.number) {
            // No name that a metric prices is then its name.
            function.name = format!("{name} (a model)");
        }
        function
    }
}

impl<'a> Body<'_, 'a> {
    /// Runs the cases of a function on an argument.
    pub fn inline(&mut self, lambda: &'a Lambda, argument: VarId, destination: Destination) {
        self.at(lambda.span, |body| {
            if !lambda.cases.only().is_some_and(|case| case.pattern.is_trivial()) {
                body.charge(Construct::Match);
            }
            body.cases(Subject::Value(argument), &lambda.cases, destination);
        });
    }

    pub fn define(&mut self, name: &str, lambda: &'a Lambda) -> Rc<Definition<'a>> {
        let captures = self.lowerer.captures(self.scope, lambda.free.iter().copied());
        Rc::new(Definition::new(self.lowerer, name.to_owned(), self.scope, lambda, captures))
    }

    pub fn charge_lambda(&mut self, lambda: &Lambda) {
        self.charge(Construct::Lambda { free_variables: lambda.free_values as u32 });
    }

    /// The function, and the values that it captures.
    pub fn lifted(&mut self, definition: &Rc<Definition<'a>>) -> (FunctionId, Vec<VarId>) {
        let captured = definition.captures.iter().map(|&capture| self.local(capture)).collect();
        (self.lowerer.function_id(definition), captured)
    }

    pub fn closure(&mut self, definition: &Rc<Definition<'a>>) -> VarId {
        let (function, captured) = self.lifted(definition);
        self.emit(Operation::Closure(function, captured), ValueClass::Function)
    }

    pub fn anonymous(&mut self, lambda: &'a Lambda) -> VarId {
        let definition = self.define("fun", lambda);
        self.charge_lambda(lambda);
        self.allocate_closure(&[lambda], &[], false);
        self.closure(&definition)
    }

    /// The closure of a `lazy`. It has one parameter, even if the suspended value is a function.
    pub fn suspended(&mut self, lambda: &'a Lambda) -> VarId {
        let captures = self.lowerer.captures(self.scope, lambda.free.iter().copied());
        let definition = Rc::new(Definition {
            layers: vec![Layer { lambda, defaults: &[] }],
            ..Definition::new(self.lowerer, "lazy".to_owned(), self.scope, lambda, captures)
        });
        self.charge_lambda(lambda);
        self.allocate_closure(&[lambda], &[], false);
        self.closure(&definition)
    }
}

/// Whether matching neither forces a suspension nor reads something mutable.
fn is_inert(unit: &Unit, pattern: &Pattern) -> bool {
    match &pattern.shape {
        Shape::Any | Shape::Constant(_) => true,
        Shape::Bind(_, inner) => is_inert(unit, inner),
        Shape::Or(left, right) => is_inert(unit, left) && is_inert(unit, right),
        Shape::Lazy(_) => false,
        Shape::Array(elements) => elements.is_empty(),
        Shape::Construct(constructor, parts) => {
            let fields = match constructor {
                Constructor::Declared(index, at) => {
                    &unit.tree.declarations[*index].variants[*at].fields[..]
                }
                Constructor::Extension(_, fields) => fields,
                Constructor::Tuple(_) | Constructor::Tag { .. } => &[],
            };
            let mut read =
                fields.iter().zip(parts).filter(|(_, part)| !matches!(part.shape, Shape::Any));
            read.all(|(field, _)| !field.mutable) && parts.iter().all(|part| is_inert(unit, part))
        }
    }
}
