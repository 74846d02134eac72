//! How fast a bound grows when all its sizes grow together.

use std::fmt;
use std::str::FromStr;

/// The faster-growing is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Growth {
    /// With its degree.
    Polynomial(u32),
    /// No bound is known.
    Unknown,
}

impl Growth {
    /// Such as `quadratic`.
    pub fn in_words(self) -> String {
        match self {
            Self::Polynomial(degree) => ["constant", "linear", "quadratic", "cubic"]
                .get(degree as usize)
                .map_or_else(|| format!("of degree {degree}"), |&word| word.to_owned()),
            Self::Unknown => "without a bound".to_owned(),
        }
    }
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Polynomial(0) => f.write_str("O(1)"),
            Self::Polynomial(1) => f.write_str("O(n)"),
            Self::Polynomial(degree) => write!(f, "O(n^{degree})"),
            Self::Unknown => f.write_str("unknown"),
        }
    }
}

impl FromStr for Growth {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let degree = || text.strip_prefix("O(n^")?.strip_suffix(')')?.parse().ok();
        match text {
            "O(1)" => Ok(Self::Polynomial(0)),
            "O(n)" => Ok(Self::Polynomial(1)),
            "unknown" => Ok(Self::Unknown),
            _ => degree().map(Self::Polynomial).ok_or_else(|| {
                format!("{text:?} is not a growth such as \"O(1)\", \"O(n^2)\" or \"unknown\"")
            }),
        }
    }
}
