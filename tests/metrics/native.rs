//! `alloc` against the counters of the garbage collector.

use std::fs;
use std::path::Path;
use std::process::Command;

use raml_ocaml::cost::Metric;
use raml_ocaml::eval::Value;
use raml_ocaml::rational::Rational;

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
