//! The answer of `explain`: the lines behind each term of a bound, or the way to why there is none.

use std::collections::BTreeMap;
use std::io::{self, Write};

use itertools::Itertools;
use serde::Serialize;

use super::text::{self, DETAIL, HEADING};
use super::{Context, FunctionReport, json};
use crate::analyse::Outcome;
use crate::bound::{Bound, Formula};
use crate::explain::{Culprit, Shares};
use crate::infer::{Cause, Failure};
use crate::ir::{Listed, Span};
use crate::rational::Rational;
use crate::specialize::{Obstacle, Opaque};

/// A quoted line is cut off after this many characters.
const WIDEST_QUOTE: usize = 80;

#[derive(Serialize)]
pub struct Explanation {
    #[serde(flatten)]
    function: FunctionReport,
    /// From the highest.
    terms: Vec<Term>,
    /// The calls that lead to the largest share of the highest terms, or to the root cause of there
    /// being no bound, and then that line.
    trail: Vec<Line>,
    advice: Option<String>,
}

#[derive(Serialize)]
struct Term {
    term: String,
    lines: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    file: String,
    line: u32,
    /// Its part of the term.
    #[serde(skip_serializing_if = "Option::is_none")]
    share: Option<String>,
    calls: Option<String>,
    source: String,
}

impl Context<'_> {
    /// `quote` gives the source line at a span.
    pub fn explanation(
        &self,
        (listed, outcome): (&Listed, &Outcome),
        (shares, culprits): (Option<&Shares>, &[Culprit]),
        quote: &mut dyn FnMut(Span) -> String,
    ) -> Explanation {
        let mut line = |span: Span, callee: Option<_>| Line {
            file: self.program.files[span.file].path.clone(),
            line: span.line,
            share: None,
            calls: callee.map(|callee| self.callee(listed, callee).to_owned()),
            source: quote(span).trim().to_owned(),
        };
        let function = self.function(listed, outcome);
        let mut all = Explanation { function, terms: Vec::new(), trail: Vec::new(), advice: None };
        match (outcome, shares) {
            (Outcome::Bounded { bound, .. }, Some(shares)) => {
                let terms = self.by_term(listed, bound, shares, &mut all.function);
                if culprits.len() > 1 {
                    all.trail.extend(culprits.iter().map(|it| line(it.span, it.callee)));
                }
                let name = |at: usize| all.function.variables[at].name.clone();
                for (variables, parts) in
                    terms.into_iter().sorted_by_key(|it| usize::MAX - it.0.len())
                {
                    let written = |q: &Rational| Formula::term(q, variables.clone()).written(&name);
                    let total = parts.iter().map(|part| part.1.clone()).sum();
                    let lines = parts.iter().sorted_by(|a, b| b.1.cmp(&a.1)).map(|(at, part)| {
                        let site = shares.sites[*at].0;
                        Line { share: Some(written(part)), ..line(site.line, site.callee) }
                    });
                    all.terms.push(Term { term: written(&total), lines: lines.collect() });
                }
            }
            (Outcome::Bounded { .. }, None) => {
                all.advice =
                    Some("The function is too large to take apart line by line.".to_owned());
            }
            (Outcome::Failed(failure), _) => {
                all.trail
                    .extend(failure.calls.iter().map(|&(span, callee)| line(span, Some(callee))));
                all.trail.push(line(failure.span, None));
                all.advice = Some(advice(failure));
            }
        }
        all
    }

    /// For each product of the report's variables, the sites that have a part of it.
    fn by_term(
        &self,
        listed: &Listed,
        bound: &Bound,
        shares: &Shares,
        report: &mut FunctionReport,
    ) -> BTreeMap<Vec<usize>, Vec<(usize, Rational)>> {
        let sizes = self.name_sizes(listed, bound, shares.quantities.iter(), report);
        let position = |own| sizes.iter().position(|&size| size == own).expect("it was named");
        let variables =
            shares.quantities.iter().map(|own| Formula::variable(position(own))).collect_vec();
        let mut terms = BTreeMap::<_, Vec<_>>::new();
        for (at, (_, share)) in shares.sites.iter().enumerate() {
            for (product, part) in share.substitute(&variables).terms() {
                terms.entry(product.to_vec()).or_default().push((at, part.clone()));
            }
        }
        terms
    }
}

pub fn write_text(explanations: &[Explanation], out: &mut dyn Write) -> io::Result<()> {
    for (at, Explanation { function, terms, trail, advice }) in explanations.iter().enumerate() {
        write!(out, "{}", if at == 0 { "" } else { "\n" })?;
        let name = |it: &FunctionReport| format!("{}.{}", it.unit, it.name);
        text::table(std::slice::from_ref(function), &name, out)?;
        let cells = |line: &Line| {
            let place = match line.file == function.file {
                true => format!("line {}", line.line),
                false => format!("{} line {}", line.file, line.line),
            };
            let call = line.calls.iter().map(|callee| format!(", calling {callee}")).format("");
            (line.share.iter().map(|it| format!("{it}   ")).join(""), format!("{place}{call}"))
        };
        let all = terms.iter().flat_map(|term| &term.lines).chain(trail).map(cells);
        let (shares, places) =
            all.fold((0, 0), |widths, it| (it.0.len().max(widths.0), it.1.len().max(widths.1)));
        let tables = terms.iter().map(|it| (format!("{} comes from", it.term), &it.lines));
        let heading = if terms.is_empty() {
            "What cannot be paid for"
        } else {
            "The highest term, followed down"
        };
        let trail = (!trail.is_empty()).then(|| (heading.to_owned(), trail));
        for (heading, lines) in tables.chain(trail) {
            writeln!(out, "\n{HEADING}{heading}{HEADING:#}")?;
            for line in lines {
                let ((share, place), source) = (cells(line), &line.source);
                let more = if source.chars().count() > WIDEST_QUOTE { " ..." } else { "" };
                match source.is_empty() {
                    true => writeln!(out, "  {share:>shares$}{place}")?,
                    false => writeln!(
                        out,
                        "  {share:>shares$}{place:places$}   {DETAIL}{source:.WIDEST_QUOTE$}{more}{DETAIL:#}"
                    )?,
                }
            }
        }
        advice.iter().try_for_each(|advice| writeln!(out, "\n{advice}"))?;
    }
    Ok(())
}

pub fn write_json(
    explanations: &[Explanation],
    metric: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let document = serde_json::json!({ "version": json::VERSION, "metric": metric, "functions": explanations });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

/// What would help.
fn advice(failure: &Failure) -> String {
    let own = match failure.cause {
        Cause::Obstacle(Obstacle::Unsupported(_)) => {
            "Move that construct into a function of its own."
        }
        Cause::Obstacle(Obstacle::UnknownFunction) => {
            "Pass the function as an argument, so that it can be followed to this call."
        }
        Cause::Opaque(Opaque::Mutable) => {
            "Mutable data has no known size. Pass the value as an argument, or count down a limit."
        }
        Cause::Opaque(Opaque::Assumed) => {
            "A caller that passes a known function may still have a bound; -I supplies a unit's code."
        }
        Cause::Opaque(_) | Cause::Unmeasured(_) => {
            "Make the work depend on the size of an argument, or count down a limit."
        }
        Cause::Negative => {
            "Stop at k <= 0 and not at k = 0, or first test the sign of the counter or its step."
        }
        Cause::NoProgress { .. } => {
            "Each round must take apart a list or a tree, or move an integer towards a tested limit."
        }
        Cause::Growth(_) | Cause::Repetition { .. } | Cause::Degree => {
            "A higher --degree may find a bound. `eval --function` shows how the cost really grows."
        }
        Cause::Varies => {
            "Make the branches cost the same, or pad the cheaper one with Raml.consume."
        }
        Cause::NoLeast => "An upper bound may still be found.",
        Cause::Budget => "A higher --budget or a lower --degree may let the analysis finish.",
        Cause::Internal => "Please report this, with the source.",
    };
    format!("{own}\nA cost that you can vouch for goes on the function as [@@raml.assume \"...\"].")
}
