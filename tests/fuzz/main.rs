//! Random OCaml programs against their printed bounds and against the real OCaml.
//! `docs/evidence.md` says what is checked, and how to run a long campaign.

mod campaign;
mod check;
mod generate;
mod grammar;
mod native;
mod printed;
mod program;
mod shrink;
mod tally;
mod types;
mod values;

use std::io::{Write, stdout};
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use itertools::Itertools;
use raml_ocaml::analyse::STACK_SIZE;
use raml_ocaml::rational::Rational;

use crate::campaign::{batches, failures};
use crate::check::{Fault, Plan, check};
use crate::tally::Tally;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[test]
fn no_generated_program_fails_and_most_have_bounds() {
    let (plan, mut tally) = (Plan::default(), Tally::default());
    for seeds in batches(0..200) {
        let failure = on_large_stack(|| first_failure(seeds, &plan, &mut tally));
        assert!(failure.is_none(), "{}", failure.unwrap());
    }
    for (metric, counts) in &tally.metrics {
        // Few random programs cost the same on all inputs, and many can stop at once.
        let is_enough = match metric.split_once(' ') {
            None => counts.programs.percent() >= 60 && counts.growing.percent() >= 40,
            Some((_, "lower")) => counts.programs.percent() >= 60 && counts.growing.percent() >= 15,
            Some(_) => counts.growing.part >= 10,
        };
        assert!(is_enough, "{metric}\n{tally}");
    }
}

#[test]
fn no_regression_fails() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/regressions");
    let paths =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).sorted().collect_vec();
    let programs = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect_vec();
    let mut tally = Tally::default();
    let findings = on_large_stack(|| check(&programs, &Plan::default(), &mut tally));
    let mut findings =
        findings.iter().map(|it| format!("{:?}: {it:?}", it.program.map(|at| &paths[at])));
    assert_eq!(findings.join("\n"), "");
    assert_eq!(tally.metrics["steps"].programs.whole, paths.len(), "a file has no inputs");
}

#[test]
fn a_bound_that_is_slightly_too_low_is_caught_and_shrunk() {
    let discount = Rational::parse("1/100").unwrap();
    let plan = Plan { metrics: vec!["steps"], native: false, discount, ..Plan::default() };
    let failure = on_large_stack(|| first_failure(0..5, &plan, &mut Tally::default())).unwrap();
    let (heading, program) = failure.split_once('\n').unwrap();
    assert!(heading.contains("FalseBound(\"steps\")") && program.len() < 250, "{failure}");
    let replay =
        |plan| on_large_stack(|| check(&[program.to_owned()], plan, &mut Tally::default()));
    assert_eq!(replay(&plan).len(), 1);
    assert_eq!(replay(&Plan { discount: Rational::ZERO, ..plan.clone() }).len(), 0);
}

/// Prints each failure as it is found, and the tally at the end.
#[test]
#[ignore = "takes minutes; FUZZ_FIRST and FUZZ_PROGRAMS choose the seeds"]
fn long_campaign() {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = number("FUZZ_FIRST", 1000);
    let (mut plan, mut tally, mut faults) = (Plan::default(), Tally::default(), Vec::new());
    plan.native = number("FUZZ_NATIVE", 1) == 1;
    if let Ok(wanted) = std::env::var("FUZZ_METRICS") {
        plan.metrics.retain(|metric| wanted.split(',').any(|it| it == *metric));
    }
    plan.settings.budget = number("FUZZ_BUDGET", plan.settings.budget);
    plan.settings.degree = number("FUZZ_DEGREE", plan.settings.degree.into()) as u32;
    plan.patience =
        Some(number("FUZZ_PATIENCE", 0)).filter(|&ms| ms > 0).map(Duration::from_millis);
    for seeds in batches(first..first + number("FUZZ_PROGRAMS", 20_000)) {
        writeln!(stdout(), "seeds {seeds:?}").unwrap();
        on_large_stack(|| {
            for mut failure in failures(seeds, &plan, &mut tally) {
                let fault = failure.finding.fault;
                let earlier = faults.iter().filter(|&&other| other == fault).count() as u64;
                // Each attempt on a slow program would be slow too.
                if earlier < number("FUZZ_SHRINK", 3) && !matches!(fault, Fault::Slow(_)) {
                    failure = failure.shrunk(&plan);
                }
                writeln!(stdout(), "{failure}").unwrap();
                faults.push(fault);
            }
        });
    }
    write!(stdout(), "{tally}").unwrap();
    assert_eq!(faults, []);
}

fn first_failure(seeds: Range<u64>, plan: &Plan, tally: &mut Tally) -> Option<String> {
    Some(failures(seeds, plan, tally).into_iter().next()?.shrunk(plan).to_string())
}

fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        thread.unwrap().join().unwrap()
    })
}
