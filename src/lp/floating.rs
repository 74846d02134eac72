//! A system as floating-point solvers see it, and what they answer.

use super::Linear;
use crate::rational::Rational;

/// The problem `A x >= b`, with `b` in a unit that makes its entries whole, or else moderate.
pub struct Problem {
    /// Column `j` of `A` is at `starts[j]..starts[j + 1]` in `row_numbers` and `coefficients`.
    pub starts: Vec<i32>,
    pub row_numbers: Vec<i32>,
    pub coefficients: Vec<f64>,
    pub bounds: Vec<f64>,
    /// What the value 1 stands for, in the bounds and in a solution.
    pub unit: Rational,
    /// Whether all numbers are so moderate that a solver's verdict needs no second opinion.
    pub is_well_scaled: bool,
}

/// A part of the feasible region, such as that where the objectives so far are least.
pub struct Face {
    /// The variables that are zero there.
    pub is_zero: Vec<bool>,
    /// The rows that are equalities there.
    pub is_tight: Vec<bool>,
}

pub enum Proposal {
    Optimal(Vec<f64>),
    Infeasible,
    /// Unbounded, out of pivots or in numerical trouble.
    Unknown,
}

/// A floating-point solver loaded with one problem. Nothing that it says is trusted.
pub trait Proposer {
    /// Minimises `costs`, one for each variable, over a face.
    fn minimise(&mut self, costs: &[f64], face: &Face) -> Proposal;

    /// The multiplier of each row, after `minimise` found an optimum for the same arguments.
    fn multipliers(&mut self, costs: &[f64], face: &Face) -> Option<Vec<f64>>;

    /// The constraints that determine `point`, the latest optimum.
    fn basis(&mut self, point: &[f64]) -> Face;

    /// Multipliers under which the rows add up to a false one, after `minimise` found no solution.
    fn conflict(&mut self) -> Option<Vec<f64>>;
}

/// Beyond these magnitudes the solvers' tolerances make their answers useless.
const LARGEST_COST: f64 = 1e13;
const LARGEST_COEFFICIENT: f64 = 1e9;
/// Up to these, their tolerances are far below any difference that matters.
const MODERATE_BOUND: i64 = 10_000_000;
const MODERATE_COEFFICIENT: f64 = 1e3;

impl Problem {
    /// `None` if the coefficients span too wide a range for floating point.
    pub fn new(variables: u32, rows: &[Linear]) -> Option<Self> {
        let divisor = rows.iter().fold(Rational::ZERO, |gcd, row| row.constant().gcd(&gcd));
        let largest = rows.iter().map(|row| row.constant().abs()).max().unwrap_or_default();
        let finest = &largest / &MODERATE_BOUND.into();
        let are_bounds_whole = divisor >= finest;
        let unit = if divisor.is_zero() { Rational::ONE } else { divisor.max(finest) };
        let bounds: Vec<f64> = rows.iter().map(|row| -(row.constant() / &unit).to_f64()).collect();

        let mut starts = vec![0; variables as usize + 1];
        for (variable, _) in rows.iter().flat_map(Linear::terms) {
            starts[variable.index() + 1] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut next = starts.clone();
        let mut row_numbers = vec![0; total as usize];
        let mut coefficients = vec![0.0; total as usize];
        for (number, row) in (0..).zip(rows) {
            for (variable, coefficient) in row.terms() {
                let at = next[variable.index()] as usize;
                next[variable.index()] += 1;
                (row_numbers[at], coefficients[at]) = (number, coefficient.to_f64());
            }
        }

        let is_within =
            |limit: f64| coefficients.iter().all(|a| (1.0 / limit..=limit).contains(&a.abs()));
        let is_well_scaled = are_bounds_whole && is_within(MODERATE_COEFFICIENT);
        let is_usable = is_within(LARGEST_COEFFICIENT);
        is_usable.then_some(Self {
            starts,
            row_numbers,
            coefficients,
            bounds,
            unit,
            is_well_scaled,
        })
    }

    pub fn variables(&self) -> usize {
        self.starts.len() - 1
    }

    /// The rows in which a variable occurs, with its coefficients.
    pub fn column(&self, variable: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.starts[variable] as usize..self.starts[variable + 1] as usize;
        range.map(|at| (self.row_numbers[at] as usize, self.coefficients[at]))
    }

    /// One cost for each variable, unless some is too large for floating point.
    pub fn costs(&self, objective: &Linear) -> Option<Vec<f64>> {
        let mut costs = vec![0.0; self.variables()];
        for (variable, cost) in objective.terms() {
            costs[variable.index()] = cost.to_f64();
        }
        costs.iter().all(|cost| cost.abs() <= LARGEST_COST).then_some(costs)
    }

    /// The face that is the whole feasible region.
    pub fn whole(&self) -> Face {
        Face { is_zero: vec![false; self.variables()], is_tight: vec![false; self.bounds.len()] }
    }

    /// How many pivots a solver may spend on one objective.
    pub fn pivot_budget(&self) -> i32 {
        i32::try_from(1000 + 10 * (self.variables() + self.bounds.len())).unwrap_or(i32::MAX)
    }
}
