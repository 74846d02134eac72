//! The exact point that a solver's final basis stands for, by sparse Gaussian elimination.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::budget::Budget;
use super::floating::Face;
use super::{Linear, LpVar};
use crate::rational::Rational;

/// Solves the tight rows for the variables that are not zero. An undetermined variable is zero and
/// a conflicting row is ignored, so the result must be checked. `None` if the budget runs out.
pub fn solve(rows: &[Linear], basis: &Face, budget: &Budget) -> Option<Vec<Rational>> {
    let tight = rows.iter().zip(&basis.is_tight).filter(|(_, is_tight)| **is_tight);
    let mut equations: Vec<Linear> = tight.map(|(row, _)| row.clone()).collect();
    let mut columns = vec![Vec::new(); basis.is_zero.len()];
    let mut shortest = BinaryHeap::new();
    for (at, equation) in equations.iter_mut().enumerate() {
        equation.retain(|variable, _| !basis.is_zero[variable.index()]);
        equation.terms().iter().for_each(|(variable, _)| columns[variable.index()].push(at));
        shortest.push(Reverse((equation.terms().len(), at)));
    }

    let mut definitions: Vec<(LpVar, Linear)> = Vec::new();
    while let Some(Reverse((length, at))) = shortest.pop() {
        let terms = equations[at].terms();
        let rarest = terms.iter().min_by_key(|(variable, _)| columns[variable.index()].len());
        let Some((variable, weight)) = rarest.filter(|_| terms.len() == length).cloned() else {
            continue;
        };
        let mut definition = std::mem::take(&mut equations[at]);
        definition.take(variable);
        definition.divide(&-&weight);
        for other in std::mem::take(&mut columns[variable.index()]) {
            let Some(factor) = equations[other].take(variable) else { continue };
            equations[other].add_noting_new(&definition, &factor, |new| {
                columns[new.index()].push(other);
            });
            budget.spend(definition.effort() + equations[other].effort()).ok()?;
            shortest.push(Reverse((equations[other].terms().len(), other)));
        }
        definitions.push((variable, definition));
    }

    let mut point = vec![Rational::ZERO; basis.is_zero.len()];
    for (variable, definition) in definitions.iter().rev() {
        point[variable.index()] = definition.evaluate(&point);
    }
    Some(point)
}
