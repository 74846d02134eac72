//! Running the binary, for the tests that use it as a user would.
#![allow(dead_code)]

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

pub fn run(arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_raml-ocaml"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap()
}

/// A temporary folder in which commands run, with `raml-ocaml` on their path.
pub struct Project(tempfile::TempDir);

/// How a command ended.
#[derive(Debug, PartialEq, Eq)]
pub struct Ending {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    /// With a copy of what is at this path in the repository.
    pub fn copy_of(path: &str) -> Self {
        let project = Self::new(&[]);
        let ending = project.shell(&format!("cp -RL '{}/{path}' .", env!("CARGO_MANIFEST_DIR")));
        assert_eq!(ending.status, 0, "{ending}");
        project
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn shell(&self, line: &str) -> Ending {
        let folder = Path::new(env!("CARGO_BIN_EXE_raml-ocaml")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        // Where `CI` is set, dune puts the command line above each error.
        command.args(["-c", line]).env("PATH", path).env_remove("CI");
        let output = command.current_dir(&self.0).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Ending { status: output.status.code().unwrap(), out, err }
    }

    /// The standard output of a command that must succeed, with no complaint.
    pub fn output(&self, line: &str) -> String {
        let ending = self.shell(line);
        assert!(ending.status == 0 && ending.err.is_empty(), "{line}: {ending}");
        ending.out
    }

    /// Each command with all that came of it, for a snapshot.
    pub fn transcript(&self, lines: &[&str]) -> String {
        lines.iter().map(|line| format!("$ {line}\n{}\n", self.shell(line))).collect()
    }
}

impl std::fmt::Display for Ending {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.out)?;
        if !self.err.is_empty() {
            write!(f, "[stderr]\n{}", self.err)?;
        }
        if self.status == 0 { Ok(()) } else { writeln!(f, "[exit {}]", self.status) }
    }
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
