//! Which variables each point of a function may still read.
//!
//! The usual backward fixpoint. Any statement or exit may raise, so what a block's handler reads is
//! live throughout the block.

use std::collections::BTreeSet;

use la_arena::ArenaMap;

use super::{Block, BlockId, Exit, Function, Operation, VarId};

pub type Variables = BTreeSet<VarId>;

pub struct Liveness<'a> {
    function: &'a Function,
    on_entry: ArenaMap<BlockId, Variables>,
}

/// The variables that an operation reads, once for each time that it does.
pub fn operands(operation: &Operation) -> Vec<VarId> {
    match operation {
        Operation::Literal(_)
        | Operation::Global(_)
        | Operation::Initialise(_)
        | Operation::IsNative
        | Operation::Knot
        | Operation::FunctorArgument(_)
        | Operation::Unsupported(_) => Vec::new(),
        Operation::Copy(only)
        | Operation::ReadField(only, _)
        | Operation::Suspend(only)
        | Operation::Force(only)
        | Operation::Cast(only) => vec![*only],
        Operation::WriteField { record: first, value: second, .. }
        | Operation::Compare { left: first, right: second, .. }
        | Operation::Tie { knot: first, value: second } => vec![*first, *second],
        Operation::Construct(_, all)
        | Operation::Array(all)
        | Operation::Closure(_, all)
        | Operation::Call(_, all)
        | Operation::Primitive(_, all)
        | Operation::Unknown(all)
        | Operation::External(_, all) => all.clone(),
        Operation::Apply(closure, arguments) => [&[*closure], &arguments[..]].concat(),
    }
}

/// The variable that an exit reads.
pub fn exit_operand(exit: &Exit) -> Option<VarId> {
    match exit {
        Exit::Return(operand)
        | Exit::Raise(operand)
        | Exit::If { condition: operand, .. }
        | Exit::Match { scrutinee: operand, .. } => Some(*operand),
        Exit::Jump(_) | Exit::Unreachable => None,
    }
}

impl<'a> Liveness<'a> {
    pub fn new(function: &'a Function) -> Self {
        let on_entry = function.blocks.iter().map(|(id, _)| (id, Variables::new())).collect();
        let mut liveness = Self { function, on_entry };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, _) in function.blocks.iter().rev() {
                let live = liveness.walk_backwards(id, |_, _, _| {});
                changed |= live != liveness.on_entry[id];
                liveness.on_entry[id] = live;
            }
        }
        liveness
    }

    /// For each statement of the block and then for its exit, the operands that are read again:
    /// later, or twice there.
    pub fn shared(&self, block: BlockId) -> Vec<Variables> {
        let mut shared = vec![Variables::new(); self.function.blocks[block].statements.len() + 1];
        self.walk_backwards(block, |position, operands, live_after| {
            let mut seen = Variables::new();
            let is_shared =
                |operand: &VarId| !seen.insert(*operand) || live_after.contains(operand);
            shared[position] = operands.iter().copied().filter(is_shared).collect();
        });
        shared
    }

    /// Gives what is live on entry. On the way, `visit` sees each position with its operands and
    /// the variables whose present values are read after it.
    fn walk_backwards(
        &self,
        id: BlockId,
        mut visit: impl FnMut(usize, &[VarId], &Variables),
    ) -> Variables {
        let block = &self.function.blocks[id];
        let mut in_handler = Variables::new();
        if let Some(handler) = block.handler {
            in_handler.clone_from(&self.on_entry[handler.block]);
            in_handler.remove(&handler.exception);
        }
        let mut live = self.after(block);
        live.extend(&in_handler);
        let operand = exit_operand(&block.exit);
        visit(block.statements.len(), operand.as_slice(), &live);
        live.extend(operand);
        for (position, statement) in block.statements.iter().enumerate().rev() {
            let Some((target, operation)) = &statement.action else { continue };
            if !in_handler.contains(target) {
                live.remove(target);
            }
            let operands = operands(operation);
            visit(position, &operands, &live);
            live.extend(operands);
        }
        live
    }

    /// What the successors of a block read, but for the fields that its exit binds.
    fn after(&self, block: &Block) -> Variables {
        let on_entry = |block: BlockId| self.on_entry[block].iter().copied();
        let Exit::Match { arms, default, .. } = &block.exit else {
            return block.exit.successors().into_iter().flat_map(on_entry).collect();
        };
        let in_arms = arms.iter().flat_map(|arm| {
            on_entry(arm.block).filter(|live| arm.bindings.iter().all(|(_, bound)| bound != live))
        });
        in_arms.chain(default.iter().copied().flat_map(on_entry)).collect()
    }
}
