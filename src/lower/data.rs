//! Makes the program's constructors, giving declarations of the same structure the same family.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::recursion::Groups;
use crate::frontend::Unit;
use crate::frontend::tree::{self, DeclarationIndex, FieldType, Form};
use crate::ir::{
    Constructor, ConstructorId, ConstructorKind, DataTypes, ExtensionOrigin, Family, FamilyId,
    Field, Reach,
};

/// With the number of their fields.
const PREDEFINED_EXCEPTIONS: [(&str, usize); 13] = [
    ("Out_of_memory", 0),
    ("Sys_error", 1),
    ("Failure", 1),
    ("Invalid_argument", 1),
    ("End_of_file", 0),
    ("Division_by_zero", 0),
    ("Not_found", 0),
    ("Match_failure", 1),
    ("Stack_overflow", 0),
    ("Sys_blocked_io", 0),
    ("Assert_failure", 1),
    ("Undefined_recursive_module", 1),
    ("CamlinternalLazy.Undefined", 0),
];

pub struct Data {
    pub types: DataTypes,
    /// The record that first-class modules are, once there is one.
    pub packed: Option<ConstructorId>,
    exceptions: FamilyId,
    /// The polymorphic variants whose type is not recursive.
    plain_tags: FamilyId,
    by_structure: FxHashMap<Vec<Blueprint>, Rc<[ConstructorId]>>,
    tuples: FxHashMap<usize, ConstructorId>,
    tags: FxHashMap<(FamilyId, ConstructorKind, usize), ConstructorId>,
    /// By [`Unit::number`].
    groups: FxHashMap<usize, Rc<Groups>>,
    declared: FxHashMap<(usize, DeclarationIndex), Rc<[ConstructorId]>>,
}

/// A constructor that has no family yet.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Blueprint {
    name: String,
    kind: ConstructorKind,
    fields: Vec<Field>,
    unboxed: bool,
}

/// Where in a declaration the reach of a field is being worked out.
struct Search<'s> {
    unit: &'s Unit,
    groups: &'s Groups,
    /// A member of the family that is looked for.
    target: DeclarationIndex,
    /// The declarations of the container that is being searched, each with the reach of its
    /// arguments. It grows as the search comes upon more of the container's family.
    container: Vec<(DeclarationIndex, Vec<Reach>)>,
}

impl Data {
    pub fn new() -> Self {
        let mut types = DataTypes::default();
        let [exceptions, plain_tags] = [(); 2].map(|()| types.families.alloc(empty_family()));
        let mut data = Self {
            types,
            packed: None,
            exceptions,
            plain_tags,
            by_structure: FxHashMap::default(),
            tuples: FxHashMap::default(),
            tags: FxHashMap::default(),
            groups: FxHashMap::default(),
            declared: FxHashMap::default(),
        };
        for (name, arity) in PREDEFINED_EXCEPTIONS {
            let kind = ConstructorKind::Extension(ExtensionOrigin::Predefined);
            data.add(exceptions, Blueprint::leaf(name, kind, arity));
        }
        data
    }

    pub fn predefined(&self, name: &str) -> Option<ConstructorId> {
        let position = PREDEFINED_EXCEPTIONS.iter().position(|(known, _)| *known == name)?;
        Some(self.types.families[self.exceptions].constructors[position])
    }

    /// A new exception, or other extension constructor.
    pub fn extension(
        &mut self,
        name: &str,
        origin: ExtensionOrigin,
        fields: &[tree::Field],
    ) -> ConstructorId {
        let family = match origin {
            ExtensionOrigin::Predefined | ExtensionOrigin::Declared => self.exceptions,
            ExtensionOrigin::Unknown => self.types.families.alloc(empty_family()),
        };
        let fields = fields.iter().map(|field| with_reach(field, Reach::Nowhere)).collect();
        let kind = ConstructorKind::Extension(origin);
        self.add(family, Blueprint { name: name.to_owned(), kind, fields, unboxed: false })
    }

    pub fn tuple(&mut self, arity: usize) -> ConstructorId {
        if !self.tuples.contains_key(&arity) {
            let made = self.family(vec![Blueprint::leaf("tuple", ConstructorKind::Tuple, arity)]);
            self.tuples.insert(arity, made[0]);
        }
        self.tuples[&arity]
    }

    pub fn reference(&mut self) -> ConstructorId {
        let contents =
            Field { name: Some("contents".into()), mutable: true, reach: Reach::Nowhere };
        let kind = ConstructorKind::Record;
        self.family(vec![Blueprint {
            name: "ref".into(),
            kind,
            fields: vec![contents],
            unboxed: false,
        }])[0]
    }

    /// The record that first-class modules are, and the position of the field for this path.
    pub fn packed_field(&mut self, path: &str) -> (ConstructorId, usize) {
        let record = self.packed.unwrap_or_else(|| {
            let family = self.types.families.alloc(empty_family());
            self.add(
                family,
                Blueprint::leaf(Constructor::PACKED_MODULE, ConstructorKind::Record, 0),
            )
        });
        self.packed = Some(record);
        self.field_named(record, "");
        (record, self.field_named(record, path))
    }

    /// The position of a constructor's field, which is added if it is not there.
    pub fn field_named(&mut self, constructor: ConstructorId, name: &str) -> usize {
        let fields = &mut self.types.constructors[constructor].fields;
        fields.iter().position(|it| it.name.as_deref() == Some(name)).unwrap_or_else(|| {
            fields.push(Field {
                name: Some(name.to_owned()),
                mutable: false,
                reach: Reach::Nowhere,
            });
            fields.len() - 1
        })
    }

    /// The end of a chain that holds nothing, and a link of it.
    pub fn link(&mut self) -> [ConstructorId; 2] {
        let kind = ConstructorKind::Variant { tag: 0, of: 2 };
        let mut link = Blueprint::leaf("link", kind, 1);
        link.fields[0].reach = Reach::Directly;
        let made = self.family(vec![Blueprint::leaf("end", kind, 0), link]);
        [made[0], made[1]]
    }

    /// A polymorphic variant's tag. In a recursive type, those that are not recursive are added to
    /// the family as they are met, because each use of the type may list different ones.
    pub fn tag(
        &mut self,
        unit: &Unit,
        row: Option<DeclarationIndex>,
        (name, hash): (&str, isize),
        arity: usize,
    ) -> ConstructorId {
        let recursive = row.and_then(|row| self.declared(unit, row).first().copied());
        let family = recursive.map_or(self.plain_tags, |tag| self.types.constructors[tag].family);
        let kind = ConstructorKind::PolymorphicVariant { hash: hash as i64 };
        match self.tags.get(&(family, kind, arity)) {
            Some(&known) => known,
            None => self.add(family, Blueprint::leaf(&format!("`{name}"), kind, arity)),
        }
    }

    /// The constructors of a declaration, in order. Of a row, only the recursive ones.
    pub fn declared(&mut self, unit: &Unit, index: DeclarationIndex) -> Rc<[ConstructorId]> {
        if let Some(known) = self.declared.get(&(unit.number, index)) {
            return known.clone();
        }
        let groups = self.groups.entry(unit.number);
        let groups =
            groups.or_insert_with(|| Rc::new(Groups::new(&unit.tree.declarations))).clone();
        let members = groups.group(index);
        let blueprints: Vec<_> =
            members.iter().map(|&member| self.blueprints(unit, &groups, member)).collect();
        let mut made = &self.family(blueprints.concat())[..];
        for (&member, blueprints) in members.iter().zip(&blueprints) {
            let (own, rest) = made.split_at(blueprints.len());
            self.declared.insert((unit.number, member), own.into());
            made = rest;
        }
        self.declared[&(unit.number, index)].clone()
    }

    fn blueprints(
        &mut self,
        unit: &Unit,
        groups: &Groups,
        index: DeclarationIndex,
    ) -> Vec<Blueprint> {
        let declaration = &unit.tree.declarations[index];
        let mut search = Search { unit, groups, target: index, container: Vec::new() };
        let mut blueprints = Vec::new();
        for variant in &declaration.variants {
            let reaches = self.field_reaches(&mut search, variant, &[]);
            let (name, kind) = match declaration.form {
                Form::Variant(count) => (
                    variant.name.clone(),
                    ConstructorKind::Variant { tag: variant.tag as u32, of: count as u32 },
                ),
                Form::Record => (variant.name.clone(), ConstructorKind::Record),
                Form::Row if !any_reach(&reaches) => continue,
                Form::Row => (
                    format!("`{}", variant.name),
                    ConstructorKind::PolymorphicVariant { hash: variant.tag as i64 },
                ),
            };
            let fields = variant.fields.iter().zip(reaches);
            let fields = fields.map(|(field, reach)| with_reach(field, reach)).collect();
            blueprints.push(Blueprint { name, kind, fields, unboxed: declaration.unboxed });
        }
        blueprints
    }

    fn field_reaches(
        &mut self,
        search: &mut Search,
        variant: &tree::Variant,
        parameters: &[Reach],
    ) -> Vec<Reach> {
        let reach = |field: &tree::Field| {
            if field.mutable {
                Reach::Nowhere
            } else {
                self.reach(search, &field.field_type, parameters)
            }
        };
        variant.fields.iter().map(reach).collect()
    }

    fn reach(&mut self, search: &mut Search, field: &FieldType, parameters: &[Reach]) -> Reach {
        let groups = search.groups;
        match field {
            FieldType::Opaque => Reach::Nowhere,
            FieldType::Parameter(at) => parameters.get(*at).cloned().unwrap_or(Reach::Nowhere),
            FieldType::Tuple(parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|part| self.reach(search, part, parameters)).collect();
                if any_reach(&parts) {
                    Reach::Through(vec![(self.tuple(parts.len()), parts)])
                } else {
                    Reach::Nowhere
                }
            }
            FieldType::Data(data, _) if groups.together(*data, search.target) => Reach::Directly,
            FieldType::Data(data, arguments) => {
                let argument = |(at, argument)| {
                    if groups.holds(*data, at) {
                        self.reach(search, argument, parameters)
                    } else {
                        Reach::Nowhere
                    }
                };
                let arguments: Vec<_> = arguments.iter().enumerate().map(argument).collect();
                let container = &mut search.container;
                if !any_reach(&arguments) {
                    Reach::Nowhere
                } else if container.first().is_some_and(|(it, _)| groups.together(*it, *data)) {
                    if container.iter().all(|(member, _)| member != data) {
                        container.push((*data, arguments));
                    }
                    Reach::Nowhere
                } else {
                    self.reach_through(Search { container: vec![(*data, arguments)], ..*search })
                }
            }
        }
    }

    fn reach_through(&mut self, mut search: Search) -> Reach {
        let mut places = Vec::new();
        let mut next = 0;
        while let Some((member, arguments)) = search.container.get(next).cloned() {
            let variants = &search.unit.tree.declarations[member].variants;
            for (variant, &made) in variants.iter().zip(self.declared(search.unit, member).iter()) {
                let reaches = self.field_reaches(&mut search, variant, &arguments);
                if any_reach(&reaches) {
                    places.push((made, reaches));
                }
            }
            next += 1;
        }
        places.sort_by_key(|(constructor, _)| *constructor);
        if places.is_empty() { Reach::Nowhere } else { Reach::Through(places) }
    }

    fn family(&mut self, blueprints: Vec<Blueprint>) -> Rc<[ConstructorId]> {
        // The name of a record's type is no part of its structure.
        let mut key = blueprints.clone();
        key.iter_mut()
            .filter(|it| it.kind == ConstructorKind::Record)
            .for_each(|it| it.name.clear());
        if let Some(known) = self.by_structure.get(&key) {
            return known.clone();
        }
        let family = self.types.families.alloc(empty_family());
        let made: Rc<[_]> = blueprints.into_iter().map(|it| self.add(family, it)).collect();
        self.by_structure.insert(key, made.clone());
        made
    }

    fn add(&mut self, family: FamilyId, blueprint: Blueprint) -> ConstructorId {
        let Blueprint { name, kind, fields, unboxed } = blueprint;
        let arity = fields.len();
        let id = self.types.constructors.alloc(Constructor { name, kind, family, fields });
        self.types.families[family].constructors.push(id);
        self.types.unboxed.extend(unboxed.then_some(id));
        self.types.families[family].recursive |= self.types.constructors[id].is_branch();
        if matches!(kind, ConstructorKind::PolymorphicVariant { .. }) {
            self.tags.insert((family, kind, arity), id);
        }
        id
    }
}

impl Blueprint {
    fn leaf(name: &str, kind: ConstructorKind, arity: usize) -> Self {
        let field = Field { name: None, mutable: false, reach: Reach::Nowhere };
        Self { name: name.to_owned(), kind, fields: vec![field; arity], unboxed: false }
    }
}

fn empty_family() -> Family {
    Family { constructors: Vec::new(), recursive: false }
}

fn with_reach(field: &tree::Field, reach: Reach) -> Field {
    Field { name: field.label.clone(), mutable: field.mutable, reach }
}

fn any_reach(reaches: &[Reach]) -> bool {
    reaches.iter().any(|reach| *reach != Reach::Nowhere)
}
