//! The text format: a line for each function, under a heading for each unit, and a count.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use itertools::Itertools;

use super::{FunctionReport, Report, Status, Totals};

/// A name or a bound that is longer than this overflows its column, and does not widen it.
const WIDEST_COLUMN: usize = 36;

const HEADING: Style = Style::new().bold();
const FAILURE: Style = AnsiColor::Yellow.on_default();
const DETAIL: Style = Style::new().dimmed();

/// With `by_unit`, the functions of a unit are together. Otherwise each name carries its unit.
pub fn write(report: &Report, by_unit: bool, out: &mut dyn Write) -> io::Result<()> {
    let same_table = |a: &FunctionReport, b: &FunctionReport| {
        !by_unit || (&a.unit, &a.file) == (&b.unit, &b.file)
    };
    let show_units = report.several_units;
    for functions in report.functions.chunk_by(same_table) {
        if by_unit && show_units {
            writeln!(out, "{HEADING}{}{HEADING:#} ({})", functions[0].unit, functions[0].file)?;
        }
        let name = |function: &FunctionReport| match (show_units, by_unit) {
            (false, _) => function.name.clone(),
            (true, true) => format!("  {}", function.name),
            (true, false) => format!("{}.{}", function.unit, function.name),
        };
        table(functions, &name, out)?;
        writeln!(out)?;
    }
    writeln!(out, "{}", count(&report.totals, &report.metric))
}

fn table(
    functions: &[FunctionReport],
    name: &dyn Fn(&FunctionReport) -> String,
    out: &mut dyn Write,
) -> io::Result<()> {
    let width = |cell: &dyn Fn(&FunctionReport) -> usize| {
        functions.iter().map(cell).filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0)
    };
    let (names, bounds) = (width(&|f| name(f).chars().count()), width(&|f| answer(f).len()));
    for function in functions {
        let style = if function.status == Status::Bounded { Style::new() } else { FAILURE };
        let notes = notes(function);
        let bounds = if notes.is_empty() { 0 } else { bounds };
        write!(out, "{:names$}   {style}{:bounds$}{style:#}", name(function), answer(function))?;
        if notes.is_empty() {
            writeln!(out)?
        } else {
            writeln!(out, "   {DETAIL}{notes}{DETAIL:#}")?
        }
        for term in function.potential.iter().flatten() {
            writeln!(out, "{:names$}     {} on {}", "", term.coefficient, term.index)?;
        }
    }
    Ok(())
}

fn answer(function: &FunctionReport) -> &str {
    match function.status {
        Status::Bounded => function.bound.as_deref().unwrap_or_default(),
        Status::NoBound => "no bound",
        Status::Unsupported => "unsupported",
        Status::Limit => "limit",
    }
}

fn notes(function: &FunctionReport) -> String {
    let sizes = function.variables.iter().map(|v| format!("{} = {}", v.name, v.meaning)).join(", ");
    let assumptions = match &function.assumptions[..] {
        [] => String::new(),
        assumptions => format!("assumes {}", assumptions.join(", ")),
    };
    let reason = function.reason.clone().unwrap_or_default();
    [sizes, assumptions, reason].into_iter().filter(|part| !part.is_empty()).join("; ")
}

fn count(totals: &Totals, metric: &str) -> String {
    if totals.functions == 0 {
        return "No functions.".to_owned();
    }
    let degrees = totals.by_degree.iter().enumerate().filter(|(_, count)| **count > 0);
    let degrees = degrees.map(|(degree, count)| {
        match ["constant", "linear", "quadratic", "cubic"].get(degree) {
            Some(name) => format!("{count} {name}"),
            None => format!("{count} of degree {degree}"),
        }
    });
    let bounded = match totals.by_degree.iter().sum::<usize>() {
        0 => "0 bounded".to_owned(),
        bounded => format!("{bounded} bounded ({})", degrees.format(", ")),
    };
    let others = [
        (totals.no_bound, "without a bound"),
        (totals.unsupported, "unsupported"),
        (totals.limit, "over the budget"),
    ];
    let others = others
        .into_iter()
        .filter(|other| other.0 > 0)
        .map(|(count, what)| format!(", {count} {what}"));
    let plural = if totals.functions == 1 { "" } else { "s" };
    format!("{} function{plural}, in {metric}: {bounded}{}", totals.functions, others.format(""))
}
