//! `raml-ocaml check` on declared bounds.

use insta::assert_snapshot;
use serde_json::Value;

use crate::common::{self, Project};
use crate::programs;

/// The rule of each finding, after making sure that there is one for each declaration.
fn rules(project: &Project, file: &str) -> Vec<String> {
    let ending = project.shell(&format!("raml-ocaml check {file} --format json"));
    let report: Value = serde_json::from_str(&ending.out).expect(&ending.err);
    let findings = report["diagnostics"].as_array().unwrap();
    assert_eq!(findings.len(), project.read(file).matches("@raml.bound").count());
    let rule = |it: &Value| format!("{} {}", it["rule"].as_str().unwrap(), it["message"]);
    findings.iter().map(rule).collect()
}

#[test]
fn true_bounds_pass_in_silence() {
    let project = programs();
    for solver in ["clp", "cbc"] {
        assert_eq!(project.output(&format!("raml-ocaml check proved.ml --solver {solver}")), "");
    }
    assert!(rules(&project, "proved.ml").iter().all(|rule| rule.starts_with("proved")));
}

#[test]
fn no_false_bound_passes() {
    for rule in rules(&programs(), "false.ml") {
        assert!(rule.starts_with("unproved"), "{rule}");
    }
}

#[test]
fn mistakes() {
    assert_snapshot!(programs().transcript(&["raml-ocaml check mistakes.ml"]));
}

#[test]
fn a_skipped_function_is_counted_and_not_listed() {
    let project = Project::new(&[("a.ml", "let f x = x\nlet rec g x = g x [@@raml.skip]")]);
    let expected = "f   1\n\n1 function, in steps: 1 bounded (1 constant), 1 more skipped\n";
    assert_eq!(project.output("raml-ocaml a.ml"), expected);
}

#[test]
fn generated_code_is_not_reported_but_a_bound_on_it_is_not_lost() {
    let hidden =
        |attribute| format!("include struct let rec f x = f x {attribute} end [@@merlin.hide]");
    let bound = "[@@raml.bound \"steps <= 1\"]";
    let project = Project::new(&[("plain.ml", &hidden("")), ("bound.ml", &hidden(bound))]);
    assert_eq!(project.output("raml-ocaml plain.ml"), "No functions.\n");
    let ending = project.shell("raml-ocaml check bound.ml");
    assert!(ending.status == 1 && ending.err.contains("marked as generated"), "{ending}");
}

#[test]
fn a_declaration_may_name_a_metric_file_beside_its_source() {
    let source = |limit| {
        format!(
            "let get k = k + 1\nlet all ks = List.map get ks [@@raml.bound \"costs.toml <= {limit}*|ks|\"]"
        )
    };
    let project = Project::new(&[("lib/costs.toml", "version = 1\n[functions]\nget = 7\n")]);
    for (limit, status) in [(7, 0), (6, 1)] {
        project.write("lib/a.ml", &source(limit));
        assert_eq!(project.shell("raml-ocaml check lib").status, status);
    }
}

#[test]
fn a_compiled_unit_does_not_pass_without_its_interface() {
    let interface = "val f : 'a list -> int [@@raml.bound \"steps <= 1\"]";
    let project = Project::new(&[("a.mli", interface), ("a.ml", "let f xs = List.length xs")]);
    project.output("ocamlc -bin-annot -c a.mli a.ml && rm a.ml a.mli");
    assert_eq!(project.shell("raml-ocaml check a.cmt").status, 1);
    assert_eq!(project.shell("rm a.cmti && raml-ocaml check a.cmt").status, 2);
}

/// A baseline has each bound in the syntax of declarations, which are put on aliases here.
#[test]
fn every_bound_that_is_found_can_be_declared_and_no_less() {
    let project = Project::copy_of("examples/.");
    project.output(&format!("cp {} list0.ml", common::stdlib("list.ml")));
    let files = "amortized.ml lists.ml loops.ml sorting.ml trees.ml list0.ml";
    let baseline: toml::Table =
        project.output(&format!("raml-ocaml baseline {files}")).parse().unwrap();
    for (less, expected) in [("", "proved"), (" - 1/100", "unproved")] {
        let mut source = String::new();
        for (unit, functions) in baseline["units"].as_table().unwrap() {
            for (name, entry) in functions.as_table().unwrap() {
                let (Some(bound), None) = (entry.get("bound"), entry.get("assuming")) else {
                    continue;
                };
                if !name.contains("shadowed") {
                    let bound = bound.as_str().unwrap();
                    source += &format!(
                        "let f = {unit}.{name} [@@raml.bound \"steps <= {bound}{less}\"]\n"
                    );
                }
            }
        }
        project.write("aliases.ml", &source);
        let rules = rules(&project, "aliases.ml");
        assert!(rules.len() > 80);
        rules.iter().for_each(|rule| assert!(rule.starts_with(expected), "{rule}"));
    }
}
