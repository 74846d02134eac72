//! From a lower or an exact typing to a bound.
//!
//! The formula may not be above the potential here. So a term is printed only where the monomials
//! add up to all of it, and inner sizes are taken at their smallest, or are all equal.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::quantity::{self, cells};
use super::{Bound, Formula, Quantity, Template, degree_of};
use crate::cost::Direction;
use crate::infer::{Cause, Settings, Summary, relate};
use crate::ir::Parameter;
use crate::lp::{self, Linear, Metered};
use crate::potential::{Algebra, Factor, Index, Label, Monomial, Node, Polynomial, binomial};
use crate::rational::Rational;

impl Bound {
    /// The greatest lower bound that `typing` allows, or its exact bound, by the settings.
    pub fn two_sided(
        algebra: &Algebra,
        typing: &Summary,
        parameters: &[Parameter],
        settings: &Settings,
    ) -> Result<Self, Cause> {
        let (direction, solver) = (settings.direction, &settings.metered());
        let template = Template::two_sided(algebra, typing, parameters, settings);
        let bound = match direction {
            Direction::Lower => Self::greatest(algebra, template, solver),
            _ => Self::chosen(algebra.data, &Arc::new(template), &|_| 0, solver),
        };
        bound.map(|bound| Self { mode: direction.into(), ..bound }).map_err(|failure| {
            match (failure, direction) {
                (lp::Failure::Limit, _) => Cause::Budget,
                (lp::Failure::Infeasible, Direction::Lower) => Cause::NoLeast,
                (lp::Failure::Infeasible, _) => Cause::Varies,
            }
        })
    }

    /// It takes conditions on the arguments only where they raise the growth.
    fn greatest(
        algebra: &Algebra,
        mut template: Template,
        solver: &Metered,
    ) -> Result<Self, lp::Failure> {
        template.drop_endless_terms(solver)?;
        let mut objectives = template.objectives(&|_| 0);
        let has_conditions = template.conditions.values().any(|it| !it.terms().is_empty());
        let conditions = objectives.drain(..usize::from(has_conditions)).collect_vec();
        let objectives =
            objectives.iter().map(|objective| Linear::default().minus(objective)).collect_vec();
        let template = Arc::new(template);
        let solve = |objectives: [&[Linear]; 2]| {
            let mut bound = Self::at(
                algebra.data,
                &template,
                &solver.minimise(&template.system, &objectives.concat())?,
            );
            if bound.formula.as_constant().is_some_and(|constant| constant.is_negative()) {
                bound.formula = Formula::default();
            }
            Ok(bound)
        };
        let plain = solve([&conditions, &objectives])?;
        if conditions.is_empty() {
            return Ok(plain);
        }
        let conditional = solve([&objectives, &conditions])?;
        Ok(if conditional.growth() > plain.growth() { conditional } else { plain })
    }
}

impl Template {
    fn two_sided(
        algebra: &Algebra,
        typing: &Summary,
        parameters: &[Parameter],
        settings: &Settings,
    ) -> Self {
        let (direction, nothing) = (settings.direction, Linear::default());
        let mut template =
            Self::covering(algebra, typing, &Monomial::is_condition, parameters, settings.degree);
        let mut patterns = BTreeMap::<Monomial, BTreeMap<Monomial, Linear>>::new();
        for (monomial, coefficient) in typing.inputs.iter().filter(|input| !input.0.is_condition())
        {
            let plain = algebra.replace_factors::<()>(monomial, |factor| {
                Ok(of_lengths(algebra, factor, parameters))
            });
            for (monomial, scale) in plain.unwrap_or_default() {
                let alike = patterns.entry(algebra.unordered(&monomial)).or_default();
                alike.entry(monomial).or_default().add_scaled(coefficient, &scale);
            }
        }
        for (pattern, alike) in patterns {
            let Some(mut term) = quantity::term(algebra, &pattern) else { continue };
            let is_whole = orders(algebra, &pattern, false) == Some((alike.len() as i64).into());
            let mut coefficient = Linear::default();
            if is_whole && degree_of(&term) <= settings.degree {
                coefficient = template.system.fresh().into();
                let is_inner = |size: &Quantity| !size.is_of_one_value(algebra.data);
                term.iter_mut()
                    .filter(|factor| is_inner(&factor.0))
                    .for_each(|factor| factor.0.direction = direction);
                template.terms.entry(term).or_default().add(&coefficient);
            }
            alike
                .values()
                .for_each(|part| relate(&mut template.system, direction, &coefficient, part));
        }
        // What a lower typing leaves over comes off the bound, whose constant can so be negative.
        let left =
            if direction == Direction::Lower { template.system.fresh().into() } else { nothing };
        for leftover in Summary::leftovers() {
            relate(&mut template.system, direction, &leftover, &left);
        }
        template.terms.entry(Vec::new()).or_default().add_scaled(&left, &(-1).into());
        template
    }

    /// A term can be as large as one likes if no run ends when it is positive. Such a term is left
    /// out, and there is no bound if it is the constant.
    fn drop_endless_terms(&mut self, solver: &Metered) -> Result<(), lp::Failure> {
        let (mut cone, mut reach) = (self.system.without_constants(), Linear::default());
        let mut shares = Vec::new();
        for (_, coefficient) in self.terms.iter().filter(|term| !term.0.is_empty()) {
            let share = Linear::from(cone.fresh());
            cone.at_least(&Rational::ONE.into(), &share);
            cone.at_least(coefficient, &share);
            reach.add_scaled(&share, &(-1).into());
            shares.push((share, coefficient));
        }
        let direction = solver.minimise(&cone, &[reach])?;
        for (_, coefficient) in
            shares.iter().filter(|(share, _)| share.evaluate(&direction).is_positive())
        {
            self.system.at_least(&Linear::default(), coefficient);
        }
        let mut cone = self.system.without_constants();
        cone.at_least(&self.terms[&Vec::new()], &Rational::ONE.into());
        match solver.minimise(&cone, &[]) {
            Ok(_) => Err(lp::Failure::Infeasible),
            Err(lp::Failure::Infeasible) => Ok(()),
            Err(limit) => Err(limit),
        }
    }
}

/// The same factor over single lengths, where it is on a sum of them.
fn of_lengths(algebra: &Algebra, factor: Factor, parameters: &[Parameter]) -> Polynomial {
    let is_length = |at: u32| parameters[at as usize].class.has_length();
    match factor {
        Factor::Size(form, _)
            if form.constant() >= 0
                && form.terms().iter().all(|&(at, times)| times > 0 && is_length(at.0)) =>
        {
            algebra.by_single_slots(factor)
        }
        _ => Monomial::from(factor).alone(),
    }
}

/// How many monomials differ from this one only in the order of their nodes. `None` unless they
/// add up to the whole of its term. It is `repeated` if it is inside the nodes of a recursive type.
fn orders(algebra: &Algebra, monomial: &Monomial, repeated: bool) -> Option<Rational> {
    monomial.indices().try_fold(Rational::ONE, |product, index| {
        Some(&product * &orders_of_index(algebra, index, repeated)?)
    })
}

fn orders_of_index(algebra: &Algebra, index: Index, repeated: bool) -> Option<Rational> {
    let (data, family, nodes) = (algebra.data, index.family(), index.nodes());
    let recursive = data.families[family].recursive;
    let mut ways = Rational::ONE;
    for Node { label, inner } in nodes {
        let is_whole = match *label {
            Label::Constructor(id) => {
                let is_counted =
                    recursive && (algebra.is_branch(*label) || !algebra.is_chain(family));
                let totals =
                    inner.factors().iter().filter(|&&factor| cells(algebra, id, factor).is_some());
                // Where the node is missing, a size inside it is 0. The smallest of several would not show that.
                let is_there = is_counted
                    || !inner.is_one() && (data.constructors[id].is_only_choice() || !repeated);
                is_there
                    && totals
                        .map(|factor| factor.weight())
                        .all(|weight| weight == 1 && nodes.len() == 1)
            }
            Label::AnyBranch | Label::Power(_) => nodes.iter().all(|node| node.label == *label),
            Label::Anywhere | Label::Height | Label::Below | Label::Erased => false,
        };
        ways = &ways * &orders(algebra, inner, repeated || recursive).filter(|_| is_whole)?;
    }
    let mut placed = 0;
    for count in nodes.iter().map(|node| node.label).counts().into_values() {
        placed += count as i64;
        ways = &ways * &binomial(placed, count as u32);
    }
    Some(ways)
}
