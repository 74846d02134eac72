//! Results as people and scripts read them, with one renderer for each format.

pub mod json;
mod reason;
pub mod text;

use itertools::Itertools;
use serde::Serialize;

use crate::analyse::Outcome;
use crate::bound::{Bound, Formula, Naming};
use crate::infer::{Cause, Settings};
use crate::ir::{DataTypes, Listed, Program, ValueClass};
use crate::rational::Rational;
use crate::specialize::{Assumption, Obstacle};

pub struct Report {
    pub metric: String,
    /// The functions to show, in the order to show them in.
    pub functions: Vec<FunctionReport>,
    /// Over all functions, shown or not.
    pub totals: Totals,
    pub several_units: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct FunctionReport {
    pub unit: String,
    pub name: String,
    pub file: String,
    pub line: u32,
    pub status: Status,
    pub degree: Option<u32>,
    pub bound: Option<String>,
    pub variables: Vec<Variable>,
    pub assumptions: Vec<String>,
    pub reason: Option<String>,
    /// Where the root cause of `reason` is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<RootCause>,
    /// The annotated type behind the bound, when it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub potential: Option<Vec<Coefficient>>,
    #[serde(skip)]
    growth: Option<(u32, Rational)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Bounded,
    NoBound,
    Unsupported,
    Limit,
}

#[derive(Clone, Debug, Serialize)]
pub struct Variable {
    pub name: String,
    pub meaning: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct RootCause {
    pub kind: &'static str,
    pub function: String,
    pub file: String,
    pub line: u32,
}

#[derive(Clone, Debug, Serialize)]
pub struct Coefficient {
    pub index: String,
    pub coefficient: String,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Totals {
    pub functions: usize,
    /// How many bounds have degree 0, 1, and so on.
    pub by_degree: Vec<usize>,
    pub no_bound: usize,
    pub unsupported: usize,
    pub limit: usize,
}

/// What is needed to put an outcome into words.
pub struct Context<'a> {
    pub program: &'a Program,
    /// The constructors of the specialised program.
    pub data: &'a DataTypes,
    pub settings: &'a Settings,
    pub show_types: bool,
}

impl Report {
    pub fn new(context: &Context, functions: &[Listed], outcomes: &[Outcome]) -> Self {
        let functions: Vec<_> = functions
            .iter()
            .zip(outcomes)
            .map(|(listed, outcome)| context.function(listed, outcome))
            .collect();
        let count = |status| functions.iter().filter(|function| function.status == status).count();
        let degrees = || functions.iter().filter_map(|function| function.degree);
        let totals = Totals {
            functions: functions.len(),
            by_degree: (degrees().max().into_iter().flat_map(|highest| 0..=highest))
                .map(|degree| degrees().filter(|&other| other == degree).count())
                .collect(),
            no_bound: count(Status::NoBound),
            unsupported: count(Status::Unsupported),
            limit: count(Status::Limit),
        };
        let several_units = !functions.iter().map(|function| &function.unit).all_equal();
        Self { metric: context.settings.metric.name().to_owned(), functions, totals, several_units }
    }

    /// Hides the functions that have a bound of at most this degree.
    pub fn keep_above(&mut self, degree: u32) {
        self.functions.retain(|function| function.degree.is_none_or(|own| own > degree));
    }

    /// Puts the functions with no bound first, and then the fastest-growing.
    pub fn sort_by_growth(&mut self) {
        self.functions.sort_by(|a, b| match (&a.growth, &b.growth) {
            (Some(a), Some(b)) => b.cmp(a),
            (None, None) => a.status.cmp(&b.status),
            (a, b) => a.cmp(b),
        });
    }
}

impl Context<'_> {
    pub fn function(&self, listed: &Listed, outcome: &Outcome) -> FunctionReport {
        let mut report = FunctionReport {
            unit: listed.unit.clone(),
            name: listed.name.clone(),
            file: self.program.files[listed.span.file].path.clone(),
            line: listed.span.line,
            status: Status::Bounded,
            degree: None,
            bound: None,
            variables: Vec::new(),
            assumptions: Vec::new(),
            reason: None,
            cause: None,
            potential: None,
            growth: None,
        };
        match outcome {
            Outcome::Bounded { bound, assumptions } => {
                let naming = Naming { data: self.data, parameters: &listed.parameters };
                self.describe(bound, &naming, &mut report);
                report
                    .assumptions
                    .extend(assumptions.iter().flat_map(|one| in_words(one, &naming)));
                report.assumptions.dedup();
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

    fn describe(&self, bound: &Bound, naming: &Naming, report: &mut FunctionReport) {
        report.degree = Some(bound.formula.degree());
        report.bound = Some(bound.formula.to_string());
        report.growth = Some(bound.formula.growth());
        report.variables = (bound.quantities.iter().enumerate())
            .map(|(at, quantity)| Variable {
                name: Formula::name(at),
                meaning: naming.meaning(quantity),
            })
            .collect();
        report.assumptions = bound.conditions.iter().map(|size| naming.condition(size)).collect();
        report.potential = self.show_types.then(|| {
            let mut terms: Vec<_> = bound
                .potential
                .iter()
                .map(|(m, q)| (m.weight(), naming.monomial(m), q.to_string()))
                .collect();
            terms.sort();
            terms
                .into_iter()
                .map(|(_, index, coefficient)| Coefficient { index, coefficient })
                .collect()
        });
    }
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
