//! A function's measured costs beside its bound, as a table or as JSON.

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::json;

use super::{FunctionReport, json, text};
use crate::sweep::{Point, Sweep};

pub fn write_text(
    function: &FunctionReport,
    metric: &str,
    sweep: &Sweep,
    out: &mut dyn Write,
) -> io::Result<()> {
    text::table(std::slice::from_ref(function), &|it| it.name.clone(), out)?;
    writeln!(out)?;
    let row = |Point { size, cost, bound }: &Point| {
        let share = bound.as_ref().filter(|bound| bound.is_positive());
        let share = share.map(|bound| format!("{:.0}%", (100.0 * (cost / bound).to_f64()).floor()));
        let bound = bound.as_ref().map(ToString::to_string);
        let [bound, share] = [bound, share].map(|cell| cell.unwrap_or_else(|| "-".to_owned()));
        [size.to_string(), cost.to_string(), bound, share]
    };
    let heading = ["size", metric, "bound", "used"].map(str::to_owned);
    let rows = [heading].into_iter().chain(sweep.points.iter().map(row)).collect_vec();
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    for row in &rows {
        let cells = row.iter().enumerate().map(|(at, cell)| format!("{cell:>0$}", width(at)));
        writeln!(out, "{}", cells.format("   "))?;
    }
    sweep.stop.iter().try_for_each(|stop| writeln!(out, "\nAt the next size, {stop}."))
}

pub fn write_json(
    function: &FunctionReport,
    metric: &str,
    sweep: &Sweep,
    out: &mut dyn Write,
) -> io::Result<()> {
    let points = sweep.points.iter().map(|Point { size, cost, bound }| {
        json!({ "size": size, "cost": cost.to_string(), "bound": bound.as_ref().map(ToString::to_string) })
    });
    let document = json!({
        "version": json::VERSION,
        "metric": metric,
        "function": function,
        "measurements": points.collect_vec(),
        "stopped": sweep.stop.as_ref().map(ToString::to_string),
    });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}
