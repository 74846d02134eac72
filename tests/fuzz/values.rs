//! Random types, and random values of a type as OCaml text.

use fastrand::Rng;
use itertools::Itertools;

use crate::types::Type;

const DATA: &[(u32, &str)] = &[
    (26, "int"),
    (26, "int list"),
    (6, "unit"),
    (6, "int list list"),
    (5, "tree"),
    (3, "rose"),
    (3, "term"),
    (3, "bag"),
    (3, "int list * int list"),
    (2, "int * int"),
    (2, "int * int list"),
    (2, "int list option"),
    (2, "int option list"),
    (1, "(int * int list) list"),
    (1, "tree list"),
    (1, "choice"),
    (1, "choice list"),
    (2, "int list wide"),
    (1, "int option list wide"),
    (1, "tree wide"),
    (2, "bool"),
    (2, "float"),
    (3, "string"),
    (3, "int array"),
];

const CODE: &[(u32, &str)] = &[
    (4, "int -> int"),
    (3, "unit -> unit"),
    (3, "int list -> int list"),
    (2, "int -> int list -> int"),
    (2, "(int -> unit) list"),
    (1, "(unit -> int list) option"),
    (2, "int list lazy_t"),
    (1, "(int -> int) ref"),
];

/// A type whose values can be compared and printed.
pub fn data_type(rng: &mut Rng) -> Type {
    Type::parse(weighted(rng, DATA.iter().copied()).unwrap())
}

/// Mostly data, and now and then a type that holds code.
pub fn any_type(rng: &mut Rng) -> Type {
    let table = if rng.u32(..8) == 0 { CODE } else { DATA };
    Type::parse(weighted(rng, table.iter().copied()).unwrap())
}

pub fn weighted<T>(rng: &mut Rng, choices: impl Iterator<Item = (u32, T)>) -> Option<T> {
    let mut total = 0;
    let kept = choices.filter(|&(weight, _)| {
        total += weight;
        rng.u32(..total) < weight
    });
    kept.last().map(|choice| choice.1)
}

/// How the values of one run are drawn.
#[derive(Clone, Copy)]
pub enum Spread {
    Random,
    /// All lists of one level are as long, and all integers are this one. A bound over the largest
    /// element is then as tight as it gets.
    Even(i64),
}

/// The simplest value of a type.
pub fn smallest(of: &Type) -> String {
    value(of, 0, Spread::Even(0), &mut Rng::with_seed(0))
}

pub fn value(of: &Type, size: usize, spread: Spread, rng: &mut Rng) -> String {
    let mut part = |of: &Type, size| value(of, size, spread, rng);
    let (int, ints) = (Type::parse("int"), Type::parse("int list"));
    match (of.name, &of.arguments[..]) {
        ("unit", _) => "()".to_owned(),
        ("bool", _) => rng.bool().to_string(),
        ("int", _) => {
            let number = match spread {
                Spread::Even(number) => number,
                Spread::Random => rng.i64(-3 - size as i64 / 2..=4 + size as i64),
            };
            if number < 0 { format!("({number})") } else { number.to_string() }
        }
        ("float", _) => format!("{size}.5"),
        ("string", _) => format!("{:?}", "a".repeat(size)),
        ("list" | "array", [element]) => {
            let length = match spread {
                Spread::Even(_) => size,
                Spread::Random => rng.usize(size / 2..=size),
            };
            let elements = (0..length).map(|_| value(element, size / 2, spread, rng)).join("; ");
            if of.name == "list" { format!("[{elements}]") } else { format!("[|{elements}|]") }
        }
        ("option", _) if size == 0 => "None".to_owned(),
        ("option", [inner]) => format!("(Some {})", part(inner, size)),
        ("lazy_t", [inner]) => format!("(lazy {})", part(inner, size)),
        ("ref", [inner]) => format!("(ref {})", part(inner, size)),
        ("*", [left, right]) => format!("({}, {})", part(left, size), part(right, size)),
        ("->", [_, result]) => format!("(fun _ -> {})", part(result, size)),
        ("wide", _) if size == 0 => "Stop".to_owned(),
        ("wide", [inner]) => {
            let (item, rest) = (part(inner, size), part(of, size / 2));
            match rng.u32(..4) {
                0 => format!("(One {item})"),
                1 => format!("(Two ({item}, {item}))"),
                2 => format!("(Again {rest})"),
                _ => format!("(Both ({rest}, {item}, {rest}))"),
            }
        }
        ("exn", _) => "Exit".to_owned(),
        ("bag", _) => {
            format!("{{ items = {}; count = {}; mark = 0 }}", part(&ints, size), part(&int, size))
        }
        ("choice", _) if size == 0 => "`Nothing".to_owned(),
        ("choice", _) => match rng.bool() {
            true => format!("(`Count {})", value(&int, size, spread, rng)),
            false => format!("(`Items {})", value(&ints, size, spread, rng)),
        },
        ("tree" | "rose" | "term", _) => tree(of.name, size, spread, rng),
        _ => panic!("no values of type {of}"),
    }
}

fn tree(kind: &str, size: usize, spread: Spread, rng: &mut Rng) -> String {
    let label = value(&Type::parse("int"), size, spread, rng);
    if size == 0 {
        return match kind {
            "tree" => "Leaf".to_owned(),
            "rose" => format!("(Rose ({label}, []))"),
            _ => format!("(Num {label})"),
        };
    }
    let left = match spread {
        Spread::Even(0..) => size - 1,
        Spread::Even(_) => 0,
        Spread::Random => rng.usize(..size),
    };
    let [left, right] = [left, size - 1 - left].map(|size| tree(kind, size, spread, rng));
    match (kind, rng.u32(..4)) {
        ("tree", _) => format!("(Node ({left}, {label}, {right}))"),
        ("rose", 0) => format!("(Rose ({label}, [{left}]))"),
        ("rose", 1) => format!("(Rose ({label}, [{left}; Rose ({label}, []); {right}]))"),
        ("rose", _) => format!("(Rose ({label}, [{left}; {right}]))"),
        (_, 0) => format!("(Neg {left})"),
        (_, 1) => format!("(Block (Then ({left}, Then ({right}, Skip))))"),
        _ => format!("(Add ({left}, {right}))"),
    }
}
