//! The attributes and types that the front end reads from a unit.

use itertools::Itertools;
use raml_ocaml::frontend::tree::{
    Attribute, CompilationUnit, Item, ModuleExpression, Payload, Target, Type, TypeDefinition,
    Variable,
};
use raml_ocaml::frontend::{Request, Units};

use crate::project::Project;

const IMPLEMENTATION: &str = r#"let f x = x [@@raml.bound "steps <= 1"]
external g : int -> int = "g" [@@raml.assume {|1|}]
let h x = match[@raml.free] x with [] -> 0 | _ -> (1 [@raml.bound 3])
let i x = let[@raml.skip] y = x in y [@@rmal.bound "a"] [@@yaml.skip] [@@inline]
type t = { a : int [@Raml.size] }
module type S = sig val v : int [@@raml.skip] end
module Make (X : S) = struct let j x = x + X.v end
[@@@raml]"#;

const INTERFACE: &str = r#"val f : int -> int [@@raml.assume "2"]
module Make (X : sig val v : int [@@raml.skip] end) : sig
  val j : int -> int [@@raml.assume "3"]
end"#;

fn open(project: &Project, file: &str) -> Units {
    let request = Request { paths: vec![project.path(file)], ..Request::default() };
    Units::open_with_types(&request).unwrap()
}

fn summary(tree: &CompilationUnit, attribute: &Attribute) -> String {
    let name = |identifier: &usize| &tree.binders[*identifier].name;
    let target = match &attribute.target {
        Target::Binding { variables, is_local: false } => format!("let {}", name(&variables[0])),
        Target::Binding { variables, is_local: true } => format!("local {}", name(&variables[0])),
        Target::External(identifier) => format!("external {}", name(identifier)),
        Target::Val(path) => format!("val {path}"),
        Target::Match => "match".into(),
        Target::Misplaced => "misplaced".into(),
    };
    let payload = match &attribute.payload {
        Payload::Empty => String::new(),
        Payload::Text(text, span) => format!(" {text:?} at {}", span.start),
        Payload::Malformed(_) => " malformed".into(),
    };
    let extension = tree.files[attribute.span.file].rsplit('.').next().unwrap();
    let typed = if attribute.function_type.is_some() { ", typed" } else { "" };
    format!("{extension}:{} {}{payload}: {target}{typed}", attribute.span.line, attribute.name)
}

fn variables<'a>(module: &'a ModuleExpression) -> Vec<&'a Variable> {
    let ModuleExpression::Structure(items) = module else { return Vec::new() };
    let of_item = |item: &'a Item| match item {
        Item::Values(_, _, all) => all.iter().collect(),
        Item::Include { included, .. } => variables(included),
        _ => Vec::new(),
    };
    items.iter().flat_map(of_item).collect()
}

fn written(tree: &CompilationUnit, described: &Type) -> String {
    let all = |parts: &[Type]| parts.iter().map(|part| written(tree, part)).join(", ");
    match described {
        Type::Int => "int".into(),
        Type::Float => "float".into(),
        Type::Tuple(parts) => format!("({})", all(parts)),
        Type::Array(element) => format!("array({})", written(tree, element)),
        Type::Arrow(from, to) => format!("{} -> {}", written(tree, from), written(tree, to)),
        Type::Defined(at, parts) => format!("{}({})", tree.type_definitions[*at].name, all(parts)),
        Type::Parameter(at) => format!("#{at}"),
        Type::Variable(at) => format!("'{at}"),
        Type::Abstract(name) => format!("abstract {name}"),
        _ => "other".into(),
    }
}

#[test]
fn no_attribute_is_lost_from_a_source_or_a_compiled_file() {
    let project = Project::of(&[("a.ml", IMPLEMENTATION), ("a.mli", INTERFACE)]);
    project.build("ocamlc -bin-annot -c a.mli a.ml");
    for file in ["a.ml", "a.cmt"] {
        let units = open(&project, file);
        let tree = &units.listed()[0].tree;
        let found = tree.attributes.iter().map(|it| summary(tree, it)).sorted().collect_vec();
        let expected = [
            "ml:1 raml.bound \"steps <= 1\" at 27: let f",
            "ml:2 raml.assume \"1\" at 47: external g, typed",
            "ml:3 raml.bound malformed: misplaced",
            "ml:3 raml.free: match",
            "ml:4 raml.skip: local y",
            "ml:4 rmal.bound \"a\" at 52: let i",
            "ml:5 Raml.size: misplaced",
            "ml:6 raml.skip: misplaced",
            "ml:8 raml: misplaced",
            "mli:1 raml.assume \"2\" at 35: val f, typed",
            "mli:2 raml.skip: misplaced",
            "mli:3 raml.assume \"3\" at 37: val Make.j, typed",
        ];
        assert_eq!(found, expected, "{file}");
        assert!(!tree.lacks_interface);
    }
    project.build("rm a.mli a.cmti");
    assert!(open(&project, "a.cmt").listed()[0].tree.lacks_interface);
}

#[test]
fn code_that_a_ppx_hides_is_marked_as_generated() {
    let text = "let own : int -> int = fun x -> x
        include struct let derived x = x end [@@merlin.hide]
        let { contents } = ref succ";
    let units = open(&Project::of(&[("a.ml", text)]), "a.ml");
    let all = variables(&units.listed()[0].tree.structure);
    assert_eq!(all.iter().map(|it| it.is_generated).collect_vec(), [false, true, false]);
}

#[test]
fn recursive_types_have_a_finite_description() {
    let text = "type 'a rose = Rose of 'a * 'a rose list type pair = int * float
        let f (_ : pair rose) (_ : 'a array) (_ : 'b -> 'a) (_ : Buffer.t) (_ : [ `L | `N of 'r ] as 'r) = 0";
    let units = open(&Project::of(&[("a.ml", text)]), "a.ml");
    let tree = &units.listed()[0].tree;
    let described = variables(&tree.structure)[0].function_type.as_ref().unwrap();
    let all = |types: &[Type]| types.iter().map(|it| written(tree, it)).collect_vec();
    let (rose, row) = ("rose((int, float))", "a polymorphic variant()");
    let expected = [rose, "array('0)", "'1 -> '0", "abstract Buffer.t", row];
    assert_eq!(all(&described.parameters), expected);
    let last_fields = |it: &TypeDefinition| all(&it.alternatives.last().unwrap().fields);
    let fields = tree.type_definitions.iter().map(last_fields).collect_vec();
    assert_eq!(fields, [vec!["#0", "list(rose(#0))"], vec!["#0", "list(#0)"], vec![row]]);
}
