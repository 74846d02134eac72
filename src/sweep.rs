//! Measures a function on generated inputs of growing size, beside its bound on the same inputs.

use std::io;

use crate::bound::Bound;
use crate::cost::Metric;
use crate::eval::{self, Limits, Machine, generate};
use crate::ir::{Listed, Program};
use crate::rational::Rational;

/// Inputs of each size. Their integers rise, fall and are random in turn.
const SEEDS: u64 = 6;

pub struct Sweep {
    pub points: Vec<Point>,
    /// Why the larger sizes are missing.
    pub stop: Option<Stop>,
}

/// The costliest input of one size.
pub struct Point {
    pub size: usize,
    pub cost: Rational,
    /// `None` if there is no bound, or the input breaks one of its conditions.
    pub bound: Option<Rational>,
}

#[derive(Debug, thiserror::Error)]
pub enum Stop {
    #[error(transparent)]
    Input(#[from] generate::Error),
    #[error(transparent)]
    Run(#[from] eval::Error),
}

/// The program must have been opened with its types. What it prints is dropped.
pub fn sweep(
    program: &Program,
    (function, bound): (&Listed, Option<&Bound>),
    (metric, limits): (&Metric, Limits),
    sizes: &[usize],
) -> Sweep {
    let (mut out, mut err) = (io::sink(), io::sink());
    let mut machine = Machine::new(program, metric, limits, &mut out, &mut err);
    let mut measure = |size, seed| -> Result<Point, Stop> {
        let arguments = generate::arguments(program, function, size, seed)?;
        let bound = bound.and_then(|bound| bound.on(&program.data, &arguments));
        Ok(Point { size, bound, cost: machine.run(function.entry, arguments)?.cost })
    };
    let mut points = Vec::new();
    for &size in sizes {
        match (0..SEEDS).map(|seed| measure(size, seed)).collect::<Result<Vec<_>, _>>() {
            Ok(runs) => points.extend(runs.into_iter().max_by_key(|run| run.cost.clone())),
            Err(stop) => return Sweep { points, stop: Some(stop) },
        }
    }
    Sweep { points, stop: None }
}
