//! `[@@raml.assume]`: a stand-in whose body costs exactly what the user vouches for.
//!
//! The formula is written as a sum of products of binomials, and C(n, k) is k nested loops, each
//! over what the loop around it has left. So `steps <= 3 + |xs|^2`, which is 3 + n + 2 C(n, 2), is
//!
//! ```text
//! charge 3;  for each tail of xs: charge 1;  for each tail t of xs, for each tail of t: charge 2
//! ```
//!
//! All of that comes first. Then the stand-in may raise, or return a value of which nothing is known.

use itertools::Itertools;

use super::body::Body;
use super::scope::ScopeId;
use super::{Lowerer, attributes};
use crate::cost::{Construct, Metric};
use crate::declaration::{Claim, Declaration, Path, Root, Size, Step, Sum};
use crate::frontend::tree::{self, Identifier, Payload};
use crate::ir::ValueClass::{Integer, Other};
use crate::ir::{
    Arm, ConstructorId, Exit, FunctionId, Operation, Parameter, Reach, Relation, Span, StandIn,
    Trust, Type, VarId,
};
use crate::rational::Rational;

/// Something that can be counted down.
#[derive(Clone, Copy)]
enum Counter {
    /// max(0, the integer)
    Positive(VarId),
    Magnitude(VarId),
    /// The nodes along a chain, each with this constructor and the next in this field.
    Chain(VarId, ConstructorId, u32),
}

/// The parameters of a stand-in.
struct Arguments<'p> {
    described: &'p [Parameter],
    values: Vec<(VarId, Type)>,
}

impl<'a> Lowerer<'a> {
    /// The stand-ins for a function or an external, with an error for each that cannot be made.
    pub fn assumed(
        &mut self,
        scope: ScopeId,
        identifier: Identifier,
        name: &str,
        parameters: &dyn Fn(&Self) -> Vec<Parameter>,
    ) -> Vec<StandIn> {
        let unit = self.unit(scope);
        let mut stand_ins: Vec<StandIn> = Vec::new();
        for attribute in unit.tree.attributes.iter().filter(|it| it.name == attributes::ASSUME) {
            if !attributes::subjects(unit, attribute).contains(&identifier) {
                continue;
            }
            let span = self.span(scope, attribute.span);
            self.applied_assumptions.insert(span);
            match self.stand_in(scope, attribute, name, &parameters(self)) {
                Ok(stand_in) => stand_ins.push(stand_in),
                Err(problem) => drop(self.program.attribute_errors.insert((span, problem))),
            }
        }
        stand_ins
    }

    /// Makes a function of an external that has an assumed cost, so that it can have stand-ins.
    pub fn assume_external(
        &mut self,
        scope: ScopeId,
        identifier: Identifier,
        prefix: &str,
        primitive: &'a tree::Primitive,
    ) {
        let tree::Primitive { name, signature, .. } = primitive;
        if self.unit(scope).tree.attributes.is_empty()
            || name.starts_with('%')
            || crate::primitive::lookup(name).is_some()
        {
            return;
        }
        let parameter =
            |&class: &tree::Class| Parameter { class: class.into(), ..Parameter::default() };
        let parameters = signature.parameters.iter().map(parameter).collect_vec();
        let path = format!("{prefix}{}", self.binder(scope, identifier).name);
        let stand_ins = self.assumed(scope, identifier, &path, &|_| parameters.clone());
        let Some(first) = stand_ins.first() else { return };
        let span = self.program.functions[first.function].span;
        let function = self.synthesise(&path, scope, span, |body| {
            let arguments =
                parameters.iter().map(|it| body.parameter(None, it.class)).collect_vec();
            let result = body.external(name, signature, &arguments);
            body.close(Exit::Return(result));
        });
        self.program.functions[function].stand_ins = stand_ins;
        self.assumed_externals.insert((name.clone(), parameters.len()), function);
    }

    fn stand_in(
        &mut self,
        scope: ScopeId,
        attribute: &'a tree::Attribute,
        name: &str,
        described: &[Parameter],
    ) -> Result<StandIn, String> {
        let Payload::Text(text, _) = &attribute.payload else {
            return Err("raml.assume takes a string, such as \"steps <= 3 + 2*|xs|\"".to_owned());
        };
        let declaration = Declaration::parse(text).map_err(|error| error.to_string())?;
        if !declaration.metric.ends_with(".toml") {
            Metric::parse(&declaration.metric).map_err(|error| error.to_string())?;
        }
        if declaration.claim == Claim::Order {
            return Err(
                "an assumed cost needs its constants: write `<=` for `in O(...)`".to_owned()
            );
        }
        if !declaration.conditions.is_empty() || !declaration.trusted.is_empty() {
            return Err(
                "an assumed cost holds for all arguments, so it has no `assuming`".to_owned()
            );
        }
        let terms = declaration.formula.in_binomials();
        if terms.values().any(Rational::is_negative) {
            return Err("an assumed cost must not be negative, or fall as a size grows".to_owned());
        }
        let types = attribute.function_type.as_ref().map_or(&[][..], |it| &it.parameters);
        let types = self.described_types(scope, types);
        let mut body = Body::new(self, scope, self.span(scope, attribute.span));
        let values = described.iter().enumerate().map(|(at, it)| {
            let variable = body.parameter(it.name.as_deref(), it.class);
            (variable, types.get(at).cloned().unwrap_or(Type::Variable))
        });
        let arguments = Arguments { described, values: values.collect() };
        let counters = declaration.sizes.iter().map(|size| body.counter(size, &arguments));
        let counters: Vec<_> = counters.try_collect()?;
        for (binomials, coefficient) in terms {
            let factors = binomials.iter().map(|&(size, k)| (counters[size], k)).collect_vec();
            body.repeat(&factors, &coefficient);
        }
        let given = arguments.values.iter().map(|(variable, _)| *variable).collect();
        let result = body.emit(Operation::Unknown(given), Other);
        body.close(Exit::Return(result));
        let function = body.into_function(name.to_owned());
        let calls_back = types.iter().take(described.len()).any(|it| matches!(it, Type::Arrow(..)));
        let extent = if calls_back { ", with the functions that it is given" } else { "" };
        let function = self.program.functions.alloc(function);
        self.unreal.push(function);
        Ok(StandIn {
            function,
            trust: Trust::Assumed(declaration.metric.clone()),
            assumption: format!("{name} costs at most {}{extent}", declaration.polynomial()),
        })
    }

    /// A function that adds to its second argument a link for each chosen node of its first.
    fn node_lister(
        &mut self,
        (scope, span): (ScopeId, Span),
        constructors: &[(ConstructorId, bool)],
    ) -> FunctionId {
        let itself = FunctionId::from_raw((self.program.functions.len() as u32).into());
        let link = self.data.link();
        self.unreal.push(itself);
        self.synthesise("nodes", scope, span, |body| {
            let [tree, so_far] = [(); 2].map(|()| body.parameter(None, Other));
            let mut arms = Vec::new();
            for &(constructor, is_counted) in constructors {
                let fields = &body.lowerer.data.types.constructors[constructor].fields;
                let below = fields.iter().positions(|it| it.reach == Reach::Directly).collect_vec();
                let bindings =
                    below.iter().map(|&at| (at as u32, body.variable(Other))).collect_vec();
                let block = body.block();
                body.in_block(block, |body| {
                    let mut links = so_far;
                    if is_counted {
                        links = body.emit(Operation::Construct(link[1], vec![links]), Other);
                    }
                    for &(_, child) in &bindings {
                        links = body.emit(Operation::Call(itself, vec![child, links]), Other);
                    }
                    body.close(Exit::Return(links));
                });
                arms.push(Arm { constructor, bindings, block });
            }
            body.close(Exit::Match { scrutinee: tree, arms, default: None });
        })
    }
}

impl Body<'_, '_> {
    /// Charges `amount` as many times as the product of the C(counter, k).
    fn repeat(&mut self, factors: &[(Counter, u32)], amount: &Rational) {
        let Some((&(counter, k), others)) = factors.split_first() else {
            return self.charge(Construct::Assumed(amount.clone()));
        };
        let start = match counter {
            _ if k == 0 => return self.repeat(others, amount),
            Counter::Magnitude(integer) => {
                let negated = self.primitive("%negint", &[integer], Integer);
                for it in [integer, negated] {
                    self.repeat(&[&[(Counter::Positive(it), k)], others].concat(), amount);
                }
                return;
            }
            Counter::Positive(start) | Counter::Chain(start, ..) => start,
        };
        let cursor = self.emit(Operation::Copy(start), self.class(start));
        let head = self.block();
        self.continue_in(head);
        let (after, next, rest) = if let Counter::Chain(_, link, field) = counter {
            let (next, block, after) = (self.variable(Other), self.block(), self.block());
            self.switch(cursor, vec![self.arm(link, &[(field, next)], block)], Some(after));
            self.current = block;
            (after, next, Counter::Chain(next, link, field))
        } else {
            let zero = self.integer(0);
            let goes_on = self.compare_integers(cursor, Relation::Greater, zero);
            let after = self.assume(goes_on);
            let next = self.primitive("%predint", &[cursor], Integer);
            (after, next, Counter::Positive(next))
        };
        self.repeat(&[&[(rest, k - 1)], others].concat(), amount);
        self.assign(cursor, Operation::Copy(next));
        self.close(Exit::Jump(head));
        self.current = after;
    }

    fn counter(&mut self, size: &Size, arguments: &Arguments) -> Result<Counter, String> {
        let refusal = || format!("an assumed cost cannot be stated in {size}");
        let (path, wanted) = match size {
            Size::Positive(sum) => return Ok(Counter::Positive(self.sum(sum, arguments)?)),
            Size::Whole(_) | Size::Height(_) => return Err(refusal()),
            Size::Of(path) => (path, None),
            Size::Count(constructor, path) => (path, Some(constructor)),
        };
        let (value, of_type) = self.follow(path, arguments)?;
        let Type::Defined(definition, _) = of_type else {
            let number =
                self.number(value, &of_type).filter(|_| wanted.is_none()).ok_or_else(refusal)?;
            let counter = if of_type == Type::Int { Counter::Magnitude } else { Counter::Positive };
            return Ok(counter(number));
        };
        let definition = &self.lowerer.program.type_definitions[definition];
        let types = &self.lowerer.data.types;
        let family = &types.families[definition.recursion.ok_or_else(refusal)?].constructors;
        let chosen = |&id: &ConstructorId| {
            let constructor = &types.constructors[id];
            (id, wanted.map_or(!constructor.fields.is_empty(), |it| *it == constructor.name))
        };
        let constructors = family.iter().map(chosen).collect_vec();
        let fields = family.iter().flat_map(|&id| &types.constructors[id].fields);
        if fields.clone().any(|it| matches!(it.reach, Reach::Through(_)))
            || family.len() != definition.alternatives.len()
            || constructors.iter().all(|(_, is_counted)| !is_counted)
        {
            return Err(refusal());
        }
        if let Ok(&(only, _)) = constructors.iter().filter(|it| it.1).exactly_one()
            && fields.filter(|it| it.reach == Reach::Directly).count() == 1
            && let Some(at) =
                types.constructors[only].fields.iter().position(|it| it.reach == Reach::Directly)
        {
            return Ok(Counter::Chain(value, only, at as u32));
        }
        let lister = self.lowerer.node_lister((self.scope, self.span), &constructors);
        let [end, link] = self.lowerer.data.link();
        let none = self.emit(Operation::Construct(end, Vec::new()), Other);
        Ok(Counter::Chain(self.emit(Operation::Call(lister, vec![value, none]), Other), link, 0))
    }

    fn sum(&mut self, sum: &Sum, arguments: &Arguments) -> Result<VarId, String> {
        let mut total = self.integer(sum.constant);
        for (path, factor) in &sum.terms {
            let (value, of_type) = self.follow(path, arguments)?;
            let number = self.number(value, &of_type);
            let number =
                number.ok_or_else(|| format!("{path} is not an integer, a string or an array"))?;
            let factor = self.integer(*factor);
            let term = self.primitive("%mulint", &[number, factor], Integer);
            total = self.primitive("%addint", &[total, term], Integer);
        }
        Ok(total)
    }

    /// The integer itself, or the length of a string or an array.
    fn number(&mut self, value: VarId, of_type: &Type) -> Option<VarId> {
        match of_type {
            Type::Int | Type::Natural => Some(self.emit(Operation::Copy(value), Integer)),
            Type::String | Type::Bytes => Some(self.primitive("%string_length", &[value], Integer)),
            Type::Array(_) => Some(self.primitive("%array_length", &[value], Integer)),
            _ => None,
        }
    }

    /// Reads the value at a path through tuples and the immutable fields of records.
    fn follow(&mut self, path: &Path, arguments: &Arguments) -> Result<(VarId, Type), String> {
        let positions = match &path.root {
            Root::Position(at) => (*at < arguments.values.len()).then(|| vec![*at]),
            Root::Name(name) => positions_of(name, arguments.described),
        };
        let positions = positions.ok_or_else(|| format!("{path} names no parameter"))?;
        let (mut value, mut of_type) = arguments.values[positions[0]].clone();
        for step in positions[1..].iter().map(|&at| Step::Part(at)).chain(path.steps.clone()) {
            let refusal = || {
                format!("an assumed cost can only follow tuples and immutable fields, not {path}")
            };
            let (constructor, types) = match &of_type {
                Type::Tuple(constructor, parts) => (*constructor, parts.clone()),
                Type::Defined(definition, given) => {
                    let alternatives =
                        &self.lowerer.program.type_definitions[*definition].alternatives;
                    let [(constructor, fields)] = &alternatives[..] else { return Err(refusal()) };
                    (*constructor, fields.iter().map(|it| it.given(given)).collect())
                }
                _ => return Err(refusal()),
            };
            let fields = &self.lowerer.data.types.constructors[constructor].fields;
            let at = match &step {
                Step::Part(at) => Some(*at),
                Step::Field(name) => fields.iter().position(|it| it.name.as_ref() == Some(name)),
                Step::Element | Step::Constructor(_) => None,
            };
            let at = at
                .filter(|&at| fields.get(at).is_some_and(|it| !it.mutable))
                .ok_or_else(refusal)?;
            (value, of_type) = (self.field(value, constructor, at, Other), types[at].clone());
        }
        Ok((value, of_type))
    }
}

/// The parameter with this name, and then the parts of tuples that lead to it.
fn positions_of(name: &str, parameters: &[Parameter]) -> Option<Vec<usize>> {
    parameters.iter().enumerate().rev().find_map(|(at, parameter)| {
        let is_it = parameter.name.as_deref() == Some(name);
        let inner = if is_it { Vec::new() } else { positions_of(name, &parameter.components)? };
        Some([vec![at], inner].concat())
    })
}
