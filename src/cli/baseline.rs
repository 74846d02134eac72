//! `raml-ocaml baseline PATH...`, and the reading and writing of its files.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use super::arguments::BaselineArguments;
use super::pipeline::{Analysed, Loaded};
use super::{Error, print};
use crate::check::baseline::{Baseline, Function};
use crate::ir::Program;
use crate::lower;
use crate::report::diagnostic::Location;

pub fn run(arguments: &BaselineArguments) -> Result<ExitCode, Error> {
    arguments.search.require_upper("baseline")?;
    let request = arguments.input.request(&arguments.paths, None);
    let loaded = Loaded::new(&request, &lower::Options::default(), true)?;
    // A baseline that lacked a broken file's functions would never notice them again.
    let status = loaded.status();
    if status != ExitCode::SUCCESS {
        return Ok(status);
    }
    let settings = arguments.search.settings(&arguments.input.metric());
    loaded.match_names(&settings.metric, true)?;
    let analysed = loaded.analyse(loaded.functions(), settings, arguments.search.jobs());
    let functions = functions(&loaded.program, &analysed);
    let text = Baseline::new(analysed.settings.metric.name(), &functions).to_string();
    match &arguments.output {
        None => print(|out| out.write_all(text.as_bytes()))?,
        Some(path) => replace(path, &text).map_err(Error::writing(path))?,
    }
    Ok(ExitCode::SUCCESS)
}

pub fn functions<'a>(program: &Program, analysed: &'a Analysed) -> Vec<Function<'a>> {
    let context = analysed.context(program);
    (analysed.functions.iter().zip(&analysed.outcomes))
        .map(|(it, outcome)| Function {
            unit: &it.unit,
            name: &it.name,
            entry: context.entry(it, outcome),
        })
        .collect()
}

pub fn read(path: &Path) -> Result<Baseline, Error> {
    let text = fs::read_to_string(path).map_err(Error::reading(path))?;
    let text = text.trim_start_matches('\u{feff}');
    Baseline::parse(text).map_err(|error| {
        let before = text.get(..error.place.start).unwrap_or_default();
        let start = before.rsplit('\n').next().unwrap_or_default().len();
        let location = Location {
            file: path.display().to_string(),
            line: before.matches('\n').count() as u32 + 1,
            start: start as u32,
            end: (start + error.place.len()) as u32,
        };
        Error::Input(format!("{location}\nError: {error}"))
    })
}

/// Writes a new file and renames it, so that the old one is whole until the new one is.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        return fs::write(path, text);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let create = |path: &Path| fs::File::create_new(path);
    let mut file = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    file.write_all(text.as_bytes())?;
    existing.map_or(Ok(()), |it| file.as_file().set_permissions(it.permissions()))?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
