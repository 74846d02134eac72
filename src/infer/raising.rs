//! Which functions can raise, for a two-sided bound.
//!
//! An exception that might cut a run short takes the rest of it out of a lower bound. So this is
//! finer than [`Instance::raises`](crate::specialize::Instance::raises): it leaves out the checks that
//! are known to pass, and the unseen code and comparisons that such a bound assumes to return.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Worker, slot};
use crate::ir::Exit;
use crate::specialize::{Action, InstanceId, Step};

impl Worker<'_> {
    pub(super) fn can_raise(&self, instance: InstanceId) -> bool {
        let program = self.analysis.program;
        let number = program.instances[instance].component;
        let raisers = self.analysis.raisers.get(&number, || {
            let mut raisers = BTreeSet::new();
            loop {
                let members = program.components[number].members.iter().copied();
                let found: BTreeSet<_> =
                    members.filter(|&member| self.raises(member, &raisers)).collect();
                if found == raisers {
                    return Arc::new(raisers);
                }
                raisers = found;
            }
        });
        raisers.contains(&instance)
    }

    /// Whether an exception can leave the body, if these members of its component raise.
    fn raises(&self, id: InstanceId, raisers: &BTreeSet<InstanceId>) -> bool {
        let instances = &self.analysis.program.instances;
        let (body, knowledge) = (&instances[id].body, self.knowledge(id));
        let fails = |step: &Step| match step.action {
            Action::Primitive { target, primitive, .. } => {
                primitive.raises && !knowledge.safe.contains(&slot(target))
            }
            Action::Call { callee, .. }
                if instances[callee].component == instances[id].component =>
            {
                raisers.contains(&callee)
            }
            Action::Call { callee, .. } => self.can_raise(callee),
            _ => false,
        };
        let (mut seen, mut pending) = (BTreeSet::from([body.entry()]), vec![body.entry()]);
        while let Some(next) = pending.pop() {
            let block = &body.blocks[next];
            let mut successors = block.exit.successors();
            if matches!(block.exit, Exit::Raise(_)) || block.steps.iter().any(fails) {
                let Some(handler) = block.handler else { return true };
                successors.push(handler.block);
            }
            pending.extend(successors.into_iter().filter(|&it| seen.insert(it)));
        }
        false
    }
}
