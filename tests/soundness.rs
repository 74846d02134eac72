//! Runs the examples on random arguments: the measured cost is never above the printed bound.

mod common;

use std::io::sink;

use fastrand::Rng;
use itertools::Itertools;
use raml_ocaml::analyse::{self, Outcome};
use raml_ocaml::cost::Metric;
use raml_ocaml::eval::{self, Limits, Machine};
use raml_ocaml::frontend::{Request, Units};
use raml_ocaml::infer::Settings;
use raml_ocaml::lower;

const RUNS: usize = 40;

#[derive(Clone, Copy)]
enum Type {
    Int,
    Text,
    List(&'static Type),
    Array,
    Queue,
    Tree,
    Folder,
    Expr,
}

use Type::*;
const INTS: Type = List(&Int);
const ROWS: Type = List(&INTS);

/// The parameters of each example function. `None` leaves out one that takes a function.
fn parameters(name: &str) -> Option<&'static [Type]> {
    Some(match name {
        "last_of" | "evaluate" => return None,
        "rev" | "fast_rev" | "insertion_sort" | "quicksort" | "selection_sort" | "round_trip"
        | "schedule" | "distinct" => &[INTS],
        "append" | "common" => &[INTS, INTS],
        "flatten" | "sort_each" | "sort_all" => &[ROWS],
        "before" | "range" | "table" => &[Int, Int],
        "insert" => &[Int, INTS],
        "smallest" => &[Int, INTS, INTS],
        "push" => &[Int, Queue],
        "pop" | "drain" => &[Queue],
        "add" => &[Int, Tree],
        "elements" => &[Tree],
        "disk_usage" | "sizes" => &[Folder],
        "value" => &[Expr],
        "subsets" => &[INTS],
        "sums_to" => &[Int, INTS],
        "factorial" | "bits" | "moves" => &[Int],
        "inversions" => &[Array],
        "search" => &[Array, Int],
        "shout" => &[Text],
        _ => panic!("give the parameters of the example {name} here"),
    })
}

/// A random value, as OCaml source.
fn random(of: Type, size: usize, rng: &mut Rng) -> String {
    let mut several =
        |of, size| (0..rng.usize(..=size)).map(|_| random(of, size / 2, rng)).join("; ");
    match of {
        Int => format!("({})", rng.i64(-4..12)),
        Text => format!("{:?}", "a".repeat(size)),
        List(element) => format!("[{}]", several(*element, size)),
        Array => format!("[|{}|]", several(Int, size)),
        Queue => format!("{{ front = [{}]; back = [{}] }}", several(Int, size), several(Int, size)),
        Folder if size == 0 => "Folder (0, [])".to_owned(),
        Folder => format!("Folder (1, [{}])", several(Folder, size / 2)),
        Tree if size == 0 => "Leaf".to_owned(),
        Expr if size == 0 => format!("Number {}", random(Int, 0, rng)),
        Tree | Expr => {
            let left = rng.usize(..size);
            let [left, right] = [left, size - 1 - left].map(|size| random(of, size, rng));
            match of {
                Tree => format!("Node ({left}, {}, {right})", random(Int, 0, rng)),
                _ => format!("{} ({left}, {right})", if rng.bool() { "Add" } else { "Divide" }),
            }
        }
    }
}

fn load(path: &std::path::Path) -> raml_ocaml::ir::Program {
    let request = Request { paths: vec![path.to_owned()], ..Request::default() };
    lower::lower(&mut Units::open(&request).unwrap(), &lower::Options::default())
}

#[test]
fn no_run_costs_more_than_its_bound() {
    let mut rng = Rng::with_seed(7);
    let folder = tempfile::tempdir().unwrap();
    for example in common::sources("examples") {
        // Each function gets a partner that builds its arguments, a list of them for each parameter.
        let names = load(&example).listed.into_iter().map(|listed| listed.name).collect_vec();
        let mut source = std::fs::read_to_string(&example).unwrap();
        for (name, types) in names.iter().filter_map(|name| Some((name, parameters(name)?))) {
            let mut column = |of| (0..RUNS).map(|run| random(of, run / 3, &mut rng)).join("; ");
            let columns = types.iter().map(|&of| format!("[|{}|]", column(of))).join(", ");
            source += &format!("let arguments_of_{name} () = ((), {columns})\n");
        }
        let path = folder.path().join(example.file_name().unwrap());
        std::fs::write(&path, source).unwrap();
        let program = load(&path);
        for metric in [Metric::Steps, Metric::Heap, Metric::Ticks] {
            check(&program, names.len(), metric);
        }
    }
}

fn check(program: &raml_ocaml::ir::Program, count: usize, metric: Metric) {
    let (functions, partners) = program.listed.split_at(count);
    let settings = Settings { metric, ..Settings::default() };
    let specialized = analyse::specialize(program, functions, &settings);
    let outcomes = analyse::analyse(&specialized, functions, &settings, 1, &|| ());
    let (mut out, mut err) = (sink(), sink());
    let mut machine =
        Machine::new(program, &settings.metric, Limits::default(), &mut out, &mut err);
    let tested = functions.iter().zip(outcomes).filter(|(f, _)| parameters(&f.name).is_some());
    for ((function, outcome), partner) in tested.zip_eq(partners) {
        let name = format!("{} in {}", function.name, settings.metric.name());
        let Outcome::Bounded { bound, .. } = outcome else { panic!("{name}: {outcome:?}") };
        let made = machine.run(partner.entry, vec![eval::Value::Unit]).unwrap();
        let eval::Outcome::Returned(columns) = made.outcome else { panic!("{name}: no arguments") };
        let columns = columns.fields()[1..].iter().map(eval::Value::fields).collect_vec();
        let mut runs = 0;
        for run in 0..RUNS {
            let arguments = columns.iter().map(|column| column[run].clone()).collect_vec();
            // Under `ticks`, a factorial that never ends is free, so its bound has no condition.
            let ends = function.name != "factorial" || arguments[0].as_int() >= Some(0);
            if let Some(limit) = bound.on(&specialized.data, &arguments).filter(|_| ends) {
                let cost = machine.run(function.entry, arguments).unwrap().cost;
                assert!(
                    cost <= limit,
                    "{name}, run {run}: {cost} is above {} = {limit}",
                    bound.formula
                );
                runs += 1;
            }
        }
        assert!(runs >= RUNS / 2, "{name}: few arguments meet the assumptions");
    }
}
