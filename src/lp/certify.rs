//! Turns the proposals of a floating-point solver into exact answers, with proof.
//!
//! Subtract multiples of the rows from the objective, by the solver's multipliers rounded to
//! fractions. Minimising `x + 3y` under `x + y - 2 >= 0`, the multiplier 1 leaves `2y + 2`. With no
//! negative multiplier or coefficient, the objective is at least 2, and equals it exactly where `y`
//! is zero and the row is tight. The next objective is minimised over that face. A point that
//! satisfies every row and lies on the last face is therefore the lexicographic minimum, however
//! small or large the constants are. In the same way, multiples of the rows that add up to a
//! trivially false row prove that there is no solution.
//!
//! The point is the solver's own, rounded, or else the exact solution of its final basis. If that
//! violates a row by an amount too small for floating point to see, the solver is asked again about
//! a magnified neighbourhood of the point.

use std::borrow::Cow;

use super::budget::Budget;
use super::floating::{Face, Problem, Proposal, Proposer};
use super::{Failure, Linear, Solver, System, vertex};
use crate::rational::Rational;

/// The lexicographic minimum, or `Failure::Limit` if the proposals prove nothing.
pub fn minimise(
    solver: Solver,
    system: &System,
    objectives: &[Linear],
    budget: &Budget,
) -> Result<Vec<Rational>, Failure> {
    // The solver sees `rows`: those of the system, with the variables counted from `origin`.
    let mut origin = vec![Rational::ZERO; system.variables() as usize];
    let mut rows = Cow::Borrowed(system.rows());
    for _ in 0..ATTEMPTS {
        budget.spend(system.effort() * objectives.len().max(1))?;
        let problem = Problem::new(system.variables(), &rows).ok_or(Failure::Limit)?;
        let mut proposer = solver.load(&problem);
        let (face, proposed) = find_face(&mut *proposer, &problem, system, objectives)?;
        let place = |offsets: Vec<Rational>| -> Vec<Rational> {
            origin.iter().zip(&offsets).map(|(origin, offset)| origin + offset).collect()
        };
        let rounded: Option<Vec<_>> =
            proposed.iter().map(|value| Some(&round(*value)? * &problem.unit)).collect();
        if let Some(point) =
            rounded.map(place).filter(|point| violation(system, &face, point).is_zero())
        {
            return Ok(point);
        }
        let basis = proposer.basis(&proposed);
        let point = place(vertex::solve(&rows, &basis, budget).ok_or(Failure::Limit)?);
        let radius = &violation(system, &face, &point) * &MAGNIFIED_RADIUS.into();
        if radius.is_zero() {
            return Ok(point);
        }
        origin = point.iter().map(|value| (value - &radius).max(Rational::ZERO)).collect();
        rows = system.rows().iter().map(|row| seen_from(row, &origin, &radius)).collect();
    }
    Err(Failure::Limit)
}

const ATTEMPTS: usize = 5;
/// The radius of a magnified neighbourhood, as a multiple of the violation to be mended.
const MAGNIFIED_RADIUS: i64 = 1 << 12;

/// A row with its variables counted from `origin`. Slack far beyond the radius is cut off.
fn seen_from(row: &Linear, origin: &[Rational], radius: &Rational) -> Linear {
    let weight: Rational = row.terms().iter().map(|(_, weight)| weight.abs()).sum();
    let reach = &(&weight * radius) * &4.into();
    Linear::new(row.terms().iter().cloned(), row.evaluate(origin).min(reach))
}

/// The largest amount by which a point misses a constraint of the face.
fn violation(system: &System, face: &Face, point: &[Rational]) -> Rational {
    let slacks = system.rows().iter().map(|row| row.evaluate(point)).zip(&face.is_tight);
    let all = slacks.chain(point.iter().cloned().zip(&face.is_zero));
    let missed = all.filter(|(value, is_equality)| **is_equality || value.is_negative());
    missed.map(|(value, _)| value.abs()).max().unwrap_or_default()
}

/// A face all of whose points are proved optimal, and a point that the solver believes is on it.
fn find_face(
    proposer: &mut dyn Proposer,
    problem: &Problem,
    system: &System,
    objectives: &[Linear],
) -> Result<(Face, Vec<f64>), Failure> {
    let mut face = problem.whole();
    let mut latest: Option<Vec<f64>> = None;
    let feasibility = [Linear::default()];
    for objective in if objectives.is_empty() { &feasibility } else { objectives } {
        let mut objective = objective.clone();
        objective.retain(|variable, _| !face.is_zero[variable.index()]);
        objective.normalise();
        let mut multipliers = Vec::new();
        if !latest.as_ref().is_some_and(|point| is_evidently_least(&objective, point)) {
            let costs = problem.costs(&objective).ok_or(Failure::Limit)?;
            let point = match proposer.minimise(&costs, &face) {
                Proposal::Optimal(point) => point,
                Proposal::Infeasible if latest.is_none() && is_refuted(proposer, system) => {
                    return Err(Failure::Infeasible);
                }
                Proposal::Infeasible | Proposal::Unknown => return Err(Failure::Limit),
            };
            if !is_evidently_least(&objective, &point) {
                multipliers = proposer.multipliers(&costs, &face).ok_or(Failure::Limit)?;
            }
            latest = Some(point);
        }
        narrow(&mut face, system, &objective, &multipliers).ok_or(Failure::Limit)?;
    }
    Ok((face, latest.ok_or(Failure::Limit)?))
}

/// How far a proposed number may lie from the fraction it stands for.
const TOLERANCE: f64 = 1e-9;
const RELATIVE_TOLERANCE: f64 = 1e-13;
const LARGEST_DENOMINATOR: i64 = 1 << 24;

/// Whether the objective has only positive terms, and they vanish at the point.
fn is_evidently_least(objective: &Linear, point: &[f64]) -> bool {
    let mut terms = objective.terms().iter();
    terms.all(|(variable, cost)| cost.is_positive() && point[variable.index()].abs() <= TOLERANCE)
}

/// Restricts a face to where the objective meets the lower bound that the multipliers prove.
fn narrow(face: &mut Face, system: &System, objective: &Linear, multipliers: &[f64]) -> Option<()> {
    let mut remainder = objective.terms().to_vec();
    for (position, multiplier) in multipliers.iter().enumerate() {
        let multiplier = round(*multiplier)?;
        if multiplier.is_negative() && !face.is_tight[position] {
            return None;
        }
        if !multiplier.is_zero() {
            face.is_tight[position] = true;
            let terms = system.rows()[position].terms().iter();
            remainder.extend(terms.map(|(variable, weight)| (*variable, -&(weight * &multiplier))));
        }
    }
    for (variable, cost) in Linear::new(remainder, Rational::ZERO).terms() {
        if cost.is_negative() && !face.is_zero[variable.index()] {
            return None;
        }
        face.is_zero[variable.index()] = true;
    }
    Some(())
}

/// Whether the solver's conflict adds up to a false row. Its scale and sign mean nothing.
fn is_refuted(proposer: &mut dyn Proposer, system: &System) -> bool {
    let Some(conflict) = proposer.conflict() else { return false };
    let largest = conflict.iter().fold(0.0, |largest: f64, weight| largest.max(weight.abs()));
    let used = || {
        let weighted = conflict.iter().map(|weight| weight.abs()).zip(system.rows());
        weighted.filter(|(weight, _)| *weight > largest * TOLERANCE)
    };
    let smallest = used().fold(largest, |smallest, (weight, _)| smallest.min(weight));
    let (mut terms, mut constant) = (Vec::new(), Rational::ZERO);
    for (weight, row) in used() {
        let Some(weight) = round(weight / smallest) else { return false };
        constant += &(row.constant() * &weight);
        terms.extend(row.terms().iter().map(|term| (term.0, &term.1 * &weight)));
    }
    Linear::new(terms, constant).is_trivially_false()
}

/// The first convergent of the continued fraction that is close enough to `value`.
fn round(value: f64) -> Option<Rational> {
    let tolerance = TOLERANCE.max(value.abs() * RELATIVE_TOLERANCE);
    if !value.is_finite() || value.abs() > 1e18 {
        return None;
    }
    let whole = value.round();
    let fraction = value - whole;
    let whole = Rational::from(whole as i64);
    if fraction.abs() <= tolerance {
        return Some(whole);
    }
    let (mut earlier, mut latest) = ((1_i64, 0_i64), (0_i64, 1_i64));
    let mut rest = fraction.abs();
    while (latest.0 as f64 / latest.1 as f64 - fraction.abs()).abs() > tolerance {
        let step = (rest.recip() as i64).clamp(1, LARGEST_DENOMINATOR);
        rest = rest.recip().fract();
        (earlier, latest) = (latest, (step * latest.0 + earlier.0, step * latest.1 + earlier.1));
        if latest.1 >= LARGEST_DENOMINATOR {
            return None;
        }
    }
    let numerator = if fraction < 0.0 { -latest.0 } else { latest.0 };
    Some(&whole + &(&Rational::from(numerator) / &Rational::from(latest.1)))
}
