//! The size of the closures that ocamlopt makes.
//!
//! A closure holds a code pointer, its arity and what it captures. The values at the top of a unit
//! have fixed addresses once they are defined, so they are not captured, and a function that
//! captures nothing is a constant.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::body::Body;
use super::function::Layer;
use crate::frontend::tree::{
    Class, Constructor, Expression, Identifier, Item, Kind, Lambda, LetKind, ModuleExpression,
    Shape,
};
use crate::ir::Layout;

/// The names of a unit that have fixed addresses. A signature can take those of a submodule away.
pub fn at_fixed_addresses(unit: &ModuleExpression) -> FxHashSet<Identifier> {
    let ModuleExpression::Structure(items) = unit else { return FxHashSet::default() };
    let mut fixed = FxHashSet::default();
    for item in items {
        match item {
            Item::Evaluate(_) | Item::RecursiveModules(_) => {}
            Item::Values(LetKind::Recursive, bindings, _)
                if bindings.iter().any(|it| it.function().is_none()) => {}
            Item::Values(_, _, variables) => fixed.extend(variables.iter().map(|it| it.identifier)),
            Item::External(name, _)
            | Item::Exception(name, _)
            | Item::Rebind(name, _)
            | Item::Submodule(name, _) => drop(fixed.insert(*name)),
            Item::Include { names, .. } => fixed.extend(names.iter().map(|it| it.bound)),
        }
    }
    fixed
}

impl<'a> Body<'_, 'a> {
    /// Allocates the one block that the functions of a `let rec` share, or that one function has.
    /// `own` are their names, and `is_named` says that the closure is not among the operations.
    pub fn allocate_closure(
        &mut self,
        functions: &[&'a Lambda],
        own: &[Identifier],
        is_named: bool,
    ) {
        let (scope, lowerer) = (self.scope, &*self.lowerer);
        let is_captured = |it: &Identifier| {
            !own.contains(it)
                && (lowerer.being_defined.contains(it) || !lowerer.has_fixed_address(scope, *it))
        };
        let free = functions.iter().flat_map(|lambda| lambda.free.iter().copied());
        let captured = free.filter(is_captured).unique().collect_vec();
        if captured.is_empty() {
            return;
        }
        let box_for = |it: &Identifier| Layout::from(lowerer.binder(scope, *it).class).box_words();
        let boxes = if is_named { captured.iter().map(box_for).sum() } else { 0 };
        let code = functions.iter().map(|it| code_words(&Layer::all(lowerer.unit(scope), it)));
        self.allocate(code.sum::<u32>() + captured.len() as u32 + boxes);
    }
}

/// ocamlopt merges a function with the one that it returns if nothing is computed in between. A call
/// of it is then a partial application.
pub fn may_be_merged(lambda: &Lambda) -> bool {
    lambda.cases.cases.first().is_some_and(|case| is_just_a_function(&case.body))
}

/// Whether it is a `fun`, after bindings that may leave no code: of names, and of their parts.
fn is_just_a_function(expression: &Expression) -> bool {
    match &expression.kind {
        Kind::Function(_) => true,
        Kind::Let(_, bindings, rest) => {
            bindings.iter().all(|it| is_names(&it.value)) && is_just_a_function(rest)
        }
        Kind::Match { scrutinee, cases, .. } => {
            is_names(scrutinee)
                && cases.cases.first().is_some_and(|it| is_just_a_function(&it.body))
        }
        _ => false,
    }
}

fn is_names(expression: &Expression) -> bool {
    match &expression.kind {
        Kind::Construct(Constructor::Tuple(_), parts) => parts.iter().all(is_names),
        kind => matches!(kind, Kind::Value(_)),
    }
}

/// A header and two words, and a third for a function of several parameters or of a tuple. One with
/// an optional parameter's default is split in two.
fn code_words(layers: &[Layer]) -> u32 {
    let cases = &layers[0].lambda.cases.cases;
    let is_unary = cases.iter().all(|case| {
        case.body.class != Class::Function
            && !matches!(case.pattern.shape, Shape::Construct(Constructor::Tuple(_), _))
    });
    let is_split = layers.iter().any(|layer| !layer.defaults.is_empty());
    (4 - u32::from(is_unary)) * (1 + u32::from(is_split))
}
