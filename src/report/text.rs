//! The text format: a row for each function, in tables by unit or by growth, and a count.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use itertools::Itertools;

use super::{FunctionReport, Report, Status};
use crate::bound::Growth;
use crate::cost::Direction;

/// A name or a bound that is longer than this overflows its column, and does not widen it.
const WIDEST_COLUMN: usize = 36;
/// Notes go on to another line rather than pass this column.
const WIDEST_LINE: usize = 120;
const GAP: &str = "   ";

pub(super) const HEADING: Style = Style::new().bold();
pub(super) const DETAIL: Style = Style::new().dimmed();
const FAILURE: Style = AnsiColor::Yellow.on_default();

/// With `by_unit`, there is a table for each unit. Otherwise there is one for each growth.
pub fn write(report: &Report, by_unit: bool, out: &mut dyn Write) -> io::Result<()> {
    let heading = |function: &FunctionReport| match (by_unit, report.several_units) {
        (true, false) => None,
        (true, true) => Some(format!("{}{HEADING:#} ({})", function.unit, function.file)),
        (false, _) if function.growth == Growth::Unknown => Some(function.growth.in_words()),
        (false, _) => Some(function.growth.to_string()),
    };
    let name = |function: &FunctionReport| match (by_unit, report.several_units) {
        (true, false) => function.name.clone(),
        (false, true) => format!("  {}.{}", function.unit, function.name),
        _ => format!("  {}", function.name),
    };
    for functions in report.functions.chunk_by(|a, b| heading(a) == heading(b)) {
        if let Some(heading) = heading(&functions[0]) {
            writeln!(out, "{HEADING}{heading}{HEADING:#}")?;
        }
        table(functions, &name, out)?;
        writeln!(out)?;
    }
    writeln!(out, "{}", count(report))
}

pub(super) fn table(
    functions: &[FunctionReport],
    name: &dyn Fn(&FunctionReport) -> String,
    out: &mut dyn Write,
) -> io::Result<()> {
    let width = |cell: &dyn Fn(&FunctionReport) -> usize| {
        functions.iter().map(cell).filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0)
    };
    let (names, bounds) = (width(&|f| name(f).chars().count()), width(&|f| f.answer().len()));
    let margin = names + bounds + 2 * GAP.len();
    for function in functions {
        let style = if function.status == Status::Bounded { Style::new() } else { FAILURE };
        let (name, answer) = (format!("{:names$}{GAP}", name(function)), function.answer());
        write!(out, "{name}{style}{answer}{style:#}")?;
        let mut column = name.chars().count() + answer.len();
        for line in lines(function, WIDEST_LINE - margin) {
            let overflows = column + GAP.len() + line.chars().count() > WIDEST_LINE;
            if column + GAP.len() > margin && overflows {
                writeln!(out)?;
                column = 0;
            }
            let padding = margin.saturating_sub(column).max(GAP.len());
            write!(out, "{:padding$}{DETAIL}{line}{DETAIL:#}", "")?;
            column = WIDEST_LINE;
        }
        writeln!(out)?;
        for other in function.alternatives.iter().flatten() {
            writeln!(out, "{:>names$}{GAP}{other}", "or")?;
        }
        for size in function.result_sizes.iter().flatten() {
            let limit = size
                .bound
                .as_ref()
                .map_or("has no bound".to_owned(), |bound| format!("<= {bound}"));
            write!(out, "{:names$}{GAP}  {} {limit}", "", size.meaning)?;
            if !size.assumptions.is_empty() {
                write!(out, "{GAP}{DETAIL}assumes {}{DETAIL:#}", size.assumptions.join(", "))?;
            }
            writeln!(out)?;
        }
        for term in function.potential.iter().flatten() {
            writeln!(out, "{:names$}{GAP}  {} on {}", "", term.coefficient, term.index)?;
        }
    }
    Ok(())
}

/// The notes, broken between meanings and assumptions, and a reason between its words.
fn lines(function: &FunctionReport, width: usize) -> Vec<String> {
    let groups = function.notes();
    let mut pieces = Vec::new();
    for (at, group) in groups.iter().enumerate() {
        pieces.extend(group.iter().enumerate().map(|(place, note)| {
            match (place + 1 < group.len(), at + 1 < groups.len()) {
                (true, _) => format!("{note},"),
                (false, true) => format!("{note};"),
                (false, false) => note.clone(),
            }
        }));
    }
    if let Some(reason) = &function.reason {
        pieces.pop();
        pieces.extend(reason.split(' ').map(str::to_owned));
    }
    let fits = |line: &str, piece: &str| line.chars().count() + piece.chars().count() < width;
    let join = |line: String, piece: String| {
        if fits(&line, &piece) { Ok(format!("{line} {piece}")) } else { Err((line, piece)) }
    };
    pieces.into_iter().coalesce(join).collect()
}

pub(super) fn count(Report { totals, metric, direction, .. }: &Report) -> String {
    let bounded = match direction {
        Direction::Upper => "bounded",
        Direction::Lower => "bounded from below",
        Direction::Exact => "exact",
    };
    if totals.functions + totals.skipped == 0 {
        return "No functions.".to_owned();
    }
    let degrees = totals.by_degree.iter().enumerate().filter(|(_, count)| **count > 0);
    let degrees = degrees
        .map(|(degree, count)| format!("{count} {}", Growth::Polynomial(degree as u32).in_words()));
    let degrees = degrees
        .chain((totals.exponential > 0).then(|| format!("{} exponential", totals.exponential)));
    let bounded = match totals.by_degree.iter().sum::<usize>() + totals.exponential {
        0 => format!("0 {bounded}"),
        count => format!("{count} {bounded} ({})", degrees.format(", ")),
    };
    let others = [
        (totals.no_bound, "without a bound"),
        (totals.unsupported, "unsupported"),
        (totals.limit, "over the budget"),
        (totals.skipped, "more skipped"),
    ];
    let others = others
        .into_iter()
        .filter(|other| other.0 > 0)
        .map(|(count, what)| format!(", {count} {what}"));
    let plural = if totals.functions == 1 { "" } else { "s" };
    format!("{} function{plural}, in {metric}: {bounded}{}", totals.functions, others.format(""))
}
