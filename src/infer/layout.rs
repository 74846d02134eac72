//! The interface variables of a summary, and which of its inputs are cheap or of any use.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::lp::{Linear, LpVar};
use crate::potential::{Factor, Monomial, Slot};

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
pub fn idle_inputs(inputs: &[Monomial], used: impl Fn(usize) -> bool) -> Vec<usize> {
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
