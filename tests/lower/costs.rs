//! What each construct costs, as the interpreter measures it.

use std::fs;
use std::path::Path;

use raml_ocaml::cost::Metric;
use raml_ocaml::frontend::Request;

use crate::support::{program, request, run};

/// Checks each `(* cost METRIC = C of EXPRESSION *)` in a file, and counts them.
fn check_costs(file: &str) -> usize {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
    let text = fs::read_to_string(&path).unwrap();
    let claims = text.lines().filter_map(|line| line.strip_prefix("(* cost ")?.strip_suffix(" *)"));
    let check = |claim: &str| {
        let (metric, rest) = claim.split_once(" = ").unwrap();
        let (cost, expression) = rest.split_once(" of ").unwrap();
        let metric =
            [Metric::Steps, Metric::Heap, Metric::Ticks].into_iter().find(|it| it.name() == metric);
        let program = program(&Request { expression: Some(expression.into()), ..request(&path) });
        assert_eq!(run(&program, program.expression, &metric.unwrap()).0, cost, "{claim}");
    };
    claims.map(check).count()
}

#[test]
fn the_constructs_that_raml_has_cost_what_they_do_there() {
    assert!(check_costs("tests/conformance/core/cost_model.ml") > 40);
}

#[test]
fn the_other_constructs_cost_what_is_documented() {
    assert!(check_costs("tests/lower/costs.ml") > 40);
}
