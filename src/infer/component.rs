//! Typing a function together with those that it is mutually recursive with.
//!
//! A recursive call uses the annotation that is being derived, and a loop uses its invariant. Which
//! monomials those need is not known at first, so the bodies are typed again until no new one turns
//! up. There are finitely many of each degree.

use std::collections::{BTreeMap, BTreeSet};

use super::annotation::Annotation;
use super::rules::{OverBudget, Rules};
use super::search::Query;
use super::summary::Draft;
use super::trace::Recorder;
use super::{Cause, Worker, slot};
use crate::ir::BlockId;
use crate::lp::{Linear, System};
use crate::potential::{Factor, Monomial, Slot};
use crate::specialize::InstanceId;

/// The annotations that a typing both assumes and derives.
#[derive(Default)]
pub struct Interfaces {
    monomials: BTreeMap<Place, BTreeSet<Monomial>>,
    /// Made afresh for each system of constraints.
    coefficients: BTreeMap<(Place, Monomial), Linear>,
    /// The members that were typed before an annotation that they use last grew.
    stale: BTreeSet<InstanceId>,
    callers: BTreeMap<InstanceId, BTreeSet<InstanceId>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Parameters(InstanceId),
    Returned(InstanceId),
    Raised(InstanceId),
    LoopHead(InstanceId, BlockId),
}

impl Interfaces {
    /// The monomials that the callee's own typing has on its result and its exception.
    pub fn outputs(&self, callee: InstanceId) -> impl Iterator<Item = &Monomial> {
        let places = [Place::Returned(callee), Place::Raised(callee)].into_iter();
        places.filter_map(|place| self.monomials.get(&place)).flatten().filter(|it| !it.is_one())
    }

    pub fn add_call(&mut self, caller: InstanceId, callee: InstanceId) {
        self.callers.entry(callee).or_default().insert(caller);
    }

    /// Notes that a call wants potential on the callee's result or exception.
    pub fn add_output(&mut self, callee: InstanceId, monomial: &Monomial) -> Place {
        let place = if monomial.mentions(Slot::EXCEPTION) {
            Place::Raised(callee)
        } else {
            Place::Returned(callee)
        };
        if self.monomials.entry(place).or_default().insert(monomial.clone()) {
            self.stale.insert(callee);
        }
        place
    }
}

impl Worker<'_> {
    /// The constraints for a query. Its first variables are the two constant outputs and `results`.
    pub(super) fn draft(
        &self,
        query: &Query,
        recorder: &mut Option<Recorder>,
    ) -> Result<Draft, OverBudget> {
        let program = self.analysis.program;
        let instance = &program.instances[query.instance];
        let component = &program.components[instance.component];
        let mut rules = Rules {
            worker: self,
            program,
            algebra: &self.algebra,
            charged: query.charged,
            precision: query.precision,
            system: System::default(),
            interfaces: Interfaces::default(),
            losses: Vec::new(),
            capped: false,
            peak: 0,
            work: 0,
            paid_for: Vec::new(),
            recorder: recorder.take(),
            instance: query.instance,
            knowledge: self.knowledge(query.instance),
            call_drives: false,
            leftovers: Default::default(),
            result_base: query.results.iter().map(Monomial::base).max().unwrap_or(1),
            block: instance.body.entry(),
            span: instance.body.blocks[instance.body.entry()].span,
        };
        let inputs = if component.repeats {
            rules.fixpoint(query, &component.members)?
        } else {
            let (returned, raised) = rules.outputs(query);
            let mut demand = rules.body(&returned, &raised)?;
            if demand.is_unreachable {
                demand.add(Monomial::one(), &rules.fresh());
            }
            rules.on_parameters(demand).into_iter().collect()
        };
        rules.record("entry");
        *recorder = rules.recorder;
        let Rules { system, losses, capped, peak, work, .. } = rules;
        Ok(Draft { system, losses, inputs, capped, peak, work })
    }
}

impl Rules<'_> {
    /// The demand at the head of a loop.
    pub fn invariant(&mut self, head: BlockId) -> Annotation {
        self.annotation(Place::LoopHead(self.instance, head)).into_iter().collect()
    }

    pub fn close_loop(&mut self, head: BlockId, mut demand: Annotation) {
        self.canonicalise_invariant(&mut demand);
        self.coarsen(&mut demand);
        if self.provide(Place::LoopHead(self.instance, head), demand) {
            self.interfaces.stale.insert(self.instance);
        }
    }

    fn fixpoint(
        &mut self,
        query: &Query,
        members: &[InstanceId],
    ) -> Result<Vec<(Monomial, Linear)>, OverBudget> {
        let mut pending: BTreeSet<_> = members.iter().copied().collect();
        loop {
            self.system = System::default();
            self.losses.clear();
            self.recorder = self.recorder.take().map(|_| Recorder::default());
            self.interfaces.coefficients.clear();
            let (returned, raised) = self.outputs(query);
            let own = [Place::Returned(query.instance), Place::Raised(query.instance)];
            for (place, mut wanted) in own.into_iter().zip([returned, raised]) {
                let known = self.interfaces.monomials.entry(place).or_default();
                known.extend(wanted.iter().map(|term| term.0.clone()));
                for (monomial, supply) in self.annotation(place) {
                    self.cover(&monomial, &supply, &wanted.remove(&monomial));
                }
            }
            for &member in pending.iter().rev() {
                self.record("result");
                self.member(member)?;
                self.record("recursion");
            }
            let whole = pending.len() == members.len();
            pending = std::mem::take(&mut self.interfaces.stale);
            if pending.is_empty() {
                if whole {
                    return Ok(self.annotation(Place::Parameters(query.instance)));
                }
                pending.extend(members);
            }
        }
    }

    fn member(&mut self, member: InstanceId) -> Result<(), OverBudget> {
        self.instance = member;
        self.knowledge = self.worker.knowledge(member);
        let returned = self.annotation(Place::Returned(member)).into_iter().collect();
        let raised = self.annotation(Place::Raised(member)).into_iter().collect();
        let mut demand = self.body(&returned, &raised)?;
        self.canonicalise(&mut demand);
        self.coarsen(&mut demand);
        let demand = self.on_parameters(demand);
        if self.provide(Place::Parameters(member), demand) {
            let Interfaces { stale, callers, .. } = &mut self.interfaces;
            stale.extend(callers.get(&member).into_iter().flatten());
        }
        Ok(())
    }

    fn outputs(&mut self, query: &Query) -> (Annotation, Annotation) {
        let (mut returned, mut raised) = (Annotation::default(), Annotation::default());
        returned.add(Monomial::one(), &self.fresh());
        raised.add(Monomial::one(), &self.fresh());
        for monomial in &query.results {
            let exit = if monomial.mentions(Slot::EXCEPTION) { &mut raised } else { &mut returned };
            exit.add(monomial.clone(), &self.fresh());
        }
        (returned, raised)
    }

    /// The demand at the entry, over the positions of the parameters.
    fn on_parameters(&mut self, demand: Annotation) -> Annotation {
        let parameters = &self.program.instances[self.instance].parameters;
        let position = |at: Slot| parameters.iter().position(|&parameter| slot(parameter) == at);
        let mut inputs = Annotation::default();
        inputs.is_unreachable = demand.is_unreachable;
        for (monomial, coefficient) in demand {
            let factors = monomial.factors();
            if matches!(factors, [Factor::Negative(form)] if form.as_number().is_some()) {
                self.lose(&monomial, coefficient, Cause::Negative);
            } else if factors.iter().any(|factor| factor.mentions(|at| position(at).is_none()))
                || !self.admits(&monomial)
            {
                self.forbid(&monomial, &coefficient);
            } else {
                let moved = monomial.moved(|at| Slot(position(at).unwrap_or_default() as u32));
                inputs.add(moved, &coefficient);
            }
        }
        inputs
    }

    /// Makes the annotation at `place` cover `demand`, and tells whether that took a new monomial.
    fn provide(&mut self, place: Place, demand: Annotation) -> bool {
        if demand.is_unreachable {
            return false;
        }
        if self.precision.mode.is_two_sided() {
            for (monomial, supply) in
                self.annotation(place).into_iter().filter(|term| !demand.contains(&term.0))
            {
                self.cover(&monomial, &supply, &Linear::default());
            }
        }
        let mut grew = false;
        for (monomial, coefficient) in demand {
            if !self.admits(&monomial) {
                self.forbid(&monomial, &coefficient);
                continue;
            }
            let supply = self.coefficient(place, &monomial);
            self.cover(&monomial, &supply, &coefficient);
            grew |= !monomial.is_one()
                && self.interfaces.monomials.entry(place).or_default().insert(monomial);
        }
        grew
    }

    pub fn annotation(&mut self, place: Place) -> Vec<(Monomial, Linear)> {
        let mut monomials = self.interfaces.monomials.get(&place).cloned().unwrap_or_default();
        monomials.insert(Monomial::one());
        let with_coefficient = |monomial| {
            let coefficient = self.coefficient(place, &monomial);
            (monomial, coefficient)
        };
        monomials.into_iter().map(with_coefficient).collect()
    }

    pub fn coefficient(&mut self, place: Place, monomial: &Monomial) -> Linear {
        let coefficient = self.interfaces.coefficients.entry((place, monomial.clone()));
        coefficient.or_insert_with(|| self.system.fresh().into()).clone()
    }
}
