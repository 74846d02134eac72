//! Translates one function for one shape of its arguments.

use la_arena::ArenaMap;

use super::flow::{Flow, position};
use super::shape::{Shape, ShapeId, Strangers};
use super::{Action, Assumption, Block, InstanceId, Obstacle, Opaque, Payment, Step};
use crate::cost::{Construct, Direction, native};
use crate::ir::{
    self, BlockId, ConstructorId, Exit, Function, FunctionId, Handler, Literal, Operands,
    Operation, Span, ValueClass, VarId,
};
use crate::primitive::{Meaning, Primitive};

#[derive(Default)]
pub struct Translation {
    pub blocks: ArenaMap<BlockId, Block>,
    pub result: Option<ShapeId>,
    pub raises: bool,
    /// Whether the blocks depend on the shapes of the arguments.
    pub depends_on_shapes: bool,
    /// The shapes at which closures are built or applied.
    pub closure_shapes: Vec<ShapeId>,
    /// The first step that rules out a bound: an obstacle, or a call that leads to one.
    pub doom: Option<Step>,
}

pub fn translate(flow: &mut Flow, instance: InstanceId) -> Translation {
    let key = flow.states[position(instance)].key.clone();
    let function = &flow.program.functions[key.function];
    let order = flow.block_order(key.function);
    let mut shapes = ArenaMap::new();
    for (&parameter, &shape) in function.parameters.iter().zip(&key.arguments) {
        shapes.insert(parameter, shape);
    }
    let mut is_first_pass = true;
    loop {
        let mut translator = Translator {
            flow,
            instance,
            function,
            function_id: key.function,
            shapes,
            widened: false,
            is_first_pass,
            reached: ArenaMap::new(),
            variables: function.variables.len() as u32,
            blocks: function.blocks.len() as u32,
            current: function.entry,
            steps: Vec::new(),
            handler: None,
            raising_steps: 0,
            span: function.span,
            output: Translation::default(),
        };
        translator.reached.insert(function.entry, ());
        for &block in order.postorder.iter().rev() {
            if translator.reached.contains_idx(block) {
                translator.block(block, key.waiting);
            }
            if let Some(doom) = translator.output.doom.take() {
                return translator.only(doom);
            }
        }
        if !(order.loops && translator.widened) {
            return translator.output;
        }
        (shapes, is_first_pass) = (translator.shapes, false);
    }
}

pub struct Translator<'f, 'p> {
    pub flow: &'f mut Flow<'p>,
    pub instance: InstanceId,
    pub output: Translation,
    function: &'p Function,
    function_id: FunctionId,
    /// A variable has one shape, which covers all that is assigned to it.
    shapes: ArenaMap<VarId, ShapeId>,
    widened: bool,
    is_first_pass: bool,
    reached: ArenaMap<BlockId, ()>,
    variables: u32,
    blocks: u32,
    current: BlockId,
    steps: Vec<Step>,
    pub handler: Option<Handler>,
    /// How many of the steps so far can raise, whether or not a handler catches that.
    pub raising_steps: u32,
    span: Span,
}

/// A variable of the translation, and its shape.
pub type Value = (VarId, ShapeId);

impl Translator<'_, '_> {
    pub fn emit(&mut self, action: Action) {
        self.steps.push(Step { action, span: self.span });
    }

    pub fn fresh_variable(&mut self) -> VarId {
        self.variables += 1;
        VarId::from_raw((self.variables - 1).into())
    }

    pub fn fresh_block(&mut self) -> BlockId {
        self.blocks += 1;
        BlockId::from_raw((self.blocks - 1).into())
    }

    pub fn open(&mut self, block: BlockId) {
        self.current = block;
    }

    pub fn close(&mut self, exit: Exit) {
        let steps = std::mem::take(&mut self.steps);
        let block = Block { steps, exit, span: self.span, handler: self.handler };
        self.output.blocks.insert(self.current, block);
    }

    pub fn may_raise(&mut self) {
        self.raising_steps += 1;
        self.output.raises |= self.handler.is_none();
    }

    /// Emits a step that could do anything, and gives the shape of its result.
    pub fn obstacle(&mut self, target: VarId, obstacle: Obstacle) -> ShapeId {
        self.emit(Action::Obstacle(obstacle));
        self.doom();
        self.opaque_call(target, Opaque::Assumed);
        self.flow.shapes.of(Strangers::UNKNOWN)
    }

    /// Notes that the last step rules out a bound.
    pub fn doom(&mut self) {
        self.output.doom = self.output.doom.take().or(self.steps.last().cloned());
    }

    /// A body that has no bound for this reason, and may return anything. The rest is not worth following.
    fn only(mut self, doom: Step) -> Translation {
        (self.steps, self.handler) = (vec![doom.clone()], None);
        self.output =
            Translation { depends_on_shapes: true, doom: Some(doom), ..Translation::default() };
        let result = self.fresh_variable();
        self.open(self.function.entry);
        self.opaque_call(result, Opaque::Assumed);
        self.close(Exit::Return(result));
        self.output.result = Some(self.forget(&self.function.parameters));
        self.output
    }

    pub fn opaque_call(&mut self, target: VarId, source: Opaque) {
        self.emit(Action::MayRaise { only_predefined: false });
        self.emit(Action::Opaque { target, source });
        self.may_raise();
    }

    fn block(&mut self, id: BlockId, waiting: bool) {
        let block = &self.function.blocks[id];
        self.open(id);
        self.handler = block.handler;
        while let Some(inner) = self
            .handler
            .map(|it| &self.function.blocks[it.block])
            .filter(|it| it.is_for_native_code() && !self.flow.metric.is_native())
        {
            self.handler = inner.handler;
        }
        if let Some(handler) = self.handler {
            let unknown = self.flow.shapes.of(Strangers::UNKNOWN);
            self.assign(handler.exception, unknown);
            self.reached.insert(handler.block, ());
        }
        for (at, statement) in block.statements.iter().enumerate() {
            self.span = statement.span;
            let waiting = waiting && block.is_tail(at);
            match &statement.charge {
                Some(Construct::Lambda { .. }) if waiting => {}
                Some(construct) => self.charge(construct.clone()),
                None => {}
            }
            if statement.words > 0 {
                self.charge(Construct::Words(statement.words));
            }
            let Some((target, operation)) = &statement.action else { continue };
            let perform = |it: &mut Self| it.operation(*target, operation, waiting);
            let has_frame = match operation {
                Operation::Call(..) | Operation::Apply(..) => !block.is_tail(at),
                _ => matches!(operation, Operation::Force(_)),
            };
            match if has_frame { self.in_frame(perform) } else { perform(self) } {
                Some(shape) if self.output.doom.is_none() => self.assign(*target, shape),
                _ => return self.close(Exit::Unreachable),
            }
        }
        self.span = block.span;
        self.exit(&block.exit);
    }

    fn exit(&mut self, exit: &Exit) {
        match exit {
            Exit::Return(result) => {
                let shape = self.shape(*result);
                let earlier = self.output.result.unwrap_or(shape);
                self.output.result = Some(self.flow.shapes.join(earlier, shape));
            }
            Exit::Raise(exception) => {
                self.forget(&[*exception]);
                self.may_raise();
            }
            Exit::Match { scrutinee, arms, .. } => {
                let whole = self.shape(*scrutinee);
                for arm in arms {
                    for &(at, variable) in &arm.bindings {
                        let Flow { shapes, data, .. } = &mut *self.flow;
                        let shape = shapes.field(data, whole, arm.constructor, at as usize);
                        self.assign(variable, shape);
                    }
                }
            }
            Exit::Jump(_) | Exit::If { .. } | Exit::Unreachable => {}
        }
        for block in exit.successors() {
            self.reached.insert(block, ());
        }
        self.close(exit.clone());
    }

    /// Gives the shape of the result, or `None` if there never is one.
    fn operation(
        &mut self,
        target: VarId,
        operation: &Operation,
        waiting: bool,
    ) -> Option<ShapeId> {
        let inert = self.flow.shapes.inert();
        let opaque = |source| Action::Opaque { target, source };
        let (action, shape) = match operation {
            Operation::Literal(Literal::Int(size)) => {
                (Action::Sized { target, size: *size }, inert)
            }
            Operation::Literal(Literal::Bool(truth)) => {
                (Action::Sized { target, size: (*truth).into() }, inert)
            }
            Operation::Literal(Literal::String(text)) => {
                (Action::Sized { target, size: text.len() as i64 }, inert)
            }
            Operation::Literal(_) | Operation::IsNative => (opaque(Opaque::Computed), inert),
            Operation::Copy(source) | Operation::Suspend(source) => {
                (Action::Copy { target, source: *source }, self.shape(*source))
            }
            Operation::Global(global) => {
                return Some(self.global(target, *global, Payment::Earlier));
            }
            Operation::Initialise(global) => {
                return Some(self.global(target, *global, Payment::Charged));
            }
            Operation::Construct(constructor, fields) => {
                let shape = self.construct(target, *constructor, fields);
                let (constructor, fields) = (*constructor, fields.clone());
                (Action::Construct { target, constructor, fields }, shape)
            }
            Operation::ReadField(record, _) => {
                (opaque(Opaque::Mutable), self.read(target, *record))
            }
            Operation::WriteField { record, value, .. } => {
                self.write(*record, *value);
                (opaque(Opaque::Computed), inert)
            }
            Operation::Array(elements) => {
                self.forget(elements);
                (Action::Sized { target, size: elements.len() as i64 }, inert)
            }
            Operation::Closure(function, supplied) => {
                let supplied = self.values(supplied);
                return Some(self.closure(target, *function, &supplied));
            }
            Operation::Call(function, arguments) => {
                let arguments = self.values(arguments);
                return self.call(target, *function, &arguments, waiting, Payment::Charged);
            }
            Operation::Apply(function, arguments) => {
                let (function, arguments) = (self.value(*function), self.values(arguments));
                return self.apply(target, function, &arguments, waiting, Payment::Charged);
            }
            Operation::Force(_)
            | Operation::Primitive(Primitive { meaning: Meaning::Exit, .. }, _)
                if self.flow.direction != Direction::Upper =>
            {
                let what = if matches!(operation, Operation::Force(_)) {
                    "a lazy value"
                } else {
                    "an exit"
                };
                return Some(
                    self.obstacle(
                        target,
                        Obstacle::Unsupported(format!("the least cost of {what}")),
                    ),
                );
            }
            Operation::Force(suspension) => {
                let (function, unit) = (self.value(*suspension), self.fresh_variable());
                self.emit(Action::Sized { target: unit, size: 0 });
                return self.charging_on_raise(Construct::Words(native::FAILED_SUSPENSION), |it| {
                    // Forcing a suspension that is already running raises `Lazy.Undefined`.
                    it.emit(Action::MayRaise { only_predefined: true });
                    it.may_raise();
                    it.apply(target, function, &[(unit, inert)], false, Payment::AtMostOnce)
                });
            }
            Operation::Primitive(primitive, arguments) => {
                self.forget(arguments);
                self.primitive(target, primitive, arguments);
                return match primitive.meaning {
                    Meaning::Exit => None,
                    Meaning::Stored => Some(self.stranger(target, Strangers::UNKNOWN)),
                    _ => Some(inert),
                };
            }
            &Operation::Compare { relation, operands, left, right } => match operands {
                Operands::Integers => (Action::Compare { target, relation, left, right }, inert),
                _ if matches!(relation, ir::Relation::Same | ir::Relation::NotSame) => (
                    Action::Identity {
                        target,
                        is_same: relation == ir::Relation::Same,
                        left,
                        right,
                    },
                    inert,
                ),
                Operands::Scalars => (opaque(Opaque::Computed), inert),
                Operands::Structures => {
                    self.emit(Action::Assume(Assumption::PolymorphicComparison));
                    // Comparing two functions raises `Invalid_argument`.
                    self.emit(Action::MayRaise { only_predefined: true });
                    self.may_raise();
                    (opaque(Opaque::Computed), inert)
                }
            },
            Operation::Cast(source) => (opaque(Opaque::Cast), self.cast(*source)),
            Operation::Knot => (opaque(Opaque::Cyclic), self.flow.shapes.of(Strangers::UNKNOWN)),
            Operation::Tie { value, .. } => (opaque(Opaque::Cyclic), self.forget(&[*value])),
            Operation::FunctorArgument(name) => {
                if matches!(self.class(target), ValueClass::Function | ValueClass::HoldsFunction) {
                    self.emit(Action::Assume(Assumption::FunctorArgument(name.clone())));
                    (opaque(Opaque::Assumed), self.flow.shapes.of(Strangers::FUNCTOR_ARGUMENT))
                } else {
                    (opaque(Opaque::Assumed), self.stranger(target, Strangers::HELD_FUNCTION))
                }
            }
            Operation::External(name, arguments) => {
                self.forget(arguments);
                self.charge_named(name);
                self.emit(Action::Assume(Assumption::External(name.clone())));
                self.opaque_call(target, Opaque::Assumed);
                return Some(self.stranger(target, Strangers::UNKNOWN));
            }
            Operation::Unknown(arguments) => {
                self.opaque_call(target, Opaque::Assumed);
                return Some(self.forget(arguments));
            }
            Operation::Unsupported(what) => {
                return Some(self.obstacle(target, Obstacle::Unsupported(what.clone())));
            }
        };
        self.emit(action);
        Some(shape)
    }

    /// Any code may have run since a global was made, so its cells may hold anything.
    fn global(&mut self, target: VarId, global: ir::GlobalId, payment: Payment) -> ShapeId {
        let initialiser = self.flow.program.globals[global].initialiser;
        let shape = self.call(target, initialiser, &[], false, payment);
        let shape = shape.unwrap_or_else(|| self.flow.shapes.inert());
        self.flow.forget(shape);
        shape
    }

    fn construct(&mut self, target: VarId, id: ConstructorId, fields: &[VarId]) -> ShapeId {
        let declared = &self.flow.program.data.constructors[id].fields;
        let mut shapes: Vec<_> = fields.iter().map(|&field| self.shape(field)).collect();
        let is_cell = matches!(&declared[..], [only] if only.mutable)
            && self.flow.program.data.constructors[id].is_only_choice();
        if is_cell && self.class(target) == ValueClass::HoldsFunction {
            let site = (self.function_id, target);
            self.flow.write(site, shapes[0]);
            return self.flow.shapes.intern(Shape { cells: [site].into(), ..Shape::default() });
        }
        for (shape, _) in shapes.iter_mut().zip(declared).filter(|(_, field)| field.mutable) {
            self.flow.forget(*shape);
            *shape = self.flow.shapes.of(Strangers::CELL);
        }
        self.flow.construct(id, &shapes)
    }

    fn read(&mut self, target: VarId, record: VarId) -> ShapeId {
        let record = self.shape(record);
        let Shape { strangers, cells, .. } = self.flow.shapes[record].clone();
        let mut contents = self.flow.shapes.inert();
        if cells.is_empty() || !strangers.is_empty() {
            contents = self.stranger(target, Strangers::UNKNOWN);
        }
        for site in cells {
            let stored = self.flow.read(site, self.instance);
            contents = self.flow.shapes.join(contents, stored);
        }
        contents
    }

    fn write(&mut self, record: VarId, value: VarId) {
        let (record, value) = (self.shape(record), self.shape(value));
        let Shape { strangers, cells, .. } = self.flow.shapes[record].clone();
        if cells.is_empty() || !strangers.is_empty() {
            self.flow.forget(value);
        }
        for site in cells {
            self.flow.write(site, value);
        }
    }

    /// A function stays itself, but data may be read with other constructors from here on.
    fn cast(&mut self, source: VarId) -> ShapeId {
        let shape = self.shape(source);
        let Shape { cells, constructors, .. } = &self.flow.shapes[shape];
        let is_closure = |id: &ConstructorId| self.flow.closures.function(*id).is_some();
        if cells.is_empty() && constructors.keys().all(is_closure) {
            shape
        } else {
            self.flow.forget(shape)
        }
    }

    fn forget(&mut self, variables: &[VarId]) -> ShapeId {
        for &variable in variables {
            let shape = self.shape(variable);
            self.flow.forget(shape);
        }
        self.flow.shapes.of(Strangers::UNKNOWN)
    }

    fn stranger(&mut self, variable: VarId, strangers: Strangers) -> ShapeId {
        self.flow.stranger_of_class(strangers, self.class(variable))
    }

    fn class(&self, variable: VarId) -> ValueClass {
        self.function.variables[variable].class
    }

    fn assign(&mut self, variable: VarId, shape: ShapeId) {
        let old = self.shapes.get(variable).copied();
        let new = match old {
            Some(old) if self.is_first_pass => self.flow.shapes.join(old, shape),
            _ => self.flow.widen(old, shape),
        };
        self.widened |= old.is_some_and(|old| old != new);
        self.shapes.insert(variable, new);
    }

    fn shape(&mut self, variable: VarId) -> ShapeId {
        self.shapes.get(variable).copied().unwrap_or_else(|| self.flow.shapes.inert())
    }

    fn value(&mut self, variable: VarId) -> Value {
        (variable, self.shape(variable))
    }

    fn values(&mut self, variables: &[VarId]) -> Vec<Value> {
        variables.iter().map(|&variable| self.value(variable)).collect()
    }
}
