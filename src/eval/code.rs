//! A function flattened for running: variables are slots, blocks are runs of instructions, and
//! charges are priced under the metric.

use la_arena::ArenaMap;
use num_traits::ToPrimitive;

use super::heap::NodeKind;
use super::primitives::{self, Implementation};
use super::slots::{self, Slot};
use super::value::Head;
use super::{ErrorKind, Value};
use crate::cost::native::{self, Allocation};
use crate::cost::{Construct, Metric};
use crate::ir::{
    Block, BlockId, ConstructorId, Exit, Function, FunctionId, GlobalId, Literal, Operation,
    Origin, Program, Relation, Span, ValueClass, VarId,
};
use crate::primitive::{Primitive, Work};
use crate::rational::Rational;

pub struct Code {
    pub frame_size: usize,
    /// The price of entering it, unless that is free.
    pub entry: Option<Rational>,
    /// The function starts at the first.
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub sites: Vec<Site>,
    /// Where each block's instructions begin.
    pub starts: ArenaMap<BlockId, usize>,
}

pub struct Instruction {
    /// The small whole charges since the last instruction, this one's included.
    pub charge: u32,
    pub action: Action,
}

pub struct Site {
    pub span: Span,
    pub handler: Option<(Slot, BlockId)>,
    /// What an exception that passes here is charged, unless that is free.
    pub on_raise: Option<Rational>,
}

pub enum Action {
    /// A charge that is negative, fractional or large.
    Charge(Rational),
    ChargeUnlessWaiting(Rational),
    Assign(Slot, Computation),
    /// With no slot for the result, it is a tail call.
    Transfer(Option<Slot>, Callee, Box<[Slot]>),
    Global {
        target: Slot,
        global: GlobalId,
        charged: bool,
    },
    Force(Slot, Slot),
    Return(Slot),
    Raise(Slot),
    Jump(BlockId),
    If {
        condition: Slot,
        then: BlockId,
        otherwise: BlockId,
    },
    Match {
        scrutinee: Slot,
        cases: Box<[Case]>,
    },
    Fail(Box<ErrorKind>),
}

/// An operation that runs no OCaml code.
pub enum Computation {
    Constant(Value),
    Copy(Slot),
    /// With the program's `[@@unboxed]` constructors.
    Cast(Slot, ValueClass, Box<[ConstructorId]>),
    Node(NodeKind, Box<[Slot]>),
    ReadField(Slot, u32),
    WriteField {
        record: Slot,
        field: u32,
        value: Slot,
    },
    Primitive(Box<PrimitiveCall>),
    Compare(Relation, Slot, Slot),
    Knot,
    Tie {
        knot: Slot,
        value: Slot,
    },
}

pub enum Callee {
    Known(FunctionId),
    Closure(Slot),
}

pub struct PrimitiveCall {
    pub implementation: Implementation,
    pub arguments: Box<[Slot]>,
    pub work: Work,
    /// The price of one element of its work.
    pub price: Rational,
    /// Whether the price of all the elements is rounded down to whole words.
    pub packed: bool,
    /// The price of each word of its result, if nothing else has paid for that.
    pub result_price: Option<Rational>,
}

pub struct Case {
    /// `None` accepts every value.
    pub head: Option<Head>,
    pub bindings: Box<[(u32, Slot)]>,
    pub block: BlockId,
    /// Its constructor, if that is `[@@unboxed]`, so that a cast can have left it out.
    pub unboxed: Option<ConstructorId>,
}

impl Code {
    pub fn new(program: &Program, metric: &Metric, function: FunctionId) -> Self {
        let function = &program.functions[function];
        let (slots, frame_size) = slots::assign(function);
        let entry = [Construct::Entry, Construct::Named(function.name.as_str().into())];
        let entry: Rational = entry.iter().map(|it| metric.cost(it)).sum();
        let code = Self {
            frame_size,
            entry: (function.origin != Origin::Synthesised && !entry.is_zero()).then_some(entry),
            instructions: Vec::new(),
            sites: Vec::new(),
            starts: ArenaMap::default(),
        };
        let mut flattener = Flattener { program, metric, function, slots, code, gathered: 0 };
        let others = function.blocks.iter().map(|(id, _)| id).filter(|id| *id != function.entry);
        for id in std::iter::once(function.entry).chain(others) {
            flattener.code.starts.insert(id, flattener.code.instructions.len());
            flattener.block(&function.blocks[id]);
        }
        flattener.code
    }
}

struct Flattener<'a> {
    program: &'a Program,
    metric: &'a Metric,
    function: &'a Function,
    slots: ArenaMap<VarId, Slot>,
    code: Code,
    /// The charges that the next instruction will carry.
    gathered: u32,
}

impl Flattener<'_> {
    fn block(&mut self, block: &Block) {
        for (position, statement) in block.statements.iter().enumerate() {
            let is_tail = block.is_tail(position);
            if let Some(construct) = &statement.charge {
                let may_be_waived = is_tail
                    && matches!(statement.action, Some((_, Operation::Closure(..))))
                    && matches!(
                        construct,
                        Construct::Lambda { .. } | Construct::PartialApplication { .. }
                    );
                if may_be_waived {
                    let amount = self.metric.cost(construct);
                    self.emit(Action::ChargeUnlessWaiting(amount), block, statement.span);
                } else {
                    self.charge(construct, block, statement.span);
                }
            }
            self.charge(&Construct::Words(statement.words), block, statement.span);
            if let Some((target, operation)) = &statement.action {
                let action = self.operation(*target, operation, is_tail);
                self.perform(operation, action, block, statement.span);
            }
        }
        self.emit(self.exit(&block.exit), block, block.span);
    }

    /// Emits the action of an operation, with the charges that its statement does not carry.
    fn perform(&mut self, operation: &Operation, action: Action, block: &Block, span: Span) {
        let has_frame = matches!(action, Action::Transfer(Some(_), ..) | Action::Force(..));
        let mut on_raise = Vec::new();
        if has_frame {
            self.charge(&Construct::PushFrame, block, span);
            on_raise.push(Construct::PopFrame);
        }
        if let Operation::Primitive(primitive, _) = operation {
            self.charge(&Construct::Named(primitive.name.into()), block, span);
            on_raise.push(Construct::Words(native::on_failure(primitive)));
        } else if let Operation::Force(_) = operation {
            on_raise.push(Construct::Words(native::FAILED_SUSPENSION));
        }
        self.emit(action, block, span);
        let on_raise: Rational = on_raise.iter().map(|it| self.metric.cost(it)).sum();
        if let Some(site) = self.code.sites.last_mut() {
            site.on_raise = (!on_raise.is_zero()).then_some(on_raise);
        }
        if has_frame {
            self.charge(&Construct::PopFrame, block, span);
        }
    }

    fn charge(&mut self, construct: &Construct, block: &Block, span: Span) {
        let amount = self.metric.cost(construct);
        match add_whole(self.gathered, &amount) {
            Some(sum) => self.gathered = sum,
            None => self.emit(Action::Charge(amount), block, span),
        }
    }

    fn emit(&mut self, action: Action, block: &Block, span: Span) {
        let charge = std::mem::take(&mut self.gathered);
        let handler = block.handler.map(|handler| (self.slots[handler.exception], handler.block));
        self.code.instructions.push(Instruction { charge, action });
        self.code.sites.push(Site { span, handler, on_raise: None });
    }

    fn operation(&self, variable: VarId, operation: &Operation, is_tail: bool) -> Action {
        let target = self.slots[variable];
        let slot = |variable: &VarId| self.slots[*variable];
        let all = |variables: &[VarId]| variables.iter().map(slot).collect();
        let assign = |computation| Action::Assign(target, computation);
        let transfer = |callee, arguments| {
            Action::Transfer((!is_tail).then_some(target), callee, all(arguments))
        };
        let fail = |kind| Action::Fail(Box::new(kind));
        let data = &self.program.data;
        match operation {
            Operation::Literal(literal) => assign(Computation::Constant(literal.into())),
            Operation::Copy(source) => assign(Computation::Copy(slot(source))),
            Operation::Global(global) => Action::Global { target, global: *global, charged: false },
            Operation::Initialise(global) => {
                Action::Global { target, global: *global, charged: true }
            }
            Operation::Construct(constructor, fields) if fields.is_empty() => {
                assign(Computation::Constant(Value::construct(data, *constructor, [])))
            }
            Operation::Construct(constructor, fields) => {
                let kind = Head::of(data, *constructor).node_kind(*constructor);
                assign(Computation::Node(kind, all(fields)))
            }
            Operation::ReadField(record, field) => {
                assign(Computation::ReadField(slot(record), *field))
            }
            Operation::WriteField { record, field, value } => assign(Computation::WriteField {
                record: slot(record),
                field: *field,
                value: slot(value),
            }),
            Operation::Array(elements) => assign(Computation::Node(NodeKind::Array, all(elements))),
            Operation::Closure(function, supplied) => {
                assign(Computation::Node(NodeKind::Closure(*function), all(supplied)))
            }
            Operation::Call(function, arguments) => transfer(Callee::Known(*function), arguments),
            Operation::Apply(closure, arguments) => {
                transfer(Callee::Closure(slot(closure)), arguments)
            }
            Operation::Suspend(closure) => {
                let kind = NodeKind::Lazy(super::heap::LazyState::Suspended);
                assign(Computation::Node(kind, Box::new([slot(closure)])))
            }
            Operation::Force(suspension) => Action::Force(target, slot(suspension)),
            Operation::Primitive(primitive, arguments) => {
                match self.primitive(primitive, all(arguments)) {
                    Some(call) => assign(Computation::Primitive(Box::new(call))),
                    None => fail(ErrorKind::External(primitive.name.to_owned())),
                }
            }
            Operation::Compare { relation, operands: _, left, right } => {
                assign(Computation::Compare(*relation, slot(left), slot(right)))
            }
            Operation::Cast(source) => assign(Computation::Cast(
                slot(source),
                self.function.variables[variable].class,
                data.unboxed.iter().copied().collect(),
            )),
            Operation::IsNative => {
                assign(Computation::Constant((&Literal::Bool(self.metric.is_native())).into()))
            }
            Operation::Knot => assign(Computation::Knot),
            Operation::Tie { knot, value } => {
                assign(Computation::Tie { knot: slot(knot), value: slot(value) })
            }
            Operation::FunctorArgument(name) => fail(ErrorKind::FunctorArgument(name.clone())),
            Operation::External(name, _) => fail(ErrorKind::External(name.clone())),
            Operation::Unknown(_) => fail(ErrorKind::Unsupported("an assumed cost".to_owned())),
            Operation::Unsupported(what) => fail(ErrorKind::Unsupported(what.clone())),
        }
    }

    fn primitive(&self, primitive: &Primitive, arguments: Box<[Slot]>) -> Option<PrimitiveCall> {
        let implementation =
            primitives::implementation(primitive).filter(|_| arguments.len() == primitive.arity)?;
        let price = match primitive.work {
            Work::Constant => Rational::ZERO,
            Work::Sized { allocated, .. } | Work::Unmeasured { allocated } => {
                self.metric.cost(&Construct::Element { allocated })
            }
        };
        let packed = *self.metric == Metric::Alloc;
        let result_price = (native::on_return(primitive) == Allocation::Unknown)
            .then(|| self.metric.cost(&Construct::Words(1)));
        let work = primitive.work;
        Some(PrimitiveCall { implementation, arguments, work, price, packed, result_price })
    }

    fn exit(&self, exit: &Exit) -> Action {
        match exit {
            Exit::Return(result) => Action::Return(self.slots[*result]),
            Exit::Raise(exception) => Action::Raise(self.slots[*exception]),
            Exit::Jump(block) => Action::Jump(*block),
            Exit::If { condition, then, otherwise } => {
                Action::If { condition: self.slots[*condition], then: *then, otherwise: *otherwise }
            }
            Exit::Match { scrutinee, arms, default } => {
                // As in compiled code, the only possible constructor is not tested for.
                let is_test = arms.len() > 1 || default.is_some();
                let cases = arms.iter().map(|arm| Case {
                    head: is_test.then(|| Head::of(&self.program.data, arm.constructor)),
                    bindings: arm.bindings.iter().map(|&(at, id)| (at, self.slots[id])).collect(),
                    block: arm.block,
                    unboxed: self.program.data.unboxed.get(&arm.constructor).copied(),
                });
                let default = default.map(|block| Case {
                    head: None,
                    bindings: [].into(),
                    block,
                    unboxed: None,
                });
                let cases = cases.chain(default).collect();
                Action::Match { scrutinee: self.slots[*scrutinee], cases }
            }
            Exit::Unreachable => {
                Action::Fail(Box::new(ErrorKind::Undefined("a case that the types rule out")))
            }
        }
    }
}

/// The sum, if `amount` is a natural number and the sum is small.
fn add_whole(gathered: u32, amount: &Rational) -> Option<u32> {
    let whole = amount.to_f64().to_u32().filter(|whole| *amount == i64::from(*whole).into())?;
    gathered.checked_add(whole)
}
