//! What is known of how values are built, and its use where branches meet.
//!
//! In `match l with _ :: t -> if c then f l else f t`, one branch asks for `l:[::]` and the other for
//! `t:[::]`. Taking the larger coefficient of each would ask for both. So before branches are joined,
//! a value whose constructor is known is replaced by its fields: `l:[::]` is `1 + t:[::]`.

use std::collections::BTreeSet;

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::annotation::Annotation;
use super::rules::Rules;
use super::slot;
use crate::ir::{Arm, BlockId, ConstructorId, DataTypes, Exit, FamilyId, Reach};
use crate::potential::Slot;
use crate::specialize::{Action, Body};

/// The slots from here on stand for the fields that a match does not bind.
const UNBOUND_FIELDS: u32 = 1 << 30;

#[derive(Default)]
pub struct Structure {
    /// True wherever the variable is live.
    definitions: FxHashMap<Slot, Definition>,
    /// The variables that a call or a join of branches assigns.
    computed: FxHashSet<Slot>,
    /// The innermost arm that each block is inside of.
    inside: ArenaMap<BlockId, Option<usize>>,
    arms: Vec<TakenArm>,
    /// For each child of a node that a match binds, the node.
    parents: FxHashMap<Slot, (Slot, FamilyId)>,
    /// For each match, the slot of its first unbound field.
    unbound: ArenaMap<BlockId, u32>,
}

#[derive(Clone)]
enum Definition {
    Copy(Slot),
    Construct(ConstructorId, Vec<Slot>),
}

/// Each comes after the arm that it is inside of.
struct TakenArm {
    outer: Option<usize>,
    scrutinee: Slot,
    constructor: ConstructorId,
    fields: Vec<Slot>,
}

impl Structure {
    pub fn of(data: &DataTypes, body: &Body, reassigned: &FxHashSet<Slot>) -> Self {
        let mut structure = Self { computed: reassigned.clone(), ..Self::default() };
        let mut next_unbound = UNBOUND_FIELDS;
        let is_fixed = |variable| !reassigned.contains(&slot(variable));
        for &id in body.postorder.iter().rev() {
            let block = &body.blocks[id];
            for step in &block.steps {
                let (target, definition) = match &step.action {
                    Action::Copy { target, source } if is_fixed(*source) => {
                        (*target, Definition::Copy(slot(*source)))
                    }
                    Action::Construct { target, constructor, fields }
                        if fields.iter().copied().all(is_fixed) =>
                    {
                        let fields = fields.iter().copied().map(slot).collect();
                        (*target, Definition::Construct(*constructor, fields))
                    }
                    Action::Call { target, .. } => {
                        structure.computed.insert(slot(*target));
                        continue;
                    }
                    _ => continue,
                };
                if is_fixed(target) {
                    structure.definitions.insert(slot(target), definition);
                }
            }
            let here = *structure.inside.entry(id).or_insert(None);
            let Exit::Match { scrutinee, arms, default } = &block.exit else {
                block.successors().into_iter().for_each(|next| structure.reach(next, here));
                continue;
            };
            structure.unbound.insert(id, next_unbound);
            let widths = arms.iter().map(|arm| data.constructors[arm.constructor].fields.len());
            next_unbound += widths.max().unwrap_or(0) as u32;
            for arm in arms {
                let mut inside = here;
                if is_fixed(*scrutinee) {
                    inside = Some(structure.arms.len());
                    let (scrutinee, constructor) = (slot(*scrutinee), arm.constructor);
                    let fields = structure.fields(data, id, arm);
                    let declared = &data.constructors[constructor];
                    let children = fields
                        .iter()
                        .zip(&declared.fields)
                        .filter(|(_, it)| it.reach == Reach::Directly);
                    structure
                        .parents
                        .extend(children.map(|(&child, _)| (child, (scrutinee, declared.family))));
                    structure.arms.push(TakenArm { outer: here, scrutinee, constructor, fields });
                }
                structure.reach(arm.block, inside);
            }
            for next in default.iter().copied().chain(block.handler.map(|handler| handler.block)) {
                structure.reach(next, here);
            }
        }
        structure
    }

    /// The slot of each field of an arm of the match that ends `block`.
    pub fn fields(&self, data: &DataTypes, block: BlockId, arm: &Arm) -> Vec<Slot> {
        let count = data.constructors[arm.constructor].fields.len() as u32;
        let mut fields: Vec<_> = (0..count).map(|at| Slot(self.unbound[block] + at)).collect();
        arm.bindings.iter().for_each(|&(at, variable)| fields[at as usize] = slot(variable));
        fields
    }

    /// Whether the value is a parameter or a field, and not something that was just computed.
    pub fn is_input(&self, value: Slot) -> bool {
        match self.definitions.get(&value) {
            Some(Definition::Copy(source)) => self.is_input(*source),
            Some(Definition::Construct(..)) => false,
            None => !self.computed.contains(&value),
        }
    }

    /// The variables that a value was built from, if it was built with this constructor.
    pub fn built_from(&self, mut value: Slot, constructor: ConstructorId) -> Option<&[Slot]> {
        loop {
            match self.definitions.get(&value)? {
                Definition::Copy(source) => value = *source,
                Definition::Construct(built, fields) => {
                    return (*built == constructor).then_some(fields);
                }
            }
        }
    }

    /// The outermost tree of the family that the value is known to be a proper part of.
    pub fn ancestor(&self, mut value: Slot, family: FamilyId) -> Option<Slot> {
        let mut ancestor = None;
        loop {
            match (self.definitions.get(&value), self.parents.get(&value)) {
                (Some(Definition::Copy(source)), _) => value = *source,
                (_, Some(&(parent, of))) if of == family => {
                    (value, ancestor) = (parent, Some(parent))
                }
                _ => return ancestor,
            }
        }
    }

    /// The value, its other names and its parts, as far as they are known in this block.
    pub fn parts(&self, block: BlockId, value: Slot) -> BTreeSet<Slot> {
        let (mut parts, mut pending) = (BTreeSet::new(), vec![value]);
        while let Some(next) = pending.pop() {
            match self.definition(block, next).filter(|_| !parts.contains(&next)) {
                Some(Definition::Copy(source)) => pending.push(source),
                Some(Definition::Construct(_, fields)) => pending.extend(fields),
                None => {}
            }
            parts.insert(next);
        }
        parts
    }

    fn definition(&self, block: BlockId, value: Slot) -> Option<Definition> {
        let mut arms = std::iter::successors(self.inside[block], |&arm| self.arms[arm].outer);
        self.definitions.get(&value).cloned().or_else(|| {
            let arm = &self.arms[arms.find(|&arm| self.arms[arm].scrutinee == value)?];
            Some(Definition::Construct(arm.constructor, arm.fields.clone()))
        })
    }

    /// A block with several ways in is inside the arms that all of them are.
    fn reach(&mut self, block: BlockId, mut from: Option<usize>) {
        let known = self.inside.entry(block).or_insert(from);
        while *known != from {
            let later = if *known > from { &mut *known } else { &mut from };
            *later = later.and_then(|arm| self.arms[arm].outer);
        }
    }
}

impl Rules<'_> {
    /// Takes apart each known value on which the branches out of this block disagree, `except` one.
    pub fn align(&mut self, branches: &mut [Annotation], except: Option<Slot>) {
        let knowledge = self.knowledge.clone();
        if self.precision.raises {
            // `count + 1` and `count` are to be one form, with the 1 paid for by what comes before.
            branches.iter_mut().for_each(|demand| self.canonicalise(demand));
        }
        branches.iter_mut().for_each(|demand| self.lift_heights(demand));
        let mut settled: BTreeSet<_> = except.into_iter().collect();
        loop {
            let factors =
                branches.iter().flat_map(Annotation::iter).flat_map(|term| term.0.factors());
            let values: BTreeSet<_> = factors.filter_map(|factor| factor.structure()).collect();
            let next = values.into_iter().find_map(|value| {
                let definition = settled
                    .insert(value)
                    .then(|| knowledge.structure.definition(self.block, value))??;
                let agrees = |other: &Annotation| branches[0].agrees_on(value, other);
                (!branches[1..].iter().all(agrees)).then_some((value, definition))
            });
            let Some((value, definition)) = next else { return };
            for demand in branches.iter_mut() {
                match &definition {
                    Definition::Copy(source) => self.copy(demand, value, *source),
                    Definition::Construct(constructor, fields) => {
                        self.unfold(demand, value, *constructor, fields)
                    }
                }
            }
            // The parts have new demands, so they are looked at again.
            let parts = match &definition {
                Definition::Copy(source) => std::slice::from_ref(source),
                Definition::Construct(_, fields) => fields,
            };
            settled.retain(|value| Some(*value) == except || !parts.contains(value));
        }
    }

    /// Replaces indices on `value` by their shift. One that sees it through another declaration stays.
    pub fn unfold(
        &mut self,
        demand: &mut Annotation,
        value: Slot,
        constructor: ConstructorId,
        fields: &[Slot],
    ) {
        let algebra = self.algebra;
        self.rewrite(
            demand,
            |factor| factor.structure() == Some(value),
            |factor| Ok(algebra.unfolded(factor, constructor, fields)),
        );
    }
}
