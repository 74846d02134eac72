//! The constructors that stand for closures, and the recursive structure that the program gives them.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{Part, ShapeId, Shapes};
use crate::ir::{
    Constructor, ConstructorId, ConstructorKind, DataTypes, Family, FamilyId, Field, FunctionId,
    Program, Reach,
};

pub struct Closures {
    family: FamilyId,
    ids: FxHashMap<(FunctionId, usize), ConstructorId>,
    functions: FxHashMap<ConstructorId, FunctionId>,
}

impl Closures {
    pub fn new(data: &mut DataTypes) -> Self {
        let family = data.families.alloc(Family { constructors: Vec::new(), recursive: false });
        Self { family, ids: FxHashMap::default(), functions: FxHashMap::default() }
    }

    /// The constructor for `function` with `supplied` of its parameters.
    pub fn constructor(
        &mut self,
        program: &Program,
        data: &mut DataTypes,
        function: FunctionId,
        supplied: usize,
    ) -> ConstructorId {
        *self.ids.entry((function, supplied)).or_insert_with(|| {
            let source = &program.functions[function];
            let fields = source.parameters[..supplied].iter().map(|&parameter| Field {
                name: source.variables[parameter].name.clone(),
                mutable: false,
                reach: Reach::Nowhere,
            });
            let id = data.constructors.alloc(Constructor {
                name: format!("<{}>", source.name),
                kind: ConstructorKind::Closure,
                family: self.family,
                fields: fields.collect(),
            });
            self.functions.insert(id, function);
            id
        })
    }

    pub fn function(&self, constructor: ConstructorId) -> Option<FunctionId> {
        self.functions.get(&constructor).copied()
    }

    /// Sorts the closures into two families, given every shape at which one is built or applied.
    ///
    /// A field is recursive if some shape points back at itself there. Those closures, and all that
    /// such a field can hold, are one recursive family, so a chain of continuations has a length.
    pub fn classify(&self, data: &mut DataTypes, shapes: &Shapes, used: &FxHashSet<ShapeId>) {
        let closures = |shape: ShapeId| {
            shapes[shape].constructors.iter().filter(|(id, _)| self.functions.contains_key(id))
        };
        let mut chained = BTreeSet::new();
        for (&id, parts) in used.iter().flat_map(|&shape| closures(shape)) {
            for (field, part) in data.constructors[id].fields.iter_mut().zip(parts) {
                if *part == Part::Itself {
                    field.reach = Reach::Directly;
                    chained.insert(id);
                }
            }
        }
        for &shape in used {
            for (&id, parts) in closures(shape) {
                for (field, part) in data.constructors[id].fields.iter().zip(parts) {
                    if field.reach == Reach::Directly {
                        chained.extend(closures(part.within(shape)).map(|(id, _)| *id));
                    }
                }
            }
        }
        let family = data.families.alloc(Family { constructors: Vec::new(), recursive: true });
        for id in self.functions.keys().copied().collect::<BTreeSet<_>>() {
            let family = if chained.contains(&id) { family } else { self.family };
            data.constructors[id].family = family;
            data.families[family].constructors.push(id);
        }
    }
}
