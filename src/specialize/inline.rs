//! Inlines the glue inside a recursion.
//!
//! A function that recurses through `bind m (fun x -> ...)` is in one cycle with an instance of `bind`
//! and with the closure's body, for each such call. Each of those has one caller in the cycle, so
//! putting it there costs nothing, and spares the analysis an annotation to find and a cycle to type.

use la_arena::{Arena, ArenaMap};

use super::{Action, Block, Body, Component, Instance, InstanceId, Payment, Step};
use crate::ir::{BlockId, Exit, Handler, ValueClass, VarId};

/// `is_glue` tells the instances that take or are closures. An inlined one stays, for other callers.
pub fn inline_glue(
    instances: &mut Arena<Instance>,
    cycle: &Component,
    is_glue: impl Fn(InstanceId) -> bool,
) {
    let mut members = cycle.members.clone();
    for &callee in cycle.members.iter().rev().filter(|&&member| is_glue(member)) {
        let calls = |&caller: &InstanceId| {
            let calls = instances[caller].body.callees().filter(move |call| call.0 == callee);
            calls.map(move |(_, payment, _)| (caller, payment))
        };
        let callers: Vec<_> = members.iter().flat_map(calls).collect();
        if let [(caller, Payment::Charged)] = callers[..]
            && caller != callee
        {
            let copy = instances[callee].clone();
            splice(&mut instances[caller], callee, copy);
            members.retain(|&member| member != callee);
        }
    }
}

fn splice(caller: &mut Instance, id: InstanceId, callee: Instance) {
    let is_call = |step: &Step| matches!(step.action, Action::Call { callee, .. } if callee == id);
    let entry = caller.body.entry();
    let site = caller.body.postorder.iter().find_map(|&block| {
        Some((block, caller.body.blocks[block].steps.iter().position(is_call)?))
    });
    let (before, position) = site.expect("the caller was chosen for its call");
    let mut blocks = std::mem::take(&mut caller.body.blocks);
    let first_free =
        blocks.iter().map(|(block, _)| u32::from(block.into_raw()) + 1).max().unwrap_or(0);
    let after = BlockId::from_raw(first_free.into());
    let renaming = Renaming { variables: caller.classes.len() as u32, blocks: first_free + 1 };
    caller.classes.extend(&callee.classes);

    let block = &mut blocks[before];
    let steps = block.steps.split_off(position + 1);
    let Some(Step { action: Action::Call { target, arguments, .. }, span }) = block.steps.pop()
    else {
        unreachable!("the step at the site is the call");
    };
    for (&parameter, source) in callee.parameters.iter().zip(arguments) {
        let target = renaming.variable(parameter);
        block.steps.push(Step { action: Action::Copy { target, source }, span });
    }
    let exit = std::mem::replace(&mut block.exit, Exit::Jump(renaming.block(callee.body.entry())));
    let handler = block.handler;
    let rest = Block { steps, exit, span: block.span, handler };
    blocks.insert(after, rest);

    for (id, mut block) in callee.body.blocks {
        renaming.apply(&mut block);
        block.handler = block.handler.or(handler);
        if let Exit::Return(source) = block.exit {
            block.steps.push(Step { action: Action::Copy { target, source }, span });
            block.exit = Exit::Jump(after);
        }
        blocks.insert(renaming.block(id), block);
    }
    caller.body = Body::new(blocks, entry);
}

/// Moves variables and blocks past those of another body.
struct Renaming {
    variables: u32,
    blocks: u32,
}

impl Renaming {
    fn variable(&self, variable: VarId) -> VarId {
        VarId::from_raw((u32::from(variable.into_raw()) + self.variables).into())
    }

    fn block(&self, block: BlockId) -> BlockId {
        BlockId::from_raw((u32::from(block.into_raw()) + self.blocks).into())
    }

    fn apply(&self, block: &mut Block) {
        for variable in variables(block) {
            *variable = self.variable(*variable);
        }
        let successors = match &mut block.exit {
            Exit::Return(_) | Exit::Raise(_) | Exit::Unreachable => Vec::new(),
            Exit::Jump(next) => vec![next],
            Exit::If { then, otherwise, .. } => vec![then, otherwise],
            Exit::Match { arms, default, .. } => {
                arms.iter_mut().map(|arm| &mut arm.block).chain(default).collect()
            }
        };
        for next in
            successors.into_iter().chain(block.handler.as_mut().map(|handler| &mut handler.block))
        {
            *next = self.block(*next);
        }
    }
}

/// Every mention of a variable.
fn variables(block: &mut Block) -> Vec<&mut VarId> {
    let mut variables = Vec::new();
    for step in &mut block.steps {
        match &mut step.action {
            Action::Copy { target, source } => variables.extend([target, source]),
            Action::Sized { target, .. } | Action::Opaque { target, .. } => variables.push(target),
            Action::Construct { target, fields: operands, .. }
            | Action::Call { target, arguments: operands, .. }
            | Action::Primitive { target, arguments: operands, .. } => {
                variables.extend(operands.iter_mut().chain([target]));
            }
            Action::Compare { target, left, right, .. } => variables.extend([target, left, right]),
            Action::Charge(_)
            | Action::MayRaise { .. }
            | Action::Assume(_)
            | Action::Obstacle(_) => {}
        }
    }
    match &mut block.exit {
        Exit::Return(value) | Exit::Raise(value) | Exit::If { condition: value, .. } => {
            variables.push(value)
        }
        Exit::Match { scrutinee, arms, .. } => {
            let bound =
                arms.iter_mut().flat_map(|arm| &mut arm.bindings).map(|binding| &mut binding.1);
            variables.extend(bound.chain([scrutinee]));
        }
        Exit::Jump(_) | Exit::Unreachable => {}
    }
    variables.extend(block.handler.as_mut().map(|Handler { exception, .. }| exception));
    variables
}

/// A class for each variable of the blocks, given those of the source's own.
pub fn classes(
    blocks: &mut ArenaMap<BlockId, Block>,
    mut known: Vec<ValueClass>,
) -> Vec<ValueClass> {
    let highest = blocks
        .values_mut()
        .flat_map(variables)
        .map(|variable| u32::from(variable.into_raw()))
        .max();
    known.resize(
        known.len().max(highest.map_or(0, |highest| highest as usize + 1)),
        ValueClass::Other,
    );
    known
}
