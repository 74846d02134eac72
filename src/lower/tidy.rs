//! Cleans up a function's blocks: skips empty ones, joins straight lines, and drops dead code.
//!
//! The blocks that are left are numbered in reverse postorder, so only a loop has an edge back.

use la_arena::{Arena, ArenaMap};

use crate::ir::{Block, BlockId, Exit, Function};

pub fn tidy(function: &mut Function) {
    skip_empty_blocks(&mut function.blocks);
    let order = reverse_postorder(function);
    let mut predecessors = ArenaMap::<BlockId, usize>::default();
    for &block in &order {
        for target in targets(&mut function.blocks[block]) {
            *predecessors.entry(*target).or_default() += 1;
        }
    }

    let mut old: ArenaMap<_, _> = std::mem::take(&mut function.blocks).into_iter().collect();
    let mut renumbered = ArenaMap::default();
    for id in order {
        let Some(mut block) = old.remove(id) else { continue };
        while let Exit::Jump(next) = block.exit
            && predecessors[next] == 1
            && old.get(next).is_some_and(|next| next.handler == block.handler)
            && let Some(next) = old.remove(next)
        {
            block.statements.extend(next.statements);
            (block.exit, block.span) = (next.exit, next.span);
        }
        renumbered.insert(id, function.blocks.alloc(block));
    }
    function.entry = renumbered[function.entry];
    for block in function.blocks.values_mut() {
        targets(block).into_iter().for_each(|target| *target = renumbered[*target]);
    }
}

/// Every loop charges for its test, so no cycle is made of empty blocks alone.
fn skip_empty_blocks(blocks: &mut Arena<Block>) {
    let mut onward: ArenaMap<_, _> = blocks
        .iter()
        .filter_map(|(id, block)| match block.exit {
            Exit::Jump(next) if block.statements.is_empty() => Some((id, next)),
            _ => None,
        })
        .collect();
    for target in blocks.values_mut().flat_map(targets) {
        let first = *target;
        while let Some(&next) = onward.get(*target) {
            *target = next;
        }
        let mut skipped = first;
        while skipped != *target {
            skipped = onward.insert(skipped, *target).unwrap_or(*target);
        }
    }
}

fn reverse_postorder(function: &mut Function) -> Vec<BlockId> {
    let mut seen = ArenaMap::default();
    let mut order = Vec::new();
    let mut pending = vec![(function.entry, false)];
    while let Some((block, is_finished)) = pending.pop() {
        if is_finished {
            order.push(block);
        } else if seen.insert(block, ()).is_none() {
            pending.push((block, true));
            pending.extend(targets(&mut function.blocks[block]).into_iter().map(|it| (*it, false)));
        }
    }
    order.reverse();
    order
}

/// Where control can go from a block, its handler included.
fn targets(block: &mut Block) -> Vec<&mut BlockId> {
    let mut targets = match &mut block.exit {
        Exit::Return(_) | Exit::Raise(_) | Exit::Unreachable => Vec::new(),
        Exit::Jump(next) => vec![next],
        Exit::If { then, otherwise, .. } => vec![then, otherwise],
        Exit::Match { arms, default, .. } => {
            arms.iter_mut().map(|arm| &mut arm.block).chain(default).collect()
        }
    };
    targets.extend(block.handler.as_mut().map(|handler| &mut handler.block));
    targets
}
