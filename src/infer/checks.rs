//! Shows that a primitive does not raise: its index is in bounds, or its divisor is not 0.

use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::slot;
use crate::ir::{BlockId, ValueClass, VarId};
use crate::potential::Slot;
use crate::primitive::{Meaning, Work};
use crate::specialize::{Action, Body};

/// Whether the step is a primitive whose check passes. An allocation is taken to fail only on a
/// negative size.
pub fn passes(action: &Action, facts: &Facts, classes: &[ValueClass]) -> bool {
    let Action::Primitive { primitive, arguments, .. } = action else { return false };
    let value = |at: usize| facts.value(slot(arguments[at]));
    let is_length = |variable: VarId| classes[slot(variable).0 as usize].has_length();
    match (primitive.meaning, primitive.work) {
        (Meaning::Divide | Meaning::Remainder, _) => {
            [value(1), value(1).negated()].into_iter().any(|form| facts.least(form) > Some(0))
        }
        _ if primitive.checks_index() => {
            let room = value(0).plus(-1, value(1)).and_then(|room| facts.least(room));
            facts.is_natural(value(1)) && room > Some(0)
        }
        (Meaning::Sized(parts), Work::Sized { .. }) if primitive.arity <= 2 => {
            parts.iter().all(|&at| is_length(arguments[at]) || facts.is_natural(value(at)))
        }
        _ => false,
    }
}

/// The variables that these blocks only ever step up, or only down, each with the sign of its step.
pub fn counters(body: &Body, blocks: &[BlockId]) -> Vec<(Slot, i64)> {
    let mut signs = FxHashMap::<Slot, Option<i64>>::default();
    for &block in blocks {
        let mut previous = None;
        for action in body.blocks[block].steps.iter().map(|step| &step.action) {
            let Some(target) = action.target() else { continue };
            let sign = match (previous.replace(action), action) {
                (
                    Some(Action::Primitive { target: next, primitive, arguments }),
                    Action::Copy { source, .. },
                ) if next == source && arguments[..] == [target] => match primitive.meaning {
                    Meaning::Offset(amount) => Some(amount.signum()),
                    _ => None,
                },
                _ => None,
            };
            let known = signs.entry(slot(target)).or_insert(sign);
            *known = known.filter(|_| *known == sign);
        }
    }
    signs.into_iter().filter_map(|(counter, sign)| Some((counter, sign?))).collect()
}
