//! What each name means, and how a path is resolved.
//!
//! No two binders of a unit have the same identifier, so one scope holds all of a unit, its
//! submodules and its local variables. Only applying a functor makes another.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::builtin::Builtin;
use super::function::Definition;
use super::packed::Unpacked;
use super::top_level::{Step, TopLevel};
use super::{environment, library};
use crate::frontend::tree::{self, Binder, Identifier, ModuleExpression, Namespace, Path};
use crate::frontend::{Found, Unit};
use crate::ir::{ConstructorId, ExtensionOrigin, FileId, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ScopeId(usize);

pub struct Scope<'a> {
    unit: &'a Unit,
    /// The program's ids for the unit's files.
    files: Rc<[FileId]>,
    parent: Option<ScopeId>,
    /// The unit's names that native code does not capture.
    fixed: Rc<FxHashSet<Identifier>>,
    /// A name inside a local module comes with the variables that it depends on.
    bindings: FxHashMap<Identifier, (Meaning<'a>, Vec<Local>)>,
}

/// A variable of some function. A function that captures it knows it by the same key.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Local(pub ScopeId, pub Identifier);

/// What a value, a module or an exception is, as far as that is known before the program runs.
#[derive(Clone)]
pub enum Meaning<'a> {
    Local(Local),
    Function(Rc<Definition<'a>>),
    Global(Rc<TopLevel<'a>>),
    Builtin(Builtin<'a>),
    Exception(ConstructorId),
    Structure(Rc<Structure<'a>>),
    Functor(Rc<Functor<'a>>),
    Unpacked(Rc<Unpacked<'a>>),
    /// A module of the runtime library.
    Library(&'a str),
    /// The parameter of a listed functor, or a part of it, by its path.
    Parameter(Rc<str>),
    /// A unit with no code, or a part of it, by its path.
    Missing(Rc<str>),
    /// With a noun phrase for what it is.
    Unsupported(Rc<str>),
    /// Not worked out yet, as that may load another unit. Resolving never gives this.
    Deferred(Rc<Deferred<'a>>),
}

pub struct Structure<'a> {
    pub scope: ScopeId,
    pub members: Members<'a>,
}

pub type Members<'a> = FxHashMap<(Namespace, &'a str), Identifier>;

pub struct Functor<'a> {
    pub scope: ScopeId,
    /// Starts the names of its functions: `Set.Make.`.
    pub prefix: String,
    pub parameter: Option<Identifier>,
    pub body: &'a ModuleExpression,
}

pub struct Deferred<'a> {
    recipe: Recipe<'a>,
    started: Cell<bool>,
    /// With the steps that initialise the instance, if it is the application of a functor.
    result: OnceCell<(Meaning<'a>, Vec<Step<'a>>)>,
}

pub enum Recipe<'a> {
    Value(ScopeId, &'a tree::Reference),
    Path(ScopeId, &'a Path, Namespace),
    Member(Meaning<'a>, Namespace, &'a str),
    Application(Meaning<'a>, Meaning<'a>),
}

impl<'a> Recipe<'a> {
    pub fn deferred(self) -> Rc<Deferred<'a>> {
        Rc::new(Deferred { recipe: self, started: Cell::new(false), result: OnceCell::new() })
    }
}

impl<'a> From<Recipe<'a>> for Meaning<'a> {
    fn from(recipe: Recipe<'a>) -> Self {
        Self::Deferred(recipe.deferred())
    }
}

impl Meaning<'_> {
    pub fn unsupported(what: &str) -> Self {
        Self::Unsupported(what.into())
    }

    /// The result of applying a functor whose body is not at hand.
    pub fn applied_blindly(&self) -> Self {
        match self {
            Self::Parameter(path) => Self::Parameter(format!("{path}(_)").into()),
            Self::Missing(path) => {
                Self::unsupported(&format!("the functor {path}, which has no code"))
            }
            Self::Unsupported(_) => self.clone(),
            _ => Self::unsupported("a functor that cannot be resolved"),
        }
    }
}

impl<'a> Lowerer<'a> {
    pub fn unit_scope(&mut self, unit: &'a Unit, files: Rc<[FileId]>) -> ScopeId {
        let fixed = Rc::new(environment::at_fixed_addresses(&unit.tree.structure));
        self.scopes.push(Scope {
            unit,
            files,
            parent: None,
            fixed,
            bindings: FxHashMap::default(),
        });
        ScopeId(self.scopes.len() - 1)
    }

    pub fn inner_scope(&mut self, parent: ScopeId) -> ScopeId {
        let Scope { unit, files, fixed, .. } = &self.scopes[parent.0];
        let (files, fixed, bindings) = (files.clone(), fixed.clone(), FxHashMap::default());
        self.scopes.push(Scope { unit, files, parent: Some(parent), fixed, bindings });
        ScopeId(self.scopes.len() - 1)
    }

    pub fn has_fixed_address(&self, scope: ScopeId, identifier: Identifier) -> bool {
        self.scopes[scope.0].fixed.contains(&identifier)
    }

    pub fn unit(&self, scope: ScopeId) -> &'a Unit {
        self.scopes[scope.0].unit
    }

    pub fn binder(&self, scope: ScopeId, identifier: Identifier) -> &'a Binder {
        &self.unit(scope).tree.binders[identifier]
    }

    pub fn span(&self, scope: ScopeId, span: tree::Span) -> Span {
        let file = self.scopes[scope.0].files[span.file];
        Span { file, line: span.line as u32, start: span.start as u32, end: span.end as u32 }
    }

    pub fn bind(&mut self, scope: ScopeId, identifier: Identifier, meaning: Meaning<'a>) {
        self.bind_capturing(scope, identifier, meaning, Vec::new());
    }

    /// Binds a name whose use needs the given variables.
    pub fn bind_capturing(
        &mut self,
        scope: ScopeId,
        identifier: Identifier,
        meaning: Meaning<'a>,
        captures: Vec<Local>,
    ) {
        self.scopes[scope.0].bindings.insert(identifier, (meaning, captures));
    }

    /// The variables that code needs in order to use these names. A local function is not among
    /// them, but those that it captures are.
    pub fn captures(
        &self,
        scope: ScopeId,
        free: impl IntoIterator<Item = Identifier>,
    ) -> Vec<Local> {
        let bindings = free.into_iter().filter_map(|identifier| self.binding(scope, identifier));
        let needs = bindings.flat_map(|(meaning, captures)| match meaning {
            Meaning::Local(local) => std::slice::from_ref(local),
            Meaning::Function(definition) => &definition.captures,
            _ => captures,
        });
        needs.copied().unique().collect()
    }

    pub fn resolve_identifier(&mut self, scope: ScopeId, identifier: Identifier) -> Meaning<'a> {
        match self.binding(scope, identifier) {
            Some((meaning, _)) => self.force(meaning.clone()),
            None => Meaning::unsupported("a name that cannot be resolved"),
        }
    }

    pub fn resolve_value(&mut self, scope: ScopeId, reference: &'a tree::Reference) -> Meaning<'a> {
        match (self.resolve(scope, &reference.path, Namespace::Value), &reference.foreign) {
            (Meaning::Missing(path), Some(signature)) => {
                Meaning::Builtin(Builtin::Foreign(path, signature))
            }
            (meaning, _) => meaning,
        }
    }

    pub fn resolve(&mut self, scope: ScopeId, path: &'a Path, namespace: Namespace) -> Meaning<'a> {
        match path {
            Path::Local(identifier) => self.resolve_identifier(scope, *identifier),
            Path::Unit(name) => self.resolve_unit(scope, name),
            Path::Predefined(name) => match self.data.predefined(name) {
                Some(exception) => Meaning::Exception(exception),
                None => Meaning::Missing(name.as_str().into()),
            },
            Path::Member(parent, name) => {
                let parent = self.resolve(scope, parent, Namespace::Module);
                self.member(parent, namespace, name)
            }
            Path::Unresolved => Meaning::unsupported("a name that a class binds"),
        }
    }

    pub fn resolve_unit(&mut self, scope: ScopeId, name: &'a str) -> Meaning<'a> {
        let user = self.unit(scope);
        match self.units.find(name, user) {
            Found::Code(unit) => {
                let structure = self.elaborate_unit(unit).structure.clone();
                match &structure {
                    Meaning::Structure(it) if library::is_copy(name, &it.members) => {
                        Meaning::Library(name)
                    }
                    _ => structure,
                }
            }
            Found::NoCode if library::has_module(name) => Meaning::Library(name),
            Found::NoCode => Meaning::Missing(name.into()),
            Found::Broken => Meaning::unsupported(&format!("a use of {name}, which does not load")),
        }
    }

    pub fn member(
        &mut self,
        parent: Meaning<'a>,
        namespace: Namespace,
        name: &'a str,
    ) -> Meaning<'a> {
        let found = match self.force(parent) {
            Meaning::Structure(structure) => {
                let member = structure.members.get(&(namespace, name));
                member.map(|&member| self.resolve_identifier(structure.scope, member))
            }
            Meaning::Unpacked(unpacked) => Some(unpacked.member(namespace, name)),
            Meaning::Library(module) => {
                library::value(module, name).map(|value| Meaning::Builtin(Builtin::Library(value)))
            }
            Meaning::Parameter(path) => Some(Meaning::Parameter(format!("{path}.{name}").into())),
            Meaning::Missing(path) => Some(Meaning::Missing(format!("{path}.{name}").into())),
            unsupported @ Meaning::Unsupported(_) => Some(unsupported),
            _ => None,
        };
        found.unwrap_or_else(|| {
            Meaning::unsupported(&format!("{name}, which its module's code lacks"))
        })
    }

    pub fn constructor(&mut self, scope: ScopeId, source: &'a tree::Constructor) -> ConstructorId {
        let unit = self.unit(scope);
        match source {
            tree::Constructor::Tuple(arity) => self.data.tuple(*arity),
            tree::Constructor::Declared(index, at) => self.data.declared(unit, *index)[*at],
            tree::Constructor::Tag { name, hash, has_argument, row } => {
                self.data.tag(unit, *row, (name, *hash), usize::from(*has_argument))
            }
            tree::Constructor::Extension(path, fields) => {
                let unknown = ExtensionOrigin::Unknown;
                match self.resolve(scope, path, Namespace::Constructor) {
                    Meaning::Exception(known) => known,
                    Meaning::Parameter(path) | Meaning::Missing(path) => {
                        // Two functors can give their parameters one name, and not one signature.
                        let key = format!("{path}/{}", fields.len()).into();
                        let known = self.foreign_exceptions.entry(key);
                        *known.or_insert_with(|| self.data.extension(&path, unknown, fields))
                    }
                    _ => self.data.extension("_", unknown, fields),
                }
            }
        }
    }

    pub fn force(&mut self, meaning: Meaning<'a>) -> Meaning<'a> {
        match meaning {
            Meaning::Deferred(deferred) => match self.work_out(&deferred) {
                Some((meaning, _)) => meaning.clone(),
                None => Meaning::unsupported("a recursive module that is defined by itself"),
            },
            known => known,
        }
    }

    /// Gives nothing if the result depends on itself.
    pub fn work_out<'d>(
        &mut self,
        deferred: &'d Deferred<'a>,
    ) -> Option<&'d (Meaning<'a>, Vec<Step<'a>>)> {
        if deferred.started.replace(true) {
            return deferred.result.get();
        }
        let mut steps = Vec::new();
        let meaning = match &deferred.recipe {
            Recipe::Value(scope, reference) => self.resolve_value(*scope, reference),
            Recipe::Path(scope, path, namespace) => self.resolve(*scope, path, *namespace),
            Recipe::Member(parent, namespace, name) => {
                self.member(parent.clone(), *namespace, name)
            }
            Recipe::Application(functor, argument) => match self.force(functor.clone()) {
                Meaning::Functor(functor) => {
                    let (_, instance) = self.instantiate(&functor, argument.clone(), &mut steps);
                    self.force(instance)
                }
                other => other.applied_blindly(),
            },
        };
        Some(deferred.result.get_or_init(|| (meaning, steps)))
    }

    fn binding(
        &self,
        scope: ScopeId,
        identifier: Identifier,
    ) -> Option<&(Meaning<'a>, Vec<Local>)> {
        let mut scope = &self.scopes[scope.0];
        loop {
            match scope.bindings.get(&identifier) {
                Some(found) => return Some(found),
                None => scope = &self.scopes[scope.parent?.0],
            }
        }
    }
}
