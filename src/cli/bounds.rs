//! `raml-ocaml PATH...`: bounds for each function, or for the whole program.

use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::arguments::{BoundsArguments, Format, Order};
use super::stopwatch::Stopwatch;
use super::{Error, complain, print, status_after};
use crate::analyse;
use crate::frontend::Units;
use crate::ir::{self, Listed, Program};
use crate::lower;
use crate::report::{self, Report};

/// A run that is over sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(700);

pub fn run(arguments: &BoundsArguments) -> Result<ExitCode, Error> {
    let mut stopwatch = Stopwatch::default();
    let request = arguments.common.request(&arguments.paths, None);
    let mut units = stopwatch.time("load", || Units::open(&request))?;
    let options = lower::Options { only: arguments.only.clone(), main: arguments.main };
    let mut program = stopwatch.time("lower", || lower::lower(&mut units, &options));
    if let Some(name) =
        arguments.only.iter().find(|name| !program.listed.iter().any(|f| f.is_called(name)))
    {
        status_after(&units);
        return Err(Error::Input(format!("Error: there is no function named {name}")));
    }
    if arguments.show_core {
        print(|out| out.write_all(ir::print::program(&program).as_bytes()))?;
        return Ok(status_after(&units));
    }
    if arguments.main {
        program.listed = whole_program(&program).into_iter().collect();
    }

    let functions = &program.listed;
    let settings = arguments.search.settings(&arguments.common.metric);
    let specialized =
        stopwatch.time("specialize", || analyse::specialize(&program, functions, &settings.metric));
    let progress = progress_bar(functions.len());
    let advance = || {
        progress.inc(1);
        if progress.elapsed() > PATIENCE && progress.is_hidden() {
            progress.set_draw_target(ProgressDrawTarget::stderr());
        }
    };
    let jobs = arguments.search.jobs();
    let outcomes = stopwatch
        .time("infer", || analyse::analyse(&specialized, functions, &settings, jobs, &advance));
    progress.finish_and_clear();

    let (data, show_types) = (&specialized.data, arguments.show_types);
    let context = report::Context { program: &program, data, settings: &settings, show_types };
    let mut report = Report::new(&context, functions, &outcomes);
    if let Some(degree) = arguments.above {
        report.keep_above(degree);
    }
    if arguments.sort == Order::Growth {
        report.sort_by_growth();
    }
    print(|out| match arguments.common.format {
        Format::Text => report::text::write(&report, arguments.sort == Order::Source, out),
        Format::Json => report::json::write(&report, out),
    })?;
    if arguments.stats {
        complain(&stopwatch);
    }
    Ok(status_after(&units))
}

/// The top level, as a function named `main`.
fn whole_program(program: &Program) -> Option<Listed> {
    let entry = program.main?;
    let span = program.functions[entry].span;
    let file = std::path::Path::new(&program.files[span.file].path);
    let mut unit = file.file_stem()?.to_string_lossy().into_owned();
    unit.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    Some(Listed { unit, name: "main".to_owned(), span, entry, parameters: Vec::new() })
}

fn progress_bar(functions: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {pos}/{len} functions").expect("a valid template");
    ProgressBar::with_draw_target(Some(functions as u64), ProgressDrawTarget::hidden())
        .with_style(style)
}
