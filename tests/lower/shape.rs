//! The forms of Core that the analysis relies on.

use itertools::Itertools;
use raml_ocaml::ir::{
    Constructor, ConstructorId, ConstructorKind, Exit, ExtensionOrigin, Operands, Operation,
    Program, Reach, ValueClass,
};
use raml_ocaml::lower::Options;

use crate::support::{entry, folder, lowered, names, of_source, operations, request};

fn constructor<'p>(program: &'p Program, name: &str) -> &'p Constructor {
    let all = program.data.constructors.values();
    all.filter(|it| it.name == name)
        .exactly_one()
        .unwrap_or_else(|_| panic!("{name} is not unique"))
}

/// The reach of each field, as `-`, `*` or `Container(...)`.
fn reaches(program: &Program, name: &str) -> String {
    fn shown(program: &Program, reach: &Reach) -> String {
        match reach {
            Reach::Nowhere => "-".into(),
            Reach::Directly => "*".into(),
            Reach::Through(places) => {
                let place = |(id, fields): &(ConstructorId, Vec<Reach>)| {
                    let fields = fields.iter().map(|field| shown(program, field)).join(" ");
                    format!("{}({fields})", program.data.constructors[*id].name)
                };
                places.iter().map(place).join("+")
            }
        }
    }
    constructor(program, name).fields.iter().map(|field| shown(program, &field.reach)).join(" ")
}

fn has(program: &Program, name: &str, wanted: impl Fn(&Operation) -> bool) -> bool {
    operations(entry(program, name)).any(wanted)
}

#[test]
fn recursion_is_found_through_visible_immutable_containers() {
    let program = of_source(
        "type 'a named = (string * 'a) list
         type 'a box = Box of 'a
         type t = Rose of int * t list | Named of t named | Boxed of t box option | Next of u
                | Hidden of t ref * t array * t Lazy.t * (unit -> t) * t Queue.t
         and u = { back : t; mutable later : t }
         let f x = Rose (x, [])
         let rec g = function `Atom _ -> 1 | `Pair (a, b) -> g a + g b",
    );
    assert_eq!(reaches(&program, "::"), "- *");
    assert_eq!(reaches(&program, "Rose"), "- ::(* -)");
    assert_eq!(reaches(&program, "Named"), "::(tuple(- *) -)");
    assert_eq!(reaches(&program, "Boxed"), "Some(Box(*))");
    assert_eq!(reaches(&program, "Hidden"), "- - - - -");
    assert_eq!(reaches(&program, "u"), "* -");
    assert_eq!(reaches(&program, "`Pair"), "tuple(* *)");
    assert_eq!(constructor(&program, "u").family, constructor(&program, "Next").family);
    assert_eq!(constructor(&program, "`Atom").family, constructor(&program, "`Pair").family);
    assert!(!program.data.families[constructor(&program, "Box").family].recursive);
}

#[test]
fn a_type_has_one_family_wherever_it_is_seen() {
    let program = of_source(
        "module F (X : sig type t end) = struct type t = Nil | More of X.t * t let one x = More (x, Nil) end
         module M = F (Int)
         type again = M.t = Nil | More of int * again
         let f x = match M.one x with M.More (_, Nil) -> List.rev [ x ] | _ -> List.(x :: [])",
    );
    assert_eq!([reaches(&program, "More"), reaches(&program, "::")], ["- *", "- *"]);
}

#[test]
fn only_exceptions_of_unknown_identity_are_marked_so() {
    let program = of_source(
        "exception Mine module F (X : sig exception E end) = struct let f () = raise X.E end
         let g () = let exception Local in raise Local",
    );
    let origins =
        ["Not_found", "Mine", "X.E", "Local"].map(|name| constructor(&program, name).kind);
    let (predefined, declared) = (ExtensionOrigin::Predefined, ExtensionOrigin::Declared);
    let expected = [predefined, declared, ExtensionOrigin::Unknown, ExtensionOrigin::Unknown];
    assert_eq!(origins, expected.map(ConstructorKind::Extension));
}

#[test]
fn functions_are_listed_in_source_order_with_their_parameters() {
    let program = of_source(
        "let f a (b, c) = a + b + c
         let constant = 1
         let f = f
         module F (X : sig val g : int -> int end) = struct let h ?(step = 1) ~by = function v -> X.g (v + step + by) end
         module M = F (struct let g v = v end)
         include M
         let partial = f 1
         let staged a = print_int a; fun b -> b
         let one, other = (succ, pred)",
    );
    let listed = program.listed.iter().map(|listed| {
        let parameters = listed.parameters.iter().map(|parameter| {
            let components = parameter.components.iter().flat_map(|it| &it.name).join(",");
            format!("{}{components}", parameter.name.as_deref().unwrap_or("_"))
        });
        format!("{} {}", listed.name, parameters.format(" "))
    });
    let expected = [
        "f a _b,c",
        "f a _b,c",
        "F.h step by v",
        "M.g v",
        "partial _b,c",
        "staged a _",
        "one _",
        "other _",
    ];
    assert_eq!(listed.collect_vec(), expected);
    assert_eq!(program.listed[0].entry, program.listed[1].entry);
    assert_eq!(program.listed[0].parameters[0].class, ValueClass::Integer);
    assert!(has(
        &program,
        "F.h",
        |it| matches!(it, Operation::FunctorArgument(name) if name == "X.g")
    ));
}

#[test]
fn only_what_the_wanted_functions_reach_is_lowered() {
    let folder = folder(&[(
        "a.ml",
        "let f x = x let g x = f x let h x = List.rev x module M = struct let k x = x end",
    )]);
    let options = Options { only: vec!["g".into(), "A.M.k".into()], main: false };
    let (program, _) = lowered(&request(folder.path()), &options).unwrap();
    assert_eq!(names(&program), ["A.g", "A.M.k"]);
    assert_eq!(
        program.functions.values().map(|it| &it.name).collect_vec(),
        ["A.g", "A.M.k", "A.f"]
    );
}

#[test]
fn local_functions_and_references_leave_no_values() {
    let program = of_source(
        "let lifted k xs = let rec go = function [] -> k | _ :: r -> go r in go xs
         let counted n = let i = ref 0 in while !i < n do incr i done; !i
         let captured xs = let i = ref 0 in List.iter (fun _ -> incr i) xs; !i
         let rec zip xs ys = match (xs, ys) with _ :: a, _ :: b -> zip a b | _ -> ()",
    );
    let builds = |it: &Operation| matches!(it, Operation::Closure(..) | Operation::Construct(..));
    assert_eq!(
        ["lifted", "counted", "captured", "zip"].map(|it| has(&program, it, builds)),
        [false, false, true, false]
    );
    assert!(has(
        &program,
        "lifted",
        |it| matches!(it, Operation::Call(_, given) if given.len() == 2)
    ));
}

#[test]
fn conditions_are_branches() {
    let program = of_source(
        "let rec f (a : int) b xs = if not (a < b) && (a = 0 || xs <> []) then 0 else f b a xs
         let text s = s = \"a\"
         let any a b = a = b",
    );
    let function = entry(&program, "f");
    let mut exits = Vec::new();
    for block in function.blocks.values() {
        match (&block.exit, block.statements.last().and_then(|it| it.action.as_ref())) {
            (Exit::If { condition, .. }, Some((target, Operation::Compare { operands, .. }))) => {
                assert_eq!((condition, *operands), (target, Operands::Integers));
                exits.push("compare");
            }
            (Exit::Match { arms, default: None, .. }, _) if arms.len() == 2 => exits.push("match"),
            (_, Some((_, Operation::Call(..)))) if block.is_tail(block.statements.len() - 1) => {
                exits.push("tail")
            }
            _ => {}
        }
    }
    assert_eq!(exits.into_iter().sorted().collect_vec(), ["compare", "compare", "match", "tail"]);
    let looks_at = |name, wanted| {
        has(
            &program,
            name,
            |it| matches!(it, Operation::Compare { operands, .. } if *operands == wanted),
        )
    };
    assert!(looks_at("text", Operands::Scalars) && looks_at("any", Operands::Structures));
}

#[test]
fn what_is_not_modelled_stays_in_its_function() {
    let program = of_source(
        "external plain : int -> int = \"plain\"
         type handlers = { on_event : unit -> unit }
         external register : handlers list -> unit = \"register\"
         let fine x = plain x
         let callback h = register [ h ]
         let method_call o = o#run
         let computed q = Raml.tick q
         let passed qs = List.iter Raml.tick qs
         let cast (x : int list) : bool list = Obj.magic x
         let same (x : int list) : int list = Obj.magic x",
    );
    let functions = program
        .functions
        .values()
        .filter(|function| operations(function).any(|it| matches!(it, Operation::Unsupported(_))));
    let unsupported = functions.map(|function| &function.name).collect_vec();
    assert_eq!(unsupported, ["A.callback", "A.method_call", "A.computed", "Raml.tick"]);
    assert!(has(
        &program,
        "fine",
        |it| matches!(it, Operation::External(name, _) if name == "plain")
    ));
    assert_eq!(
        ["cast", "same"].map(|name| has(&program, name, |it| matches!(it, Operation::Cast(_)))),
        [true, false]
    );
}

#[test]
fn a_match_grows_no_faster_than_its_patterns() {
    let row =
        |at: usize| (0..24).map(|column| if column / 2 == at { "Some _" } else { "_" }).join(", ");
    let cases = (0..12).map(|at| format!("{} -> {at}", row(at))).join(" | ");
    let program = of_source(&format!("let f = function {cases} | _ -> -1"));
    assert!(entry(&program, "f").blocks.len() < 400);
}
