//! Metric files that have been mistyped.

use fastrand::Rng;
use raml_ocaml::cost::Table;

use crate::project::Project;

const SAMPLES: [&str; 2] = [
    include_str!("../../examples/thesis/cycles.toml"),
    include_str!("../../examples/dynamodb/queries.toml"),
];

const SLIPS: &[&str] = &[
    "",
    "-",
    "\"",
    "[",
    "]",
    "=",
    ".",
    "\n",
    "\u{e9}",
    "e999",
    "\"1/0\"",
    "nan",
    "inf",
    "[]",
    "{}",
    "true",
    "0.1",
    "1e308",
    "\"1e999999999\"",
    "99999999999999999999",
];

#[test]
fn any_slip_gives_a_metric_or_an_error_that_names_the_file() {
    let (project, mut random) = (Project::of(&[]), Rng::with_seed(9));
    let mut accepted = 0;
    for round in 0..2000 {
        let mut words: Vec<_> = SAMPLES[round % 2].split_inclusive([' ', '\n']).collect();
        let at = random.usize(..words.len());
        let separator = &words[at][words[at].len() - 1..];
        let slip = format!("{}{separator}", SLIPS[random.usize(..SLIPS.len())]);
        words[at] = &slip;
        project.write("metric.toml", words.concat());
        match Table::read(&project.path("metric.toml")) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(error.to_string().contains("metric.toml"), "{error}"),
        }
    }
    assert!((100..1900).contains(&accepted), "{accepted}");
}
