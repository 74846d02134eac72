//! The natural numbers that a printed bound is over, and how they bound a monomial.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Term;
use crate::cost::Direction;
use crate::eval::Value;
use crate::ir::{ConstructorId, ConstructorKind, DataTypes, FamilyId, Reach};
use crate::potential::{
    Algebra, Factor, Form, Index, Label, Monomial, Node, Power, Slot, counts_anywhere, has_height,
};

/// A measure of the arguments, or its largest value over certain nodes inside them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Quantity {
    /// The first parameter that it is about. It comes first so that quantities sort by it.
    parameter: Slot,
    /// Each step goes from the current slots, at first the parameters, to the fields of any node with
    /// this constructor in that slot.
    pub scope: Vec<(Slot, ConstructorId)>,
    pub measure: Measure,
    /// In a term, it may stand for this power of the measure. The sizes of a bound never do.
    pub power: Option<Power>,
    /// Over several nodes, an upper bound takes the largest value and a lower one the smallest. An exact
    /// one is for arguments in which they are all equal.
    pub direction: Direction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    Count(Nodes),
    /// The sum of a count in a field, over all nodes with the constructor: the list cells of a rose tree.
    Total {
        slot: Slot,
        constructor: ConstructorId,
        within: Nodes,
    },
    /// max(0, form)
    Size(Form),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Nodes {
    pub slot: Slot,
    pub family: FamilyId,
    pub label: Label,
}

impl Quantity {
    fn new(scope: &[(Slot, ConstructorId)], measure: Measure) -> Self {
        let own = match measure {
            Measure::Count(Nodes { slot, .. }) | Measure::Total { slot, .. } => Some(slot),
            Measure::Size(form) => form.slots().next(),
        };
        let parameter = scope.first().map(|step| step.0).or(own).unwrap_or(Slot(0));
        Self { parameter, scope: scope.to_vec(), measure, power: None, direction: Direction::Upper }
    }

    /// Without its power.
    pub fn size(&self) -> Self {
        Self { power: None, ..self.clone() }
    }

    /// Whether it measures one value at most, and is not the largest over several.
    pub fn is_of_one_value(&self, data: &DataTypes) -> bool {
        self.scope.iter().all(|step| !data.families[data.constructors[step.1].family].recursive)
    }

    /// Its value on these arguments.
    pub fn on(&self, data: &DataTypes, arguments: &[Value]) -> i64 {
        let values = self.values(data, arguments).into_iter();
        let value = if self.direction == Direction::Lower { values.min() } else { values.max() };
        value.unwrap_or(0).max(0)
    }

    /// Whether an exact bound over it is not for these arguments.
    pub fn varies_in(&self, data: &DataTypes, arguments: &[Value]) -> bool {
        self.direction == Direction::Exact
            && !self.values(data, arguments).iter().map(|value| value.max(&0)).all_equal()
    }

    pub fn is_height(&self) -> bool {
        matches!(self.measure, Measure::Count(Nodes { label: Label::Height, .. }))
    }

    /// Whether it counts the inner nodes of a type that has a height.
    pub fn counts_tree(&self, data: &DataTypes) -> bool {
        matches!(self.measure, Measure::Count(nodes) if has_height(data, nodes.family))
    }

    /// The measure, before it is cut off at 0, at each place in the scope.
    pub fn values(&self, data: &DataTypes, arguments: &[Value]) -> Vec<i64> {
        let descend = |slots: &[Value], slot: Slot, constructor: ConstructorId| {
            let family = data.constructors[constructor].family;
            let nodes = nodes_in(data, family, &slots[slot.0 as usize]).into_iter();
            nodes
                .filter(move |node| node.constructor() == Some(constructor))
                .map(|node| node.fields())
        };
        let count = |slots: &[Value], Nodes { slot, family, label }| {
            let fits = |id: &ConstructorId| match label {
                Label::Constructor(wanted) => *id == wanted,
                Label::Anywhere => counts_anywhere(data, family, *id),
                _ => data.constructors[*id].is_branch(),
            };
            let value = &slots[slot.0 as usize];
            let nodes = match label {
                Label::Height => return height(data, family, value),
                Label::Anywhere => all_nodes(data, value),
                _ => nodes_in(data, family, value),
            };
            nodes.iter().filter_map(Value::constructor).filter(fits).count() as i64
        };
        let mut places = vec![arguments.to_vec()];
        for &(slot, constructor) in &self.scope {
            places = places.iter().flat_map(|slots| descend(slots, slot, constructor)).collect();
        }
        let measure = |slots: &Vec<Value>| match self.measure {
            Measure::Count(nodes) => count(slots, nodes),
            Measure::Total { slot, constructor, within } => {
                descend(slots, slot, constructor).map(|fields| count(&fields, within)).sum()
            }
            Measure::Size(form) => {
                form.terms().iter().fold(form.constant(), |sum, &(slot, factor)| {
                    let value = &slots[slot.0 as usize];
                    sum.saturating_add(
                        factor.saturating_mul(value.as_int().unwrap_or(value.size() as i64)),
                    )
                })
            }
        };
        places.iter().map(measure).collect()
    }
}

/// A product of binomials that is at least the sum of all monomials with this pattern. A condition
/// is a factor that chooses 0. `None` if the monomial is 0: no argument is one of the program's closures.
pub fn term(algebra: &Algebra, pattern: &Monomial) -> Option<Term> {
    let mut term = Vec::new();
    add_factors(algebra, pattern, &[], &mut term)?;
    term.sort_unstable();
    Some(term)
}

fn add_factors(
    algebra: &Algebra,
    monomial: &Monomial,
    scope: &[(Slot, ConstructorId)],
    term: &mut Term,
) -> Option<()> {
    for &factor in monomial.factors() {
        match factor {
            Factor::Size(form, _) | Factor::Negative(form) => {
                term.push((Quantity::new(scope, Measure::Size(form)), factor.weight()));
            }
            Factor::Power(form, power) => {
                term.push((
                    Quantity { power: Some(power), ..Quantity::new(scope, Measure::Size(form)) },
                    1,
                ));
            }
            Factor::Nodes(slot, index) => add_index(algebra, slot, index, scope, term)?,
        }
    }
    Some(())
}

/// A tuple of nodes is a choice of so many of each kind, and inside each the largest case is taken.
fn add_index(
    algebra: &Algebra,
    slot: Slot,
    index: Index,
    scope: &[(Slot, ConstructorId)],
    term: &mut Term,
) -> Option<()> {
    let (data, family) = (algebra.data, index.family());
    if data.is_of_closures(family) {
        return None;
    }
    if let power @ Some(_) = index.power() {
        let label = if index.is_anywhere() { Label::Anywhere } else { algebra.any_branch(family) };
        term.push((
            Quantity {
                power,
                ..Quantity::new(scope, Measure::Count(Nodes { slot, family, label }))
            },
            1,
        ));
        return Some(());
    }
    let mut chosen = BTreeMap::<Measure, u32>::new();
    for Node { label, inner } in index.nodes() {
        let label = if *label == Label::Below { &Label::Height } else { label };
        let mut measure = Measure::Count(Nodes { slot, family, label: *label });
        if let Label::Constructor(constructor) = *label {
            let mut inner = inner.clone();
            if let Some((factor, within)) =
                inner.factors().iter().find_map(|&f| Some((f, cells(algebra, constructor, f)?)))
            {
                // Choosing cells of a node's own list of children chooses the node too.
                measure = Measure::Total { slot, constructor, within };
                *chosen.entry(measure).or_default() += factor.weight() - 1;
                inner = inner.partition(|other| other == factor).1;
            }
            add_factors(algebra, &inner, &[scope, &[(slot, constructor)]].concat(), term)?;
        }
        let is_unique = algebra.is_chain(family) && !algebra.is_branch(*label);
        if data.families[family].recursive && !is_unique {
            *chosen.entry(measure).or_default() += 1;
        }
    }
    term.extend(chosen.into_iter().map(|(measure, count)| (Quantity::new(scope, measure), count)));
    Some(())
}

/// The nodes that `factor` counts, if they are only the cells of a container of the family's own.
pub(super) fn cells(
    algebra: &Algebra,
    constructor: ConstructorId,
    factor: Factor,
) -> Option<Nodes> {
    let Factor::Nodes(slot, index) = factor else { return None };
    let reach = &algebra.data.constructors[constructor].fields[slot.0 as usize].reach;
    let label = index.nodes()[0].label;
    let is_plain = index.power().is_none()
        && index.height().is_none()
        && index.nodes().iter().all(|node| *node == Node::bare(label));
    (matches!(reach, Reach::Through(_))
        && algebra.data.families[index.family()].recursive
        && is_plain)
        .then_some(Nodes { slot, family: index.family(), label })
}

/// The nodes of the family in a value, in no particular order.
fn nodes_in(data: &DataTypes, family: FamilyId, value: &Value) -> Vec<Value> {
    let mut nodes = Vec::new();
    let mut pending = vec![(value.clone(), &Reach::Directly)];
    while let Some((value, reach)) = pending.pop() {
        match reach {
            Reach::Nowhere => {}
            Reach::Directly => {
                let Some(constructor) = value.constructor().map(|id| &data.constructors[id]) else {
                    continue;
                };
                if constructor.family == family && constructor.kind != ConstructorKind::Closure {
                    pending.extend(
                        value.fields().into_iter().zip(constructor.fields.iter().map(|f| &f.reach)),
                    );
                    nodes.push(value);
                }
            }
            Reach::Through(holders) => {
                for (holder, reaches) in holders {
                    let held =
                        nodes_in(data, data.constructors[*holder].family, &value).into_iter();
                    for node in held.filter(|node| node.constructor() == Some(*holder)) {
                        pending.extend(node.fields().into_iter().zip(reaches));
                    }
                }
            }
        }
    }
    nodes
}

/// The most inner nodes on a path from the root.
fn height(data: &DataTypes, family: FamilyId, value: &Value) -> i64 {
    let (mut height, mut pending) = (0, vec![(value.clone(), 1)]);
    while let Some((value, depth)) = pending.pop() {
        let Some(constructor) = value.constructor().map(|id| &data.constructors[id]) else {
            continue;
        };
        if constructor.family == family && constructor.is_branch() {
            height = height.max(depth);
            let fields = value.fields().into_iter().zip(&constructor.fields);
            pending.extend(
                fields
                    .filter(|(_, field)| field.reach == Reach::Directly)
                    .map(|(child, _)| (child, depth + 1)),
            );
        }
    }
    height
}

/// The constructed values that can be reached through immutable fields.
fn all_nodes(data: &DataTypes, value: &Value) -> Vec<Value> {
    let (mut nodes, mut pending) = (Vec::new(), vec![value.clone()]);
    while let Some(value) = pending.pop() {
        let Some(constructor) = value.constructor() else { continue };
        let fields = value.fields().into_iter().zip(&data.constructors[constructor].fields);
        pending.extend(fields.filter(|(_, field)| !field.mutable).map(|(value, _)| value));
        nodes.push(value);
    }
    nodes
}
