//! Pays for the operands that ocamlopt runs earlier than Core does.
//!
//! Core has the order of bytecode. Native code may run the function of an application before its
//! arguments, and a few primitives take their operands from left to right. So
//!
//! ```ocaml
//! compare (List.length [ x; y ]) (x / y)
//! ```
//!
//! has allocated its list by the time that it divides by zero. A handler around the operand that is
//! overtaken pays for the dearest path through the other, and raises again. A run that raises
//! nothing is charged as before.
//!
//! That price is known only when all functions are there. Until then both operands are under
//! handlers, which mark their blocks, and the first handler leads on to the second operand, which
//! keeps that from being dropped as dead code.

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Body;
use super::tidy;
use crate::cost::native;
use crate::frontend::tree::{Expression, Kind};
use crate::ir::{
    Block, BlockId, Exit, Function, FunctionId, Handler, Operation, Overtaking, Program,
    ValueClass, VarId,
};

impl<'a> Body<'_, 'a> {
    /// Computes operands from right to left, where native code may go from left to right.
    pub fn overtaking_values(&mut self, operands: &[&'a Expression]) -> Vec<VarId> {
        let Some((&last, others)) = operands.split_last() else { return Vec::new() };
        let (last, mut values) = self.in_either_order(
            may_raise(last) && !others.iter().copied().all(is_atom),
            |body| body.operand(last, others.iter().copied().any(may_raise)),
            |body| body.overtaking_values(others),
        );
        values.push(last);
        values
    }

    /// Lowers two pieces of code in turn. If it `matters`, native code may run the second first.
    pub fn in_either_order<A, B>(
        &mut self,
        matters: bool,
        first: impl FnOnce(&mut Self) -> A,
        second: impl FnOnce(&mut Self) -> B,
    ) -> (A, B) {
        if !matters {
            return (first(self), second(self));
        }
        let (overtaken, first) = self.under_handler(first);
        let between = self.current;
        let (early, second) = self.under_handler(second);
        self.in_block(overtaken.block, |body| {
            body.empty_statement();
            body.close(Exit::Jump(between));
        });
        self.in_block(early.block, |body| body.close(Exit::Raise(early.exception)));
        self.note_overtaking(Overtaking { overtaken: overtaken.exception, early: early.exception });
        (first, second)
    }

    /// Lowers code under a new handler, whose block the caller fills in.
    fn under_handler<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Handler, T) {
        let handler = Handler { exception: self.variable(ValueClass::Other), block: self.block() };
        let after = self.block();
        let outer = self.handler.replace(handler);
        let inside = self.block();
        self.continue_in(inside);
        let result = lower(self);
        self.handler = outer;
        self.continue_in(after);
        (handler, result)
    }
}

/// Whether it is more than names, constants and functions, and data that is made or read of them.
pub fn may_raise(expression: &Expression) -> bool {
    match &expression.kind {
        Kind::Function(_) | Kind::Lazy(_) => false,
        Kind::Construct(_, parts) | Kind::Array(parts) => parts.iter().any(may_raise),
        Kind::Field(record, ..) => may_raise(record),
        _ => !is_atom(expression),
    }
}

fn is_atom(expression: &Expression) -> bool {
    matches!(expression.kind, Kind::Value(_) | Kind::Primitive(_) | Kind::Constant(_))
}

/// Prices the handlers that have something to pay, and removes the others.
pub fn settle(program: &mut Program) {
    let mut paths = Paths { program, of_functions: ArenaMap::default() };
    let mut settled = Vec::new();
    for (id, function) in program.functions.iter().filter(|(_, it)| !it.overtakings.is_empty()) {
        let prices = function.overtakings.iter().filter_map(|it| paths.price(function, it));
        settled.push((id, prices.collect::<Vec<_>>()));
    }
    for (id, prices) in settled {
        let function = &mut program.functions[id];
        let marks = function.overtakings.drain(..).flat_map(|it| [it.overtaken, it.early]);
        let mut idle: FxHashSet<_> = marks.collect();
        for (handler, words) in prices {
            idle.remove(&handler.exception);
            let block = &mut function.blocks[handler.block];
            block.statements[0].words = words;
            block.exit = Exit::Raise(handler.exception);
        }
        let kept = |block| handlers(function, block).find(|it| !idle.contains(&it.exception));
        let kept: Vec<_> = function.blocks.values().map(kept).collect();
        function.blocks.values_mut().zip(kept).for_each(|(block, kept)| block.handler = kept);
        tidy::tidy(function);
    }
}

/// Finds the words on the dearest path through some code. It repeats no loop or recursion, and
/// enters no closure that is made elsewhere.
struct Paths<'p> {
    program: &'p Program,
    of_functions: ArenaMap<FunctionId, u32>,
}

impl Paths<'_> {
    /// The handler of the operand that is overtaken, with its words, if it can have any to pay.
    fn price(&mut self, function: &Function, pair: &Overtaking) -> Option<(Handler, u32)> {
        let mut raising = function.blocks.values().filter(|block| can_raise(block));
        let handler = raising.find_map(|block| marked(function, block, pair.overtaken))?;
        let words = self.dearest(function, |block| marked(function, block, pair.early).is_some());
        (words > 0).then_some((handler, words))
    }

    fn of_function(&mut self, id: FunctionId) -> u32 {
        if let Some(&known) = self.of_functions.get(id) {
            return known;
        }
        self.of_functions.insert(id, 0);
        let function = &self.program.functions[id];
        let words = stacker::maybe_grow(64 << 10, 4 << 20, || self.dearest(function, |_| true));
        self.of_functions.insert(id, words);
        words
    }

    fn dearest(&mut self, function: &Function, is_inside: impl Fn(&Block) -> bool) -> u32 {
        let blocks: Vec<_> = function.blocks.iter().filter(|(_, block)| is_inside(block)).collect();
        let statements = blocks.iter().flat_map(|(_, block)| &block.statements);
        let closures: FxHashMap<_, _> = statements
            .filter_map(|statement| match &statement.action {
                Some((target, Operation::Closure(id, held))) => Some((*target, (*id, held.len()))),
                _ => None,
            })
            .collect();
        // The words spent on coming to each block. Blocks are in reverse postorder.
        let mut spent = FxHashMap::<BlockId, u32>::default();
        let mut most = 0;
        for (id, block) in blocks {
            let mut words = spent.get(&id).copied().unwrap_or(0);
            let mut on_raise = 0;
            for statement in &block.statements {
                let further = match statement.action.as_ref().map(|(_, operation)| operation) {
                    Some(Operation::Call(callee, _)) => self.of_function(*callee),
                    Some(Operation::Apply(closure, given)) => closures
                        .get(closure)
                        .map_or(0, |&(callee, held)| self.applied(callee, held, given.len())),
                    Some(Operation::Primitive(primitive, _)) => {
                        on_raise = on_raise.max(native::on_failure(primitive));
                        0
                    }
                    _ => 0,
                };
                words = words.saturating_add(statement.words).saturating_add(further);
            }
            let on_raise = words.saturating_add(on_raise);
            most = most.max(on_raise);
            let onward = block.exit.successors().into_iter().map(|next| (next, words));
            for (next, words) in onward.chain(block.handler.map(|it| (it.block, on_raise))) {
                let known = spent.entry(next).or_default();
                *known = words.max(*known);
            }
        }
        most
    }

    fn applied(&mut self, id: FunctionId, held: usize, given: usize) -> u32 {
        let function = &self.program.functions[id];
        let body = if held + given < function.parameters.len() { 0 } else { self.of_function(id) };
        body.saturating_add(native::currying(function, held, given))
    }
}

/// The handlers around a block, from the inside out.
fn handlers<'f>(function: &'f Function, block: &Block) -> impl Iterator<Item = Handler> + use<'f> {
    std::iter::successors(block.handler, |inner| function.blocks[inner.block].handler)
}

fn marked(function: &Function, block: &Block, exception: VarId) -> Option<Handler> {
    handlers(function, block).find(|handler| handler.exception == exception)
}

fn can_raise(block: &Block) -> bool {
    let mut operations = block.statements.iter().filter_map(|statement| statement.action.as_ref());
    matches!(block.exit, Exit::Raise(_))
        || operations.any(|(_, operation)| match operation {
            Operation::Primitive(primitive, _) => primitive.raises,
            Operation::Call(..)
            | Operation::Apply(..)
            | Operation::Force(_)
            | Operation::External(..) => true,
            _ => false,
        })
}
