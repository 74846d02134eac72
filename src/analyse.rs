//! Runs the analysis on each listed function of a program, in parallel.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::bound::Bound;
use crate::cost::Metric;
use crate::infer::{Analysis, Cause, Failure, Settings, Worker};
use crate::ir::{Listed, Program};
use crate::specialize::{self, Assumption, InstanceId, Root, Specialized};

/// The stack of a thread that runs any stage. Only the pages that are touched are ever mapped.
pub const STACK_SIZE: usize = 512 << 20;

/// What was found for one function.
#[derive(Clone, Debug)]
pub enum Outcome {
    Bounded { bound: Bound, assumptions: BTreeSet<Assumption> },
    Failed(Failure),
}

/// Makes one root of each function, in order.
pub fn specialize(program: &Program, functions: &[Listed], metric: &Metric) -> Specialized {
    let root = |listed: &Listed| Root {
        function: listed.entry,
        parameters: listed.parameters.iter().map(|parameter| parameter.class).collect(),
    };
    specialize::specialize(program, &functions.iter().map(root).collect::<Vec<_>>(), metric)
}

/// The outcome for each of the functions that `specialized` was made for. It does not depend on
/// `jobs`. `finished` is called once for each.
pub fn analyse(
    specialized: &Specialized,
    functions: &[Listed],
    settings: &Settings,
    jobs: usize,
    finished: &(dyn Fn() + Sync),
) -> Vec<Outcome> {
    let analysis = Analysis::new(specialized, settings);
    let outcomes: Vec<_> = functions.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        let mut worker = analysis.worker();
        loop {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(listed) = functions.get(position) else { return };
            let root = specialized.roots[position];
            let attempt = AssertUnwindSafe(|| outcome(&analysis, &worker, root, listed, settings));
            let outcome = catch_unwind(attempt).unwrap_or_else(|_| {
                worker = analysis.worker();
                Outcome::Failed(failure(listed, Cause::Internal))
            });
            outcomes[position].get_or_init(|| outcome);
            finished();
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..jobs.min(functions.len()) {
            // A thread that cannot be had leaves its share to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    outcomes.into_iter().filter_map(OnceLock::into_inner).collect()
}

fn outcome(
    analysis: &Analysis,
    worker: &Worker,
    root: InstanceId,
    listed: &Listed,
    settings: &Settings,
) -> Outcome {
    let bound = worker.typing(root).and_then(|typing| {
        let bound = Bound::least(&worker.algebra, &typing, &listed.parameters, settings);
        bound.map_err(|cause| failure(listed, cause))
    });
    match bound {
        Ok(bound) => Outcome::Bounded { bound, assumptions: analysis.assumptions(root).clone() },
        Err(failure) => Outcome::Failed(failure),
    }
}

fn failure(listed: &Listed, cause: Cause) -> Failure {
    Failure { cause, span: listed.span, function: listed.entry, calls: Vec::new() }
}
