//! A sparse simplex in exact arithmetic.
//!
//! Each row gets a slack variable, and the tableau expresses the basic variables by the others,
//! which are zero. For `x + y >= 2` it starts as `s = x + y - 2`, where `s` is negative. Pivoting on
//! `x` gives `x = 2 - y + s`, which is feasible. The objective `x + 3y` now reads `2 + 2y + s`; no
//! coefficient is negative, so 2 is its minimum, and it is reached exactly where `y` and `s` are
//! zero. Deleting those two leaves the problem for the next objective.
//!
//! Pivots are chosen to keep the tableau sparse. After too many without progress the choice falls
//! back on least variable numbers (Bland's rule), which cannot cycle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::budget::Budget;
use super::statistics::count_pivots;
use super::{Failure, Linear, LpVar};
use crate::rational::Rational;

/// A system in solved form for one basis.
pub struct Tableau<'a> {
    /// The slack of row `i` of the system is the variable `structural + i`.
    structural: u32,
    rows: Vec<Linear>,
    /// The variable that each row defines.
    basic: Vec<LpVar>,
    states: Vec<State>,
    /// The rows that mention each variable, and perhaps some that no longer do.
    columns: Vec<RowList>,
    /// The function being minimised, over the non-basic variables.
    objective: Linear,
    budget: &'a Budget,
    pivots: u64,
}

type RowList = SmallVec<[u32; 4]>;

#[derive(Clone, Copy)]
enum State {
    Basic(u32),
    NonBasic,
    Deleted,
}

/// Pivots in a row that leave the objective unchanged, before Bland's rule takes over.
const PATIENCE: usize = 50;

impl<'a> Tableau<'a> {
    pub fn new(structural: u32, rows: Vec<Linear>, budget: &'a Budget) -> Self {
        let count = rows.len() as u32;
        let mut columns = vec![RowList::new(); (structural + count) as usize];
        for (position, row) in (0..).zip(&rows) {
            row.terms().iter().for_each(|(variable, _)| columns[variable.index()].push(position));
        }
        let states = (0..structural).map(|_| State::NonBasic).chain((0..count).map(State::Basic));
        Self {
            structural,
            basic: (structural..structural + count).map(LpVar).collect(),
            states: states.collect(),
            rows,
            columns,
            objective: Linear::default(),
            budget,
            pivots: 0,
        }
    }

    /// The lexicographic minimum of a fresh tableau.
    pub fn minimise(mut self, objectives: &[Linear]) -> Result<Vec<Rational>, Failure> {
        self.make_feasible(objectives.first().unwrap_or(&Linear::default()))?;
        for objective in objectives {
            self.set_objective(objective);
            if !self.descend(None, false)? {
                return Err(Failure::Limit);
            }
            for (variable, _) in std::mem::take(&mut self.objective).terms() {
                self.states[variable.index()] = State::Deleted;
                for row in std::mem::take(&mut self.columns[variable.index()]) {
                    self.rows[row as usize].take(*variable);
                }
            }
        }
        let value = |state: &State| match *state {
            State::Basic(row) => self.rows[row as usize].constant().clone(),
            State::NonBasic | State::Deleted => Rational::ZERO,
        };
        Ok(self.states[..self.structural as usize].iter().map(value).collect())
    }

    /// Finds a feasible basis by the dual simplex, keeping the positive terms of `guide` small.
    /// The other methods need one, or else a budget that is used up.
    pub fn make_feasible(&mut self, guide: &Linear) -> Result<(), Failure> {
        self.set_objective(guide);
        self.objective.retain(|_, cost| cost.is_positive());
        let count = self.rows.len() as u32;
        let mut violated: BinaryHeap<_> =
            (0..count).filter_map(|row| self.violation(row)).collect();
        let mut stalled = 0;
        while let Some(Reverse((_, mut row))) = violated.pop() {
            let Some(entry) = self.violation(row) else { continue };
            let is_careful = stalled > PATIENCE + 2 * self.rows.len();
            if is_careful {
                self.budget.spend(self.rows.len())?;
                violated.push(entry);
                let all = (0..count).filter(|&row| self.violation(row).is_some());
                row = all.min_by_key(|&row| self.basic[row as usize]).unwrap_or(row);
            }
            let raising = self.rows[row as usize].terms().iter().filter(|t| t.1.is_positive());
            let choices = raising.map(|(variable, weight)| {
                let ratio = self.objective.coefficient(*variable).map(|cost| cost / weight);
                (
                    ratio,
                    if is_careful { 0 } else { self.columns[variable.index()].len() },
                    *variable,
                )
            });
            let (ratio, _, entering) = choices.min().ok_or(Failure::Infeasible)?;
            stalled = if ratio.is_some() { 0 } else { stalled + 1 };
            let changed = self.pivot(row, entering)?;
            violated.extend(changed.into_iter().filter_map(|row| self.violation(row)));
        }
        Ok(())
    }

    /// Whether a variable is zero in every solution.
    pub fn is_always_zero(&mut self, variable: LpVar) -> Result<bool, Failure> {
        self.set_objective(&Linear::default().minus(&variable.into()));
        self.descend(None, true)
    }

    /// Drops the system's row at `position` if the rows still present imply it.
    pub fn drop_if_redundant(&mut self, position: usize) -> Result<bool, Failure> {
        self.budget.spend(1)?;
        let slack = LpVar(self.structural + position as u32);
        let row = match self.states[slack.index()] {
            State::Basic(row) => row,
            State::NonBasic | State::Deleted => {
                // The slack can go negative unless a tight row stops it.
                let tight = self.column(slack).into_iter().find(|&row| {
                    let row = &self.rows[row as usize];
                    row.constant().is_zero()
                        && row.coefficient(slack).is_some_and(Rational::is_positive)
                });
                let Some(row) = tight else { return Ok(false) };
                self.pivot(row, slack)?;
                row
            }
        };
        self.objective = self.rows[row as usize].clone();
        let is_redundant = self.descend(Some(row), true)?;
        if is_redundant {
            self.rows[row as usize] = Linear::default();
            self.states[slack.index()] = State::Deleted;
        }
        Ok(is_redundant)
    }

    /// Runs the primal simplex as if the row `ignored` were absent, and tells whether it reached a
    /// minimum. With `stop_at_zero` it gives up rather than make the objective negative.
    fn descend(&mut self, ignored: Option<u32>, stop_at_zero: bool) -> Result<bool, Failure> {
        let mut stalled = 0;
        loop {
            self.budget.spend(self.objective.terms().len() + 1)?;
            if stop_at_zero && self.objective.constant().is_negative() {
                return Ok(false);
            }
            let is_careful = stalled > PATIENCE;
            let mut lowering = self.objective.terms().iter().filter(|term| term.1.is_negative());
            let choice = match is_careful {
                true => lowering.next(),
                false => lowering.min_by_key(|term| self.columns[term.0.index()].len()),
            };
            let Some((entering, cost)) = choice.cloned() else { return Ok(true) };
            let column = self.column(entering);
            self.budget.spend(column.len())?;
            let limits = column.into_iter().filter(|row| Some(*row) != ignored).filter_map(|at| {
                let row = &self.rows[at as usize];
                let weight = row.coefficient(entering).filter(|weight| weight.is_negative())?;
                let length = if is_careful { 0 } else { row.terms().len() };
                Some((row.constant() / &-weight, length, self.basic[at as usize], at))
            });
            let Some((step, _, _, row)) = limits.min() else { return Ok(false) };
            if stop_at_zero && (self.objective.constant() + &(&cost * &step)).is_negative() {
                return Ok(false);
            }
            stalled = if step.is_zero() { stalled + 1 } else { 0 };
            self.pivot(row, entering)?;
        }
    }

    /// Makes `entering` the variable that `row` defines, and returns the other rows that changed.
    fn pivot(&mut self, row: u32, entering: LpVar) -> Result<RowList, Failure> {
        let mut definition = std::mem::take(&mut self.rows[row as usize]);
        let weight = definition.take(entering).expect("the pivot row has the entering variable");
        let leaving = std::mem::replace(&mut self.basic[row as usize], entering);
        definition.add_term(leaving, -&Rational::ONE);
        definition.divide(&-&weight);
        self.states[entering.index()] = State::Basic(row);
        self.states[leaving.index()] = State::NonBasic;
        self.columns[leaving.index()].push(row);

        let (added, mut work) = (definition.effort(), 0);
        let mut changed = std::mem::take(&mut self.columns[entering.index()]);
        changed.retain(|&mut at| {
            let other = &mut self.rows[at as usize];
            let Some(factor) = other.take(entering) else { return false };
            other.add_noting_new(&definition, &factor, |new| self.columns[new.index()].push(at));
            work += added + other.effort();
            true
        });
        if let Some(factor) = self.objective.take(entering) {
            self.objective.add_scaled(&definition, &factor);
        }
        self.rows[row as usize] = definition;
        self.pivots += 1;
        self.budget.spend(work + added + self.objective.effort())?;
        Ok(changed)
    }

    fn set_objective(&mut self, objective: &Linear) {
        let mut terms = Vec::new();
        let mut constant = Rational::ZERO;
        for (variable, cost) in objective.terms() {
            match self.states[variable.index()] {
                State::Deleted => {}
                State::NonBasic => terms.push((*variable, cost.clone())),
                State::Basic(row) => {
                    let row = &self.rows[row as usize];
                    constant += &(row.constant() * cost);
                    terms.extend(row.terms().iter().map(|term| (term.0, &term.1 * cost)));
                }
            }
        }
        self.objective = Linear::new(terms, constant);
    }

    /// Exactly the rows that mention a variable.
    fn column(&mut self, variable: LpVar) -> RowList {
        let column = &mut self.columns[variable.index()];
        column.sort_unstable();
        column.dedup();
        column.retain(|row| self.rows[*row as usize].coefficient(variable).is_some());
        column.clone()
    }

    /// If the basic variable of a row is negative, its entry in a heap that prefers short rows.
    fn violation(&self, at: u32) -> Option<Reverse<(usize, u32)>> {
        let row = &self.rows[at as usize];
        row.constant().is_negative().then_some(Reverse((row.terms().len(), at)))
    }
}

impl Drop for Tableau<'_> {
    fn drop(&mut self) {
        count_pivots(self.pivots);
    }
}
