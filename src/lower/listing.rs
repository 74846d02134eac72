//! Finds the functions to report on, and gives each an entry that takes all its arguments.

use std::cell::RefCell;

use super::Lowerer;
use super::attributes::Positions;
use super::function::Layer;
use super::scope::{Functor, Meaning, ScopeId};
use super::top_level::Source;
use crate::frontend::tree::{
    Binding, Class, Constructor, Item, Kind, ModuleExpression, Pattern, Shape, Variable,
};
use crate::ir::{Exit, Listed, Operation, Parameter, ValueClass};

/// A module that is being walked.
#[derive(Clone, Copy)]
struct Place<'p> {
    scope: ScopeId,
    /// The path inside the unit: `Make.`.
    prefix: &'p str,
    only: &'p [String],
    positions: &'p RefCell<Positions>,
}

impl<'a> Lowerer<'a> {
    pub fn list_unit(&mut self, scope: ScopeId, only: &[String]) {
        let positions = &RefCell::default();
        let place = Place { scope, prefix: "", only, positions };
        self.list_module(&self.unit(scope).tree.structure, place);
        self.list_attributes(scope, &positions.borrow());
    }

    fn list_module(&mut self, module: &'a ModuleExpression, place: Place) {
        match module {
            ModuleExpression::Alias(_) | ModuleExpression::Unpack(_) => {}
            ModuleExpression::Structure(items) => {
                items.iter().for_each(|item| self.list_item(item, place));
            }
            ModuleExpression::Functor(parameter, body) => {
                let Place { scope, prefix, .. } = place;
                let name = parameter.map_or("_", |it| self.binder(scope, it).name.as_str());
                let prefix = format!("{}.{prefix}", self.unit(scope).name);
                let functor = Functor { scope, prefix, parameter: *parameter, body };
                let (scope, _) =
                    self.instantiate(&functor, Meaning::Parameter(name.into()), &mut Vec::new());
                self.list_module(body, Place { scope, ..place });
            }
            ModuleExpression::Application(functor, argument) => {
                self.list_module(functor, place);
                self.list_module(argument, place);
            }
        }
    }

    fn list_item(&mut self, item: &'a Item, place: Place) {
        let mut list_submodule = |name, module| {
            let prefix = &format!("{}{}.", place.prefix, self.binder(place.scope, name).name);
            self.list_module(module, Place { prefix, ..place });
        };
        match item {
            Item::Evaluate(_) | Item::External(..) | Item::Exception(..) | Item::Rebind(..) => {}
            Item::Submodule(name, module) => list_submodule(*name, module),
            Item::RecursiveModules(modules) => {
                modules.iter().for_each(|(name, module)| list_submodule(*name, module));
            }
            Item::Include { included, .. } => self.list_module(included, place),
            Item::Values(_, bindings, variables) => {
                let mut variables: Vec<_> = variables.iter().collect();
                variables.sort_by_key(|variable| variable.identifier);
                variables.into_iter().for_each(|it| self.list_variable(it, bindings, place));
            }
        }
    }

    fn list_variable(&mut self, variable: &'a Variable, bindings: &'a [Binding], place: Place) {
        let scope = place.scope;
        let (unit, binder) = (self.unit(scope), self.binder(scope, variable.identifier));
        let name = format!("{}{}", place.prefix, binder.name);
        let qualified = format!("{}.{name}", unit.name);
        let is_wanted = |wanted: &String| *wanted == name || *wanted == qualified;
        if binder.class != Class::Function {
            return;
        }
        let is_listed =
            !variable.is_generated && (place.only.is_empty() || place.only.iter().any(is_wanted));
        let position = is_listed.then_some(self.program.listed.len());
        place.positions.borrow_mut().insert(variable.identifier, position);
        if !is_listed {
            return;
        }

        let meaning = self.resolve_identifier(scope, variable.identifier);
        let mut functions = bindings.iter().filter_map(Binding::function);
        let (mut parameters, written) = match functions.find(|(it, _)| *it == variable.identifier) {
            Some((_, lambda)) => {
                let layers = Layer::all(unit, lambda);
                (self.parameters(scope, &layers), layers.len())
            }
            None => (self.inherited_parameters(&meaning), 0),
        };
        parameters.resize_with(written.max(variable.arrows.len()), Parameter::default);
        for (parameter, &class) in parameters.iter_mut().zip(&variable.arrows) {
            parameter.class = class.into();
        }

        let span = self.span(scope, variable.span);
        if let Some(function_type) = &variable.function_type {
            self.make_free_functions(scope, span);
            for (parameter, source) in parameters.iter_mut().zip(&function_type.parameters) {
                parameter.value_type = Some(self.described_type(scope, source));
            }
        }
        let result =
            variable.function_type.as_ref().map(|it| self.described_type(scope, &it.result));
        let entry = match &meaning {
            Meaning::Function(definition) if definition.layers.len() == parameters.len() => {
                self.function_id(definition)
            }
            _ => self.synthesise(&qualified, scope, span, |body| {
                let arguments =
                    parameters.iter().map(|it| body.parameter(it.name.as_deref(), it.class));
                let arguments: Vec<_> = arguments.collect();
                let result = match meaning {
                    Meaning::Builtin(builtin) if builtin.arity() == arguments.len() => {
                        body.expand(&builtin, &arguments, &[])
                    }
                    _ => {
                        let closure = body.read(meaning, ValueClass::Function);
                        body.emit(Operation::Apply(closure, arguments), ValueClass::Other)
                    }
                };
                body.close(Exit::Return(result));
            }),
        };
        self.program.listed.push(Listed {
            unit: unit.name.clone(),
            name,
            span,
            entry,
            parameters,
            result,
        });
    }

    /// The parameters that a value has from the function that it renames or partly applies.
    fn inherited_parameters(&mut self, meaning: &Meaning<'a>) -> Vec<Parameter> {
        if let Meaning::Function(definition) = meaning {
            return self.parameters(definition.scope, &definition.layers);
        }
        if let Meaning::Global(value) = meaning
            && let Source::Expression(expression) = value.source
            && let Kind::Apply(callee, arguments) = &expression.kind
            && let Kind::Value(callee) = &callee.kind
            && let callee @ Meaning::Function(_) = self.resolve_value(value.scope, callee)
        {
            let all = self.inherited_parameters(&callee).into_iter().enumerate();
            let open = all.filter(|(at, _)| arguments.get(*at).is_none_or(Option::is_none));
            return open.map(|(_, parameter)| parameter).collect();
        }
        Vec::new()
    }

    pub fn parameters(&self, scope: ScopeId, layers: &[Layer<'a>]) -> Vec<Parameter> {
        let parameter = |layer: &Layer<'a>| {
            let pattern = match layer.defaults {
                [default] => Some(&default.pattern),
                _ => layer.lambda.cases.only().map(|case| &case.pattern),
            };
            let mut parameter = pattern.map(|it| self.described(scope, it)).unwrap_or_default();
            parameter.name = parameter.name.or_else(|| layer.lambda.label.clone());
            parameter.class = layer.class();
            if !layer.defaults.is_empty() {
                // The argument is an option, whatever the pattern for its contents.
                parameter.components.clear();
            }
            parameter
        };
        layers.iter().map(parameter).collect()
    }

    fn described(&self, scope: ScopeId, pattern: &Pattern) -> Parameter {
        let plain = Parameter { class: pattern.class.into(), ..Parameter::default() };
        match &pattern.shape {
            Shape::Bind(identifier, inner) => {
                let name = Some(self.binder(scope, *identifier).name.clone());
                Parameter { name, components: self.described(scope, inner).components, ..plain }
            }
            Shape::Construct(Constructor::Tuple(_), parts) => {
                let components = parts.iter().map(|part| self.described(scope, part)).collect();
                Parameter { components, ..plain }
            }
            Shape::Any
            | Shape::Constant(_)
            | Shape::Construct(..)
            | Shape::Array(_)
            | Shape::Lazy(_)
            | Shape::Or(..) => plain,
        }
    }
}
