//! Specialisation: closures become data, and every call has a known callee.
//!
//! Starting from the functions to be bounded, an abstract interpretation follows each function value
//! to where it is applied. A function gets one [`Instance`] for each [`shape`] of its arguments,
//! which says what closures they can hold. In an instance, a closure is a constructor whose fields
//! are the captured variables, and applying it is a free match and a direct call:
//!
//! ```text
//! filter (fun x -> mem x ys) xs    becomes    filter' (L ys) xs
//! p x, in filter                   becomes    match p with L ys -> mem x ys
//! ```
//!
//! Types play no part. A function that applies no closure has one instance, whatever it is given.

mod apply;
mod body;
mod charges;
mod closures;
mod flow;
mod inline;
mod link;
mod merge;
mod shape;

use std::collections::BTreeSet;

use la_arena::{Arena, ArenaMap, Idx};

use crate::cost::{Construct, Direction, Metric};
use crate::ir::{self, BlockId, ConstructorId, DataTypes, Exit, FunctionId, Handler, Span, VarId};
use crate::primitive::Primitive;

pub type InstanceId = Idx<Instance>;

/// A first-order program.
pub struct Specialized {
    /// The source's constructors, and one for each kind of closure.
    pub data: DataTypes,
    pub instances: Arena<Instance>,
    /// One for each root asked for, in order.
    pub roots: Vec<InstanceId>,
    /// The cycles of the call graph, and each other instance alone. Callees come first.
    pub components: Vec<Component>,
}

pub struct Component {
    pub members: Vec<InstanceId>,
    /// Whether it has recursion or a loop.
    pub repeats: bool,
}

/// A function to be called from outside, with arguments of these classes.
pub struct Root {
    pub function: FunctionId,
    pub parameters: Vec<ir::ValueClass>,
}

#[derive(Clone)]
pub struct Body {
    /// Only those that can be reached.
    pub blocks: ArenaMap<BlockId, Block>,
    /// Each block comes after those it leads to, except along the edge that closes a loop. The last
    /// is the entry.
    pub postorder: Vec<BlockId>,
    /// The targets of the edges that close loops.
    pub loop_heads: Vec<BlockId>,
}

#[derive(Clone)]
pub struct Instance {
    pub function: FunctionId,
    pub span: Span,
    pub parameters: Vec<VarId>,
    /// Of each variable.
    pub classes: Vec<ir::ValueClass>,
    pub body: Body,
    pub raises: bool,
    /// A position in [`Specialized::components`].
    pub component: usize,
}

#[derive(Clone)]
pub struct Block {
    pub steps: Vec<Step>,
    pub exit: Exit,
    pub span: Span,
    pub handler: Option<Handler>,
}

#[derive(Clone)]
pub struct Step {
    pub action: Action,
    pub span: Span,
}

#[derive(Clone, PartialEq)]
pub enum Action {
    Charge(Construct),
    Copy {
        target: VarId,
        source: VarId,
    },
    /// An integer, a boolean as 0 or 1, or an array or a string of this length.
    Sized {
        target: VarId,
        size: i64,
    },
    Construct {
        target: VarId,
        constructor: ConstructorId,
        fields: Vec<VarId>,
    },
    Call {
        target: VarId,
        callee: InstanceId,
        arguments: Vec<VarId>,
        payment: Payment,
    },
    Primitive {
        target: VarId,
        primitive: &'static Primitive,
        arguments: Vec<VarId>,
    },
    /// A comparison of integers.
    Compare {
        target: VarId,
        relation: ir::Relation,
        left: VarId,
        right: VarId,
    },
    /// `==` if `is_same`, or else `!=`, on values that may have parts.
    Identity {
        target: VarId,
        is_same: bool,
        left: VarId,
        right: VarId,
    },
    /// Gives a value with no potential.
    Opaque {
        target: VarId,
        source: Opaque,
    },
    /// An exception with no potential may be raised here.
    MayRaise {
        only_predefined: bool,
    },
    Assume(Assumption),
    /// Nothing is known of what this costs.
    Obstacle(Obstacle),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Payment {
    Charged,
    /// It ran earlier, and this reads its result: the initialiser of a global.
    Earlier,
    /// Either of those: the body of a `lazy`.
    AtMostOnce,
}

/// Why nothing is known of the size of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opaque {
    Mutable,
    Cast,
    Cyclic,
    /// It comes from a function that is assumed free, or from a functor's argument.
    Assumed,
    Computed,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Assumption {
    /// A function that the root takes as an argument is free.
    FunctionArgument,
    /// A function inside one of the root's other arguments is free.
    HeldFunction,
    FunctorArgument(String),
    External(String),
    PolymorphicComparison,
    /// Any other, in the words to show.
    Stated(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Unsupported(String),
    /// A call of a function that could not be followed, such as one read from a mutable field.
    UnknownFunction,
}

/// Specialises the roots and all that they reach.
pub fn specialize(
    program: &ir::Program,
    roots: &[Root],
    metric: &Metric,
    direction: Direction,
) -> Specialized {
    let mut flow = flow::Flow::new(program, metric, direction);
    let roots: Vec<_> = roots.iter().map(|root| flow.root(root)).collect();
    link::link(flow, &roots)
}

impl Body {
    fn new(blocks: ArenaMap<BlockId, Block>, entry: BlockId) -> Self {
        let (postorder, loop_heads) = depth_first(entry, |block| blocks[block].successors());
        Self { blocks, postorder, loop_heads }
    }

    pub fn entry(&self) -> BlockId {
        *self.postorder.last().expect("a body has an entry")
    }

    /// The blocks that can run between two visits to a loop's head, within one run of the loop.
    pub fn loop_blocks(&self, head: BlockId) -> Vec<BlockId> {
        let position = self.postorder.iter().position(|&block| block == head).unwrap_or(0);
        let mut inside = BTreeSet::from([head]);
        loop {
            let known = inside.len();
            for &block in &self.postorder[..position] {
                if self.blocks[block].successors().iter().any(|next| inside.contains(next)) {
                    inside.insert(block);
                }
            }
            if inside.len() == known {
                return inside.into_iter().collect();
            }
        }
    }

    /// Every step, roughly in the order of execution.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.postorder.iter().rev().flat_map(|&block| &self.blocks[block].steps)
    }

    pub fn callees(&self) -> impl Iterator<Item = (InstanceId, Payment, Span)> {
        self.steps().filter_map(|step| match step.action {
            Action::Call { callee, payment, .. } => Some((callee, payment, step.span)),
            _ => None,
        })
    }
}

impl Action {
    /// The variables that it reads.
    pub fn operands(&self) -> Vec<VarId> {
        match self {
            Self::Copy { source, .. } => vec![*source],
            Self::Construct { fields: operands, .. }
            | Self::Call { arguments: operands, .. }
            | Self::Primitive { arguments: operands, .. } => operands.clone(),
            Self::Compare { left, right, .. } | Self::Identity { left, right, .. } => {
                vec![*left, *right]
            }
            Self::Sized { .. }
            | Self::Opaque { .. }
            | Self::Charge(_)
            | Self::MayRaise { .. }
            | Self::Assume(_)
            | Self::Obstacle(_) => Vec::new(),
        }
    }

    /// The variable that it assigns.
    pub fn target(&self) -> Option<VarId> {
        match self {
            Self::Copy { target, .. }
            | Self::Sized { target, .. }
            | Self::Construct { target, .. }
            | Self::Call { target, .. }
            | Self::Primitive { target, .. }
            | Self::Compare { target, .. }
            | Self::Identity { target, .. }
            | Self::Opaque { target, .. } => Some(*target),
            Self::Charge(_) | Self::MayRaise { .. } | Self::Assume(_) | Self::Obstacle(_) => None,
        }
    }
}

impl Block {
    pub fn successors(&self) -> Vec<BlockId> {
        let mut successors = self.exit.successors();
        successors.extend(self.handler.map(|handler| handler.block));
        successors
    }
}

/// The blocks that `entry` leads to, in postorder, and the heads of the loops among them.
fn depth_first(
    entry: BlockId,
    successors: impl Fn(BlockId) -> Vec<BlockId>,
) -> (Vec<BlockId>, Vec<BlockId>) {
    let (mut postorder, mut loop_heads) = (Vec::new(), Vec::new());
    let mut finished = ArenaMap::new();
    finished.insert(entry, false);
    let mut path = vec![(entry, successors(entry))];
    while let Some((block, pending)) = path.last_mut() {
        let Some(next) = pending.pop() else {
            finished[*block] = true;
            postorder.push(*block);
            path.pop();
            continue;
        };
        match finished.get(next) {
            None => {
                finished.insert(next, false);
                path.push((next, successors(next)));
            }
            Some(false) if !loop_heads.contains(&next) => loop_heads.push(next),
            Some(_) => {}
        }
    }
    (postorder, loop_heads)
}
