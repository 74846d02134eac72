//! Lowers an expression, by its kind. Operands run from right to left.

use super::binding::Level;
use super::body::Body;
use super::builtin::Builtin;
use super::control::{Control, Destination};
use super::library::Library;
use super::overtaking::may_raise;
use super::scope::Meaning;
use crate::cost::Construct;
use crate::frontend::tree::{Constant, Constructor, Expression, Kind, Path};
use crate::ir::{self, ConstructorId, ConstructorKind, Exit, Operation, Reach, ValueClass, VarId};

/// What is left to do once the straight-line part of an expression is lowered.
pub enum Lowered<'a> {
    Value(VarId),
    /// It branches, so it needs to know where its result goes.
    Control(Control<'a>),
}

impl<'a> Body<'_, 'a> {
    /// Computes an expression into a variable, and goes on.
    pub fn value(&mut self, expression: &'a Expression) -> VarId {
        let expression = self.after_definitions(expression);
        let value = self.at(expression.span, |body| match body.start(expression, None) {
            Lowered::Value(value) => value,
            Lowered::Control(control) => {
                body.joined(expression.class.into(), |body, join| body.control(control, join))
            }
        });
        self.typed(value, expression.class)
    }

    /// Computes an expression, and ends the current block by sending its result on.
    pub fn flow(&mut self, expression: &'a Expression, destination: Destination) {
        let expression = self.after_definitions(expression);
        self.at(expression.span, |body| match body.start(expression, Some(destination)) {
            Lowered::Value(value) => {
                body.typed(value, expression.class);
                body.send(value, destination);
            }
            Lowered::Control(control) => body.control(control, destination),
        });
    }

    /// Runs an expression whose value is not used, and goes on.
    pub fn effect(&mut self, expression: &'a Expression) {
        let block = self.block();
        self.flow(expression, Destination::Jump { target: None, block });
        self.current = block;
    }

    pub fn values(
        &mut self,
        expressions: impl DoubleEndedIterator<Item = &'a Expression>,
    ) -> Vec<VarId> {
        let expressions: Vec<_> = expressions.collect();
        let last_to_raise = expressions.iter().position(|it| may_raise(it));
        let operand = |(at, it)| self.operand(it, last_to_raise.is_some_and(|last| last < at));
        let mut values: Vec<_> = expressions.into_iter().enumerate().rev().map(operand).collect();
        values.reverse();
        values
    }

    /// Computes an operand. Native code boxes a number at once, so if one of the operands that are
    /// still to come may raise, the box cannot wait for the operation.
    pub fn operand(&mut self, expression: &'a Expression, rest_may_raise: bool) -> VarId {
        let value = self.value(expression);
        let is_boxed = self.layout(value).box_words() > 0;
        if is_boxed && rest_may_raise { self.waiting_operand(value) } else { value }
    }

    pub fn optional_values(
        &mut self,
        expressions: impl DoubleEndedIterator<Item = Option<&'a Expression>> + Clone,
    ) -> Vec<Option<VarId>> {
        let mut values = self.values(expressions.clone().flatten()).into_iter();
        expressions.map(|given| given.and_then(|_| values.next())).collect()
    }

    /// What the expression means, if it is only a name.
    pub fn meaning_of(&mut self, expression: &'a Expression) -> Option<Meaning<'a>> {
        match &expression.kind {
            Kind::Value(reference) => Some(self.lowerer.resolve_value(self.scope, reference)),
            Kind::Primitive(primitive) => Some(Meaning::Builtin(Builtin::Primitive(primitive))),
            _ => None,
        }
    }

    /// The value of a name, free of charge.
    pub fn read(&mut self, meaning: Meaning<'a>, class: ValueClass) -> VarId {
        match meaning {
            Meaning::Local(local) => self.local(local),
            Meaning::Function(definition) => self.closure(&definition),
            Meaning::Global(value) => {
                let global = self.lowerer.global_id(&value);
                self.emit(Operation::Global(global), class)
            }
            Meaning::Builtin(builtin) if builtin.arity() == 0 => self.expand(&builtin, &[], &[]),
            Meaning::Builtin(builtin) => self.wrapped(&builtin),
            Meaning::Parameter(path) => {
                self.emit(Operation::FunctorArgument(path.to_string()), class)
            }
            Meaning::Unpacked(value) => self.read_unpacked(&value, class),
            Meaning::Missing(path) => self.unsupported(&format!("{path}, which has no code")),
            Meaning::Unsupported(what) => self.unsupported(&what),
            Meaning::Exception(_)
            | Meaning::Structure(_)
            | Meaning::Functor(_)
            | Meaning::Library(_)
            | Meaning::Deferred(_) => unreachable!("a value's name resolves to a value"),
        }
    }

    /// What it costs to build a value with this constructor.
    pub fn construction(&self, constructor: ConstructorId) -> Construct {
        let ir::Constructor { kind, fields, .. } =
            &self.lowerer.data.types.constructors[constructor];
        let recursive = fields.iter().filter(|field| field.reach != Reach::Nowhere).count() as u32;
        let fields = fields.iter().filter(|field| !field.is_stamp()).count() as u32;
        match kind {
            ConstructorKind::Tuple => Construct::Tuple { fields },
            ConstructorKind::Record => Construct::Record { fields },
            ConstructorKind::PolymorphicVariant { .. } => {
                Construct::PolymorphicVariant { fields, recursive }
            }
            ConstructorKind::Variant { .. }
            | ConstructorKind::Extension(_)
            | ConstructorKind::Closure => Construct::Constructor { fields, recursive },
        }
    }

    /// Lowers the `let`s and statements in front of an expression, and gives the rest. A loop does
    /// it, because there can be thousands.
    fn after_definitions(&mut self, mut expression: &'a Expression) -> &'a Expression {
        while let Some(rest) = self.at(expression.span, |body| body.definition(expression)) {
            expression = rest;
        }
        expression
    }

    fn definition(&mut self, expression: &'a Expression) -> Option<&'a Expression> {
        match &expression.kind {
            Kind::Let(kind, bindings, rest) => {
                self.bindings(*kind, bindings, Level::Expression);
                Some(rest)
            }
            Kind::Sequence(first, rest) => {
                self.charge(Construct::Sequence);
                self.effect(first);
                Some(rest)
            }
            Kind::Define(item, free, rest) => {
                self.local_definition(item, free);
                Some(rest)
            }
            Kind::Format(_, data) => Some(data),
            // This is how the type checker writes `let () = a in b`.
            Kind::Match { scrutinee, cases, handlers } if handlers.is_empty() => {
                let case = cases.only().filter(|case| case.pattern.is_unit())?;
                self.charge(Construct::Let);
                self.effect(scrutinee);
                Some(&case.body)
            }
            _ => None,
        }
    }

    fn start(
        &mut self,
        expression: &'a Expression,
        destination: Option<Destination>,
    ) -> Lowered<'a> {
        let class = expression.class.into();
        Lowered::Value(match &expression.kind {
            Kind::Let(..) | Kind::Sequence(..) | Kind::Define(..) | Kind::Format(..) => {
                self.value(expression)
            }
            Kind::Apply(..) => return self.application(expression, destination),
            Kind::If(condition, then, otherwise) => {
                return Lowered::Control(Control::If(condition, then, otherwise.as_deref()));
            }
            Kind::Match { scrutinee, cases, handlers } => {
                return Lowered::Control(Control::Match { scrutinee, cases, handlers });
            }
            Kind::Try(body, handlers) => return Lowered::Control(Control::Try(body, handlers)),
            Kind::Constant(Constant::Bool(value)) => {
                self.charge(Construct::Literal);
                match destination {
                    Some(Destination::Branch { .. }) => {
                        return Lowered::Control(Control::Truth(*value));
                    }
                    _ => self.literal(ir::Literal::Bool(*value)),
                }
            }
            Kind::Constant(constant) => {
                self.charge(Construct::Literal);
                self.literal(constant.into())
            }
            Kind::Value(reference) => {
                let meaning = self.lowerer.resolve_value(self.scope, reference);
                let is_literal = matches!(reference.path, Path::Member(..))
                    && matches!(meaning, Meaning::Builtin(Builtin::Library(Library::Zero)));
                self.charge(if is_literal { Construct::Literal } else { Construct::Variable });
                self.read(meaning, class)
            }
            Kind::Primitive(primitive) => {
                self.charge(Construct::Variable);
                self.read(Meaning::Builtin(Builtin::Primitive(primitive)), class)
            }
            Kind::Function(lambda) => self.anonymous(lambda),
            Kind::Lazy(lambda) => {
                let suspended = self.suspended(lambda);
                self.charge(Construct::Lazy);
                self.emit(Operation::Suspend(suspended), class)
            }
            Kind::Construct(constructor, fields) => {
                let values = self.values(fields.iter());
                let built = self.construct(constructor, values, class);
                let is_data =
                    |it: &Expression| matches!(it.kind, Kind::Constant(_) | Kind::Construct(..));
                if !fields.iter().all(is_data) {
                    self.mark_computed(built);
                }
                built
            }
            Kind::Update(original, constructor, fields) => {
                self.update(original, constructor, fields, class)
            }
            Kind::Field(record, constructor, position) => {
                let record = self.value(record);
                let constructor = self.lowerer.constructor(self.scope, constructor);
                self.charge(Construct::ReadField);
                self.field(record, constructor, *position, class)
            }
            Kind::SetField(record, position, value) => {
                let value = self.operand(value, may_raise(record));
                let record = self.value(record);
                self.charge(Construct::WriteField);
                self.emit(Operation::WriteField { record, field: *position as u32, value }, class)
            }
            Kind::Array(elements) => {
                let elements = self.values(elements.iter());
                self.charge(Construct::Array { elements: elements.len() as u32 });
                self.emit(Operation::Array(elements), class)
            }
            Kind::While(condition, body) => self.while_loop(condition, body),
            Kind::For(range) => self.for_loop(range),
            Kind::Assert(condition) => self.assertion(condition),
            Kind::Unreachable => self.diverge(Exit::Unreachable),
            Kind::Unsupported(what) => self.unsupported(what),
            Kind::Pack(module) => self.pack(module),
        })
    }

    fn construct(
        &mut self,
        constructor: &'a Constructor,
        mut fields: Vec<VarId>,
        class: ValueClass,
    ) -> VarId {
        let constructor = self.lowerer.constructor(self.scope, constructor);
        fields.extend(self.stamp(constructor));
        self.charge(self.construction(constructor));
        self.emit(Operation::Construct(constructor, fields), class)
    }

    fn update(
        &mut self,
        original: &'a Expression,
        constructor: &'a Constructor,
        fields: &'a [Option<Expression>],
        class: ValueClass,
    ) -> VarId {
        let original = self.value(original);
        let given = self.optional_values(fields.iter().map(Option::as_ref));
        let mut kept = Vec::new();
        let field = |(at, given): (usize, Option<VarId>)| {
            given.unwrap_or_else(|| {
                let variable = self.variable(ValueClass::Other);
                kept.push((at as u32, variable));
                variable
            })
        };
        let fields = given.into_iter().enumerate().map(field).collect();
        let resolved = self.lowerer.constructor(self.scope, constructor);
        self.take_apart(original, resolved, &kept);
        let built = self.construct(constructor, fields, class);
        self.mark_computed(built);
        built
    }
}
