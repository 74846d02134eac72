//! The JSON format, which `docs/commands.md` describes.

use std::io::{self, Write};

use serde::Serialize;

use super::{FunctionReport, Report, Totals};

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    metric: &'a str,
    functions: &'a [FunctionReport],
    totals: &'a Totals,
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let Report { metric, functions, totals, .. } = report;
    serde_json::to_writer_pretty(
        &mut *out,
        &Document { version: VERSION, metric, functions, totals },
    )?;
    writeln!(out)
}
