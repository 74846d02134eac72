//! Flags: the boolean variables that stop a loop.
//!
//! In `while not !found do ... done`, the round that sets `found` need make no other progress. So a
//! flag is read as the integer 0 or 1, and `1 - found` is a measure like any other. No other
//! boolean has a size, and so none appears in a bound.

use rustc_hash::{FxHashMap, FxHashSet};

use super::annotation::Annotation;
use super::arithmetic::TOO_COMPLEX;
use super::rules::Rules;
use super::slot;
use crate::ir::Exit;
use crate::potential::{Factor, Form, Slot};
use crate::specialize::{Action, Body};

#[derive(Default)]
pub struct Flags {
    variables: FxHashSet<Slot>,
    /// The variables that only ever hold one literal.
    literals: FxHashSet<Slot>,
}

impl Flags {
    /// Finds the variables that are both set to a literal and tested, in a body with a loop.
    pub fn of(body: &Body, reassigned: &FxHashSet<Slot>) -> Self {
        if body.loop_heads.is_empty() {
            return Self::default();
        }
        let (mut literals, mut set) = (FxHashSet::default(), FxHashSet::default());
        let mut sources = FxHashMap::default();
        for step in body.steps() {
            match step.action {
                Action::Sized { target, .. } if reassigned.contains(&slot(target)) => {
                    set.insert(slot(target));
                }
                Action::Sized { target, .. } => drop(literals.insert(slot(target))),
                Action::Copy { target, source } if !reassigned.contains(&slot(target)) => {
                    sources.insert(slot(target), slot(source));
                }
                Action::Copy { target, source } if literals.contains(&slot(source)) => {
                    set.insert(slot(target));
                }
                _ => {}
            }
        }
        let tested = body.blocks.values().filter_map(|block| match block.exit {
            Exit::If { condition, .. } => Some(slot(condition)),
            _ => None,
        });
        let tested = tested.map(|at| sources.get(&at).copied().unwrap_or(at));
        Self { variables: tested.filter(|at| set.contains(at)).collect(), literals }
    }

    pub fn is_empty(&self) -> bool {
        self.variables.is_empty()
    }

    /// Whether the form is just one flag.
    pub fn has(&self, form: Form) -> bool {
        form.slots().any(|at| self.variables.contains(&at) && form == Form::of(at))
    }

    /// The flag that this step gives a value which is only known to be 0 or 1.
    pub fn computed_by(&self, action: &Action) -> Option<Slot> {
        let flag = action.target().map(slot).filter(|at| self.variables.contains(at))?;
        match action {
            Action::Sized { .. } => None,
            Action::Copy { source, .. } if self.literals.contains(&slot(*source)) => None,
            _ => Some(flag),
        }
    }
}

impl Rules<'_> {
    /// Takes the flag to be whichever of 0 and 1 asks for more.
    pub fn take_worst_flag(&mut self, demand: &mut Annotation, flag: Slot) {
        let is_on_flag = |factor: Factor| factor.form().is_some_and(|it| it.coefficient(flag) != 0);
        self.rewrite(demand, is_on_flag, |factor| {
            let form = factor.form().ok_or(TOO_COMPLEX)?;
            let worst =
                Form::number(((form.coefficient(flag) > 0) != factor.is_condition()).into());
            let form = form.substitute(|at| worst.filter(|_| at == flag));
            Ok(factor.on(form.ok_or(TOO_COMPLEX)?))
        });
    }
}
