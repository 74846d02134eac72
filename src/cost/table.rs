//! A metric of the user's own: a price for each construct, and for functions by name.

use std::collections::BTreeMap;
use std::path::Path;

use toml::Value;

use super::{Construct, Element, Error, Metric};
use crate::rational::Rational;

/// The format that this program reads.
const VERSION: i64 = 1;

/// The keys of `[constructs]`, each with the key for its parts if it has any.
const CONSTRUCTS: &[(&str, Option<&str>)] = &[
    ("variable", None),
    ("literal", None),
    ("operator", None),
    ("application", None),
    ("closure", Some("per_variable")),
    ("partial_application", Some("per_variable")),
    ("if", None),
    ("guard", None),
    ("sequence", None),
    ("let", None),
    ("let_rec", Some("per_binding")),
    ("constructor", Some("per_field")),
    ("tuple", Some("per_field")),
    ("matched_tuple", Some("per_field")),
    ("record", Some("per_field")),
    ("array", Some("per_element")),
    ("match", None),
    ("scrutinee", None),
    ("nested_test", None),
    ("ref", None),
    ("read", None),
    ("write", None),
    ("raise", None),
    ("exception", Some("per_field")),
    ("try", None),
    ("assert", None),
    ("while", None),
    ("for", None),
    ("lazy", None),
    ("element_visited", None),
    ("element_allocated", None),
    ("call", None),
    ("frame", None),
    ("tick", None),
];

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Table {
    /// As it was given: the path of its file, or `calls:f,g`.
    pub name: String,
    /// Prices the constructs that the table leaves out.
    base: Option<Metric>,
    /// The price of the construct, and of each of its parts.
    constructs: BTreeMap<&'static str, (Rational, Rational)>,
    functions: BTreeMap<String, Rational>,
}

impl Table {
    /// The metric `calls:f,g`, from its `f,g`.
    pub fn counting(names: &str) -> Result<Self, Error> {
        let name = format!("calls:{names}");
        if names.split(',').any(|it| it.trim().is_empty()) {
            return Err(Error::EmptyName(name));
        }
        let functions = names.split(',').map(|it| (it.trim().to_owned(), Rational::ONE)).collect();
        Ok(Self { name, functions, ..Self::default() })
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        let name = path.to_string_lossy();
        let text = std::fs::read_to_string(path).map_err(|cause| cause.to_string());
        let table = text.and_then(|text| Self::parse(&name, &text));
        table.map_err(|problem| Error::File { path: path.to_owned(), problem })
    }

    pub fn cost(&self, construct: &Construct) -> Rational {
        let (key, parts) = match construct {
            Construct::Named(path) => return self.price_of(path),
            Construct::Release(node) if self.base == Some(Metric::Heap) => {
                return -&self.cost(node);
            }
            Construct::PopFrame => return -&self.cost(&Construct::PushFrame),
            _ => key_of(construct),
        };
        match (self.constructs.get(key), construct) {
            (Some((price, _)), Construct::Tick(amount)) => price * amount,
            (Some((price, per_part)), _) => price + &(per_part * &i64::from(parts).into()),
            (None, _) => self.base.as_ref().map_or(Rational::ZERO, |base| base.cost(construct)),
        }
    }

    /// The names that it prices.
    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.functions.keys().map(String::as_str)
    }

    /// A built-in metric that charges at least for the same constructs, if it prices none itself.
    pub fn apart_from_functions(&self) -> Option<&Metric> {
        self.constructs.is_empty().then(|| self.base.as_ref().unwrap_or(&Metric::Ticks))
    }

    /// Of several names for one function, the longest counts.
    fn price_of(&self, path: &str) -> Rational {
        let entries = self.functions.iter().filter(|(name, _)| is_name_of(name, path));
        entries.max_by_key(|(name, _)| name.len()).map_or(Rational::ZERO, |(_, it)| it.clone())
    }

    fn parse(name: &str, text: &str) -> Result<Self, String> {
        let document =
            text.parse::<toml::Table>().map_err(|it| it.to_string().trim().to_owned())?;
        match document.get("version") {
            Some(Value::Integer(VERSION)) => {}
            Some(other) => {
                return Err(format!("`version` is {other}, and only {VERSION} is known"));
            }
            None => return Err(format!("it must start with `version = {VERSION}`")),
        }
        let mut table = Self { name: name.to_owned(), ..Self::default() };
        for (key, value) in &document {
            match (key.as_str(), value) {
                ("version", _) => {}
                ("base", Value::String(base)) => {
                    let unknown = || format!("`base` must be a built-in metric, not `{base}`");
                    table.base = Some(Metric::built_in(base).ok_or_else(unknown)?);
                }
                ("constructs", Value::Table(prices)) => {
                    prices.iter().try_for_each(|(key, price)| table.add_construct(key, price))?;
                }
                ("functions", Value::Table(prices)) => table.add_functions("", prices)?,
                ("base", _) => return Err(format!("`{key}` must be a string")),
                ("constructs" | "functions", _) => return Err(format!("`{key}` must be a table")),
                _ => {
                    let known = ["version", "base", "constructs", "functions"];
                    return Err(unknown_key(key, known));
                }
            }
        }
        Ok(table)
    }

    fn add_construct(&mut self, key: &str, value: &Value) -> Result<(), String> {
        let path = format!("constructs.{key}");
        let Some(&(key, parts)) = CONSTRUCTS.iter().find(|(known, _)| *known == key) else {
            return Err(unknown_key(&path, CONSTRUCTS.iter().map(|(known, _)| *known)));
        };
        let mut prices = (Rational::ZERO, Rational::ZERO);
        match (value, parts) {
            (Value::Table(entries), Some(parts)) => {
                for (key, value) in entries {
                    let path = format!("{path}.{key}");
                    match key.as_str() {
                        "each" => prices.0 = number(&path, value)?,
                        key if key == parts => prices.1 = number(&path, value)?,
                        _ => return Err(unknown_key(&path, ["each", parts])),
                    }
                }
            }
            _ => prices.0 = number(&path, value)?,
        }
        if prices.0.is_negative() || prices.1.is_negative() {
            return Err(format!("`{path}` is negative, and only a function's price may be"));
        }
        self.constructs.insert(key, prices);
        Ok(())
    }

    /// To TOML, `Db.query = 1` is a table inside a table.
    fn add_functions(&mut self, prefix: &str, prices: &toml::Table) -> Result<(), String> {
        for (name, value) in prices {
            let name = format!("{prefix}{name}");
            if let Value::Table(members) = value {
                self.add_functions(&format!("{name}."), members)?;
            } else {
                let price = number(&format!("functions.{name}"), value)?;
                self.functions.insert(name, price);
            }
        }
        Ok(())
    }
}

/// Whether `name` is `path` without some of the modules in front.
pub fn is_name_of(name: &str, path: &str) -> bool {
    let is_module = |it: &str| it.ends_with('.') || it.ends_with("__");
    path.strip_suffix(name).is_some_and(|front| front.is_empty() || is_module(front))
}

fn unknown_key<'k>(key: &str, known: impl IntoIterator<Item = &'k str>) -> String {
    format!("unknown key `{key}`; the keys here are {}", Vec::from_iter(known).join(", "))
}

/// A decimal is taken as it is written, so `0.1` is 1/10.
fn number(key: &str, value: &Value) -> Result<Rational, String> {
    match value {
        Value::Integer(whole) => Some((*whole).into()),
        Value::Float(decimal) => Rational::parse(&decimal.to_string()),
        _ => None,
    }
    .ok_or_else(|| format!("`{key}` must be a finite number, not {value}"))
}

/// The key that prices a construct, if any does, and the number of its parts.
fn key_of(construct: &Construct) -> (&'static str, u32) {
    match *construct {
        Construct::Variable => ("variable", 0),
        Construct::Literal => ("literal", 0),
        Construct::Operator => ("operator", 0),
        Construct::Application => ("application", 0),
        Construct::Lambda { free_variables } => ("closure", free_variables),
        Construct::PartialApplication { free_variables } => ("partial_application", free_variables),
        Construct::If | Construct::IfZero => ("if", 0),
        Construct::Guard => ("guard", 0),
        Construct::Sequence => ("sequence", 0),
        Construct::Let => ("let", 0),
        Construct::LetRec { bindings } => ("let_rec", bindings),
        Construct::Constructor { fields, .. } | Construct::PolymorphicVariant { fields, .. } => {
            ("constructor", fields)
        }
        Construct::Tuple { fields } => ("tuple", fields),
        Construct::MatchedTuple { fields } => ("matched_tuple", fields),
        Construct::Record { fields } => ("record", fields),
        Construct::Array { elements } => ("array", elements),
        Construct::Match => ("match", 0),
        Construct::Scrutinee => ("scrutinee", 0),
        Construct::NestedTest => ("nested_test", 0),
        Construct::Reference { .. } => ("ref", 0),
        Construct::Dereference | Construct::ReadField => ("read", 0),
        Construct::Assignment | Construct::WriteField => ("write", 0),
        Construct::Raise => ("raise", 0),
        Construct::RaisedException { fields } => ("exception", fields),
        Construct::Try => ("try", 0),
        Construct::Assert => ("assert", 0),
        Construct::While => ("while", 0),
        Construct::For => ("for", 0),
        Construct::Lazy => ("lazy", 0),
        Construct::Element { allocated: Element::Visited } => ("element_visited", 0),
        Construct::Element { allocated: Element::Byte | Element::Word } => ("element_allocated", 0),
        Construct::Entry => ("call", 0),
        Construct::PushFrame => ("frame", 0),
        Construct::Tick(_) => ("tick", 0),
        Construct::Element { allocated: Element::Buffered }
        | Construct::Words(_)
        | Construct::Named(_)
        | Construct::PopFrame
        | Construct::Release(_)
        | Construct::Assumed(_) => ("", 0),
    }
}

#[cfg(test)]
mod tests {
    use super::{Construct, Table};

    fn cost(text: &str, construct: Construct) -> String {
        Table::parse("t", &format!("version = 1\n{text}")).unwrap().cost(&construct).to_string()
    }

    #[test]
    fn a_price_is_exact_and_falls_back_on_the_base() {
        let tuple = || Construct::Tuple { fields: 3 };
        assert_eq!(cost("constructs.tuple = { each = 0.1, per_field = 2 }", tuple()), "61/10");
        assert_eq!(cost("constructs.let = 5", tuple()), "0");
        assert_eq!(cost("base = 'heap'\nconstructs.let = 5", tuple()), "3");
        let release = Construct::Release(tuple().into());
        assert_eq!(cost("base = 'heap'\nconstructs.tuple = 5", release), "-5");
    }

    #[test]
    fn the_longest_name_of_a_function_counts() {
        let prices = "[functions]\nget = 1\nDb.get = -2";
        let price = |path: &str| cost(prices, Construct::Named(path.into()));
        assert_eq!(["A.get", "A.Db.get", "A.forget"].map(price), ["1", "-2", "0"]);
    }

    #[test]
    fn a_mistake_is_named() {
        for (text, wanted) in [
            ("base = 'heap'", "`version = 1`"),
            ("version = 2", "`version` is 2"),
            ("version = 1\nfunction.f = 1", "unknown key `function`"),
            ("version = 1\nconstructs.mtach = 1", "unknown key `constructs.mtach`"),
            ("version = 1\nconstructs.tuple.per = 1", "unknown key `constructs.tuple.per`"),
            ("version = 1\nconstructs.if = -1", "`constructs.if` is negative"),
            ("version = 1\nfunctions.f = nan", "`functions.f` must be a finite number"),
            ("version = 1\nbase = 'time'", "not `time`"),
            ("version = ", "line 1"),
        ] {
            let problem = Table::parse("t", text).unwrap_err();
            assert!(problem.contains(wanted), "{problem}");
        }
    }
}
