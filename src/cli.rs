//! The command line: reads the arguments, runs the stages, prints, and chooses the exit status.

mod arguments;
mod bounds;
mod evaluate;
mod stopwatch;

use std::io::{self, Write};
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;

use crate::analyse::STACK_SIZE;
use crate::frontend::{self, Units};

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

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let run = || match &arguments.command {
        None => bounds::run(&arguments.bounds),
        Some(Command::Eval(arguments)) => evaluate::run(arguments),
    };
    match stacker::grow(STACK_SIZE, run) {
        Ok(status) => status,
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            complain(&error);
            ExitCode::from(BAD_INPUT)
        }
    }
}

/// Reports the files that did not load while others did.
fn status_after(units: &Units) -> ExitCode {
    units.errors().iter().for_each(|error| complain(error));
    if units.errors().is_empty() { ExitCode::SUCCESS } else { ExitCode::from(BAD_INPUT) }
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
