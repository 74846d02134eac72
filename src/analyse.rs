//! Runs the analysis on each listed function of a program, in parallel.

use std::collections::{BTreeSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, OnceLock};

use crate::bound::{Bound, ResultSize};
use crate::infer::{Analysis, Cause, Failure, Mode, Settings, Worker};
use crate::ir::{Listed, Program};
use crate::specialize::{self, Assumption, InstanceId, Root, Specialized};

/// The stack of a thread that runs any stage. Only the pages that are touched are ever mapped.
pub const STACK_SIZE: usize = 512 << 20;

/// A thread looks this far for a function that it can start on without waiting.
const LOOK_AHEAD: usize = 512;

/// What was found for one function.
#[derive(Clone, Debug)]
pub enum Outcome {
    Bounded { bound: Bound, assumptions: BTreeSet<Assumption> },
    Failed(Failure),
}

/// How large one function's result can be.
#[derive(Clone, Debug, Default)]
pub struct Results {
    pub sizes: Vec<ResultSize>,
    /// The models that stand in for functions.
    pub assumptions: BTreeSet<Assumption>,
}

/// Makes one root of each function, in order.
pub fn specialize(program: &Program, functions: &[Listed], settings: &Settings) -> Specialized {
    let root = |listed: &Listed| Root {
        function: listed.entry,
        parameters: listed.parameters.iter().map(|parameter| parameter.class).collect(),
    };
    let roots: Vec<_> = functions.iter().map(root).collect();
    specialize::specialize(program, &roots, &settings.metric, settings.direction)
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
    let bound = |worker: &Worker, at: usize| {
        let (root, listed) = (specialized.roots[at], &functions[at]);
        match bound(worker, root, listed, settings) {
            Ok(bound) => {
                Outcome::Bounded { bound, assumptions: analysis.assumptions(root).clone() }
            }
            Err(failure) => Outcome::Failed(failure),
        }
    };
    let outcomes =
        for_each(&analysis, &specialized.roots, jobs, &bound, finished).into_iter().zip(functions);
    outcomes
        .map(|(outcome, listed)| {
            outcome.unwrap_or_else(|| Outcome::Failed(failure(listed, Cause::Internal)))
        })
        .collect()
}

/// For each function, the sizes of its result, and the assumptions that they rest on. The program must have been
/// opened with its types.
pub fn result_sizes(
    program: &Program,
    specialized: &Specialized,
    functions: &[Listed],
    settings: &Settings,
    jobs: usize,
) -> Vec<Results> {
    let analysis = Analysis::new(specialized, settings);
    let sizes = |worker: &Worker, at: usize| {
        let root = specialized.roots[at];
        let stated =
            analysis.assumptions(root).iter().filter(|it| matches!(it, Assumption::Stated(_)));
        Results {
            sizes: ResultSize::all(
                worker,
                &program.type_definitions,
                (root, &functions[at]),
                settings,
            ),
            assumptions: stated.cloned().collect(),
        }
    };
    for_each(&analysis, &specialized.roots, jobs, &sizes, &|| ())
        .into_iter()
        .map(Option::unwrap_or_default)
        .collect()
}

/// Does a task for each root, on `jobs` threads. One that panics gives `None`.
fn for_each<T: Send + Sync>(
    analysis: &Analysis,
    roots: &[InstanceId],
    jobs: usize,
    task: &(dyn Fn(&Worker, usize) -> T + Sync),
    finished: &(dyn Fn() + Sync),
) -> Vec<Option<T>> {
    let results: Vec<_> = roots.iter().map(|_| OnceLock::new()).collect();
    let waiting = Mutex::new(VecDeque::from_iter(0..roots.len()));
    // A function tends to call the one before it, so threads that went in order would wait for each other.
    let next = || {
        let mut waiting = waiting.lock().expect("nothing panics under the lock");
        let choices =
            waiting.iter().take(if jobs > 1 { LOOK_AHEAD } else { 0 }).map(|&at| roots[at]);
        let ready = analysis.first_ready(choices);
        waiting.remove(ready.unwrap_or(0))
    };
    let work = || {
        let mut worker = analysis.worker();
        while let Some(position) = next() {
            match catch_unwind(AssertUnwindSafe(|| task(&worker, position))) {
                Ok(result) => drop(results[position].set(result)),
                Err(_) => worker = analysis.worker(),
            }
            finished();
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..jobs.min(roots.len()) {
            // A thread that cannot be had leaves its share to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    results.into_iter().map(OnceLock::into_inner).collect()
}

fn bound(
    worker: &Worker,
    root: InstanceId,
    listed: &Listed,
    settings: &Settings,
) -> Result<Bound, Failure> {
    let in_mode = |mode: Mode| {
        let choose = if mode.is_two_sided() { Bound::two_sided } else { Bound::least };
        let typing = worker.typing(root, mode)?;
        choose(&worker.algebra, &typing, &listed.parameters, settings)
            .map_err(|cause| failure(listed, cause))
    };
    let bound = in_mode(settings.direction.into())?;
    let may_improve = bound.mode == Mode::Upper
        && worker.reaches_path(root)
        && bound.counts_trees(worker.algebra.data);
    Ok(match may_improve.then(|| in_mode(Mode::Heights)) {
        Some(Ok(other)) => bound.or_by_heights(other),
        _ => bound,
    })
}

fn failure(listed: &Listed, cause: Cause) -> Failure {
    Failure { cause, span: listed.span, function: listed.entry, calls: Vec::new() }
}
