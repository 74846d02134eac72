//! Modules inside a function.
//!
//! Their items run where they stand, as local `let`s do, and so does the body of a functor that is
//! applied there. A closure that names such a module captures every variable that the module could
//! need: those that are free in its definition, and those that it has bound.

use std::mem;
use std::rc::Rc;

use super::binding::Level;
use super::body::Body;
use super::builtin::Builtin;
use super::scope::{Functor, Meaning, Recipe};
use crate::cost::native;
use crate::frontend::tree::{Identifier, Item, ModuleExpression, Namespace};
use crate::ir::ExtensionOrigin;

impl<'a> Body<'_, 'a> {
    pub fn local_definition(&mut self, item: &'a Item, free: &[Identifier]) {
        let captures = self.lowerer.captures(self.scope, free.iter().copied());
        let outer = mem::replace(&mut self.module_captures, captures);
        self.local_item(item);
        self.module_captures = outer;
    }

    fn local_item(&mut self, item: &'a Item) {
        let scope = self.scope;
        match item {
            Item::Evaluate(expression) => self.effect(expression),
            Item::Values(kind, bindings, variables) => {
                self.bindings(*kind, bindings, Level::Structure);
                for local in self.lowerer.captures(scope, variables.iter().map(|it| it.identifier))
                {
                    if !self.module_captures.contains(&local) {
                        self.module_captures.push(local);
                    }
                }
            }
            Item::External(identifier, primitive) => {
                self.lowerer.bind(
                    scope,
                    *identifier,
                    Meaning::Builtin(Builtin::Primitive(primitive)),
                );
            }
            Item::Exception(identifier, fields) => {
                let name = &self.lowerer.binder(scope, *identifier).name;
                self.allocate(native::block(2));
                let exception = self.lowerer.data.extension(name, ExtensionOrigin::Unknown, fields);
                self.lowerer.bind(scope, *identifier, Meaning::Exception(exception));
            }
            Item::Rebind(identifier, path) => {
                let original = self.lowerer.resolve(scope, path, Namespace::Constructor);
                self.lowerer.bind(scope, *identifier, original);
            }
            Item::Submodule(identifier, module) => {
                let module = self.local_module(module);
                self.bind_in_module(*identifier, module);
            }
            Item::RecursiveModules(modules) => {
                const WHAT: &str = "a recursive module inside a function";
                self.unsupported(WHAT);
                modules
                    .iter()
                    .for_each(|(it, _)| self.bind_in_module(*it, Meaning::unsupported(WHAT)));
            }
            Item::Include { included, names, .. } => {
                let included = self.local_module(included);
                for export in names {
                    let member = Recipe::Member(included.clone(), export.namespace, &export.name);
                    self.bind_in_module(export.bound, member.into());
                }
            }
        }
    }

    /// A structure is a block, and a signature makes a copy of it.
    fn local_module(&mut self, module: &'a ModuleExpression) -> Meaning<'a> {
        let meaning = self.evaluate_module(module);
        match (&meaning, module) {
            (Meaning::Structure(it), ModuleExpression::Structure(_)) => {
                self.allocate(2 * native::block(it.members.len()));
            }
            (Meaning::Structure(it), _) => self.allocate(native::block(it.members.len())),
            (Meaning::Functor(_), ModuleExpression::Functor(..)) => {
                self.allocate(native::block(3 + self.module_captures.len()));
            }
            _ => {}
        }
        meaning
    }

    fn evaluate_module(&mut self, module: &'a ModuleExpression) -> Meaning<'a> {
        let scope = self.scope;
        match module {
            ModuleExpression::Alias(path) => self.lowerer.resolve(scope, path, Namespace::Module),
            ModuleExpression::Structure(items) => {
                items.iter().for_each(|item| self.local_item(item));
                self.lowerer.structure_of(scope, items)
            }
            ModuleExpression::Functor(parameter, body) => {
                let prefix = String::new();
                Meaning::Functor(Rc::new(Functor { scope, prefix, parameter: *parameter, body }))
            }
            ModuleExpression::Application(functor, argument) => {
                let argument = self.local_module(argument);
                match self.local_module(functor) {
                    Meaning::Functor(functor) => self.local_instance(&functor, argument),
                    unknown => {
                        let instance = unknown.applied_blindly();
                        if let Meaning::Unsupported(what) = &instance {
                            self.unsupported(what);
                        }
                        instance
                    }
                }
            }
            ModuleExpression::Unpack(packed) => {
                self.effect(packed);
                Meaning::unsupported("a first-class module")
            }
        }
    }

    fn local_instance(&mut self, functor: &Functor<'a>, argument: Meaning<'a>) -> Meaning<'a> {
        let inner = self.lowerer.inner_scope(functor.scope);
        let outer = mem::replace(&mut self.scope, inner);
        if let Some(parameter) = functor.parameter {
            self.bind_in_module(parameter, argument);
        }
        let instance = self.local_module(functor.body);
        self.scope = outer;
        instance
    }

    fn bind_in_module(&mut self, identifier: Identifier, meaning: Meaning<'a>) {
        self.lowerer.bind_capturing(self.scope, identifier, meaning, self.module_captures.clone());
    }
}
