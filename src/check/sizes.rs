//! Translates between the paths and sizes of a declaration and the quantities of a bound.

use itertools::Itertools;

use super::paths::Found;
use crate::bound::{Bound, Formula, Measure, Quantity};
use crate::declaration::{Claim, Declaration, Path, Root, Size, Step, Sum};
use crate::ir::{
    ConstructorId, ConstructorKind, DataTypes, FamilyId, Listed, Parameter, Program, Reach,
    TypeDefinition, ValueClass,
};
use crate::potential::{Form, Label, Slot};

/// The sizes of one function's arguments. A *resolved* path starts at a position, never a name.
pub struct Sizes<'a> {
    pub(super) data: &'a DataTypes,
    pub(super) types: &'a [TypeDefinition],
    pub(super) parameters: &'a [Parameter],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mistake {
    NoParameter(Path),
    /// The parameter's type has nothing at this path.
    NoPart(Path),
    /// It is a function, a record, a `float`, or the like.
    NoSize(Path),
    /// It is in a sum, and is not an integer, a string or an array.
    NoNumber(Path),
    NoConstructor(String, Path),
    NoHeight(Path),
}

impl<'a> Sizes<'a> {
    /// `data` has the constructors of the specialised program.
    pub fn new(program: &'a Program, data: &'a DataTypes, function: &'a Listed) -> Self {
        Self { data, types: &program.type_definitions, parameters: &function.parameters }
    }

    /// The same declaration, with its paths resolved.
    pub fn resolve(&self, declaration: &Declaration) -> Result<Declaration, Mistake> {
        let fitting =
            |path: &Path, fits: &dyn Fn(&Path) -> bool, mistake: &dyn Fn(Path) -> Mistake| {
                let resolved = self.resolve_path(path)?;
                if fits(&resolved) { Ok(resolved) } else { Err(mistake(path.clone())) }
            };
        let is_number = |path: &Path| self.is_length(path) || Self::is_integer(&self.follow(path));
        let sum = |sum: &Sum| {
            let terms = (sum.terms.iter()).map(|(path, factor)| {
                Ok((fitting(path, &is_number, &Mistake::NoNumber)?, *factor))
            });
            Ok(Sum::new(terms.collect::<Result<Vec<_>, _>>()?, sum.constant))
        };
        let size = |size: &Size| match size {
            Size::Of(path) => {
                fitting(path, &|it| self.has_size(&self.follow(it)), &Mistake::NoSize).map(Size::Of)
            }
            Size::Count(name, path) => {
                let has_nodes = |path: &Path| self.has_nodes(&self.follow(path), name);
                let path =
                    fitting(path, &has_nodes, &|it| Mistake::NoConstructor(name.clone(), it))?;
                Ok(Size::Count(name.clone(), path))
            }
            Size::Height(path) => {
                let is_tree = |path: &Path| self.is_tree(&self.follow(path));
                fitting(path, &is_tree, &Mistake::NoHeight).map(Size::Height)
            }
            Size::Whole(path) => self.resolve_path(path).map(Size::Whole),
            Size::Positive(inside) => sum(inside).map(Size::Positive),
        };
        Ok(Declaration {
            sizes: declaration.sizes.iter().map(size).try_collect()?,
            conditions: declaration.conditions.iter().map(sum).try_collect()?,
            ..declaration.clone()
        })
    }

    /// A declaration that the bound proves, in the user's own names.
    pub fn declare(&self, bound: &Bound, metric: &str) -> Declaration {
        let sizes = bound.quantities.iter().map(|quantity| self.size(quantity)).collect_vec();
        let first = |size| sizes.iter().position(|other| other == size).expect("it is one of them");
        let variables = sizes.iter().map(|size| Formula::variable(first(size))).collect_vec();
        let conditions = bound.conditions.iter().filter_map(|quantity| self.condition(quantity));
        Declaration {
            metric: metric.to_owned(),
            claim: Claim::AtMost,
            formula: bound.formula.substitute(&variables),
            sizes,
            conditions: conditions.map(|sum| self.named_sum(&sum)).collect(),
            trusted: Vec::new(),
        }
    }

    /// The nearest size that is never below the quantity, in the user's own names.
    pub fn size(&self, quantity: &Quantity) -> Size {
        let named = |slot| self.named(&self.path(&quantity.scope, slot));
        match quantity.measure {
            Measure::Count(nodes) => match nodes.label {
                Label::Constructor(id) if self.counted(nodes.family) != [id] => {
                    Size::Count(self.data.constructors[id].name.clone(), named(nodes.slot))
                }
                Label::Anywhere => Size::Whole(named(nodes.slot)),
                Label::Height | Label::Below => Size::Height(named(nodes.slot)),
                Label::Constructor(_) | Label::AnyBranch | Label::Power(_) | Label::Erased => {
                    Size::Of(named(nodes.slot))
                }
            },
            Measure::Total { slot, constructor, within } => {
                let is_covered = self.cells_hold_nodes(constructor, within.slot, within.label);
                if is_covered { Size::Of(named(slot)) } else { Size::Whole(named(slot)) }
            }
            Measure::Size(form) => {
                let sum = self.sum(&quantity.scope, form);
                match (&sum.terms[..], sum.constant) {
                    ([(path, 1)], 0) if self.is_length(path) => Size::Of(self.named(path)),
                    _ => Size::Positive(self.named_sum(&sum)),
                }
            }
        }
    }

    /// Whether the quantity measures the value at this path, or something inside it.
    pub fn is_about(&self, quantity: &Quantity, path: &Path) -> bool {
        let slots = match quantity.measure {
            Measure::Count(nodes) => vec![nodes.slot],
            Measure::Total { slot, .. } => vec![slot],
            Measure::Size(form) => form.slots().collect(),
        };
        self.resolve_path(path).is_ok_and(|outer| {
            slots.into_iter().any(|slot| is_inside(&self.path(&quantity.scope, slot), &outer))
        })
    }

    /// How a declaration can name each parameter.
    pub fn names(&self) -> Vec<Path> {
        let whole = |position| Path { root: Root::Position(position), steps: Vec::new() };
        (0..self.parameters.len()).map(|position| self.named(&whole(position))).collect()
    }

    pub fn resolve_path(&self, path: &Path) -> Result<Path, Mistake> {
        let start = match &path.root {
            Root::Position(position) => (*position < self.parameters.len())
                .then(|| Path { root: path.root.clone(), steps: Vec::new() }),
            Root::Name(name) => {
                self.bindings().into_iter().rfind(|binding| binding.0 == name).map(|it| it.1)
            }
        };
        let mut resolved = start.ok_or_else(|| Mistake::NoParameter(path.clone()))?;
        resolved.steps.extend(path.steps.iter().cloned());
        match self.follow(&resolved) {
            Found::Nothing => Err(Mistake::NoPart(path.clone())),
            _ => Ok(resolved),
        }
    }

    /// The resolved path to a slot of a quantity.
    pub(super) fn path(&self, scope: &[(Slot, ConstructorId)], slot: Slot) -> Path {
        let Some((&(outer, id), scope)) = scope.split_last() else {
            return Path { root: Root::Position(slot.0 as usize), steps: Vec::new() };
        };
        let (mut path, constructor) = (self.path(scope, outer), &self.data.constructors[id]);
        if constructor.name == "::" && slot.0 == 0 {
            path.steps.push(Step::Element);
            return path;
        }
        if !matches!(constructor.kind, ConstructorKind::Tuple | ConstructorKind::Record) {
            path.steps.push(Step::Constructor(constructor.name.clone()));
        }
        path.steps.extend(match &constructor.fields[slot.0 as usize].name {
            Some(name) => Some(Step::Field(name.clone())),
            None => (constructor.fields.len() > 1).then_some(Step::Part(slot.0 as usize)),
        });
        path
    }

    pub(super) fn sum(&self, scope: &[(Slot, ConstructorId)], form: Form) -> Sum {
        let terms = form.terms().iter().map(|&(slot, factor)| (self.path(scope, slot), factor));
        Sum::new(terms, form.constant())
    }

    pub(super) fn is_length(&self, resolved: &Path) -> bool {
        self.class(resolved).has_length()
    }

    pub(super) fn condition(&self, quantity: &Quantity) -> Option<Sum> {
        let Measure::Size(form) = quantity.measure else { return None };
        Some(self.sum(&quantity.scope, form))
    }

    fn class(&self, resolved: &Path) -> ValueClass {
        let Root::Position(position) = resolved.root else { return ValueClass::Other };
        if let Found::Value(found) = self.follow(resolved)
            && found.class() != ValueClass::Other
        {
            return found.class();
        }
        let whole = &self.parameters[position];
        let part = resolved.steps.iter().try_fold(whole, |whole, step| match step {
            Step::Part(at) => whole.components.get(*at),
            Step::Element | Step::Constructor(_) | Step::Field(_) => None,
        });
        part.map_or(ValueClass::Other, |part| part.class)
    }

    /// The constructors whose nodes `|x|` counts: those with arguments, or all of them in a type
    /// that recurses through a container.
    pub(super) fn counted(&self, family: FamilyId) -> Vec<ConstructorId> {
        let all = self.data.families[family].constructors.iter().copied();
        let fields = |id: ConstructorId| &self.data.constructors[id].fields;
        let is_rose =
            all.clone().flat_map(fields).any(|field| matches!(field.reach, Reach::Through(_)));
        all.filter(|&id| is_rose || !fields(id).is_empty()).collect()
    }

    /// Whether each cell with this label, in this field, holds a node of the constructor's family.
    pub(super) fn cells_hold_nodes(&self, id: ConstructorId, field: Slot, cells: Label) -> bool {
        let reach = &self.data.constructors[id].fields[field.0 as usize].reach;
        matches!(cells, Label::Constructor(cell) if self.holds_node(reach, &|id| id == cell))
    }

    fn holds_node(&self, reach: &Reach, is_present: &dyn Fn(ConstructorId) -> bool) -> bool {
        let is_certain = |id: ConstructorId| self.data.constructors[id].is_only_choice();
        match reach {
            Reach::Nowhere => false,
            Reach::Directly => true,
            Reach::Through(holders) => holders.iter().any(|(holder, fields)| {
                is_present(*holder) && fields.iter().any(|it| self.holds_node(it, &is_certain))
            }),
        }
    }

    fn named(&self, resolved: &Path) -> Path {
        let bindings = self.bindings();
        let is_visible = |(name, start): &&(&String, Path)| {
            bindings.iter().rfind(|other| other.0 == *name).is_some_and(|last| last.1 == *start)
        };
        let nearest = bindings.iter().filter(is_visible).rfind(|it| is_inside(resolved, &it.1));
        nearest.map_or_else(
            || resolved.clone(),
            |(name, start)| Path {
                root: Root::Name((*name).clone()),
                steps: resolved.steps[start.steps.len()..].to_vec(),
            },
        )
    }

    fn named_sum(&self, sum: &Sum) -> Sum {
        Sum::new(sum.terms.iter().map(|(path, factor)| (self.named(path), *factor)), sum.constant)
    }

    /// The names of the parameters and of their parts, from left to right, each with its path.
    fn bindings(&self) -> Vec<(&String, Path)> {
        fn add<'a>(parameter: &'a Parameter, path: Path, all: &mut Vec<(&'a String, Path)>) {
            all.extend(parameter.name.as_ref().map(|name| (name, path.clone())));
            for (at, part) in parameter.components.iter().enumerate() {
                let steps = [&path.steps[..], &[Step::Part(at)]].concat();
                add(part, Path { root: path.root.clone(), steps }, all);
            }
        }
        let mut all = Vec::new();
        for (position, parameter) in self.parameters.iter().enumerate() {
            add(parameter, Path { root: Root::Position(position), steps: Vec::new() }, &mut all);
        }
        all
    }
}

pub(super) fn is_inside(inner: &Path, outer: &Path) -> bool {
    inner.root == outer.root && inner.steps.starts_with(&outer.steps)
}
