//! Measures: the integer quantities that a loop or a recursion may be counting down.
//!
//! In `if i < n then go (i + 1)`, the fact `n - i - 1 >= 0` holds at the call, and the call lowers it
//! by 1. So `n - i` is a measure: it is at least 1 there, and 1 less afterwards. A guess that is
//! wrong costs only time, since the constraints decide.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::arithmetic::Arithmetic;
use super::facts::Facts;
use super::slot;
use crate::ir::BlockId;
use crate::potential::{Form, Slot};
use crate::specialize::{Action, InstanceId, Specialized};

#[derive(Default)]
pub struct Measures {
    /// At most one for each direction.
    forms: Vec<Form>,
    strides: Vec<Stride>,
    /// The measures that are tested only after the step, as in a `do ... while` loop, each with
    /// what is left of it at the head of the loop.
    late: Vec<(Form, Form)>,
    /// The loops seen so far.
    loops: Vec<Loop>,
}

struct Loop {
    blocks: Vec<BlockId>,
    /// The constants that it has been seen to add to variables.
    steps: Vec<(Slot, i64)>,
}

/// A step that lowers a measure by a variable, and so makes progress only if that is positive:
/// `j := !j + k`, or `p := 2 * !p`.
#[derive(Clone, Copy)]
pub struct Stride {
    block: BlockId,
    /// The direction of the measure.
    pub before: Form,
    /// The direction of its value in the next round.
    pub after: Form,
}

impl Measures {
    pub fn iter(&self) -> impl Iterator<Item = Form> {
        self.forms.iter().copied()
    }

    /// The measure that differs from `form` by a constant.
    pub fn along(&self, form: Form) -> Option<Form> {
        self.iter().find(|measure| measure.terms() == form.terms())
    }

    /// The form along a measure that the invariant of a loop is stated in.
    pub fn at_loop_head(&self, measure: Form) -> Form {
        self.late.iter().find(|late| late.0 == measure).map_or(measure, |late| late.1)
    }

    pub fn enter_loop(&mut self, blocks: Vec<BlockId>) {
        self.loops.push(Loop { blocks, steps: Vec::new() });
    }

    /// Looks for a quantity that an earlier step lowered, in the guard of a block that goes on looping.
    pub fn observe_guard(&mut self, block: BlockId, facts: &Facts) {
        let Some(inner) = innermost(&mut self.loops, block) else { return };
        for (&direction, &(counter, step)) in facts.learned.iter().cartesian_product(&inner.steps) {
            let fall = direction.coefficient(counter).saturating_mul(-step);
            let rest = facts.least(direction).and_then(|least| direction.offset(-least));
            let measure = rest.filter(|_| fall > 0).and_then(|rest| rest.offset(fall));
            self.late.extend(measure.zip(rest));
        }
    }

    /// Adopts the late measures, in the directions that have no other.
    pub fn finish(&mut self) {
        self.loops.clear();
        for (measure, rest) in std::mem::take(&mut self.late) {
            if self.along(measure).is_none() {
                self.forms.push(measure);
                self.late.push((measure, rest));
            }
        }
    }

    pub fn strides(&self, block: BlockId) -> impl Iterator<Item = Stride> {
        self.strides.iter().copied().filter(move |stride| stride.block == block)
    }

    /// Looks for a guarded quantity that this step of the instance lowers.
    pub fn observe(
        &mut self,
        program: &Specialized,
        (id, block): (InstanceId, BlockId),
        action: &Action,
        facts: &Facts,
        reassigned: &FxHashSet<Slot>,
    ) {
        let instance = &program.instances[id];
        let is_parameter = |at: Slot| instance.parameters.iter().any(|&p| slot(p) == at);
        match action {
            Action::Copy { target, source }
                if !instance.body.loop_heads.is_empty() && reassigned.contains(&slot(*target)) =>
            {
                let (counter, value) = (slot(*target), facts.value(slot(*source)));
                self.consider(block, facts, &[(counter, value)], |_| true);
                if value.terms() == [(counter, 1)]
                    && let Some(inner) = innermost(&mut self.loops, block)
                {
                    inner.steps.push((counter, value.constant()));
                }
            }
            Action::Call { callee, arguments, .. }
                if program.instances[*callee].component == instance.component =>
            {
                let values = arguments.iter().map(|&argument| facts.value(slot(argument)));
                let changes: Vec<_> = if program.instances[*callee].function == instance.function {
                    instance
                        .parameters
                        .iter()
                        .map(|&parameter| slot(parameter))
                        .zip(values)
                        .collect()
                } else {
                    // Another function gets `k - 1`, and may well pass it back as `k`.
                    values.filter_map(|value| Some((single_slot(facts, value)?, value))).collect()
                };
                self.consider(block, facts, &changes, is_parameter);
            }
            _ => {}
        }
    }

    fn consider(
        &mut self,
        block: BlockId,
        facts: &Facts,
        changes: &[(Slot, Form)],
        lasts: impl Fn(Slot) -> bool,
    ) {
        let changed =
            |at: Slot| changes.iter().find(|change| change.0 == at).map(|change| change.1);
        // Demands on a quotient are moved to its dividend, where the guard has a consequence.
        let lasts =
            |at: Slot| lasts(at) && !facts.arithmetic(at).is_some_and(Arithmetic::is_quotient);
        for direction in facts.directions().filter(|direction| direction.slots().all(lasts)) {
            let Some(after) = direction.substitute(changed) else { continue };
            let proven = facts.least(direction);
            let drop = direction.plus(-1, after);
            let is_stride = drop.is_some_and(|drop| {
                matches!(*drop.terms(), [(at, 1..)] if lasts(at))
                    && after.as_number().is_none()
                    && !facts.is_natural(drop.negated())
            });
            let fall = match drop
                .and_then(|drop| facts.least(drop).filter(|&fall| fall > 0).or(drop.as_number()))
            {
                Some(fall) => fall,
                // Halving, say, brings a number nearer to 0, which lowers it only from above.
                None if after.as_number().is_none() => {
                    i64::from(is_stride || direction.terms().iter().any(|term| term.1 > 0))
                }
                None => 0,
            };
            let least = proven.or_else(|| Some(facts.least_assuming(direction)?.0));
            let Some(measure) = least.filter(|_| fall > 0).and_then(|l| direction.offset(fall - l))
            else {
                continue;
            };
            if is_stride {
                self.strides.push(Stride { block, before: direction, after: after.direction() });
            }
            match self.forms.iter_mut().find(|known| known.terms() == measure.terms()) {
                Some(known) => *known = measure.max(*known),
                None => self.forms.push(measure),
            }
        }
    }
}

fn innermost(loops: &mut [Loop], block: BlockId) -> Option<&mut Loop> {
    loops.iter_mut().rev().find(|it| it.blocks.binary_search(&block).is_ok())
}

/// The one variable that `value` is computed from.
fn single_slot(facts: &Facts, value: Form) -> Option<Slot> {
    let [(at, 1)] = *value.terms() else { return None };
    match facts.arithmetic(at) {
        Some(Arithmetic::Quotient(quotient)) => single_slot(facts, quotient.dividend),
        _ => Some(at),
    }
}
