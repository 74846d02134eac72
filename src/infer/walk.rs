//! The walk over one body, and the rules for its simple steps.
//!
//! An assignment is a substitution. If `3 r:[::]` is needed after `r = x :: xs`, then `3 + 3 xs:[::]`
//! is needed before it. A variable that is used twice gets the sum of both demands, which is the
//! sharing rule; one that is not used gets none, which is weakening.

use la_arena::ArenaMap;

use super::annotation::Annotation;
use super::rules::{OverBudget, Rules};
use super::{Cause, slot};
use crate::cost::Construct;
use crate::ir::{
    BlockId, ConstructorId, ConstructorKind, Exit, ExtensionOrigin, ValueClass, VarId,
};
use crate::lp::Linear;
use crate::potential::{Factor, Form, Label, Monomial, Slot};
use crate::primitive::{Primitive, Work};
use crate::rational::Rational;
use crate::specialize::{Action, Block, Opaque};

impl Rules<'_> {
    /// The demand at the entry, given those on [`Slot::RESULT`] and on [`Slot::EXCEPTION`].
    pub fn body(
        &mut self,
        returned: &Annotation,
        raised: &Annotation,
    ) -> Result<Annotation, OverBudget> {
        let body = &self.program.instances[self.instance].body;
        self.leftovers = [returned, raised].map(Annotation::constant);
        let mut demands: ArenaMap<BlockId, Annotation> = ArenaMap::new();
        for &head in &body.loop_heads {
            demands.insert(head, self.invariant(head));
        }
        for &id in &body.postorder {
            let block = &body.blocks[id];
            (self.block, self.span) = (id, block.span);
            let handled = block.handler.map(|handler| {
                let mut demand = demands[handler.block].clone();
                self.copy(&mut demand, slot(handler.exception), Slot::EXCEPTION);
                self.separate(&mut demand, |slot| slot == Slot::EXCEPTION);
                demand
            });
            let raised = handled.as_ref().unwrap_or(raised);
            let mut demand = self.exit(block, &demands, returned, raised);
            self.record(if matches!(block.exit, Exit::Match { .. }) { "match" } else { "branch" });
            let mut cost = Rational::ZERO;
            for step in block.steps.iter().rev() {
                self.span = step.span;
                if let Action::Charge(construct) = &step.action {
                    let next = self.cost(construct);
                    if next.is_negative() || self.recorder.is_some() {
                        self.charge(&mut demand, std::mem::take(&mut cost));
                        self.charge(&mut demand, next);
                        self.record("refund");
                    } else {
                        cost += &next;
                    }
                    continue;
                }
                self.charge(&mut demand, std::mem::take(&mut cost));
                self.step(&step.action, &mut demand, raised);
                self.follow_padding(&step.action, &mut demand);
                self.record(if matches!(step.action, Action::Call { .. }) {
                    "call"
                } else {
                    "operation"
                });
                self.check_budget(demand.len() as u64 / 16)?;
            }
            self.charge(&mut demand, cost);
            self.use_facts(self.knowledge.clone().facts.get(id), &mut demand);
            self.record("guard");
            self.drop_empty_counts(&mut demand);
            self.check_budget(demand.len() as u64)?;
            if body.loop_heads.contains(&id) {
                self.close_loop(id, demand);
                self.record("loop");
                demand = self.invariant(id);
            }
            demands.insert(id, demand);
        }
        Ok(demands.remove(body.entry()).expect("the entry was just typed"))
    }

    pub fn opaque(&mut self, demand: &mut Annotation, target: Slot, source: Opaque) {
        let data = self.algebra.data;
        let class = self.class(target);
        let is_hollow = class.is_some_and(has_no_nodes)
            || source == Opaque::Assumed && class == Some(ValueClass::Function);
        self.assign(demand, target, |factor| match factor {
            _ if factor.is_anywhere() && (is_hollow || source == Opaque::Computed) => {
                Ok(Vec::new())
            }
            // A function that is assumed free is none of the program's closures.
            Factor::Nodes(_, index)
                if source == Opaque::Assumed && data.is_of_closures(index.family()) =>
            {
                Ok(Vec::new())
            }
            _ => Err(Cause::Opaque(source)),
        });
    }

    /// The demand of a block that this one branches to, as seen along that edge.
    pub fn branch(&mut self, next: BlockId, demands: &ArenaMap<BlockId, Annotation>) -> Annotation {
        let mut demand = demands[next].clone();
        self.use_facts(self.knowledge.clone().edges.get(&(self.block, next)), &mut demand);
        demand
    }

    fn class(&self, variable: Slot) -> Option<ValueClass> {
        self.program.instances[self.instance].classes.get(variable.0 as usize).copied()
    }

    /// A count of nodes anywhere is asked of every field, and is 0 in most.
    fn drop_empty_counts(&mut self, demand: &mut Annotation) {
        let is_empty = |factor: &Factor| {
            factor.is_anywhere()
                && factor.structure().and_then(|at| self.class(at)).is_some_and(has_no_nodes)
        };
        demand.extract(|monomial| monomial.factors().iter().any(is_empty));
    }

    fn exit(
        &mut self,
        block: &Block,
        demands: &ArenaMap<BlockId, Annotation>,
        returned: &Annotation,
        raised: &Annotation,
    ) -> Annotation {
        let mut giving = |demand: &Annotation, place: Slot, value: VarId| {
            let mut demand = demand.clone();
            self.copy(&mut demand, place, slot(value));
            demand
        };
        match &block.exit {
            Exit::Return(value) => giving(returned, Slot::RESULT, *value),
            Exit::Raise(value) => giving(raised, Slot::EXCEPTION, *value),
            Exit::Jump(next) => demands[*next].clone(),
            Exit::If { then, otherwise, .. } => {
                let mut branches = [*then, *otherwise].map(|next| self.branch(next, demands));
                self.align(&mut branches, None);
                self.identify(&mut branches);
                let [mut demand, other] = branches;
                if self.precision.mode.is_two_sided() {
                    let knowledge = self.knowledge.clone();
                    let [yes, no] =
                        [*then, *otherwise].map(|next| knowledge.along(self.block, next));
                    return self.reconcile([(demand, yes), (other, no)]);
                }
                self.join(&mut demand, other);
                demand
            }
            Exit::Match { scrutinee, arms, default } => {
                self.matching(*scrutinee, arms, *default, demands)
            }
            Exit::Unreachable if self.precision.mode.is_two_sided() => Annotation::unreachable(),
            Exit::Unreachable => Annotation::default(),
        }
    }

    fn step(&mut self, action: &Action, demand: &mut Annotation, raised: &Annotation) {
        if let Some(flag) = self.knowledge.flags.computed_by(action) {
            self.take_worst_flag(demand, flag);
        }
        match action {
            Action::Copy { target, source } => self.copy(demand, slot(*target), slot(*source)),
            Action::Sized { target, size } => match Form::number(*size) {
                Some(size) => self.define(demand, slot(*target), size),
                None => self.opaque(demand, slot(*target), Opaque::Computed),
            },
            Action::Construct { target, constructor, fields } => {
                self.construct(demand, slot(*target), *constructor, fields);
            }
            Action::Call { target, callee, arguments, payment } => {
                let after = std::mem::take(demand);
                *demand = self.call(slot(*target), *callee, arguments, *payment, after, raised);
            }
            Action::Primitive { target, primitive, arguments } => {
                self.arithmetic(demand, slot(*target));
                if primitive.raises && !self.knowledge.safe.contains(&slot(*target)) {
                    self.may_raise(demand, raised, true);
                }
                self.work_of(demand, primitive, arguments);
            }
            Action::Compare { target, .. } | Action::Identity { target, .. } => {
                self.opaque(demand, slot(*target), Opaque::Computed)
            }
            Action::Opaque { target, source } => self.opaque(demand, slot(*target), *source),
            // A two-sided bound lists it as an assumption that unseen code and comparisons return.
            Action::MayRaise { .. } if self.precision.mode.is_two_sided() => {}
            Action::Obstacle(obstacle) if self.charged && self.precision.mode.is_two_sided() => {
                self.losses
                    .push((Rational::ONE.into(), self.failure(Cause::Obstacle(obstacle.clone()))));
            }
            Action::MayRaise { only_predefined } => {
                self.may_raise(demand, raised, *only_predefined)
            }
            // A charged typing is never tried past an obstacle.
            Action::Charge(_) | Action::Assume(_) | Action::Obstacle(_) => {}
        }
    }

    fn construct(
        &mut self,
        demand: &mut Annotation,
        target: Slot,
        constructor: ConstructorId,
        fields: &[VarId],
    ) {
        let algebra = self.algebra;
        let fields: Vec<_> = fields.iter().copied().map(slot).collect();
        self.assign(demand, target, |factor| {
            algebra.on_fields(factor, constructor, &fields).ok_or(Cause::Opaque(Opaque::Cast))
        });
    }

    fn may_raise(&mut self, demand: &mut Annotation, raised: &Annotation, only_predefined: bool) {
        let data = self.algebra.data;
        let declared = ConstructorKind::Extension(ExtensionOrigin::Declared);
        let mut raised = raised.clone();
        self.assign(&mut raised, Slot::EXCEPTION, |factor| match factor {
            Factor::Nodes(_, index)
                if only_predefined
                    && matches!(index.nodes()[0].label,
                        Label::Constructor(id) if data.constructors[id].kind == declared) =>
            {
                Ok(Vec::new())
            }
            _ if only_predefined => Err(Cause::Opaque(Opaque::Computed)),
            _ => Err(Cause::Opaque(Opaque::Assumed)),
        });
        self.join(demand, raised);
    }

    fn work_of(&mut self, demand: &mut Annotation, primitive: &Primitive, operands: &[VarId]) {
        if let Work::Sized { arguments, allocated } = primitive.work {
            let price = self.scaled(self.cost(&Construct::Element { allocated }));
            for &position in arguments {
                demand.add(Factor::Size(Form::of(slot(operands[position])), 1).into(), &price);
            }
        }
    }

    fn cost(&self, construct: &Construct) -> Rational {
        let metric = &self.worker.analysis.settings.metric;
        if self.charged { metric.cost(construct) } else { Rational::ZERO }
    }

    /// A refund lowers the demand, but never below 0: what comes back later cannot be spent now.
    fn charge(&mut self, demand: &mut Annotation, cost: Rational) {
        if cost.is_zero() {
            return;
        }
        let is_refund = cost.is_negative();
        if is_refund && self.may_stop_at(demand) {
            *demand = self.stopped();
            return;
        }
        let mut constant = demand.remove(&Monomial::one());
        constant.add(&self.scaled(cost));
        if is_refund && !constant.dominates(&Linear::default()) {
            constant = self.covering(&Monomial::one(), &constant);
        }
        demand.add(Monomial::one(), &constant);
    }

    fn scaled(&mut self, cost: Rational) -> Linear {
        match self.cost_site(None) {
            Some(scale) => Linear::new([(scale, cost)], Rational::ZERO),
            None => cost.into(),
        }
    }

    fn check_budget(&mut self, work: u64) -> Result<(), OverBudget> {
        self.work += work;
        let spent = self.work + self.system.rows().len() as u64;
        if spent > self.worker.analysis.settings.budget { Err(OverBudget) } else { Ok(()) }
    }
}

/// An array's elements are mutable, so they are never counted.
fn has_no_nodes(class: ValueClass) -> bool {
    matches!(class, ValueClass::Integer | ValueClass::Text | ValueClass::Scalar | ValueClass::Array)
}
