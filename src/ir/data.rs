//! Constructors, and the recursive structure that their declarations give them.

use std::collections::BTreeSet;

use la_arena::{Arena, Idx};

pub type ConstructorId = Idx<Constructor>;
pub type FamilyId = Idx<Family>;

#[derive(Clone, Debug, Default)]
pub struct DataTypes {
    pub constructors: Arena<Constructor>,
    pub families: Arena<Family>,
    /// The constructors of `[@@unboxed]` types, which leave no trace in compiled code.
    pub unboxed: BTreeSet<ConstructorId>,
}

/// A type with no recursion, or all the types of one recursive cycle, such as `expr` and `stmt`.
///
/// Declarations of the same structure share one family, so a re-exported type, or a type seen from
/// both sides of a functor, has the same constructors everywhere. A value that is built in one
/// family and matched in another loses its potential, and nothing worse.
///
/// All exceptions form one family, as do all polymorphic variants whose type is not recursive.
#[derive(Clone, Debug)]
pub struct Family {
    pub constructors: Vec<ConstructorId>,
    /// Whether some field of some constructor reaches the family again.
    pub recursive: bool,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    /// `::`, `Node`, `` `Pair ``, `Not_found`; for a record, the name of its type.
    pub name: String,
    pub kind: ConstructorKind,
    pub family: FamilyId,
    /// An inline record's fields are the constructor's own.
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ConstructorKind {
    Tuple,
    Record,
    /// `tag` is OCaml's: constant constructors and the others are numbered apart. `of` counts the
    /// constructors of the type.
    Variant {
        tag: u32,
        of: u32,
    },
    /// `hash` is OCaml's hash of the name.
    PolymorphicVariant {
        hash: i64,
    },
    /// An exception or another extension constructor, told apart by its id.
    Extension(ExtensionOrigin),
    /// A function with some of its parameters supplied. Only `specialize` makes these.
    Closure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ExtensionOrigin {
    /// One that primitives raise, such as `Division_by_zero` or `Invalid_argument`.
    Predefined,
    Declared,
    /// It may be another name for any other constructor, as a functor parameter's may, or differ
    /// from itself between two runs of its declaration. It has a family of its own.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: Option<String>,
    pub mutable: bool,
    /// Always `Nowhere` for a mutable field.
    pub reach: Reach,
}

/// Where, inside a field, the next values of the constructor's own family are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reach {
    Nowhere,
    /// The field is one: the tail of a list.
    Directly,
    /// They are inside a value of another family: in the named fields of the named constructors,
    /// wherever those occur in it. The container's own recursive fields are `Nowhere`.
    ///
    /// The children of a rose tree are `Through([(::, [Directly, Nowhere])])`.
    Through(Vec<(ConstructorId, Vec<Reach>)>),
}

impl DataTypes {
    /// All the constructors of the variant type that has this one.
    pub fn siblings(&self, id: ConstructorId) -> Option<&[ConstructorId]> {
        let mut rest = &self.families[self.constructors[id].family].constructors[..];
        loop {
            let size = match self.constructors[*rest.first()?].kind {
                ConstructorKind::Variant { of, .. } => of as usize,
                _ => 1,
            };
            let own;
            (own, rest) = rest.split_at_checked(size)?;
            if own.contains(&id) {
                return matches!(self.constructors[id].kind, ConstructorKind::Variant { .. })
                    .then_some(own);
            }
        }
    }

    /// Whether some node holds its children in a value of another family, as that of a rose tree does.
    pub fn recurs_through_container(&self, family: FamilyId) -> bool {
        let mut fields =
            self.families[family].constructors.iter().flat_map(|&id| &self.constructors[id].fields);
        fields.any(|field| matches!(field.reach, Reach::Through(_)))
    }

    pub fn is_of_closures(&self, family: FamilyId) -> bool {
        let first = self.families[family].constructors.first();
        first.is_some_and(|&id| self.constructors[id].kind == ConstructorKind::Closure)
    }
}

impl Field {
    /// The name of the last field of a local exception, which the source does not have. It holds
    /// what tells one run of the declaration from another.
    pub const STAMP: &str = "(stamp)";

    pub fn is_stamp(&self) -> bool {
        self.name.as_deref() == Some(Self::STAMP)
    }
}

impl Constructor {
    /// The name of the record that every first-class module is.
    pub const PACKED_MODULE: &str = "(module)";

    /// Whether values of its own family can be below it.
    pub fn is_branch(&self) -> bool {
        self.fields.iter().any(|field| field.reach != Reach::Nowhere)
    }

    /// Whether every value of its type is built with it.
    pub fn is_only_choice(&self) -> bool {
        matches!(
            self.kind,
            ConstructorKind::Tuple
                | ConstructorKind::Record
                | ConstructorKind::Variant { of: 1, .. }
        )
    }
}
