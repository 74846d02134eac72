//! Folders, their subfolders, and dune projects.

use crate::project::{LENGTH, Project, complaint, rows};

#[test]
fn subfolders_are_searched_but_not_build_folders() {
    let project = Project::of(&[
        ("src/main.ml", "let main xs = Count.length xs"),
        ("src/util/deep/count.ml", LENGTH),
        ("src/_build/default/main.ml", "broken"),
        ("src/.hidden/a.ml", "broken"),
        ("src/target/CACHEDIR.TAG", ""),
        ("src/target/a.ml", "broken"),
    ]);
    std::os::unix::fs::symlink(project.path("src"), project.path("src/util/cycle")).unwrap();
    let expected = ["src/main.ml:1 main = n", "src/util/deep/count.ml:1 length = n"];
    assert_eq!(project.bounds("src"), expected);
    project.write("docs/notes.txt", "");
    project.assert_refused("docs", "holds no .ml");
}

#[test]
fn a_name_means_the_nearest_unit_and_no_distant_one_hides_the_stdlib() {
    let project = Project::of(&[
        ("a/cost.ml", "let pay () = Raml.tick 1.0"),
        ("a/list.ml", "let length _ = Raml.tick 7.0; 0"),
        ("b/lib/cost.ml", "let pay () = Raml.tick 2.0"),
        ("b/main/user.ml", "let f xs = Cost.pay (); List.length xs"),
    ]);
    assert_eq!(project.bounds(".").last().unwrap(), "./b/main/user.ml:1 f = 2");
}

#[test]
fn a_broken_file_hides_no_other() {
    let project = Project::of(&[("a.ml", "let f x = (x"), ("b.ml", LENGTH), ("c/d.cmt", "Caml")]);
    let output = project.analyse(".");
    assert_eq!(
        (output.status.code(), rows(&output)),
        (Some(2), vec!["./b.ml:1 length = n".into()])
    );
    let message = complaint(&output);
    assert!(message.contains("Syntax error") && message.contains("truncated"), "{message}");
}

#[test]
fn dunes_files_stand_in_for_a_source_that_needs_its_build() {
    let project = Project::of(&[
        ("dune-project", "(lang dune 2.9)"),
        ("util/dune", "(library (name util) (private_modules hidden))"),
        ("util/hidden.ml", ""),
        ("util/pair.ml", "let swap (a, b) = (b, a)"),
        (
            "app/dune",
            "(library (name app) (libraries util) (preprocess (action (run sed s/SWAP/swap/ %{input-file}))))",
        ),
        ("app/user.ml", "\nlet f p = Util.Pair.SWAP p"),
    ]);
    project.assert_refused("app", "dune build @check");
    project.build("dune build --root . @check");
    assert_eq!(project.bounds("app"), ["app/user.ml:2 f = 0"]);
    assert_eq!(project.bounds("_build/default/app").len(), 1);

    project.write("util/pair.ml", "let swap (a, b) = (a, b)");
    project.assert_refused("app", "pair.ml\", line 1: Error: This file has changed since dune");
    project.build("dune build --root . @check");
    project.write("app/user.ml", "let g p = Util.Pair.SWAP p");
    project.assert_refused("app", "user.ml\", line 1: Error: This file has changed since dune");
}
