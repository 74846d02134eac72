//! Chooses how a system is solved: by inspection, by a certified proposal, or exactly.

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
/// How many terms the exact simplex may touch in such a system before Clp is asked after all.
const SMALL_BUDGET: usize = 20_000;
/// Above this many rows, eliminating variables first takes less time than it saves.
const LARGE_ROWS: usize = 1000;
/// How many terms the exact simplex may touch as the last resort. One function can come to it many times.
const EXACT_BUDGET: usize = 5_000_000;

impl Solver {
    /// The lexicographic minimum of the objectives, as one exact value for each variable, checked
    /// against every row. Without objectives, any solution.
    pub fn minimise(
        self,
        system: &System,
        objectives: &[Linear],
    ) -> Result<Vec<Rational>, Failure> {
        match self.shortcut(system, objectives) {
            Err(Failure::Limit) => {}
            answer => return answer,
        }
        let solve = |system: &System, objectives: &[Linear]| {
            let has_rows = !system.rows().is_empty();
            match has_rows.then(|| certify::minimise(self, system, objectives)) {
                None | Some(Err(Failure::Limit)) => exactly(system, objectives),
                Some(answer) => answer,
            }
        };
        if system.rows().len() > LARGE_ROWS {
            presolved(system, objectives, solve)
        } else {
            solve(system, objectives)
        }
    }

    /// A minimum in floating point, unchecked: for heuristics that soundness does not rest on.
    pub fn probe(self, system: &System, objective: &Linear) -> Result<Vec<f64>, Failure> {
        let objectives = std::slice::from_ref(objective);
        let mut answer = self.shortcut(system, objectives);
        if answer == Err(Failure::Limit) {
            answer = match self.approximate(system, objective) {
                Some(Proposal::Optimal(point)) => return Ok(point),
                Some(Proposal::Infeasible) => Err(Failure::Infeasible),
                Some(Proposal::Unknown) => exactly(system, objectives),
                None => self.minimise(system, objectives),
            };
        }
        Ok(answer?.iter().map(Rational::to_f64).collect())
    }

    /// The answer where it is evident or cheap, and `Failure::Limit` otherwise.
    fn shortcut(self, system: &System, objectives: &[Linear]) -> Result<Vec<Rational>, Failure> {
        if system.is_contradictory() {
            return Err(Failure::Infeasible);
        }
        if !system.rows().iter().any(|row| row.constant().is_negative())
            && !objectives.iter().any(Linear::has_negative_term)
        {
            return Ok(vec![Rational::ZERO; system.variables() as usize]);
        }
        count_solve(system);
        if system.rows().len() > SMALL_ROWS || (self == Solver::Cbc && !system.rows().is_empty()) {
            return Err(Failure::Limit);
        }
        let tableau = Tableau::new(system.variables(), system.rows().to_vec(), SMALL_BUDGET);
        checked(system, tableau.minimise(objectives)?)
    }

    /// The solver's own answer, unless the range of the numbers makes it doubtful.
    fn approximate(self, system: &System, objective: &Linear) -> Option<Proposal> {
        let problem = Problem::new(system.variables(), system.rows())
            .filter(|problem| problem.is_well_scaled)?;
        let mut objective = objective.clone();
        objective.normalise();
        let costs = problem.costs(&objective)?;
        let mut proposal = self.load(&problem).minimise(&costs, &problem.whole());
        if let Proposal::Optimal(point) = &mut proposal {
            let unit = problem.unit.to_f64();
            point.iter_mut().for_each(|value| *value = value.max(0.0) * unit);
        }
        Some(proposal)
    }

    pub(super) fn load<'a>(self, problem: &'a Problem) -> Box<dyn Proposer + 'a> {
        match self {
            Solver::Clp => Box::new(Clp::new(problem)),
            Solver::Cbc => Box::new(Cbc(problem)),
        }
    }
}

/// The minimum by the exact simplex, without any floating point.
pub(super) fn exactly(system: &System, objectives: &[Linear]) -> Result<Vec<Rational>, Failure> {
    presolved(system, objectives, |system, objectives| {
        Tableau::new(system.variables(), system.rows().to_vec(), EXACT_BUDGET).minimise(objectives)
    })
}

/// Eliminates what it can of the variables outside the objectives, and has `solve` do the rest.
fn presolved(
    system: &System,
    objectives: &[Linear],
    solve: impl Fn(&System, &[Linear]) -> Result<Vec<Rational>, Failure>,
) -> Result<Vec<Rational>, Failure> {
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
