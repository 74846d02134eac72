//! Moves allocations ahead of the bounds checks that ocamlopt makes them before.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::words::Place;
use crate::ir::{BlockId, Exit, Function, Literal, Operation, VarId};

/// ocamlopt allocates all the blocks of a straight line of code at once, so they may be there
/// already when an index in that line turns out to be out of bounds.
pub fn allocate_before_checks(function: &mut Function) {
    let is_check = |operation: &Operation| {
        matches!(operation, Operation::Primitive(it, _)
            if it.name.contains("_safe_") || it.raises && it.name.starts_with("%caml_"))
    };
    if !function.operations().any(is_check) {
        return;
    }
    let successors = after_folding(function);
    let entries = successors.values().flatten().copied().counts();
    let mut checks_before: FxHashMap<BlockId, Place> = FxHashMap::default();
    for id in function.blocks.iter().map(|(id, _)| id).collect_vec() {
        let mut check = checks_before.get(&id).copied();
        for position in 0..function.blocks[id].statements.len() {
            if let Some((block, at)) = check {
                let words = std::mem::take(&mut function.blocks[id].statements[position].words);
                function.blocks[block].statements[at].words += words;
            }
            match &function.blocks[id].statements[position].action {
                Some((_, operation)) if is_check(operation) => {
                    check = check.or(Some((id, position)))
                }
                Some((_, Operation::Apply(..) | Operation::Force(_))) => check = None,
                _ => {}
            }
        }
        if let (Some(&[next]), Some(check)) = (successors.get(&id).map(Vec::as_slice), check)
            && entries[&next] == 1
        {
            checks_before.insert(next, check);
        }
    }
}

/// The blocks that are left once the tests of constants are decided, each with its successors.
fn after_folding(function: &Function) -> FxHashMap<BlockId, Vec<BlockId>> {
    let statements = function.blocks.values().flat_map(|block| &block.statements);
    let assigned = statements
        .filter_map(|it| it.action.as_ref())
        .map(|(target, operation)| (*target, operation))
        .into_group_map();
    let definition = |mut variable: VarId| loop {
        match assigned.get(&variable)?[..] {
            [Operation::Copy(source)] => variable = *source,
            [only] => return Some(only),
            _ => return None,
        }
    };
    let truth = |condition| match definition(condition)? {
        Operation::Literal(Literal::Bool(truth)) => Some(*truth),
        &Operation::Compare { relation, left, right, .. } => {
            let (Operation::Literal(Literal::Int(a)), Operation::Literal(Literal::Int(b))) =
                (definition(left)?, definition(right)?)
            else {
                return None;
            };
            relation.holds(Some(a.cmp(b)))
        }
        _ => None,
    };
    let taken = |exit: &Exit| match exit {
        &Exit::If { condition, then, otherwise } => {
            Some(if truth(condition)? { then } else { otherwise })
        }
        Exit::Match { scrutinee, arms, .. } => {
            let Operation::Construct(built, _) = definition(*scrutinee)? else { return None };
            Some(arms.iter().find(|arm| arm.constructor == *built)?.block)
        }
        _ => None,
    };
    let (mut successors, mut pending) = (FxHashMap::default(), vec![function.entry]);
    while let Some(id) = pending.pop() {
        successors.entry(id).or_insert_with(|| {
            let block = &function.blocks[id];
            let next =
                taken(&block.exit).map_or_else(|| block.exit.successors(), |only| vec![only]);
            pending.extend(next.iter().copied().chain(block.handler.map(|it| it.block)));
            next
        });
    }
    successors
}
