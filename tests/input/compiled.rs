//! `.cmt` files that cannot be used.

use std::fs;

use crate::project::{Project, ocaml_version};

fn compiled() -> Project {
    let project = Project::of(&[("a.ml", "let f x = x"), ("a.mli", "val f : int -> int")]);
    project.build("ocamlc -bin-annot -c a.mli a.ml");
    assert_eq!(project.bounds("a.cmt"), ["a.ml:1 f = 0"]);
    project
}

#[test]
fn a_stale_file_is_refused_when_named_and_passed_over_in_a_folder() {
    let project = compiled();
    project.write("a.ml", "let f x = Raml.tick 1.0; x");
    project.assert_refused("a.cmt", "stale: ./a.ml has changed");
    assert_eq!(project.bounds("."), ["./a.ml:1 f = 1"]);

    let project = compiled();
    project.write("a.mli", "val f : int -> int [@@raml.skip]");
    project.assert_refused("a.cmt", "stale: ./a.mli has changed");
}

#[test]
fn a_file_cut_short_anywhere_is_refused() {
    let project = compiled();
    let whole = fs::read(project.path("a.cmt")).unwrap();
    for length in [0, 5, 12, 20, whole.len() / 2, whole.len() - 1] {
        project.write("a.cmt", &whole[..length]);
        project.assert_refused("a.cmt", "truncated");
    }
}

#[test]
fn a_file_of_another_ocaml_names_both_versions_and_the_remedy() {
    let project = Project::of(&[("old.cmt", "Caml1999T027...."), ("new.cmt", "Caml1999I099....")]);
    let (major, minor) = ocaml_version();
    project.assert_refused("old.cmt", "another version of OCaml (4.10)");
    project.assert_refused("old.cmt", &format!("built with OCaml {major}.{minor}"));
    project.assert_refused("new.cmt", "Build both with one compiler");
}
