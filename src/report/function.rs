//! One function's outcome in words.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Coefficient, Context, FunctionReport, SizeReport, Status, Variable};
use crate::analyse::{Outcome, Results};
use crate::bound::{Bound, Formula, Growth, Naming, Quantity, ResultSize};
use crate::check::Sizes;
use crate::infer::Cause;
use crate::ir::{Listed, Parameter, Type, ValueClass};
use crate::rational::Rational;
use crate::specialize::{Assumption, Obstacle};

impl<'a> Context<'a> {
    pub fn function(&self, listed: &Listed, outcome: &Outcome) -> FunctionReport {
        self.function_with(listed, outcome, None)
    }

    pub(super) fn function_with(
        &self,
        listed: &Listed,
        outcome: &Outcome,
        results: Option<&Results>,
    ) -> FunctionReport {
        let mut report = FunctionReport {
            unit: listed.unit.clone(),
            name: listed.name.clone(),
            file: self.program.files[listed.span.file].path.clone(),
            line: listed.span.line,
            status: Status::Bounded,
            degree: None,
            base: None,
            bound: None,
            variables: Vec::new(),
            assumptions: Vec::new(),
            reason: None,
            cause: None,
            potential: None,
            alternatives: None,
            result_sizes: None,
            growth: Growth::Unknown,
            leading: Rational::ZERO,
            position: 0,
        };
        let naming = Naming { data: self.data, parameters: &listed.parameters };
        let of_results = results
            .iter()
            .flat_map(|it| &it.sizes)
            .flat_map(|it| &it.bound)
            .flat_map(|it| &it.quantities);
        let mut sizes = of_results.sorted().dedup().cloned().collect_vec();
        match outcome {
            Outcome::Bounded { bound, assumptions } => {
                sizes = self.describe(listed, bound, &sizes, &mut report);
                report.assumptions = assumed(bound, assumptions, &naming);
            }
            Outcome::Failed(failure) => {
                report.variables = variables(&sizes.iter().collect_vec(), &naming);
                report.status = match failure.cause {
                    Cause::Obstacle(Obstacle::Unsupported(_)) | Cause::Internal => {
                        Status::Unsupported
                    }
                    Cause::Budget => Status::Limit,
                    _ => Status::NoBound,
                };
                report.reason = Some(self.reason(listed, failure));
                report.cause = Some(self.root_cause(failure));
            }
        }
        report.result_sizes =
            results.map(|results| self.result_sizes(listed, results, &sizes, &report));
        report
    }

    pub fn sizes(&self, listed: &'a Listed) -> Sizes<'a> {
        Sizes::new(self.program, self.data, listed)
    }

    /// Gives the report a variable for each size of the bound, and then for each of `others`, and
    /// writes the bound with them.
    pub(super) fn name_sizes<'b>(
        &self,
        listed: &Listed,
        bound: &'b Bound,
        others: impl Iterator<Item = &'b Quantity>,
        report: &mut FunctionReport,
    ) -> Vec<&'b Quantity> {
        let others = others.sorted().dedup().filter(|size| !bound.quantities.contains(size));
        let sizes = bound.quantities.iter().chain(others).collect_vec();
        report.variables =
            variables(&sizes, &Naming { data: self.data, parameters: &listed.parameters });
        report.bound = Some(bound.formula.written(&|at| report.variables[at].name.clone()));
        sizes
    }

    /// `sizes` are those of the report's variables.
    fn result_sizes(
        &self,
        listed: &Listed,
        results: &Results,
        sizes: &[Quantity],
        report: &FunctionReport,
    ) -> Vec<SizeReport> {
        let class = listed.result.as_ref().map_or(ValueClass::Other, Type::class);
        let result = [Parameter { name: Some("result".to_owned()), class, ..Parameter::default() }];
        let [of_result, of_arguments] = [&result[..], &listed.parameters]
            .map(|parameters| Naming { data: self.data, parameters });
        let sizes = sizes.iter().collect_vec();
        let one = |ResultSize { size, bound }: &ResultSize| {
            let assumptions =
                bound.iter().flat_map(|bound| assumed(bound, &results.assumptions, &of_arguments));
            SizeReport {
                meaning: of_result.total(size),
                bound: bound
                    .as_ref()
                    .map(|it| it.over(&sizes).written(&|at| report.variables[at].name.clone())),
                assumptions: assumptions.filter(|it| !report.assumptions.contains(it)).collect(),
            }
        };
        results.sizes.iter().map(one).collect()
    }

    /// Gives the sizes of the report's variables, which include `more`.
    fn describe(
        &self,
        listed: &Listed,
        bound: &Bound,
        more: &[Quantity],
        report: &mut FunctionReport,
    ) -> Vec<Quantity> {
        let naming = Naming { data: self.data, parameters: &listed.parameters };
        let mut others = Vec::new();
        if self.show_alternatives {
            others = bound.alternatives(self.data, &self.settings.metered());
            others.retain(|other| other.conditions == bound.conditions);
        }
        let sizes = self.name_sizes(
            listed,
            bound,
            others.iter().flat_map(|it| &it.quantities).chain(more),
            report,
        );
        let written = |formula: &Formula| formula.written(&|at| report.variables[at].name.clone());
        report.alternatives = (self.show_alternatives)
            .then(|| others.iter().map(|other| written(&other.over(&sizes))).collect());
        let (base, degree) = bound.formula.order();
        (report.degree, report.base) =
            if base == 1 { (Some(degree), None) } else { (None, Some(base)) };
        (report.growth, report.leading) = (bound.growth(), bound.formula.growth().1);
        report.potential = self.show_types.then(|| {
            let terms = bound.potential.iter();
            let terms = terms.map(|(m, q)| (m.weight(), naming.monomial(m), q.to_string()));
            terms
                .sorted()
                .map(|(_, index, coefficient)| Coefficient { index, coefficient })
                .collect()
        });
        sizes.into_iter().cloned().collect()
    }
}

/// Names the sizes in order. A size is never given the name of a parameter that the meanings
/// mention, unless it is the size of just that parameter.
fn variables(sizes: &[&Quantity], naming: &Naming) -> Vec<Variable> {
    let meanings = sizes.iter().map(|size| naming.meaning(size)).collect_vec();
    let mentions = |meaning: &str, name: &str| {
        meaning.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).any(|word| word == name)
    };
    let mut unused = (0..).map(Formula::name);
    let variable = |meaning: &String| {
        let is_clear = |name: &String| {
            *meaning == format!("max(0, {name})")
                || meaning.ends_with(&format!(" of {name}"))
                || meaning.ends_with(&format!(" in {name}"))
                || !meanings.iter().any(|other| mentions(other, name))
        };
        Variable { name: unused.find(is_clear).unwrap_or_default(), meaning: meaning.clone() }
    };
    meanings.iter().map(variable).collect()
}

/// All that a bound rests on.
fn assumed(bound: &Bound, assumptions: &BTreeSet<Assumption>, naming: &Naming) -> Vec<String> {
    let conditions = bound.conditions.iter().map(|size| naming.condition(size));
    let uniform = bound.quantities.iter().filter_map(|size| naming.uniformity(size));
    let others =
        assumptions.iter().flat_map(|one| in_words(one, bound.mode.is_two_sided(), naming));
    conditions.chain(uniform).chain(others).unique().collect()
}

/// A two-sided bound also assumes that no exception comes out of what it cannot see.
fn in_words(assumption: &Assumption, is_two_sided: bool, naming: &Naming) -> Vec<String> {
    let claim = |subject: &str, cost: &str| {
        let returns = is_two_sided.then(|| format!("no exception comes from {subject}"));
        std::iter::once(format!("{subject} {cost}")).chain(returns).collect_vec()
    };
    let of_class = |class| {
        let positions = naming.parameters.iter().enumerate().filter(move |(_, p)| p.class == class);
        positions.map(|(position, _)| naming.parameter(position))
    };
    match assumption {
        Assumption::FunctionArgument => {
            of_class(ValueClass::Function).flat_map(|f| claim(&f, "is free")).collect()
        }
        Assumption::HeldFunction => claim("the functions held in the arguments", "are free"),
        Assumption::FunctorArgument(name) => claim(name, "is free"),
        Assumption::Stated(words) => vec![words.clone()],
        Assumption::External(name) => claim(&format!("the external {name}"), "costs one operator"),
        Assumption::PolymorphicComparison => claim("polymorphic comparison", "costs one operator"),
    }
}
