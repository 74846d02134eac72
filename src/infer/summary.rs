//! Summaries: what a caller needs of a function's constraints.
//!
//! With `q` wanted on the length of the result and `c` left over, the summary of `append` is that
//! the arguments need `(3 + c) + (9 + q) xs:[::] + q ys:[::]`. Where there is a real choice, as of
//! which list pays for `zip`, the summary keeps variables of its own and some rows over them.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use itertools::Itertools;

use super::{Failure, solved};
use crate::cost::Direction;
use crate::lp::{self, Linear, LpVar, Solver, System};
use crate::potential::{Factor, Monomial, Slot};
use crate::rational::Rational;

/// A projection with more rows than this gives way to the solved form.
const MOST_ROWS: usize = 32;

#[derive(Debug)]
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

/// The interface of a system: the two constant outputs, then the results, then the inputs.
pub struct Layout<'a> {
    pub results: &'a [Monomial],
    pub inputs: Vec<Monomial>,
}

impl Layout<'_> {
    /// What is left after a return, and after an exception.
    pub const CONSTANTS: [LpVar; 2] = [LpVar(0), LpVar(1)];

    pub fn outputs(&self) -> usize {
        Self::CONSTANTS.len() + self.results.len()
    }

    pub fn variables(&self) -> usize {
        self.outputs() + self.inputs.len()
    }

    pub fn result(&self, at: usize) -> LpVar {
        LpVar((Self::CONSTANTS.len() + at) as u32)
    }

    pub fn input(&self, at: usize) -> LpVar {
        LpVar((self.outputs() + at) as u32)
    }

    pub fn constant_input(&self) -> Option<LpVar> {
        self.inputs.iter().position(Monomial::is_one).map(|at| self.input(at))
    }

    pub fn has_several_parameters(&self) -> bool {
        !self.inputs.iter().flat_map(|monomial| profile(monomial).into_keys()).all_equal()
    }

    /// The price of the inputs, one degree after another from the highest. A count of only some
    /// nodes is cheaper, and no two prices are quite equal, so that both solvers find the same inputs.
    pub fn prices(&self, lean_on_last: bool) -> Vec<Linear> {
        let mut stages = BTreeMap::<(bool, u32, u32), Linear>::new();
        for (at, monomial) in self.inputs.iter().enumerate() {
            let place =
                profile(monomial).iter().map(|(slot, weight)| slot.0.min(9) * weight).sum::<u32>();
            let place = i64::from(place.min(30)) * if lean_on_last { -300 } else { 300 };
            let base = if monomial.indicators() > 0 { 14_000 } else { 20_000 };
            let price = base + place + ((at * at * 7 + at * 31) % 127) as i64;
            let stage = (monomial.is_condition(), monomial.base(), monomial.degree());
            stages.entry(stage).or_default().add_scaled(&self.input(at).into(), &price.into());
        }
        stages.into_values().rev().collect()
    }
}

impl Draft {
    pub fn summarise(
        &self,
        results: &[Monomial],
        keep_idle: bool,
        solver: Solver,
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
        solver: Solver,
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
    pub(super) fn as_map(&self, solver: Solver) -> Option<&solved::Map> {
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

fn forced_to_zero(system: &System) -> Vec<LpVar> {
    let zero = system.rows().iter().filter_map(|row| match row.terms() {
        [(variable, factor)] if factor.is_negative() && row.constant().is_zero() => Some(*variable),
        _ => None,
    });
    zero.collect()
}

/// The weight of a monomial in each parameter.
fn profile(monomial: &Monomial) -> BTreeMap<Slot, u32> {
    let mut weights = BTreeMap::<Slot, u32>::new();
    for &factor in monomial.factors() {
        let mut add = |slot| *weights.entry(slot).or_default() += factor.weight();
        match factor {
            Factor::Nodes(slot, _) => add(slot),
            Factor::Size(form, _) | Factor::Power(form, _) | Factor::Negative(form) => {
                form.slots().for_each(add)
            }
        }
    }
    weights
}

/// The inputs that raising made up and no caller is likely to want: those of a higher degree, in
/// some parameter, than any that the cheapest solution uses.
fn idle_inputs(inputs: &[Monomial], used: impl Fn(usize) -> bool) -> Vec<usize> {
    let profiles: Vec<_> = inputs.iter().map(profile).collect();
    let mut needed: Vec<_> =
        (0..inputs.len()).filter(|&at| used(at)).map(|at| &profiles[at]).collect();
    needed.sort_unstable();
    needed.dedup();
    let within = |at: usize, other: &BTreeMap<Slot, u32>| {
        profiles[at].iter().all(|(slot, weight)| other.get(slot).unwrap_or(&0) >= weight)
    };
    let highest_base =
        (0..inputs.len()).filter(|&at| used(at)).map(|at| inputs[at].base()).max().unwrap_or(1);
    let is_idle = |at: usize| match &inputs[at] {
        _ if used(at) => false,
        monomial if monomial.indicators() > 0 || monomial.base() > highest_base => true,
        monomial => monomial.weight() > 1 && !needed.iter().any(|other| within(at, other)),
    };
    (0..inputs.len()).filter(|&at| is_idle(at)).collect()
}

/// Drops the variables that are 0, and each input variable that is just a sum of others.
fn tidy(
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
