//! The real dune, over `examples/dune`.

use crate::common::Project;

const QUADRATIC: &str = "let rec reverse = function [] -> [] | x :: rest -> reverse rest @ [ x ]
let same (a : int) b = a = b
";

fn dune(arguments: &str) -> String {
    format!("dune {arguments} --root . --no-print-directory 2>&1")
}

#[test]
fn the_example_has_the_rules_that_the_command_prints() {
    let project = Project::copy_of("examples/dune/.");
    for (library, flags) in [("store", ""), ("util", "--baseline bounds.toml")] {
        let rule = project.output(&format!("cd store && raml-ocaml dune-rule {library} {flags}"));
        let (_, rule) = rule.split_once('\n').unwrap();
        assert!(project.read(&format!("{library}/dune")).ends_with(rule), "{rule}");
    }
    let unknown = project.shell("raml-ocaml dune-rule shop");
    assert!(unknown.status == 2 && unknown.err.contains("store, util"), "{unknown}");
}

#[test]
fn an_edit_in_one_library_fails_the_bound_of_the_other() {
    for sandbox in ["none", "symlink", "copy"] {
        let project = Project::copy_of("examples/dune/.");
        assert_eq!(project.output(&dune(&format!("runtest --sandbox {sandbox}"))), "");
        project.write("util/util.ml", QUADRATIC);
        let ending = project.shell(&dune(&format!("build @store/raml --sandbox {sandbox}")));
        let expected = "File \"store/log.mli\", line 7, characters 33-67:\n";
        assert!(ending.status == 1 && ending.out.starts_with(expected), "{ending}");
        assert!(ending.out.contains("File \"util/util.ml\", line 1"), "{ending}");
    }
}

#[test]
fn a_new_baseline_is_promoted() {
    let project = Project::copy_of("examples/dune/.");
    project.write("util/util.ml", QUADRATIC);
    let ending = project.shell(&dune("build @util/raml"));
    assert!(ending.out.contains("Util.reverse was linear, and is now quadratic"), "{ending}");
    assert_eq!(project.shell(&dune("build @util/raml-baseline")).status, 1);
    project.output(&dune("promote"));
    assert!(project.read("util/bounds.toml").contains("reverse = { growth = \"O(n^2)\""));
    assert_eq!(project.output(&dune("build @util/raml @util/raml-baseline")), "");
}

#[test]
fn a_failure_is_followed_through_wrapped_libraries_and_no_further() {
    let project = Project::new(&[
        ("dune-project", "(lang dune 2.9)"),
        ("shop.opam", ""),
        ("a/b/dune", "(library (name deep) (public_name shop.deep) (private_modules hidden))"),
        ("a/b/hidden.ml", QUADRATIC),
        ("a/b/lists.ml", "let back xs = Hidden.reverse xs"),
        ("middle/dune", "; (libraries none)\n(library (name middle) (libraries shop.deep))"),
        ("middle/step.ml", "let run xs = Deep.Lists.back xs"),
        ("bin/dune", "(executable (name main) (libraries middle))\n"),
        (
            "bin/main.ml",
            "let f xs = Middle.Step.run xs [@@raml.bound \"steps in O(1)\"]\nlet _ = f []",
        ),
        ("count.ml", "let f xs = List.length xs [@@raml.bound \"steps in O(1)\"]"),
    ]);
    let files = |text: &str| -> Vec<String> {
        let places =
            text.lines().filter_map(|line| line.strip_prefix("File \"")?.split('"').next());
        places.map(str::to_owned).collect()
    };
    project.output("raml-ocaml dune-rule main > rule && cat rule >> bin/dune");
    let ending = project.shell(&dune("build @raml --sandbox copy"));
    let expected =
        ["bin/main.ml", "bin/main.ml", "middle/step.ml", "a/b/lists.ml", "a/b/hidden.ml"];
    assert_eq!(files(&ending.out), expected, "{ending}");
    assert_eq!(files(&project.shell("raml-ocaml check count.ml").err), ["count.ml", "count.ml"]);
}
