//! Results as people and scripts read them, with one renderer for each format.

pub mod constraints;
pub mod diagnostic;
pub mod explanation;
mod finding;
mod function;
pub mod html;
pub mod json;
pub mod measurements;
mod reason;
pub mod sarif;
pub mod text;

use itertools::Itertools;
use serde::Serialize;

use crate::analyse::{Outcome, Results};
use crate::bound::Growth;
use crate::cost::Direction;
use crate::infer::Settings;
use crate::ir::{DataTypes, Listed, Program};
use crate::rational::Rational;

pub struct Report {
    pub metric: String,
    pub direction: Direction,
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
    /// In place of a degree, for an exponential bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub base: Option<u32>,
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
    /// Other bounds, none of them below another, when they were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alternatives: Option<Vec<String>>,
    /// How large the result can be, when that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result_sizes: Option<Vec<SizeReport>>,
    #[serde(skip)]
    pub growth: Growth,
    /// The sum of the coefficients of the highest terms.
    #[serde(skip)]
    leading: Rational,
    /// Its position among the functions that the report was made from.
    #[serde(skip)]
    pub position: usize,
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
pub struct SizeReport {
    pub meaning: String,
    /// Over the function's variables.
    pub bound: Option<String>,
    /// Those that the function's own do not have.
    pub assumptions: Vec<String>,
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
    pub exponential: usize,
    pub no_bound: usize,
    pub unsupported: usize,
    pub limit: usize,
    /// Those with `raml.skip`, which `functions` does not count.
    pub skipped: usize,
}

/// What is needed to put an outcome into words.
pub struct Context<'a> {
    pub program: &'a Program,
    /// The constructors of the specialised program.
    pub data: &'a DataTypes,
    pub settings: &'a Settings,
    pub show_types: bool,
    pub show_alternatives: bool,
    /// For each function, or for none.
    pub results: &'a [Results],
}

impl FunctionReport {
    /// The bound, or in its place the status.
    pub fn answer(&self) -> &str {
        match self.status {
            Status::Bounded => self.bound.as_deref().unwrap_or_default(),
            Status::NoBound => "no bound",
            Status::Unsupported => "unsupported",
            Status::Limit => "limit",
        }
    }

    /// What goes with the answer: the meanings of its variables, its assumptions, or its reason.
    pub fn notes(&self) -> Vec<Vec<String>> {
        let sizes = self.variables.iter().map(|it| format!("{} = {}", it.name, it.meaning));
        let mut assumptions = self.assumptions.clone();
        assumptions.iter_mut().take(1).for_each(|first| first.insert_str(0, "assumes "));
        let groups = [sizes.collect(), assumptions, self.reason.iter().cloned().collect()];
        groups.into_iter().filter(|group| !group.is_empty()).collect()
    }
}

impl Report {
    pub fn new(context: &Context, functions: &[Listed], outcomes: &[Outcome]) -> Self {
        let functions: Vec<_> = functions
            .iter()
            .zip(outcomes)
            .enumerate()
            .map(|(position, (listed, outcome))| FunctionReport {
                position,
                ..context.function_with(listed, outcome, context.results.get(position))
            })
            .collect();
        let count = |status| functions.iter().filter(|function| function.status == status).count();
        let degrees = || functions.iter().filter_map(|function| function.degree);
        let totals = Totals {
            functions: functions.len(),
            by_degree: (degrees().max().into_iter().flat_map(|highest| 0..=highest))
                .map(|degree| degrees().filter(|&other| other == degree).count())
                .collect(),
            exponential: functions.iter().filter(|function| function.base.is_some()).count(),
            no_bound: count(Status::NoBound),
            unsupported: count(Status::Unsupported),
            limit: count(Status::Limit),
            skipped: 0,
        };
        let several_units = !functions.iter().map(|function| &function.unit).all_equal();
        let Settings { metric, direction, .. } = context.settings;
        Self {
            metric: metric.name().to_owned(),
            direction: *direction,
            functions,
            totals,
            several_units,
        }
    }

    /// Hides the functions that have a bound of at most this degree.
    pub fn keep_above(&mut self, degree: u32) {
        self.functions.retain(|function| function.growth > Growth::Polynomial(degree));
    }

    /// Puts the functions with no bound first, and then the fastest-growing.
    pub fn sort_by_growth(&mut self) {
        self.functions.sort_by(|a, b| {
            (b.growth, a.status, &b.leading).cmp(&(a.growth, b.status, &a.leading))
        });
    }
}
