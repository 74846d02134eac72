//! What is known of the integers at one point of a body.
//!
//! Each integer is written over *base* variables, so that after `j = i + 1` the guard `j < n` and
//! the argument `n - j` are seen to be about the same quantity.

use std::collections::BTreeMap;
use std::iter::successors;

use super::arithmetic::Arithmetic;
use super::flags::Flags;
use super::slot;
use crate::ir::Relation;
use crate::potential::{Form, Slot};
use crate::primitive::Meaning;
use crate::specialize::Action;

/// Each block has its own facts, so their number is limited to keep a long body linear.
const MOST_FACTS: usize = 64;

#[derive(Clone, Default)]
pub struct Facts {
    definitions: BTreeMap<Slot, Definition>,
    /// The least value of each form with no constant.
    least: BTreeMap<Form, i64>,
    nonzero: Vec<Form>,
    /// The directions that the guard just before this block says something of.
    pub learned: Vec<Form>,
}

#[derive(Clone, PartialEq)]
pub enum Definition {
    Arithmetic(Arithmetic),
    /// A boolean: whether the form is in this relation to 0.
    Test(Relation, Form),
}

impl Facts {
    /// The slot's integer or length, over base variables.
    pub fn value(&self, slot: Slot) -> Form {
        match self.arithmetic(slot) {
            Some(Arithmetic::Linear(form)) => *form,
            _ => Form::of(slot),
        }
    }

    pub fn arithmetic(&self, slot: Slot) -> Option<&Arithmetic> {
        match self.definitions.get(&slot)? {
            Definition::Arithmetic(rule) => Some(rule),
            Definition::Test(..) => None,
        }
    }

    /// A lower bound, from one fact or the sum of two.
    pub fn least(&self, form: Form) -> Option<i64> {
        let direction = form.direction();
        if direction.terms().is_empty() {
            return Some(form.constant());
        }
        let sums = self.least.iter().filter_map(|(&known, least)| {
            let overlaps = known
                .terms()
                .iter()
                .any(|&(at, c)| c.signum() == direction.coefficient(at).signum());
            Some(least + self.least.get(&overlaps.then(|| direction.plus(-1, known))??)?)
        });
        Some(self.least.get(&direction).copied().into_iter().chain(sums).max()? + form.constant())
    }

    pub fn is_natural(&self, form: Form) -> bool {
        self.least(form).is_some_and(|least| least >= 0)
    }

    /// A lower bound that holds if the second form is not negative: from `k <> 0`, that `k >= 1` if
    /// `k >= 0`.
    pub fn least_assuming(&self, form: Form) -> Option<(i64, Form)> {
        let direction = form.direction();
        let lowest = self.excluded(direction).min()?;
        let least = self.first_allowed(direction, lowest);
        Some((least + form.constant(), direction.offset(-lowest)?))
    }

    /// Each direction that has a lower bound, or has one under an assumption.
    pub fn directions(&self) -> impl Iterator<Item = Form> {
        let nonzero = self.nonzero.iter().flat_map(|form| [*form, form.negated()]);
        self.least.keys().copied().chain(nonzero.map(Form::direction))
    }

    fn excluded(&self, direction: Form) -> impl Iterator<Item = i64> {
        let both_ways = self.nonzero.iter().flat_map(|form| [*form, form.negated()]);
        both_ways.filter(move |form| form.terms() == direction.terms()).map(|form| -form.constant())
    }

    fn first_allowed(&self, direction: Form, mut value: i64) -> i64 {
        while self.excluded(direction).any(|excluded| excluded == value) {
            value += 1;
        }
        value
    }

    pub fn definition(&self, action: &Action) -> Option<Definition> {
        let linear = |form| Some(Definition::Arithmetic(Arithmetic::Linear(form)));
        match action {
            Action::Sized { size, .. } => linear(Form::number(*size)?),
            Action::Copy { source, .. } => match self.definitions.get(&slot(*source)) {
                Some(test @ Definition::Test(..)) => Some(test.clone()),
                _ => linear(self.value(slot(*source))),
            },
            Action::Compare { relation, left, right, .. } => {
                let difference = self.value(slot(*left)).plus(-1, self.value(slot(*right)))?;
                Some(Definition::Test(*relation, difference))
            }
            Action::Primitive { primitive, arguments, .. } if primitive.meaning == Meaning::Not => {
                match self.definitions.get(&slot(arguments[0]))? {
                    Definition::Test(relation, form) => {
                        Some(Definition::Test(opposite(*relation), *form))
                    }
                    Definition::Arithmetic(_) => None,
                }
            }
            Action::Primitive { primitive, arguments, .. } => {
                let operands: Vec<_> = arguments.iter().map(|&a| self.value(slot(a))).collect();
                Arithmetic::of(primitive.meaning, &operands, self).map(Definition::Arithmetic)
            }
            _ => None,
        }
    }

    /// Notes what a variable now is, unless that is in terms of its earlier value.
    pub fn define(&mut self, target: Slot, definition: Definition) {
        if !definition.mentions(&|slot| slot == target) {
            self.definitions.insert(target, definition);
        }
    }

    /// Drops the definitions that no later block needs.
    pub fn leave_block(&mut self, is_lasting: impl Fn(Slot) -> bool) {
        self.definitions.retain(|&slot, it| is_lasting(slot) || it.is_of_base_variable());
        while self.definitions.len() > MOST_FACTS {
            self.definitions.pop_first();
        }
    }

    /// What a condition says of the integers.
    pub fn test(&self, condition: Slot, flags: &Flags) -> Option<Definition> {
        match (self.definitions.get(&condition), self.value(condition)) {
            (Some(test @ Definition::Test(..)), _) => Some(test.clone()),
            (_, flag) => flags.has(flag).then_some(Definition::Test(Relation::Greater, flag)),
        }
    }

    /// The facts on one side of an `if`.
    pub fn given(&self, test: Option<&Definition>, holds: bool) -> Self {
        /// A long chain of tests against literals teaches nothing more after this many.
        const MOST_EXCLUSIONS: usize = 8;
        let mut facts = self.clone();
        let Some(&Definition::Test(relation, form)) = test else {
            return facts;
        };
        let at_least = match if holds { relation } else { opposite(relation) } {
            Relation::GreaterOrEqual => vec![Some(form)],
            Relation::Greater => vec![form.offset(-1)],
            Relation::LessOrEqual => vec![Some(form.negated())],
            Relation::Less => vec![form.negated().offset(-1)],
            Relation::Equal | Relation::Same => vec![Some(form), Some(form.negated())],
            Relation::NotEqual | Relation::NotSame if facts.nonzero.len() < MOST_EXCLUSIONS => {
                facts.nonzero.push(form);
                facts.learned = vec![form.direction(), form.negated().direction()];
                let known = |direction: &Form| direction.offset(-self.least(*direction)?);
                facts.learned.iter().map(known).collect()
            }
            Relation::NotEqual | Relation::NotSame | Relation::Order => Vec::new(),
        };
        let with_consequences = |form| successors(form, |&form| self.consequence(form));
        for form in at_least.into_iter().flat_map(with_consequences) {
            facts.assume(form);
            facts.learned.push(form.direction());
        }
        facts
    }

    /// What a form that is not negative says of the operands of a quotient or a square in it.
    fn consequence(&self, natural: Form) -> Option<Form> {
        let mut slots = natural.terms().iter().rev().map(|term| term.0);
        slots.find_map(|at| self.arithmetic(at)?.consequence(at, natural, self))
    }

    pub fn assume(&mut self, natural: Form) {
        if natural.as_number().is_none() && self.least.len() < MOST_FACTS {
            let direction = natural.direction();
            let known = self.least.get(&direction).copied().unwrap_or(i64::MIN);
            self.least
                .insert(direction, self.first_allowed(direction, known.max(-natural.constant())));
        }
    }

    pub fn forget(&mut self, changed: impl Fn(Slot) -> bool) {
        self.definitions
            .retain(|&slot, definition| !changed(slot) && !definition.mentions(&changed));
        self.least.retain(|form, _| !form.slots().any(&changed));
        self.nonzero.retain(|form| !form.slots().any(&changed));
    }

    pub fn meet(&mut self, other: &Self) {
        self.definitions.retain(|slot, definition| other.definitions.get(slot) == Some(definition));
        self.least.retain(|form, least| {
            other.least.get(form).inspect(|theirs| *least = (*least).min(**theirs)).is_some()
        });
        self.nonzero.retain(|form| other.nonzero.contains(form));
    }
}

impl Definition {
    /// Whether later definitions are written over its variable, so that it has to stay with them.
    fn is_of_base_variable(&self) -> bool {
        match self {
            Self::Arithmetic(Arithmetic::Product([a, b])) => a == b,
            Self::Arithmetic(rule) => rule.is_quotient(),
            Self::Test(..) => false,
        }
    }

    fn mentions(&self, chosen: &impl Fn(Slot) -> bool) -> bool {
        match self {
            Self::Arithmetic(rule) => rule.forms().iter().any(|form| form.slots().any(chosen)),
            Self::Test(_, form) => form.slots().any(chosen),
        }
    }
}

fn opposite(relation: Relation) -> Relation {
    match relation {
        Relation::Equal => Relation::NotEqual,
        Relation::NotEqual => Relation::Equal,
        Relation::Less => Relation::GreaterOrEqual,
        Relation::LessOrEqual => Relation::Greater,
        Relation::Greater => Relation::LessOrEqual,
        Relation::GreaterOrEqual => Relation::Less,
        Relation::Same => Relation::NotSame,
        Relation::NotSame => Relation::Same,
        Relation::Order => Relation::Order,
    }
}
