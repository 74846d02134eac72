//! Messages about places in the source, and their text in the compiler's format, which dune and
//! editors pick up.

use std::fmt;

use serde::Serialize;

use crate::ir::{Program, Span};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Diagnostic {
    pub rule: Rule,
    pub level: Level,
    /// `None` for a function that is no longer there.
    pub location: Option<Location>,
    /// It may have several lines.
    pub message: String,
    pub related: Vec<Related>,
}

/// Another place that has a part in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Related {
    pub location: Location,
    pub message: String,
}

/// As in [`Span`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    Bound,
    NoBound,
    InvalidAttribute,
    Proved,
    Unproved,
    Regression,
    BaselineChange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Error,
    Warning,
    Note,
}

impl Diagnostic {
    pub fn new(rule: Rule, location: Option<Location>, message: String) -> Self {
        Self { rule, level: rule.level(), location, message, related: Vec::new() }
    }
}

/// An error is written as the compiler would. The rest is plain, so that no editor takes it for a
/// failure.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.level != Level::Error {
            return writeln!(f, "{}", self.message.replace('\n', "\n  "));
        }
        self.location.iter().try_for_each(|location| writeln!(f, "{location}"))?;
        writeln!(f, "Error: {}", self.message.replace('\n', "\n       "))?;
        self.related.iter().try_for_each(|it| writeln!(f, "{}\n  {}", it.location, it.message))
    }
}

impl Location {
    pub fn of(program: &Program, span: Span) -> Self {
        let Span { file, line, start, end } = span;
        Self { file: program.files[file].path.clone(), line, start, end }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, line, start, end } = self;
        write!(f, "File \"{file}\", line {line}, characters {start}-{end}:")
    }
}

impl Rule {
    pub fn level(self) -> Level {
        match self {
            Self::InvalidAttribute | Self::Unproved | Self::Regression => Level::Error,
            Self::NoBound => Level::Warning,
            Self::Bound | Self::Proved | Self::BaselineChange => Level::Note,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Bound => "A proved bound on the cost of a function.",
            Self::NoBound => "No bound was found on the cost of a function.",
            Self::InvalidAttribute => "A raml attribute is malformed, misspelt or misplaced.",
            Self::Proved => "A declared bound is proved.",
            Self::Unproved => "A declared bound cannot be proved.",
            Self::Regression => {
                "A function grows faster than in the baseline, or has lost its bound."
            }
            Self::BaselineChange => "A function differs from the baseline, and grows no faster.",
        }
    }
}
