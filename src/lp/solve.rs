//! Chooses how a system is solved: by inspection, by a certified proposal, or exactly.

use super::budget::Budget;
use super::cbc::Cbc;
use super::clp::Clp;
use super::eliminate::Eliminator;
use super::floating::{Problem, Proposal, Proposer};
use super::simplex::Tableau;
use super::statistics::count_solve;
use super::{Failure, Linear, LpVar, Solver, System, certify};
use crate::rational::Rational;

/// Up to this many rows, the exact simplex tends to finish before Clp has started.
const SMALL_ROWS: usize = 150;
/// The work that the exact simplex may do on such a system before Clp is asked after all.
const SMALL_BUDGET: u64 = 30_000;
/// Above this many rows, eliminating variables first takes less time than it saves.
const LARGE_ROWS: usize = 1000;

/// A solver with one budget for all its solves. Once that is spent, only evident answers are given.
#[derive(Debug)]
pub struct Metered {
    solver: Solver,
    budget: Budget,
}

impl Solver {
    /// This solver, limited to about `work` operations on small integers.
    pub fn within(self, work: u64) -> Metered {
        Metered { solver: self, budget: Budget::new(work) }
    }

    pub(super) fn load<'a>(self, problem: &'a Problem) -> Box<dyn Proposer + 'a> {
        match self {
            Solver::Clp => Box::new(Clp::new(problem)),
            Solver::Cbc => Box::new(Cbc(problem)),
        }
    }
}

impl Metered {
    /// The work that may still be done.
    pub fn left(&self) -> u64 {
        self.budget.left()
    }

    /// The lexicographic minimum of the objectives, as one exact value for each variable, checked
    /// against every row. Without objectives, any solution.
    pub fn minimise(
        &self,
        system: &System,
        objectives: &[Linear],
    ) -> Result<Vec<Rational>, Failure> {
        match self.shortcut(system, objectives) {
            Err(Failure::Limit) => {}
            answer => return answer,
        }
        let solve = |system: &System, objectives: &[Linear]| {
            let has_rows = !system.rows().is_empty();
            let certified = || certify::minimise(self.solver, system, objectives, &self.budget);
            match has_rows.then(certified) {
                None | Some(Err(Failure::Limit)) => exactly(system, objectives, &self.budget),
                Some(answer) => answer,
            }
        };
        if system.rows().len() > LARGE_ROWS {
            presolved(system, objectives, &self.budget, solve)
        } else {
            solve(system, objectives)
        }
    }

    /// A minimum in floating point, unchecked: for heuristics that soundness does not rest on.
    pub fn probe(&self, system: &System, objective: &Linear) -> Result<Vec<f64>, Failure> {
        let objectives = std::slice::from_ref(objective);
        let mut answer = self.shortcut(system, objectives);
        if answer == Err(Failure::Limit) {
            answer = match self.approximate(system, objective) {
                Some(Proposal::Optimal(point)) => return Ok(point),
                Some(Proposal::Infeasible) => Err(Failure::Infeasible),
                Some(Proposal::Unknown) => exactly(system, objectives, &self.budget),
                None => self.minimise(system, objectives),
            };
        }
        Ok(answer?.iter().map(Rational::to_f64).collect())
    }

    /// The answer where it is evident or cheap, and `Failure::Limit` otherwise.
    fn shortcut(&self, system: &System, objectives: &[Linear]) -> Result<Vec<Rational>, Failure> {
        if system.is_contradictory() {
            return Err(Failure::Infeasible);
        }
        if !system.rows().iter().any(|row| row.constant().is_negative())
            && !objectives.iter().any(Linear::has_negative_term)
        {
            return Ok(vec![Rational::ZERO; system.variables() as usize]);
        }
        count_solve(system);
        if system.rows().len() > SMALL_ROWS
            || (self.solver == Solver::Cbc && !system.rows().is_empty())
        {
            return Err(Failure::Limit);
        }
        let point = self.budget.lend(SMALL_BUDGET, |budget| {
            Tableau::new(system.variables(), system.rows().to_vec(), budget).minimise(objectives)
        });
        checked(system, point?)
    }

    /// The solver's own answer, unless the range of the numbers makes it doubtful.
    fn approximate(&self, system: &System, objective: &Linear) -> Option<Proposal> {
        self.budget.spend(system.effort()).ok()?;
        let problem = Problem::new(system.variables(), system.rows())
            .filter(|problem| problem.is_well_scaled)?;
        let mut objective = objective.clone();
        objective.normalise();
        let costs = problem.costs(&objective)?;
        let mut proposal = self.solver.load(&problem).minimise(&costs, &problem.whole());
        if let Proposal::Optimal(point) = &mut proposal {
            let unit = problem.unit.to_f64();
            point.iter_mut().for_each(|value| *value = value.max(0.0) * unit);
        }
        Some(proposal)
    }
}

/// The minimum by the exact simplex, without any floating point.
pub(super) fn exactly(
    system: &System,
    objectives: &[Linear],
    budget: &Budget,
) -> Result<Vec<Rational>, Failure> {
    presolved(system, objectives, budget, |system, objectives| {
        Tableau::new(system.variables(), system.rows().to_vec(), budget).minimise(objectives)
    })
}

/// Eliminates what it can of the variables outside the objectives, and has `solve` do the rest.
fn presolved(
    system: &System,
    objectives: &[Linear],
    budget: &Budget,
    solve: impl Fn(&System, &[Linear]) -> Result<Vec<Rational>, Failure>,
) -> Result<Vec<Rational>, Failure> {
    budget.spend(system.effort())?;
    let mut is_kept = vec![false; system.variables() as usize];
    for (variable, _) in objectives.iter().flat_map(Linear::terms) {
        is_kept[variable.index()] = true;
    }
    let mut eliminator = Eliminator::new(system.clone(), is_kept.clone());
    eliminator.shrink();
    let set = &eliminator.set;
    if set.is_contradictory() {
        return Err(Failure::Infeasible);
    }
    let (variables, rows) = set
        .compact(|variable| is_kept[variable.index()] && !set.columns()[variable.index()].is_zero);
    let renumbered = objectives.iter().map(|objective| {
        let terms = objective.terms().iter().filter_map(|(variable, cost)| {
            Some((LpVar(variables.binary_search(variable).ok()? as u32), cost.clone()))
        });
        Linear::new(terms, Rational::ZERO)
    });
    let values =
        solve(&System::from_rows(variables.len() as u32, rows), &renumbered.collect::<Vec<_>>())?;
    let mut point = vec![Rational::ZERO; system.variables() as usize];
    for (variable, value) in variables.iter().zip(values) {
        point[variable.index()] = value;
    }
    eliminator.restore(&mut point);
    checked(system, point)
}

fn checked(system: &System, point: Vec<Rational>) -> Result<Vec<Rational>, Failure> {
    if system.holds_at(&point) { Ok(point) } else { Err(Failure::Limit) }
}
