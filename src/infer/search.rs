//! The search over degrees.
//!
//! Each recursion finds its own lowest degree, and a caller shares that typing whatever degree it
//! works at. A function with no bound fails its callers at once, with no constraints made.

use std::sync::Arc;

use super::calls::MOST_BLOCKS;
use super::knowledge::Knowledge;
use super::precision::{Level, Mode, Precision};
use super::summary::{Draft, Summary};
use super::trace::Recorder;
use super::{Analysis, Cause, Failure, Settings, Worker};
use crate::cost::Construct;
use crate::lp;
use crate::potential::{Factor, Monomial};
use crate::primitive::Work;
use crate::specialize::{Action, Component, InstanceId, Payment};

/// A function with no recursion of its own raises demands for its caller only up to this size.
const MOST_RAISING_BLOCKS: usize = 16;

/// What a call wants of its callee.
pub struct Request {
    pub instance: InstanceId,
    pub charged: bool,
    pub results: Vec<Monomial>,
    /// The highest level that the caller can use.
    pub room: Level,
    /// The degree of the recursion that the call is in, if it is in one.
    pub recursion: Option<u32>,
    /// Whether the result may be what that recursion goes on with.
    pub drives: bool,
    pub mode: Mode,
}

/// One typing to derive.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Query {
    pub instance: InstanceId,
    pub charged: bool,
    /// The monomials on the result and on the exception that may be given potential. In order.
    pub results: Vec<Monomial>,
    pub precision: Precision,
    /// Keeps the inputs that do not lower the function's own demand, since a caller may want them.
    pub keep_idle: bool,
}

pub type Attempt = Result<Arc<Summary>, Setback>;

#[derive(Clone)]
pub enum Setback {
    /// `capped` tells whether a higher degree could help.
    Infeasible {
        capped: bool,
        culprit: Option<Failure>,
    },
    Budget,
}

impl Analysis<'_> {
    /// Whether it is a small function, such as `List.tl`, that may be what makes its caller's progress.
    pub(super) fn may_raise_for_caller(&self, component: usize) -> bool {
        !self.program.components[component].repeats
            && self.takes_apart[component]
            && self.sizes[component] <= MOST_RAISING_BLOCKS
    }
}

impl Worker<'_> {
    /// The constraints on the potential that pays for a call from outside.
    pub(super) fn upper_typing(&self, instance: InstanceId) -> Result<Arc<Summary>, Failure> {
        let level = self.verdict(instance)?;
        self.attempt(&self.plain_query(instance, level))
            .map_err(|_| self.failure(instance, Cause::Budget))
    }

    /// The upper typing of the lowest degree that gives potential to all the results, or else the best
    /// there is. A charged one is only asked of a function that has a bound.
    pub(super) fn best(&self, request: &Request) -> Option<(Query, Arc<Summary>)> {
        let mut best = None;
        for query in self.queries(request) {
            match self.attempt(&query) {
                Ok(summary) if summary.complete || !summary.capped => {
                    return Some((query, summary));
                }
                Ok(summary) => best = Some((query, summary)),
                Err(Setback::Infeasible { .. }) => break,
                Err(Setback::Budget) => {
                    let loss = self.failure(request.instance, Cause::Budget);
                    return best.map(|(query, summary)| (query, Arc::new(summary.blaming(loss))));
                }
            }
        }
        best
    }

    /// The typings to try for a request, in order.
    fn queries(&self, request: &Request) -> impl Iterator<Item = Query> {
        let &Request { instance, charged, ref results, room, recursion, drives, .. } = request;
        let component = self.analysis.program.instances[instance].component;
        let least = Level { degree: room.degree.min(1), base: 1 };
        let needed = if charged { self.verdict(instance).unwrap_or(least) } else { least };
        let asked =
            results.iter().map(|result| Level { degree: result.weight(), base: result.base() });
        let lowest = asked.fold(needed, Level::max);
        let highest = self.highest(component, room).max(lowest);
        let plain =
            self.plain_query(instance, if results.is_empty() { lowest } else { highest }).precision;
        let feeds = drives && !results.is_empty() && self.may_feed(component);
        let within =
            |level: Level| Precision { level, recursion: Some(level.degree), feeds, ..plain };
        let rising = || lowest.up_to(highest).into_iter().map(within).collect();
        let raises = drives && self.analysis.may_raise_for_caller(component);
        let (precisions, keep_idle): (Vec<_>, _) =
            if self.analysis.program.components[component].repeats {
                let is_linear = charged && lowest == Level { degree: 1, base: 1 } && room.base == 1;
                if is_linear && recursion == Some(2) && self.walks_two_lists(instance) {
                    (vec![within(Level { degree: 2, base: 1 })], true)
                } else {
                    (rising(), false)
                }
            } else if recursion.is_none()
                || !self.analysis.takes_apart[component]
                || !raises && results.is_empty()
            {
                (vec![plain], false)
            } else if raises {
                (vec![Precision { level: highest, recursion, raises, ..plain }], true)
            } else {
                (rising(), false)
            };
        precisions.into_iter().map(move |precision| Query {
            instance,
            charged,
            results: results.clone(),
            precision,
            keep_idle,
        })
    }

    /// Whether a small recursion returns remainders of data other than those that it goes on with.
    fn may_feed(&self, component: usize) -> bool {
        let Component { repeats, members, .. } = &self.analysis.program.components[component];
        *repeats
            && self.analysis.sizes[component] <= MOST_BLOCKS
            && members.iter().any(|&member| self.knowledge(member).has_feeders())
    }

    /// A large function is not searched for exponential potential.
    fn highest(&self, component: usize, room: Level) -> Level {
        if self.analysis.sizes[component] > MOST_BLOCKS { Level { base: 1, ..room } } else { room }
    }

    pub(super) fn recorded_draft(
        &self,
        instance: InstanceId,
        mode: Mode,
    ) -> Result<(Draft, Recorder), Failure> {
        let program = self.analysis.program;
        let members = &program.components[program.instances[instance].component].members;
        members.iter().try_for_each(|&member| self.obstacles(member).map(drop))?;
        let mut query = self.plain_query(
            instance,
            self.verdict(instance)
                .unwrap_or(Level { degree: self.analysis.settings.degree, base: 1 }),
        );
        if mode == Mode::Heights
            && let Some((by_heights, _)) = self.with_heights(&query, true)
        {
            query = by_heights;
        }
        for coarse in [false, true] {
            query.precision.coarse = coarse;
            let mut recorder = Some(Recorder::default());
            if let (Ok(draft), Some(recorder)) = (self.draft(&query, &mut recorder), recorder) {
                return Ok((draft, recorder));
            }
        }
        Err(self.failure(instance, Cause::Budget))
    }

    pub(super) fn knowledge(&self, instance: InstanceId) -> Arc<Knowledge> {
        self.analysis.knowledge.get(&instance, || Arc::new(Knowledge::of(self, instance)))
    }

    /// Whether a linear function is paid for by two lists together, as `merge` is. A quadratic caller
    /// may do better to pay with their product, which is 1 where their sum is 2.
    fn walks_two_lists(&self, instance: InstanceId) -> bool {
        let Ok(typing) = self.upper_typing(instance) else { return false };
        let lists = typing.used.iter().filter(|monomial| match monomial.factors() {
            [Factor::Nodes(_, index)] => {
                index.depth() == 1 && self.algebra.branches(index.family()) == 1
            }
            _ => false,
        });
        lists.count() == 2
    }

    /// The level at which the instance has a bound.
    pub(super) fn verdict(&self, instance: InstanceId) -> Result<Level, Failure> {
        let (program, settings) = (self.analysis.program, self.analysis.settings);
        let number = program.instances[instance].component;
        self.analysis.verdicts.get(&number, || {
            let component = &program.components[number];
            let mut bases = component.members.iter().map(|&member| self.obstacles(member));
            let base = bases.try_fold(1, |base, other| Ok(base.max(other?)))?;
            let first = component.members[0];
            let lowest = Level { degree: settings.degree.min(1), base };
            let highest = self
                .highest(number, Level { degree: settings.degree, base: settings.base })
                .max(lowest);
            let levels =
                if component.repeats { lowest.up_to(highest) } else { vec![lowest, highest] };
            let mut failure = None;
            for level in levels {
                // The reason given is the one at the base that the callees need.
                let is_first_base = level.base == base;
                match self.attempt(&self.plain_query(first, level)) {
                    Ok(_) if component.repeats => return Ok(level),
                    Ok(summary) => return Ok(Level { degree: summary.peak, ..level }),
                    Err(Setback::Infeasible { capped, culprit }) => {
                        if is_first_base {
                            failure = Some(culprit.unwrap_or_else(|| self.unpaid(first, capped)));
                        }
                        if !capped {
                            break;
                        }
                    }
                    Err(Setback::Budget) if is_first_base => {
                        return Err(self.failure(first, Cause::Budget));
                    }
                    Err(Setback::Budget) => break,
                }
            }
            Err(failure.expect("the first level has the first base"))
        })
    }

    /// Finds what rules out a bound before any constraint is made, or else the base that the callees need.
    fn obstacles(&self, id: InstanceId) -> Result<u32, Failure> {
        let instances = &self.analysis.program.instances;
        let instance = &instances[id];
        let here = |cause, span| Failure { span, ..self.failure(id, cause) };
        let is_free = |allocated| {
            self.analysis.settings.metric.cost(&Construct::Element { allocated }).is_zero()
        };
        for step in instance.body.steps() {
            match &step.action {
                Action::Obstacle(obstacle) => {
                    return Err(here(Cause::Obstacle(obstacle.clone()), step.span));
                }
                Action::Primitive { primitive, .. } => {
                    if matches!(primitive.work, Work::Unmeasured { allocated } if !is_free(allocated))
                    {
                        return Err(here(Cause::Unmeasured(primitive.name), step.span));
                    }
                }
                _ => {}
            }
        }
        let mut base = 1;
        for (callee, payment, span) in instance.body.callees() {
            if payment != Payment::Earlier && instances[callee].component != instance.component {
                let through = |failure: Failure| failure.through(span, instances[callee].function);
                base = base.max(self.verdict(callee).map_err(through)?.base);
            }
        }
        Ok(base)
    }

    /// The charged typing that leaves the result no potential.
    pub(super) fn plain_query(&self, instance: InstanceId, level: Level) -> Query {
        let program = self.analysis.program;
        let repeats = program.components[program.instances[instance].component].repeats;
        let precision = Precision {
            level: if repeats {
                level
            } else {
                Level { degree: self.analysis.settings.degree, ..level }
            },
            recursion: repeats.then_some(level.degree),
            raises: repeats,
            feeds: false,
            coarse: false,
            mode: Mode::Upper,
            by_height: false,
        };
        Query { instance, charged: true, results: Vec::new(), precision, keep_idle: false }
    }

    pub(super) fn attempt(&self, query: &Query) -> Attempt {
        self.analysis.attempts.get(query, || match self.derive(query) {
            Err(Setback::Budget) => {
                let precision = Precision { coarse: true, ..query.precision };
                // That the coarse typing has no solution says little of the fine one.
                self.derive(&Query { precision, ..query.clone() }).map_err(|_| Setback::Budget)
            }
            attempt => attempt,
        })
    }

    fn derive(&self, query: &Query) -> Attempt {
        let settings = self.analysis.settings;
        let draft = self.draft(query, &mut None).map_err(|_| Setback::Budget)?;
        let (mode, solver) = (query.precision.mode, &settings.metered());
        let summary = match mode.is_two_sided() {
            true => draft.summarise_two_sided(&query.results, mode.direction(), solver),
            false => draft.summarise(&query.results, query.keep_idle, solver),
        };
        match summary {
            Ok(mut summary) => {
                summary.work +=
                    settings.budget.saturating_sub(solver.left() / Settings::OPERATIONS);
                Ok(Arc::new(summary))
            }
            Err(lp::Failure::Limit) => Err(Setback::Budget),
            Err(lp::Failure::Infeasible) => {
                let last = !draft.capped
                    || query.precision.level.degree >= settings.degree
                    || query.precision.level.base > 1;
                let culprit = (mode.is_two_sided() || last && mode == Mode::Upper)
                    .then(|| draft.culprit(solver))
                    .flatten();
                Err(Setback::Infeasible { capped: draft.capped, culprit })
            }
        }
    }

    /// Blames the first recursive call, or else the outermost loop.
    fn unpaid(&self, id: InstanceId, capped: bool) -> Failure {
        let instances = &self.analysis.program.instances;
        let body = &instances[id].body;
        let is_recursive =
            |call: &(InstanceId, _, _)| instances[call.0].component == instances[id].component;
        let recursion = body.callees().find(is_recursive).map(|call| (call.2, false));
        let repetition =
            recursion.or(body.loop_heads.first().map(|&head| (body.blocks[head].span, true)));
        match repetition {
            Some((span, is_loop)) if capped => {
                Failure { span, ..self.failure(id, Cause::Repetition { is_loop }) }
            }
            Some((span, is_loop)) => {
                Failure { span, ..self.failure(id, Cause::NoProgress { is_loop }) }
            }
            None => self.failure(id, Cause::Degree),
        }
    }

    pub(super) fn failure(&self, id: InstanceId, cause: Cause) -> Failure {
        let instance = &self.analysis.program.instances[id];
        Failure { cause, span: instance.span, function: instance.function, calls: Vec::new() }
    }
}
