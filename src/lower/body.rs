//! A function under construction: its variables and blocks, and the place where code goes next.

use std::mem;

use la_arena::Arena;
use rustc_hash::FxHashMap;

use super::scope::{Local, Meaning, ScopeId};
use super::{Lowerer, Pending, tidy};
use crate::cost::Construct;
use crate::frontend::tree::{self, Class, Constant, Identifier};
use crate::ir::{
    Arm, Block, BlockId, ConstructorId, Exit, Function, FunctionId, Handler, Layout, Literal,
    Operands, Operation, Origin, Relation, Span, Statement, ValueClass, VarId, Variable,
};
use crate::primitive;

pub struct Body<'l, 'a> {
    pub lowerer: &'l mut Lowerer<'a>,
    pub scope: ScopeId,
    /// The source of the code that is being lowered.
    pub span: Span,
    /// The handler of the blocks that are made from now on.
    pub handler: Option<Handler>,
    pub current: BlockId,
    /// The `ref`s that have become assignable variables.
    pub cells: FxHashMap<Local, VarId>,
    /// What the names of the local module that is being lowered can depend on.
    pub module_captures: Vec<Local>,
    /// How many operands that are lowered twice the current code is inside.
    pub overtakings: u32,
    locals: FxHashMap<Local, VarId>,
    function: Function,
}

impl<'a> Lowerer<'a> {
    /// Gives a function its id now, and its body later.
    pub fn postpone(&mut self, pending: Pending<'a>, span: Span) -> FunctionId {
        let id = self.program.functions.alloc(empty_function(span));
        self.pending.push_back((id, pending));
        id
    }

    /// Adds a function that the source does not spell out.
    pub fn synthesise(
        &mut self,
        name: &str,
        scope: ScopeId,
        span: Span,
        build: impl FnOnce(&mut Body<'_, 'a>),
    ) -> FunctionId {
        let mut body = Body::new(self, scope, span);
        build(&mut body);
        let function = body.into_function(name.to_owned());
        self.program.functions.alloc(function)
    }
}

impl<'l, 'a> Body<'l, 'a> {
    pub fn new(lowerer: &'l mut Lowerer<'a>, scope: ScopeId, span: Span) -> Self {
        let function = empty_function(span);
        Self {
            lowerer,
            scope,
            span,
            handler: None,
            current: function.entry,
            cells: FxHashMap::default(),
            module_captures: Vec::new(),
            overtakings: 0,
            locals: FxHashMap::default(),
            function,
        }
    }

    pub fn into_function(mut self, name: String) -> Function {
        tidy::tidy(&mut self.function);
        Function { name, ..self.function }
    }

    /// Adds a parameter. A closure that lacks it holds just the parameters before it.
    pub fn parameter(&mut self, name: Option<&str>, class: ValueClass) -> VarId {
        self.priced_parameter(name, class, self.function.parameters.len())
    }

    /// Adds a parameter, with the number of free variables of a closure that lacks it.
    pub fn priced_parameter(
        &mut self,
        name: Option<&str>,
        class: ValueClass,
        free: usize,
    ) -> VarId {
        let variable = self.variable(class);
        self.function.variables[variable].name = name.map(Into::into);
        self.function.parameters.push(variable);
        self.function.free_variables.push(free as u32);
        variable
    }

    pub fn variable(&mut self, class: ValueClass) -> VarId {
        let may_be_number = matches!(class, ValueClass::Scalar | ValueClass::Other);
        let layout = if may_be_number { Layout::Unknown } else { Layout::Plain };
        self.function.variables.alloc(Variable { class, layout, ..Variable::default() })
    }

    /// Notes that the source gives a variable a type of this class.
    pub fn typed(&mut self, variable: VarId, class: Class) -> VarId {
        let layout = &mut self.function.variables[variable].layout;
        *layout = (*layout).max(class.into());
        variable
    }

    pub fn mark_computed(&mut self, variable: VarId) {
        self.function.variables[variable].is_computed = true;
    }

    /// A copy of a number, for an operation that has further operands to compute.
    pub fn waiting_operand(&mut self, number: VarId) -> VarId {
        let (copy, layout) =
            (self.emit(Operation::Copy(number), self.class(number)), self.layout(number));
        let variable = &mut self.function.variables[copy];
        (variable.layout, variable.is_operand) = (layout, true);
        copy
    }

    pub fn layout(&self, variable: VarId) -> Layout {
        self.function.variables[variable].layout
    }

    pub fn class(&self, variable: VarId) -> ValueClass {
        self.function.variables[variable].class
    }

    pub fn class_of(&self, Local(scope, identifier): Local) -> ValueClass {
        self.lowerer.binder(scope, identifier).class.into()
    }

    /// Makes an identifier of the current scope stand for a variable.
    pub fn bind(&mut self, identifier: Identifier, variable: VarId) {
        let local = Local(self.scope, identifier);
        self.lowerer.bind(self.scope, identifier, Meaning::Local(local));
        self.hold(local, variable);
    }

    pub fn hold(&mut self, local: Local, variable: VarId) {
        self.locals.insert(local, variable);
        self.typed(variable, self.lowerer.binder(local.0, local.1).class);
        let name = &self.lowerer.binder(local.0, local.1).name;
        // The type checker's own variables have names such as `*opt*`.
        if !name.starts_with('*') {
            self.function.variables[variable].name.get_or_insert_with(|| name.clone());
        }
    }

    pub fn local(&mut self, local: Local) -> VarId {
        match self.locals.get(&local) {
            Some(&variable) => variable,
            None => self.unsupported("a variable of a local module that cannot be captured"),
        }
    }

    /// Lowers something that is at `span` in the source.
    pub fn at<T>(&mut self, span: tree::Span, lower: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.lowerer.span(self.scope, span);
        let outer = mem::replace(&mut self.span, inner);
        let result = lower(self);
        self.span = outer;
        result
    }

    pub fn block(&mut self) -> BlockId {
        self.function.blocks.alloc(empty_block(self.span, self.handler))
    }

    /// Ends the current block. The caller picks the next.
    pub fn close(&mut self, exit: Exit) {
        let block = &mut self.function.blocks[self.current];
        (block.exit, block.span) = (exit, self.span);
    }

    pub fn continue_in(&mut self, block: BlockId) {
        self.close(Exit::Jump(block));
        self.current = block;
    }

    /// Ends the current block with an exit that gives no value. What follows is dead code.
    pub fn diverge(&mut self, exit: Exit) -> VarId {
        self.close(exit);
        self.current = self.block();
        self.variable(ValueClass::Other)
    }

    /// Goes on where the condition holds, and gives the block for where it does not.
    pub fn assume(&mut self, condition: VarId) -> BlockId {
        let (then, otherwise) = (self.block(), self.block());
        self.close(Exit::If { condition, then, otherwise });
        self.current = then;
        otherwise
    }

    pub fn charge(&mut self, construct: Construct) {
        let statement =
            Statement { charge: Some(construct), words: 0, action: None, span: self.span };
        self.function.blocks[self.current].statements.push(statement);
    }

    /// Notes that native code allocates this many words about here.
    pub fn allocate(&mut self, words: u32) {
        let statements = &mut self.function.blocks[self.current].statements;
        match statements.last_mut() {
            Some(last) if last.action.is_none() => last.words += words,
            _ if words == 0 => {}
            _ => statements.push(Statement { charge: None, words, action: None, span: self.span }),
        }
    }

    /// Adds an operation. It joins the charge just before it, if both come from the same source.
    pub fn assign(&mut self, target: VarId, operation: Operation) {
        let (span, action) = (self.span, Some((target, operation)));
        let statements = &mut self.function.blocks[self.current].statements;
        match statements.last_mut() {
            Some(last) if last.action.is_none() && last.span == span => last.action = action,
            _ => statements.push(Statement { charge: None, words: 0, action, span }),
        }
    }

    pub fn emit(&mut self, operation: Operation, class: ValueClass) -> VarId {
        let target = self.variable(class);
        self.assign(target, operation);
        target
    }

    pub fn unsupported(&mut self, what: &str) -> VarId {
        self.emit(Operation::Unsupported(what.to_owned()), ValueClass::Other)
    }

    pub fn literal(&mut self, literal: Literal) -> VarId {
        let class = match literal {
            Literal::Int(_) => ValueClass::Integer,
            Literal::String(_) => ValueClass::Text,
            Literal::Unit
            | Literal::Bool(_)
            | Literal::Char(_)
            | Literal::Float(_)
            | Literal::Int32(_)
            | Literal::Int64(_)
            | Literal::Nativeint(_) => ValueClass::Scalar,
        };
        self.emit(Operation::Literal(literal), class)
    }

    pub fn unit(&mut self) -> VarId {
        self.literal(Literal::Unit)
    }

    pub fn integer(&mut self, value: i64) -> VarId {
        self.literal(Literal::Int(value))
    }

    pub fn text(&mut self, text: impl AsRef<[u8]>) -> VarId {
        self.literal(Literal::String(text.as_ref().into()))
    }

    pub fn tuple(&mut self, fields: Vec<VarId>) -> VarId {
        let tuple = self.lowerer.data.tuple(fields.len());
        self.emit(Operation::Construct(tuple, fields), ValueClass::Other)
    }

    /// Applies a primitive that the table is known to have.
    pub fn primitive(&mut self, name: &str, arguments: &[VarId], class: ValueClass) -> VarId {
        let primitive = primitive::lookup(name).expect("the table has the basic primitives");
        self.emit(Operation::Primitive(primitive, arguments.to_vec()), class)
    }

    pub fn compare_integers(&mut self, left: VarId, relation: Relation, right: VarId) -> VarId {
        let operands = Operands::Integers;
        self.emit(Operation::Compare { relation, operands, left, right }, ValueClass::Scalar)
    }

    /// Reads a field of a value that is known to be built with `constructor`.
    pub fn field(
        &mut self,
        value: VarId,
        constructor: ConstructorId,
        at: usize,
        class: ValueClass,
    ) -> VarId {
        let target = self.variable(class);
        self.take_apart(value, constructor, &[(at as u32, target)]);
        target
    }

    pub fn take_apart(
        &mut self,
        value: VarId,
        constructor: ConstructorId,
        fields: &[(u32, VarId)],
    ) {
        if fields.iter().any(|&(at, _)| !self.is_mutable(constructor, at)) {
            let block = self.block();
            let arms = vec![self.arm(constructor, fields, block)];
            self.close(Exit::Match { scrutinee: value, arms, default: None });
            self.current = block;
        }
        self.read_mutable(value, constructor, fields);
    }

    /// An arm that binds the immutable ones among `fields`.
    pub fn arm(&self, constructor: ConstructorId, fields: &[(u32, VarId)], block: BlockId) -> Arm {
        let bindings = fields.iter().filter(|(at, _)| !self.is_mutable(constructor, *at));
        Arm { constructor, bindings: bindings.copied().collect(), block }
    }

    pub fn read_mutable(
        &mut self,
        value: VarId,
        constructor: ConstructorId,
        fields: &[(u32, VarId)],
    ) {
        for &(at, target) in fields {
            if self.is_mutable(constructor, at) {
                self.assign(target, Operation::ReadField(value, at));
            }
        }
    }

    fn is_mutable(&self, constructor: ConstructorId, field: u32) -> bool {
        self.lowerer.data.types.constructors[constructor].fields[field as usize].mutable
    }

    pub fn raise_predefined(&mut self, name: &str, argument: VarId) -> VarId {
        let exception = self.lowerer.data.predefined(name).expect("it is a predefined exception");
        let raised = self.emit(Operation::Construct(exception, vec![argument]), ValueClass::Other);
        self.diverge(Exit::Raise(raised))
    }

    /// Raises `Match_failure` or `Assert_failure`, for the current place in the source.
    pub fn raise_here(&mut self, name: &str) -> VarId {
        let file = self.text(self.file());
        let [line, column] = [self.span.line, self.span.start].map(|it| self.integer(it.into()));
        let place = self.tuple(vec![file, line, column]);
        self.raise_predefined(name, place)
    }

    pub fn file(&self) -> String {
        self.lowerer.program.files[self.span.file].path.clone()
    }
}

impl From<Class> for ValueClass {
    fn from(class: Class) -> Self {
        match class {
            Class::Integer => Self::Integer,
            Class::Text => Self::Text,
            Class::Scalar | Class::Float | Class::BoxedInteger => Self::Scalar,
            Class::Array => Self::Array,
            Class::Function => Self::Function,
            Class::HoldsFunction => Self::HoldsFunction,
            Class::Other | Class::FloatRecord | Class::Abstract => Self::Other,
        }
    }
}

impl From<Class> for Layout {
    fn from(class: Class) -> Self {
        match class {
            Class::Float => Self::Float,
            Class::BoxedInteger => Self::BoxedInteger,
            Class::FloatRecord => Self::FloatRecord,
            Class::Abstract => Self::Unknown,
            Class::Integer
            | Class::Text
            | Class::Scalar
            | Class::Array
            | Class::Function
            | Class::HoldsFunction
            | Class::Other => Self::Plain,
        }
    }
}

impl From<&Constant> for Literal {
    fn from(constant: &Constant) -> Self {
        match constant {
            Constant::Unit => Self::Unit,
            Constant::Bool(value) => Self::Bool(*value),
            Constant::Int(value) => Self::Int(*value as i64),
            Constant::Char(value) => Self::Char(*value),
            Constant::Float(_, value) => Self::Float(*value),
            Constant::String(text) => Self::String(text[..].into()),
            Constant::Int32(value) => Self::Int32(*value),
            Constant::Int64(value) => Self::Int64(*value),
            Constant::Nativeint(value) => Self::Nativeint(*value),
        }
    }
}

fn empty_function(span: Span) -> Function {
    let mut blocks = Arena::new();
    let entry = blocks.alloc(empty_block(span, None));
    Function {
        name: String::new(),
        span,
        parameters: Vec::new(),
        free_variables: Vec::new(),
        variables: Arena::new(),
        blocks,
        entry,
        origin: Origin::Synthesised,
        may_be_merged: false,
        stand_ins: Vec::new(),
    }
}

fn empty_block(span: Span, handler: Option<Handler>) -> Block {
    Block { statements: Vec::new(), exit: Exit::Unreachable, span, handler }
}
