//! Summaries: what a caller needs of a function's constraints.
//!
//! With `q` wanted on the length of the result and `c` left over, the summary of `append` is that
//! the arguments need `(3 + c) + (9 + q) xs:[::] + q ys:[::]`. Where there is a real choice, as of
//! which list pays for `zip`, the summary keeps variables of its own and some rows over them.

use std::collections::BTreeMap;

use super::Failure;
use crate::lp::{self, Linear, LpVar, Solver, System};
use crate::potential::{Factor, Monomial, Slot};
use crate::rational::Rational;

/// The constants left after a return and after an exception come before the results.
const CONSTANTS: usize = 2;

#[derive(Debug)]
pub struct Summary {
    /// Its first variables are the constants and the coefficients of `results`.
    pub system: System,
    /// The monomials, of those asked for, that can have potential. In order.
    pub(super) results: Vec<Monomial>,
    /// The potential that is needed, over the positions of the parameters. In order.
    pub inputs: Vec<(Monomial, Linear)>,
    /// Whether all that was asked for can have potential.
    pub(super) complete: bool,
    /// A likely reason, if not.
    pub(super) loss: Option<Failure>,
    pub(super) capped: bool,
    pub(super) peak: u32,
}

/// The constraints of a typing, as generated.
pub struct Draft {
    pub system: System,
    pub losses: Vec<(Linear, Failure)>,
    pub inputs: Vec<(Monomial, Linear)>,
    pub capped: bool,
    pub peak: u32,
}

impl Draft {
    /// `speculative` keeps inputs that do not lower this function's own demand, since a recursive
    /// caller may need them to make progress.
    pub fn summarise(
        &self,
        results: &[Monomial],
        speculative: bool,
        solver: Solver,
    ) -> Result<Summary, lp::Failure> {
        let outputs = CONSTANTS + results.len();
        let mut inputs = self.inputs.clone();
        inputs.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let interface = (outputs + inputs.len()) as u32;
        let mut system = self.with_input_variables(outputs, &inputs).project(interface, solver);
        let input = |at: usize| LpVar((outputs + at) as u32);
        let result = |at: usize| LpVar((CONSTANTS + at) as u32);

        let zero = forced_to_zero(&system);
        let live: Vec<_> = (0..results.len()).filter(|&at| !zero.contains(&result(at))).collect();
        let mut asking = system.clone();
        for &at in &live {
            asking.at_least(&result(at).into(), &Rational::ONE.into());
        }
        let mut price = Linear::default();
        for (at, (monomial, _)) in inputs.iter().enumerate() {
            price.add_scaled(&input(at).into(), &price_of(monomial, at));
        }
        let mut complete = live.len() == results.len();
        match solver.probe(&asking, &price) {
            Ok(solution) if !speculative => {
                let used = |at: usize| solution[input(at).0 as usize] > 1e-11;
                let idle = idle_inputs(&inputs, used);
                for &at in &idle {
                    system.at_least(&Linear::default(), &input(at).into());
                }
                if !idle.is_empty() {
                    system = system.project(interface, solver);
                }
            }
            Ok(_) => {}
            Err(failure) if live.is_empty() => return Err(failure),
            Err(_) => {
                solver.probe(&system, &Linear::default())?;
                complete = false;
            }
        }
        let kept = (0..CONSTANTS as u32).map(LpVar).chain(live.iter().map(|&at| result(at)));
        let monomials = inputs.into_iter().map(|(monomial, _)| monomial).collect();
        let (system, inputs) = tidy(&system, kept.collect(), outputs, monomials);
        Ok(Summary {
            system,
            results: live.iter().map(|&at| results[at].clone()).collect(),
            inputs,
            complete,
            loss: self.losses.first().filter(|_| !complete).map(|loss| loss.1.clone()),
            capped: self.capped,
            peak: self.peak,
        })
    }

    /// The loss without which there would be a solution, if there is one.
    pub fn culprit(&self, solver: Solver) -> Option<Failure> {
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

    /// The whole system, with a variable for each input right after the outputs.
    fn with_input_variables(&self, outputs: usize, inputs: &[(Monomial, Linear)]) -> System {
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
        for (supply, (_, demand)) in supplies.iter().zip(inputs) {
            system.at_least(supply, &rename(demand));
        }
        system
    }
}

impl Summary {
    /// The cost-free typing that gives the result nothing.
    pub(super) fn empty(loss: Failure) -> Self {
        let mut system = System::default();
        let [returned, raised, input] = [(); 3].map(|()| Linear::from(system.fresh()));
        system.at_least(&input, &returned);
        system.at_least(&input, &raised);
        Self {
            system,
            results: Vec::new(),
            inputs: vec![(Monomial::one(), input)],
            complete: false,
            loss: Some(loss),
            capped: false,
            peak: 0,
        }
    }

    /// The typing that no caller can use.
    pub(super) fn impossible(loss: Failure) -> Self {
        let mut summary = Self::empty(loss);
        summary.system.at_least(&Linear::default(), &Rational::ONE.into());
        summary
    }

    /// Adds a copy of the rows to `system`, with `outputs` for the first variables, and gives the
    /// demand on the parameters.
    pub(super) fn instantiate(
        &self,
        system: &mut System,
        mut outputs: Vec<Linear>,
    ) -> Vec<(Monomial, Linear)> {
        outputs.resize_with(self.system.variables() as usize, || system.fresh().into());
        let copy = |linear: &Linear| linear.substitute(|variable| &outputs[variable.0 as usize]);
        self.system.rows().iter().for_each(|row| system.require(copy(row)));
        self.inputs.iter().map(|(monomial, demand)| (monomial.clone(), copy(demand))).collect()
    }
}

fn forced_to_zero(system: &System) -> Vec<LpVar> {
    let zero = system.rows().iter().filter_map(|row| match row.terms() {
        [(variable, factor)] if factor.is_negative() && row.constant().is_zero() => Some(*variable),
        _ => None,
    });
    zero.collect()
}

/// Steeply higher for each degree, lower for a count of only some nodes, and never quite equal, so
/// that both solvers find the same cheapest inputs.
fn price_of(monomial: &Monomial, position: usize) -> Rational {
    let degree = if monomial.is_condition() { 3 } else { monomial.weight().min(5) };
    let base = if monomial.indicators() > 0 { 700 } else { 1000 };
    let jitter = (position * position * 7 + position * 31) % 127;
    Rational::from(8_i64.pow(degree) * (base + jitter as i64))
}

/// The inputs that raising made up and no caller is likely to want: those of a higher degree, in
/// some parameter, than any that the cheapest solution uses.
fn idle_inputs(inputs: &[(Monomial, Linear)], used: impl Fn(usize) -> bool) -> Vec<usize> {
    let profile = |monomial: &Monomial| {
        let mut weights = BTreeMap::<Slot, u32>::new();
        for &factor in monomial.factors() {
            let mut add = |slot| *weights.entry(slot).or_default() += factor.weight();
            match factor {
                Factor::Nodes(slot, _) => add(slot),
                Factor::Size(form, _) | Factor::Negative(form) => form.slots().for_each(add),
            }
        }
        weights
    };
    let profiles: Vec<_> = inputs.iter().map(|(monomial, _)| profile(monomial)).collect();
    let mut needed: Vec<_> =
        (0..inputs.len()).filter(|&at| used(at)).map(|at| &profiles[at]).collect();
    needed.sort_unstable();
    needed.dedup();
    let within = |at: usize, other: &BTreeMap<Slot, u32>| {
        profiles[at].iter().all(|(slot, weight)| other.get(slot).unwrap_or(&0) >= weight)
    };
    let is_idle = |at: usize| match &inputs[at].0 {
        _ if used(at) => false,
        monomial if monomial.indicators() > 0 => true,
        monomial => monomial.weight() > 1 && !needed.iter().any(|other| within(at, other)),
    };
    (0..inputs.len()).filter(|&at| is_idle(at)).collect()
}

/// Drops the variables that are 0, and each input variable that is just a sum of others.
fn tidy(
    system: &System,
    kept: Vec<LpVar>,
    outputs: usize,
    monomials: Vec<Monomial>,
) -> (System, Vec<(Monomial, Linear)>) {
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
        let least = match rows_of[input][..] {
            [] => Some(Linear::default()),
            [only] => least_value(&system.rows()[only], variable),
            _ => None,
        };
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
