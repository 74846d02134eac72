//! The installed standard library, unmodified.

mod common;

use common::{function, functions, json, stdlib};
use serde_json::Value;

fn bounded(report: &Value) -> usize {
    functions(report).iter().filter(|function| function["status"] == "bounded").count()
}

#[test]
fn list_has_the_known_bounds() {
    let report = json(&[&stdlib("list.ml")]);
    let listed = functions(&report).len();
    // Later versions of the library have more functions.
    let is_4_13 = functions(&report).iter().all(|function| function["name"] != "is_empty");
    assert!(if is_4_13 { listed == 67 } else { listed > 67 }, "{listed}");
    assert!(bounded(&report) >= 61, "{}", bounded(&report));
    assert_eq!(function(&report, "rev_append")["bound"], "3 + 9*n");
    if is_4_13 {
        assert_eq!(function(&report, "map")["bound"], "3 + 13*n");
    }
    assert_eq!(function(&report, "map")["assumptions"][0], "f is free");

    let cells = json(&[&stdlib("list.ml"), "--metric", "heap", "--only", "rev_append"]);
    assert_eq!(function(&cells, "rev_append")["bound"], "4*n");
}

#[test]
fn sets_and_maps_are_walked_in_linear_time() {
    for (file, listing) in [("set.ml", "elements"), ("map.ml", "bindings")] {
        let report = json(&[&stdlib(file)]);
        for name in ["mem", "add", "iter", "fold", "cardinal", listing] {
            assert_eq!(function(&report, &format!("Make.{name}"))["degree"], 1, "{file}: {name}");
        }
    }
}

#[test]
fn most_of_array_and_string_is_bounded() {
    for file in ["array.ml", "string.ml"] {
        let report = json(&[&stdlib(file)]);
        let (bounded, listed) = (bounded(&report), functions(&report).len());
        assert!(listed > 30 && 10 * bounded >= 7 * listed, "{file}: {bounded} of {listed}");
    }
}
