//! Inlines glue: closures at the places where they are applied, and the functions that take them.
//!
//! `bind m (fun x -> ...)` is a call of an instance of `bind`, which calls the closure's body. Each
//! would need a summary for every demand, and in a recursion an annotation too. Once they are put
//! in place, the match on the closure meets its construction, and nothing is left of it.

use la_arena::{Arena, ArenaMap};
use rustc_hash::FxHashSet;

use super::{Action, Block, Body, Component, Instance, InstanceId, Payment, Step};
use crate::ir::{BlockId, ConstructorKind, DataTypes, Exit, Handler, ValueClass, VarId};

/// Outside a cycle, glue is inlined if it has at most this many blocks and steps, its own glue included.
const LARGEST_INLINED: usize = 48;

pub struct Inliner<'a> {
    pub data: &'a DataTypes,
    pub instances: &'a mut Arena<Instance>,
    pub takes_closure: FxHashSet<InstanceId>,
}

/// A call, by its block and its position there.
#[derive(Clone, Copy)]
struct Site {
    block: BlockId,
    position: usize,
    callee: InstanceId,
    is_application: bool,
}

impl Inliner<'_> {
    /// An inlined instance stays, for its other callers. `components` has callees first.
    pub fn run(&mut self, components: &[Component]) {
        for component in components {
            for &member in &component.members {
                let mut sites = self.glue(member);
                sites.retain(|site| {
                    let callee = &self.instances[site.callee];
                    let size: usize =
                        callee.body.blocks.values().map(|block| block.steps.len() + 1).sum();
                    !components[callee.component].repeats && size <= LARGEST_INLINED
                });
                self.splice(member, &sites);
            }
            if component.members.len() > 1 {
                self.within_cycle(component.members.clone());
            }
        }
    }

    /// Glue with one caller in its cycle is inlined whatever its size, since nothing is copied twice.
    fn within_cycle(&mut self, mut members: Vec<InstanceId>) {
        for callee in members.clone().into_iter().rev() {
            let calls = |&caller: &InstanceId| {
                let calls =
                    self.instances[caller].body.callees().filter(move |call| call.0 == callee);
                calls.map(move |_| caller)
            };
            let [caller] = members.iter().flat_map(calls).collect::<Vec<_>>()[..] else { continue };
            if let Some(site) =
                self.glue(caller).into_iter().find(|site| site.callee == callee && caller != callee)
            {
                self.splice(caller, &[site]);
                members.retain(|&member| member != callee);
            }
        }
    }

    /// The calls of glue in an instance, the later ones in a block first.
    fn glue(&self, caller: InstanceId) -> Vec<Site> {
        let blocks = &self.instances[caller].body.blocks;
        let arms = blocks.values().flat_map(|block| match &block.exit {
            Exit::Match { arms, .. } => &arms[..],
            _ => &[],
        });
        let applications = arms
            .filter(|arm| self.data.constructors[arm.constructor].kind == ConstructorKind::Closure);
        let applications: FxHashSet<_> = applications.map(|arm| arm.block).collect();
        let mut sites = Vec::new();
        for (block, contents) in blocks.iter() {
            for (position, step) in contents.steps.iter().enumerate().rev() {
                if let Action::Call { callee, payment: Payment::Charged, .. } = step.action
                    && (applications.contains(&block) || self.takes_closure.contains(&callee))
                {
                    sites.push(Site {
                        block,
                        position,
                        callee,
                        is_application: applications.contains(&block),
                    });
                }
            }
        }
        sites
    }

    fn splice(&mut self, caller: InstanceId, sites: &[Site]) {
        if sites.is_empty() {
            return;
        }
        let entry = self.instances[caller].body.entry();
        let mut blocks = std::mem::take(&mut self.instances[caller].body.blocks);
        for &site in sites {
            let callee = self.instances[site.callee].clone();
            let classes = &mut self.instances[caller].classes;
            let first_free =
                blocks.iter().next_back().map_or(0, |(block, _)| u32::from(block.into_raw()) + 1);
            let renaming = Renaming { variables: classes.len() as u32, blocks: first_free + 1 };
            classes.extend(&callee.classes);
            put_in_place(
                &mut blocks,
                site,
                callee,
                &renaming,
                BlockId::from_raw(first_free.into()),
            );
        }
        self.instances[caller].body = Body::new(blocks, entry);
    }
}

/// Cuts the block at the call, whose rest becomes `after`, and joins the callee's body in between.
fn put_in_place(
    blocks: &mut ArenaMap<BlockId, Block>,
    site: Site,
    callee: Instance,
    renaming: &Renaming,
    after: BlockId,
) {
    let block = &mut blocks[site.block];
    let steps = block.steps.split_off(site.position + 1);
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
        if !site.is_application && callee.span.file != span.file {
            // The work of another file's function is shown at the call that it came from.
            let is_work = |step: &&mut Step| {
                matches!(step.action, Action::Charge(_) | Action::Call { .. })
                    && step.span.file == callee.span.file
            };
            block.steps.iter_mut().filter(is_work).for_each(|step| step.span = span);
        }
        block.handler = block.handler.or(handler);
        if let Exit::Return(source) = block.exit {
            block.steps.push(Step { action: Action::Copy { target, source }, span });
            block.exit = Exit::Jump(after);
        }
        blocks.insert(renaming.block(id), block);
    }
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
            Action::Compare { target, left, right, .. }
            | Action::Identity { target, left, right, .. } => {
                variables.extend([target, left, right])
            }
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
