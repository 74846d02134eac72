//! One function's outcome in words.

use itertools::Itertools;

use super::{Coefficient, Context, FunctionReport, Status, Variable};
use crate::analyse::Outcome;
use crate::bound::{Bound, Formula, Growth, Naming, Quantity};
use crate::check::Sizes;
use crate::infer::Cause;
use crate::ir::{Listed, ValueClass};
use crate::rational::Rational;
use crate::specialize::{Assumption, Obstacle};

impl<'a> Context<'a> {
    pub fn function(&self, listed: &Listed, outcome: &Outcome) -> FunctionReport {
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
            growth: Growth::Unknown,
            leading: Rational::ZERO,
            position: 0,
        };
        match outcome {
            Outcome::Bounded { bound, assumptions } => {
                let naming = Naming { data: self.data, parameters: &listed.parameters };
                self.describe(listed, bound, &naming, &mut report);
                let conditions = bound.conditions.iter().map(|size| naming.condition(size));
                let others = assumptions.iter().flat_map(|one| in_words(one, &naming));
                report.assumptions = conditions.chain(others).unique().collect();
            }
            Outcome::Failed(failure) => {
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

    fn describe(
        &self,
        listed: &Listed,
        bound: &Bound,
        naming: &Naming,
        report: &mut FunctionReport,
    ) {
        let mut others = Vec::new();
        if self.show_alternatives {
            others = bound.alternatives(self.data, self.settings.solver);
            others.retain(|other| other.conditions == bound.conditions);
        }
        let sizes =
            self.name_sizes(listed, bound, others.iter().flat_map(|it| &it.quantities), report);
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

fn in_words(assumption: &Assumption, naming: &Naming) -> Vec<String> {
    let of_class = |class| {
        let positions = naming.parameters.iter().enumerate().filter(move |(_, p)| p.class == class);
        positions.map(|(position, _)| naming.parameter(position))
    };
    match assumption {
        Assumption::FunctionArgument => {
            of_class(ValueClass::Function).map(|f| format!("{f} is free")).collect()
        }
        Assumption::HeldFunction => vec!["the functions held in the arguments are free".to_owned()],
        Assumption::FunctorArgument(name) => vec![format!("{name} is free")],
        Assumption::Stated(words) => vec![words.clone()],
        Assumption::External(name) => vec![format!("the external {name} costs one operator")],
        Assumption::PolymorphicComparison => {
            vec!["polymorphic comparison costs one operator".to_owned()]
        }
    }
}
