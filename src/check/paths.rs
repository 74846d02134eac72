//! Follows a path through the types of the parameters, so that a misspelt one is an error.

use super::Sizes;
use crate::declaration::{Path, Root, Step};
use crate::ir::{ConstructorId, ConstructorKind, Type};
use crate::potential::has_height;

/// What a path leads to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Found {
    Value(Type),
    /// The arguments of a constructor that has several, or has an inline record.
    Fields(ConstructorId, Vec<Type>),
    /// The types do not tell.
    Unknown,
    Nothing,
}

impl Sizes<'_> {
    pub(super) fn follow(&self, resolved: &Path) -> Found {
        let Root::Position(position) = resolved.root else { return Found::Unknown };
        let start =
            self.parameters[position].value_type.clone().map_or(Found::Unknown, Found::Value);
        resolved.steps.iter().fold(start, |found, step| self.step(found, step))
    }

    /// Whether a constructor with this name can be among the nodes of the value.
    pub(super) fn is_tree(&self, found: &Found) -> bool {
        match found {
            Found::Value(Type::Defined(definition, _)) => self.types[*definition]
                .recursion
                .is_some_and(|family| has_height(self.data, family)),
            _ => matches!(found, Found::Unknown | Found::Value(Type::Abstract(_))),
        }
    }

    pub(super) fn has_nodes(&self, found: &Found, name: &str) -> bool {
        match found {
            Found::Unknown | Found::Value(Type::Abstract(_)) => true,
            Found::Value(Type::Defined(definition, _)) => {
                self.relatives(*definition).any(|&id| self.data.constructors[id].name == name)
            }
            Found::Value(_) | Found::Fields(..) | Found::Nothing => false,
        }
    }

    /// Whether `|x|` means anything.
    pub(super) fn has_size(&self, found: &Found) -> bool {
        match found {
            Found::Value(Type::Defined(definition, _)) => {
                self.types[*definition].recursion.is_some()
            }
            Found::Value(Type::String | Type::Bytes | Type::Array(_)) => true,
            other => Self::is_integer(other),
        }
    }

    /// Whether it can be an integer.
    pub(super) fn is_integer(found: &Found) -> bool {
        matches!(
            found,
            Found::Unknown | Found::Value(Type::Int | Type::Natural | Type::Abstract(_))
        )
    }

    fn step(&self, found: Found, step: &Step) -> Found {
        match found {
            Found::Unknown | Found::Nothing => found,
            Found::Value(Type::Abstract(_)) => Found::Unknown,
            Found::Value(Type::Tuple(id, fields)) | Found::Fields(id, fields) => {
                self.field(id, &fields, step).unwrap_or(Found::Nothing)
            }
            Found::Value(Type::Defined(definition, arguments)) => {
                let own = self.types[definition].alternatives.iter().find_map(|(id, fields)| {
                    let fields: Vec<_> = fields.iter().map(|it| it.given(&arguments)).collect();
                    self.enter(*id, fields, step)
                });
                // The step may be into a node of another type of the same recursive group.
                let fits = |id: &ConstructorId| {
                    let unknown = vec![Type::Variable; self.data.constructors[*id].fields.len()];
                    self.enter(*id, unknown, step).is_some()
                };
                let is_related = || self.relatives(definition).any(fits);
                own.unwrap_or_else(|| if is_related() { Found::Unknown } else { Found::Nothing })
            }
            Found::Value(_) => Found::Nothing,
        }
    }

    fn enter(&self, id: ConstructorId, fields: Vec<Type>, step: &Step) -> Option<Found> {
        let constructor = &self.data.constructors[id];
        match step {
            _ if constructor.kind == ConstructorKind::Record => self.field(id, &fields, step),
            Step::Element if constructor.name == "::" => fields.first().cloned().map(Found::Value),
            Step::Constructor(name) if *name == constructor.name => Some(match &fields[..] {
                [only] if constructor.fields[0].name.is_none() => Found::Value(only.clone()),
                _ => Found::Fields(id, fields),
            }),
            _ => None,
        }
    }

    fn field(&self, id: ConstructorId, types: &[Type], step: &Step) -> Option<Found> {
        let mut fields = self.data.constructors[id].fields.iter().zip(types).enumerate();
        let found = fields.find(|(at, (field, _))| match &field.name {
            Some(name) => matches!(step, Step::Field(wanted) if wanted == name),
            None => *step == Step::Part(*at),
        });
        found.map(|(_, (_, of_type))| Found::Value(of_type.clone()))
    }

    /// The constructors of a recursive type's whole group.
    fn relatives(&self, definition: usize) -> impl Iterator<Item = &ConstructorId> {
        let family = self.types[definition].recursion;
        family.into_iter().flat_map(|family| &self.data.families[family].constructors)
    }
}
