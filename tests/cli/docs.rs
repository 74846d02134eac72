//! Runs the `raml-ocaml` commands that the README and the docs show.
//!
//! In a `console` block, a command starts with `$` and must print the lines after it, where `...`
//! stands for any lines. In an `sh` block, a command on the examples must succeed.
//!
//! The docs show the figures of OCaml 4.13. With another standard library, a command only has to run.

use std::fs;
use std::path::Path;

use itertools::Itertools;

use crate::common::Project;

#[test]
fn the_commands_in_the_docs_do_what_the_docs_show() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let is_documented = Project::new(&[]).output("ocamlc -version").starts_with("4.13.");
    let (mut commands, mut problems) = (0, Vec::new());
    for page in pages.chain([root.join("README.md")]).filter(|it| it.is_file()) {
        let (text, project) = (fs::read_to_string(&page).unwrap(), Project::copy_of("examples"));
        for (command, shown) in text.split("```").skip(1).step_by(2).flat_map(commands_in) {
            commands += 1;
            let ending = project.shell(&format!("{{ {command}\n}} 2>&1"));
            let printed = ending.out.trim_end().lines().collect_vec();
            let is_as_shown =
                |shown: Vec<_>| fits(&shown, &printed) || !is_documented && ending.status < 2;
            if !shown.map_or(ending.status == 0, is_as_shown) {
                problems.push(format!("{}: {command}\n{ending}", page.display()));
            }
        }
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
    assert!(commands >= 20, "{commands}");
}

/// Each command of a fenced block, with the output that is shown for it.
fn commands_in(block: &str) -> Vec<(String, Option<Vec<&str>>)> {
    let found = match block.split_once('\n') {
        Some(("console", _)) => (block.split("\n$ ").skip(1))
            .map(|session| {
                let mut lines = session.trim_end().lines();
                (lines.next().unwrap().to_owned(), Some(lines.collect()))
            })
            .collect(),
        Some(("sh", lines)) => (lines.lines().filter(|line| line.contains(" examples")))
            .map(|line| line.replace("scripts/setup cargo run --release --", "raml-ocaml"))
            .map(|line| (line, None))
            .collect(),
        _ => Vec::new(),
    };
    found
        .into_iter()
        .filter(|(command, _)| command.contains("raml-ocaml ") && !command.contains("cargo"))
        .collect()
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}
