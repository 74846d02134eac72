//! Heights, result sizes, and lower and exact bounds, as they are printed and declared.

use insta::assert_snapshot;

use crate::common::{self, Project};

const TREES: &str = "type t = Leaf | Node of t * int * t
let rec mem x t = match t with
  | Leaf -> false
  | Node (l, y, r) -> Raml.tick 1.0; x = y || mem x (if x < y then l else r)
let rec size t = match t with Leaf -> 0 | Node (l, _, r) -> Raml.tick 1.0; size l + 1 + size r
let mem_all xs t = List.for_all (fun x -> mem x t) xs
let rec both t = match t with Leaf -> () | Node (l, x, r) -> Raml.tick 1.0; both l; if x > 0 then both r
let in_copy x t = mem x (Node (t, 0, t))
let descend t =
  let here = ref t in
  while match !here with Leaf -> false | Node (l, x, r) -> here := (if x > 0 then l else r); true do
    Raml.tick 1.0
  done
";

const LISTS: &str =
    "let rec pairs = function [] -> [] | x :: r -> List.(rev_append (rev_map (fun y -> (x, y)) r)) (pairs r)
let rec tails = function [] -> [] | _ :: r as all -> all :: tails r
let parts xs = List.partition (fun x -> x > 0) xs
let twice s = s ^ s
let rec wait r = if !r then [ 1; 2 ] else wait r
let stored (r : int list ref) = !r
let total rows = List.iter (List.iter (fun _ -> Raml.tick 1.0)) rows
";

#[test]
fn heights() {
    assert_snapshot!(Project::new(&[("trees.ml", TREES)]).transcript(&[
        "raml-ocaml trees.ml --metric ticks",
        "raml-ocaml trees.ml --metric stack --only size --show-types",
        "raml-ocaml explain trees.ml mem --metric ticks",
        "raml-ocaml eval trees.ml --function descend --metric ticks --sizes 1,20",
    ]));
}

#[test]
fn a_walk_down_a_standard_tree_is_bounded_by_its_height() {
    for (file, names) in
        [("set.ml", ["mem", "add", "remove"]), ("map.ml", ["find", "add", "update"])]
    {
        let report = common::json(&[&common::stdlib(file)]);
        for name in names {
            let function = common::function(&report, &format!("Make.{name}"));
            let [only] = &function["variables"].as_array().unwrap()[..] else {
                panic!("{function}")
            };
            assert!(only["meaning"].as_str().unwrap().starts_with("height of"), "{function}");
            assert_eq!(function["degree"], 1);
        }
    }
}

#[test]
fn a_height_can_be_declared_and_is_within_a_size() {
    let status = |function: &str, bound: &str| {
        let source = format!("{TREES}let f t = {function} t [@@raml.bound \"ticks {bound}\"]");
        Project::new(&[("f.ml", &source)]).shell("raml-ocaml check f.ml").status
    };
    for bound in ["<= height(t)", "in O(height(t))", "<= |t|", "<= #Node(t)"] {
        assert_eq!(status("mem 0", bound), 0, "{bound}");
    }
    assert_eq!(status("mem 0", "<= 1/2*height(t)"), 1);
    assert_eq!(status("size", "in O(height(t))"), 1);
    assert_eq!(status("List.length", "<= height(t)"), 1);
}

#[test]
fn result_sizes() {
    assert_snapshot!(Project::new(&[("lists.ml", LISTS)]).transcript(&[
        "raml-ocaml lists.ml --sizes --metric ticks",
        "raml-ocaml lists.ml --sizes --only wait --only stored",
        "raml-ocaml lists.ml --sizes --only pairs --format json | grep -A7 result_sizes",
    ]));
}

#[test]
fn lower_and_exact_bounds() {
    assert_snapshot!(Project::new(&[("lists.ml", LISTS)]).transcript(&[
        "raml-ocaml lists.ml --bound lower --metric ticks --only total",
        "raml-ocaml analyze constant steps 2 -m lists.ml",
        "raml-ocaml lists.ml --bound lower --metric alloc",
        "raml-ocaml lists.ml --bound exact --sizes",
        "raml-ocaml baseline lists.ml --bound lower",
        "raml-ocaml check lists.ml --bound exact",
    ]));
}

#[test]
fn exponential_bounds_go_through_every_command() {
    let source = "let rec moves k = if k > 0 then (moves (k - 1); Raml.tick 1.0; moves (k - 1))
[@@raml.bound \"ticks in O(|k|^2)\"]";
    let linear = "let rec moves k = if k > 0 then (Raml.tick 1.0; moves (k - 1))";
    assert_snapshot!(Project::new(&[("a/f.ml", source), ("b/f.ml", linear)]).transcript(&[
        "raml-ocaml check a",
        "raml-ocaml baseline a --metric ticks -o a.toml && cat a.toml",
        "raml-ocaml check b --baseline a.toml",
        "raml-ocaml explain a moves --metric ticks",
        "raml-ocaml eval a/f.ml --function moves --metric ticks --sizes 1,10",
        "raml-ocaml a --metric ticks --bound exact",
    ]));
}
