//! `raml-ocaml eval FILE --function NAME`: measured costs on generated inputs, beside the bound.

use std::process::ExitCode;

use super::arguments::{EvalArguments, PlainFormat};
use super::pipeline::Loaded;
use super::{Error, print};
use crate::analyse::Outcome;
use crate::eval::Limits;
use crate::infer::Settings;
use crate::lower;
use crate::report::measurements;
use crate::sweep::sweep;

pub fn run(arguments: &EvalArguments, name: &str) -> Result<ExitCode, Error> {
    let request = arguments.input.request(std::slice::from_ref(&arguments.file), None);
    let options = lower::Options { only: vec![name.to_owned()], main: false };
    let loaded = Loaded::new(&request, &options, true)?;
    let visible = Vec::from_iter(loaded.program.listed.last().cloned());
    let settings = Settings { metric: arguments.input.metric(), ..Settings::default() };
    loaded.match_names(&settings.metric, false)?;
    let analysed = loaded.analyse(visible, settings, 1);
    let (listed, outcome) = (&analysed.functions[0], &analysed.outcomes[0]);
    let bound = match outcome {
        Outcome::Bounded { bound, .. } => Some(bound),
        Outcome::Failed(_) => None,
    };
    let metric = &analysed.settings.metric;
    let limits = Limits {
        steps: arguments.max_steps.unwrap_or(EvalArguments::SWEEP_STEPS),
        ..Limits::default()
    };
    let sweep = sweep(&loaded.program, (listed, bound), (metric, limits), &arguments.sizes);
    if let (Some(stop), []) = (&sweep.stop, &sweep.points[..]) {
        return Err(Error::Input(format!("Error: cannot measure {name}: {stop}")));
    }
    let function = analysed.context(&loaded.program).function(listed, outcome);
    print(|out| match arguments.format {
        PlainFormat::Text => measurements::write_text(&function, metric.name(), &sweep, out),
        PlainFormat::Json => measurements::write_json(&function, metric.name(), &sweep, out),
    })?;
    Ok(loaded.status())
}
