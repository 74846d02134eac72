//! Gives each variable a place in its function's frame.
//!
//! Let-normal form names every intermediate result, and a recursion a million calls deep holds a
//! million frames. So the variables that live inside one block take turns in a few shared slots.

use la_arena::ArenaMap;

use crate::ir::liveness::{exit_operand, operands};
use crate::ir::{BlockId, Exit, Function, VarId};

/// A position in a frame. The parameters come first, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(u32);

impl Slot {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The slot of each variable that occurs, and the size of the frame.
pub fn assign(function: &Function) -> (ArenaMap<VarId, Slot>, usize) {
    let extents = extents(function);
    let mut slots = ArenaMap::default();
    let mut count = 0;
    let wide = extents.iter().filter(|(_, extent)| **extent == Extent::Wide).map(|(id, _)| id);
    for (position, variable) in function.parameters.iter().enumerate() {
        slots.insert(*variable, Slot(position as u32));
        count += 1;
    }
    for variable in wide {
        slots.entry(variable).or_insert_with(|| fresh(&mut count));
    }
    let shared_from = count;
    for block in function.blocks.values() {
        let mut free: Vec<Slot> = (shared_from..count).rev().map(Slot).collect();
        for (position, statement) in block.statements.iter().enumerate() {
            let Some((target, operation)) = &statement.action else { continue };
            slots.entry(*target).or_insert_with(|| free.pop().unwrap_or_else(|| fresh(&mut count)));
            let mut mentioned = operands(operation);
            mentioned.push(*target);
            mentioned.sort_unstable();
            mentioned.dedup();
            mentioned.retain(|id| matches!(extents[*id], Extent::Block(_, end) if end == position));
            free.extend(mentioned.into_iter().map(|variable| slots[variable]));
        }
    }
    (slots, count as usize)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    /// Assigned before it is read, and last mentioned at this position, all in one block.
    Block(BlockId, usize),
    Wide,
}

fn fresh(count: &mut u32) -> Slot {
    *count += 1;
    Slot(*count - 1)
}

fn extents(function: &Function) -> ArenaMap<VarId, Extent> {
    let mut extents = ArenaMap::default();
    let mut bound_outside = function.parameters.clone();
    for (id, block) in function.blocks.iter() {
        let mut mention = |variable, position, assigns| {
            let is_local = match extents.get(variable) {
                None => assigns,
                Some(extent) => matches!(extent, Extent::Block(home, _) if *home == id),
            };
            extents.insert(
                variable,
                if is_local { Extent::Block(id, position) } else { Extent::Wide },
            );
        };
        for (position, statement) in block.statements.iter().enumerate() {
            let Some((target, operation)) = &statement.action else { continue };
            operands(operation).into_iter().for_each(|operand| mention(operand, position, false));
            mention(*target, position, true);
        }
        if let Some(operand) = exit_operand(&block.exit) {
            mention(operand, block.statements.len(), false);
        }
        bound_outside.extend(block.handler.map(|handler| handler.exception));
        if let Exit::Match { arms, .. } = &block.exit {
            bound_outside.extend(arms.iter().flat_map(|arm| &arm.bindings).map(|(_, id)| id));
        }
    }
    for variable in bound_outside {
        extents.insert(variable, Extent::Wide);
    }
    extents
}
