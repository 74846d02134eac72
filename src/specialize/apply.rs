//! Calls, closures, and application as a match over the closures that a value can be.

use super::body::{Translator, Value};
use super::flow::{Key, position};
use super::shape::{Shape, ShapeId, Strangers};
use super::{Action, Assumption, Obstacle, Opaque, Payment};
use crate::cost::{Construct, Direction, native};
use crate::ir::{Arm, Exit, FunctionId, VarId};

impl Translator<'_, '_> {
    pub fn closure(&mut self, target: VarId, function: FunctionId, supplied: &[Value]) -> ShapeId {
        let flow = &mut *self.flow;
        let constructor =
            flow.closures.constructor(flow.program, &mut flow.data, function, supplied.len());
        let (fields, shapes): (Vec<_>, Vec<_>) = supplied.iter().copied().unzip();
        let shape = flow.construct(constructor, &shapes);
        self.output.closure_shapes.push(shape);
        self.emit(Action::Construct { target, constructor, fields });
        shape
    }

    /// Gives the shape of the result, or `None` if the call never returns.
    pub fn call(
        &mut self,
        target: VarId,
        function: FunctionId,
        arguments: &[Value],
        waiting: bool,
        payment: Payment,
    ) -> Option<ShapeId> {
        if self.output.doom.is_some() {
            return None;
        }
        self.charge_entry(function);
        let function = self.stand_in(function).unwrap_or(function);
        let (arguments, shapes) = arguments.iter().copied().unzip();
        let callee = self.flow.call(Key { function, arguments: shapes, waiting }, self.instance);
        self.emit(Action::Call { target, callee, arguments, payment });
        if self.flow.states[position(callee)].translation.doom.is_some()
            && payment != Payment::Earlier
        {
            self.doom();
        }
        if self.flow.states[position(callee)].raises && payment != Payment::Earlier {
            self.may_raise();
        }
        self.flow.states[position(callee)].result
    }

    pub fn apply(
        &mut self,
        target: VarId,
        (scrutinee, shape): Value,
        arguments: &[Value],
        waiting: bool,
        payment: Payment,
    ) -> Option<ShapeId> {
        self.output.depends_on_shapes = true;
        if self.output.doom.is_some() {
            return None;
        }
        let shape = self.flow.applied(shape);
        self.output.closure_shapes.push(shape);
        let Shape { strangers, constructors, .. } = self.flow.shapes[shape].clone();
        let (mut arms, mut cases) = (Vec::new(), Vec::new());
        for (constructor, parts) in constructors {
            let Some(function) = self.flow.closures.function(constructor) else { continue };
            let mut supplied: Vec<_> =
                parts.iter().map(|part| (self.fresh_variable(), part.within(shape))).collect();
            let bindings = (0..).zip(supplied.iter().map(|value| value.0)).collect();
            let block = self.fresh_block();
            supplied.extend(arguments);
            arms.push(Arm { constructor, bindings, block });
            cases.push((block, function, supplied));
        }
        if arms.is_empty() {
            return strangers
                .has_function()
                .then(|| self.stranger_call(target, strangers, arguments));
        }
        let default = strangers.has_function().then(|| self.fresh_block());
        let after = self.fresh_block();
        self.close(Exit::Match { scrutinee, arms, default });
        let mut results = Vec::new();
        for (block, function, supplied) in cases {
            self.open(block);
            let (source, held) =
                (&self.flow.program.functions[function], supplied.len() - arguments.len());
            self.charge(Construct::Words(native::currying(source, held, arguments.len())));
            let result = self.supply(target, function, &supplied, waiting, payment);
            self.close(if result.is_some() { Exit::Jump(after) } else { Exit::Unreachable });
            results.extend(result);
        }
        if let Some(block) = default {
            self.open(block);
            results.push(self.stranger_call(target, strangers, arguments));
            self.close(Exit::Jump(after));
        }
        self.open(after);
        results.into_iter().reduce(|all, result| self.flow.shapes.join(all, result))
    }

    /// What is trusted to cost at least as much as the function, under the metric.
    fn stand_in(&mut self, function: FunctionId) -> Option<FunctionId> {
        let (program, metric) = (self.flow.program, self.flow.metric);
        if self.flow.direction != Direction::Upper {
            return None;
        }
        let mut stand_ins = program.functions[function].stand_ins.iter();
        let stand_in = stand_ins.find(|it| metric.trusts(it, program, function))?;
        self.emit(Action::Assume(Assumption::Stated(stand_in.assumption.clone())));
        Some(stand_in.function)
    }

    /// Gives a known function too few arguments, just enough, or too many.
    fn supply(
        &mut self,
        target: VarId,
        function: FunctionId,
        supplied: &[Value],
        waiting: bool,
        payment: Payment,
    ) -> Option<ShapeId> {
        let source = &self.flow.program.functions[function];
        match supplied.split_at_checked(source.parameters.len()) {
            None => {
                if !waiting {
                    let free_variables = source.free_variables[supplied.len()];
                    self.charge(Construct::PartialApplication { free_variables });
                }
                Some(self.closure(target, function, supplied))
            }
            Some((now, [])) => self.call(target, function, now, waiting, payment),
            Some((now, later)) => {
                let next = self.fresh_variable();
                let shape = self.in_frame(|it| it.call(next, function, now, true, payment))?;
                self.apply(target, (next, shape), later, waiting, payment)
            }
        }
    }

    fn stranger_call(
        &mut self,
        target: VarId,
        strangers: Strangers,
        arguments: &[Value],
    ) -> ShapeId {
        for &(_, shape) in arguments {
            self.flow.forget(shape);
        }
        if strangers.has(Strangers::UNKNOWN) {
            return self.obstacle(target, Obstacle::UnknownFunction);
        }
        if strangers.has(Strangers::FUNCTION_ARGUMENT) {
            self.emit(Action::Assume(Assumption::FunctionArgument));
        }
        if strangers.has(Strangers::HELD_FUNCTION) {
            self.emit(Action::Assume(Assumption::HeldFunction));
        }
        self.charge(Construct::Entry);
        self.opaque_call(target, Opaque::Assumed);
        // It may hand back a function that it was given, which is not free.
        let is_ours = |&(_, shape): &Value| {
            let shape = &self.flow.shapes[shape];
            !shape.is_plain() || shape.strangers.has(Strangers::UNKNOWN)
        };
        let result = if arguments.iter().any(is_ours) { Strangers::UNKNOWN } else { strangers };
        self.flow.shapes.of(result)
    }
}
