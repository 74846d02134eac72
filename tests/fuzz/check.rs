//! Checks a batch of programs: runs against bounds, and the interpreter against `ocamlopt`.

use std::collections::BTreeMap;
use std::io::sink;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use itertools::Itertools;
use raml_ocaml::analyse::{self, Outcome};
use raml_ocaml::bound::Bound;
use raml_ocaml::cost::{Direction, Metric};
use raml_ocaml::eval::{self, ErrorKind, Limits, Machine, Value};
use raml_ocaml::formula::Formula;
use raml_ocaml::frontend::{Request, Units};
use raml_ocaml::infer::{Cause, Settings};
use raml_ocaml::ir::{DataTypes, FunctionId, Listed, Program};
use raml_ocaml::lower;
use raml_ocaml::rational::Rational;

use crate::native::Compiler;
use crate::program::INPUTS_SUFFIX;
use crate::tally::Tally;
use crate::{native, printed};

/// Each a metric, and the kind of its bounds unless they are upper ones.
pub const METRICS: [&str; 13] = [
    "steps",
    "heap",
    "ticks",
    "alloc",
    "stack",
    "calls",
    "steps lower",
    "ticks lower",
    "heap lower",
    "stack lower",
    "steps exact",
    "ticks exact",
    "calls exact",
];

const LIMITS: Limits = Limits { steps: 100_000, memory: 1 << 22 };

/// A run that costs no more `steps` than this stays far within [`LIMITS`].
const FEW_STEPS: i64 = 10_000;

/// What to check.
#[derive(Clone)]
pub struct Plan {
    /// The metrics whose bounds are checked.
    pub metrics: Vec<&'static str>,
    pub native: bool,
    /// All but the metric.
    pub settings: Settings,
    /// Taken off each bound, or added to a lower one. A test of the harness makes it positive.
    pub discount: Rational,
    /// A function that takes longer to analyse is a finding. No test sets it.
    pub patience: Option<Duration>,
}

#[derive(Debug)]
pub struct Finding {
    /// The position in the batch, if one program is to blame.
    pub program: Option<usize>,
    pub fault: Fault,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The compiler does not accept the program, which is the generator's fault.
    Rejected,
    Panic,
    FalseBound(&'static str),
    Internal(&'static str),
    Slow(&'static str),
    /// The interpreter stopped for another reason than a limit.
    Stuck,
    WrongOutcome,
    WrongTicks,
    /// The native program allocated more than `alloc` counts.
    LowAllocation,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            metrics: METRICS.into(),
            native: true,
            settings: Settings::default(),
            discount: Rational::ZERO,
            patience: None,
        }
    }
}

impl Plan {
    /// The least plan that can still find this fault.
    pub fn narrowed_to(&self, fault: Fault) -> Self {
        let (metrics, native) = match fault {
            Fault::FalseBound(metric) | Fault::Internal(metric) | Fault::Slow(metric) => {
                (vec![metric], false)
            }
            Fault::WrongOutcome | Fault::WrongTicks | Fault::LowAllocation => (Vec::new(), true),
            Fault::Rejected | Fault::Stuck => (Vec::new(), false),
            Fault::Panic => (self.metrics.clone(), false),
        };
        Self { metrics, native, ..self.clone() }
    }
}

/// Gives at most one finding for each program.
pub fn check(programs: &[String], plan: &Plan, tally: &mut Tally) -> Vec<Finding> {
    let source = source(programs.iter().map(String::as_str).enumerate());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(native::BATCH);
    std::fs::write(&path, &source).unwrap();
    let whole = |fault, detail| vec![Finding { program: None, fault, detail }];
    let mut units = match Units::open(&Request { paths: vec![path], ..Request::default() }) {
        Ok(units) => units,
        Err(error) => return whole(Fault::Rejected, error.to_string()),
    };
    let attempt = AssertUnwindSafe(|| {
        let mut program = lower::lower(&mut units, &lower::Options::default());
        let (functions, inputs) = tested(std::mem::take(&mut program.listed));
        let mut batch =
            Batch { program: &program, functions: &functions, inputs, findings: Vec::new() };
        let finished = batch.finishing_runs();
        plan.metrics.iter().for_each(|metric| batch.bounds(metric, plan, &finished, tally));
        if plan.native {
            batch.against_native(programs, 0..programs.len(), &finished, tally);
        }
        batch.findings
    });
    catch_unwind(attempt).unwrap_or_else(|_| whole(Fault::Panic, "see the message above".into()))
}

struct Batch<'a> {
    program: &'a Program,
    functions: &'a [Listed],
    /// For each function, the one that makes its inputs.
    inputs: Vec<FunctionId>,
    findings: Vec<Finding>,
}

/// The numbered programs become the modules of one file, after the prelude.
fn source<'a>(programs: impl IntoIterator<Item = (usize, &'a str)>) -> String {
    let modules =
        programs.into_iter().map(|(at, text)| format!("module P{at} = struct\n{text}end\n"));
    format!("{}{}", include_str!("ocaml/prelude.ml"), modules.format(""))
}

/// The functions that have inputs.
fn tested(listed: Vec<Listed>) -> (Vec<Listed>, Vec<FunctionId>) {
    let entries: BTreeMap<_, _> = listed.iter().map(|it| (it.name.clone(), it.entry)).collect();
    let with_inputs = |function: Listed| {
        let inputs = *entries.get(&format!("{}{INPUTS_SUFFIX}", function.name))?;
        Some((function, inputs))
    };
    listed.into_iter().filter_map(with_inputs).unzip()
}

impl Batch<'_> {
    /// For each function, the positions of the inputs on which it ends within the limits.
    fn finishing_runs(&mut self) -> Vec<Vec<usize>> {
        let mut finished = vec![Vec::new(); self.functions.len()];
        for (function, finished) in finished.iter_mut().enumerate() {
            for (position, arguments) in self.arguments(function).into_iter().enumerate() {
                match self.run(function, "ticks", arguments).map_err(|error| error.kind) {
                    Ok(_) => finished.push(position),
                    Err(ErrorKind::StepLimit(_) | ErrorKind::MemoryLimit(_)) => {}
                    Err(kind) => self.report(function, Fault::Stuck, kind.to_string()),
                }
            }
        }
        finished
    }

    fn bounds(
        &mut self,
        metric: &'static str,
        plan: &Plan,
        finished: &[Vec<usize>],
        tally: &mut Tally,
    ) {
        let (counted, direction) = match metric.split_once(' ') {
            None => (metric, Direction::Upper),
            Some((counted, "lower")) => (counted, Direction::Lower),
            Some((counted, _)) => (counted, Direction::Exact),
        };
        let settings = Settings {
            metric: Metric::parse(counted).unwrap(),
            direction,
            ..plan.settings.clone()
        };
        let specialized = analyse::specialize(self.program, self.functions, &settings);
        let times = Mutex::new(vec![Instant::now()]);
        let note_time = || times.lock().unwrap().push(Instant::now());
        let outcomes = analyse::analyse(&specialized, self.functions, &settings, 1, &note_time);
        for (function, pair) in times.into_inner().unwrap().windows(2).enumerate() {
            if plan.patience.is_some_and(|patience| pair[1] - pair[0] > patience) {
                self.report(function, Fault::Slow(metric), format!("{:.1?}", pair[1] - pair[0]));
            }
        }
        let tally = tally.metrics.entry(metric).or_default();
        let programs = outcomes.iter().enumerate().chunk_by(|(at, _)| self.program_of(*at));
        for (_, mut functions) in &programs {
            tally.programs.count(functions.all(|(_, it)| matches!(it, Outcome::Bounded { .. })));
        }
        drop(programs);
        for (function, outcome) in outcomes.into_iter().enumerate() {
            tally.functions.count(matches!(outcome, Outcome::Bounded { .. }));
            let bound = match outcome {
                Outcome::Bounded { bound, .. } => bound,
                Outcome::Failed(failure) if failure.cause == Cause::Internal => {
                    self.report(function, Fault::Internal(metric), String::new());
                    continue;
                }
                Outcome::Failed(_) => continue,
            };
            tally.growing.count(!bound.quantities.is_empty());
            for (position, arguments) in self.arguments(function).into_iter().enumerate() {
                let Some(limit) = printed_value(&bound, &specialized.data, &arguments) else {
                    continue;
                };
                let limit = if direction == Direction::Lower {
                    &limit + &plan.discount
                } else {
                    &limit - &plan.discount
                };

                let run = finished[function]
                    .contains(&position)
                    .then(|| self.run_again(function, counted, arguments));
                let cost = if let Some(eval::Run { cost, .. }) = run.flatten() {
                    tally.exact_runs.count(cost == limit);
                    let is_false = match direction {
                        Direction::Upper => cost > limit,
                        Direction::Lower => cost < limit,
                        Direction::Exact => cost != limit,
                    };
                    is_false.then(|| cost.to_string())
                } else {
                    (metric == "steps" && limit <= FEW_STEPS.into())
                        .then(|| "too much to run".into())
                };
                if let Some(cost) = cost {
                    let formula = &bound.formula;
                    let detail = format!(
                        "input {position} costs {cost}, and the bound is {formula} = {limit}"
                    );
                    self.report(function, Fault::FalseBound(metric), detail);
                }
            }
        }
    }

    /// Where `ocamlopt` gives no result, each half of the programs is tried alone, and a single
    /// program is compared with its bytecode.
    fn against_native(
        &mut self,
        programs: &[String],
        chosen: Range<usize>,
        finished: &[Vec<usize>],
        tally: &mut Tally,
    ) {
        let is_chosen = |&at: &usize| self.program_of(at).is_some_and(|it| chosen.contains(&it));
        let functions = (0..self.functions.len()).filter(is_chosen).collect_vec();
        let calls = functions.iter().map(|&at| (&self.functions[at], &finished[at][..]));
        let (source, calls) =
            (source(chosen.clone().map(|at| (at, &*programs[at]))), calls.collect_vec());
        let compiled = native::run(Compiler::Native, &source, &calls);
        let is_native = compiled.is_some();
        if !is_native && chosen.len() > 1 {
            let middle = chosen.start.midpoint(chosen.end);
            self.against_native(programs, chosen.start..middle, finished, tally);
            return self.against_native(programs, middle..chosen.end, finished, tally);
        }
        tally.only_bytecode += usize::from(!is_native);
        let real = compiled.or_else(|| native::run(Compiler::Bytecode, &source, &calls));
        let real = real.expect("the runs end under one of the compilers");
        let runs = functions.iter().flat_map(|&at| finished[at].iter().map(move |&run| (at, run)));
        for ((function, position), real) in runs.zip_eq(real) {
            let run = |metric| {
                self.run_again(function, metric, self.arguments(function).swap_remove(position))
            };
            let [Some(ticks), Some(words)] = ["ticks", "alloc"].map(run) else { continue };
            let outcome = native::shown(&self.program.data, &ticks.outcome);
            let agrees = |real: &native::Run| outcome == real.outcome && ticks.cost == real.ticks;
            let again = |compiler, edit: fn(&str) -> String| {
                self.alone(
                    compiler,
                    &edit(&programs[self.program_of(function).unwrap()]),
                    function,
                    position,
                )
            };
            let depends_on_order = if agrees(&real) {
                is_native
                    && words.cost < real.words
                    && words.cost >= again(Compiler::Native, native::with_prompt_reads).words
            } else {
                agrees(&again(Compiler::Bytecode, str::to_owned))
            };
            if depends_on_order {
                tally.other_order += 1;
                continue;
            }
            if is_native {
                tally.exact_allocation.count(words.cost == real.words);
            }
            let (fault, ours, theirs) = if outcome != real.outcome {
                (Fault::WrongOutcome, outcome, real.outcome)
            } else if ticks.cost != real.ticks {
                (Fault::WrongTicks, ticks.cost.to_string(), real.ticks.to_string())
            } else if is_native && words.cost < real.words {
                (Fault::LowAllocation, words.cost.to_string(), real.words.to_string())
            } else {
                continue;
            };
            self.report(
                function,
                fault,
                format!("input {position} gives {ours}, and natively {theirs}"),
            );
        }
    }

    /// One run, with `text` in the place of the function's program.
    fn alone(
        &self,
        compiler: Compiler,
        text: &str,
        function: usize,
        position: usize,
    ) -> native::Run {
        let call = (&self.functions[function], &[position][..]);
        let source = source([(self.program_of(function).unwrap(), text)]);
        native::run(compiler, &source, &[call]).unwrap().remove(0)
    }

    /// The arguments of each run. They are made afresh, since a run may change them.
    fn arguments(&self, function: usize) -> Vec<Vec<Value>> {
        let made = self.execute(self.inputs[function], "ticks", vec![Value::Unit]).unwrap();
        let eval::Outcome::Returned(runs) = made.outcome else { panic!("the inputs raise") };
        runs.fields()
            .iter()
            .map(|run| run.fields().into_iter().dropping_back(1).collect())
            .collect()
    }

    fn run(
        &self,
        function: usize,
        metric: &str,
        arguments: Vec<Value>,
    ) -> Result<eval::Run, eval::Error> {
        self.execute(self.functions[function].entry, metric, arguments)
    }

    /// A run that is just within the limits under one metric may be past them under another.
    fn run_again(&self, function: usize, metric: &str, arguments: Vec<Value>) -> Option<eval::Run> {
        match self.run(function, metric, arguments).map_err(|error| error.kind) {
            Err(ErrorKind::StepLimit(_) | ErrorKind::MemoryLimit(_)) => None,
            run => Some(run.unwrap()),
        }
    }

    fn execute(
        &self,
        entry: FunctionId,
        metric: &str,
        arguments: Vec<Value>,
    ) -> Result<eval::Run, eval::Error> {
        Machine::new(
            self.program,
            &Metric::parse(metric).unwrap(),
            LIMITS,
            &mut sink(),
            &mut sink(),
        )
        .run(entry, arguments)
    }

    fn program_of(&self, function: usize) -> Option<usize> {
        self.functions[function].name.strip_prefix('P')?.split('.').next()?.parse().ok()
    }

    /// Keeps the first finding of each program.
    fn report(&mut self, function: usize, fault: Fault, detail: String) {
        let program = self.program_of(function);
        if self.findings.iter().all(|earlier| earlier.program != program) {
            let name = self.functions[function].name.rsplit('.').next().unwrap();
            self.findings.push(Finding { program, fault, detail: format!("{name}: {detail}") });
        }
    }
}

/// The value of the bound's text, unless the arguments break one of its conditions.
fn printed_value(bound: &Bound, data: &DataTypes, arguments: &[Value]) -> Option<Rational> {
    bound.on(data, arguments)?;
    Some(printed::evaluate(&bound.formula.to_string(), &|name| {
        let position = (0..bound.quantities.len()).find(|&at| Formula::name(at) == name);
        bound.quantities[position.expect("a variable has a meaning")].on(data, arguments).into()
    }))
}
