//! Functions that return a position: an integer that is never before, or never after, an argument.
//!
//! A scanner goes on with `scan (skip_spaces text (i + 1))`. Its measure `length text - i` falls
//! only because `skip_spaces` never goes back, and no potential on the result alone can say so.

use itertools::Itertools;

use super::annotation::Annotation;
use super::rules::Rules;
use super::{Worker, slot};
use crate::ir::{Exit, ValueClass, VarId};
use crate::potential::{Form, Slot};
use crate::specialize::{Instance, InstanceId};

/// That `sign * (result - parameter)` is never negative.
#[derive(Clone, Copy)]
pub struct Advance {
    position: usize,
    sign: i64,
}

impl Advance {
    /// Those that the types of the instance allow.
    pub fn candidates(instance: &Instance) -> Vec<Self> {
        let is_integer = |variable: &VarId| {
            instance.classes.get(slot(*variable).0 as usize) == Some(&ValueClass::Integer)
        };
        let mut exits = instance.body.blocks.values().map(|block| &block.exit);
        if !exits.any(|exit| matches!(exit, Exit::Return(result) if is_integer(result))) {
            return Vec::new();
        }
        let positions = instance.parameters.iter().positions(is_integer);
        positions
            .cartesian_product([1, -1])
            .map(|(position, sign)| Self { position, sign })
            .collect()
    }

    /// The parameter or the argument that it is about.
    pub fn start(self, arguments: &[VarId]) -> Slot {
        slot(arguments[self.position])
    }

    /// The form that is not negative.
    pub fn margin(self, start: Form, result: Form) -> Option<Form> {
        result.plus(-1, start)?.times(self.sign)
    }
}

impl Worker<'_> {
    pub(super) fn advances(&self, id: InstanceId) -> Vec<Advance> {
        let has_none = Advance::candidates(&self.analysis.program.instances[id]).is_empty();
        if has_none { Vec::new() } else { self.knowledge(id).advances.clone() }
    }
}

impl Rules<'_> {
    /// Lets the size of `n - start` stand in for that of `n - target`, where it is no smaller.
    pub fn use_advances(
        &mut self,
        demand: &mut Annotation,
        target: Slot,
        callee: InstanceId,
        arguments: &[VarId],
    ) {
        if self.precision.mode.is_two_sided() || !demand.has_forms() {
            return;
        }
        for advance in self.worker.advances(callee) {
            let start = advance.start(arguments);
            self.offer(demand, |form| {
                let shrinks = form.coefficient(target) * advance.sign < 0 && form.terms().len() > 1;
                let earlier = || form.renamed(|at| if at == target { start } else { at });
                (shrinks && start != target).then(|| (earlier(), None))
            });
        }
    }
}
