//! Merges the instances that have the same code, as the applications of one functor often do.

use la_arena::Arena;
use rustc_hash::FxHashMap;

use super::flow::position;
use super::{Action, Block, Component, Instance, InstanceId};
use crate::ir::{Exit, Span};

/// Redirects calls to the first of each set of equal components, and gives the stand-in of each
/// instance. `components` has callees first.
pub fn merge(instances: &mut Arena<Instance>, components: &[Component]) -> Vec<InstanceId> {
    let mut stand_ins: Vec<_> = instances.iter().map(|(id, _)| id).collect();
    let mut distinct = FxHashMap::<Vec<(Span, usize)>, Vec<&Component>>::default();
    for component in components {
        for &member in &component.members {
            for step in
                instances[member].body.blocks.values_mut().flat_map(|block| &mut block.steps)
            {
                if let Action::Call { callee, .. } = &mut step.action {
                    *callee = stand_ins[position(*callee)];
                }
            }
        }
        let outline = |&id: &InstanceId| (instances[id].span, instances[id].classes.len());
        let alike = distinct.entry(component.members.iter().map(outline).collect()).or_default();
        let pairs = |other: &Component| {
            component.members.iter().copied().zip(other.members.clone()).collect::<Vec<_>>()
        };
        let is_equal = |pairs: &Vec<_>| {
            pairs.iter().all(|&(a, b)| same_code(&instances[a], &instances[b], pairs))
        };
        match alike.iter().map(|other| pairs(other)).find(is_equal) {
            Some(pairs) => {
                pairs.into_iter().for_each(|(copy, first)| stand_ins[position(copy)] = first)
            }
            None if alike.len() < MOST_COMPARED => alike.push(component),
            None => {}
        }
    }
    stand_ins
}

/// A function such as `List.map` has many instances, and no two are the same.
const MOST_COMPARED: usize = 16;

fn same_code(a: &Instance, b: &Instance, equal: &[(InstanceId, InstanceId)]) -> bool {
    let same_action = |a: &Action, b: &Action| match (a, b) {
        (
            Action::Call { callee, target, arguments, payment },
            Action::Call { callee: other, target: t, arguments: args, payment: p },
        ) => {
            (callee == other || equal.contains(&(*callee, *other)))
                && (target, arguments, payment) == (t, args, p)
        }
        _ => a == b,
    };
    let same_block = |a: &Block, b: &Block| {
        (a.handler, a.steps.len()) == (b.handler, b.steps.len())
            && same_exit(&a.exit, &b.exit)
            && a.steps
                .iter()
                .zip(&b.steps)
                .all(|(a, b)| a.span == b.span && same_action(&a.action, &b.action))
    };
    (&a.parameters, &a.classes, a.raises, &a.body.postorder)
        == (&b.parameters, &b.classes, b.raises, &b.body.postorder)
        && a.body
            .postorder
            .iter()
            .all(|&block| same_block(&a.body.blocks[block], &b.body.blocks[block]))
}

fn same_exit(a: &Exit, b: &Exit) -> bool {
    a.successors() == b.successors()
        && match (a, b) {
            (Exit::Return(a), Exit::Return(b))
            | (Exit::Raise(a), Exit::Raise(b))
            | (Exit::If { condition: a, .. }, Exit::If { condition: b, .. }) => a == b,
            (Exit::Jump(_), Exit::Jump(_)) | (Exit::Unreachable, Exit::Unreachable) => true,
            (
                Exit::Match { scrutinee, arms, .. },
                Exit::Match { scrutinee: other, arms: others, .. },
            ) => {
                (scrutinee, arms.len()) == (other, others.len())
                    && arms
                        .iter()
                        .zip(others)
                        .all(|(a, b)| (a.constructor, &a.bindings) == (b.constructor, &b.bindings))
            }
            _ => false,
        }
}
