//! A temporary folder of files, and runs of the binary in it.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::common;

pub const LENGTH: &str =
    "let rec length = function\n  | [] -> 0\n  | _ :: xs -> Raml.tick 1.0; 1 + length xs\n";

pub struct Project(TempDir);

impl Project {
    pub fn of(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// Runs one of OCaml's own tools.
    pub fn build(&self, command: &str) {
        let mut words = command.split(' ');
        let output = self.command(words.next().unwrap()).args(words).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    pub fn analyse(&self, path: &str) -> Output {
        self.analyse_with_input(path, Stdio::null())
    }

    pub fn analyse_standard_input(&self, file: &str) -> Output {
        self.analyse_with_input("-", File::open(self.path(file)).unwrap().into())
    }

    /// The results of a run that must succeed.
    pub fn bounds(&self, path: &str) -> Vec<String> {
        let output = self.analyse(path);
        assert!(output.status.success(), "{path}: {}", complaint(&output));
        rows(&output)
    }

    /// The message of a run that must end with the status for bad input.
    pub fn refusal(&self, path: &str) -> String {
        let output = self.analyse(path);
        assert_eq!(output.status.code(), Some(2), "{path}: {}", complaint(&output));
        complaint(&output)
    }

    #[track_caller]
    pub fn assert_refused(&self, path: &str, words: &str) {
        let message = self.refusal(path);
        assert!(message.contains(words), "{path}: {message}");
    }

    fn analyse_with_input(&self, path: &str, input: Stdio) -> Output {
        let mut command = self.command(env!("CARGO_BIN_EXE_raml-ocaml"));
        command.args([path, "--metric", "ticks", "--format", "json"]).stdin(input).output().unwrap()
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }
}

/// Each function as `file:line name = ticks`, with its status if it has no bound.
pub fn rows(output: &Output) -> Vec<String> {
    let row = |function: &Value| {
        let text = |field: &str| function[field].as_str();
        let result = text("bound").or(text("status")).unwrap();
        let (file, name) = (text("file").unwrap(), text("name").unwrap());
        format!("{file}:{} {name} = {result}", function["line"])
    };
    common::functions(&serde_json::from_slice(&output.stdout).unwrap()).iter().map(row).collect()
}

/// Standard error, with the compiler's line breaks undone.
pub fn complaint(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The major and minor version of the OCaml that the tool was built with.
pub fn ocaml_version() -> (u32, u32) {
    let output = Command::new("ocamlc").arg("-version").output().unwrap();
    let version = String::from_utf8(output.stdout).unwrap();
    let mut numbers = version.split('.').map(|number| number.parse().unwrap());
    (numbers.next().unwrap(), numbers.next().unwrap())
}
