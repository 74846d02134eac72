//! Takes the variables out of a projected system that a caller would only have to copy.

use itertools::Itertools;

use super::layout::Layout;
use crate::cost::Direction;
use crate::lp::{Linear, LpVar, System};
use crate::potential::Monomial;
use crate::rational::Rational;

/// Drops the variables that are 0, and each input variable that is just a sum of others.
pub fn tidy(
    system: &System,
    kept: Vec<LpVar>,
    layout: &Layout,
    direction: Direction,
) -> (System, Vec<(Monomial, Linear)>) {
    let (outputs, monomials) = (layout.outputs(), layout.inputs.clone());
    let count = system.variables() as usize;
    let mut rows_of = vec![Vec::new(); count];
    for (at, row) in system.rows().iter().enumerate() {
        row.terms().iter().for_each(|(variable, _)| rows_of[variable.0 as usize].push(at));
    }
    let mut tidied = System::default();
    let mut renamed: Vec<Option<Linear>> = vec![None; count];
    forced_to_zero(system)
        .iter()
        .for_each(|zero| renamed[zero.0 as usize] = Some(Linear::default()));
    for variable in kept {
        let zero = renamed[variable.0 as usize].replace(tidied.fresh().into());
        if let (Some(zero), Some(output)) = (zero, &renamed[variable.0 as usize]) {
            tidied.at_least(&zero, output);
        }
    }
    let mut definitions = Vec::new();
    for input in (outputs..outputs + monomials.len()).filter(|&input| renamed[input].is_none()) {
        let variable = LpVar(input as u32);
        let direction =
            if monomials[input - outputs].is_condition() { Direction::Upper } else { direction };
        let rows = rows_of[input].iter().map(|&at| &system.rows()[at]).collect_vec();
        let least = match (direction, &rows[..]) {
            (Direction::Upper, []) => Some(Linear::default()),
            (Direction::Upper, [only]) => least_value(only, variable),
            (Direction::Lower, [only]) => least_value(&Linear::default().minus(only), variable),
            (Direction::Exact, [one, other]) if Linear::default().minus(one) == **other => {
                least_value(one, variable).or_else(|| least_value(other, variable))
            }
            _ => None,
        };
        let is_input = |term: &(LpVar, Rational)| {
            (outputs..outputs + monomials.len()).contains(&term.0.index())
        };
        let least = least
            .filter(|least| direction == Direction::Upper || !least.terms().iter().any(is_input));
        definitions.extend(least.map(|least| (input, least)));
    }
    definitions.iter().for_each(|(input, _)| renamed[*input] = Some(Linear::default()));
    let mut renamed: Vec<_> =
        renamed.into_iter().map(|known| known.unwrap_or_else(|| tidied.fresh().into())).collect();
    for (input, least) in definitions {
        renamed[input] = least.substitute(|variable| &renamed[variable.0 as usize]);
    }
    for row in system.rows() {
        tidied.require(row.substitute(|variable| &renamed[variable.0 as usize]));
    }
    let inputs = monomials.into_iter().zip(renamed.into_iter().skip(outputs));
    (tidied, inputs.filter(|(_, demand)| !demand.is_zero()).collect())
}

/// `e`, if the row says `variable >= e` and `e` has no negative term.
fn least_value(row: &Linear, variable: LpVar) -> Option<Linear> {
    let (_, factor) = row.terms().iter().find(|term| term.0 == variable && term.1.is_positive())?;
    let mut least = Linear::from(variable);
    least.add_scaled(row, &-&(&Rational::ONE / factor));
    least.dominates(&Linear::default()).then_some(least)
}

pub fn forced_to_zero(system: &System) -> Vec<LpVar> {
    let zero = system.rows().iter().filter_map(|row| match row.terms() {
        [(variable, factor)] if factor.is_negative() && row.constant().is_zero() => Some(*variable),
        _ => None,
    });
    zero.collect()
}
