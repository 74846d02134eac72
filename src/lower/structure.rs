//! Evaluates the modules that are outside any function: binds their names, and lowers no code.

use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use super::Lowerer;
use super::builtin::Builtin;
use super::function::Definition;
use super::library;
use super::packed::Unpacked;
use super::scope::{Functor, Meaning, Members, Recipe, ScopeId, Structure};
use super::top_level::{Source, Step, TopLevel};
use crate::cost::Construct;
use crate::frontend::Unit;
use crate::frontend::tree::{
    Binding, Expression, Identifier, Item, Kind, Lambda, LetKind, ModuleExpression, Namespace,
};
use crate::ir::{ExtensionOrigin, Origin, SourceFile};

pub struct Elaborated<'a> {
    pub scope: ScopeId,
    pub structure: Meaning<'a>,
    /// What running the unit does.
    pub steps: Vec<Step<'a>>,
}

/// Where the items of a structure go.
struct Site<'s, 'a> {
    scope: ScopeId,
    /// Starts the names of its values: `List.`.
    prefix: &'s str,
    steps: &'s mut Vec<Step<'a>>,
}

impl<'a> Lowerer<'a> {
    pub fn elaborate_unit(&mut self, unit: Arc<Unit>) -> Rc<Elaborated<'a>> {
        if let Some(known) = self.elaborated.get(&unit.number) {
            return known.clone();
        }
        let unit: &'a Unit = self.kept.alloc(unit);
        let is_standard = unit.is_standard || self.model_unit == Some(unit.number);
        let paths = unit.tree.files.iter().cloned();
        let files =
            paths.map(|path| self.program.files.alloc(SourceFile { path, is_standard })).collect();
        let scope = self.unit_scope(unit, files);
        let mut steps = Vec::new();
        let site = &mut Site { scope, prefix: &format!("{}.", unit.name), steps: &mut steps };
        let outer = mem::take(&mut self.being_defined);
        let structure = self.module(&unit.tree.structure, site);
        self.being_defined = outer;
        let elaborated = Rc::new(Elaborated { scope, structure, steps });
        self.elaborated.insert(unit.number, elaborated.clone());
        elaborated
    }

    /// Evaluates a functor's body in a new scope.
    pub fn instantiate(
        &mut self,
        functor: &Functor<'a>,
        argument: Meaning<'a>,
        steps: &mut Vec<Step<'a>>,
    ) -> (ScopeId, Meaning<'a>) {
        let scope = self.inner_scope(functor.scope);
        if let Some(parameter) = functor.parameter {
            self.bind(scope, parameter, argument);
        }
        (scope, self.module(functor.body, &mut Site { scope, prefix: &functor.prefix, steps }))
    }

    /// The structure that these items make, once their names are bound.
    pub fn structure_of(&self, scope: ScopeId, items: &'a [Item]) -> Meaning<'a> {
        let mut members = Members::default();
        let mut add = |namespace, identifier| {
            members.insert((namespace, self.binder(scope, identifier).name.as_str()), identifier);
        };
        for item in items {
            match item {
                Item::Evaluate(_) | Item::Include { exported: false, .. } => {}
                Item::Values(_, _, variables) => {
                    variables.iter().for_each(|it| add(Namespace::Value, it.identifier));
                }
                Item::External(identifier, _) => add(Namespace::Value, *identifier),
                Item::Exception(identifier, _) | Item::Rebind(identifier, _) => {
                    add(Namespace::Constructor, *identifier);
                }
                Item::Submodule(identifier, _) => add(Namespace::Module, *identifier),
                Item::RecursiveModules(modules) => {
                    modules.iter().for_each(|(identifier, _)| add(Namespace::Module, *identifier));
                }
                Item::Include { names, .. } => {
                    names.iter().for_each(|it| add(it.namespace, it.bound))
                }
            }
        }
        Meaning::Structure(Rc::new(Structure { scope, members }))
    }

    fn module(&mut self, module: &'a ModuleExpression, site: &mut Site<'_, 'a>) -> Meaning<'a> {
        let scope = site.scope;
        match module {
            ModuleExpression::Alias(path) => Recipe::Path(scope, path, Namespace::Module).into(),
            ModuleExpression::Structure(items) => {
                items.iter().for_each(|item| self.item(item, site));
                self.structure_of(scope, items)
            }
            ModuleExpression::Functor(parameter, body) => {
                let prefix = site.prefix.to_owned();
                Meaning::Functor(Rc::new(Functor { scope, prefix, parameter: *parameter, body }))
            }
            ModuleExpression::Application(functor, argument) => {
                let argument = self.module(argument, site);
                let instance = Recipe::Application(self.module(functor, site), argument).deferred();
                site.steps.push(Step::Instantiate(instance.clone()));
                Meaning::Deferred(instance)
            }
            ModuleExpression::Unpack(packed) => Unpacked::whole(self.computed("_", packed, site)),
        }
    }

    fn item(&mut self, item: &'a Item, site: &mut Site<'_, 'a>) {
        let scope = site.scope;
        match item {
            Item::Evaluate(expression) => {
                let value = self.computed("_", expression, site);
                site.steps.push(Step::Give(value));
            }
            Item::Values(LetKind::Plain | LetKind::Default, bindings, _) => {
                bindings.iter().for_each(|binding| self.value(binding, site));
            }
            Item::Values(LetKind::Recursive, bindings, _) => self.recursive_values(bindings, site),
            Item::External(identifier, primitive) => {
                self.assume_external(scope, *identifier, site.prefix, primitive);
                self.bind(scope, *identifier, Meaning::Builtin(Builtin::Primitive(primitive)));
            }
            Item::Exception(identifier, fields) => {
                let name = &self.binder(scope, *identifier).name;
                // Forcing raises `Lazy.Undefined`, as primitives raise the predefined exceptions.
                let predefined = self.data.predefined(&format!("{}{name}", site.prefix));
                let exception =
                    predefined.filter(|_| self.unit(scope).is_standard).unwrap_or_else(|| {
                        self.data.extension(name, ExtensionOrigin::Declared, fields)
                    });
                self.bind(scope, *identifier, Meaning::Exception(exception));
            }
            Item::Rebind(identifier, path) => {
                self.bind(
                    scope,
                    *identifier,
                    Recipe::Path(scope, path, Namespace::Constructor).into(),
                );
            }
            Item::Submodule(identifier, module) => self.submodule(*identifier, module, site),
            Item::RecursiveModules(modules) => {
                modules
                    .iter()
                    .for_each(|(identifier, module)| self.submodule(*identifier, module, site));
            }
            Item::Include { included, names, .. } => {
                let included = self.module(included, site);
                for export in names {
                    let member = Recipe::Member(included.clone(), export.namespace, &export.name);
                    self.bind(scope, export.bound, member.into());
                }
            }
        }
    }

    fn submodule(
        &mut self,
        name: Identifier,
        module: &'a ModuleExpression,
        site: &mut Site<'_, 'a>,
    ) {
        let prefix = &format!("{}{}.", site.prefix, self.binder(site.scope, name).name);
        let meaning =
            self.module(module, &mut Site { scope: site.scope, prefix, steps: site.steps });
        self.bind(site.scope, name, meaning);
    }

    fn value(&mut self, binding: &'a Binding, site: &mut Site<'_, 'a>) {
        if !binding.pattern.is_trivial() {
            return self.destructured(LetKind::Plain, std::slice::from_ref(binding), site);
        }
        let (scope, value) = (site.scope, &binding.value);
        let variables = binding.pattern.variables();
        let name = variables.first().map_or("_", |&it| self.binder(scope, it).name.as_str());
        let span = self.span(scope, value.span);
        site.steps.push(Step::Charge(Construct::Let, span));
        let alias = match &value.kind {
            Kind::Value(reference) => Some(Recipe::Value(scope, reference).into()),
            Kind::Primitive(it) => Some(Meaning::Builtin(Builtin::Primitive(it))),
            _ => None,
        };
        let meaning = if let Some(alias) = alias {
            site.steps.push(Step::Charge(Construct::Variable, span));
            alias
        } else if let Kind::Function(lambda) = &value.kind {
            self.function(variables.first().copied(), lambda, site)
        } else {
            self.computed(name, value, site)
        };
        variables.iter().for_each(|&variable| self.bind(scope, variable, meaning.clone()));
        site.steps.push(Step::Give(meaning));
    }

    fn recursive_values(&mut self, bindings: &'a [Binding], site: &mut Site<'_, 'a>) {
        let Some(functions) = bindings.iter().map(Binding::function).collect::<Option<Vec<_>>>()
        else {
            return self.destructured(LetKind::Recursive, bindings, site);
        };
        let span = self.span(site.scope, bindings[0].value.span);
        site.steps.push(Step::Charge(Construct::LetRec { bindings: bindings.len() as u32 }, span));
        let outer =
            mem::replace(&mut self.being_defined, functions.iter().map(|it| it.0).collect());
        for (identifier, lambda) in functions {
            let meaning = self.function(Some(identifier), lambda, site);
            self.bind(site.scope, identifier, meaning.clone());
            site.steps.push(Step::Give(meaning));
        }
        self.being_defined = outer;
    }

    fn function(
        &mut self,
        identifier: Option<Identifier>,
        lambda: &'a Lambda,
        site: &mut Site<'_, 'a>,
    ) -> Meaning<'a> {
        let name = identifier.map_or("_", |it| &self.binder(site.scope, it).name);
        let name = format!("{}{name}", site.prefix);
        let charge = Construct::Lambda { free_variables: lambda.free_values as u32 };
        site.steps.push(Step::Charge(charge, self.span(site.scope, lambda.span)));
        match library::replacement(&name).filter(|_| self.unit(site.scope).is_standard) {
            Some(replacement) => Meaning::Builtin(Builtin::Library(replacement)),
            None => {
                let mut definition = Definition::new(self, name, site.scope, lambda, Vec::new());
                definition.origin = if lambda.inline { Origin::Inlinable } else { Origin::Written };
                if let Some(identifier) = identifier {
                    let Definition { name, scope, layers, .. } = &definition;
                    let parameters = |it: &Self| it.parameters(*scope, layers);
                    definition.stand_ins = self.assumed(*scope, identifier, name, &parameters);
                }
                Meaning::Function(Rc::new(definition))
            }
        }
    }

    /// Computes all the variables of the bindings at once, and makes a global of each.
    fn destructured(&mut self, kind: LetKind, bindings: &'a [Binding], site: &mut Site<'_, 'a>) {
        let variables: Vec<_> = bindings.iter().flat_map(|it| it.pattern.variables()).collect();
        let first = &bindings[0].value;
        let whole = self.global("_", first, Source::Bindings(kind, bindings), site);
        site.steps.push(Step::Give(Meaning::Global(whole.clone())));
        for (position, &variable) in variables.iter().enumerate() {
            let source = Source::Component { whole: whole.clone(), position, of: variables.len() };
            let part = self.global(&self.binder(site.scope, variable).name, first, source, site);
            self.bind(site.scope, variable, Meaning::Global(part));
        }
    }

    fn computed(
        &mut self,
        name: &str,
        value: &'a Expression,
        site: &mut Site<'_, 'a>,
    ) -> Meaning<'a> {
        Meaning::Global(self.global(name, value, Source::Expression(value), site))
    }

    fn global(
        &mut self,
        name: &str,
        at: &Expression,
        source: Source<'a>,
        site: &mut Site<'_, 'a>,
    ) -> Rc<TopLevel<'a>> {
        let span = self.span(site.scope, at.span);
        let value = TopLevel::new(format!("{}{name}", site.prefix), site.scope, span, source);
        site.steps.push(Step::Initialise(value.clone()));
        value
    }
}
