//! The words of the checker: for a declaration, for a change since a baseline, and for a bound.

use itertools::Itertools;

use super::diagnostic::{Diagnostic, Location, Related, Rule};
use super::{Context, FunctionReport};
use crate::analyse::Outcome;
use crate::bound::Growth;
use crate::check::baseline::{Change, Entry};
use crate::check::{Declared, Mistake, Refusal};
use crate::declaration::Path;
use crate::explain::Culprit;
use crate::infer::Failure;
use crate::ir::Listed;
use crate::specialize::Assumption;

impl Context<'_> {
    /// What became of a declaration.
    pub fn verdict(
        &self,
        (listed, outcome): (&Listed, &Outcome),
        Declared { declaration, text, span, .. }: &Declared,
        verdict: &Result<(), Refusal>,
    ) -> Diagnostic {
        let (name, location) = (&listed.name, Some(Location::of(self.program, *span)));
        let Err(refusal) = verdict else {
            let assumptions = self.function(listed, outcome).assumptions;
            let rest = assumptions.iter().map(|it| format!("\nassumes {it}")).format("");
            let message = format!("{}.{name}: proved {text}{rest}", listed.unit);
            return Diagnostic::new(Rule::Proved, location, message);
        };
        let found = self.least(listed, outcome, &declaration.metric);
        let why = match refusal {
            Refusal::Mistake(mistake) => {
                let message = self.mistake(listed, mistake);
                return Diagnostic::new(Rule::InvalidAttribute, location, message);
            }
            Refusal::NoBound | Refusal::Exceeded => found,
            Refusal::Conditional => {
                format!("It needs a condition on the arguments that it does not state.\n{found}")
            }
            Refusal::Untrusted(names) => format!(
                "It depends on the cost of {names}, whose code was not found.\n\
                 Pass the code with -I, give an external a [@@raml.assume], or end the declaration \
                 with \"assuming {names}\".",
                names = names.join(", ")
            ),
            Refusal::Limit => format!("Its linear program is too large to solve.\n{found}"),
        };
        let message = format!("Cannot prove the bound of {name}: {text}\n{why}");
        Diagnostic {
            related: self.trail(listed, outcome),
            ..Diagnostic::new(Rule::Unproved, location, message)
        }
    }

    /// A function's line in a baseline.
    pub fn entry(&self, listed: &Listed, outcome: &Outcome) -> Entry {
        let Outcome::Bounded { bound, assumptions } = outcome else {
            return Entry { growth: Growth::Unknown, bound: None, assuming: Vec::new() };
        };
        let declaration = self.sizes(listed).declare(bound, "");
        let conditions = declaration.conditions.iter().map(|sum| sum.as_condition());
        let trusted = assumptions.iter().filter_map(|assumption| match assumption {
            Assumption::External(words) | Assumption::Stated(words) => Some(words.clone()),
            _ => None,
        });
        Entry {
            growth: bound.growth(),
            bound: Some(declaration.polynomial()),
            assuming: conditions.chain(trusted).collect(),
        }
    }

    pub fn change(
        &self,
        change: &Change,
        functions: &[Listed],
        outcomes: &[Outcome],
    ) -> Diagnostic {
        let at = match *change {
            Change::Removed { unit, name } => {
                let message = format!("{unit}.{name} is in the baseline, and is gone.");
                return Diagnostic::new(Rule::BaselineChange, None, message);
            }
            Change::Worse(at, _)
            | Change::Better(at, _)
            | Change::Assumes(at)
            | Change::Added(at) => at,
        };
        let (listed, outcome) = (&functions[at], &outcomes[at]);
        let (name, now) = (format!("{}.{}", listed.unit, listed.name), self.entry(listed, outcome));
        let (location, is) = (Some(Location::of(self.program, listed.span)), now.growth.in_words());
        let message = match change {
            Change::Worse(_, before) => {
                let metric = self.settings.metric.name();
                let was = before.bound.clone().unwrap_or_else(|| before.growth.to_string());
                let message = format!(
                    "{name} was {}, and is now {is}.\nThe baseline has: {metric} <= {was}\n{}",
                    before.growth.in_words(),
                    self.least(listed, outcome, metric),
                );
                let related = self.trail(listed, outcome);
                return Diagnostic {
                    related,
                    ..Diagnostic::new(Rule::Regression, location, message)
                };
            }
            Change::Better(_, before) => {
                format!(
                    "{name} has improved: it was {}, and is now {is}.",
                    before.growth.in_words()
                )
            }
            Change::Assumes(_) => format!("{name} now rests on: {}.", now.assuming.join(", ")),
            Change::Added(_) | Change::Removed { .. } => format!("{name} is new, and is {is}."),
        };
        Diagnostic::new(Rule::BaselineChange, location, message)
    }

    /// A row of a report, for the formats that hold only diagnostics.
    pub fn remark(
        &self,
        report: &FunctionReport,
        listed: &Listed,
        outcome: &Outcome,
    ) -> Diagnostic {
        let (rule, answer) = match &report.bound {
            Some(bound) => (
                Rule::Bound,
                format!(
                    "{} {} {bound}",
                    self.settings.metric.name(),
                    self.settings.direction.relation()
                ),
            ),
            None => (Rule::NoBound, report.answer().to_owned()),
        };
        let notes = report.notes().into_iter().map(|group| format!("; {}", group.join(", ")));
        let message = format!("{}.{}: {answer}{}", report.unit, report.name, notes.format(""));
        let location = Some(Location::of(self.program, listed.span));
        Diagnostic {
            related: self.trail(listed, outcome),
            ..Diagnostic::new(rule, location, message)
        }
    }

    /// The lines that a bound's highest terms come from.
    pub fn blame(&self, listed: &Listed, growth: Growth, culprits: &[Culprit]) -> Vec<Related> {
        let term = match growth.in_words() {
            words if words.starts_with("of ") => format!("the cost {words}"),
            words => format!("the {words} cost"),
        };
        let related = culprits.iter().map(|&Culprit { span, callee }| {
            let source = callee.map_or("This line".to_owned(), |callee| {
                format!("This call of {}", self.callee(listed, callee))
            });
            Related {
                location: Location::of(self.program, span),
                message: format!("{source} leads to {term}."),
            }
        });
        related.collect()
    }

    /// The calls that lead to the root cause, and then the cause.
    fn path_to(&self, listed: &Listed, failure: &Failure) -> Vec<Related> {
        let calls = (failure.calls.iter()).map(|&(span, callee)| {
            (span, format!("This call of {} leads to the cause.", self.callee(listed, callee)))
        });
        let cause = (failure.span, format!("Here {}.", self.cause(listed, &failure.cause)));
        let related =
            |(span, message)| Related { location: Location::of(self.program, span), message };
        calls.chain([cause]).map(related).collect()
    }

    fn trail(&self, listed: &Listed, outcome: &Outcome) -> Vec<Related> {
        match outcome {
            Outcome::Bounded { .. } => Vec::new(),
            Outcome::Failed(failure) => self.path_to(listed, failure),
        }
    }

    fn least(&self, listed: &Listed, outcome: &Outcome, metric: &str) -> String {
        match outcome {
            Outcome::Bounded { bound, .. } => {
                format!("The least bound found is: {}", self.sizes(listed).declare(bound, metric))
            }
            Outcome::Failed(_) => "No bound was found.".to_owned(),
        }
    }

    fn mistake(&self, listed: &Listed, mistake: &Mistake) -> String {
        let name = &listed.name;
        match mistake {
            Mistake::NoParameter(path) => format!(
                "{name} has no parameter {}. Its parameters are: {}",
                Path { root: path.root.clone(), steps: Vec::new() },
                self.sizes(listed).names().iter().format(", ")
            ),
            Mistake::NoPart(path) => format!("There is no {path} in the arguments of {name}."),
            Mistake::NoSize(path) => format!(
                "|{path}| has no meaning, since {path} is not a list, a tree, a string, an array or an integer."
            ),
            Mistake::NoHeight(path) => format!(
                "{path} has no height, since it is not a tree whose nodes hold their children directly."
            ),
            Mistake::NoNumber(path) => format!("{path} is not an integer, a string or an array."),
            Mistake::NoConstructor(constructor, path) => {
                format!("{path} is not of a recursive type with a constructor {constructor}.")
            }
        }
    }
}
