//! The typing rules of AARA, as linear constraints.
//!
//! Each body is read backwards. From the potential that is wanted on its result, the rules derive
//! the potential that the live variables must have at each point, and at the entry that is the
//! demand on the arguments. Only monomials that something asks for ever exist.
//!
//! The constraints of a function, projected onto its arguments and result, are its [`Summary`]. A
//! call copies the summary and never looks at the body.

mod annotation;
mod arithmetic;
mod calls;
mod candidates;
mod checks;
mod coarsen;
mod component;
mod drivers;
mod facts;
mod failure;
mod flags;
mod heights;
mod identity;
mod knowledge;
mod layout;
mod matching;
mod measures;
mod modes;
mod positions;
mod precision;
mod raising;
mod recursion;
mod rules;
mod search;
mod sizes;
mod solved;
mod structure;
mod summary;
mod tidy;
mod trace;
mod two_sided;
mod walk;

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock};

pub use failure::{Cause, Failure};
pub use precision::Mode;
use rustc_hash::FxHashMap;
pub use summary::{Summary, relate};
pub use trace::{Origin, Site, Trace};

use crate::cost::{Direction, Metric};
use crate::ir::VarId;
use crate::lp::{Metered, Solver};
use crate::potential::{Algebra, Slot};
use crate::specialize::{Action, Assumption, InstanceId, Payment, Specialized};

#[derive(Clone, Debug)]
pub struct Settings {
    pub metric: Metric,
    pub direction: Direction,
    /// The highest degree tried.
    pub degree: u32,
    /// The highest base of an exponential bound. With 1, none is tried.
    pub base: u32,
    pub solver: Solver,
    /// The most work, in monomials handled and constraints made, for one typing of one function.
    /// Solving the constraints may take as long again.
    pub budget: u64,
}

/// The results so far, shared by all threads. Each is a function of its key alone, so the order in
/// which they are computed does not show.
pub struct Analysis<'a> {
    program: &'a Specialized,
    settings: &'a Settings,
    /// Whether anything has a negative cost.
    refunds: bool,
    /// For each component, whether a summary can depend on the degree that its caller works at.
    takes_apart: Vec<bool>,
    /// For each component, the number of its blocks.
    sizes: Vec<usize>,
    /// For each component, where heights are worth trying.
    paths: Vec<heights::Paths>,
    assumptions: Vec<BTreeSet<Assumption>>,
    raisers: Shared<usize, Arc<BTreeSet<InstanceId>>>,
    verdicts: Shared<usize, Result<precision::Level, Failure>>,
    attempts: Shared<search::Query, search::Attempt>,
    knowledge: Shared<InstanceId, Arc<knowledge::Knowledge>>,
}

/// One thread's view of an [`Analysis`].
pub struct Worker<'a> {
    analysis: &'a Analysis<'a>,
    pub algebra: Algebra<'a>,
}

impl Settings {
    pub const DEFAULT_DEGREE: u32 = 4;
    pub const DEFAULT_BASE: u32 = 4;
    pub const DEFAULT_BUDGET: u64 = 200_000;
    /// How many of the solver's operations take about as long as one unit of the budget.
    const OPERATIONS: u64 = 25;

    /// The solver, with the budget for one typing or one bound.
    pub fn metered(&self) -> Metered {
        self.solver.within(self.budget.saturating_mul(Self::OPERATIONS))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            metric: Metric::Steps,
            direction: Direction::Upper,
            degree: Self::DEFAULT_DEGREE,
            base: Self::DEFAULT_BASE,
            solver: Solver::default(),
            budget: Self::DEFAULT_BUDGET,
        }
    }
}

impl<'a> Analysis<'a> {
    pub fn new(program: &'a Specialized, settings: &'a Settings) -> Self {
        let mut analysis = Self {
            program,
            settings,
            refunds: false,
            takes_apart: Vec::new(),
            sizes: Vec::new(),
            paths: Vec::new(),
            assumptions: Vec::new(),
            raisers: Shared::default(),
            verdicts: Shared::default(),
            attempts: Shared::default(),
            knowledge: Shared::default(),
        };
        (0..program.components.len()).for_each(|component| analysis.survey(component));
        analysis
    }

    pub fn worker(&'a self) -> Worker<'a> {
        Worker { analysis: self, algebra: Algebra::new(&self.program.data) }
    }

    /// What any bound of the instance rests on.
    pub fn assumptions(&self, instance: InstanceId) -> &BTreeSet<Assumption> {
        &self.assumptions[self.program.instances[instance].component]
    }

    /// The position of the first of these instances that needs nothing that another thread is at work on.
    pub fn first_ready(&self, instances: impl Iterator<Item = InstanceId>) -> Option<usize> {
        let mut known = FxHashMap::default();
        instances
            .map(|instance| self.program.instances[instance].component)
            .position(|number| !self.is_held_up(number, &mut known))
    }

    fn is_held_up(&self, number: usize, known: &mut FxHashMap<usize, bool>) -> bool {
        if let Some(answer) =
            known.get(&number).copied().or_else(|| self.verdicts.is_pending(&number))
        {
            return answer;
        }
        let program = self.program;
        let calls = program.components[number]
            .members
            .iter()
            .flat_map(|&member| program.instances[member].body.callees());
        let mut callees = calls
            .map(|call| program.instances[call.0].component)
            .filter(|&callee| callee != number);
        let answer = stacker::maybe_grow(64 << 10, 4 << 20, || {
            callees.any(|callee| self.is_held_up(callee, known))
        });
        known.insert(number, answer);
        answer
    }

    /// Notes what a component does, once its callees have been surveyed.
    fn survey(&mut self, number: usize) {
        let program = self.program;
        let component = &program.components[number];
        let (mut takes_apart, mut assumptions) = (component.repeats, BTreeSet::new());
        let mut calls_path = false;
        for body in component.members.iter().map(|&member| &program.instances[member].body) {
            takes_apart |= body.blocks.values().any(|block| matching::has_choice(program, block));
            for step in body.steps() {
                match &step.action {
                    Action::Charge(construct) => {
                        self.refunds |= self.settings.metric.cost(construct).is_negative();
                    }
                    Action::Assume(assumption) => drop(assumptions.insert(assumption.clone())),
                    Action::Call { callee, payment, .. } => {
                        let callee = program.instances[*callee].component;
                        let Some(theirs) = self.assumptions.get(callee) else { continue };
                        let matters = |assumption: &&Assumption| {
                            *payment != Payment::Earlier
                                || matches!(assumption, Assumption::FunctorArgument(_))
                        };
                        assumptions.extend(theirs.iter().filter(matters).cloned());
                        takes_apart |= self.takes_apart[callee];
                        calls_path |= self.paths[callee] != heights::Paths::None;
                    }
                    _ => {}
                }
            }
        }
        let blocks = |&member: &InstanceId| program.instances[member].body.postorder.len();
        self.sizes.push(component.members.iter().map(blocks).sum());
        self.takes_apart.push(takes_apart);
        self.paths.push(self.paths_in(number, calls_path));
        self.assumptions.push(assumptions);
    }
}

fn slot(variable: VarId) -> Slot {
    Slot(variable.into_raw().into())
}

/// A table in which each value is computed once, by the first thread that asks.
struct Shared<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Shared<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq + Clone, V: Clone> Shared<K, V> {
    /// Whether the value is still being computed. `None` if no thread has asked for it.
    fn is_pending(&self, key: &K) -> Option<bool> {
        self.0
            .lock()
            .expect("nothing panics under the lock")
            .get(key)
            .map(|cell| cell.get().is_none())
    }

    fn get(&self, key: &K, compute: impl FnOnce() -> V) -> V {
        let mut table = self.0.lock().expect("nothing panics under the lock");
        let cell = match table.get(key) {
            Some(cell) => Arc::clone(cell),
            None => Arc::clone(table.entry(key.clone()).or_default()),
        };
        drop(table);
        cell.get_or_init(|| stacker::maybe_grow(1 << 20, 16 << 20, compute)).clone()
    }
}
