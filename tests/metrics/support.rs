//! Lowers a file with its types, and measures its functions.

use std::io;
use std::path::Path;

use raml_ocaml::cost::Metric;
use raml_ocaml::eval::{Limits, Machine, Value};
use raml_ocaml::frontend::{Request, Units};
use raml_ocaml::ir::{FunctionId, Listed, Program};
use raml_ocaml::lower::{Options, lower};
use raml_ocaml::rational::Rational;

pub fn program(path: &Path) -> Program {
    stacker::grow(256 << 20, || {
        let request = Request { paths: vec![path.to_owned()], ..Request::default() };
        let mut units = Units::open_with_types(&request).unwrap_or_else(|error| panic!("{error}"));
        lower(&mut units, &Options::default())
    })
}

pub fn of_source(source: &str) -> Program {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.ml"), source).unwrap();
    program(&folder.path().join("a.ml"))
}

pub fn listed<'p>(program: &'p Program, name: &str) -> &'p Listed {
    program.listed.iter().rfind(|it| it.name == name).unwrap()
}

pub fn cost(
    program: &Program,
    metric: &Metric,
    function: FunctionId,
    arguments: Vec<Value>,
) -> Rational {
    let (mut out, mut err) = (io::sink(), io::sink());
    let mut machine = Machine::new(program, metric, Limits::default(), &mut out, &mut err);
    let name = &program.functions[function].name;
    machine.run(function, arguments).unwrap_or_else(|error| panic!("{name}: {error}")).cost
}
