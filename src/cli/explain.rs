//! `raml-ocaml explain PATH NAME`: why this bound, or why none.

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use super::arguments::{ExplainArguments, PlainFormat};
use super::pipeline::{Analysed, Loaded};
use super::sources::Sources;
use super::{Error, print};
use crate::analyse::Outcome;
use crate::explain::Explainer;
use crate::infer::Mode;
use crate::ir::Span;
use crate::lower;
use crate::report::{Context, constraints, explanation};

pub fn run(arguments: &ExplainArguments) -> Result<ExitCode, Error> {
    arguments.search.require_upper("explain")?;
    let request = arguments.input.request(std::slice::from_ref(&arguments.path), None);
    let options = lower::Options { only: vec![arguments.name.clone()], main: false };
    let loaded = Loaded::new(&request, &options, false)?;
    let settings = arguments.search.settings(&arguments.input.metric());
    loaded.match_names(&settings.metric, false)?;
    let analysed = loaded.analyse(loaded.program.listed.clone(), settings, arguments.search.jobs());
    let (context, explainer) = (analysed.context(&loaded.program), analysed.explainer());

    let mut sources = Sources::new(&loaded.program);
    let mut quote = |span: Span| {
        let line =
            (span.line as usize).checked_sub(1).and_then(|at| sources.lines(span.file).get(at));
        line.cloned().unwrap_or_default()
    };
    let mut explanations = Vec::new();
    for (at, (listed, outcome)) in analysed.functions.iter().zip(&analysed.outcomes).enumerate() {
        let (root, parameters) = (analysed.specialized.roots[at], &listed.parameters);
        let (mut shares, mut culprits) = (None, Vec::new());
        if let Outcome::Bounded { bound, .. } = outcome {
            shares = explainer.shares(root, parameters, bound.mode);
            culprits = explainer.culprits(root, parameters, bound);
        }
        explanations.push(context.explanation(
            (listed, outcome),
            (shares.as_ref(), &culprits),
            &mut quote,
        ));
    }
    print(|out| match arguments.format {
        PlainFormat::Text => explanation::write_text(&explanations, out),
        PlainFormat::Json => {
            explanation::write_json(&explanations, analysed.settings.metric.name(), out)
        }
    })?;
    if let Some(path) = &arguments.lp {
        write_constraints(path, &context, &analysed, &explainer)?;
    }
    Ok(loaded.status())
}

/// Of the last function with the name.
fn write_constraints(
    path: &Path,
    context: &Context,
    analysed: &Analysed,
    explainer: &Explainer,
) -> Result<(), Error> {
    let last = analysed.functions.len() - 1;
    let listed = &analysed.functions[last];
    let mode = match &analysed.outcomes[last] {
        Outcome::Bounded { bound, .. } => bound.mode,
        Outcome::Failed(_) => Mode::Upper,
    };
    let trace = explainer.trace(analysed.specialized.roots[last], mode).map_err(|_| {
        Error::Input(format!(
            "Error: {} fails before any constraint is made, so it has no linear program",
            listed.name
        ))
    })?;
    let mut bytes = Vec::new();
    constraints::write(context, listed, &trace, &mut bytes)?;
    fs::write(path, bytes).map_err(Error::writing(path))
}
