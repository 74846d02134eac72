//! The charges that no statement carries: frames, entries, and what only a failure allocates.

use super::body::Translator;
use super::{Action, Assumption, Obstacle};
use crate::cost::native::{self, Allocation};
use crate::cost::{Construct, Direction};
use crate::ir::{Exit, FunctionId, Handler, Origin, VarId};
use crate::primitive::{CONSUME, Primitive};

impl Translator<'_, '_> {
    pub fn charge(&mut self, construct: Construct) {
        if self.is_free(&construct) {
            return;
        }
        if let Construct::Release(_) = construct {
            let claim = "nothing uses a node after match[@raml.free] has taken it apart";
            self.emit(Action::Assume(Assumption::Stated(claim.to_owned())));
        }
        self.emit(Action::Charge(construct));
    }

    pub fn charge_entry(&mut self, function: FunctionId) {
        let function = &self.flow.program.functions[function];
        if function.origin != Origin::Synthesised {
            self.charge(Construct::Entry);
            self.charge_named(&function.name);
        }
    }

    pub fn charge_named(&mut self, path: &str) {
        if self.flow.metric.prices_names() {
            self.charge(Construct::Named(path.into()));
        }
    }

    /// Translates a call that has a frame pending while it runs.
    pub fn in_frame<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> T {
        self.charge(Construct::PushFrame);
        let result = self.charging_on_raise(Construct::PopFrame, call);
        self.charge(Construct::PopFrame);
        result
    }

    pub fn primitive(&mut self, target: VarId, primitive: &'static Primitive, arguments: &[VarId]) {
        self.charge_named(primitive.name);
        if *primitive == CONSUME && self.flow.direction == Direction::Exact {
            let claim = "Raml.consume spends what its branch costs less than the others";
            self.emit(Action::Assume(Assumption::Stated(claim.to_owned())));
        }
        if self.flow.metric.is_native() && native::on_return(primitive) == Allocation::Unknown {
            let what = format!("the size of what {} allocates", primitive.name);
            self.emit(Action::Obstacle(Obstacle::Unsupported(what)));
        }
        self.charging_on_raise(Construct::Words(native::on_failure(primitive)), |it| {
            it.emit(Action::Primitive { target, primitive, arguments: arguments.to_vec() });
            if primitive.raises {
                it.may_raise();
            }
        });
    }

    /// Translates code under a handler that pays for `construct` and raises the exception again.
    /// There is no handler if the construct is free, or if the code cannot raise.
    pub fn charging_on_raise<T>(
        &mut self,
        construct: Construct,
        code: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if self.is_free(&construct) {
            return code(self);
        }
        let (inside, after) = (self.fresh_block(), self.fresh_block());
        let handler = Handler { exception: self.fresh_variable(), block: self.fresh_block() };
        self.close(Exit::Jump(inside));
        self.open(inside);
        let outer = self.handler.replace(handler);
        let earlier = self.raising_steps;
        let result = code(self);
        self.close(Exit::Jump(after));
        self.handler = outer;
        self.open(handler.block);
        if self.raising_steps == earlier {
            self.close(Exit::Unreachable);
        } else {
            self.emit(Action::Charge(construct));
            self.may_raise();
            self.close(Exit::Raise(handler.exception));
        }
        self.open(after);
        result
    }

    fn is_free(&self, construct: &Construct) -> bool {
        self.flow.metric.cost(construct).is_zero()
    }
}
