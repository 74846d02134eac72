//! How units are found, and what is said when they cannot be loaded.

use std::fs;
use std::path::Path;

use itertools::Itertools;
use raml_ocaml::cost::Metric;
use raml_ocaml::frontend::Request;
use raml_ocaml::ir::Operation;
use raml_ocaml::lower::Options;

use crate::support::{
    entry, folder, lowered, names, of_source, operations, printed, program, request, run, sources,
    standard_library, tool,
};

const LIBRARY: &[(&str, &str)] = &[
    ("bag.mli", "type t val make : int -> t val size : t -> int"),
    ("bag.ml", "type t = int list let make n = List.init n Helper.id let size = List.length"),
    ("helper.ml", "let id x = x"),
    ("app.ml", "let run n = Bag.(size (make n)) let () = print_int (run 3)"),
];

const LIBRARY_FUNCTIONS: [&str; 4] = ["App.run", "Bag.make", "Bag.size", "Helper.id"];

fn compile(folder: &Path) {
    tool(folder, &["ocamlc", "-bin-annot", "-c", "helper.ml", "bag.mli", "bag.ml", "app.ml"]);
}

fn failure(request: &Request) -> String {
    lowered(request, &Options::default()).unwrap_err().to_string()
}

#[test]
fn an_uncompiled_folder_is_read_and_left_as_it_was() {
    let folder = folder(LIBRARY);
    let whole = program(&request(folder.path()));
    assert_eq!(
        (names(&whole), printed(&whole)),
        (LIBRARY_FUNCTIONS.map(String::from).into(), "3".into())
    );
    let single = program(&request(folder.path().join("app.ml")));
    assert_eq!((names(&single), printed(&single)), (vec!["App.run".into()], "3".into()));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), LIBRARY.len());
}

#[test]
fn a_compiled_folder_lists_each_unit_once_and_ignores_stale_files() {
    let folder = folder(LIBRARY);
    compile(folder.path());
    assert_eq!(names(&program(&request(folder.path()))), LIBRARY_FUNCTIONS);
    fs::write(folder.path().join("app.ml"), "let () = print_int Bag.(size (make 4))").unwrap();
    assert_eq!(printed(&program(&request(folder.path()))), "4");
    sources(folder.path()).iter().for_each(|source| fs::remove_file(source).unwrap());
    let compiled = Request {
        expression: Some("print_int (run 5)".into()),
        ..request(folder.path().join("app.cmt"))
    };
    let compiled = program(&compiled);
    assert_eq!(run(&compiled, compiled.expression, &Metric::Steps).1, "5");
}

#[test]
fn included_units_are_called_and_not_listed() {
    let (library, own) = (folder(&LIBRARY[..3]), folder(&LIBRARY[3..]));
    let program = program(&Request { include: vec![library.path().into()], ..request(own.path()) });
    assert_eq!((names(&program), printed(&program)), (vec!["App.run".into()], "3".into()));
}

#[test]
fn units_of_one_name_in_two_folders_stay_apart() {
    let folder = folder(&[
        ("one/util.ml", "let v = 1"),
        ("one/a.ml", "let () = print_int Util.v"),
        ("two/util.ml", "let v = \"two\""),
        ("two/a.ml", "let () = print_string Util.v"),
    ]);
    let paths = ["one", "two"].map(|name| folder.path().join(name)).into();
    assert_eq!(printed(&program(&Request { paths, ..Request::default() })), "1two");
}

#[test]
fn dune_libraries_are_unwrapped() {
    let folder = folder(&[
        ("dune-project", "(lang dune 2.9)"),
        ("util/dune", "(library (name util))"),
        ("util/list.ml", "let twice x = 2 * x"),
        ("app/dune", "(library (name app) (libraries util))"),
        ("app/core.ml", "let four x = Util.List.(twice (twice x))"),
        ("app/shell.ml", "let run () = print_int (Core.four 3) let () = run ()"),
    ]);
    tool(folder.path(), &["dune", "build", "--root", ".", "@check"]);
    let program = program(&request(folder.path().join("_build/default/app")));
    assert_eq!(names(&program), ["Core.four", "Shell.run"]);
    assert_eq!(printed(&program), "12");
}

#[test]
fn a_file_can_be_named_like_a_standard_module() {
    let folder = folder(&[
        ("list.ml", "let length xs = 100 + List.length xs"),
        ("main.ml", "let () = print_int (List.length [ 1 ])"),
        ("rnat.ml", "let add a b = a - b"),
        ("other.ml", "let () = print_int (Rnat.add 3 1)"),
    ]);
    assert_eq!(printed(&program(&request(folder.path()))), "1012");
}

#[test]
fn an_unrelated_file_does_not_take_a_standard_module_away() {
    let folder = folder(&[
        ("stack.ml", "let unrelated = 1"),
        ("a.ml", "let () = print_int (Stack.length (Stack.create ()))"),
    ]);
    assert_eq!(printed(&program(&request(folder.path().join("a.ml")))), "0");
}

#[test]
fn a_unit_with_no_code_is_external_unless_it_can_call_back() {
    let folder = folder(&[
        ("os.mli", "val size : string -> int val each : (int -> unit) -> unit"),
        ("a.ml", "let f x = Os.size x let g x = Os.each x"),
    ]);
    let program = program(&request(folder.path()));
    assert!(
        matches!(operations(entry(&program, "f")).last(), Some(Operation::External(name, _)) if name == "Os.size")
    );
    assert!(matches!(operations(entry(&program, "g")).last(), Some(Operation::Unsupported(_))));
}

#[test]
fn errors_are_the_compilers_own() {
    let folder = folder(&[
        ("typed.ml", "let f x =\n  x + \"one\""),
        ("parsed.ml", "let f x = (x"),
        ("user.ml", "let g = Typed.f"),
        ("sealed.ml", "let f x = x + 1"),
        ("sealed.mli", "val f : string"),
        ("old.cmt", "Caml1999T001 and more"),
        ("good.ml", "let weak = ref [] let f x = match x with [] -> ()"),
    ]);
    let message = |name| failure(&request(folder.path().join(name)));
    let path = folder.path().join("typed.ml");
    let expected =
        format!("File \"{}\", line 2, characters 6-11:\n2 |   x + \"one\"\n", path.display());
    assert!(message("typed.ml").starts_with(&expected), "{}", message("typed.ml"));
    assert!(message("typed.ml").contains("has type string"));
    assert_eq!(message("user.ml"), message("typed.ml"));
    assert!(message("parsed.ml").contains("Error: Syntax error"));
    assert!(message("sealed.ml").contains("does not match the interface"));
    assert!(message("old.cmt").contains("another version of OCaml"));
    assert!(message("absent.ml").starts_with("Error: cannot read"));
    let unbound =
        Request { expression: Some("nothing".into()), ..request(folder.path().join("good.ml")) };
    assert!(failure(&unbound).contains("Unbound value nothing"));

    let (program, errors) = lowered(&request(folder.path()), &Options::default()).unwrap();
    assert_eq!((names(&program), errors.len()), (vec!["Good.f".into()], 4));
}

#[test]
fn files_as_people_save_them_are_read() {
    let folder = folder(&[]);
    let path = folder.path().join("my file-2.raml");
    fs::write(
        &path,
        b"\xEF\xBB\xBF#!/usr/bin/env ocaml\r\n(* caf\xE9 *)\r\nlet f () = \"\xE9\"\r\n",
    )
    .unwrap();
    assert_eq!(program(&request(&path)).listed[0].span.line, 3);
    fs::write(&path, b"\xFF\xFEl\0e\0t\0").unwrap();
    assert!(failure(&request(&path)).contains("UTF-16"));
}

#[test]
fn the_runtime_library_needs_no_set_up() {
    let program = of_source(
        "open Rnat
         let show n = print_int (to_int n)
         let () = let d, b = minus (of_int 7) (succ zero) in show d; show b
         let () = let q, r, b = div_mod (mult 3 3) (add 1 1) in show q; show r; show b
         let () = try ignore (minusc 2 1) with Invalid_argument text -> print_string text
         let () = let a = Rarray.create 2 0 in Rarray.set a 1 5; show (Rarray.get a 1 + Rarray.length a)
         let () = let test = ifz in List.iter (fun n -> test n (fun () -> show 9) show) [ 0; 4 ]
         let () = let r = ref 1 in show (Raml.ref_swap r 2); Raml.consume r; show !r",
    );
    assert_eq!(printed(&program), "61412Rnat.minusc79312");
}

#[test]
fn every_standard_library_file_is_lowered_in_place() {
    let library = standard_library();
    let count = program(&request(library.join("list.ml"))).listed.len();
    match &tool(&library, &["ocamlc", "-version"])[..4] {
        "4.13" => assert_eq!(count, 67),
        "5.3." => assert_eq!(count, 75),
        _ => assert!(count >= 67),
    }
    let all = program(&Request { paths: sources(&library), ..Request::default() });
    let units = all.listed.iter().map(|listed| &listed.unit).dedup().collect_vec();
    assert!(units.len() > 50 && units.contains(&&"Stdlib".to_owned()), "{units:?}");
}

#[test]
fn every_conformance_case_is_supported_but_the_two_traps() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/conformance");
    let paths =
        fs::read_dir(root).unwrap().map(|entry| entry.unwrap().path()).filter(|it| it.is_dir());
    let program = program(&Request { paths: paths.sorted().collect(), ..Request::default() });
    let functions = program.functions.values();
    let unsupported =
        functions.filter(|it| operations(it).any(|it| matches!(it, Operation::Unsupported(_))));
    let unsupported = unsupported.map(|function| &function.name).collect_vec();
    assert_eq!(unsupported, ["Soundness.through_object", "Soundness.computed_tick"]);
}
