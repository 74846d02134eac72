//! The JSON format, which `docs/commands.md` describes.

use std::io::{self, Write};

use serde::Serialize;

use super::diagnostic::Diagnostic;
use super::{FunctionReport, Report, Totals};

pub(super) const VERSION: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    metric: &'a str,
    direction: &'a str,
    functions: &'a [FunctionReport],
    totals: &'a Totals,
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let Report { metric, functions, totals, .. } = report;
    serde_json::to_writer_pretty(
        &mut *out,
        &Document {
            version: VERSION,
            metric,
            direction: report.direction.name(),
            functions,
            totals,
        },
    )?;
    writeln!(out)
}

/// The findings of `check`.
pub fn write_diagnostics(diagnostics: &[Diagnostic], out: &mut dyn Write) -> io::Result<()> {
    #[derive(Serialize)]
    struct Findings<'a> {
        version: u32,
        diagnostics: &'a [Diagnostic],
    }
    serde_json::to_writer_pretty(&mut *out, &Findings { version: VERSION, diagnostics })?;
    writeln!(out)
}
