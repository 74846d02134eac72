//! The solved form: a few solutions that stand in for a system whose projection stays large.
//!
//! A typing that pays for the call, plus any non-negative combination of cost-free typings, is a
//! typing. So it is sound to keep one of the first kind, and one of the second for each result and
//! for all results of a degree together, as `partition` needs. A call then costs only the size of
//! the interface, however deep the calls below it go.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::layout::Layout;
use super::summary::Summary;
use crate::lp::{Failure, Linear, LpVar, Metered, System};
use crate::potential::Monomial;
use crate::rational::Rational;

/// With more results than this, only whole degrees get a typing.
const MOST_SINGLE_RESULTS: usize = 10;
/// How much constant potential a cost-free typing may release for each unit on a result.
const MOST_RELEASED: i64 = 16;

/// The inputs as a fixed linear function of the results. A call through it adds no row at all.
#[derive(Clone, Debug)]
pub struct Map(Vec<(Monomial, Linear)>);

impl Map {
    pub fn of(summary: &Summary, solver: &Metered) -> Result<Self, Failure> {
        let layout = Layout {
            results: &summary.results,
            inputs: summary.inputs.iter().map(|input| input.0.clone()).collect(),
        };
        let demand = |variable: LpVar| &summary.inputs[variable.index() - layout.outputs()].1;
        let prices: Vec<_> =
            layout.prices(false).iter().map(|price| price.substitute(demand)).collect();
        let paying = solver.minimise(&summary.system, &prices)?;
        let mut inputs: Vec<_> = summary
            .inputs
            .iter()
            .map(|(m, q)| (m.clone(), Linear::from(q.evaluate(&paying))))
            .collect();
        for at in 0..summary.results.len() {
            let mut cone = summary.system.without_constants();
            cone.at_least(&layout.result(at).into(), &Rational::ONE.into());
            let direction = solver.minimise(&cone, &prices)?;
            for ((_, input), (_, demand)) in inputs.iter_mut().zip(&summary.inputs) {
                input.add_scaled(
                    &LpVar(at as u32).into(),
                    &(&demand.evaluate(&direction) - demand.constant()),
                );
            }
        }
        Ok(Self(inputs))
    }

    /// `constant` passes through the call.
    pub fn apply(&self, constant: Linear, results: &[Linear]) -> Vec<(Monomial, Linear)> {
        let input = |(monomial, demand): &(Monomial, Linear)| {
            (monomial.clone(), demand.substitute(|at| &results[at.index()]))
        };
        self.0.iter().map(input).chain([(Monomial::one(), constant)]).collect()
    }
}

/// A system over the same interface, each of whose solutions is a sound typing.
pub fn solve(system: &System, layout: &Layout, solver: &Metered) -> Result<System, Failure> {
    let mut solved = System::default();
    let interface: Vec<Linear> = (0..layout.variables()).map(|_| solved.fresh().into()).collect();
    let mut sums = vec![Linear::default(); interface.len()];
    let mut add = |solution: &[Rational], amount: &Linear| {
        sums.iter_mut().zip(solution).for_each(|(sum, value)| sum.add_scaled(amount, value));
    };

    let paying = paying(system, layout, solver)?;
    if let [only] = &paying[..] {
        add(only, &Rational::ONE.into());
    } else {
        let shares: Vec<Linear> = paying.iter().map(|_| solved.fresh().into()).collect();
        let mut total = Linear::default();
        for (solution, share) in paying.iter().zip(&shares) {
            add(solution, share);
            total.add(share);
        }
        solved.at_least(&total, &Rational::ONE.into());
    }
    for solution in cost_free(system, layout, solver)? {
        add(&solution, &solved.fresh().into());
    }
    for (at, (variable, sum)) in interface.iter().zip(&sums).enumerate() {
        let (larger, smaller) =
            if at < layout.outputs() { (sum, variable) } else { (variable, sum) };
        solved.at_least(larger, smaller);
    }
    Ok(solved)
}

/// The cheapest solutions with nothing on the outputs: one that leans on the first parameters, and
/// one on the last. Their shares may add up to more than 1, since more input is never wrong.
fn paying(
    system: &System,
    layout: &Layout,
    solver: &Metered,
) -> Result<Vec<Vec<Rational>>, Failure> {
    let leanings = if layout.has_several_parameters() { &[false, true][..] } else { &[false] };
    let solutions = leanings.iter().map(|&on_last| {
        let mut solution = solver.minimise(system, &layout.prices(on_last))?;
        solution.truncate(layout.variables());
        solution[..layout.outputs()].fill(Rational::ZERO);
        Ok(solution)
    });
    solutions.process_results(|solutions| solutions.dedup().collect())
}

/// Solutions of the system without its constants, which can be added to any solution.
fn cost_free(
    system: &System,
    layout: &Layout,
    solver: &Metered,
) -> Result<Vec<Vec<Rational>>, Failure> {
    let mut passing = vec![Rational::ZERO; layout.variables()];
    for variable in Layout::CONSTANTS.into_iter().chain(layout.constant_input()) {
        passing[variable.index()] = Rational::ONE;
    }
    let mut solutions = vec![passing];
    if layout.results.is_empty() {
        return Ok(solutions);
    }
    let mut cone = system.without_constants();
    let mut surplus = Linear::default();
    for at in 0..layout.outputs() {
        let (output, is_constant) = (LpVar(at as u32).into(), at < Layout::CONSTANTS.len());
        cone.at_least(&Rational::from(if is_constant { MOST_RELEASED } else { 1 }).into(), &output);
        surplus.add_scaled(&output, &(-1000 - (at * at % 89) as i64).into());
    }
    let mut degrees = BTreeMap::<u32, Vec<usize>>::new();
    for (at, monomial) in layout.results.iter().enumerate() {
        degrees.entry(monomial.weight()).or_default().push(at);
    }
    let mut goals: Vec<_> = degrees.into_values().collect();
    if layout.results.len() <= MOST_SINGLE_RESULTS {
        goals.extend((0..layout.results.len()).map(|at| vec![at]));
    }
    for goal in goals.into_iter().unique() {
        let wanted =
            Linear::new(goal.iter().map(|&at| (layout.result(at), (-1).into())), Rational::ZERO);
        let objectives = [vec![wanted], layout.prices(false), vec![surplus.clone()]].concat();
        let mut solution = solver.minimise(&cone, &objectives)?;
        solution.truncate(layout.variables());
        if goal.iter().any(|&at| solution[layout.result(at).index()].is_positive()) {
            solutions.push(solution);
        }
    }
    Ok(solutions.into_iter().unique().collect())
}
