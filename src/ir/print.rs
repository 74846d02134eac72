//! Core as text, in share-let-normal form.
//!
//! Each statement ends with what it is charged as, or `free`. Core leaves sharing implicit; here a
//! `share x` stands before each use of `x` that is not its last. A name's suffix tells it from
//! others of the same name.

use itertools::Itertools;
use la_arena::Idx;

use super::liveness::{Liveness, Variables};
use super::{
    Arm, BlockId, ConstructorId, ConstructorKind, Exit, Function, FunctionId, GlobalId, Literal,
    Operation, Program, Relation, VarId,
};
use crate::cost::Construct;

/// Every global and every function.
pub fn program(program: &Program) -> String {
    let globals = program.globals.iter().map(|(id, global)| {
        let initialiser = function_name(program, global.initialiser);
        format!("global {} = {initialiser}()\n", global_name(program, id))
    });
    let globals = Some(globals.collect::<String>()).filter(|text| !text.is_empty());
    let functions = program.functions.iter().map(|(id, _)| function(program, id));
    globals.into_iter().chain(functions).join("\n")
}

/// One function, with the blocks that can be reached, each before those that it leads to.
pub fn function(program: &Program, id: FunctionId) -> String {
    let function = &program.functions[id];
    let printer = Printer { program, function };
    let liveness = Liveness::new(function);
    let mut text = format!(
        "function {}({})  (* {}:{} *)\n",
        function_name(program, id),
        printer.variables(&function.parameters),
        program.files[function.span.file].path,
        function.span.line,
    );
    for block in reverse_postorder(function) {
        printer.block(block, &liveness.shared(block), &mut text);
    }
    text
}

struct Printer<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Printer<'_> {
    fn block(&self, id: BlockId, shared: &[Variables], text: &mut String) {
        let block = &self.function.blocks[id];
        let handler = block.handler.map(|handler| {
            format!(
                " on exception {} -> {}",
                self.variable(handler.exception),
                label(handler.block)
            )
        });
        *text += &format!("  {}:{}\n", label(id), handler.unwrap_or_default());
        let shares = |position: usize| -> String {
            let share =
                |variable: &VarId| line(&format!("share {}", self.variable(*variable)), None);
            shared[position].iter().map(share).collect()
        };
        for (position, statement) in block.statements.iter().enumerate() {
            let action = match &statement.action {
                Some((target, operation)) => {
                    format!("let {} = {}", self.variable(*target), self.operation(operation))
                }
                None => "pay".to_owned(),
            };
            *text += &shares(position);
            *text += &line(&action, statement.charge.as_ref());
        }
        *text += &shares(block.statements.len());
        *text += &format!("    {}\n", self.exit(&block.exit));
    }

    fn operation(&self, operation: &Operation) -> String {
        let one = |variable: &VarId| self.variable(*variable);
        let applied = |head: &str, arguments| format!("{head}({})", self.variables(arguments));
        match operation {
            Operation::Literal(value) => literal(value),
            Operation::Copy(source) => one(source),
            Operation::Global(id) => format!("global {}", global_name(self.program, *id)),
            Operation::Initialise(id) => format!("initialise {}", global_name(self.program, *id)),
            Operation::Construct(constructor, fields) => {
                self.constructed(*constructor, fields.iter().map(one).collect())
            }
            Operation::ReadField(record, field) => format!("{}.{field}", one(record)),
            Operation::WriteField { record, field, value } => {
                format!("{}.{field} <- {}", one(record), one(value))
            }
            Operation::Array(elements) => format!("[|{}|]", elements.iter().map(one).join("; ")),
            Operation::Closure(function, supplied) => {
                format!("closure {}", applied(&function_name(self.program, *function), supplied))
            }
            Operation::Call(function, arguments) => {
                format!("call {}", applied(&function_name(self.program, *function), arguments))
            }
            Operation::Apply(closure, arguments) => {
                format!("apply {}", applied(&one(closure), arguments))
            }
            Operation::Suspend(closure) => format!("lazy {}", one(closure)),
            Operation::Force(suspension) => format!("force {}", one(suspension)),
            Operation::Primitive(primitive, arguments) => applied(primitive.name, arguments),
            Operation::Compare { relation, operands: _, left, right } => {
                format!("{} {} {}", one(left), symbol(*relation), one(right))
            }
            Operation::IsNative => "is_native".to_owned(),
            Operation::Cast(source) => format!("cast {}", one(source)),
            Operation::Knot => "knot".to_owned(),
            Operation::Tie { knot, value } => format!("tie {} to {}", one(knot), one(value)),
            Operation::FunctorArgument(name) => format!("functor argument {name}"),
            Operation::External(name, arguments) => {
                format!("external {}", applied(name, arguments))
            }
            Operation::Unknown(arguments) => applied("unknown", arguments),
            Operation::Unsupported(what) => format!("unsupported {what:?}"),
        }
    }

    fn exit(&self, exit: &Exit) -> String {
        match exit {
            Exit::Return(result) => format!("return {}", self.variable(*result)),
            Exit::Raise(exception) => format!("raise {}", self.variable(*exception)),
            Exit::Jump(block) => format!("jump {}", label(*block)),
            Exit::If { condition, then, otherwise } => {
                let condition = self.variable(*condition);
                format!("if {condition} then {} else {}", label(*then), label(*otherwise))
            }
            Exit::Match { scrutinee, arms, default } => {
                let arms = arms.iter().map(|arm| (self.pattern(arm), arm.block));
                let cases: String = arms
                    .chain(default.map(|block| ("_".to_owned(), block)))
                    .map(|(pattern, block)| format!("\n    | {pattern} -> {}", label(block)))
                    .collect();
                format!("match {} with{cases}", self.variable(*scrutinee))
            }
            Exit::Unreachable => "unreachable".to_owned(),
        }
    }

    fn pattern(&self, arm: &Arm) -> String {
        let count = self.program.data.constructors[arm.constructor].fields.len();
        let mut fields = vec!["_".to_owned(); count];
        for (position, variable) in &arm.bindings {
            fields[*position as usize] = self.variable(*variable);
        }
        self.constructed(arm.constructor, fields)
    }

    fn constructed(&self, id: ConstructorId, fields: Vec<String>) -> String {
        let constructor = &self.program.data.constructors[id];
        let name = &constructor.name;
        let mut labelled = constructor.fields.iter().zip(&fields).map(|(field, value)| {
            field.name.as_ref().map_or_else(|| value.clone(), |name| format!("{name} = {value}"))
        });
        match &fields[..] {
            [] => name.clone(),
            [head, tail] if name == "::" => format!("{head} :: {tail}"),
            _ if constructor.kind == ConstructorKind::Tuple => format!("({})", fields.join(", ")),
            _ if constructor.kind == ConstructorKind::Record => {
                format!("{{{}}}", labelled.join("; "))
            }
            _ => format!("{name}({})", labelled.join(", ")),
        }
    }

    fn variable(&self, id: VarId) -> String {
        format!("{}_{}", self.function.variables[id].name.as_deref().unwrap_or(""), number(id))
    }

    fn variables(&self, ids: &[VarId]) -> String {
        ids.iter().map(|id| self.variable(*id)).join(", ")
    }
}

fn reverse_postorder(function: &Function) -> Vec<BlockId> {
    let mut seen = vec![false; function.blocks.len()];
    let mut order = Vec::new();
    let mut stack = vec![(function.entry, false)];
    while let Some((id, is_finished)) = stack.pop() {
        if is_finished {
            order.push(id);
        } else if !std::mem::replace(&mut seen[number(id) as usize], true) {
            let block = &function.blocks[id];
            let handler = block.handler.map(|handler| handler.block);
            stack.push((id, true));
            stack.extend(block.exit.successors().into_iter().chain(handler).map(|id| (id, false)));
        }
    }
    order.reverse();
    order
}

fn line(action: &str, charge: Option<&Construct>) -> String {
    let charge = charge.map_or_else(|| "free".to_owned(), |construct| format!("{construct:?}"));
    format!("    {action:<48}  {charge}\n")
}

fn number<T>(id: Idx<T>) -> u32 {
    id.into_raw().into()
}

fn label(block: BlockId) -> String {
    format!("block{}", number(block))
}

fn function_name(program: &Program, id: FunctionId) -> String {
    format!("{}#{}", program.functions[id].name, number(id))
}

fn global_name(program: &Program, id: GlobalId) -> String {
    format!("{}#{}", program.globals[id].name, number(id))
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Unit => "()".to_owned(),
        Literal::Bool(value) => value.to_string(),
        Literal::Int(value) => value.to_string(),
        Literal::Char(byte) => format!("'{}'", byte.escape_ascii()),
        Literal::Float(value) => format!("{value:?}"),
        Literal::String(bytes) => format!("\"{}\"", bytes.escape_ascii()),
        Literal::Int32(value) => format!("{value}l"),
        Literal::Int64(value) => format!("{value}L"),
        Literal::Nativeint(value) => format!("{value}n"),
    }
}

fn symbol(relation: Relation) -> &'static str {
    match relation {
        Relation::Equal => "=",
        Relation::NotEqual => "<>",
        Relation::Less => "<",
        Relation::LessOrEqual => "<=",
        Relation::Greater => ">",
        Relation::GreaterOrEqual => ">=",
        Relation::Order => "<=>",
        Relation::Same => "==",
        Relation::NotSame => "!=",
    }
}
