//! A lowered program prints what the real OCaml prints. To add a case, add a file to `programs`.

use std::path::Path;

use itertools::Itertools;

use crate::support::{folder, of_source, printed, program, request, sources, tool};

#[test]
fn programs_print_what_ocaml_prints() {
    let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/lower/programs");
    for path in sources(&programs) {
        let expected = tool(&programs, &["ocaml", "-w", "-a", path.to_str().unwrap()]);
        assert!(expected.len() > 20);
        assert_eq!(printed(&program(&request(&path))), expected, "{}", path.display());
    }
}

/// Seeded matrices of nested patterns and guards, some too large for one decision tree.
#[test]
fn random_matches_select_the_case_that_ocaml_selects() {
    let mut random = Random(7);
    let mut source = String::from("type t = A | B | C of t | D of int * t\n");
    for _ in 0..24 {
        let (columns, rows) = (1 + random.below(9), 1 + random.below(24));
        source += "let f v = match v with\n";
        for row in 0..rows {
            let patterns = (0..columns).map(|_| random.pattern(2)).join(", ");
            let guard = if random.below(5) == 0 { "when (print_char 'g'; false)" } else { "" };
            source += &format!("| {patterns} {guard} -> {row}\n");
        }
        source += "| _ -> -1\n";
        for _ in 0..20 {
            let value = (0..columns).map(|_| random.value(2)).join(", ");
            source += &format!("let () = print_int (f ({value}))\n");
        }
    }
    let folder = folder(&[("a.ml", &source)]);
    assert_eq!(printed(&of_source(&source)), tool(folder.path(), &["ocaml", "-w", "-a", "a.ml"]));
}

#[test]
fn a_list_of_twenty_thousand_elements_is_lowered() {
    let source = format!("let () = print_int (List.length [{}])", (0..20_000).join("; "));
    assert_eq!(printed(&of_source(&source)), "20000");
}

#[test]
fn a_match_of_two_thousand_cases_is_lowered() {
    let source = format!(
        "type t = {}\nlet f = function {}\nlet g = function {} | _ -> C0\nlet () = print_int (f (g 1999))",
        (0..2000).map(|n| format!("C{n}")).join(" | "),
        (0..2000).map(|n| format!("C{n} -> {}", 2 * n)).join(" | "),
        (0..2000).map(|n| format!("{n} -> C{n}")).join(" | "),
    );
    assert_eq!(printed(&of_source(&source)), "3998");
}

struct Random(u64);

impl Random {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) % limit
    }

    fn value(&mut self, depth: u32) -> String {
        match self.below(if depth == 0 { 2 } else { 4 }) {
            0 => "A".into(),
            1 => "B".into(),
            2 => format!("C ({})", self.value(depth - 1)),
            _ => format!("D ({}, {})", self.below(2), self.value(depth - 1)),
        }
    }

    fn pattern(&mut self, depth: u32) -> String {
        match self.below(if depth == 0 { 3 } else { 11 }) {
            0 => "A".into(),
            1 => "B".into(),
            3 => format!("C ({})", self.pattern(depth - 1)),
            4 => format!("D ({}, {})", self.below(2), self.pattern(depth - 1)),
            5 => format!("({} | {})", self.pattern(depth - 1), self.pattern(depth - 1)),
            _ => "_".into(),
        }
    }
}
