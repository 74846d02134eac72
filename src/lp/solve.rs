//! Chooses how a system is solved: by inspection, by a certified proposal, or exactly.

use super::cbc::Cbc;
use super::clp::Clp;
use super::eliminate::Eliminator;
use super::floating::{Problem, Proposal, Proposer};
use super::simplex::Tableau;
use super::statistics::count_solve;
use super::{Failure, Linear, Solver, System, certify};
use crate::rational::Rational;

/// Up to this many rows, the exact simplex tends to finish before Clp has started.
const SMALL_ROWS: usize = 150;
/// How many terms the exact simplex may touch in such a system before Clp is asked after all.
const SMALL_BUDGET: usize = 20_000;
/// How many terms it may touch as the last resort.
const EXACT_BUDGET: usize = 200_000_000;

impl Solver {
    /// The lexicographic minimum of the objectives, as one exact value for each variable, checked
    /// against every row. Without objectives, any solution.
    pub fn minimise(
        self,
        system: &System,
        objectives: &[Linear],
    ) -> Result<Vec<Rational>, Failure> {
        let mut answer = self.shortcut(system, objectives);
        if answer == Err(Failure::Limit) {
            answer = self.certified(system, objectives);
        }
        if answer == Err(Failure::Limit) {
            answer = exactly(system, objectives);
        }
        answer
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

    /// The solver's own answer, if an exact proof bears it out.
    pub(super) fn certified(
        self,
        system: &System,
        objectives: &[Linear],
    ) -> Result<Vec<Rational>, Failure> {
        let problem = Problem::new(system).ok_or(Failure::Limit)?;
        certify::minimise(&mut *self.load(&problem), &problem, system, objectives)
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
        let problem = Problem::new(system).filter(|problem| problem.is_well_scaled)?;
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

    fn load<'a>(self, problem: &'a Problem) -> Box<dyn Proposer + 'a> {
        match self {
            Solver::Clp => Box::new(Clp::new(problem)),
            Solver::Cbc => Box::new(Cbc(problem)),
        }
    }
}

/// Eliminates what it can of the variables outside the objectives, then runs the exact simplex.
pub(super) fn exactly(system: &System, objectives: &[Linear]) -> Result<Vec<Rational>, Failure> {
    let mut is_kept = vec![false; system.variables() as usize];
    for (variable, _) in objectives.iter().flat_map(Linear::terms) {
        is_kept[variable.index()] = true;
    }
    let mut eliminator = Eliminator::new(system.clone(), is_kept);
    eliminator.shrink();
    let set = &eliminator.set;
    if set.is_contradictory() {
        return Err(Failure::Infeasible);
    }
    let mut objectives = objectives.to_vec();
    for objective in &mut objectives {
        objective.retain(|variable, _| !set.columns()[variable.index()].is_zero);
    }
    let rows = set.rows().map(|(_, row)| row.clone()).collect();
    let mut point = Tableau::new(system.variables(), rows, EXACT_BUDGET).minimise(&objectives)?;
    eliminator.restore(&mut point);
    checked(system, point)
}

fn checked(system: &System, point: Vec<Rational>) -> Result<Vec<Rational>, Failure> {
    if system.holds_at(&point) { Ok(point) } else { Err(Failure::Limit) }
}
