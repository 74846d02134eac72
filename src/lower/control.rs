//! Conditionals, loops and handlers.

use std::mem;

use super::body::Body;
use super::decision::Subject;
use super::environment::may_be_merged;
use super::matching::{Failure, Order};
use crate::cost::{Construct, native};
use crate::frontend::tree::{Case, Cases, Constructor, Expression, Kind, Loop};
use crate::ir::{BlockId, Exit, Handler, Literal, Operation, Relation, ValueClass, VarId};
use crate::primitive;

/// Where the result of an expression goes.
#[derive(Clone, Copy)]
pub enum Destination {
    Return,
    /// Into `target`, if it is wanted, and then control goes on in `block`.
    Jump {
        target: Option<VarId>,
        block: BlockId,
    },
    /// It is a condition.
    Branch {
        then: BlockId,
        otherwise: BlockId,
    },
}

/// An expression that branches.
pub enum Control<'a> {
    If(&'a Expression, &'a Expression, Option<&'a Expression>),
    Match {
        scrutinee: &'a Expression,
        cases: &'a Cases,
        handlers: &'a [Case],
    },
    Try(&'a Expression, &'a [Case]),
    /// A boolean that is already paid for.
    Truth(bool),
    And(&'a Expression, &'a Expression),
    Or(&'a Expression, &'a Expression),
    Not(&'a Expression),
    /// `subject = constant`, or with `equal` unset `subject <> constant`.
    IsConstructor {
        subject: &'a Expression,
        constant: &'a Constructor,
        equal: bool,
    },
    /// `Rnat.ifz`
    IfZero([&'a Expression; 3]),
}

impl<'a> Body<'_, 'a> {
    /// Ends the current block by sending a value to its destination.
    pub fn send(&mut self, value: VarId, destination: Destination) {
        match destination {
            Destination::Return => self.close(Exit::Return(value)),
            Destination::Jump { target, block } => {
                if let Some(target) = target {
                    self.assign(target, Operation::Copy(value));
                }
                self.close(Exit::Jump(block));
            }
            Destination::Branch { then, otherwise } => {
                self.close(Exit::If { condition: value, then, otherwise });
            }
        }
    }

    /// Lowers code that branches, and goes on where its branches join.
    pub fn joined(
        &mut self,
        class: ValueClass,
        lower: impl FnOnce(&mut Self, Destination),
    ) -> VarId {
        let (target, block) = (self.variable(class), self.block());
        lower(self, Destination::Jump { target: Some(target), block });
        self.current = block;
        target
    }

    pub fn control(&mut self, control: Control<'a>, destination: Destination) {
        match control {
            Control::If(condition, then, otherwise) => {
                self.charge(Construct::If);
                let other = self.test(condition);
                self.flow(then, destination);
                self.current = other;
                match otherwise {
                    Some(otherwise) => self.flow(otherwise, destination),
                    None => self.send_literal(Literal::Unit, destination),
                }
            }
            Control::Match { scrutinee, cases, handlers } => {
                let patterns = cases.cases.iter().map(|case| &case.pattern);
                let subject = if handlers.is_empty() {
                    self.scrutinise(scrutinee, patterns, Order::LeftToRight)
                } else {
                    let after = self.block();
                    let subject = self.handled(handlers, destination, |body| {
                        let subject = body.scrutinise(scrutinee, patterns, Order::RightToLeft);
                        body.close(Exit::Jump(after));
                        subject
                    });
                    self.current = after;
                    // The fields leave the handler one by one, so native code builds even a constant tuple anew.
                    if let (Subject::Value(whole), Kind::Construct(Constructor::Tuple(_), _)) =
                        (&subject, &scrutinee.kind)
                    {
                        self.mark_computed(*whole);
                    }
                    subject
                };
                self.cases(subject, cases, destination);
            }
            Control::Try(guarded, handlers) => {
                self.handled(handlers, destination, |body| body.flow(guarded, destination));
            }
            Control::Truth(value) => self.send_literal(Literal::Bool(value), destination),
            Control::And(left, right) => self.short_circuit(left, false, right, destination),
            Control::Or(left, right) => self.short_circuit(left, true, right, destination),
            Control::Not(operand) => {
                self.charge(Construct::Operator);
                let (then, otherwise) = (self.block(), self.block());
                self.flow(operand, Destination::Branch { then, otherwise });
                self.send_truths([otherwise, then], destination);
            }
            Control::IsConstructor { subject, constant, equal } => {
                let scrutinee = self.value(subject);
                let constant = self.lowerer.constructor(self.scope, constant);
                self.charge(self.construction(constant));
                self.charge(Construct::Operator);
                let (mut same, other) = (self.block(), self.block());
                self.switch(scrutinee, vec![self.arm(constant, &[], same)], Some(other));
                self.current = same;
                self.check_stamp(scrutinee, constant, other);
                same = self.current;
                self.send_truths(if equal { [same, other] } else { [other, same] }, destination);
            }
            Control::IfZero(arguments) => self.if_zero(arguments, destination),
        }
    }

    /// Goes on where the condition holds, and gives the block for where it does not.
    pub fn test(&mut self, condition: &'a Expression) -> BlockId {
        let (then, otherwise) = (self.block(), self.block());
        self.flow(condition, Destination::Branch { then, otherwise });
        self.current = then;
        otherwise
    }

    pub fn while_loop(&mut self, condition: &'a Expression, body: &'a Expression) -> VarId {
        let head = self.block();
        self.continue_in(head);
        self.charge(Construct::While);
        let after = self.test(condition);
        self.flow(body, Destination::Jump { target: None, block: head });
        self.current = after;
        self.unit()
    }

    pub fn for_loop(&mut self, range: &'a Loop) -> VarId {
        let first = self.value(&range.first);
        let last = self.value(&range.last);
        let counter = self.emit(Operation::Copy(first), ValueClass::Integer);
        self.bind(range.counter, counter);
        let (relation, step) = if range.upward {
            (Relation::LessOrEqual, &primitive::COUNT_UP)
        } else {
            (Relation::GreaterOrEqual, &primitive::COUNT_DOWN)
        };
        let head = self.block();
        self.continue_in(head);
        self.charge(Construct::For);
        let in_range = self.compare_integers(counter, relation, last);
        let after = self.assume(in_range);
        self.effect(&range.body);
        let next = self.emit(Operation::Primitive(step, vec![counter]), ValueClass::Integer);
        self.send(next, Destination::Jump { target: Some(counter), block: head });
        self.current = after;
        self.unit()
    }

    pub fn assertion(&mut self, condition: &'a Expression) -> VarId {
        self.charge(Construct::Assert);
        let failed = self.test(condition);
        self.in_block(failed, |body| body.raise_here("Assert_failure"));
        self.unit()
    }

    /// Fills in a block, and comes back to the current one.
    pub fn in_block<T>(&mut self, block: BlockId, lower: impl FnOnce(&mut Self) -> T) -> T {
        let resumed = mem::replace(&mut self.current, block);
        let result = lower(self);
        self.current = resumed;
        result
    }

    /// Lowers code under handlers, whose results go to `destination`.
    fn handled<T>(
        &mut self,
        handlers: &'a [Case],
        destination: Destination,
        guarded: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.charge(Construct::Try);
        let handler = Handler { exception: self.variable(ValueClass::Other), block: self.block() };
        let outer = self.handler.replace(handler);
        let inside = self.block();
        self.continue_in(inside);
        let result = guarded(self);
        self.handler = outer;
        self.current = handler.block;
        self.charge(Construct::Match);
        let failure = Failure::Reraise(handler.exception);
        self.alternatives(Subject::Value(handler.exception), handlers, failure, false, destination);
        result
    }

    /// The result is `decisive` as soon as the left operand is.
    fn short_circuit(
        &mut self,
        left: &'a Expression,
        decisive: bool,
        right: &'a Expression,
        destination: Destination,
    ) {
        self.charge(Construct::Operator);
        let mut decided = self.test(left);
        if decisive {
            mem::swap(&mut decided, &mut self.current);
        }
        self.flow(right, destination);
        self.current = decided;
        self.send_literal(Literal::Bool(decisive), destination);
    }

    /// Sends `true` from the first block and `false` from the second.
    fn send_truths(&mut self, blocks: [BlockId; 2], destination: Destination) {
        for (block, truth) in blocks.into_iter().zip([true, false]) {
            self.current = block;
            self.send_literal(Literal::Bool(truth), destination);
        }
    }

    fn send_literal(&mut self, literal: Literal, destination: Destination) {
        match (&literal, destination) {
            (Literal::Bool(true), Destination::Branch { then: block, .. })
            | (Literal::Bool(false), Destination::Branch { otherwise: block, .. })
            | (_, Destination::Jump { target: None, block }) => self.close(Exit::Jump(block)),
            _ => {
                let value = self.literal(literal);
                self.send(value, destination);
            }
        }
    }

    /// A literal function among the branches is run in place, and makes no closure.
    fn if_zero(&mut self, [number, zero, positive]: [&'a Expression; 3], destination: Destination) {
        let [positive, zero] = [positive, zero].map(|branch| match &branch.kind {
            Kind::Function(lambda) => {
                self.allocate_closure(&[lambda], &[], true);
                Ok(&**lambda)
            }
            _ => Err(self.value(branch)),
        });
        let number = self.value(number);
        self.charge(Construct::IfZero);
        self.split_natural(number, |body, is_zero, argument| {
            match if is_zero { zero } else { positive } {
                Ok(lambda) => {
                    body.allocate(u32::from(may_be_merged(lambda)) * native::CURRIED_ARGUMENT);
                    body.inline(lambda, argument, destination);
                }
                Err(closure) => {
                    body.charge(Construct::Application);
                    body.send_applied(closure, argument, destination);
                }
            }
        });
    }

    /// Lowers one branch for zero, on unit, and one for a positive number, on its predecessor.
    pub fn split_natural(&mut self, number: VarId, mut branch: impl FnMut(&mut Self, bool, VarId)) {
        let zero = self.integer(0);
        let is_zero = self.compare_integers(number, Relation::LessOrEqual, zero);
        let positive = self.assume(is_zero);
        let unit = self.unit();
        branch(self, true, unit);
        self.current = positive;
        let predecessor = self.primitive("%predint", &[number], ValueClass::Integer);
        branch(self, false, predecessor);
    }

    pub fn send_applied(&mut self, closure: VarId, argument: VarId, destination: Destination) {
        let result = self.emit(Operation::Apply(closure, vec![argument]), ValueClass::Other);
        self.send(result, destination);
    }
}
