//! The command line: reads the arguments, runs the stages, prints, and chooses the exit status.

mod arguments;
mod baseline;
mod bounds;
mod check;
mod dune;
mod evaluate;
mod explain;
mod measure;
mod pipeline;
mod raml;
mod sources;
mod stopwatch;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};

use crate::analyse::STACK_SIZE;
use crate::frontend;

const NAME: &str = env!("CARGO_PKG_NAME");
const FAILED_CHECK: u8 = 1;
const BAD_INPUT: u8 = 2;

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Frontend(#[from] frontend::Error),
    /// Already in the compiler's format.
    #[error("{0}")]
    Input(String),
    #[error("Error: cannot write the results: {0}")]
    Output(#[from] io::Error),
}

impl Error {
    fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Input(format!("Error: cannot write {}: {cause}", path.display()))
    }

    fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| {
            frontend::Error::Unreadable { path: path.to_owned(), cause: cause.to_string() }.into()
        }
    }
}

pub fn main() -> ExitCode {
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
    let result = match thread.spawn(|| run(&Arguments::parse())) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(cause) => Err(Error::Input(format!(
            "Error: cannot start a thread with a stack of {} MiB: {cause}. Raise `ulimit -v`.",
            STACK_SIZE >> 20
        ))),
    };
    match result {
        Ok(status) => status,
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            complain(&error);
            ExitCode::from(BAD_INPUT)
        }
    }
}

fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    match &arguments.command {
        None => bounds::run(&arguments.bounds),
        Some(Command::Check(arguments)) => check::run(arguments),
        Some(Command::Baseline(arguments)) => baseline::run(arguments),
        Some(Command::Explain(arguments)) => explain::run(arguments),
        Some(Command::Eval(arguments)) => match &arguments.function {
            Some(name) => measure::run(arguments, name),
            None => evaluate::run(arguments),
        },
        Some(Command::DuneRule(arguments)) => dune::run(arguments),
        Some(Command::Completions { shell }) => {
            print(|out| {
                clap_complete::generate(*shell, &mut Arguments::command(), NAME, out);
                Ok(())
            })?;
            Ok(ExitCode::SUCCESS)
        }
        Some(Command::Analyze { words }) => run(&Arguments::parse_from(
            [NAME.to_owned()].into_iter().chain(raml::translate(words)?),
        )),
    }
}

fn complain(message: &dyn std::fmt::Display) {
    // There is nowhere left to report a failure to write to standard error.
    let _ = writeln!(io::stderr(), "{}", message.to_string().trim_end());
}

/// Runs `write` on buffered standard output, which keeps colours only on a terminal.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    let mut out = anstream::stdout().lock();
    out.write_all(&bytes)?;
    out.flush()
}
