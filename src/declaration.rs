//! The text of `[@@raml.bound]` and `[@@raml.assume]`, which `docs/checking.md` describes.
//!
//! ```text
//! steps <= 3 + 21*|xs| + 9*|rows|*|rows[]|
//! calls:compare in O(#Node(t) * max(0, high - low)) assuming low >= 0, Unix.time
//! ```
//!
//! This module knows the syntax and nothing of programs, so every stage may use it.

mod parser;
#[cfg(test)]
mod tests;

use std::fmt;

use itertools::Itertools;

use crate::formula::Formula;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// As it would be given to `--metric`.
    pub metric: String,
    pub claim: Claim,
    /// Its variables are positions in `sizes`.
    pub formula: Formula,
    pub sizes: Vec<Size>,
    /// The claim is only about arguments for which none of these is negative.
    pub conditions: Vec<Sum>,
    /// Functions with no code that may be taken to cost one operator.
    pub trusted: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// `<= formula`
    AtMost,
    /// `in O(formula)`
    Order,
}

/// A natural number. Where a path leads to several values, it is the largest over them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    /// `|x|`: a length, the nodes of a tree, or the magnitude of an integer.
    Of(Path),
    /// `#Node(t)`
    Count(String, Path),
    /// `height(t)`
    Height(Path),
    /// `size(x)`: the nodes of every type, anywhere inside.
    Whole(Path),
    /// `max(0, high - low)`
    Positive(Sum),
}

/// A value inside the arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Path {
    pub root: Root,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Root {
    Name(String),
    /// Counted from 0, and written from `$1`.
    Position(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// `[]`: any element of a list.
    Element,
    /// `.Some`: the argument of any node with this constructor.
    Constructor(String),
    /// `.name`
    Field(String),
    /// A part of a tuple or of a constructor's arguments. Counted from 0, and written from `.1`.
    Part(usize),
}

/// A linear expression over integers, in which a string or an array stands for its length.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sum {
    /// In order, with no repeats and no zeros.
    pub terms: Vec<(Path, i64)>,
    pub constant: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// In bytes, from the start of the text.
    pub offset: usize,
    pub message: String,
}

impl Declaration {
    /// No formula, and no search for a bound, goes above this.
    pub const HIGHEST_DEGREE: u32 = 12;

    pub fn parse(text: &str) -> Result<Self, Error> {
        parser::declaration(text)
    }

    /// The formula alone, such as `3 + 9*|xs|`.
    pub fn polynomial(&self) -> String {
        self.formula.written(&|at| self.sizes[at].to_string())
    }
}

impl Path {
    pub fn parse(text: &str) -> Result<Self, Error> {
        parser::path(text)
    }
}

impl Sum {
    pub fn new(terms: impl IntoIterator<Item = (Path, i64)>, constant: i64) -> Self {
        let merged = terms.into_iter().sorted().coalesce(|a, b| {
            if a.0 == b.0 { Ok((a.0, a.1.saturating_add(b.1))) } else { Err((a, b)) }
        });
        Self { terms: merged.filter(|term| term.1 != 0).collect(), constant }
    }

    /// That it is not negative, as `high >= low + 1`.
    pub fn as_condition(&self) -> String {
        let side = |sign: i64| {
            let terms = self.terms.iter().map(|(path, factor)| (path.clone(), factor * sign));
            Self::new(terms.filter(|term| term.1 > 0), (self.constant * sign).max(0))
        };
        format!("{} >= {}", side(1), side(-1))
    }
}

impl fmt::Display for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.claim {
            Claim::AtMost => write!(f, "{} <= {}", self.metric, self.polynomial())?,
            Claim::Order => write!(f, "{} in O({})", self.metric, self.polynomial())?,
        }
        let conditions = self.conditions.iter().map(Sum::as_condition);
        let assumed = conditions.chain(self.trusted.iter().cloned()).join(", ");
        if assumed.is_empty() { Ok(()) } else { write!(f, " assuming {assumed}") }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Of(path) => write!(f, "|{path}|"),
            Self::Count(constructor, path) => write!(f, "#{constructor}({path})"),
            Self::Height(path) => write!(f, "height({path})"),
            Self::Whole(path) => write!(f, "size({path})"),
            Self::Positive(sum) => write!(f, "max(0, {sum})"),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.root {
            Root::Name(name) => f.write_str(name)?,
            Root::Position(position) => write!(f, "${}", position + 1)?,
        }
        self.steps.iter().try_for_each(|step| match step {
            Step::Element => f.write_str("[]"),
            Step::Constructor(name) | Step::Field(name) => write!(f, ".{name}"),
            Step::Part(position) => write!(f, ".{}", position + 1),
        })
    }
}

/// With the positive terms first.
impl fmt::Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.terms.iter().map(|(path, factor)| match factor.abs() {
            1 => (*factor < 0, path.to_string()),
            magnitude => (*factor < 0, format!("{magnitude}*{path}")),
        });
        let constant = (self.constant != 0 || self.terms.is_empty())
            .then(|| (self.constant < 0, self.constant.abs().to_string()));
        let all = terms.chain(constant).sorted_by_key(|term| term.0);
        all.enumerate().try_for_each(|(position, (is_negative, text))| {
            let signs = if position == 0 { ["", "-"] } else { [" + ", " - "] };
            write!(f, "{}{text}", signs[usize::from(is_negative)])
        })
    }
}
