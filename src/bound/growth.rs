//! How fast a bound grows when all its sizes grow together.

use std::fmt;
use std::str::FromStr;

/// The faster-growing is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Growth {
    /// With its degree.
    Polynomial(u32),
    /// n^degree * base^n
    Exponential { base: u32, degree: u32 },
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
            Self::Exponential { .. } => "exponential".to_owned(),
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
            Self::Exponential { base, degree: 0 } => write!(f, "O({base}^n)"),
            Self::Exponential { base, degree } => write!(f, "O(n^{degree}*{base}^n)"),
            Self::Unknown => f.write_str("unknown"),
        }
    }
}

impl FromStr for Growth {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let degree = || text.strip_prefix("O(n^")?.strip_suffix(')')?.parse().ok();
        let exponential = || {
            let inside = text.strip_prefix("O(")?.strip_suffix("^n)")?;
            let (degree, base) = inside
                .strip_prefix("n^")
                .map_or(Some(("0", inside)), |rest| rest.split_once('*'))?;
            Some(Self::Exponential { base: base.parse().ok()?, degree: degree.parse().ok()? })
        };
        match text {
            "O(1)" => Ok(Self::Polynomial(0)),
            "O(n)" => Ok(Self::Polynomial(1)),
            "unknown" => Ok(Self::Unknown),
            _ => degree().map(Self::Polynomial).or_else(exponential).ok_or_else(|| {
                format!("{text:?} is not a growth such as \"O(1)\", \"O(n^2)\" or \"unknown\"")
            }),
        }
    }
}
