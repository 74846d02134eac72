//! Lowers files and runs the result.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, thread};

use raml_ocaml::cost::Metric;
use raml_ocaml::eval::{Limits, Machine};
use raml_ocaml::frontend::{Error, Request, Units};
use raml_ocaml::ir::{Function, FunctionId, Operation, Program};
use raml_ocaml::lower::{Options, lower};
use tempfile::TempDir;

use crate::validate::validate;

/// The validated program, and the errors of the files that did not load.
pub fn lowered(request: &Request, options: &Options) -> Result<(Program, Vec<Error>), Error> {
    let work = || {
        let mut units = Units::open(request)?;
        let program = lower(&mut units, options);
        validate(&program);
        Ok((program, units.errors().to_vec()))
    };
    thread::scope(|scope| {
        thread::Builder::new()
            .stack_size(512 << 20)
            .spawn_scoped(scope, work)
            .unwrap()
            .join()
            .unwrap()
    })
}

pub fn request(path: impl Into<PathBuf>) -> Request {
    Request { paths: vec![path.into()], ..Request::default() }
}

/// The program, with its `main`, of a request that has no errors.
pub fn program(request: &Request) -> Program {
    let options = Options { main: true, ..Options::default() };
    let (program, errors) = lowered(request, &options).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(errors, []);
    program
}

pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

pub fn of_source(text: &str) -> Program {
    program(&request(folder(&[("a.ml", text)]).path().join("a.ml")))
}

/// What a function with no parameters costs, and what it prints.
pub fn run(program: &Program, function: Option<FunctionId>, metric: &Metric) -> (String, String) {
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let mut machine = Machine::new(program, metric, Limits::default(), &mut out, &mut err);
    let run = machine.run(function.unwrap(), Vec::new()).unwrap();
    drop(machine);
    (run.cost.to_string(), String::from_utf8(out).unwrap())
}

pub fn printed(program: &Program) -> String {
    run(program, program.main, &Metric::Steps).1
}

pub fn names(program: &Program) -> Vec<String> {
    program.listed.iter().map(|listed| format!("{}.{}", listed.unit, listed.name)).collect()
}

pub fn entry<'p>(program: &'p Program, name: &str) -> &'p Function {
    &program.functions[program.listed.iter().find(|listed| listed.name == name).unwrap().entry]
}

pub fn operations(function: &Function) -> impl Iterator<Item = &Operation> {
    let statements = function.blocks.values().flat_map(|block| &block.statements);
    statements.filter_map(|statement| Some(&statement.action.as_ref()?.1))
}

/// Runs one of OCaml's own tools, and gives what it prints.
pub fn tool(folder: &Path, command: &[&str]) -> String {
    let output = Command::new(command[0]).args(&command[1..]).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn standard_library() -> PathBuf {
    tool(Path::new("."), &["ocamlopt", "-where"]).trim().into()
}

/// The `.ml` files of a folder, sorted.
pub fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut sources: Vec<_> =
        paths.filter(|it| it.extension().is_some_and(|it| it == "ml")).collect();
    sources.sort();
    sources
}
