//! Times raml-ocaml beside `ocamlopt -c` on the same files: `cargo bench [-- WORKLOAD...]`.
#![allow(clippy::print_stdout)]

mod compiler;
mod library;
mod measure;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use measure::{Usage, measure};
use serde_json::Value;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Fills a folder with sources, and gives the path to analyse. `None` if it cannot be had here.
type Prepare = fn(&Path) -> Option<PathBuf>;

const WORKLOADS: [(&str, Prepare); 8] = [
    ("list.ml", |folder| copy(&stdlib().join("list.ml"), folder)),
    ("scale", |folder| {
        fs::write(folder.join("raml.ml"), "let tick (_ : float) = ()\n").ok()?;
        let case = Path::new(ROOT).join("tests/conformance/scale/call_trees.ml");
        copy(&case, folder).map(|_| case)
    }),
    ("coq", |folder| {
        let built = Command::new(Path::new(ROOT).join("benches/coq/build")).arg(folder).output();
        built.ok()?.status.success().then(|| folder.to_owned())
    }),
    ("library-1", |folder| write(library::units(1), folder)),
    ("library-10", |folder| write(library::units(10), folder)),
    ("library-100", |folder| write(library::units(100), folder)),
    ("compiler", |folder| write(compiler::units(), folder)),
    ("compiler-libs", |_| Some(stdlib().join("compiler-libs"))),
];

fn main() {
    let chosen: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, prepare) in WORKLOADS {
        if !chosen.is_empty() && !chosen.iter().any(|word| word == name) {
            continue;
        }
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("speed").join(name);
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).expect("a scratch folder");
        match prepare(&folder) {
            Some(path) => report(name, &path, &folder),
            None => {
                println!("{name}: skipped, since its input could not be made (is coq installed?)")
            }
        }
    }
}

fn report(name: &str, path: &Path, sources: &Path) {
    let analyse = |jobs: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_raml-ocaml"));
        measure(command.arg(path).args(["--format", "json", "--stats", "--jobs", jobs]))
    };
    let (one, two) = (analyse("1"), analyse("2"));
    assert!(one.stdout == two.stdout, "{name}: the output depends on --jobs");
    let totals = &serde_json::from_slice::<Value>(&one.stdout).expect("a report")["totals"];
    let bounded: u64 = totals["by_degree"]
        .as_array()
        .into_iter()
        .flatten()
        .chain([&totals["exponential"]])
        .filter_map(Value::as_u64)
        .sum();
    println!(
        "{name}: {} functions, {bounded} bounded, {} unsupported, {} over the budget",
        totals["functions"], totals["unsupported"], totals["limit"]
    );
    println!("  one thread    {one}");
    println!("  two threads   {two}   {:.2} times as fast", one.wall / two.wall);
    if let Some(compiler) = compile(sources) {
        println!(
            "  ocamlopt -c   {compiler}   raml-ocaml takes {:.2} times its CPU",
            one.cpu / compiler.cpu
        );
    }
    println!("  {}", String::from_utf8_lossy(&one.stderr).trim());
}

/// Compiles a copy, so that the folder stays as it was analysed.
fn compile(sources: &Path) -> Option<Usage> {
    let folder = sources.with_extension("native");
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir(&folder).ok()?;
    let files = fs::read_dir(sources).ok()?.flatten().map(|entry| entry.path());
    let files =
        files.filter(|file| file.extension().is_some_and(|kind| kind == "ml" || kind == "mli"));
    let names: Vec<_> =
        files.filter_map(|file| Some(copy(&file, &folder)?.file_name()?.to_owned())).collect();
    names.first()?;
    let order =
        Command::new("ocamldep").arg("-sort").args(names).current_dir(&folder).output().ok()?;
    let order = String::from_utf8(order.stdout).ok()?;
    let mut command = Command::new("ocamlopt");
    Some(measure(
        command.args(["-w", "-a", "-c"]).args(order.split_whitespace()).current_dir(&folder),
    ))
}

fn stdlib() -> PathBuf {
    let output = Command::new("ocamlc").arg("-where").output().expect("ocamlc");
    String::from_utf8_lossy(&output.stdout).trim().into()
}

fn copy(file: &Path, folder: &Path) -> Option<PathBuf> {
    let target = folder.join(file.file_name()?);
    fs::copy(file, &target).ok().map(|_| target)
}

fn write(units: Vec<(String, String)>, folder: &Path) -> Option<PathBuf> {
    for (name, source) in units {
        fs::write(folder.join(name + ".ml"), source).ok()?;
    }
    Some(folder.to_owned())
}
