//! `let` and `let rec` inside a function.

use std::rc::Rc;

use super::body::Body;
use super::builtin::Builtin;
use super::function::Definition;
use super::matching::Order;
use super::scope::{Local, Meaning};
use crate::cost::Construct;
use crate::frontend::tree::{Binding, Expression, Identifier, Kind, LetKind};
use crate::ir::{Operation, ValueClass};

/// Where a `let` stands. The variables of a structure can be reached by other names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Expression,
    Structure,
}

impl<'a> Body<'_, 'a> {
    pub fn bindings(&mut self, kind: LetKind, bindings: &'a [Binding], level: Level) {
        match kind {
            LetKind::Plain | LetKind::Default => {
                bindings.iter().for_each(|it| self.binding(it, level))
            }
            LetKind::Recursive => self.recursive_bindings(bindings),
        }
    }

    fn binding(&mut self, binding: &'a Binding, level: Level) {
        let Binding { pattern, value } = binding;
        if !pattern.is_trivial() {
            let subject = self.scrutinise(value, std::iter::once(pattern), Order::RightToLeft);
            return self.destructure(subject, pattern, false);
        }
        self.charge(Construct::Let);
        let variables = pattern.variables();
        match variables[..] {
            [] => return self.effect(value),
            [only] if self.bind_statically(only, value) => return,
            [only] if level == Level::Expression && self.bind_cell(only, value) => return,
            _ => {}
        }
        let value = self.value(value);
        variables.into_iter().for_each(|variable| self.bind(variable, value));
    }

    /// Binds a name to a function that is known, so that no value need stand for it.
    fn bind_statically(&mut self, identifier: Identifier, value: &'a Expression) -> bool {
        let meaning = if let Kind::Function(lambda) = &value.kind {
            self.at(value.span, |body| body.charge_lambda(lambda));
            self.allocate_closure(&[lambda], &[], true);
            Meaning::Function(
                self.define(&self.lowerer.binder(self.scope, identifier).name, lambda),
            )
        } else {
            let is_function = |meaning: &Meaning| match meaning {
                Meaning::Function(_) => true,
                Meaning::Builtin(builtin) => builtin.arity() > 0,
                _ => false,
            };
            let Some(meaning) = self.meaning_of(value).filter(is_function) else { return false };
            self.at(value.span, |body| body.charge(Construct::Variable));
            meaning
        };
        self.lowerer.bind(self.scope, identifier, meaning);
        true
    }

    /// Makes an assignable variable of a `ref` that does not escape.
    fn bind_cell(&mut self, identifier: Identifier, value: &'a Expression) -> bool {
        if !self.lowerer.binder(self.scope, identifier).escapes
            && let Kind::Apply(callee, arguments) = &value.kind
            && let [Some(initial)] = &arguments[..]
            && let Kind::Primitive(primitive) = &callee.kind
            && Builtin::Primitive(primitive).is("%makemutable", 1)
        {
            let contents = self.value(initial);
            let cell = self.at(value.span, |body| {
                body.charge(Construct::Reference { local: true });
                body.emit(Operation::Copy(contents), initial.class.into())
            });
            self.typed(cell, initial.class);
            self.bind(identifier, cell);
            self.cells.insert(Local(self.scope, identifier), cell);
            return true;
        }
        false
    }

    /// The functions of a group all capture the same variables. Each other value of the group is a
    /// knot, which can be used in its place until it is computed.
    fn recursive_bindings(&mut self, bindings: &'a [Binding]) {
        self.charge(Construct::LetRec { bindings: bindings.len() as u32 });
        let (own, lambdas): (Vec<_>, Vec<_>) =
            bindings.iter().filter_map(Binding::function).unzip();
        if own.len() == bindings.len() {
            self.allocate_closure(&lambdas, &own, true);
        } else {
            // Each function has a block of its own, and one more that is set aside for it.
            lambdas.iter().chain(&lambdas).for_each(|it| self.allocate_closure(&[it], &[], true));
        }
        let mut knots = Vec::new();
        for binding in bindings.iter().filter(|binding| binding.function().is_none()) {
            let knot = self.emit(Operation::Knot, ValueClass::from(binding.pattern.class));
            binding.pattern.variables().into_iter().for_each(|it| self.bind(it, knot));
            knots.push((knot, binding));
        }
        let functions = bindings.iter().filter_map(Binding::function);
        let free = functions.clone().flat_map(|(_, lambda)| lambda.free.iter().copied());
        let captures = self.lowerer.captures(self.scope, free);
        for (identifier, lambda) in functions {
            self.at(lambda.span, |body| body.charge_lambda(lambda));
            let name = self.lowerer.binder(self.scope, identifier).name.clone();
            let definition =
                Definition::new(self.lowerer, name, self.scope, lambda, captures.clone());
            self.lowerer.bind(self.scope, identifier, Meaning::Function(Rc::new(definition)));
        }
        for (knot, binding) in knots {
            let value = self.value(&binding.value);
            self.emit(Operation::Tie { knot, value }, ValueClass::Scalar);
            binding.pattern.variables().into_iter().for_each(|it| self.bind(it, value));
        }
    }
}
