//! From a typing to the least bound that can be written over named sizes.
//!
//! Each monomial on the arguments is at most a product of binomials of [`Quantity`]s, such as
//! C(n, 2) * m. The solver minimises the polynomial that will be printed, highest power first.

mod alternatives;
mod growth;
mod meaning;
mod merge;
mod quantity;
mod results;
mod two_sided;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use growth::Growth;
use itertools::Itertools;
pub use meaning::Naming;
pub use quantity::{Measure, Quantity};
pub use results::ResultSize;

use crate::eval::Value;
pub use crate::formula::Formula;
use crate::infer::{Cause, Mode, Settings, Summary};
use crate::ir::{DataTypes, FamilyId, Parameter};
use crate::lp::{self, Linear, Metered, System};
use crate::potential::{Algebra, Factor, Monomial};
use crate::rational::Rational;

#[derive(Clone, Debug)]
pub struct Bound {
    /// Its variables are positions in `quantities`.
    pub formula: Formula,
    pub quantities: Vec<Quantity>,
    /// Sizes that are assumed not to be negative.
    pub conditions: Vec<Quantity>,
    /// The potential on the arguments, which the formula is an upper bound of.
    pub potential: Vec<(Monomial, Rational)>,
    /// All the bounds that it was chosen from.
    pub template: Arc<Template>,
    /// For a bound by heights, those by numbers of nodes, which a declaration may prefer.
    pub by_nodes: Option<Arc<Template>>,
    pub mode: Mode,
}

/// A product of binomial coefficients.
pub type Term = Vec<(Quantity, u32)>;

/// How much a bound is to avoid each size: the higher first, and 0 for not at all.
pub type Sparing<'a> = dyn Fn(&Quantity) -> usize + 'a;

/// The coefficients of a bound that is yet to be chosen.
#[derive(Debug)]
pub struct Template {
    pub system: System,
    pub terms: BTreeMap<Term, Linear>,
    pub conditions: BTreeMap<Quantity, Linear>,
    inputs: Vec<(Monomial, Linear)>,
}

impl Bound {
    /// Its value on these arguments, unless they break one of its conditions.
    pub fn on(&self, data: &DataTypes, arguments: &[Value]) -> Option<Rational> {
        let mut conditions = self.conditions.iter().flat_map(|size| size.values(data, arguments));
        let sizes: Vec<_> = self.quantities.iter().map(|q| q.on(data, arguments).into()).collect();
        let varies = self.quantities.iter().any(|size| size.varies_in(data, arguments));
        (!varies && conditions.all(|value| value >= 0)).then(|| self.formula.evaluate(&sizes))
    }

    /// The least bound that `typing` allows. Every constraint has been checked in exact arithmetic.
    pub fn least(
        algebra: &Algebra,
        typing: &Summary,
        parameters: &[Parameter],
        settings: &Settings,
    ) -> Result<Self, Cause> {
        let template = Template::new(algebra, typing, parameters, settings.degree);
        Self::chosen(algebra.data, &Arc::new(template), &|_| 0, &settings.metered()).map_err(
            |failure| match failure {
                lp::Failure::Infeasible => Cause::Degree,
                lp::Failure::Limit => Cause::Budget,
            },
        )
    }

    /// Whether a bound by heights might be lower.
    pub fn counts_trees(&self, data: &DataTypes) -> bool {
        self.quantities.iter().any(|size| size.counts_tree(data))
    }

    /// Takes a bound by heights in place of this one, unless that is higher when all sizes are equal.
    pub fn or_by_heights(self, other: Self) -> Self {
        let mut excess = other.diagonal();
        excess.add_scaled(&self.diagonal(), &(-1).into());

        let is_better = other.quantities.iter().any(Quantity::is_height)
            && other.conditions == self.conditions
            && !excess.growth().1.is_positive();
        if is_better {
            Self { by_nodes: Some(self.template), mode: Mode::Heights, ..other }
        } else {
            self
        }
    }

    pub fn growth(&self) -> Growth {
        match self.formula.order() {
            (1, degree) => Growth::Polynomial(degree),
            (base, degree) => Growth::Exponential { base, degree },
        }
    }

    fn diagonal(&self) -> Formula {
        self.formula.substitute(&vec![Formula::variable(0); self.quantities.len()])
    }

    fn chosen(
        data: &DataTypes,
        template: &Arc<Template>,
        sparing: &Sparing,
        solver: &Metered,
    ) -> Result<Self, lp::Failure> {
        let solution = solver.minimise(&template.system, &template.objectives(sparing))?;
        Ok(Self::at(data, template, &solution))
    }

    /// The bound that a solution of the template gives.
    fn at(data: &DataTypes, template: &Arc<Template>, solution: &[Rational]) -> Self {
        let terms = nonzero(template.terms.iter(), solution);
        let quantities: BTreeSet<_> = terms.iter().flat_map(|t| &t.0).map(|f| f.0.size()).collect();
        let quantities: Vec<_> = quantities.into_iter().collect();
        let mut formula = Formula::default();
        for (term, coefficient) in &terms {
            let variable = |size: &Quantity| quantities.partition_point(|other| other < size);
            formula.add_scaled(&written_out(term, &variable), coefficient);
        }
        let conditions = nonzero(template.conditions.iter(), solution);
        let bound = Self {
            formula,
            quantities,
            conditions: conditions.into_iter().map(|condition| condition.0).collect(),
            potential: nonzero(template.inputs.iter().map(|(m, q)| (m, q)), solution),
            template: Arc::clone(template),
            by_nodes: None,
            mode: Mode::Upper,
        };
        bound.merged(data)
    }
}

impl Template {
    pub fn new(algebra: &Algebra, typing: &Summary, parameters: &[Parameter], degree: u32) -> Self {
        Self::covering(algebra, typing, &|_| true, parameters, degree)
    }

    /// The terms and conditions that are at least the chosen inputs.
    fn covering(
        algebra: &Algebra,
        typing: &Summary,
        chosen: &dyn Fn(&Monomial) -> bool,
        parameters: &[Parameter],
        degree: u32,
    ) -> Self {
        let mut patterns = BTreeMap::<Monomial, BTreeMap<Monomial, Linear>>::new();
        for (monomial, coefficient) in typing.inputs.iter().filter(|input| chosen(&input.0)) {
            let Ok(plain) =
                algebra.replace_factors::<()>(monomial, |f| Ok(plainer(algebra, f, parameters)))
            else {
                continue;
            };
            for (monomial, scale) in plain {
                let is_choice = |family: FamilyId| !algebra.data.families[family].recursive;
                let pattern = algebra.unordered(&algebra.pattern(&monomial, &is_choice));
                let alike = patterns.entry(pattern).or_default();
                alike.entry(monomial).or_default().add_scaled(coefficient, &scale);
            }
        }
        let mut template = Self {
            system: typing.system.clone(),
            terms: BTreeMap::new(),
            conditions: BTreeMap::new(),
            inputs: typing.inputs.clone(),
        };
        for (pattern, alike) in patterns {
            let Some(term) = quantity::term(algebra, &pattern) else { continue };
            let coefficient = template.largest(alike.into_values().collect());
            if pattern == Monomial::infinite() {
                template.system.at_least(&Linear::default(), &coefficient);
            } else if pattern.is_condition() {
                for (quantity, _) in term.into_iter().filter(|factor| factor.1 == 0) {
                    template.conditions.entry(quantity).or_default().add(&coefficient);
                }
            } else if degree_of(&term) > degree {
                template.system.at_least(&Linear::default(), &coefficient);
            } else {
                template.terms.entry(term).or_default().add(&coefficient);
            }
        }
        template
    }

    /// Monomials with one pattern exclude one another, so the largest coefficient serves for all.
    fn largest(&mut self, mut coefficients: Vec<Linear>) -> Linear {
        if coefficients.len() == 1 {
            return coefficients.remove(0);
        }
        let largest = self.system.fresh().into();
        coefficients.iter().for_each(|coefficient| self.system.at_least(&largest, coefficient));
        largest
    }

    /// No condition if possible; then each power of the bound with all sizes equal, from the highest,
    /// first in the terms with a spared size and then in all; then, among bounds that are alike in
    /// that way, the one over the earliest parameters.
    fn objectives(&self, sparing: &Sparing) -> Vec<Linear> {
        let weighted = |coefficients: &mut dyn Iterator<Item = &Linear>| {
            let mut sum = Linear::default();
            for (position, coefficient) in (0..).zip(coefficients) {
                // Irregular, so that no two solutions tie and both solvers choose the same.
                let weight = 10_007 + 211 * position + position * position * position % 197;
                sum.add_scaled(coefficient, &Rational::from(weight));
            }
            sum
        };
        let mut powers = BTreeMap::<(usize, (u32, u32)), Linear>::new();
        for (term, coefficient) in &self.terms {
            for (power, scale) in written_out(term, &|_| 0).by_order() {
                for rank in term.iter().map(|factor| sparing(&factor.0.size())).chain([0]).unique()
                {
                    powers.entry((rank, power)).or_default().add_scaled(coefficient, scale);
                }
            }
        }
        let mut objectives = vec![weighted(&mut self.conditions.values())];
        objectives.extend(powers.into_values().rev());
        objectives.push(weighted(&mut self.terms.values()));
        objectives.retain(|objective| !objective.terms().is_empty());
        objectives
    }
}

fn degree_of(term: &Term) -> u32 {
    term.iter().filter(|factor| factor.0.power.is_none()).map(|factor| factor.1).sum()
}

/// A term over the variables that stand for its sizes.
fn written_out(term: &Term, variable: &dyn Fn(&Quantity) -> usize) -> Formula {
    let factor = |(quantity, choose): &(Quantity, u32)| {
        let at = variable(&quantity.size());
        let Some(power) = quantity.power else { return Formula::variable(at).choose(*choose) };
        let mut sum = Formula::term(&(-i64::from(power.demoted)).into(), vec![at]);
        power.expansion().for_each(|(base, q)| sum.add_scaled(&Formula::power(base, at), &q));
        sum
    };
    term.iter().map(factor).fold(Formula::constant(&Rational::ONE), |all, one| all.times(&one))
}

/// An upper bound of a factor on the parameters, over sizes that are simple to name.
fn plainer(
    algebra: &Algebra,
    factor: Factor,
    parameters: &[Parameter],
) -> Vec<(Monomial, Rational)> {
    let Some(form) = factor.form() else { return Monomial::from(factor).alone() };
    let is_length = |at: u32| parameters[at as usize].class.has_length();
    let all_lengths =
        |sign: i64| form.terms().iter().all(|&(at, c)| c.signum() == sign && is_length(at.0));
    match factor {
        Factor::Negative(_) if all_lengths(1) && form.constant() >= 0 => Vec::new(),
        Factor::Size(..) if all_lengths(-1) => {
            factor.on(form.only(|_| false).offset(form.constant()).unwrap_or(form))
        }
        Factor::Size(..)
            if form.terms().len() == 1 || form.terms().iter().all(|term| term.1 > 0) =>
        {
            algebra.by_single_slots(factor)
        }
        Factor::Size(..) | Factor::Power(..) => {
            algebra.rebased(factor, form.direction()).expect("a size has a form")
        }
        Factor::Negative(_) | Factor::Nodes(..) => Monomial::from(factor).alone(),
    }
}

fn nonzero<'a, K: Clone + 'a>(
    terms: impl Iterator<Item = (&'a K, &'a Linear)>,
    solution: &[Rational],
) -> Vec<(K, Rational)> {
    let values = terms.map(|(key, coefficient)| (key.clone(), coefficient.evaluate(solution)));
    values.filter(|term| !term.1.is_zero()).collect()
}
