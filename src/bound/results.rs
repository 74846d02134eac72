//! How large a result can be.
//!
//! A cost-free typing that leaves one unit on each node of the result needs at least as much
//! potential as the result has nodes. So the least such potential bounds its size.

use super::{Bound, Quantity, quantity};
use crate::infer::{Settings, Worker};
use crate::ir::{ConstructorId, Listed, Reach, Type, TypeDefinition};
use crate::potential::{Algebra, Factor, Form, Index, Label, Monomial, Node, Slot};
use crate::specialize::InstanceId;

/// Sizes are looked for this many constructors deep, and the first few are kept.
const DEEPEST: usize = 3;
const MOST_SIZES: usize = 8;

#[derive(Clone, Debug)]
pub struct ResultSize {
    /// Over the result, as the only parameter. Inside a list or a tree, it stands for the sum.
    pub size: Quantity,
    /// Over the arguments.
    pub bound: Option<Bound>,
}

/// Where a value is inside the result.
#[derive(Clone, Copy)]
struct Place {
    slot: Slot,
    depth: usize,
    is_repeated: bool,
}

impl ResultSize {
    /// One for each size that the function's result has by its type.
    pub fn all(
        worker: &Worker,
        types: &[TypeDefinition],
        (root, listed): (InstanceId, &Listed),
        settings: &Settings,
    ) -> Vec<Self> {
        let algebra = &worker.algebra;
        let whole = Place { slot: Slot(0), depth: 0, is_repeated: false };
        let sizes = listed.result.iter().flat_map(|of| sizes(algebra, types, of, whole));
        let bounded = sizes.take(MOST_SIZES).filter_map(|size| {
            let size = Monomial::from(size);
            let innermost = quantity::term(algebra, &size)?
                .into_iter()
                .max_by_key(|factor| factor.0.scope.len())?;
            let typing = worker.result_size(root, &size.moved(|_| Slot::RESULT));
            let bound = typing.and_then(|typing| {
                Bound::least(algebra, &typing, &listed.parameters, settings).ok()
            });
            Some(Self { size: innermost.0, bound })
        });
        bounded.collect()
    }
}

fn sizes(algebra: &Algebra, types: &[TypeDefinition], of: &Type, place: Place) -> Vec<Factor> {
    let (data, slot) = (algebra.data, place.slot);
    let on = |family, node| Factor::Nodes(slot, Index::new(data, family, vec![node]));
    let inside = |id: ConstructorId, fields: &[Type]| {
        let declared = &data.constructors[id];
        let mut found = Vec::new();
        for (at, (field, of)) in (0..).zip(declared.fields.iter().zip(fields)) {
            if place.depth < DEEPEST && !field.mutable && field.reach == Reach::Nowhere {
                let is_repeated = place.is_repeated || data.families[declared.family].recursive;
                let inner = sizes(
                    algebra,
                    types,
                    of,
                    Place { slot: Slot(at), depth: place.depth + 1, is_repeated },
                )
                .into_iter();
                found.extend(inner.map(|it| {
                    on(declared.family, Node { label: Label::Constructor(id), inner: it.into() })
                }));
            }
        }
        found
    };
    match of {
        // The sum of the integers in a list is not what anyone means by its size.
        Type::Int | Type::Natural if place.is_repeated => Vec::new(),
        Type::Int | Type::Natural | Type::String | Type::Bytes | Type::Array(_) => {
            vec![Factor::Size(Form::of(slot), 1)]
        }
        Type::Tuple(id, parts) => inside(*id, parts),
        Type::Defined(definition, arguments) => {
            let TypeDefinition { alternatives, recursion, .. } = &types[*definition];
            let own = recursion.map(|family| on(family, Node::bare(algebra.any_branch(family))));
            let inner = alternatives.iter().flat_map(|(id, fields)| {
                inside(*id, &fields.iter().map(|it| it.given(arguments)).collect::<Vec<_>>())
            });
            own.into_iter().chain(inner).collect()
        }
        _ => Vec::new(),
    }
}
