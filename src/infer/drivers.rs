//! The variables that could drive a recursion: those that a later round is computed from.
//!
//! Only taking one of them apart can pay for a round, so only there are demands raised.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Analysis, slot};
use crate::ir::{Exit, Reach};
use crate::potential::Slot;
use crate::specialize::{Action, InstanceId};

pub struct Drivers {
    /// The backward slice from the arguments of the recursive calls, and from what loops assign.
    pub own: FxHashSet<Slot>,
    /// The other remainders of data that the result is built from. They may drive a caller's
    /// recursion, as the tails of the rows drive that of a transposition.
    pub feeders: FxHashSet<Slot>,
}

impl Drivers {
    pub fn of(analysis: &Analysis, id: InstanceId, reassigned: &FxHashSet<Slot>) -> Self {
        let program = analysis.program;
        let instance = &program.instances[id];
        let mut sources = FxHashMap::<Slot, Vec<Slot>>::default();
        let (mut passed_on, mut returned) = (Vec::new(), Vec::new());
        let (mut recursive_results, mut remainders) = (Vec::new(), Vec::new());
        if !instance.body.loop_heads.is_empty() {
            passed_on.extend(reassigned);
        }
        for block in instance.body.blocks.values() {
            for step in &block.steps {
                let (&target, operands) = match &step.action {
                    Action::Copy { target, source } => (target, std::slice::from_ref(source)),
                    Action::Construct { target, fields, .. } => (target, &fields[..]),
                    Action::Call { target, callee, arguments, .. } => {
                        let component = program.instances[*callee].component;
                        if component == instance.component {
                            passed_on.extend(arguments.iter().copied().map(slot));
                            recursive_results.push(slot(*target));
                        } else if analysis.may_raise_for_caller(component) {
                            remainders.push(slot(*target));
                        }
                        (target, &arguments[..])
                    }
                    _ => continue,
                };
                sources.entry(slot(target)).or_default().extend(operands.iter().copied().map(slot));
            }
            if let Exit::Return(value) = block.exit {
                returned.push(slot(value));
            }
            let Exit::Match { scrutinee, arms, .. } = &block.exit else { continue };
            for arm in arms {
                let declared = &program.data.constructors[arm.constructor].fields;
                for &(position, field) in &arm.bindings {
                    sources.entry(slot(field)).or_default().push(slot(*scrutinee));
                    if declared[position as usize].reach == Reach::Directly {
                        remainders.push(slot(field));
                    }
                }
            }
        }
        for result in recursive_results {
            sources.entry(result).or_default().extend(&returned);
        }
        let (own, in_result) = (slice(&sources, passed_on), slice(&sources, returned));
        remainders.retain(|it| in_result.contains(it) && !own.contains(it));
        Self { own, feeders: remainders.into_iter().collect() }
    }
}

/// These variables, and all that they are computed from.
fn slice(sources: &FxHashMap<Slot, Vec<Slot>>, mut pending: Vec<Slot>) -> FxHashSet<Slot> {
    let mut slice = FxHashSet::default();
    while let Some(variable) = pending.pop() {
        if slice.insert(variable) {
            pending.extend(sources.get(&variable).into_iter().flatten());
        }
    }
    slice
}
