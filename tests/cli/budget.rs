//! What `--budget` does to a function that needs more.

use serde_json::Value;

use crate::common::{Project, function};

const TERMS: &str = "
type term = Num | Neg of term | Add of term * term | Mul of term * term | Let of term * term
let rec size = function
  | Num -> 1
  | Neg a -> size a
  | Add (a, b) | Mul (a, b) | Let (a, b) -> size a + size b
let rec sizes = function
  | Num -> 0
  | Neg a -> size a + sizes a
  | Add (a, b) -> size a + sizes a + sizes b
  | Mul (a, b) | Let (a, b) -> size b + sizes a + sizes b
";

/// The size of the result of `shrink` has few constraints, and solving them makes huge fractions.
const FRACTIONS: &str = "
let rec spin n = if n > 0 then spin (n - 1)
let rec shrink n a b =
  if n <= 1 then a + b
  else if n mod 2 = 0 then shrink (n / 2) (a + n) (b / 3)
  else shrink (n / 3) (b * 2) (a - n)
let nested n a b =
  for i = 0 to shrink n a b do for j = i to shrink b a i do spin (shrink i j n) done done
";

fn analysed(source: &str, budget: u64) -> Value {
    let line = format!("raml-ocaml a.ml --format json --budget {budget}");
    serde_json::from_str(&Project::new(&[("a.ml", source)]).output(&line)).unwrap()
}

#[test]
fn a_function_over_the_budget_is_tried_more_coarsely_and_then_reported() {
    let [fine, coarse, over] = [4000, 800, 300].map(|budget| analysed(TERMS, budget));
    assert!(function(&fine, "sizes")["bound"].as_str().unwrap().contains(" + 5/2*n^2 + 14*n*m + "));
    assert_eq!(function(&coarse, "sizes")["bound"], "3 + 16*n + 7*n^2");
    let sizes = function(&over, "sizes");
    assert_eq!(sizes["status"], "limit");
    assert!(sizes["reason"].to_string().contains("budget of 300; --budget raises it"), "{sizes}");
    assert_eq!(function(&over, "size")["status"], "bounded");
}

#[test]
fn a_hard_linear_program_ends_at_the_budget() {
    let report = analysed(FRACTIONS, 20_000);
    assert_eq!(function(&report, "shrink")["bound"], "11 + 33*n");
    assert_eq!(function(&report, "nested")["status"], "limit");
}
