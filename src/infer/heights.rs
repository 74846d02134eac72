//! The rules for heights: where they are worth trying, and how they pass from a child to its parent.
//!
//! A height that cannot be passed on becomes the number of inner nodes, which is never less.

use la_arena::ArenaMap;

use super::annotation::Annotation;
use super::calls::MOST_BLOCKS;
use super::precision::Mode;
use super::rules::Rules;
use super::{Analysis, Cause};
use crate::ir::{BlockId, ConstructorId, Exit, Reach};
use crate::potential::{Factor, Label, Monomial, Slot, has_height};
use crate::specialize::{Action, Body, InstanceId, Step};

/// Where a component walks down one path of a tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paths {
    None,
    InCallees,
    Own,
}

impl Analysis<'_> {
    /// A large recursion is not typed a second time for the sake of its callees.
    pub(super) fn paths_in(&self, number: usize, calls_path: bool) -> Paths {
        let is_dear = self.program.components[number].repeats && self.sizes[number] > MOST_BLOCKS;
        match self.follows_path(number) {
            true => Paths::Own,
            false if calls_path && !is_dear => Paths::InCallees,
            false => Paths::None,
        }
    }

    /// Whether the component takes a tree apart, and pays for only one of its recursive calls at a time.
    fn follows_path(&self, number: usize) -> bool {
        let program = self.program;
        let component = &program.components[number];
        let bodies = || component.members.iter().map(|&member| &program.instances[member].body);
        let matches_tree = |body: &Body| {
            body.blocks.values().any(|block| match &block.exit {
                Exit::Match { arms, .. } => arms.first().is_some_and(|arm| {
                    has_height(&program.data, program.data.constructors[arm.constructor].family)
                }),
                _ => false,
            })
        };
        let is_member = |callee: InstanceId| program.instances[callee].component == number;
        component.repeats
            && (self.settings.metric.is_balanced()
                || bodies().all(|body| most_calls(body, is_member) <= 1))
            && bodies().any(matches_tree)
    }
}

impl Rules<'_> {
    /// Asks for the height of the tallest child in place of that of each known part of a tree.
    pub fn lift_heights(&mut self, demand: &mut Annotation) {
        let knowledge = self.knowledge.clone();
        self.move_heights(demand, |factor| {
            let (slot, index) = factor.height()?;
            knowledge.structure.ancestor(slot, index.family())
        });
    }

    /// The same for the children that an arm binds. A recursion that pays by nodes counts them instead.
    pub fn heights_of_children(
        &mut self,
        demand: &mut Annotation,
        scrutinee: Slot,
        constructor: ConstructorId,
        fields: &[Slot],
    ) {
        let declared = &self.algebra.data.constructors[constructor];
        let is_child = |slot: Slot| {
            fields
                .iter()
                .zip(&declared.fields)
                .any(|(&at, field)| at == slot && field.reach != Reach::Nowhere)
        };
        self.move_heights(demand, |factor| {
            let (slot, index) = factor.height()?;
            (is_child(slot) && index.family() == declared.family).then_some(scrutinee)
        });
        self.count_heights(demand, is_child);
    }

    /// Replaces the heights of the chosen values by their numbers of inner nodes.
    pub fn count_heights(&mut self, demand: &mut Annotation, chosen: impl Fn(Slot) -> bool) {
        if self.precision.mode == Mode::Heights {
            let algebra = self.algebra;
            let is_chosen = |factor: Factor| factor.height().is_some_and(|(slot, _)| chosen(slot));
            self.rewrite(demand, is_chosen, |factor| {
                Ok(Monomial::from(algebra.by_count(factor)).alone())
            });
        }
    }

    fn keeps_heights(&self) -> bool {
        let component = self.program.instances[self.instance].component;
        self.precision.by_height || !self.program.components[component].repeats
    }

    fn move_heights(&mut self, demand: &mut Annotation, above: impl Fn(Factor) -> Option<Slot>) {
        if self.precision.mode != Mode::Heights || !self.keeps_heights() {
            return;
        }
        let algebra = self.algebra;
        self.rewrite(
            demand,
            |factor| above(factor).is_some(),
            |factor| {
                let (tree, (_, index)) =
                    above(factor).zip(factor.height()).ok_or(Cause::Internal)?;
                Ok(algebra.choice_of(tree, index.family(), Label::Below, index.weight()).alone())
            },
        );
    }
}

/// The most calls of the chosen functions on one way through the body, with each loop run once.
fn most_calls(body: &Body, chosen: impl Fn(InstanceId) -> bool) -> usize {
    let is_chosen =
        |step: &&Step| matches!(step.action, Action::Call { callee, .. } if chosen(callee));
    let mut most = ArenaMap::<BlockId, usize>::new();
    for &id in &body.postorder {
        let block = &body.blocks[id];
        let later = block.successors().into_iter().filter_map(|next| most.get(next).copied()).max();
        most.insert(id, block.steps.iter().filter(is_chosen).count() + later.unwrap_or(0));
    }
    most[body.entry()]
}
