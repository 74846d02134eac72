//! The variables that could drive a recursion: those that a later round is computed from.
//!
//! Only taking one of them apart can pay for a round, so only there are demands raised.

use rustc_hash::{FxHashMap, FxHashSet};

use super::slot;
use crate::ir::{Exit, VarId};
use crate::potential::Slot;
use crate::specialize::{Action, InstanceId, Specialized};

/// The backward slice from the arguments of the recursive calls, and from what loops assign.
pub fn drivers(
    program: &Specialized,
    id: InstanceId,
    reassigned: &FxHashSet<Slot>,
) -> FxHashSet<Slot> {
    let instance = &program.instances[id];
    let mut sources = FxHashMap::<Slot, Vec<VarId>>::default();
    let (mut pending, mut returned, mut recursive_results) = (Vec::new(), Vec::new(), Vec::new());
    if !instance.body.loop_heads.is_empty() {
        pending.extend(reassigned);
    }
    for block in instance.body.blocks.values() {
        for step in &block.steps {
            let (target, operands) = match &step.action {
                Action::Copy { target, source } => (target, std::slice::from_ref(source)),
                Action::Construct { target, fields, .. } => (target, &fields[..]),
                Action::Call { target, callee, arguments, .. } => {
                    if program.instances[*callee].component == instance.component {
                        pending.extend(arguments.iter().copied().map(slot));
                        recursive_results.push(slot(*target));
                    }
                    (target, &arguments[..])
                }
                _ => continue,
            };
            sources.entry(slot(*target)).or_default().extend(operands);
        }
        if let Exit::Return(value) = block.exit {
            returned.push(value);
        }
        if let Exit::Match { scrutinee, arms, .. } = &block.exit {
            for &(_, field) in arms.iter().flat_map(|arm| &arm.bindings) {
                sources.entry(slot(field)).or_default().push(*scrutinee);
            }
        }
    }
    for result in recursive_results {
        sources.entry(result).or_default().extend(&returned);
    }
    let mut drivers = FxHashSet::default();
    while let Some(variable) = pending.pop() {
        if drivers.insert(variable) {
            pending.extend(sources.get(&variable).into_iter().flatten().copied().map(slot));
        }
    }
    drivers
}
