//! First-class modules.
//!
//! All packed modules are records of one type, which has a field for each path that the program
//! packs or reads, such as `compare` or `Key.hash`. A module leaves the fields that it lacks at
//! unit. Specialisation then follows a packed function as it does any other in a record.

use std::rc::Rc;

use itertools::Itertools;

use super::body::Body;
use super::scope::Meaning;
use crate::cost::Construct;
use crate::frontend::tree::{ModuleExpression, Namespace};
use crate::ir::{ConstructorId, Operation, Program, ValueClass, VarId};

/// A module that has been unpacked, or a submodule or a value in it.
pub struct Unpacked<'a> {
    pub record: Meaning<'a>,
    /// Empty for the whole module. That of a submodule ends with a dot.
    pub path: String,
}

impl<'a> Unpacked<'a> {
    pub fn whole(record: Meaning<'a>) -> Meaning<'a> {
        Meaning::Unpacked(Rc::new(Self { record, path: String::new() }))
    }

    pub fn member(&self, namespace: Namespace, name: &str) -> Meaning<'a> {
        let path = match namespace {
            Namespace::Value => format!("{}{name}", self.path),
            Namespace::Module => format!("{}{name}.", self.path),
            Namespace::Constructor => {
                return Meaning::unsupported("an exception of a first-class module");
            }
        };
        Meaning::Unpacked(Rc::new(Self { record: self.record.clone(), path }))
    }
}

/// Gives each packed module the fields that were first met after it. Its first field is unit.
pub fn complete(program: &mut Program, record: ConstructorId) {
    let count = program.data.constructors[record].fields.len();
    let blocks = program.functions.values_mut().flat_map(|it| it.blocks.values_mut());
    for statement in blocks.flat_map(|it| &mut it.statements) {
        if let Some((_, Operation::Construct(constructor, fields))) = &mut statement.action
            && *constructor == record
        {
            fields.resize(count, fields[0]);
        }
    }
}

impl<'a> Body<'_, 'a> {
    pub fn pack(&mut self, module: &'a ModuleExpression) -> VarId {
        let meaning = self.local_module(module);
        let meaning = self.lowerer.force(meaning);
        if let Meaning::Unpacked(unpacked) = &meaning
            && unpacked.path.is_empty()
        {
            return self.read(unpacked.record.clone(), ValueClass::Other);
        }
        let mut members = Vec::new();
        if self.members(meaning, "", &mut members).is_none() {
            return self.unsupported("a first-class module whose contents are not known");
        }
        let mut fields = vec![self.unit()];
        for (path, value) in &members {
            let (_, at) = self.lowerer.data.packed_field(path);
            fields.resize(fields.len().max(at + 1), fields[0]);
            fields[at] = *value;
        }
        let (record, _) = self.lowerer.data.packed_field("");
        self.charge(Construct::Record { fields: members.len() as u32 });
        self.emit(Operation::Construct(record, fields), ValueClass::Other)
    }

    pub fn read_unpacked(&mut self, value: &Unpacked<'a>, class: ValueClass) -> VarId {
        let record = self.read(value.record.clone(), ValueClass::Other);
        let (constructor, at) = self.lowerer.data.packed_field(&value.path);
        self.field(record, constructor, at, class)
    }

    /// Reads the values of a module and its submodules, unless some cannot be told.
    fn members(
        &mut self,
        module: Meaning<'a>,
        prefix: &str,
        found: &mut Vec<(String, VarId)>,
    ) -> Option<()> {
        const DEEPEST: usize = 8;
        let structure = match module {
            Meaning::Structure(structure) if prefix.matches('.').count() < DEEPEST => structure,
            // Applying it is what is not supported.
            Meaning::Functor(_) => return Some(()),
            _ => return None,
        };
        for (&(namespace, name), &member) in structure.members.iter().sorted_by_key(|it| it.1) {
            let meaning = self.lowerer.resolve_identifier(structure.scope, member);
            match namespace {
                Namespace::Value => {
                    let class = self.lowerer.binder(structure.scope, member).class.into();
                    found.push((format!("{prefix}{name}"), self.read(meaning, class)));
                }
                Namespace::Module => self.members(meaning, &format!("{prefix}{name}."), found)?,
                Namespace::Constructor => {}
            }
        }
        Some(())
    }
}
