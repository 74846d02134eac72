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
use super::packed::Unpacked;
use super::scope::{Functor, Local, Meaning, Recipe};
use crate::cost::native;
use crate::frontend::tree::{Identifier, Item, ModuleExpression, Namespace};
use crate::ir::{
    BlockId, ConstructorId, Exit, ExtensionOrigin, Field, Operands, Operation, Relation,
    ValueClass, VarId,
};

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
                let exception = self.lowerer.data.extension(name, ExtensionOrigin::Unknown, fields);
                self.lowerer.data.field_named(exception, Field::STAMP);
                self.lowerer.stamps.insert(exception, Local(scope, *identifier));
                // A new block, of the size that native code makes for an exception's declaration.
                let zero = self.integer(0);
                let stamp = self.emit(Operation::Array(vec![zero; 2]), ValueClass::Array);
                self.keep_in_module(*identifier, stamp);
                let captures = vec![Local(scope, *identifier)];
                self.lowerer.bind_capturing(
                    scope,
                    *identifier,
                    Meaning::Exception(exception),
                    captures,
                );
            }
            Item::Rebind(identifier, path) => {
                let original = self.lowerer.resolve(scope, path, Namespace::Constructor);
                self.bind_in_module(*identifier, original);
            }
            Item::Submodule(identifier, ModuleExpression::Unpack(packed)) => {
                let record = self.value(packed);
                self.keep_in_module(*identifier, record);
                let local = Local(scope, *identifier);
                let module = Unpacked::whole(Meaning::Local(local));
                self.lowerer.bind_capturing(scope, *identifier, module, vec![local]);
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
    pub fn local_module(&mut self, module: &'a ModuleExpression) -> Meaning<'a> {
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
                Meaning::unsupported("a first-class module that is unpacked without a name")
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

    /// Holds a value that the module or the exception of this name needs.
    fn keep_in_module(&mut self, identifier: Identifier, value: VarId) {
        self.hold(Local(self.scope, identifier), value);
        self.module_captures.push(Local(self.scope, identifier));
    }

    /// The last field of a local exception.
    pub fn stamp(&mut self, constructor: ConstructorId) -> Option<VarId> {
        self.lowerer.stamps.get(&constructor).copied().map(|local| self.local(local))
    }

    /// Goes on if a value that has this constructor comes from the run of its declaration that is
    /// in scope, and else jumps to `otherwise`.
    pub fn check_stamp(&mut self, value: VarId, constructor: ConstructorId, otherwise: BlockId) {
        let Some(right) = self.stamp(constructor) else { return };
        let at = self.lowerer.data.field_named(constructor, Field::STAMP);
        let left = self.field(value, constructor, at, ValueClass::Array);
        let (relation, operands) = (Relation::Same, Operands::Scalars);
        let condition =
            self.emit(Operation::Compare { relation, operands, left, right }, ValueClass::Scalar);
        let then = self.block();
        self.close(Exit::If { condition, then, otherwise });
        self.current = then;
    }

    fn bind_in_module(&mut self, identifier: Identifier, meaning: Meaning<'a>) {
        self.lowerer.bind_capturing(self.scope, identifier, meaning, self.module_captures.clone());
    }
}
