//! `raml-ocaml PATH...`: bounds for each function, or for the whole program.

use std::process::ExitCode;

use itertools::Itertools;

use super::arguments::{BoundsArguments, Format, Order};
use super::pipeline::{Analysed, Loaded};
use super::sources::Sources;
use super::{Error, complain, print};
use crate::analyse::{self, Outcome};
use crate::bound::Quantity;
use crate::check::Sizes;
use crate::declaration::Path;
use crate::eval::Limits;
use crate::ir::{self, Listed, Program};
use crate::lower;
use crate::report::{self, Context, Report, html};
use crate::sweep::sweep;

/// The inputs that the HTML page plots, and what one run on them may use.
const PLOTTED_SIZES: [usize; 10] = [0, 1, 2, 4, 6, 8, 11, 14, 17, 20];
const PLOTTED_LIMITS: Limits = Limits { steps: 200_000, memory: 64 << 20 };

pub fn run(arguments: &BoundsArguments) -> Result<ExitCode, Error> {
    let upper_only = [
        (arguments.sizes, "--sizes"),
        (arguments.alternatives, "--alternatives"),
        (!arguments.spare.is_empty(), "--spare"),
        (
            arguments.input.metric().is_native(),
            "the metric alloc, which may count more than ocamlopt allocates,",
        ),
    ];
    upper_only.iter().filter(|it| it.0).try_for_each(|it| arguments.search.require_upper(it.1))?;
    let request = arguments.input.request(&arguments.paths, None);
    let options = lower::Options { only: arguments.only.clone(), main: arguments.main };
    let loaded =
        Loaded::new(&request, &options, arguments.format == Format::Html || arguments.sizes)?;
    let program = &loaded.program;
    if arguments.show_core {
        print(|out| out.write_all(ir::print::program(program).as_bytes()))?;
        return Ok(loaded.status());
    }
    let functions =
        if arguments.main { Vec::from_iter(whole_program(program)) } else { loaded.functions() };
    let settings = arguments.search.settings(&arguments.input.metric());
    loaded.match_names(&settings.metric, arguments.only.is_empty())?;
    let mut analysed = loaded.analyse(functions, settings, arguments.search.jobs());
    if !arguments.spare.is_empty() {
        spare(program, &mut analysed, &arguments.spare)?;
    }

    let (show_types, show_alternatives) = (arguments.show_types, arguments.alternatives);
    let Analysed { functions, outcomes, specialized, settings } = &analysed;
    let results = &match arguments.sizes {
        true => analyse::result_sizes(
            program,
            specialized,
            functions,
            settings,
            arguments.search.jobs(),
        ),
        false => Vec::new(),
    };
    let context = Context { show_types, show_alternatives, results, ..analysed.context(program) };
    let mut report = Report::new(&context, functions, outcomes);
    report.totals.skipped = if arguments.main { 0 } else { loaded.attributes.skipped.len() };
    if let Some(degree) = arguments.above {
        report.keep_above(degree);
    }
    if arguments.sort == Order::Growth {
        report.sort_by_growth();
    }
    print(|out| match arguments.format {
        Format::Text => report::text::write(&report, arguments.sort == Order::Source, out),
        Format::Json => report::json::write(&report, out),
        Format::Html => html::write(&report, &details(program, &analysed, &report), out),
        Format::Sarif => {
            let remarks = (report.functions.iter())
                .map(|it| context.remark(it, &functions[it.position], &outcomes[it.position]));
            let diagnostics = loaded.attribute_errors().chain(remarks).collect_vec();
            report::sarif::write(&diagnostics, &loaded.failures(), out)
        }
    })?;
    if arguments.stats {
        complain(&loaded.stopwatch);
    }
    Ok(loaded.status())
}

/// The top level, as a function named `main`.
fn whole_program(program: &Program) -> Option<Listed> {
    let entry = program.main?;
    let span = program.functions[entry].span;
    let file = std::path::Path::new(&program.files[span.file].path);
    let mut unit = file.file_stem()?.to_string_lossy().into_owned();
    unit.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    Some(Listed {
        unit,
        name: "main".to_owned(),
        span,
        entry,
        parameters: Vec::new(),
        result: None,
    })
}

/// Chooses each bound again, with as little as it can have on the sizes at these paths.
fn spare(program: &Program, analysed: &mut Analysed, paths: &[Path]) -> Result<(), Error> {
    let mut unknown = paths.to_vec();
    for (listed, outcome) in analysed.functions.iter().zip(&mut analysed.outcomes) {
        let sizes = Sizes::new(program, &analysed.specialized.data, listed);
        unknown.retain(|path| sizes.resolve_path(path).is_err());
        if let Outcome::Bounded { bound, .. } = outcome {
            let rank = |size: &Quantity| {
                paths
                    .iter()
                    .position(|path| sizes.is_about(size, path))
                    .map_or(0, |at| paths.len() - at)
            };
            *bound = bound.sparing(&rank, &analysed.specialized.data, &analysed.settings.metered());
        }
    }
    unknown.first().map_or(Ok(()), |path| {
        Err(Error::Input(format!("Error: no function has a parameter {path} to spare")))
    })
}

fn details(program: &Program, analysed: &Analysed, report: &Report) -> Vec<html::Detail> {
    let mut sources = Sources::new(program);
    let detail = |position: usize| {
        let listed = &analysed.functions[position];
        let bound = match &analysed.outcomes[position] {
            Outcome::Bounded { bound, .. } => Some(bound),
            Outcome::Failed(_) => None,
        };
        let measure = (&analysed.settings.metric, PLOTTED_LIMITS);
        let sweep = sweep(program, (listed, bound), measure, &PLOTTED_SIZES);
        html::Detail { source: sources.definition(listed), sweep }
    };
    report.functions.iter().map(|function| function.position).map(detail).collect()
}
