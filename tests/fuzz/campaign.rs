//! Checks the programs of a range of seeds, and shrinks one that fails.

use std::fmt;
use std::ops::Range;

use itertools::Itertools;

use crate::check::{Fault, Finding, Plan, check};
use crate::generate;
use crate::program::Program;
use crate::shrink::shrink;
use crate::tally::Tally;

/// How many programs share one file, and so one run of the compiler.
const BATCH_SIZE: u64 = 50;

/// It is displayed as a regression file.
pub struct Failure {
    /// One seed, unless only the whole batch fails.
    seeds: Range<u64>,
    pub finding: Finding,
    program: Option<Program>,
}

/// The seeds, in batches.
pub fn batches(seeds: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let end = seeds.end;
    seeds.step_by(BATCH_SIZE as usize).map(move |start| start..end.min(start + BATCH_SIZE))
}

pub fn failures(seeds: Range<u64>, plan: &Plan, tally: &mut Tally) -> Vec<Failure> {
    let programs = seeds.clone().map(generate::program).collect_vec();
    let findings = check(&programs.iter().map(Program::to_string).collect_vec(), plan, tally);
    let failure = |finding: Finding| {
        let is_to_blame = |program| alone(program, plan, finding.fault).is_some();
        let position = finding.program.or_else(|| programs.iter().position(is_to_blame));
        let seed = position.map(|at| seeds.start + at as u64);
        let seeds = seed.map_or(seeds.clone(), |seed| seed..seed + 1);
        Failure { seeds, finding, program: position.map(|at| programs[at].clone()) }
    };
    findings.into_iter().map(failure).collect()
}

impl Failure {
    /// A smaller program with the same fault.
    pub fn shrunk(mut self, plan: &Plan) -> Self {
        let fault = self.finding.fault;
        let fails =
            |program: &Program| alone(program, plan, fault).map(|it| self.finding = it).is_some();
        self.program = self.program.map(|program| shrink(program, fails));
        self
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { fault, detail, .. } = &self.finding;
        match &self.program {
            Some(program) => {
                write!(f, "(* Seed {}: {fault:?}, {detail} *)\n{program}", self.seeds.start)
            }
            None => writeln!(f, "(* Seeds {:?} together: {fault:?}, {detail} *)", self.seeds),
        }
    }
}

fn alone(program: &Program, plan: &Plan, fault: Fault) -> Option<Finding> {
    let findings = check(&[program.to_string()], &plan.narrowed_to(fault), &mut Tally::default());
    findings.into_iter().find(|finding| finding.fault == fault)
}
