//! Reads the typed templates in `grammar/`, from which programs are generated.
//!
//! A file has `[sections]` of rules. A rule is `weight type := OCaml`, and indented lines go on with it:
//!
//! ```text
//! 10 'a list -> 'r := rec $f $l = match $l with
//!     | [] -> <<'r>>
//!     | $x :: $t -> <<'r | $x : 'a, must $f $t : 'r>>
//! ```
//!
//! | notation | meaning |
//! |---|---|
//! | `$x` | a name that is fresh each time the rule is used |
//! | `<<t>>` | any expression of type `t` |
//! | `<<t \| e : u, ...>>` | one that may use the expression `e`, of type `u`; later ones see earlier ones |
//! | `must e : u` | the expression has `e` in it once, or once in each of several branches |
//! | `<<? t>>` | a branch: of these, at most one runs |
//! | `<<name: t>>` | a rule of the section `name` |
//! | `<<var: t>>` | something in scope; the rule is not used without one |
//! | `<<last: t>>` | the latest thing in scope that has the type |
//! | `<<leaf: t>>` | something in scope, or a constant |
//! | `<<type: t>>` | the type itself |

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::types::{Type, outside_brackets};

pub static SECTIONS: LazyLock<BTreeMap<&str, Vec<Rule>>> = LazyLock::new(|| {
    let files = [include_str!("grammar/expressions.txt"), include_str!("grammar/recursions.txt")];
    let mut sections = BTreeMap::<_, Vec<_>>::new();
    let mut section = "";
    for entry in files.into_iter().flat_map(entries) {
        match entry.strip_prefix('[') {
            Some(header) => section = header.trim_end_matches(']'),
            None => sections.entry(section).or_default().push(rule(entry)),
        }
    }
    sections
});

/// The section of a hole that names none.
pub const EXPRESSION: &str = "expression";

pub struct Rule {
    pub weight: u32,
    pub of: Type,
    pub template: Vec<Part>,
}

pub enum Part {
    Text(&'static str),
    Name(&'static str),
    Hole(Hole),
}

pub struct Hole {
    pub section: &'static str,
    pub of: Type,
    pub is_branch: bool,
    pub offers: Vec<Offer>,
}

/// An expression that a hole's contents may use.
pub struct Offer {
    pub template: Vec<Part>,
    pub of: Type,
    pub is_required: bool,
}

impl Rule {
    pub fn holes(&self) -> impl Iterator<Item = &Hole> {
        self.template.iter().filter_map(|part| match part {
            Part::Hole(hole) => Some(hole),
            Part::Text(_) | Part::Name(_) => None,
        })
    }
}

/// The headers and the rules, each with its indented lines.
fn entries(file: &'static str) -> impl Iterator<Item = &'static str> {
    let ends = file.match_indices('\n').filter(|(at, _)| !file[at + 1..].starts_with(' '));
    let mut start = 0;
    ends.map(move |(end, _)| file[std::mem::replace(&mut start, end)..end].trim())
        .filter(|entry| !entry.is_empty() && !entry.starts_with('#'))
}

fn rule(entry: &'static str) -> Rule {
    let (header, body) = entry.split_once(" := ").expect(entry);
    let (weight, of) = header.split_once(' ').expect(entry);
    Rule { weight: weight.parse().expect(entry), of: Type::parse(of), template: template(body) }
}

fn template(mut text: &'static str) -> Vec<Part> {
    let mut parts = Vec::new();
    while let Some(start) = [text.find('$'), text.find("<<")].into_iter().flatten().min() {
        parts.push(Part::Text(&text[..start]));
        text = &text[start..];
        if let Some(rest) = text.strip_prefix('$') {
            let end = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
            parts.push(Part::Name(&rest[..end]));
            text = &rest[end..];
        } else {
            let end = 2 + outside_brackets(&text[2..], ">>").next().expect(text);
            parts.push(Part::Hole(hole(&text[2..end])));
            text = &text[end + 2..];
        }
    }
    parts.push(Part::Text(text));
    parts
}

fn hole(text: &'static str) -> Hole {
    let (head, list) = text.split_once(" | ").unwrap_or((text, ""));
    let (section, of) = head.split_once(':').unwrap_or((EXPRESSION, head));
    let ends = outside_brackets(list, ",").chain([list.len()]).filter(|&end| end > 0);
    let mut start = 0;
    let offers = ends.map(|end| offer(list[std::mem::replace(&mut start, end + 1)..end].trim()));
    Hole {
        section,
        of: Type::parse(of.trim_start_matches('?')),
        is_branch: of.starts_with('?'),
        offers: offers.collect(),
    }
}

fn offer(text: &'static str) -> Offer {
    let (expression, of) = text.rsplit_once(" : ").expect(text);
    let required = expression.strip_prefix("must ");
    Offer {
        template: template(required.unwrap_or(expression)),
        of: Type::parse(of),
        is_required: required.is_some(),
    }
}
