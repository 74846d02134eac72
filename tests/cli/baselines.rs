//! `raml-ocaml baseline` and `raml-ocaml check --baseline`.

use insta::assert_snapshot;

use crate::common::Project;

const BEFORE: &str = "let back xs = List.rev xs
let size xs = List.length xs
let size xs = 1 + size xs
let ( @: ) xs x = List.rev_append xs [ x ]
let first xs = List.hd xs
let old x = x
let rec down k = if k <= 0 then 0 else down (k - 1)
";

const AFTER: &str = "let rec back = function
  | [] -> []
  | x :: rest -> List.rev_append (back rest) [ x ]
let size xs = List.length xs
let size xs = 1 + 2 + size xs
let ( @: ) xs x = x :: xs
let rec first xs = first xs
let fresh x = x
let rec down k = if k = 0 then 0 else down (k - 1)
";

#[test]
fn changes() {
    let project = Project::new(&[("a.ml", BEFORE), ("next", AFTER)]);
    assert_snapshot!(project.transcript(&[
        "raml-ocaml baseline a.ml -o bounds.toml && cat bounds.toml",
        "raml-ocaml check a.ml --baseline bounds.toml",
        "cp next a.ml && raml-ocaml check a.ml --baseline bounds.toml",
    ]));
}

#[test]
fn moving_code_changes_nothing_and_an_improvement_passes() {
    let project = Project::new(&[("a.ml", "let f xs = List.rev xs\nlet g x = x\n")]);
    let before = project.output("raml-ocaml baseline a.ml --metric heap | tee bounds.toml");
    project.write("a.ml", "\n\nlet g x = x\n\nlet f xs =\n  List.rev xs\n");
    assert_eq!(project.output("raml-ocaml baseline a.ml --metric heap"), before);
    project.write("a.ml", "let f xs = xs\nlet g x = x\n");
    let report = project.output("raml-ocaml check a.ml --baseline bounds.toml");
    assert_eq!(report, "A.f has improved: it was linear, and is now constant.\n");
}

#[test]
fn bad_baselines() {
    let project = Project::new(&[
        ("a.ml", "let f x = x"),
        ("later.toml", "version = 2\nnews = true\n"),
        ("growth.toml", "version = 1\nmetric = \"steps\"\n[units.A]\nf = { growth = \"fast\" }\n"),
        ("empty.toml", ""),
        ("heap.toml", "version = 1\nmetric = \"heap\"\n"),
    ]);
    assert_snapshot!(project.transcript(&[
        "raml-ocaml check a.ml --baseline later.toml",
        "raml-ocaml check a.ml --baseline growth.toml",
        "raml-ocaml check a.ml --baseline empty.toml",
        "raml-ocaml check a.ml --baseline missing.toml",
        "raml-ocaml check a.ml --baseline heap.toml --metric steps",
    ]));
}

#[test]
fn a_baseline_is_replaced_whole_or_not_at_all() {
    let project = Project::new(&[("src/a.ml", "let f x = x"), ("bounds.toml", "old")]);
    // A second name for the old file would see a write in place.
    project.output("ln bounds.toml kept && raml-ocaml baseline src -o bounds.toml");
    assert_eq!(project.read("kept"), "old");
    let written = project.read("bounds.toml");
    project.write("src/b.ml", "let broken =");
    assert_eq!(project.shell("raml-ocaml baseline src -o bounds.toml").status, 2);
    assert_eq!(project.read("bounds.toml"), written);
    assert_eq!(project.output("ls -A"), "bounds.toml\nkept\nsrc\n");
}
