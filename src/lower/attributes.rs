//! Finds what each `raml.*` attribute is on.

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::scope::ScopeId;
use crate::frontend::Unit;
use crate::frontend::tree::{self, Cases, Identifier, Item, ModuleExpression};
use crate::ir::{Attribute, Payload, Target};

pub const ASSUME: &str = "raml.assume";
const FREE: &str = "raml.free";

/// For each variable that the listing has met, its position unless it was left out.
pub type Positions = FxHashMap<Identifier, Option<usize>>;

/// The variables and externals that an attribute is on.
pub fn subjects(unit: &Unit, attribute: &tree::Attribute) -> Vec<Identifier> {
    match &attribute.target {
        tree::Target::Binding { variables, .. } => variables.clone(),
        tree::Target::External(name) => vec![*name],
        tree::Target::Val(path) => Vec::from_iter(value_at(unit, &unit.tree.structure, path)),
        tree::Target::Match | tree::Target::Misplaced => Vec::new(),
    }
}

pub fn is_destructive(unit: &Unit, cases: &Cases) -> bool {
    cases.attributes.iter().any(|&at| unit.tree.attributes[at].name == FREE)
}

impl Lowerer<'_> {
    /// Passes on the attributes of a unit that has just been listed.
    pub fn list_attributes(&mut self, scope: ScopeId, positions: &Positions) {
        let unit = self.unit(scope);
        for source in &unit.tree.attributes {
            let span = self.span(scope, source.span);
            let subjects = subjects(unit, source);
            let listed: Vec<_> = subjects.iter().filter_map(|it| positions.get(it)).collect();
            let target = match source.target {
                tree::Target::External(_) => Target::External,
                tree::Target::Match => Target::Match,
                tree::Target::Misplaced => Target::Misplaced,
                tree::Target::Binding { .. } | tree::Target::Val(_) if listed.is_empty() => {
                    Target::Unlisted
                }
                tree::Target::Binding { .. } | tree::Target::Val(_) => {
                    Target::Listed(listed.into_iter().flatten().copied().collect())
                }
            };
            let payload = match &source.payload {
                tree::Payload::Empty => Payload::Empty,
                tree::Payload::Text(text, at) => Payload::Text(text.clone(), self.span(scope, *at)),
                tree::Payload::Malformed(at) => Payload::Malformed(self.span(scope, *at)),
            };
            let problem = match (source.name.as_str(), &target, &payload) {
                (FREE, Target::Match, Payload::Empty) => None,
                (FREE, Target::Match, _) => Some("raml.free takes no argument"),
                (FREE, ..) => {
                    Some("raml.free belongs on a match, as in `match[@raml.free] xs with`")
                }
                (ASSUME, ..) if !self.applied_assumptions.contains(&span) => Some(
                    "raml.assume belongs on an external that is not built in, or on a structure-level function that is \
                     written with its parameters",
                ),
                _ => None,
            };
            self.program.attribute_errors.extend(problem.map(|it| (span, it.to_owned())));
            let name = source.name.clone();
            self.program.attributes.push(Attribute { name, payload, span, target });
        }
    }
}

/// The last value with this path, unless `include` or a functor's application made it.
fn value_at(unit: &Unit, module: &ModuleExpression, path: &str) -> Option<Identifier> {
    let items = match module {
        ModuleExpression::Structure(items) => items,
        ModuleExpression::Functor(_, body) => return value_at(unit, body, path),
        ModuleExpression::Alias(_)
        | ModuleExpression::Application(..)
        | ModuleExpression::Unpack(_) => return None,
    };
    let name = |identifier: Identifier| unit.tree.binders[identifier].name.as_str();
    let inside = |module: Identifier, body| {
        Some(value_at(unit, body, path.strip_prefix(name(module))?.strip_prefix('.')?))
    };
    let first = if path.starts_with(char::is_uppercase) { path.split('.').next()? } else { path };
    items.iter().rev().find_map(|item| match item {
        Item::Values(_, _, variables) => {
            variables.iter().find(|it| name(it.identifier) == path).map(|it| Some(it.identifier))
        }
        Item::External(it, _) => (name(*it) == path).then_some(Some(*it)),
        Item::Submodule(module, body) => inside(*module, body),
        Item::RecursiveModules(modules) => modules.iter().find_map(|(it, body)| inside(*it, body)),
        Item::Include { included, names, exported } => {
            let has = *exported && names.iter().any(|it| it.name == first);
            has.then(|| value_at(unit, included, path))
        }
        Item::Evaluate(_) | Item::Exception(..) | Item::Rebind(..) => None,
    })?
}
