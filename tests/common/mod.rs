//! Running the binary, for the tests that use it as a user would.
#![allow(dead_code)]

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

pub fn run(arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_raml-ocaml"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap()
}

/// The standard output of a run that must succeed.
pub fn text(arguments: &[&str]) -> String {
    let output = run(arguments);
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn json(arguments: &[&str]) -> Value {
    serde_json::from_str(&text(&[arguments, &["--format", "json"]].concat())).unwrap()
}

pub fn functions(report: &Value) -> &[Value] {
    report["functions"].as_array().unwrap()
}

/// The last function with this name.
pub fn function<'a>(report: &'a Value, name: &str) -> &'a Value {
    let found = functions(report).iter().rfind(|function| function["name"] == name);
    found.unwrap_or_else(|| panic!("{name} is not listed"))
}

/// A file of the installed standard library.
pub fn stdlib(file: &str) -> String {
    let output = Command::new("ocamlc").arg("-where").output().unwrap();
    format!("{}/{file}", String::from_utf8(output.stdout).unwrap().trim())
}

/// The `.ml` files directly in a folder, in order.
pub fn sources(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ml"));
    paths.sort();
    assert!(!paths.is_empty());
    paths
}
