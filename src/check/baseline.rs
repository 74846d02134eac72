//! Baselines: the growth of each function, kept in a file, and what has changed since.
//!
//! The file is TOML with a line for each function, in the order of the names, so that moving code
//! changes nothing in it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use itertools::Itertools;
use serde::{Deserialize, Deserializer};

use crate::bound::Growth;
use crate::declaration::Declaration;

const VERSION: i64 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Baseline {
    version: i64,
    /// As it would be given to `--metric`.
    pub metric: String,
    /// By unit and then by name.
    #[serde(default)]
    units: BTreeMap<String, BTreeMap<String, Entry>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    #[serde(deserialize_with = "growth")]
    pub growth: Growth,
    /// For people to read. It is not compared.
    pub bound: Option<String>,
    /// The conditions on the arguments, and the functions with no code, that the bound rests on.
    #[serde(default)]
    pub assuming: Vec<String>,
}

/// A function as it is now.
pub struct Function<'a> {
    pub unit: &'a str,
    pub name: &'a str,
    pub entry: Entry,
}

/// A position is one in the functions that were compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change<'a> {
    Worse(usize, &'a Entry),
    Better(usize, &'a Entry),
    /// It grows as it did, but rests on more.
    Assumes(usize),
    Added(usize),
    Removed {
        unit: &'a str,
        name: &'a str,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// In bytes.
    pub place: Range<usize>,
    pub message: String,
}

impl Baseline {
    /// The functions must be in source order.
    pub fn new(metric: &str, functions: &[Function]) -> Self {
        let mut units = BTreeMap::<String, BTreeMap<_, _>>::new();
        for (function, key) in functions.iter().zip(keys(functions)) {
            units.entry(function.unit.to_owned()).or_default().insert(key, function.entry.clone());
        }
        Self { version: VERSION, metric: metric.to_owned(), units }
    }

    pub fn parse(text: &str) -> Result<Self, Error> {
        /// Read first, so that a later format is not blamed for its other keys.
        #[derive(Deserialize)]
        struct Header {
            version: toml::Spanned<i64>,
        }
        let invalid = |error: toml::de::Error| Error {
            place: error.span().unwrap_or_default(),
            message: format!("this is not a baseline: {}", error.message()),
        };
        let Header { version } = toml::from_str(text).map_err(invalid)?;
        if *version.get_ref() != VERSION {
            let found = version.get_ref();
            let message = format!(
                "this baseline has version {found}, and this raml-ocaml reads version {VERSION}"
            );
            return Err(Error { place: version.span(), message });
        }
        toml::from_str(text).map_err(invalid)
    }

    pub fn highest_degree(&self) -> u32 {
        let entries = self.units.values().flat_map(BTreeMap::values);
        let degree = |entry: &Entry| match entry.growth {
            Growth::Polynomial(degree) => degree,
            _ => 0,
        };
        entries.map(degree).max().unwrap_or(0).min(Declaration::HIGHEST_DEGREE)
    }

    /// Units that none of the functions belongs to are left aside.
    pub fn changes(&self, functions: &[Function]) -> Vec<Change<'_>> {
        let compare = |(at, (function, key)): (usize, (&Function, String))| {
            let now = &function.entry;
            match self.units.get(function.unit).and_then(|unit| unit.get(&key)) {
                None => Some(Change::Added(at)),
                Some(before) if now.growth > before.growth => Some(Change::Worse(at, before)),
                Some(before) if now.growth < before.growth => Some(Change::Better(at, before)),
                Some(before) => (now.assuming.iter().any(|it| !before.assuming.contains(it)))
                    .then_some(Change::Assumes(at)),
            }
        };
        let compared = functions.iter().zip(keys(functions)).enumerate();
        let mut changes = compared.filter_map(compare).collect_vec();
        for (unit, now) in Self::new(&self.metric, functions).units {
            let Some((unit, before)) = self.units.get_key_value(&unit) else { continue };
            let gone = before.keys().filter(|name| !now.contains_key(*name));
            changes.extend(gone.map(|name| Change::Removed { unit, name }));
        }
        changes
    }
}

impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# Written by `raml-ocaml baseline`, for `raml-ocaml check --baseline`.")?;
        writeln!(f, "version = {}\nmetric = {}", self.version, quoted(&self.metric))?;
        for (unit, entries) in &self.units {
            writeln!(f, "\n[units.{}]", key(unit))?;
            for (name, Entry { growth, bound, assuming }) in entries {
                write!(f, "{} = {{ growth = \"{growth}\"", key(name))?;
                if let Some(bound) = bound {
                    write!(f, ", bound = {}", quoted(bound))?;
                }
                if !assuming.is_empty() {
                    write!(
                        f,
                        ", assuming = [{}]",
                        assuming.iter().map(|it| quoted(it)).join(", ")
                    )?;
                }
                writeln!(f, " }}")?;
            }
        }
        Ok(())
    }
}

/// The last function with a name has that name. Those that it shadows are numbered backwards.
fn keys(functions: &[Function]) -> Vec<String> {
    let mut later = BTreeMap::<_, usize>::new();
    let backwards = functions.iter().rev().map(|function| {
        let count = later.entry((function.unit, function.name)).or_default();
        *count += 1;
        match *count - 1 {
            0 => function.name.to_owned(),
            shadows => format!("{} (shadowed {shadows})", function.name),
        }
    });
    backwards.collect_vec().into_iter().rev().collect()
}

fn key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_bare { name.to_owned() } else { quoted(name) }
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.format(""))
}

fn growth<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Growth, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
}

#[cfg(test)]
mod tests {
    use super::{Baseline, Entry, Function};
    use crate::bound::Growth;

    #[test]
    fn any_names_survive_the_file_and_any_damage_is_an_error_or_a_baseline() {
        let mut random = fastrand::Rng::with_seed(6);
        let letters: Vec<char> = "ab.'\"\\ \n\u{7f}é#=[]{}|".chars().collect();
        let mut refused = 0;
        for _ in 0..2000 {
            let mut word = || -> String {
                (0..random.usize(..4)).map(|_| letters[random.usize(..letters.len())]).collect()
            };
            let words: Vec<_> = (0..8).map(|_| word()).collect();
            let functions: Vec<_> = (0..)
                .zip(words.chunks(2))
                .map(|(degree, pair)| Function {
                    unit: &pair[0],
                    name: &pair[1],
                    entry: Entry {
                        growth: if degree < 3 {
                            Growth::Polynomial(degree)
                        } else {
                            Growth::Unknown
                        },
                        bound: Some(pair[1].clone()),
                        assuming: pair.to_vec(),
                    },
                })
                .collect();
            let baseline = Baseline::new(&words[0], &functions);
            assert_eq!(Baseline::parse(&baseline.to_string()).as_ref(), Ok(&baseline));
            assert_eq!(baseline.changes(&functions), []);

            let mut damaged: Vec<char> = baseline.to_string().chars().collect();
            let at = random.usize(..damaged.len());
            damaged[at] = letters[random.usize(..letters.len())];
            damaged.truncate(random.usize(at..2 * damaged.len()));
            let damaged: String = damaged.into_iter().collect();
            if let Err(error) = Baseline::parse(&damaged) {
                assert!(error.place.start <= damaged.len());
                refused += 1;
            }
        }
        assert!(refused > 1000, "{refused}");
    }
}
