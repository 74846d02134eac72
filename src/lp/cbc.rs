//! CBC, through `good_lp`. That reports no multipliers, so they come from solving the dual problem.

use good_lp::{
    Constraint, Expression, ProblemVariables, ResolutionError, Solution, SolverModel, Variable,
    coin_cbc, variable,
};

use super::clp::keeping_interrupts;
use super::floating::{Face, Problem, Proposal, Proposer};

/// CBC applied to one problem. Every solve starts afresh.
pub struct Cbc<'a>(pub &'a Problem);

impl Proposer for Cbc<'_> {
    fn minimise(&mut self, costs: &[f64], face: &Face) -> Proposal {
        let mut model = Model::new(face.is_zero.iter().map(|is_zero| match is_zero {
            true => (0.0, 0.0),
            false => (0.0, f64::INFINITY),
        }));
        let mut rows = vec![Expression::default(); self.0.bounds.len()];
        for (position, unknown) in model.unknowns.iter().enumerate() {
            self.0.column(position).for_each(|(row, weight)| rows[row].add_mul(weight, *unknown));
        }
        for ((row, bound), is_tight) in rows.into_iter().zip(&self.0.bounds).zip(&face.is_tight) {
            model.constraints.push(if *is_tight { row.eq(*bound) } else { row.geq(*bound) });
        }
        model.minimise(costs.iter().copied())
    }

    fn multipliers(&mut self, costs: &[f64], face: &Face) -> Option<Vec<f64>> {
        self.solve_dual(self.dual(costs, face))
    }

    fn basis(&mut self, point: &[f64]) -> Face {
        const TOLERANCE: f64 = 1e-6;
        let mut excess = self.0.bounds.clone();
        for (position, value) in point.iter().enumerate() {
            self.0.column(position).for_each(|(row, weight)| excess[row] -= weight * value);
        }
        Face {
            is_zero: point.iter().map(|value| *value <= TOLERANCE).collect(),
            is_tight: excess.iter().map(|excess| *excess >= -TOLERANCE).collect(),
        }
    }

    fn conflict(&mut self) -> Option<Vec<f64>> {
        // Without costs the dual is a cone, along which a conflict improves without end.
        let mut dual = self.dual(&vec![0.0; self.0.variables()], &self.0.whole());
        let total = dual.weighted((0..self.0.bounds.len()).map(|row| (row, 1.0)));
        dual.constraints.push(total.leq(self.0.bounds.len() as f64));
        self.solve_dual(dual)
    }
}

impl Cbc<'_> {
    /// The constraints on the multipliers of the rows.
    fn dual(&self, costs: &[f64], face: &Face) -> Model {
        let least = |is_tight: &bool| if *is_tight { f64::NEG_INFINITY } else { 0.0 };
        let mut model = Model::new(face.is_tight.iter().map(|row| (least(row), f64::INFINITY)));
        for position in (0..costs.len()).filter(|position| !face.is_zero[*position]) {
            model.constraints.push(model.weighted(self.0.column(position)).leq(costs[position]));
        }
        model
    }

    fn solve_dual(&self, dual: Model) -> Option<Vec<f64>> {
        match dual.minimise(self.0.bounds.iter().map(|bound| -bound)) {
            Proposal::Optimal(multipliers) => Some(multipliers),
            Proposal::Infeasible | Proposal::Unknown => None,
        }
    }
}

struct Model {
    variables: ProblemVariables,
    unknowns: Vec<Variable>,
    constraints: Vec<Constraint>,
}

impl Model {
    fn new(ranges: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut variables = ProblemVariables::new();
        let unknowns = ranges.map(|(least, most)| variables.add(variable().min(least).max(most)));
        Self { unknowns: unknowns.collect(), variables, constraints: Vec::new() }
    }

    fn weighted(&self, weights: impl Iterator<Item = (usize, f64)>) -> Expression {
        let mut sum = Expression::default();
        weights.for_each(|(position, weight)| sum.add_mul(weight, self.unknowns[position]));
        sum
    }

    fn minimise(self, costs: impl Iterator<Item = f64>) -> Proposal {
        let objective = self.weighted(costs.enumerate());
        let problem = self.variables.minimise(objective).using(coin_cbc).with_all(self.constraints);
        match keeping_interrupts(|| problem.solve()) {
            Ok(solution) if solution.model().is_proven_optimal() => {
                Proposal::Optimal(self.unknowns.iter().map(|x| solution.value(*x)).collect())
            }
            Err(ResolutionError::Infeasible) => Proposal::Infeasible,
            Ok(_) | Err(_) => Proposal::Unknown,
        }
    }
}
