//! Checks the expectations in the comments of `tests/conformance`; its README gives their meaning.

mod common;

use std::collections::BTreeMap;
use std::iter::Peekable;
use std::path::Path;
use std::str::Chars;

use raml_ocaml::rational::Rational;
use serde_json::Value;

macro_rules! folders {
    ($parent:literal: $($folder:ident),*) => {$(
        #[test]
        fn $folder() {
            let files = common::sources(concat!($parent, "/", stringify!($folder)));
            let problems: Vec<_> = files.iter().flat_map(|file| check(file)).collect();
            assert!(problems.is_empty(), "\n{}", problems.join("\n"));
        }
    )*};
}

folders!("tests/conformance": core, traps, language, scale, numeric, metrics, exponential, directions);
folders!("examples": thesis, dynamodb, integers, polynomial);

fn check(file: &Path) -> Vec<String> {
    let source = std::fs::read_to_string(file).unwrap();
    let path = file.to_str().unwrap();
    let mut reports = BTreeMap::new();
    let mut problems = Vec::new();
    let mut checked = 0;
    let flags = source.lines().find_map(|line| line.strip_prefix("(* flags ")?.strip_suffix(" *)"));
    let flags: Vec<_> = flags.into_iter().flat_map(str::split_whitespace).collect();
    for line in source.lines() {
        let Some(comment) = line.strip_prefix("(* ").and_then(|rest| rest.strip_suffix(" *)"))
        else {
            continue;
        };
        let problem = match comment.splitn(5, ' ').collect::<Vec<_>>()[..] {
            ["want", name, metric, relation, ref rest @ ..] => {
                let report = reports.entry(metric).or_insert_with(|| {
                    common::json(&[&[path, "--metric", metric], &flags[..]].concat())
                });
                let formula = rest.first().and_then(|rest| rest.split(" on ").next());
                shortfall(common::function(report, name), relation, formula.unwrap_or("0"))
            }
            ["cost", metric, "=", expected, rest] => {
                let expression = rest.strip_prefix("of ").unwrap();
                let run = common::json(&["eval", path, "--metric", metric, "--expr", expression]);
                (run["cost"] != expected).then(|| format!("got {}", run["cost"]))
            }
            _ => continue,
        };
        checked += 1;
        problems.extend(problem.map(|problem| format!("{path}: {comment}: {problem}")));
    }
    assert!(checked > 0, "{path} expects nothing");
    problems
}

fn shortfall(result: &Value, relation: &str, formula: &str) -> Option<String> {
    if relation == "assumes" {
        let listed = result["assumptions"].as_array().unwrap().iter().any(|one| one == formula);
        return (!listed).then(|| format!("got {}", result["assumptions"]));
    }
    let Some(bound) = result["bound"].as_str() else {
        return (!matches!(relation, "none" | ">=")).then(|| result["reason"].to_string());
    };
    let at = |n: i64| (evaluate(bound, n), evaluate(formula, n));
    let small = [at(6), at(12)];
    if relation == "none" || relation != "<=" && small.iter().any(|(got, wanted)| got < wanted) {
        return Some(format!("UNSOUND: got {bound}"));
    }
    let exceeds = |n, slack| at(n).0 > &at(n).1 * &Rational::parse(slack).unwrap();
    let loose = match relation {
        "=" => small.iter().any(|(got, wanted)| got != wanted),
        "<=" => exceeds(100, "1.01"),
        "~" => exceeds(1000, "4"),
        ">=" => false,
        _ => panic!("{relation} is not a relation"),
    };
    loose.then(|| format!("loose: got {bound}"))
}

/// The formula with every variable set to `n`.
fn evaluate(formula: &str, n: i64) -> Rational {
    let compact = formula.replace(' ', "");
    let mut parser = Parser { rest: compact.chars().peekable(), n };
    let value = parser.sum();
    assert_eq!(parser.rest.next(), None, "{formula} is not a formula");
    value
}

struct Parser<'a> {
    rest: Peekable<Chars<'a>>,
    n: i64,
}

impl Parser<'_> {
    fn sum(&mut self) -> Rational {
        let mut sum = if self.rest.peek() == Some(&'-') { Rational::ZERO } else { self.product() };
        while let Some(sign) = self.rest.next_if(|&c| c == '+' || c == '-') {
            sum = if sign == '+' { &sum + &self.product() } else { &sum - &self.product() };
        }
        sum
    }

    fn product(&mut self) -> Rational {
        let mut product = self.power();
        while let Some(sign) = self.rest.next_if(|&c| c == '*' || c == '/') {
            product = if sign == '*' { &product * &self.power() } else { &product / &self.power() };
        }
        product
    }

    fn power(&mut self) -> Rational {
        let base = self.atom();
        match self.rest.next_if_eq(&'^') {
            Some(_) => base.to_big().pow(self.power().to_f64() as i32).into(),
            None => base,
        }
    }

    fn atom(&mut self) -> Rational {
        if self.rest.next_if_eq(&'(').is_some() {
            let inside = self.sum();
            assert_eq!(self.rest.next(), Some(')'));
            return inside;
        }
        let word: String =
            std::iter::from_fn(|| self.rest.next_if(|c| c.is_alphanumeric() || *c == '.'))
                .collect();
        if word.starts_with(char::is_alphabetic) {
            self.n.into()
        } else {
            Rational::parse(&word).unwrap()
        }
    }
}
