//! Bounds in text and JSON, `eval`, RaML's command line, and bad input.

use insta::assert_snapshot;

use crate::common::Project;
use crate::programs;

#[test]
fn text() {
    assert_snapshot!(programs().transcript(&[
        "raml-ocaml basics.ml",
        "raml-ocaml basics.ml --metric heap --only append --only Basics.Pair.first",
        "raml-ocaml basics.ml --only rev --degree 1",
        "raml-ocaml basics.ml --only flatten --show-types",
        "raml-ocaml basics.ml --only append --show-core",
        "raml-ocaml basics.ml --main",
    ]));
}

#[test]
fn json() {
    let line = "raml-ocaml basics.ml --only map --only Pair.stuck --format json";
    assert_snapshot!(programs().output(line));
}

#[test]
fn audit() {
    let project = programs();
    project.write(
        "user.ml",
        "let id x = x\nlet back xs = Basics.rev xs\nlet lost x = Basics.spin x\n",
    );
    project.write("empty.ml", "let answer = 42\n");
    assert_snapshot!(project.transcript(&[
        "raml-ocaml user.ml basics.ml --above 1",
        "raml-ocaml user.ml basics.ml --sort growth --above 0",
        "raml-ocaml empty.ml",
    ]));
}

#[test]
fn other_optimal_bounds() {
    let source = "let rec zip xs ys =
  match (xs, ys) with x :: xs, y :: ys -> Raml.tick 1.0; (x, y) :: zip xs ys | _ -> []
let zip3 xs ys zs = zip (zip xs ys) zs";
    assert_snapshot!(Project::new(&[("zip.ml", source)]).transcript(&[
        "raml-ocaml zip.ml --metric ticks --alternatives",
        "raml-ocaml zip.ml --metric ticks --spare xs",
        "raml-ocaml zip.ml --metric ticks --spare xs --spare '$2' --only zip3",
        "raml-ocaml zip.ml --spare ws",
    ]));
}

#[test]
fn many_constructors_that_cost_alike_share_a_variable() {
    let source = |last| {
        format!(
            "type t = End | A of t | B of t | C of t | D of t | E of t
let rec walk d = match d with End -> () | E r -> Raml.tick {last}; walk r
  | A r | B r | C r | D r -> Raml.tick 2.0; walk r"
        )
    };
    let project = Project::new(&[("alike.ml", &source("2.0")), ("unlike.ml", &source("3.0"))]);
    let row = |file| project.output(&format!("raml-ocaml {file} --metric ticks"));
    assert!(row("alike.ml").starts_with("walk   2*n   n = number of inner nodes in d\n"));
    assert!(row("unlike.ml").starts_with("walk   2*n + 2*m + 2*k + 2*p + 3*q "));
}

#[test]
fn eval() {
    assert_snapshot!(programs().transcript(&[
        "raml-ocaml eval basics.ml",
        "raml-ocaml eval basics.ml --expr 'rev [1; 2]' --metric heap --format json",
        "raml-ocaml eval basics.ml --expr 'List.hd []'",
        "raml-ocaml eval basics.ml --expr 'spin 0' --max-steps 1000",
        "raml-ocaml eval basics.ml --function rev",
        "raml-ocaml eval basics.ml --function flatten --sizes 3 --format json",
        "raml-ocaml eval basics.ml --function rev --sizes 1,500 --max-steps 1000",
        "raml-ocaml eval basics.ml --function spin --max-steps 1000",
    ]));
}

#[test]
fn completions_know_the_commands_and_the_flags() {
    let script = Project::new(&[]).output("raml-ocaml completions bash");
    assert!(script.contains("dune-rule") && script.contains("--baseline"));
}

#[test]
fn bad_input() {
    let project = Project::new(&[
        ("syntax.ml", "let f x = (x +\n"),
        (
            "objects.ml",
            "let area shape = shape#area\nlet double shape =\n  2 * area shape\nlet one () = 1\n",
        ),
        ("misspelt.ml", "let f x = x [@@raml.skp]\n"),
    ]);
    assert_snapshot!(project.transcript(&[
        "raml-ocaml syntax.ml",
        "raml-ocaml objects.ml",
        "raml-ocaml misspelt.ml",
        "raml-ocaml missing.ml",
        "raml-ocaml objects.ml --only volume",
        "raml-ocaml objects.ml --metric seconds",
    ]));
}

#[test]
fn a_type_error_is_the_compilers_own_and_hides_no_other_file() {
    let project = Project::new(&[
        ("mixed/types.ml", "let f x = x + \"one\"\n"),
        ("mixed/good.ml", "let f x = x + 1\n"),
    ]);
    let (ours, theirs) =
        (project.shell("raml-ocaml mixed"), project.shell("ocamlc -i mixed/types.ml"));
    // Newer compilers put quotes around a type where they cannot colour it.
    let words = |text: &str| text.replace('"', "").split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!((ours.status, words(&ours.err)), (2, words(&theirs.err)));
    assert_eq!(ours.out, "f   5\n\n1 function, in steps: 1 bounded (1 constant)\n");
}

#[test]
fn neither_the_solver_nor_the_threads_change_a_byte() {
    let project = Project::copy_of("examples");
    let run = |flags| project.output(&format!("raml-ocaml examples --format json {flags}"));
    let expected = run("--jobs 1");
    assert!(expected.contains("n^2"));
    assert_eq!(run("--jobs 4"), expected);
    assert_eq!(run("--solver cbc"), expected);
}

#[test]
fn the_command_line_of_raml_means_the_same_as_ours() {
    let project = programs();
    for (theirs, ours) in [
        ("analyze steps 2 -m basics.ml", "--degree 2 basics.ml"),
        ("analyze upper heap 1 3 basics.ml", "--metric heap --degree 3 --main basics.ml"),
        ("analyze steps 1 -print none -m basics.ml rev", "--degree 1 --only rev basics.ml"),
        ("analyze steps 2 < basics.ml", "--degree 2 --main basics.ml"),
        ("eval < basics.ml", "eval basics.ml"),
        ("analyze ticks 2 -m basics.ml --format json", "--metric ticks --format json basics.ml"),
    ] {
        let run = |arguments| project.output(&format!("raml-ocaml {arguments}"));
        assert_eq!(run(theirs), run(ours));
    }
    for wrong in ["", "steps basics.ml", "steps 3 2 basics.ml", "steps 2 a.ml b c"] {
        let ending = project.shell(&format!("raml-ocaml analyze {wrong}"));
        assert!(ending.status == 2 && ending.err.contains("Usage: "), "{wrong}: {ending}");
    }
}
