//! Runs functions under the real OCaml, and writes the interpreter's outcomes in the same notation.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;
use raml_ocaml::eval::{Outcome, Value};
use raml_ocaml::ir::{ConstructorKind, DataTypes, Listed};
use raml_ocaml::rational::Rational;

use crate::program::INPUTS_SUFFIX;

/// The unit that holds the programs.
pub const BATCH: &str = "batch.ml";

const SUPPORT: [(&str, &str); 3] = [
    ("raml.ml", include_str!("ocaml/raml.ml")),
    ("rnat.ml", include_str!("../../ocaml/runtime/rnat.ml")),
    ("driver.ml", include_str!("ocaml/driver.ml")),
];

#[derive(Clone, Copy)]
pub enum Compiler {
    Native,
    Bytecode,
}

pub struct Run {
    pub ticks: Rational,
    pub words: Rational,
    pub outcome: String,
}

/// Runs each function of `batch` on the inputs at the given positions, in order. `None` if the compiler
/// itself crashes, as OCaml 4.13's does on a few well-typed programs, or if a run does not end.
pub fn run(compiler: Compiler, batch: &str, calls: &[(&Listed, &[usize])]) -> Option<Vec<Run>> {
    let entries = calls.iter().map(|(Listed { name, .. }, positions)| {
        let positions = positions.iter().format("; ");
        format!("Batch.(Obj.repr {name}, Obj.repr {name}{INPUTS_SUFFIX}, [{positions}])")
    });
    let main = entries.map(|entry| format!("let () = Driver.runs {entry}\n")).join("");
    let folder = tempfile::tempdir().unwrap();
    let files = SUPPORT.into_iter().chain([(BATCH, batch), ("main.ml", &main)]).collect_vec();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let names = files.iter().map(|file| file.0);
    let mut compile = Command::new(match compiler {
        Compiler::Native => "ocamlopt",
        Compiler::Bytecode => "ocamlc",
    });
    compile.env("OCAMLRUNPARAM", "s=1M,o=400").args(["-w", "-a", "-o", "main"]).args(names);
    if let Err(message) = output(&mut compile, folder.path()) {
        assert!(message.starts_with(">> Fatal error"), "{message}");
        return None;
    }
    // The runs take milliseconds, unless another order of evaluation makes one endless.
    let limited = ["-c", "ulimit -c 0; ulimit -t 2; exec ./main"];
    let printed = output(Command::new("sh").args(limited), folder.path()).ok()?;
    let run = |line: &str| {
        let (ticks, words, outcome) = line.splitn(3, ' ').collect_tuple().unwrap();
        let [ticks, words] = [ticks, words].map(|number| Rational::parse(number).unwrap());
        Run { ticks, words, outcome: outcome.to_owned() }
    };
    Some(printed.lines().map(run).collect())
}

/// The program with each `! r` made where it stands. `ocamlopt` may otherwise put off reading a local
/// `ref` until another operand has assigned it.
pub fn with_prompt_reads(program: &str) -> String {
    let mut pieces = program.split("! ");
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |before, piece| {
        let (name, rest) = piece.split_at(piece.find(|c: char| !c.is_alphanumeric()).unwrap());
        format!("{before}(Sys.opaque_identity !{name}){rest}")
    })
}

/// The outcome as `driver.ml` prints it: a value by its representation, an exception by its name.
pub fn shown(data: &DataTypes, outcome: &Outcome) -> String {
    match outcome {
        Outcome::Returned(value) => representation(data, value, &mut 5000),
        Outcome::Raised(exception) => {
            let name = exception.constructor().map_or("?", |id| &data.constructors[id].name);
            name.rsplit('.').next().unwrap_or(name).to_owned()
        }
        Outcome::Exited(status) => format!("exit {status}"),
    }
}

fn representation(data: &DataTypes, value: &Value, parts_left: &mut i32) -> String {
    *parts_left -= 1;
    if *parts_left < 0 {
        return "_".to_owned();
    }
    if let Some(number) = value.as_int() {
        return number.to_string();
    }
    if let Some(bytes) = value.to_bytes() {
        return format!("'{}", bytes.iter().format("."));
    }
    if let Some(float) = value.as_float() {
        return if float.is_nan() { "nan".to_owned() } else { format!("{:x}", float.to_bits()) };
    }
    let head = match value.constructor().map(|id| data.constructors[id].kind) {
        Some(ConstructorKind::Variant { tag, .. }) => tag.to_string(),
        Some(ConstructorKind::PolymorphicVariant { hash }) => format!("0 {hash}"),
        _ => "0".to_owned(),
    };
    let fields = value.fields().into_iter().map(|field| representation(data, &field, parts_left));
    format!("({})", std::iter::once(head).chain(fields).format(" "))
}

/// The standard output of a command, or its standard error if it fails.
fn output(command: &mut Command, folder: &Path) -> Result<String, String> {
    let output = command.current_dir(folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}
