//! Keeps the table in `docs/primitives.md` in step with the code. `UPDATE_DOCS=1` rewrites it.

use itertools::Itertools;
use raml_ocaml::cost::{Construct, Metric};
use raml_ocaml::primitive::{GROUPS, Group, Meaning, Primitive, Work};
use raml_ocaml::rational::Rational;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/primitives.md");
const HEADING: &str = "\n## The table\n";

#[test]
fn the_documented_table_is_the_real_one() {
    let table: String = GROUPS.iter().map(section).collect();
    let page = std::fs::read_to_string(PAGE).unwrap();
    let (introduction, documented) = page.split_once(HEADING).unwrap();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(PAGE, format!("{introduction}{HEADING}{table}")).unwrap();
    } else {
        assert_eq!(documented, table, "run `UPDATE_DOCS=1 cargo test --test primitives`");
    }
}

/// Primitives that agree in every column share a row.
fn section(group: &Group) -> String {
    let rows = group.primitives.iter().map(columns).unique().map(|row| {
        let members = group.primitives.iter().filter(|primitive| columns(primitive) == row);
        format!("| {} | {row} |\n", members.map(|member| format!("`{}`", member.name)).join(" "))
    });
    let header = "| primitive | steps | heap | result | raises |\n|---|---|---|---|---|";
    format!("\n### {}\n\n{header}\n{}", group.title, rows.collect::<String>())
}

fn columns(primitive: &Primitive) -> String {
    let [steps, heap] = [Metric::Steps, Metric::Heap].map(|metric| cost(primitive.work, &metric));
    let raises = if primitive.raises { "yes" } else { "no" };
    format!("{steps} | {heap} | {} | {raises}", result(primitive.meaning))
}

fn cost(work: Work, metric: &Metric) -> String {
    let operator = metric.cost(&Construct::Operator);
    let (elements, allocated) = match work {
        Work::Constant => return operator.to_string(),
        Work::Sized { arguments, allocated } => (sizes(arguments), allocated),
        Work::Unmeasured { allocated } => ("r".to_owned(), allocated),
    };
    let price = metric.cost(&Construct::Element { allocated });
    match (operator.is_zero(), price) {
        (_, price) if price.is_zero() => operator.to_string(),
        (true, price) if price == Rational::ONE => elements,
        (false, price) if price == Rational::ONE => format!("{operator} + {elements}"),
        (_, price) => format!("{operator} + {price}*({elements})"),
    }
}

fn sizes(arguments: &[usize]) -> String {
    arguments.iter().map(|position| format!("n{}", position + 1)).join(" + ")
}

fn result(meaning: Meaning) -> String {
    match meaning {
        Meaning::Add => "sum".into(),
        Meaning::Subtract => "difference".into(),
        Meaning::Multiply => "product".into(),
        Meaning::Divide => "quotient".into(),
        Meaning::Remainder => "remainder".into(),
        Meaning::Negate | Meaning::Not => "negation".into(),
        Meaning::Offset(offset) => format!("the argument {offset:+}"),
        Meaning::ShiftLeft => "left shift".into(),
        Meaning::ShiftRight => "arithmetic right shift".into(),
        Meaning::ShiftRightLogical => "logical right shift".into(),
        Meaning::BitwiseAnd => "bitwise and".into(),
        Meaning::Length => "n1".into(),
        Meaning::Sized(arguments) => format!("length {}", sizes(arguments)),
        Meaning::Small(most) => format!("from 0 to {most}"),
        Meaning::ShortText(length) => format!("length at most {length}"),
        Meaning::Stored => "stored data".into(),
        Meaning::Inert => "unknown".into(),
        Meaning::Exit => "ends the program".into(),
    }
}
