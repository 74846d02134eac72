//! The rule for a call, which is also the paper's let rule.
//!
//! After `r = append xs ys`, suppose `4 r:[::] + 2 r:[::] * zs:[::]` is needed. Group it by the
//! *frame*, the part that the call does not touch: `1 * (4 r:[::])` and `zs:[::] * (2 r:[::])`. The
//! first group takes a typing that pays for the call. Each other group takes a cost-free typing,
//! which only moves potential from the arguments to the result, and is multiplied by its frame.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::annotation::Annotation;
use super::precision::{Level, Mode};
use super::rules::Rules;
use super::search::Request;
use super::{Cause, Summary, slot};
use crate::ir::VarId;
use crate::lp::Linear;
use crate::potential::{Factor, Monomial, Slot};
use crate::rational::Rational;
use crate::specialize::{InstanceId, Opaque, Payment};

/// A function with more blocks than this, with those it is recursive with, trades precision for speed.
pub const MOST_BLOCKS: usize = 48;

/// Of more monomials than this on one result, those of the highest degrees get no potential.
const MOST_RESULTS: usize = 64;

/// What one typing of a callee must leave.
#[derive(Default)]
pub struct Outputs {
    pub returned: Linear,
    pub raised: Linear,
    /// On [`Slot::RESULT`] and [`Slot::EXCEPTION`], other than the two constants.
    pub monomials: BTreeMap<Monomial, Linear>,
}

impl Rules<'_> {
    pub fn call(
        &mut self,
        target: Slot,
        callee: InstanceId,
        arguments: &[VarId],
        payment: Payment,
        after: Annotation,
        raised: &Annotation,
    ) -> Annotation {
        if payment == Payment::AtMostOnce && self.charged && self.worker.analysis.refunds {
            // A second force skips the refunds along with the costs.
            let skipped =
                self.call(target, callee, arguments, Payment::Earlier, after.clone(), raised);
            let mut before = self.call(target, callee, arguments, Payment::Charged, after, raised);
            self.join(&mut before, skipped);
            return before;
        }
        let is_balanced = self.charged
            && payment == Payment::Charged
            && self.worker.analysis.settings.metric.is_balanced();
        if is_balanced && self.precision.mode == Mode::Lower {
            // The peak is at least that of the call, and at least that of the rest. One of them is chosen.
            if !self.may_stop_at(&after) {
                return self.plain_call(target, callee, arguments, Payment::Earlier, after, raised);
            }
            let stopped = self.stopped();
            return self.plain_call(target, callee, arguments, payment, stopped.clone(), &stopped);
        }
        if is_balanced && after.len() + raised.len() > 0 && self.precision.mode != Mode::Exact {
            // The callee hands back all that it uses, so the same potential serves again after it.
            let nothing = Annotation::default();
            let mut before =
                self.call(target, callee, arguments, payment, nothing.clone(), &nothing);
            let mut passed = self.call(target, callee, arguments, Payment::Earlier, after, raised);
            self.make_comparable([&mut before, &mut passed]);
            self.join(&mut before, passed);
            return before;
        }
        self.plain_call(target, callee, arguments, payment, after, raised)
    }

    /// Writes two demands at a call over the same sizes, where it can, so that the larger serves for both.
    fn make_comparable(&mut self, demands: [&mut Annotation; 2]) {
        let knowledge = self.knowledge.clone();
        let steps = &self.program.instances[self.instance].body.blocks[self.block].steps;
        // The facts are those at the start of the block.
        let is_alone = steps.iter().filter(|step| step.action.target().is_some()).count() == 1;
        for demand in demands {
            self.use_facts(knowledge.facts.get(self.block).filter(|_| is_alone), demand);
            self.lift_heights(demand);
        }
    }

    fn plain_call(
        &mut self,
        target: Slot,
        callee: InstanceId,
        arguments: &[VarId],
        payment: Payment,
        mut after: Annotation,
        raised: &Annotation,
    ) -> Annotation {
        let instance = &self.program.instances[callee];
        let recursive = instance.component == self.program.instances[self.instance].component;
        let pays = self.charged && payment != Payment::Earlier;
        if recursive && payment == Payment::Earlier && !self.charged {
            self.opaque(&mut after, target, Opaque::Cyclic);
            return after;
        }
        self.use_advances(&mut after, target, callee, arguments);
        self.isolate(&mut after, target);
        self.count_heights(&mut after, |slot| slot == target);
        let is_two_sided = self.precision.mode.is_two_sided();
        let raises = if is_two_sided {
            !raised.is_unreachable && self.worker.can_raise(callee)
        } else {
            instance.raises
        };
        if after.is_unreachable && !raises {
            return after;
        }
        let mut frames = BTreeMap::<Monomial, Outputs>::new();
        if pays {
            frames.insert(Monomial::one(), Outputs::default());
        }
        let raised = raised.iter().filter(|_| raises);
        let exits = after.iter().map(|term| (target, Slot::RESULT, term));
        for (from, to, (monomial, coefficient)) in
            exits.chain(raised.map(|term| (Slot::EXCEPTION, Slot::EXCEPTION, term)))
        {
            let (output, frame) = monomial.partition(|factor| factor.mentions(|slot| slot == from));
            if !output.is_one() && !self.admits(monomial) {
                self.forbid(monomial, coefficient);
                continue;
            }
            let outputs = frames.entry(frame).or_default();
            match (output.is_one(), to) {
                (true, Slot::RESULT) => outputs.returned = coefficient.clone(),
                (true, _) => outputs.raised = coefficient.clone(),
                (false, _) => {
                    drop(outputs.monomials.insert(output.moved(|_| to), coefficient.clone()))
                }
            }
        }
        self.call_drives =
            self.precision.raises && self.knowledge.may_drive(target, self.precision);
        let mut before = Annotation::default();
        before.padded = after.padded.take().filter(|_| !raises);
        for (frame, mut outputs) in frames {
            // Any amount may be left at an exit that is never taken.
            if after.is_unreachable {
                outputs.returned = self.fresh();
            }
            if is_two_sided && !raises {
                outputs.raised = self.fresh();
            }
            if self.work > self.worker.analysis.settings.budget {
                // The walk gives the typing up right after this step.
                break;
            }
            let main = frame.is_one();
            let room = self.precision.level.beside(&frame);
            let inputs = if recursive && main && payment != Payment::Earlier {
                self.recursive_call(callee, outputs)
            } else if recursive && !self.charged && room == self.precision.level {
                self.cost_free(
                    callee,
                    &frame,
                    outputs,
                    room.degree.checked_sub(1).map(|degree| Level { degree, ..room }),
                )
            } else if main && pays {
                self.summarised(callee, true, outputs, room)
            } else {
                self.cost_free(callee, &frame, outputs, Some(room))
            };
            self.work += inputs.len() as u64;
            for (monomial, coefficient) in inputs {
                let renamed = self.algebra.rename(&monomial, |at| slot(arguments[at.0 as usize]));
                let product = self.algebra.multiply_sums(&frame.clone().alone(), &renamed);
                before.add_times(product, &coefficient);
            }
        }
        self.coarsen(&mut before);
        before
    }

    /// The demand on the parameters under a cost-free typing of at most the level `room`.
    pub fn cost_free(
        &mut self,
        callee: InstanceId,
        frame: &Monomial,
        mut outputs: Outputs,
        room: Option<Level>,
    ) -> Vec<(Monomial, Linear)> {
        outputs.monomials.retain(|monomial, coefficient| {
            let fits = room.is_some_and(|room| room.allows(monomial))
                && !(frame.is_condition() && self.precision.mode.is_two_sided());
            if !fits {
                self.capped = true;
                self.forbid(if frame.is_condition() { frame } else { monomial }, coefficient);
            }
            fits
        });
        match room {
            Some(room) if !outputs.monomials.is_empty() => {
                self.summarised(callee, false, outputs, room)
            }
            _ => {
                vec![(Monomial::one(), self.largest(frame, vec![outputs.returned, outputs.raised]))]
            }
        }
    }

    /// A large or exponential callee is asked for each kind of result on its own, and for its cost apart from those.
    /// Typings add up, and there are far fewer kinds than sets of them.
    fn summarised(
        &mut self,
        callee: InstanceId,
        charged: bool,
        mut outputs: Outputs,
        room: Level,
    ) -> Vec<(Monomial, Linear)> {
        if !self.is_large(callee) && self.precision.level.base == 1
            || self.precision.mode.is_two_sided()
        {
            return self.by_summary(callee, charged, outputs, room);
        }
        let mut kinds = BTreeMap::<Monomial, Outputs>::new();
        for (monomial, coefficient) in std::mem::take(&mut outputs.monomials) {
            let kind = match monomial.factors() {
                &[Factor::Nodes(at, index)] => self.algebra.flattened(at, index),
                _ => None,
            };
            let kind = kind.unwrap_or_else(|| {
                if monomial.weight() == 0 && monomial.base() == 1 {
                    Monomial::one()
                } else {
                    monomial.clone()
                }
            });
            kinds.entry(kind).or_default().monomials.insert(monomial, coefficient);
        }
        let mut inputs = Vec::new();
        let mut released = Linear::default();
        for mut kind in kinds.into_values() {
            if self.call_drives {
                kind.returned = self.fresh();
                released.add(&kind.returned);
            }
            inputs.extend(self.by_summary(callee, false, kind, room));
        }
        if !released.is_zero() {
            let rest = self.fresh();
            released.add(&rest);
            self.system.at_least(&released, &outputs.returned);
            outputs.returned = rest;
        }
        inputs.extend(match charged {
            true => self.by_summary(callee, true, outputs, room),
            false => self.cost_free(callee, &Monomial::one(), outputs, None),
        });
        inputs
    }

    /// A recursion can ask for its own cost-free typings without end, so they come out of its budget,
    /// as do the typings that ran out of theirs. It pays whether or not they had been made already.
    fn pay_for(&mut self, callee: InstanceId, summary: &Arc<Summary>) {
        let instances = &self.program.instances;
        if summary.is_abandoned() {
            self.work += self.worker.analysis.settings.budget / 2;
        } else if instances[callee].component == instances[self.instance].component
            && !self.paid_for.iter().any(|paid| Arc::ptr_eq(paid, summary))
        {
            self.work += summary.work / 2;
            self.paid_for.push(Arc::clone(summary));
        }
    }

    fn is_large(&self, instance: InstanceId) -> bool {
        self.worker.analysis.sizes[self.program.instances[instance].component] > MOST_BLOCKS
    }

    fn by_summary(
        &mut self,
        callee: InstanceId,
        charged: bool,
        outputs: Outputs,
        room: Level,
    ) -> Vec<(Monomial, Linear)> {
        let wanted = outputs.monomials.keys().sorted_by_key(|monomial| monomial.weight());
        let summary = self.worker.summary(&Request {
            instance: callee,
            charged,
            results: wanted.take(MOST_RESULTS).cloned().sorted().collect(),
            room,
            recursion: self.precision.recursion.map(|degree| degree.min(room.degree)),
            drives: self.call_drives,
            mode: self.precision.mode,
        });
        self.pay_for(callee, &summary);
        self.capped |= summary.capped;
        self.peak = self.peak.max(summary.peak);
        let function = self.program.instances[callee].function;
        if let Some(flaw) = summary.flaw.clone() {
            self.losses.push((Rational::ONE.into(), flaw.through(self.span, function)));
        }
        let mut demands = vec![outputs.returned, outputs.raised];
        for (monomial, coefficient) in outputs.monomials {
            if summary.results.binary_search(&monomial).is_ok() {
                demands.push(coefficient);
                continue;
            }
            let failure = match &summary.loss {
                Some(loss) if function == self.program.instances[self.instance].function => {
                    loss.clone()
                }
                Some(loss) => loss.clone().through(self.span, function),
                None => self.failure(Cause::Growth(function)),
            };
            self.lose_to(&monomial, coefficient, failure);
        }
        let repeats =
            self.program.components[self.program.instances[self.instance].component].repeats;
        let scale = charged.then(|| self.cost_site(Some(function))).flatten();
        if scale.is_none()
            && !self.precision.mode.is_two_sided()
            && self.is_large(self.instance)
            && !repeats
            && let Some(map) = summary.as_map(&self.worker.analysis.settings.metered())
        {
            let constants = demands.drain(..2).collect();
            let constant = self.largest(&Monomial::one(), constants);
            return map.apply(constant, &demands);
        }
        summary.instantiate(&mut self.system, demands, scale)
    }
}
