//! `alloc` against the counters of the garbage collector.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::process::Command;

use raml_ocaml::cost::Metric;
use raml_ocaml::eval::Value;
use raml_ocaml::rational::Rational;

use crate::common;
use crate::support::{cost, program};

const DRIVER: &str = "
let words run =
  Gc.minor ();
  let before = Gc.allocated_bytes () in
  Sys.opaque_identity run ();
  int_of_float (Gc.allocated_bytes () -. before) / 8
let measure run = print_endline (string_of_int (words run - words ignore))
";

#[test]
fn alloc_is_never_below_what_native_code_allocates() {
    let path = Path::new("tests/metrics/allocation.ml");
    let program = program(path);
    let is_case = |name: &str| name.starts_with("exact_") || name.starts_with("covers_");
    let cases: Vec<_> = program.listed.iter().filter(|it| is_case(&it.name)).collect();
    let runs = native_words(path, cases.iter().map(|it| format!("Subject.{}", it.name)));
    assert_eq!(runs.len(), cases.len());
    let problems = cases.iter().zip(runs).filter_map(|(case, real)| {
        let measured = cost(&program, &Metric::Alloc, case.entry, vec![Value::Unit]);
        let holds =
            if case.name.starts_with("exact_") { measured == real } else { measured >= real };
        (!holds).then(|| format!("\n{}: {measured}, and really {real}", case.name))
    });
    let problems: String = problems.collect();
    assert!(problems.is_empty(), "{problems}");
}

/// What each of these functions of unit allocates, with the file compiled as `Subject`.
fn native_words(path: &Path, functions: impl Iterator<Item = String>) -> Vec<Rational> {
    let folder = tempfile::tempdir().unwrap();
    let calls: String = functions.map(|it| format!("let () = measure ({it})\n")).collect();
    fs::copy(path, folder.path().join("subject.ml")).unwrap();
    fs::write(folder.path().join("driver.ml"), format!("{DRIVER}{calls}")).unwrap();
    let run = |command: &mut Command| {
        let output = command.current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    run(Command::new("ocamlopt").args(["subject.ml", "driver.ml", "-o", "driver"]));
    let printed = run(&mut Command::new(folder.path().join("driver")));
    printed.lines().map(|line| Rational::parse(line).unwrap()).collect()
}

/// The bound, less what is allocated on the worst input, must be the same at two lengths.
#[test]
fn the_bounds_of_list_functions_are_within_a_constant() {
    const LENGTHS: [i64; 2] = [20, 40];
    let source = common::stdlib("list.ml");
    let report = common::json(&[&source, "--metric", "alloc"]);
    let inputs = fs::read_to_string("tests/metrics/list_inputs.txt").unwrap();
    let (prelude, inputs) = inputs.split_once("\n\n").unwrap();
    let inputs: BTreeMap<_, _> = inputs.lines().filter_map(|it| it.split_once(' ')).collect();
    let bounded = common::functions(&report).iter().filter(|it| it["status"] == "bounded");
    let bounded: Vec<_> = bounded.map(|it| (it["name"].as_str().unwrap(), &it["bound"])).collect();
    let measured: Vec<_> = bounded.iter().filter(|(name, _)| inputs.contains_key(name)).collect();
    let runs = measured.iter().flat_map(|(name, _)| {
        let call = format!("Sys.opaque_identity Subject.{name} {}", inputs[name]);
        LENGTHS
            .map(|n| format!("let n = {n} in {prelude} fun () -> try ignore ({call}) with _ -> ()"))
    });
    let words = native_words(Path::new(&source), runs);
    let mut loose = Vec::new();
    for ((name, bound), real) in measured.iter().zip(words.chunks(2)) {
        let slack = [0, 1].map(|at| &value_at(bound.as_str().unwrap(), LENGTHS[at]) - &real[at]);
        assert!(!slack.iter().any(Rational::is_negative), "{name}: {bound} is below {real:?}");
        loose.extend((slack[0] != slack[1]).then_some(format!("{name}: {bound} for {real:?}")));
    }
    let tight = measured.len() - loose.len();
    let summary = format!("{tight} of {} are tight; loose: {loose:#?}", bounded.len());
    writeln!(io::stdout(), "{summary}").unwrap();
    assert!(bounded.len() >= 55 && tight * 5 >= bounded.len() * 4, "{summary}");
}

/// A printed polynomial, with every variable set to `n`.
fn value_at(bound: &str, n: i64) -> Rational {
    let factor = |text: &str| match text.split_once('^') {
        Some((_, power)) => n.pow(power.parse().unwrap()).into(),
        None if text.starts_with(char::is_alphabetic) => n.into(),
        None => {
            let (above, below) = text.split_once('/').unwrap_or((text, "1"));
            &Rational::parse(above).unwrap() / &Rational::parse(below).unwrap()
        }
    };
    let term = |text: &str| text.split('*').map(factor).fold(Rational::ONE, |all, it| &all * &it);
    bound.replace(" - ", " + -1*").split(" + ").map(term).sum()
}
