//! What is known of the integers at each point of a body, from one forward pass.
//!
//! Each integer is written over *base* variables, so that after `j = i + 1` the guard `j < n` and
//! the argument `n - j` are seen to be about the same quantity.

use std::collections::BTreeMap;
use std::iter::successors;

use itertools::Itertools;
use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::Arithmetic;
use super::drivers::drivers;
use super::flags::Flags;
use super::identity::Identities;
use super::measures::Measures;
use super::structure::Structure;
use super::{checks, slot};
use crate::cost::Direction;
use crate::ir::{BlockId, Exit, Relation};
use crate::potential::{Form, Slot};
use crate::primitive::Meaning;
use crate::specialize::{Action, Body, InstanceId, Specialized, Step};

/// Each block has its own facts, so their number is limited to keep a long body linear.
const MOST_FACTS: usize = 64;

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
    pub structure: Structure,
    pub identities: Identities,
    /// `None` outside a recursion, where any variable may drive that of a caller.
    drivers: Option<FxHashSet<Slot>>,
}

#[derive(Clone, Default)]
pub struct Facts {
    definitions: BTreeMap<Slot, Definition>,
    /// The least value of each form with no constant.
    least: BTreeMap<Form, i64>,
    nonzero: Vec<Form>,
    /// The directions that the guard just before this block says something of.
    pub learned: Vec<Form>,
}

#[derive(Clone, PartialEq)]
enum Definition {
    Arithmetic(Arithmetic),
    /// A boolean: whether the form is in this relation to 0.
    Test(Relation, Form),
}

impl Knowledge {
    pub fn of(program: &Specialized, id: InstanceId, direction: Direction) -> Self {
        let body = &program.instances[id].body;
        let mut knowledge = Self::default();
        let (mut assigned, mut reassigned) = (FxHashSet::default(), FxHashSet::default());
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
        knowledge.drivers = repeats.then(|| drivers(program, id, &reassigned));
        if direction == Direction::Upper {
            knowledge.flags = Flags::of(body, &reassigned);
        }
        if has_arithmetic || !knowledge.flags.is_empty() {
            knowledge.follow(program, id, &reassigned, direction != Direction::Upper);
        }
        knowledge
    }

    /// What is known on the way from one block to the next.
    pub fn along(&self, from: BlockId, to: BlockId) -> Option<&Facts> {
        self.edges.get(&(from, to)).or(self.facts.get(to))
    }

    pub fn is_driver(&self, slot: Slot) -> bool {
        self.drivers.as_ref().is_some_and(|drivers| drivers.contains(&slot))
    }

    pub fn may_drive(&self, slot: Slot) -> bool {
        self.drivers.as_ref().is_none_or(|drivers| drivers.contains(&slot))
    }

    fn follow(
        &mut self,
        program: &Specialized,
        id: InstanceId,
        reassigned: &FxHashSet<Slot>,
        is_two_sided: bool,
    ) {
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
                    if is_two_sided { checks::counters(body, &inside) } else { Vec::new() };
                let gone = |&(counter, sign): &(Slot, i64)| {
                    Form::of(counter)
                        .plus(-1, facts.value(counter))?
                        .times(sign)
                        .map(|it| (counter, it))
                };
                let distances: Vec<_> = counters.iter().filter_map(gone).collect();
                let changed = assigned_in(body, inside);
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
                if is_two_sided && checks::passes(&step.action, &facts, classes) {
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
                if reassigned.contains(&target) {
                    facts.forget(|slot| slot == target);
                }
                if let Some(definition) = definition.filter(|d| !d.mentions(&|slot| slot == target))
                {
                    facts.definitions.insert(target, definition);
                }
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
            facts.definitions.retain(|slot, it| lasting.contains(slot) || it.is_of_base_variable());
            while facts.definitions.len() > MOST_FACTS {
                facts.definitions.pop_first();
            }
            if let Exit::Match { scrutinee, arms, .. } = &block.exit {
                for arm in arms {
                    let built = self.structure.built_from(slot(*scrutinee), arm.constructor);
                    for (fields, &(at, variable)) in
                        built.into_iter().cartesian_product(&arm.bindings)
                    {
                        let value = Arithmetic::Linear(facts.value(fields[at as usize]));
                        facts.definitions.insert(slot(variable), Definition::Arithmetic(value));
                    }
                }
            }
            let successors = block.exit.successors();
            for (position, &next) in successors.iter().enumerate() {
                let is_ambiguous = test.is_some() && successors[0] == successors[1];
                let mut facts = facts.given(test.as_ref().filter(|_| !is_ambiguous), position == 0);
                if ways_in[&next] > 1 && successors.len() > 1 {
                    self.edges.insert((block_id, next), facts.clone());
                    facts.learned.clear();
                }
                send(&mut arriving, next, facts);
            }
        }
    }
}

impl Facts {
    /// The slot's integer or length, over base variables.
    pub fn value(&self, slot: Slot) -> Form {
        match self.arithmetic(slot) {
            Some(Arithmetic::Linear(form)) => *form,
            _ => Form::of(slot),
        }
    }

    pub fn arithmetic(&self, slot: Slot) -> Option<&Arithmetic> {
        match self.definitions.get(&slot)? {
            Definition::Arithmetic(rule) => Some(rule),
            Definition::Test(..) => None,
        }
    }

    /// A lower bound, from one fact or the sum of two.
    pub fn least(&self, form: Form) -> Option<i64> {
        let direction = form.direction();
        if direction.terms().is_empty() {
            return Some(form.constant());
        }
        let sums = self.least.iter().filter_map(|(&known, least)| {
            let overlaps = known
                .terms()
                .iter()
                .any(|&(at, c)| c.signum() == direction.coefficient(at).signum());
            Some(least + self.least.get(&overlaps.then(|| direction.plus(-1, known))??)?)
        });
        Some(self.least.get(&direction).copied().into_iter().chain(sums).max()? + form.constant())
    }

    pub fn is_natural(&self, form: Form) -> bool {
        self.least(form).is_some_and(|least| least >= 0)
    }

    /// A lower bound that holds if the second form is not negative: from `k <> 0`, that `k >= 1` if
    /// `k >= 0`.
    pub fn least_assuming(&self, form: Form) -> Option<(i64, Form)> {
        let direction = form.direction();
        let lowest = self.excluded(direction).min()?;
        let least = self.first_allowed(direction, lowest);
        Some((least + form.constant(), direction.offset(-lowest)?))
    }

    /// Each direction that has a lower bound, or has one under an assumption.
    pub fn directions(&self) -> impl Iterator<Item = Form> {
        let nonzero = self.nonzero.iter().flat_map(|form| [*form, form.negated()]);
        self.least.keys().copied().chain(nonzero.map(Form::direction))
    }

    fn excluded(&self, direction: Form) -> impl Iterator<Item = i64> {
        let both_ways = self.nonzero.iter().flat_map(|form| [*form, form.negated()]);
        both_ways.filter(move |form| form.terms() == direction.terms()).map(|form| -form.constant())
    }

    fn first_allowed(&self, direction: Form, mut value: i64) -> i64 {
        while self.excluded(direction).any(|excluded| excluded == value) {
            value += 1;
        }
        value
    }

    fn definition(&self, action: &Action) -> Option<Definition> {
        let linear = |form| Some(Definition::Arithmetic(Arithmetic::Linear(form)));
        match action {
            Action::Sized { size, .. } => linear(Form::number(*size)?),
            Action::Copy { source, .. } => match self.definitions.get(&slot(*source)) {
                Some(test @ Definition::Test(..)) => Some(test.clone()),
                _ => linear(self.value(slot(*source))),
            },
            Action::Compare { relation, left, right, .. } => {
                let difference = self.value(slot(*left)).plus(-1, self.value(slot(*right)))?;
                Some(Definition::Test(*relation, difference))
            }
            Action::Primitive { primitive, arguments, .. } if primitive.meaning == Meaning::Not => {
                match self.definitions.get(&slot(arguments[0]))? {
                    Definition::Test(relation, form) => {
                        Some(Definition::Test(opposite(*relation), *form))
                    }
                    Definition::Arithmetic(_) => None,
                }
            }
            Action::Primitive { primitive, arguments, .. } => {
                let operands: Vec<_> = arguments.iter().map(|&a| self.value(slot(a))).collect();
                Arithmetic::of(primitive.meaning, &operands, self).map(Definition::Arithmetic)
            }
            _ => None,
        }
    }

    /// What a condition says of the integers.
    fn test(&self, condition: Slot, flags: &Flags) -> Option<Definition> {
        match (self.definitions.get(&condition), self.value(condition)) {
            (Some(test @ Definition::Test(..)), _) => Some(test.clone()),
            (_, flag) => flags.has(flag).then_some(Definition::Test(Relation::Greater, flag)),
        }
    }

    /// The facts on one side of an `if`.
    fn given(&self, test: Option<&Definition>, holds: bool) -> Self {
        /// A long chain of tests against literals teaches nothing more after this many.
        const MOST_EXCLUSIONS: usize = 8;
        let mut facts = self.clone();
        let Some(&Definition::Test(relation, form)) = test else {
            return facts;
        };
        let at_least = match if holds { relation } else { opposite(relation) } {
            Relation::GreaterOrEqual => vec![Some(form)],
            Relation::Greater => vec![form.offset(-1)],
            Relation::LessOrEqual => vec![Some(form.negated())],
            Relation::Less => vec![form.negated().offset(-1)],
            Relation::Equal | Relation::Same => vec![Some(form), Some(form.negated())],
            Relation::NotEqual | Relation::NotSame if facts.nonzero.len() < MOST_EXCLUSIONS => {
                facts.nonzero.push(form);
                facts.learned = vec![form.direction(), form.negated().direction()];
                let known = |direction: &Form| direction.offset(-self.least(*direction)?);
                facts.learned.iter().map(known).collect()
            }
            Relation::NotEqual | Relation::NotSame | Relation::Order => Vec::new(),
        };
        let with_consequences = |form| successors(form, |&form| self.consequence(form));
        for form in at_least.into_iter().flat_map(with_consequences) {
            facts.assume(form);
            facts.learned.push(form.direction());
        }
        facts
    }

    /// What a form that is not negative says of the operands of a quotient or a square in it.
    fn consequence(&self, natural: Form) -> Option<Form> {
        let mut slots = natural.terms().iter().rev().map(|term| term.0);
        slots.find_map(|at| self.arithmetic(at)?.consequence(at, natural, self))
    }

    fn assume(&mut self, natural: Form) {
        if natural.as_number().is_none() && self.least.len() < MOST_FACTS {
            let direction = natural.direction();
            let known = self.least.get(&direction).copied().unwrap_or(i64::MIN);
            self.least
                .insert(direction, self.first_allowed(direction, known.max(-natural.constant())));
        }
    }

    fn forget(&mut self, changed: impl Fn(Slot) -> bool) {
        self.definitions
            .retain(|&slot, definition| !changed(slot) && !definition.mentions(&changed));
        self.least.retain(|form, _| !form.slots().any(&changed));
        self.nonzero.retain(|form| !form.slots().any(&changed));
    }

    fn meet(&mut self, other: &Self) {
        self.definitions.retain(|slot, definition| other.definitions.get(slot) == Some(definition));
        self.least.retain(|form, least| {
            other.least.get(form).inspect(|theirs| *least = (*least).min(**theirs)).is_some()
        });
        self.nonzero.retain(|form| other.nonzero.contains(form));
    }
}

impl Definition {
    /// Whether later definitions are written over its variable, so that it has to stay with them.
    fn is_of_base_variable(&self) -> bool {
        match self {
            Self::Arithmetic(Arithmetic::Product([a, b])) => a == b,
            Self::Arithmetic(rule) => rule.is_quotient(),
            Self::Test(..) => false,
        }
    }

    fn mentions(&self, chosen: &impl Fn(Slot) -> bool) -> bool {
        match self {
            Self::Arithmetic(rule) => rule.forms().iter().any(|form| form.slots().any(chosen)),
            Self::Test(_, form) => form.slots().any(chosen),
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

fn opposite(relation: Relation) -> Relation {
    match relation {
        Relation::Equal => Relation::NotEqual,
        Relation::NotEqual => Relation::Equal,
        Relation::Less => Relation::GreaterOrEqual,
        Relation::LessOrEqual => Relation::Greater,
        Relation::Greater => Relation::LessOrEqual,
        Relation::GreaterOrEqual => Relation::Less,
        Relation::Same => Relation::NotSame,
        Relation::NotSame => Relation::Same,
        Relation::Order => Relation::Order,
    }
}
