//! Assumed costs, and the models of library functions.

use itertools::Itertools;
use raml_ocaml::cost::Metric;
use raml_ocaml::eval::{Value, generate};

use raml_ocaml::ir::{Listed, Program};

use crate::support::{cost, listed, of_source};

#[test]
fn an_assumption_that_cannot_be_used_is_an_error() {
    for (source, wanted) in [
        ("let f xs = List.rev xs [@@raml.assume \"steps <= |ys|\"]", "ys names no parameter"),
        ("let f xs = List.rev xs [@@raml.assume \"steps in O(|xs|)\"]", "needs its constants"),
        ("let f xs = List.rev xs [@@raml.assume \"steps <= 9 - |xs|\"]", "must not be negative"),
        ("let f xs = List.rev xs [@@raml.assume \"stesp <= 1\"]", "stesp"),
        ("let f xs = List.concat xs [@@raml.assume \"steps <= |xs[]|\"]", "can only follow"),
        ("let f x = x [@@raml.assume \"steps <= |x|\"]", "cannot be stated in |x|"),
        ("let f x = x [@@raml.assume]", "takes a string"),
        ("let f = List.rev [@@raml.assume \"steps <= 1\"]", "written with its parameters"),
        ("let f x = let g y = y [@@raml.assume \"steps <= 1\"] in g x", "structure-level"),
        ("let f x = x [@@raml.free]", "belongs on a match"),
    ] {
        let errors = of_source(source).attribute_errors;
        assert!(errors.len() == 1 && errors.first().unwrap().1.contains(wanted), "{errors:?}");
    }
}

#[test]
fn generated_arguments_have_the_size_asked_for() {
    let program = of_source(
        "type tree = Leaf | Node of tree * string * tree
         type rose = Rose of rose list
         let step () = Raml.tick 1.0
         let rec count k = if k > 0 then (step (); count (k - 1))
         let cells (rows, _) = List.iter (Array.iter (fun (_ : float) -> step ())) rows
         let rec letters = function
           | Leaf -> ()
           | Node (l, s, r) -> letters l; String.iter (fun _ -> step ()) s; letters r
         let rec roses (Rose below) = step (); List.iter (fun r -> step (); roses r) below
         let nested rows = List.iter (List.iter (fun _ -> step ())) rows
         let folded f xs = List.fold_left (fun a x -> step (); f a x) 0 xs
         let hidden (table : (int, int) Hashtbl.t) = table",
    );
    for seed in 0..6 {
        let ticks = |name| {
            let function = listed(&program, name);
            let arguments = generate::arguments(&program, function, 7, seed).unwrap();
            cost(&program, &Metric::Ticks, function.entry, arguments)
        };
        let sizes =
            ["count", "cells", "letters", "nested", "folded"].map(|name| ticks(name).to_string());
        assert_eq!(sizes, ["7", "49", "49", "49", "7"]);
        assert!(ticks("roses") >= 7.into() && ticks("roses") <= 15.into());
    }
    let refusal = generate::arguments(&program, listed(&program, "hidden"), 7, 0).unwrap_err();
    assert!(refusal.to_string().contains("Hashtbl.t"), "{refusal}");
}

#[test]
fn a_model_of_a_sort_costs_at_least_what_the_sort_does() {
    let program = of_source(
        "let compare_ints (a : int) b = Raml.tick 1.0; compare a b
         let stable_sort = List.stable_sort and sort_uniq = List.sort_uniq
         let heap_sort = Array.sort and merge_sort = Array.stable_sort",
    );
    let by_value = Value::closure(listed(&program, "compare_ints").entry, []);
    compare_with_models(&program, &program.listed[1..], 2, |arguments, _, seed| {
        if seed >= 3 {
            arguments[0] = by_value.clone();
        }
    });
}

#[test]
fn a_model_of_a_string_function_costs_at_least_what_the_function_does() {
    let program = of_source(
        "let concat = String.concat and split_on_char = String.split_on_char
         let trim = String.trim and escaped = String.escaped",
    );
    compare_with_models(&program, &program.listed, 1, |arguments, size, seed| {
        let alphabets: [&[u8]; 6] = [b"a", b" ", b"\x01", b"\t", b"\"\r", b" a\xff"];
        let alphabet = alphabets[seed as usize % alphabets.len()];
        let text = alphabet.iter().copied().cycle().take(size * (1 + seed as usize / 6) / 2);
        let position = arguments.iter().position(|it| it.to_bytes().is_some()).unwrap();
        arguments[position] = Value::string(Vec::from_iter(text));
    });
}

/// Runs each function and its models on generated arguments, which `adjust` may change.
fn compare_with_models(
    program: &Program,
    functions: &[Listed],
    models_each: usize,
    adjust: impl Fn(&mut [Value], usize, u64),
) {
    let mut shortfalls = String::new();
    for (function, metric) in functions.iter().cartesian_product(&Metric::BUILT_IN) {
        let models = &program.functions[function.entry].stand_ins;
        assert_eq!(models.len(), models_each, "{}", function.name);
        for model in models.iter().filter(|it| metric.trusts(it, program, function.entry)) {
            for size in (0..=16).chain([24, 41, 100]) {
                let measure = |entry, seed| {
                    let mut arguments = generate::arguments(program, function, size, seed).unwrap();
                    adjust(&mut arguments, size, seed);
                    cost(program, metric, entry, arguments)
                };
                let shortfall = (0..if size <= 16 { 24 } else { 6 }).find_map(|seed| {
                    let real = measure(function.entry, seed);
                    let modelled = measure(model.function, seed);
                    let case = || format!("{} of {size} in {}", function.name, metric.name());
                    (real > modelled).then(|| format!("\n{}: {real} > {modelled}", case()))
                });
                shortfalls.extend(shortfall);
            }
        }
    }
    assert!(shortfalls.is_empty(), "{shortfalls}");
}
