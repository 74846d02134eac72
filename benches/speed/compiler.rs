//! Generated code with the traits of a compiler that is extracted from Coq: 146 units, 70,000 lines,
//! calls 35 deep, mutually recursive syntax, 160 operators, and a table-driven parser of 22,000 lines.

use fastrand::Rng;
use itertools::Itertools;

const PASSES: usize = 142;
const DEPTH: usize = 32;
const OPERATORS: usize = 160;
const STATES: usize = 520;
const TERMINALS: usize = 100;
const PRODUCTIONS: usize = 300;

pub fn units() -> Vec<(String, String)> {
    let mut rng = Rng::with_seed(1);
    let mut units = vec![
        ("base".to_owned(), include_str!("compiler/base.ml").to_owned()),
        ("operators".to_owned(), operators()),
        ("syntax".to_owned(), include_str!("compiler/syntax.ml").to_owned()),
        ("grammar".to_owned(), parser(&mut rng)),
    ];
    units.extend((0..PASSES).map(|number| (format!("pass{number}"), pass(number, &mut rng))));
    units
}

/// Every fourth operator has an immediate.
fn operator(number: usize, immediate: &str) -> String {
    if number.is_multiple_of(4) { format!("O{number} {immediate}") } else { format!("O{number}") }
}

fn operators() -> String {
    let declaration = (0..OPERATORS).map(|n| format!("  | {}", operator(n, "of z"))).join("\n");
    let same = (0..OPERATORS).map(|n| {
        let test = if n.is_multiple_of(4) { "zplus m n = Z0" } else { "true" };
        format!(
            "  | {} ->\n    (match b with\n     | {} -> {test}\n     | _ -> false)",
            operator(n, "m"),
            operator(n, "n")
        )
    });
    format!(
        "open Base\n\ntype operator =\n{declaration}\n\nlet same a b =\n  match a with\n{}\n",
        same.format("\n")
    )
}

fn pass(number: usize, rng: &mut Rng) -> String {
    let mut some =
        |count| rng.choose_multiple(0..OPERATORS, count).into_iter().sorted().collect_vec();
    let select = some(40).into_iter().map(|n| {
        let k = if n.is_multiple_of(4) { "k" } else { "(Zpos XH)" };
        let (matched, built) = (operator(n, "k"), operator((n + 4) % OPERATORS, "(wrap k)"));
        format!(
            "  | {matched} ->\n    (match args with\n     | Econs (Const n, Enil) -> Const (wrap (zplus n {k}))\n     \
             | Econs (Op (O0 j, rest), Enil) -> Op (O0 (wrap (zplus j {k})), rest)\n     | _ -> Op ({built}, args))"
        )
    });
    let weight = some(50)
        .into_iter()
        .map(|n| format!("  | {} -> {}", operator(n, "_"), if n % 3 == 0 { "S O" } else { "O" }));
    let source = include_str!("compiler/pass.ml")
        .replace("$SELECT", &{ select }.join("\n"))
        .replace("$WEIGHT", &{ weight }.join("\n"));
    if number.is_multiple_of(DEPTH) {
        source
            .replace("$EARLIER.select op args", "Op (op, args)")
            .replace("$EARLIER.weight op", "O")
    } else {
        source.replace("$EARLIER", &format!("Pass{}", number - 1))
    }
}

fn parser(rng: &mut Rng) -> String {
    let variant = |name: &str, prefix: &str, count| {
        format!("type {name} =\n{}\n", (0..count).map(|n| format!("  | {prefix}{n}")).format("\n"))
    };
    let actions = (0..STATES).map(|state| {
        let terminals = rng.choose_multiple(0..TERMINALS, 36).into_iter().sorted();
        let cases = terminals.map(|terminal| match rng.bool() {
            true => format!("      | T{terminal} -> Shift Q{}", rng.usize(..STATES)),
            false => format!("      | T{terminal} -> Reduce P{}", rng.usize(..PRODUCTIONS)),
        });
        format!("  | Q{state} ->\n    Look (function\n{}\n      | _ -> Fail)", { cases }.join("\n"))
    });
    let actions = { actions }.join("\n");
    let builders = (0..PRODUCTIONS).map(|n| {
        format!(
            "  | P{n} ->\n    Obj.magic (fun a b -> Op ({}, Econs (a, Econs (b, Enil))))",
            operator(n % OPERATORS, "Z0")
        )
    });
    format!(
        "open Base\nopen Operators\nopen Syntax\n\n{}\n{}\n{}
type move = Shift of state | Reduce of production | Fail
type action = Look of (terminal -> move)

let action = function
{actions}

let build : production -> Obj.t = function
{}

let step state stack token =
  let (Look choose) = action state in
  match (choose token, stack) with
  | Shift next, _ -> Some (next, Const Z0 :: stack)
  | Reduce p, a :: b :: rest -> Some (state, Obj.magic (build p) a b :: rest)
  | _ -> None

let rec parse state stack = function
  | [] -> Some stack
  | token :: rest -> ( match step state stack token with Some (s, stack) -> parse s stack rest | None -> None)
",
        variant("terminal", "T", TERMINALS),
        variant("state", "Q", STATES),
        variant("production", "P", PRODUCTIONS),
        builders.format("\n"),
    )
}
