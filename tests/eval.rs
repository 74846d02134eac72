//! The interpreter against the real OCaml, on large inputs, and at its limits. To compare another
//! program, add it to `eval/programs`.

#[allow(dead_code)]
#[path = "lower/support.rs"]
mod support;
#[path = "lower/validate.rs"]
mod validate;

use std::io::sink;
use std::path::{Path, PathBuf};
use std::process::Command;

use raml_ocaml::cost::Metric;
use raml_ocaml::eval::{Error, ErrorKind, Limits, Machine, Outcome, Run, Value};
use raml_ocaml::frontend::Request;
use raml_ocaml::ir::{self, Program};
use support::{folder, of_source, program, request, sources, tool};

#[test]
fn programs_print_and_exit_as_they_do_under_ocaml() {
    let is_ocaml_4 = tool(Path::new("."), &["ocamlc", "-version"]).starts_with('4');
    for path in sources(&fixture("programs")) {
        if path.ends_with("ocaml4_library.ml") && !is_ocaml_4 {
            continue;
        }
        let real = Command::new("ocaml").args(["-w", "-a"]).arg(&path).output().unwrap();
        assert!(!real.stdout.is_empty());
        let program = program(&request(&path));
        let (mut out, mut err) = (Vec::new(), Vec::new());
        let run = Machine::new(&program, &Metric::Steps, Limits::default(), &mut out, &mut err)
            .run(program.main.unwrap(), Vec::new());
        let ours = (String::from_utf8(out).unwrap(), String::from_utf8(err).unwrap());
        let status = match run.unwrap_or_else(|error| panic!("{path:?}: {error:?}")).outcome {
            Outcome::Returned(_) => 0,
            Outcome::Exited(status) => status,
            Outcome::Raised(exception) => panic!("{path:?} raised {}", exception.display(&program)),
        };
        let expected = String::from_utf8(real.stdout).unwrap();
        for (number, (ours, expected)) in ours.0.lines().zip(expected.lines()).enumerate() {
            assert_eq!(ours, expected, "line {} of the output of {path:?}", number + 1);
        }
        assert_eq!(ours, (expected, String::from_utf8(real.stderr).unwrap()), "{path:?}");
        assert_eq!(Some(status), real.status.code(), "{path:?}");
    }
}

#[test]
fn values_are_shown_as_the_toplevel_shows_them() {
    let path = fixture("values.ml");
    let script =
        format!("Format.set_margin 9999;;\nFormat.set_max_indent 9998;;\n#use {path:?};;\n");
    let printed = tool(
        folder(&[("script", &script)]).path(),
        &["sh", "-c", "ocaml -noinit -noprompt <script"],
    );
    let bindings: Vec<_> = printed.lines().filter_map(|line| line.strip_prefix("val ")).collect();
    assert!(bindings.len() > 10, "{printed}");
    for binding in bindings {
        let (name, rest) = binding.split_once(" : ").unwrap();
        let program = program(&Request { expression: Some(name.into()), ..request(&path) });
        let run = machine_run(&program, &Metric::Steps, Limits::default()).unwrap();
        assert_eq!(shown(&program, &run), rest.split_once(" = ").unwrap().1, "{name}");
    }
}

#[test]
fn a_million_elements_are_built_compared_shown_and_dropped() {
    let program = of_source(
        "let rec up i = if i = 1_000_000 then [] else i :: up (i + 1)
         type nest = End | Nest of nest * unit
         let nested l = List.fold_left (fun inner _ -> Nest (inner, ())) End l
         let chained l = List.fold_left (fun k x y -> k (x + y)) Fun.id l
         let l = up 0
         let _ = (l = List.map Fun.id l, nested l = nested l, chained l 0, l, nested l)",
    );
    let text = shown(&program, &machine_run(&program, &Metric::Steps, Limits::default()).unwrap());
    assert!(text.starts_with("(true, true, 499999500000, [0; 1; 2; "), "{}", &text[..50]);
    assert!(text.contains("; 999999], Nest (Nest ("));
    assert_eq!(text.matches("Nest").count(), 1_000_000);
}

#[test]
fn tail_calls_need_no_memory() {
    let program = of_source(
        "let rec even n = n = 0 || odd (n - 1) and odd n = if n = 0 then false else next even n
         and next f n = match n with 0 -> false | n -> f (n - 1)
         let _ = even 200_000",
    );
    let limits = Limits { memory: 10_000, ..Limits::default() };
    assert_eq!(shown(&program, &machine_run(&program, &Metric::Steps, limits).unwrap()), "true");
}

#[test]
fn the_cost_is_the_exact_high_water_mark() {
    let ticks = |source| cost(&of_source(source), &Metric::Ticks);
    assert_eq!(
        ticks("let () = Raml.(tick 3.; tick (-2.); tick 0.1; tick 2.; tick (-9.))"),
        "31/10"
    );
    assert_eq!(ticks("let () = Raml.(tick (-2.); tick 1.)"), "0");
    assert_eq!(
        ticks("let () = for _ = 1 to 10_000 do Raml.tick 1e18 done"),
        "10000000000000000000000"
    );
    assert_eq!(ticks("let () = Raml.tick 2.; ignore (1 / 0); Raml.tick 5."), "2");
    assert_eq!(ticks("let s = lazy (Raml.tick 1.) let () = Lazy.force s; Lazy.force s"), "1");
}

#[test]
fn a_closure_is_charged_unless_an_argument_is_waiting() {
    let heap = |expression: &str| {
        let source = "let staged x = ignore x; fun y -> y
                      let through x = staged x
                      let first x y = x
                      let passed f x = f x";
        let path = folder(&[("a.ml", source)]);
        let expression = Some(expression.to_owned());
        cost(&program(&Request { expression, ..request(path.path().join("a.ml")) }), &Metric::Heap)
    };
    // Each unit costs one cell, and each closure one more than its free variables.
    assert_eq!(heap("staged ()"), "2");
    assert_eq!(heap("staged () ()"), "2");
    assert_eq!(heap("through () ()"), "2");
    assert_eq!(heap("let f = staged () in f ()"), "3");
    assert_eq!(heap("passed first ()"), "3");
    assert_eq!(heap("passed first () ()"), "2");
}

#[test]
fn a_function_runs_on_given_arguments_and_globals_are_free_and_persist() {
    let program = of_source(
        "let total = Raml.tick 100.; ref 0
         let rec add = function [] -> !total | x :: l -> Raml.tick 1.; total := !total + x; add l",
    );
    let (mut out, mut err) = (sink(), sink());
    let mut machine = Machine::new(&program, &Metric::Ticks, Limits::default(), &mut out, &mut err);
    let list = Value::list(&program.data, (1..=3).map(Value::int).collect()).unwrap();
    for expected in ["6", "12"] {
        let run = machine.run(program.listed[0].entry, vec![list.clone()]).unwrap();
        assert_eq!((shown(&program, &run), run.cost), (expected.to_owned(), 3.into()));
    }
    let error = machine.run(program.listed[0].entry, Vec::new()).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Arity { expected: 1, given: 0 });
}

#[test]
fn what_cannot_be_run_stops_with_its_line() {
    let limits = Limits { steps: 1_000_000, memory: 100_000 };
    let (steps, memory) =
        (ErrorKind::StepLimit(limits.steps), ErrorKind::MemoryLimit(limits.memory));
    for (source, kind) in [
        ("let () = while true do () done", &steps),
        ("let rec l = 1 :: l let _ = l = l", &steps),
        ("let rec f n = 1 + f n let _ = f 0", &memory),
        ("let rec f l = f (0 :: l) let _ = f []", &memory),
        ("let rec f s = f (s ^ s) let _ = f \"a\"", &memory),
        ("let _ = Array.make (1 lsl 50) 0", &memory),
        ("let _ = Sys.time ()", &ErrorKind::External("caml_sys_time".into())),
        ("external f : int -> int = \"f\" let _ = f 1", &ErrorKind::External("f".into())),
        (
            "let _ = Array.unsafe_get [||] 0",
            &ErrorKind::Undefined("an unsafe access is out of bounds"),
        ),
    ] {
        let program = of_source(&format!("let first = 1\n{source}"));
        let error = machine_run(&program, &Metric::Steps, limits).unwrap_err();
        assert_eq!((&error.kind, error.span.line), (kind, 2), "{source}");
    }
}

#[test]
fn core_is_printed_with_its_charges_and_its_sharing() {
    let mut program = of_source(
        "let rec pairs l = match l with [] -> [] | x :: rest -> (x, x) :: pairs rest
         let retry f x = try f x with Exit -> f x",
    );
    program.files.values_mut().for_each(|file| file.path = "a.ml".into());
    insta::assert_snapshot!(ir::print::program(&program));
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/eval").join(name)
}

/// Runs the expression if there is one, and otherwise the top level.
fn machine_run(program: &Program, metric: &Metric, limits: Limits) -> Result<Run, Error> {
    let function = program.expression.or(program.main).unwrap();
    Machine::new(program, metric, limits, &mut sink(), &mut sink()).run(function, Vec::new())
}

fn cost(program: &Program, metric: &Metric) -> String {
    machine_run(program, metric, Limits::default()).unwrap().cost.to_string()
}

fn shown(program: &Program, run: &Run) -> String {
    let Outcome::Returned(value) = &run.outcome else { panic!("{:?}", run.outcome) };
    value.display(program).to_string()
}
