//! `raml-ocaml explain`.

use insta::assert_snapshot;
use raml_ocaml::rational::Rational;
use serde_json::Value;

use crate::common::Project;
use crate::programs;

const TICKS: &str = "let walk xs = List.iter (fun _ -> Raml.tick 1.0) xs
let rec pairs xs =
  Raml.tick 5.0;
  match xs with
  | [] -> ()
  | x :: rest ->
    if x then Raml.tick 2.0
    else Raml.tick 3.0;
    walk rest;
    pairs rest
";

#[test]
fn explanations() {
    let project = programs();
    project.write("ticks.ml", TICKS);
    assert_snapshot!(project.transcript(&[
        "raml-ocaml explain ticks.ml pairs --metric ticks",
        "raml-ocaml explain basics.ml Pair.stuck",
        "raml-ocaml explain basics.ml nothing",
    ]));
}

#[test]
fn the_shares_add_up_to_the_bound() {
    let project = Project::copy_of("examples/.");
    for (file, name) in [
        ("sorting", "quicksort"),
        ("trees", "add"),
        ("loops", "inversions"),
        ("amortized", "drain"),
    ] {
        let report = project.output(&format!("raml-ocaml explain {file}.ml {name} --format json"));
        let function = &serde_json::from_str::<Value>(&report).unwrap()["functions"][0];
        let bound = function["bound"].as_str().unwrap().replace(" - ", " + -");
        let terms = function["terms"].as_array().unwrap();
        assert_eq!(terms.len(), bound.split(" + ").count(), "{name}");
        let coefficient = |term: &Value| {
            let first = term.as_str().unwrap().split('*').next().unwrap();
            Rational::parse(first).unwrap_or((if first.starts_with('-') { -1 } else { 1 }).into())
        };
        for term in terms {
            assert!(bound.split(" + ").any(|own| term["term"] == own), "{name}: {term}");
            let shares =
                term["lines"].as_array().unwrap().iter().map(|it| coefficient(&it["share"]));
            assert_eq!(shares.sum::<Rational>(), coefficient(&term["term"]));
        }
    }
}

#[test]
fn each_constraint_is_written_with_its_rule_and_its_line() {
    let project = Project::new(&[("ticks.ml", TICKS)]);
    project.output("raml-ocaml explain ticks.ml pairs --metric ticks --lp pairs.lp");
    let text = project.read("pairs.lp");
    let lines: Vec<_> = text.lines().collect();
    let rows: Vec<_> = lines.windows(2).filter(|pair| pair[1].starts_with(" row")).collect();
    assert!(
        rows.len() > 3 && rows.iter().all(|pair| pair[0].contains(", at ticks.ml line ")),
        "{text}"
    );
    assert!(text.contains("\\ match, at ticks.ml line 4") && text.ends_with("End\n"), "{text}");
}
