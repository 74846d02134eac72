//! The typing to use in each [`Mode`].
//!
//! Only upper typings are searched for. The others are derived at the precision that the search
//! settles on, since neither a height nor a lower bound needs a higher degree than that.

use std::sync::Arc;

use super::heights::Paths;
use super::precision::{Level, Mode, Precision};
use super::search::{Query, Request, Setback};
use super::{Cause, Failure, Summary, Worker};
use crate::cost::Direction;
use crate::potential::Monomial;
use crate::specialize::InstanceId;

/// The degree of a lower bound, when there is no upper bound to go by.
const UNGUIDED_DEGREE: u32 = 2;

impl Worker<'_> {
    /// The constraints on the potential of a call from outside.
    pub fn typing(&self, instance: InstanceId, mode: Mode) -> Result<Arc<Summary>, Failure> {
        let level = match self.verdict(instance) {
            Ok(level) => level,
            Err(failure) if mode == Mode::Lower && !is_fatal(&failure) => self.unguided(),
            Err(failure) => return Err(failure),
        };
        let query = self.plain_query(instance, level);
        match mode {
            Mode::Upper => self.upper_typing(instance),
            Mode::Heights => self
                .with_heights(&query, true)
                .map_or_else(|| self.upper_typing(instance), |it| Ok(it.1)),
            Mode::Lower | Mode::Exact => self.two_sided(query, mode),
        }
    }

    /// The cost-free typings whose inputs are at least this monomial on the result.
    pub fn result_size(&self, instance: InstanceId, size: &Monomial) -> Option<Summary> {
        let settings = self.analysis.settings;
        let request = Request {
            instance,
            charged: false,
            results: vec![size.clone()],
            room: Level { degree: settings.degree, base: 1 },
            recursion: None,
            drives: false,
            mode: Mode::Upper,
        };
        let polynomial = self.summary(&request);
        if polynomial.complete {
            return polynomial.giving_one();
        }
        self.summary(&Request { room: Level { base: settings.base, ..request.room }, ..request })
            .giving_one()
    }

    /// Whether [`Mode::Heights`] could give the instance another typing.
    pub fn reaches_path(&self, instance: InstanceId) -> bool {
        self.paths(instance) != Paths::None
    }

    /// The typing for a call.
    pub(super) fn summary(&self, request: &Request) -> Arc<Summary> {
        if request.mode.is_two_sided() {
            return self.two_sided_summary(request);
        }
        match self.best(request) {
            Some((query, summary)) if request.mode == Mode::Heights => {
                self.with_heights(&query, summary.complete).map_or(summary, |it| it.1)
            }
            Some((_, summary)) => summary,
            None if request.charged => self
                .upper_typing(request.instance)
                .unwrap_or_else(|failure| Arc::new(Summary::impossible(failure))),
            None => Arc::new(Summary::empty(
                self.failure(request.instance, Cause::Budget),
                Direction::Upper,
            )),
        }
    }

    /// The same query with heights: in its own recursion if that works, or else only in its callees.
    pub(super) fn with_heights(
        &self,
        query: &Query,
        complete: bool,
    ) -> Option<(Query, Arc<Summary>)> {
        let ways: &[bool] = match self.paths(query.instance) {
            Paths::None => &[],
            Paths::InCallees => &[false],
            Paths::Own => &[true, false],
        };
        ways.iter().find_map(|&by_height| {
            let precision = Precision { mode: Mode::Heights, by_height, ..query.precision };
            let query = Query { precision, ..query.clone() };
            let summary =
                self.attempt(&query).ok().filter(|summary| summary.complete || !complete)?;
            Some((query, summary))
        })
    }

    fn two_sided_summary(&self, request: &Request) -> Arc<Summary> {
        let &Request { instance, charged, mode, .. } = request;
        let guide =
            (!charged || self.verdict(instance).is_ok()).then(|| self.best(request)).flatten();
        let query = guide.map_or_else(
            || {
                let level =
                    Level { degree: self.unguided().degree.min(request.room.degree), base: 1 };
                Query {
                    charged,
                    results: request.results.clone(),
                    ..self.plain_query(instance, level)
                }
            },
            |guide| guide.0,
        );
        self.two_sided(query, mode).unwrap_or_else(|failure| {
            // Unless resources are handed back, it is true that a call costs at least nothing.
            let is_flawed =
                charged && (mode == Mode::Exact || self.analysis.refunds || is_fatal(&failure));
            let mut summary = Summary::empty(failure.clone(), mode.direction());
            summary.flaw = is_flawed.then_some(failure);
            Arc::new(summary)
        })
    }

    fn two_sided(&self, query: Query, mode: Mode) -> Result<Arc<Summary>, Failure> {
        let query =
            Query { precision: Precision { mode, ..query.precision }, keep_idle: false, ..query };
        let otherwise = if mode == Mode::Exact { Cause::Varies } else { Cause::NoLeast };
        self.attempt(&query).map_err(|setback| match setback {
            Setback::Infeasible { culprit, .. } => {
                culprit.unwrap_or_else(|| self.failure(query.instance, otherwise))
            }
            Setback::Budget => self.failure(query.instance, Cause::Budget),
        })
    }

    fn paths(&self, instance: InstanceId) -> Paths {
        self.analysis.paths[self.analysis.program.instances[instance].component]
    }

    fn unguided(&self) -> Level {
        Level { degree: self.analysis.settings.degree.min(UNGUIDED_DEGREE), base: 1 }
    }
}

/// Whether it rules out a lower bound as well as an upper one.
fn is_fatal(failure: &Failure) -> bool {
    matches!(failure.cause, Cause::Obstacle(_))
}
