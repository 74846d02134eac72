//! Fourier-Motzkin elimination, cheapest variable first.
//!
//! A value of `x` exists exactly when none of its lower bounds, zero among them, exceeds one of its
//! upper bounds. So `x >= a - 1` and `x <= b - c` can be replaced by `b - c >= a - 1` and
//! `b - c >= 0`. Given values for `a`, `b` and `c`, the largest lower bound is a value for `x`.
//! A variable without upper bounds takes its rows with it; one without lower bounds becomes zero.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::row_set::{Column, RowSet, implies};
use super::{Linear, LpVar, System};
use crate::rational::Rational;

/// A system from which variables are being eliminated.
pub struct Eliminator {
    pub set: RowSet,
    is_kept: Vec<bool>,
    /// The eliminated variables in order, each with the lower bounds that it had.
    trail: Vec<(LpVar, Vec<Linear>)>,
    queue: BinaryHeap<Reverse<(i64, LpVar)>>,
    /// The key of each variable's valid entry in the queue.
    queued: Vec<Option<i64>>,
}

/// What a row adds to the size of a system, besides one for each term.
const ROW_WEIGHT: i64 = 4;
/// An elimination that would add this much size, before simplifying, is always worth trying.
const TRIAL_GROWTH: i64 = 100;
/// An elimination that adds no row may add this many terms, and half of those it removes.
const TERM_GROWTH: usize = 24;
/// Up to this many new rows are compared with each other.
const COMPARED_ROWS: usize = 64;

impl Eliminator {
    pub fn new(system: System, is_kept: Vec<bool>) -> Self {
        Self {
            queue: BinaryHeap::with_capacity(is_kept.len()),
            queued: vec![None; is_kept.len()],
            set: RowSet::new(system.variables(), system.into_rows()),
            is_kept,
            trail: Vec::new(),
        }
    }

    /// Eliminates variables for as long as that adds no row and few terms.
    pub fn shrink(&mut self) {
        while let Some(variable) = self.next_candidate() {
            let column = &self.set.columns()[variable.index()];
            let (rows, terms) = extent(column);
            if growth(column) > TRIAL_GROWTH + terms + ROW_WEIGHT * rows {
                continue;
            }
            let combined = self.combine_bounds(variable);
            let new_terms: usize = combined.iter().map(|row| row.terms().len()).sum();
            if combined.len() <= rows as usize && new_terms <= terms as usize * 3 / 2 + TERM_GROWTH
            {
                self.replace_bounds(variable, combined);
            }
        }
    }

    /// Eliminates the cheapest variable, unless that would pair up more than `most_rows` bounds.
    pub fn force_one(&mut self, most_rows: usize) -> bool {
        let cheapest = self.remaining().min_by_key(|(_, column)| growth(column));
        let affordable = cheapest.filter(|(_, column)| pairs(column) <= most_rows as i64);
        let Some((variable, _)) = affordable else { return false };
        self.replace_bounds(variable, self.combine_bounds(variable));
        true
    }

    /// The variables that still occur and are not to be kept.
    pub fn remaining(&self) -> impl Iterator<Item = (LpVar, &Column)> {
        let columns = (0..).map(LpVar).zip(self.set.columns());
        columns.filter(|(variable, column)| !self.is_kept[variable.index()] && extent(column).0 > 0)
    }

    /// Extends a solution of the present rows to one of the original system.
    pub fn restore(&self, point: &mut [Rational]) {
        for (variable, lower_bounds) in self.trail.iter().rev() {
            point[variable.index()] = Rational::ZERO;
            let bounds = lower_bounds
                .iter()
                .filter_map(|row| Some(&-&row.evaluate(point) / row.coefficient(*variable)?));
            point[variable.index()] = bounds.fold(Rational::ZERO, Rational::max);
        }
    }

    fn next_candidate(&mut self) -> Option<LpVar> {
        while let Some(variable) = self.set.next_changed() {
            self.enqueue(variable);
        }
        while !self.set.is_contradictory() {
            let Reverse((key, variable)) = self.queue.pop()?;
            if self.queued[variable.index()].take_if(|valid| *valid == key).is_none() {
                continue;
            }
            if growth(&self.set.columns()[variable.index()]) <= key {
                return Some(variable);
            }
            self.enqueue(variable);
        }
        None
    }

    fn enqueue(&mut self, variable: LpVar) {
        let column = &self.set.columns()[variable.index()];
        if self.is_kept[variable.index()] || extent(column).0 == 0 {
            return;
        }
        let key = growth(column);
        if self.queued[variable.index()].is_none_or(|earlier| key < earlier) {
            self.queued[variable.index()] = Some(key);
            self.queue.push(Reverse((key, variable)));
        }
    }

    /// The rows that say what the bounds of a variable say about the others.
    fn combine_bounds(&self, variable: LpVar) -> Vec<Linear> {
        let column = &self.set.columns()[variable.index()];
        let may_grow = pairs(column) > extent(column).0;
        let mut combined: Vec<Linear> = Vec::new();
        let mut add = |row: Linear| {
            if row.is_trivially_true() {
                return;
            }
            if may_grow && combined.len() <= COMPARED_ROWS {
                if self.set.implies(&row, |_, other| other.coefficient(variable).is_none())
                    || combined.iter().any(|other| implies(other, &row))
                {
                    return;
                }
                combined.retain(|other| !implies(&row, other));
            }
            combined.push(row);
        };
        for (_, upper) in self.set.rows_in(&column.upper_bounds) {
            let Some(weight) = upper.coefficient(variable).map(Rational::abs) else { continue };
            if column.floors == 0 {
                let mut at_zero = upper.clone();
                at_zero.take(variable);
                add(at_zero);
            }
            for (_, lower) in self.set.rows_in(&column.lower_bounds) {
                let Some(divisor) = lower.coefficient(variable) else { continue };
                let mut sum = upper.clone();
                sum.add_scaled(lower, &(&weight / divisor));
                add(sum);
            }
        }
        combined
    }

    fn replace_bounds(&mut self, variable: LpVar, combined: Vec<Linear>) {
        self.set.remove_bounds(variable, |column| &mut column.upper_bounds);
        let lower_bounds = self.set.remove_bounds(variable, |column| &mut column.lower_bounds);
        self.trail.push((variable, lower_bounds));
        combined.into_iter().for_each(|row| self.set.insert(row));
    }
}

/// The number of rows in which a variable occurs, and of their terms.
fn extent(column: &Column) -> (i64, i64) {
    let (lower, upper) = (&column.lower_bounds, &column.upper_bounds);
    ((lower.rows + upper.rows).into(), (lower.terms + upper.terms).into())
}

/// The number of lower bounds, counting zero unless another implies it.
fn lower_bound_count(column: &Column) -> i64 {
    i64::from(column.lower_bounds.rows) + i64::from(column.floors == 0)
}

fn pairs(column: &Column) -> i64 {
    lower_bound_count(column) * i64::from(column.upper_bounds.rows)
}

/// How much size eliminating a variable adds, if nothing cancels and no new row is redundant.
fn growth(column: &Column) -> i64 {
    let (lower, upper) = (&column.lower_bounds, &column.upper_bounds);
    let new_terms = i64::from(lower.terms - lower.rows) * i64::from(upper.rows)
        + i64::from(upper.terms - upper.rows) * lower_bound_count(column);
    let (rows, terms) = extent(column);
    new_terms - terms + ROW_WEIGHT * (pairs(column) - rows)
}
