//! Source files as people save them, and as RaML's users write them.

use crate::project::{LENGTH, Project, ocaml_version, rows};

#[test]
fn the_way_a_file_is_saved_changes_nothing() {
    let project = Project::of(&[]);
    let after = |first_line: &[u8]| [first_line, b"\n", LENGTH.as_bytes()].concat();
    let forms = [
        ("clean.ml", after(b"")),
        ("crlf.ml", format!("\n{LENGTH}").replace('\n', "\r\n").into()),
        ("mark.ml", after(b"\xEF\xBB\xBF")),
        ("latin.ml", after(b"(* caf\xE9 *) let s = \"\xE9\"")),
        ("my file-2.ml", after(b"")),
        ("2.\u{e9}t\u{e9}.ml", after(b"")),
        ("UPPER.ML", after(b"")),
        ("script", after(b"#!/usr/bin/env ocaml")),
        ("loading.ml", after(b"#load \"unix.cma\";;")),
    ];
    for (name, contents) in forms {
        project.write(name, contents);
        assert_eq!(project.bounds(name), [format!("{name}:2 length = n")]);
    }
}

#[test]
fn standard_input_is_a_file_with_no_neighbours() {
    let text = format!("\u{FEFF}{LENGTH}let twice xs = length (List.rev_append xs xs)");
    let project = Project::of(&[("list.ml", &text), ("wrong.ml", "\nlet f = 1 + \"one\"")]);
    let results = rows(&project.analyse_standard_input("list.ml"));
    assert_eq!(results, ["<stdin>:1 length = n", "<stdin>:4 twice = 2*n"]);
    let refused = project.analyse_standard_input("wrong.ml");
    assert_eq!(refused.status.code(), Some(2));
    assert!(refused.stderr.starts_with(b"File \"<stdin>\", line 2, characters 12-17:"));
}

#[test]
fn a_file_that_cannot_be_read_is_refused_with_the_cause() {
    let project = Project::of(&[]);
    let units = || LENGTH.encode_utf16();
    let forms: [(Vec<u8>, &str); 9] = [
        ([0xFEFF].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect(), "UTF-16"),
        (units().flat_map(u16::to_be_bytes).collect(), "UTF-16"),
        (units().flat_map(|unit| u32::from(unit).to_le_bytes()).collect(), "UTF-32"),
        (LENGTH.replace('\n', "\r").into(), "CR alone"),
        ("let f x =\u{a0}x".into(), "no-break space"),
        ("let f x = [%show: int] x".into(), "needs a ppx"),
        ("type t = A [@@deriving show] let f x = show x".into(), "ppx"),
        ("let f x = Lwt.return x".into(), "give its folder with -I"),
        ("#use \"other.ml\";;\nlet f x = x".into(), "#use is a directive"),
    ];
    for (contents, cause) in forms {
        project.write("a.ml", contents);
        project.assert_refused("a.ml", "File \"a.ml\", line 1");
        project.assert_refused("a.ml", cause);
    }
}

#[test]
fn a_file_may_have_no_functions() {
    let project = Project::of(&[("empty.ml", ""), ("data.ml", "type t = A let a = A")]);
    assert_eq!(project.bounds("."), [""; 0]);
}

#[test]
fn an_interface_beside_a_source_must_match_and_hides_nothing() {
    let project = Project::of(&[("a.ml", LENGTH), ("a.mli", "")]);
    assert_eq!(project.bounds("a.ml"), ["a.ml:1 length = n"]);
    assert_eq!(project.bounds("a.mli"), ["a.ml:1 length = n"]);
    project.write("a.mli", "val length : int");
    project.assert_refused("a.ml", "does not match the interface");
}

#[test]
fn the_runtime_library_need_not_be_named() {
    let text = "let weak = ref []
let rec count n = ifz n (fun () -> ()) (fun m -> tick 2.0; count m)
let first a = tick 1.0; get a zero
;; count (of_int 3)";
    let project = Project::of(&[("a.raml", text)]);
    assert_eq!(project.bounds("a.raml"), ["a.raml:2 count = 2*n", "a.raml:3 first = 1"]);
    project.write("a.raml", format!("{text}\nlet wrong = 1 + true"));
    project.assert_refused("a.raml", "line 5");
    project.write("a.raml", "let f = length [ 1 ]");
    project.assert_refused("a.raml", "Unbound value");
}

#[test]
fn the_runtime_library_takes_no_name_from_the_file_or_the_stdlib() {
    // `Rnat.succ` would raise.
    let text = "let consume () = tick 3.0\nlet f () = consume ()\nlet () = print_int (succ (-5))";
    let project = Project::of(&[("a.ml", text)]);
    assert_eq!(project.bounds("a.ml"), ["a.ml:1 consume = 3", "a.ml:2 f = 3"]);
    let printed = crate::common::text(&["eval", project.path("a.ml").to_str().unwrap()]);
    assert!(printed.starts_with("-4"), "{printed}");
}

#[test]
fn effects_are_unsupported_where_the_compiler_has_them() {
    let text = "type _ Effect.t += Ask : int Effect.t
let ask () = Effect.perform Ask
let by_library f = Effect.Deep.try_with f () { effc = (fun _ -> None) }
let plain x = x\n";
    let project = Project::of(&[("a.ml", text)]);
    if ocaml_version() < (5, 0) {
        return project.assert_refused("a.ml", "Unbound module Effect");
    }
    let expected =
        ["a.ml:2 ask = unsupported", "a.ml:3 by_library = unsupported", "a.ml:4 plain = 0"];
    assert_eq!(project.bounds("a.ml"), expected);
    if ocaml_version() >= (5, 3) {
        let handler = "let answer f = try f () with effect Ask, k -> Effect.Deep.continue k 1";
        project.write("a.ml", format!("{text}{handler}"));
        assert_eq!(project.bounds("a.ml")[3], "a.ml:5 answer = unsupported");
    }
}

#[test]
fn a_default_is_computed_when_the_compiler_computes_it() {
    let text = "let f ?(x = Raml.tick 1.0; 0) () = fun y -> x + y
let partly () = ignore (f ())
let fully () = f () 1";
    let results = Project::of(&[("a.ml", text)]).bounds("a.ml");
    // Since OCaml 5.2 a function takes the parameters that are written together.
    let partly = format!("a.ml:2 partly = {}", u8::from(ocaml_version() >= (5, 2)));
    assert_eq!(results, ["a.ml:1 f = 1", &partly, "a.ml:3 fully = 1"]);
}

#[test]
fn atomics_and_arrays_run_under_every_compiler() {
    let text = "let cell = Atomic.make 1
let before = Atomic.fetch_and_add cell 2
let swapped = Atomic.compare_and_set cell 3 4 && not (Atomic.compare_and_set cell 3 5)
let () = Printf.printf \"%d %b %d \" before swapped (Atomic.exchange cell 6)
let () = print_int (Array.length (Array.make (Atomic.get cell) 0))";
    let project = Project::of(&[("a.ml", text)]);
    let printed = crate::common::text(&["eval", project.path("a.ml").to_str().unwrap()]);
    assert!(printed.starts_with("1 true 4 6"), "{printed}");
}

#[test]
fn a_pattern_unpacks_a_module_under_every_compiler() {
    let text = "module type S = sig val n : int end
let two (module A : S) (module B : S) ?(c = A.n) () = A.n + B.n + c
let guarded = function Some (module M : S) when M.n > 0 -> M.n | _ -> 0
let bound m = let (module M : S) = m in M.n
let m = (module struct let n = 2 end : S)
let () = Printf.printf \"%d %d %d \" (two m m ()) (guarded (Some m)) (bound m)";
    let project = Project::of(&[("a.ml", text)]);
    let printed = crate::common::text(&["eval", project.path("a.ml").to_str().unwrap()]);
    assert!(printed.starts_with("6 2 2 "), "{printed}");
}
