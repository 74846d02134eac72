//! `raml-ocaml eval FILE`: runs a program and measures its cost.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use serde::Serialize;

use super::arguments::{EvalArguments, PlainFormat};
use super::pipeline::Loaded;
use super::{Error, print};
use crate::eval::{self, Limits, Machine, Outcome, Run};
use crate::ir::Program;
use crate::lower;
use crate::report::diagnostic::Location;

#[derive(Serialize)]
struct Measurement {
    value: Option<String>,
    cost: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    exception: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exit: Option<i32>,
}

pub fn run(arguments: &EvalArguments) -> Result<ExitCode, Error> {
    let request =
        arguments.input.request(std::slice::from_ref(&arguments.file), arguments.expr.clone());
    let loaded = Loaded::new(&request, &lower::Options { only: Vec::new(), main: true }, false)?;
    let status = loaded.status();
    if status != ExitCode::SUCCESS {
        return Ok(status);
    }
    let (program, metric) = (loaded.program, arguments.input.metric());
    let run = measure(&program, arguments)?;
    let mut measurement =
        Measurement { value: None, cost: run.cost.to_string(), exception: None, exit: None };
    let ending = match run.outcome {
        Outcome::Returned(value) => {
            format!("value: {}", measurement.value.insert(value.display(&program).to_string()))
        }
        Outcome::Raised(value) => {
            format!(
                "exception: {}",
                measurement.exception.insert(value.display(&program).to_string())
            )
        }
        Outcome::Exited(code) => format!("exit: {}", measurement.exit.insert(code)),
    };
    print(|out| match arguments.format {
        PlainFormat::Text => {
            writeln!(out, "{ending}\n{}: {}", metric.name(), measurement.cost)
        }
        PlainFormat::Json => writeln!(out, "{}", serde_json::to_string(&measurement)?),
    })?;
    Ok(ExitCode::SUCCESS)
}

/// Runs the top level and then, if that returns, the expression.
fn measure(program: &Program, arguments: &EvalArguments) -> Result<Run, Error> {
    let mut out: Box<dyn Write> = match arguments.format {
        PlainFormat::Text => Box::new(BufWriter::new(io::stdout())),
        // Standard output is for the JSON alone.
        PlainFormat::Json => Box::new(io::stderr()),
    };
    let mut err = io::stderr();
    let (metric, mut limits) = (arguments.input.metric(), Limits::default());
    limits.steps = arguments.max_steps.unwrap_or(limits.steps);
    let mut machine = Machine::new(program, &metric, limits, &mut out, &mut err);
    let main = program.main.expect("the top level was asked for");
    let run =
        machine.run(main, Vec::new()).and_then(|run| match (&run.outcome, program.expression) {
            (Outcome::Returned(_), Some(expression)) => machine.run(expression, Vec::new()),
            _ => Ok(run),
        });
    drop(machine);
    out.flush()?;
    run.map_err(|eval::Error { kind, span }| {
        let hint = match kind {
            eval::ErrorKind::Output(kind) => return Error::Output(kind.into()),
            eval::ErrorKind::StepLimit(_) => "; --max-steps raises the limit",
            _ => "",
        };
        Error::Input(format!("{}\nError: {kind}{hint}", Location::of(program, span)))
    })
}
