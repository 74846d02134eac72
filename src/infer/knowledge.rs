//! What the rules know of a body before they read it, most of it from one forward pass.

use itertools::Itertools;
use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::Arithmetic;
use super::drivers::Drivers;
use super::facts::{Definition, Facts};
use super::flags::Flags;
use super::identity::Identities;
use super::measures::Measures;
use super::positions::Advance;
use super::precision::Precision;
use super::structure::Structure;
use super::{Worker, checks, slot};
use crate::cost::Direction;
use crate::ir::{BlockId, Exit};
use crate::potential::{Form, Slot};
use crate::primitive::Meaning;
use crate::specialize::{Action, Body, InstanceId, Step};

#[derive(Default)]
pub struct Knowledge {
    /// At the start of each block. Empty for a body with no arithmetic.
    pub facts: ArenaMap<BlockId, Facts>,
    /// Along each edge into a block that has several ways in, and so knows less.
    pub edges: FxHashMap<(BlockId, BlockId), Facts>,
    /// For the target of each primitive, how its result relates to its arguments.
    pub arithmetic: FxHashMap<Slot, Arithmetic>,
    /// The targets of the primitives whose checks are known to pass. Empty for an upper bound.
    pub safe: FxHashSet<Slot>,
    pub measures: Measures,
    /// Empty unless the bound is an upper one.
    pub flags: Flags,
    /// How the result of every return relates to the integer parameters.
    pub advances: Vec<Advance>,
    pub structure: Structure,
    pub identities: Identities,
    /// `None` outside a recursion, where any variable may drive that of a caller.
    drivers: Option<Drivers>,
}

/// The setting of one forward pass.
struct Pass<'a> {
    worker: &'a Worker<'a>,
    id: InstanceId,
    reassigned: &'a FxHashSet<Slot>,
    /// Whether it also follows the counters of loops, and finds the checks that pass.
    is_thorough: bool,
    /// What is taken to hold of the results of the instance's calls of itself.
    assumed: &'a [Advance],
}

impl Knowledge {
    pub fn of(worker: &Worker, id: InstanceId) -> Self {
        let (program, direction) = (worker.analysis.program, worker.analysis.settings.direction);
        let body = &program.instances[id].body;
        let mut knowledge = Self::default();
        let parameters = program.instances[id].parameters.iter().copied();
        let (mut assigned, mut reassigned) =
            (parameters.map(slot).collect::<FxHashSet<_>>(), FxHashSet::default());
        let mut has_arithmetic = false;
        for step in body.steps() {
            has_arithmetic |=
                matches!(step.action, Action::Primitive { .. } | Action::Compare { .. });
            if let Some(target) = step.action.target().map(slot).filter(|&t| !assigned.insert(t)) {
                reassigned.insert(target);
            }
        }
        knowledge.structure = Structure::of(&program.data, body, &reassigned);
        knowledge.identities = Identities::of(body, &reassigned);
        let repeats = program.components[program.instances[id].component].repeats;
        knowledge.drivers = repeats.then(|| Drivers::of(worker.analysis, id, &reassigned));
        if direction == Direction::Upper {
            knowledge.flags = Flags::of(body, &reassigned);
        }
        let pass = Pass { worker, id, reassigned: &reassigned, is_thorough: true, assumed: &[] };
        let advances = Self::proven(&pass, Advance::candidates(&program.instances[id]));
        if has_arithmetic || !knowledge.flags.is_empty() {
            let is_thorough = direction != Direction::Upper;
            knowledge.follow(&Pass { is_thorough, assumed: &advances, ..pass });
        }
        Self { advances, ..knowledge }
    }

    /// The most advances that hold at every return if they hold of the recursive calls. They then
    /// hold, by induction on the depth of the calls.
    fn proven(pass: &Pass, mut assumed: Vec<Advance>) -> Vec<Advance> {
        while !assumed.is_empty() {
            let mut trial = Self { advances: assumed.clone(), ..Self::default() };
            trial.follow(&Pass { assumed: &assumed, ..*pass });
            if trial.advances.len() == assumed.len() {
                break;
            }
            assumed = trial.advances;
        }
        assumed
    }

    /// What is known on the way from one block to the next.
    pub fn along(&self, from: BlockId, to: BlockId) -> Option<&Facts> {
        self.edges.get(&(from, to)).or(self.facts.get(to))
    }

    pub fn is_driver(&self, slot: Slot) -> bool {
        self.drivers.as_ref().is_some_and(|drivers| drivers.own.contains(&slot))
    }

    pub fn may_drive(&self, slot: Slot, precision: Precision) -> bool {
        self.drivers.as_ref().is_none_or(|drivers| {
            drivers.own.contains(&slot) || precision.feeds && drivers.feeders.contains(&slot)
        })
    }

    pub fn has_feeders(&self) -> bool {
        self.drivers.as_ref().is_some_and(|drivers| !drivers.feeders.is_empty())
    }

    /// Finds the facts and the measures, and keeps the advances that hold at every return.
    fn follow(&mut self, pass: &Pass) {
        let &Pass { worker, id, reassigned, is_thorough, .. } = pass;
        let program = worker.analysis.program;
        let (body, classes) = (&program.instances[id].body, &program.instances[id].classes);
        let lasting = lasting(body);
        let mut arriving: ArenaMap<BlockId, Facts> = ArenaMap::new();
        let ways_in = body.blocks.values().flat_map(|block| block.exit.successors()).counts();
        let send =
            |arriving: &mut ArenaMap<BlockId, Facts>, to: BlockId, facts: Facts| match arriving
                .get_mut(to)
            {
                Some(earlier) => earlier.meet(&facts),
                None => drop(arriving.insert(to, facts)),
            };
        for &block_id in body.postorder.iter().rev() {
            let block = &body.blocks[block_id];
            let mut facts = arriving.remove(block_id).unwrap_or_default();
            if body.loop_heads.contains(&block_id) {
                let inside = body.loop_blocks(block_id);
                let counters =
                    if is_thorough { checks::counters(body, &inside) } else { Vec::new() };
                let gone = |&(counter, sign): &(Slot, i64)| {
                    Form::of(counter)
                        .plus(-1, facts.value(counter))?
                        .times(sign)
                        .map(|it| (counter, it))
                };
                let distances: Vec<_> = counters.iter().filter_map(gone).collect();
                let changed = assigned_in(body, inside.iter().copied());
                self.measures.enter_loop(inside);
                facts.forget(|slot| changed.contains(&slot));
                for (counter, distance) in distances {
                    if distance.slots().all(|slot| slot == counter || !changed.contains(&slot)) {
                        facts.assume(distance);
                    }
                }
            }
            self.facts.insert(block_id, facts.clone());
            facts.learned.clear();
            if let Some(handler) = block.handler {
                let (mut facts, changed) = (facts.clone(), assigned_in(body, [block_id]));
                facts.forget(|slot| changed.contains(&slot));
                send(&mut arriving, handler.block, facts);
            }
            for step in &block.steps {
                self.measures.observe(program, (id, block_id), &step.action, &facts, reassigned);
                let Some(target) = step.action.target().map(slot) else { continue };
                if is_thorough && checks::passes(&step.action, &facts, classes) {
                    self.safe.insert(target);
                }
                let is_computed_flag = self.flags.computed_by(&step.action).is_some();
                let definition = facts
                    .definition(&step.action)
                    .filter(|it| !is_computed_flag || matches!(it, Definition::Test(..)));
                if let (Action::Primitive { .. }, Some(Definition::Arithmetic(rule))) =
                    (&step.action, &definition)
                {
                    self.arithmetic.insert(target, rule.clone());
                }
                let margins = pass.margins(&step.action, &facts);
                if reassigned.contains(&target) {
                    facts.forget(|slot| slot == target);
                }
                definition.into_iter().for_each(|definition| facts.define(target, definition));
                margins.into_iter().for_each(|margin| facts.assume(margin));
                if let Action::Primitive { primitive, .. } = step.action
                    && matches!(primitive.meaning, Meaning::Length | Meaning::Sized(_))
                {
                    facts.assume(facts.value(target));
                }
            }
            let test = match block.exit {
                Exit::If { condition, .. } => facts.test(slot(condition), &self.flags),
                _ => None,
            };
            if let Exit::Return(result) = block.exit {
                let parameters = &program.instances[id].parameters;
                self.advances.retain(|advance| {
                    let start = advance.start(parameters);
                    let margin = advance.margin(Form::of(start), facts.value(slot(result)));
                    !reassigned.contains(&start) && margin.is_some_and(|it| facts.is_natural(it))
                });
            }
            facts.leave_block(|slot| lasting.contains(&slot));
            if let Exit::Match { scrutinee, arms, .. } = &block.exit {
                for arm in arms {
                    let built = self.structure.built_from(slot(*scrutinee), arm.constructor);
                    for (fields, &(at, variable)) in
                        built.into_iter().cartesian_product(&arm.bindings)
                    {
                        let value = Arithmetic::Linear(facts.value(fields[at as usize]));
                        facts.define(slot(variable), Definition::Arithmetic(value));
                    }
                }
            }
            let successors = block.exit.successors();
            for (position, &next) in successors.iter().enumerate() {
                let is_ambiguous = test.is_some() && successors[0] == successors[1];
                let mut facts = facts.given(test.as_ref().filter(|_| !is_ambiguous), position == 0);
                self.measures.observe_guard(next, &facts);
                if ways_in[&next] > 1 && successors.len() > 1 {
                    self.edges.insert((block_id, next), facts.clone());
                    facts.learned.clear();
                }
                send(&mut arriving, next, facts);
            }
        }
        self.measures.finish();
    }
}

impl Pass<'_> {
    /// The forms that are not negative after a call, by what is known of the callee's result.
    fn margins(&self, action: &Action, facts: &Facts) -> Vec<Form> {
        let Action::Call { target, callee, ref arguments, .. } = *action else { return Vec::new() };
        let instances = &self.worker.analysis.program.instances;
        let margins = |advances: &[Advance]| {
            let starts = advances.iter().map(|it| (it, facts.value(it.start(arguments))));
            let starts = starts.filter(|(_, start)| start.coefficient(slot(target)) == 0);
            starts.filter_map(|(it, start)| it.margin(start, Form::of(slot(target)))).collect()
        };
        if callee == self.id {
            margins(self.assumed)
        } else if instances[callee].component == instances[self.id].component {
            Vec::new()
        } else {
            margins(&self.worker.advances(callee))
        }
    }
}

/// The variables whose definitions can matter outside the block that they are in.
fn lasting(body: &Body) -> FxHashSet<Slot> {
    let mut lasting = FxHashSet::default();
    for block in body.blocks.values() {
        let mut local = FxHashSet::default();
        for Step { action, .. } in &block.steps {
            let is_stored = matches!(action, Action::Construct { .. });
            lasting.extend(
                action
                    .operands()
                    .into_iter()
                    .map(slot)
                    .filter(|at| is_stored || !local.contains(at)),
            );
            local.extend(action.target().map(slot));
        }
        if let Exit::Return(value) | Exit::If { condition: value, .. } = block.exit {
            lasting.extend(Some(slot(value)).filter(|at| !local.contains(at)));
        }
    }
    lasting
}

fn assigned_in(body: &Body, blocks: impl IntoIterator<Item = BlockId>) -> FxHashSet<Slot> {
    let steps = blocks.into_iter().flat_map(|block| &body.blocks[block].steps);
    steps.filter_map(|step| step.action.target()).map(slot).collect()
}
