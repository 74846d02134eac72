//! Which of a unit's type declarations are recursive together.
//!
//! A declaration leads to those that it holds in an immutable field, directly or as the argument of
//! a container that holds that argument in the same way. In
//!
//! ```ocaml
//! type rose = Rose of rose list * note ref
//! and note = Note of rose
//! ```
//!
//! `rose` leads to `list` and, as a list holds its elements, to itself. It does not lead to `note`,
//! which is behind a mutable field. So each of the three types is a group of its own.

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

use crate::frontend::tree::{Declaration, DeclarationIndex, FieldType};

pub struct Groups {
    /// The members of each group, in an order that depends only on the names in them.
    members: Vec<Vec<DeclarationIndex>>,
    group_of: Vec<usize>,
    /// The type parameters that each declaration holds.
    held: FxHashSet<(DeclarationIndex, usize)>,
}

impl Groups {
    pub fn new(declarations: &[Declaration]) -> Self {
        let mut groups = Self {
            members: Vec::new(),
            group_of: vec![0; declarations.len()],
            held: FxHashSet::default(),
        };
        let mut graph = DiGraph::<(), (), usize>::default();
        let nodes: Vec<_> = declarations.iter().map(|_| graph.add_node(())).collect();
        loop {
            let known = groups.held.len();
            graph.clear_edges();
            for (index, declaration) in declarations.iter().enumerate() {
                for held in groups.types_held_by(declaration) {
                    match held {
                        FieldType::Parameter(position) => {
                            groups.held.insert((index, *position));
                        }
                        FieldType::Data(other, _) => {
                            graph.add_edge(nodes[index], nodes[*other], ());
                        }
                        FieldType::Opaque | FieldType::Tuple(_) => {}
                    }
                }
            }
            if groups.held.len() == known {
                break;
            }
        }
        for component in tarjan_scc(&graph) {
            let mut members: Vec<_> = component.into_iter().map(|node| node.index()).collect();
            members.sort_by_cached_key(|&member| names_in(&declarations[member]));
            members.iter().for_each(|&member| groups.group_of[member] = groups.members.len());
            groups.members.push(members);
        }
        groups
    }

    pub fn together(&self, one: DeclarationIndex, other: DeclarationIndex) -> bool {
        self.group_of[one] == self.group_of[other]
    }

    pub fn group(&self, member: DeclarationIndex) -> &[DeclarationIndex] {
        &self.members[self.group_of[member]]
    }

    pub fn holds(&self, declaration: DeclarationIndex, parameter: usize) -> bool {
        self.held.contains(&(declaration, parameter))
    }

    fn types_held_by<'t>(&self, declaration: &'t Declaration) -> Vec<&'t FieldType> {
        let fields = declaration.variants.iter().flat_map(|variant| &variant.fields);
        let mut pending: Vec<_> =
            fields.filter(|field| !field.mutable).map(|field| &field.field_type).collect();
        let mut found = Vec::new();
        while let Some(next) = pending.pop() {
            found.push(next);
            match next {
                FieldType::Opaque | FieldType::Parameter(_) => {}
                FieldType::Tuple(parts) => pending.extend(parts),
                FieldType::Data(container, arguments) => {
                    let positions = (0..arguments.len()).filter(|&at| self.holds(*container, at));
                    pending.extend(positions.map(|at| &arguments[at]));
                }
            }
        }
        found
    }
}

fn names_in(declaration: &Declaration) -> Vec<&str> {
    let variants = declaration.variants.iter();
    let labels = variants.clone().flat_map(|variant| &variant.fields);
    let labels = labels.filter_map(|field| field.label.as_deref());
    labels.chain(variants.map(|variant| variant.name.as_str())).collect()
}
