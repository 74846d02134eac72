//! The machine's loop: calls, returns, exceptions and the argument stack.
//!
//! What is left to do after the running function is a stack of [`Continuation`]s, and a tail call
//! adds nothing to it. So an argument is *waiting* exactly when the top is [`Continuation::Waiting`].
//!
//! Take `let f x = print x; fun y -> y` and the application `f 1 2`. It pushes `Waiting([2])` and
//! enters `f`. The call of `print` pushes a `Resume` above it, so nothing waits in there. The `fun`
//! is in tail position and sees `Waiting` on top, so it is not charged; it is returned, and applied
//! to `2`.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Action, Callee, Case, Code};
use super::exception::{Extension, Predefined};
use super::heap::{LazyState, Node, NodeKind};
use super::meter::Meter;
use super::slots::Slot;
use super::{Error, ErrorKind, Machine, Outcome, Run, Stop, Value, compute};
use crate::cost::{Construct, native};
use crate::ir::{BlockId, FunctionId, GlobalId};

pub fn run(
    machine: &mut Machine,
    function: FunctionId,
    arguments: Vec<Value>,
) -> Result<Run, Error> {
    let mut execution = Execution {
        machine,
        meter: Meter::default(),
        slots: Vec::new(),
        continuations: Vec::new(),
        arguments,
        initialising: FxHashSet::default(),
        predefined: FxHashMap::default(),
    };
    let mut frame = execution.enter(function);
    let outcome = loop {
        let transfer = execution.execute(&mut frame).or_else(|stop| match stop {
            Stop::Raise(exception, message) => {
                execution.suspend(&frame, None);
                Ok(Transfer::Raise(execution.exception(exception, message)))
            }
            Stop::Exit(_) | Stop::Error(_) => Err(stop),
        });
        match transfer.and_then(|transfer| execution.transfer(transfer)) {
            Ok(Next::Run(next)) => frame = next,
            Ok(Next::Finish(outcome)) => break Ok(outcome),
            Err(Stop::Exit(status)) => break Ok(Outcome::Exited(status)),
            Err(Stop::Error(kind)) => {
                break Err(Error { kind: *kind, span: frame.code.sites[frame.next - 1].span });
            }
            Err(Stop::Raise(..)) => unreachable!("only instructions raise"),
        }
    };
    execution.abandon();
    Ok(Run { outcome: outcome?, cost: execution.meter.settle().clone() })
}

struct Execution<'m, 'a> {
    machine: &'m mut Machine<'a>,
    meter: Meter,
    /// The slots of all the frames, end to end.
    slots: Vec<Value>,
    continuations: Vec<Continuation>,
    /// Those of the call or application that is under way.
    arguments: Vec<Value>,
    initialising: FxHashSet<GlobalId>,
    predefined: FxHashMap<Predefined, Extension>,
}

#[derive(Clone)]
struct Frame {
    code: Rc<Code>,
    /// The instruction after the one that is running.
    next: usize,
    /// Where its slots begin.
    base: usize,
}

enum Continuation {
    /// With no slot for a result, the frame is there only for its handler.
    Resume(Frame, Option<Slot>),
    Waiting(Vec<Value>),
    /// Stores a global. If its initialiser is free of charge, the real meter waits here.
    Store(GlobalId, Option<Box<Meter>>),
    /// Stores the result of a lazy value, whose closure is kept here.
    Memoise(Rc<Node>, Value),
}

/// How control leaves a frame. The arguments are in [`Execution::arguments`].
enum Transfer {
    Call(FunctionId),
    Apply(Value),
    Return(Value),
    Raise(Value),
}

enum Next {
    Run(Frame),
    Finish(Outcome),
}

impl Execution<'_, '_> {
    /// Runs the instructions of `frame` until control leaves it.
    fn execute(&mut self, frame: &mut Frame) -> Result<Transfer, Stop> {
        let code = &*frame.code;
        loop {
            let instruction = &code.instructions[frame.next];
            frame.next += 1;
            if self.machine.host.budget.spend(1) {
                self.check_limits()?;
            }
            self.meter.charge_whole(instruction.charge);
            let slots = &mut self.slots[frame.base..];
            match &instruction.action {
                Action::Assign(target, computation) => {
                    let host = &mut self.machine.host;
                    slots[target.index()] =
                        compute::run(computation, slots, host, &mut self.meter)?;
                }
                Action::Charge(amount) => self.meter.charge(amount),
                Action::ChargeUnlessWaiting(amount) => {
                    if !self.is_argument_waiting() {
                        self.meter.charge(amount);
                    }
                }
                Action::Jump(block) => frame.next = code.starts[*block],
                Action::If { condition, then, otherwise } => {
                    let holds = slots[condition.index()].integer()? != 0;
                    frame.next = code.starts[*if holds { then } else { otherwise }];
                }
                Action::Match { scrutinee, cases } => {
                    frame.next = code.starts[select(*scrutinee, cases, slots)?];
                }
                Action::Transfer(target, callee, arguments) => {
                    self.arguments.extend(arguments.iter().map(|slot| slots[slot.index()].clone()));
                    let transfer = match callee {
                        Callee::Known(function) => Transfer::Call(*function),
                        Callee::Closure(closure) => Transfer::Apply(slots[closure.index()].clone()),
                    };
                    match target {
                        Some(_) => self.suspend(frame, *target),
                        None => self.slots.truncate(frame.base),
                    }
                    return Ok(transfer);
                }
                Action::Global { target, global, charged } => {
                    if let Some(value) = self.machine.globals.get(*global).filter(|_| !charged) {
                        slots[target.index()] = value.clone();
                    } else {
                        self.suspend(frame, Some(*target));
                        return self.initialise(*global, *charged);
                    }
                }
                Action::Force(target, suspension) => {
                    let suspension = slots[suspension.index()].resolved().clone();
                    self.suspend(frame, Some(*target));
                    return self.force(suspension);
                }
                Action::Return(result) => {
                    let result = std::mem::take(&mut slots[result.index()]);
                    self.slots.truncate(frame.base);
                    return Ok(Transfer::Return(result));
                }
                Action::Raise(exception) => {
                    let exception = slots[exception.index()].clone();
                    self.suspend(frame, None);
                    return Ok(Transfer::Raise(exception));
                }
                Action::Fail(kind) => return Err(Stop::Error(kind.clone())),
            }
        }
    }

    /// Follows `transfer` to the frame that runs next.
    fn transfer(&mut self, mut transfer: Transfer) -> Result<Next, Stop> {
        loop {
            transfer = match transfer {
                Transfer::Call(function) => {
                    let frame = self.enter(function);
                    if let Some(price) = &frame.code.entry {
                        self.meter.charge(price);
                    }
                    return Ok(Next::Run(frame));
                }
                Transfer::Apply(closure) => self.apply(&closure)?,
                Transfer::Return(result) => match self.continuations.pop() {
                    None => return Ok(Next::Finish(Outcome::Returned(result))),
                    Some(Continuation::Resume(frame, target)) => {
                        if let Some(target) = target {
                            self.slots[frame.base + target.index()] = result;
                        }
                        return Ok(Next::Run(frame));
                    }
                    Some(Continuation::Waiting(arguments)) => {
                        self.charge(&Construct::PopFrame);
                        self.arguments.extend(arguments);
                        Transfer::Apply(result)
                    }
                    Some(Continuation::Store(global, meter)) => {
                        self.leave_initialiser(global, meter);
                        self.machine.globals.insert(global, result.clone());
                        Transfer::Return(result)
                    }
                    Some(Continuation::Memoise(suspension, _)) => {
                        suspension.advance(LazyState::Returned, result.clone());
                        Transfer::Return(result)
                    }
                },
                Transfer::Raise(exception) => return Ok(self.unwind(exception)),
            };
        }
    }

    fn enter(&mut self, function: FunctionId) -> Frame {
        let Machine { program, metric, code, .. } = &mut *self.machine;
        let flatten = || Rc::new(Code::new(program, metric, function));
        let code = Rc::clone(code.entry(function).or_insert_with(flatten));
        let base = self.slots.len();
        self.slots.append(&mut self.arguments);
        self.slots.resize_with(base + code.frame_size, Value::default);
        Frame { code, next: 0, base }
    }

    #[inline]
    fn suspend(&mut self, frame: &Frame, target: Option<Slot>) {
        self.continuations.push(Continuation::Resume(frame.clone(), target));
    }

    fn charge(&mut self, construct: &Construct) {
        self.meter.charge(&self.machine.metric.cost(construct));
    }

    fn is_argument_waiting(&self) -> bool {
        matches!(self.continuations.last(), Some(Continuation::Waiting(_)))
    }

    fn apply(&mut self, closure: &Value) -> Result<Transfer, Stop> {
        let closure = closure.node()?;
        let NodeKind::Closure(id) = closure.kind() else { return Err(Stop::wrong_type()) };
        let function = &self.machine.program.functions[id];
        let held = closure.fields();
        let words = native::currying(function, held.len(), self.arguments.len());
        if words > 0 {
            self.charge(&Construct::Words(words));
        }
        self.arguments.extend_from_slice(&held);
        self.arguments.rotate_right(held.len());
        let (supplied, needed) = (self.arguments.len(), function.parameters.len());
        if supplied < needed {
            if !self.is_argument_waiting() {
                let free_variables = function.free_variables[supplied];
                self.charge(&Construct::PartialApplication { free_variables });
            }
            return Ok(Transfer::Return(Value::closure(id, self.arguments.drain(..))));
        }
        if supplied > needed {
            self.charge(&Construct::PushFrame);
            self.continuations.push(Continuation::Waiting(self.arguments.split_off(needed)));
        }
        Ok(Transfer::Call(id))
    }

    fn unwind(&mut self, exception: Value) -> Next {
        while let Some(continuation) = self.continuations.pop() {
            match continuation {
                Continuation::Resume(mut frame, _) => {
                    let site = &frame.code.sites[frame.next - 1];
                    if let Some(price) = &site.on_raise {
                        self.meter.charge(price);
                    }
                    if let Some((slot, block)) = site.handler {
                        self.slots.truncate(frame.base + frame.code.frame_size);
                        self.slots[frame.base + slot.index()] = exception;
                        frame.next = frame.code.starts[block];
                        return Next::Run(frame);
                    }
                }
                Continuation::Waiting(_) => self.charge(&Construct::PopFrame),
                Continuation::Store(global, meter) => self.leave_initialiser(global, meter),
                Continuation::Memoise(suspension, _) => {
                    suspension.advance(LazyState::Raised, exception.clone());
                }
            }
        }
        Next::Finish(Outcome::Raised(exception))
    }

    /// Drops what a stopped run had left to do, so that a later run can do it afresh.
    fn abandon(&mut self) {
        while let Some(continuation) = self.continuations.pop() {
            match continuation {
                Continuation::Resume(..) | Continuation::Waiting(_) => {}
                Continuation::Store(global, meter) => self.leave_initialiser(global, meter),
                Continuation::Memoise(suspension, closure) => {
                    suspension.advance(LazyState::Suspended, closure);
                }
            }
        }
    }

    fn initialise(&mut self, id: GlobalId, charged: bool) -> Result<Transfer, Stop> {
        let global = &self.machine.program.globals[id];
        if !self.initialising.insert(id) {
            return Err(ErrorKind::CyclicGlobal(global.name.clone()).into());
        }
        let meter = (!charged).then(|| Box::new(std::mem::take(&mut self.meter)));
        self.continuations.push(Continuation::Store(id, meter));
        Ok(Transfer::Call(global.initialiser))
    }

    fn leave_initialiser(&mut self, global: GlobalId, meter: Option<Box<Meter>>) {
        self.initialising.remove(&global);
        if let Some(meter) = meter {
            self.meter = *meter;
        }
    }

    /// As in OCaml, any value that is not a suspension is one that has been forced.
    fn force(&mut self, value: Value) -> Result<Transfer, Stop> {
        let Value::Node(node) = &value else { return Ok(Transfer::Return(value)) };
        let NodeKind::Lazy(state) = node.kind() else { return Ok(Transfer::Return(value)) };
        let field = node.fields()[0].clone();
        Ok(match state {
            LazyState::Returned => Transfer::Return(field),
            LazyState::Raised => Transfer::Raise(field),
            LazyState::Running => Transfer::Raise(self.exception(Predefined::Undefined, None)),
            LazyState::Suspended => {
                let closure = node.advance(LazyState::Running, Value::Unit);
                self.continuations.push(Continuation::Memoise(Rc::clone(node), closure));
                self.arguments.push(Value::Unit);
                Transfer::Apply(field)
            }
        })
    }

    fn exception(&mut self, exception: Predefined, message: Option<&str>) -> Value {
        let find = || exception.find(&self.machine.program.data);
        self.predefined.entry(exception).or_insert_with(find).with_message(message)
    }

    #[cold]
    fn check_limits(&mut self) -> Result<(), Stop> {
        self.meter.settle();
        let stack_bytes = size_of_val(&self.slots[..]) + size_of_val(&self.continuations[..]);
        self.machine.host.budget.check(stack_bytes)
    }
}

/// Finds the case that accepts the scrutinee, and binds its fields.
#[inline]
fn select(scrutinee: Slot, cases: &[Case], slots: &mut [Value]) -> Result<BlockId, Stop> {
    let head = slots[scrutinee.index()].head();
    let accepts = |case: &&Case| case.head.is_none_or(|wanted| wanted == head);
    let case = cases.iter().find(accepts).ok_or_else(Stop::wrong_type)?;
    if case.unboxed.is_some() && case.unboxed != slots[scrutinee.index()].constructor() {
        let contents = slots[scrutinee.index()].clone();
        case.bindings.iter().for_each(|(_, slot)| slots[slot.index()] = contents.clone());
    } else if !case.bindings.is_empty() {
        let node = Rc::clone(slots[scrutinee.index()].node()?);
        let fields = node.fields();
        for &(position, slot) in &case.bindings {
            let field = fields.get(position as usize).ok_or_else(Stop::wrong_type)?;
            slots[slot.index()] = field.clone();
        }
    }
    Ok(case.block)
}
