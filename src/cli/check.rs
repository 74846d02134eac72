//! `raml-ocaml check PATH...`: verifies declared bounds, and compares with a baseline.

use std::path::Path;
use std::process::ExitCode;

use itertools::Itertools;

use super::arguments::{CheckArguments, CheckFormat};
use super::pipeline::{Analysed, Loaded};
use super::{BAD_INPUT, Error, FAILED_CHECK, baseline, complain, print};
use crate::analyse::Outcome;
use crate::check::baseline::{Baseline, Change};
use crate::check::{self, Declared, Refusal};
use crate::cost::Metric;
use crate::explain::Explainer;
use crate::ir::Program;
use crate::lower;
use crate::report::diagnostic::{Diagnostic, Level, Location, Related, Rule};
use crate::report::{json, sarif};

pub fn run(arguments: &CheckArguments) -> Result<ExitCode, Error> {
    arguments.search.require_upper("check")?;
    let baseline = arguments.baseline.as_deref().map(baseline::read).transpose()?;
    let request = arguments.input.request(&arguments.paths, None);
    let loaded = Loaded::new(&request, &lower::Options::default(), true)?;
    let mut diagnostics = loaded.attribute_errors().collect_vec();
    diagnostics.extend(declarations(&loaded, arguments));
    diagnostics.sort_by(|a, b| a.location.cmp(&b.location));
    if let Some(baseline) = &baseline {
        diagnostics.extend(changes(&loaded, baseline, arguments)?);
    }
    let mut failures = loaded.failures();
    let unread = loaded.units.listed().iter().filter(|unit| unit.tree.lacks_interface);
    failures.extend(unread.map(|unit| {
        format!(
            "Error: the interface of {} may declare bounds, but its .cmti file is not beside the .cmt file",
            unit.name
        )
    }));

    let (errors, notes): (Vec<_>, Vec<_>) =
        diagnostics.iter().partition(|it| it.level == Level::Error);
    failures.iter().for_each(|failure| complain(failure));
    if arguments.format == CheckFormat::Text {
        errors.iter().for_each(|error| complain(error));
    }
    let printed = print(|out| match arguments.format {
        CheckFormat::Text => (notes.iter())
            .filter(|note| arguments.verbose || note.rule != Rule::Proved)
            .try_for_each(|note| write!(out, "{note}")),
        CheckFormat::Json => json::write_diagnostics(&diagnostics, out),
        CheckFormat::Sarif => sarif::write(&diagnostics, &failures, out),
    });
    // A closed pipe must not turn a failure into a success.
    match (failures.is_empty(), errors.is_empty()) {
        (false, _) => Ok(ExitCode::from(BAD_INPUT)),
        (true, false) => Ok(ExitCode::from(FAILED_CHECK)),
        (true, true) => Ok(printed.map(|()| ExitCode::SUCCESS)?),
    }
}

/// Analyses the functions that declare a bound, once for each metric.
fn declarations(loaded: &Loaded, arguments: &CheckArguments) -> Vec<Diagnostic> {
    let program = &loaded.program;
    let (mut diagnostics, mut groups) = (Vec::new(), Vec::<(Metric, Vec<&Declared>)>::new());
    for declared in &loaded.attributes.declared {
        match metric_of(declared, loaded, arguments) {
            Ok(metric) => match groups.iter_mut().find(|group| group.0 == metric) {
                Some(group) => group.1.push(declared),
                None => groups.push((metric, vec![declared])),
            },
            Err(message) => {
                let location = Some(Location::of(program, declared.span));
                diagnostics.push(Diagnostic::new(Rule::InvalidAttribute, location, message));
            }
        }
    }
    for (metric, group) in groups {
        let mut settings = arguments.search.settings(&metric);
        settings.degree =
            group.iter().map(|it| it.declaration.formula.degree()).fold(settings.degree, u32::max);
        let functions = group.iter().map(|it| program.listed[it.function].clone()).collect();
        let analysed = loaded.analyse(functions, settings, arguments.search.jobs());
        let (context, explainer) = (analysed.context(program), analysed.explainer());
        for (at, declared) in group.into_iter().enumerate() {
            let (listed, outcome) = (&analysed.functions[at], &analysed.outcomes[at]);
            let verdict = check::verify(
                &declared.declaration,
                outcome,
                &context.sizes(listed),
                &analysed.settings.metered(),
            );
            let mut diagnostic = context.verdict((listed, outcome), declared, &verdict);
            if verdict == Err(Refusal::Exceeded) {
                diagnostic.related = blame(program, &analysed, &explainer, at);
            }
            diagnostics.push(diagnostic);
        }
    }
    diagnostics
}

/// A declaration names a built-in metric, the one of `--metric`, or a file beside its source.
fn metric_of(
    declared: &Declared,
    loaded: &Loaded,
    arguments: &CheckArguments,
) -> Result<Metric, String> {
    let name = &declared.declaration.metric;
    let given = arguments.input.metric.clone().filter(|it| it.name() == name);
    if let Some(metric) = Metric::built_in(name).or(given) {
        return Ok(metric);
    }
    let source = Path::new(&loaded.program.files[declared.span.file].path);
    let path = source.with_file_name(name);
    let text = if name.ends_with(".toml") { &path.to_string_lossy() } else { name.as_str() };
    let metric = Metric::parse(text).map_err(|error| format!("Malformed bound: {error}."))?;
    match metric.unmatched_names(&loaded.program).first() {
        Some(unmatched) if name.starts_with("calls:") => Err(format!(
            "This bound counts the calls of {unmatched}, but the code has no such function."
        )),
        _ => Ok(metric),
    }
}

fn changes(
    loaded: &Loaded,
    baseline: &Baseline,
    arguments: &CheckArguments,
) -> Result<Vec<Diagnostic>, Error> {
    let metric = arguments.input.metric.clone().or_else(|| Metric::parse(&baseline.metric).ok());
    let Some(metric) = metric.filter(|metric| metric.name() == baseline.metric) else {
        return Err(Error::Input(format!(
            "Error: the baseline is in the metric {}, so --metric must give that one",
            baseline.metric
        )));
    };
    let mut settings = arguments.search.settings(&metric);
    settings.degree = settings.degree.max(baseline.highest_degree());
    let analysed = loaded.analyse(loaded.functions(), settings, arguments.search.jobs());
    let (context, explainer) = (analysed.context(&loaded.program), analysed.explainer());
    let changes = baseline.changes(&baseline::functions(&loaded.program, &analysed));
    let diagnostic = |change: &Change| {
        let mut diagnostic = context.change(change, &analysed.functions, &analysed.outcomes);
        if let Change::Worse(at, _) = *change {
            diagnostic.related.extend(blame(&loaded.program, &analysed, &explainer, at));
        }
        diagnostic
    };
    Ok(changes.iter().map(diagnostic).collect())
}

/// The lines that the highest terms of a function's bound come from, outside the standard library.
fn blame(program: &Program, analysed: &Analysed, explainer: &Explainer, at: usize) -> Vec<Related> {
    let Outcome::Bounded { bound, .. } = &analysed.outcomes[at] else { return Vec::new() };
    let (listed, root) = (&analysed.functions[at], analysed.specialized.roots[at]);
    let mut culprits = explainer.culprits(root, &listed.parameters, bound);
    culprits.retain(|culprit| !program.files[culprit.span.file].is_standard);
    analysed.context(program).blame(listed, bound.growth(), &culprits)
}
