//! Summaries: what a caller needs of a function's constraints.
//!
//! With `q` wanted on the length of the result and `c` left over, the summary of `append` is that
//! the arguments need `(3 + c) + (9 + q) xs:[::] + q ys:[::]`. Where there is a real choice, as of
//! which list pays for `zip`, the summary keeps variables of its own and some rows over them.

use std::sync::OnceLock;

use super::layout::{Layout, idle_inputs};
use super::tidy::{forced_to_zero, tidy};
use super::{Cause, Failure, solved};
use crate::cost::Direction;
use crate::lp::{self, Linear, LpVar, Metered, System};
use crate::potential::Monomial;
use crate::rational::Rational;

/// A projection with more rows than this gives way to the solved form.
const MOST_ROWS: usize = 32;

#[derive(Clone, Debug)]
pub struct Summary {
    /// Its first variables are the constants and the coefficients of `results`.
    pub system: System,
    /// The monomials, of those asked for, that can have potential. In order.
    pub(super) results: Vec<Monomial>,
    /// The potential that is needed, over the positions of the parameters. In order.
    pub inputs: Vec<(Monomial, Linear)>,
    /// The inputs that the cheapest solution needs.
    pub(super) used: Vec<Monomial>,
    /// Whether all that was asked for can have potential.
    pub(super) complete: bool,
    /// A likely reason, if not.
    pub(super) loss: Option<Failure>,
    /// In a two-sided typing, why the function has none. The summary then only passes a constant on.
    pub(super) flaw: Option<Failure>,
    pub(super) capped: bool,
    pub(super) peak: u32,
    /// What it took to make, in the units of the budget.
    pub(super) work: u64,
    map: OnceLock<Option<solved::Map>>,
}

/// The constraints of a typing, as generated.
pub struct Draft {
    pub system: System,
    pub losses: Vec<(Linear, Failure)>,
    pub inputs: Vec<(Monomial, Linear)>,
    pub capped: bool,
    pub peak: u32,
    pub work: u64,
}

impl Draft {
    pub fn summarise(
        &self,
        results: &[Monomial],
        keep_idle: bool,
        solver: &Metered,
    ) -> Result<Summary, lp::Failure> {
        let (layout, mut system) = self.projected(results, Direction::Upper);
        let interface = layout.variables() as u32;
        let is_large = |system: &System| {
            system.rows().len() > MOST_ROWS + layout.variables() / 2 + forced_to_zero(system).len()
        };
        let mut is_solved = is_large(&system);
        if is_solved {
            system = solved::solve(&system, &layout, solver)?;
        }

        let zero = forced_to_zero(&system);
        let live: Vec<_> =
            (0..results.len()).filter(|&at| !zero.contains(&layout.result(at))).collect();
        let mut asking = system.clone();
        for &at in &live {
            asking.at_least(&layout.result(at).into(), &Rational::ONE.into());
        }
        let mut complete = live.len() == results.len();
        let mut used = Vec::new();
        match solver.minimise(&asking, &layout.prices(false)) {
            Ok(solution) => {
                let is_used = |at: usize| solution[layout.input(at).index()].is_positive();
                used.extend(
                    (0..layout.inputs.len())
                        .filter(|&at| is_used(at))
                        .map(|at| layout.inputs[at].clone()),
                );
                is_solved |= keep_idle;
                let idle =
                    if is_solved { Vec::new() } else { idle_inputs(&layout.inputs, is_used) };
                for &at in &idle {
                    system.at_least(&Linear::default(), &layout.input(at).into());
                }
                if !idle.is_empty() {
                    system = system.project(interface);
                }
            }
            Err(failure) if live.is_empty() => return Err(failure),
            Err(_) => {
                solver.probe(&system, &Linear::default())?;
                complete = false;
            }
        }
        let kept = Layout::CONSTANTS.into_iter().chain(live.iter().map(|&at| layout.result(at)));
        let (system, inputs) = tidy(&system, kept.collect(), &layout, Direction::Upper);
        Ok(Summary {
            system,
            results: live.iter().map(|&at| results[at].clone()).collect(),
            inputs,
            used,
            complete,
            loss: self.losses.first().filter(|_| !complete).map(|loss| loss.1.clone()),
            flaw: None,
            capped: self.capped,
            peak: self.peak,
            work: self.work,
            map: OnceLock::new(),
        })
    }

    /// The summary of a lower or an exact typing. It keeps every choice, as none is plainly the best.
    pub fn summarise_two_sided(
        &self,
        results: &[Monomial],
        direction: Direction,
        solver: &Metered,
    ) -> Result<Summary, lp::Failure> {
        let (layout, system) = self.projected(results, direction);
        solver.probe(&system, &Linear::default())?;
        let outputs = (0..layout.outputs() as u32).map(LpVar).collect();
        let (system, inputs) = tidy(&system, outputs, &layout, direction);
        Ok(Summary {
            results: results.to_vec(),
            complete: true,
            work: self.work,
            ..Summary::new(system, inputs)
        })
    }

    /// The loss without which there would be a solution, if there is one.
    pub fn culprit(&self, solver: &Metered) -> Option<Failure> {
        let mut total = Linear::default();
        self.losses.first()?;
        self.losses.iter().for_each(|(demand, _)| total.add(demand));
        let solution = solver.probe(&self.system, &total).ok()?;
        let is_needed = |demand: &Linear| {
            demand.constant().is_positive()
                || demand.terms().iter().any(|(variable, _)| solution[variable.0 as usize] > 1e-9)
        };
        // The walk goes backwards, so the last is the earliest in the source.
        self.losses.iter().rev().find(|(demand, _)| is_needed(demand)).map(|loss| loss.1.clone())
    }

    /// The system over its interface, which has a variable for each input right after the outputs.
    fn projected<'r>(&self, results: &'r [Monomial], direction: Direction) -> (Layout<'r>, System) {
        let mut inputs = self.inputs.clone();
        if !inputs.iter().any(|input| input.0.is_one()) {
            inputs.push((Monomial::one(), Linear::default()));
        }
        inputs.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let layout =
            Layout { results, inputs: inputs.iter().map(|input| input.0.clone()).collect() };
        let outputs = layout.outputs();
        let mut system = System::default();
        let mut renamed: Vec<Linear> = (0..outputs).map(|_| system.fresh().into()).collect();
        let supplies: Vec<Linear> = inputs.iter().map(|_| system.fresh().into()).collect();
        renamed.resize_with(self.system.variables() as usize, || system.fresh().into());
        let rename = |linear: &Linear| linear.substitute(|variable| &renamed[variable.0 as usize]);
        if self.system.is_contradictory() {
            system.at_least(&Linear::default(), &Rational::ONE.into());
        }
        self.system.rows().iter().for_each(|row| system.require(rename(row)));
        for (demand, _) in &self.losses {
            system.at_least(&Linear::default(), &rename(demand));
        }
        for (supply, (monomial, demand)) in supplies.iter().zip(&inputs) {
            let direction = if monomial.is_condition() { Direction::Upper } else { direction };
            relate(&mut system, direction, supply, &rename(demand));
        }
        let interface = layout.variables() as u32;
        (layout, system.project(interface))
    }
}

impl Summary {
    /// A typing that gives the result nothing.
    pub(super) fn new(system: System, inputs: Vec<(Monomial, Linear)>) -> Self {
        let (results, used, map) = Default::default();
        Self {
            system,
            results,
            inputs,
            used,
            complete: false,
            loss: None,
            flaw: None,
            capped: false,
            peak: 0,
            work: 0,
            map,
        }
    }

    /// The cost-free typing that only passes a constant on.
    pub(super) fn empty(loss: Failure, direction: Direction) -> Self {
        let mut system = System::default();
        let [returned, raised, input] = [(); 3].map(|()| Linear::from(system.fresh()));
        relate(&mut system, direction, &input, &returned);
        relate(&mut system, direction, &input, &raised);
        Self { loss: Some(loss), ..Self::new(system, vec![(Monomial::one(), input)]) }
    }

    /// The typing that no caller can use.
    pub(super) fn impossible(loss: Failure) -> Self {
        let mut summary = Self::empty(loss, Direction::Upper);
        summary.system.at_least(&Linear::default(), &Rational::ONE.into());
        summary
    }

    /// The same typing, with another reason for the results that it gives nothing.
    pub(super) fn blaming(&self, loss: Failure) -> Self {
        Self { loss: Some(loss), ..self.clone() }
    }

    /// Whether it takes the place of a typing that ran out of its budget.
    pub(super) fn is_abandoned(&self) -> bool {
        self.work == 0 && self.loss.as_ref().is_some_and(|loss| loss.cause == Cause::Budget)
    }

    /// The typings that give each unit of the first result at least 1, if there can be any.
    pub(super) fn giving_one(&self) -> Option<Self> {
        self.results.first()?;
        let mut system = self.system.clone();
        system.at_least(&LpVar(Layout::CONSTANTS.len() as u32).into(), &Rational::ONE.into());
        Some(Self::new(system, self.inputs.clone()))
    }

    /// What is left after a return, and after an exception.
    pub fn leftovers() -> [Linear; 2] {
        Layout::CONSTANTS.map(Linear::from)
    }

    /// The summary with its choices made, unless it has none to make.
    pub(super) fn as_map(&self, solver: &Metered) -> Option<&solved::Map> {
        let has_rows = !self.system.rows().is_empty();
        self.map
            .get_or_init(|| has_rows.then(|| solved::Map::of(self, solver).ok()).flatten())
            .as_ref()
    }

    /// Adds a copy of the rows to `system`, with `outputs` for the first variables, and gives the
    /// demand on the parameters. The costs in it are multiplied by `scale`, if there is one.
    pub(super) fn instantiate(
        &self,
        system: &mut System,
        mut outputs: Vec<Linear>,
        scale: Option<LpVar>,
    ) -> Vec<(Monomial, Linear)> {
        outputs.resize_with(self.system.variables() as usize, || system.fresh().into());
        let copy = |linear: &Linear| {
            let mut copy = linear.substitute(|variable| &outputs[variable.index()]);
            if let Some(scale) = scale {
                copy.add(&Linear::new([(scale, linear.constant().clone())], -linear.constant()));
            }
            copy
        };
        self.system.rows().iter().for_each(|row| system.require(copy(row)));
        self.inputs.iter().map(|(monomial, demand)| (monomial.clone(), copy(demand))).collect()
    }
}

/// Requires that `supply` be at least, at most or just `demand`.
pub fn relate(system: &mut System, direction: Direction, supply: &Linear, demand: &Linear) {
    if direction != Direction::Lower {
        system.at_least(supply, demand);
    }
    if direction != Direction::Upper {
        system.at_least(demand, supply);
    }
}
