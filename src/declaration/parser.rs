//! Reads a declaration by recursive descent, multiplying the formula out as it goes.

use super::{Claim, Declaration, Error, Path, Root, Size, Step, Sum};
use crate::formula::Formula;
use crate::rational::Rational;

const DEEPEST_NESTING: usize = 64;
const MOST_TERMS: usize = 2000;
const MOST_DIGITS: usize = 200;
/// Of a factor or the constant in a sum over integers.
const LARGEST_INTEGER: i64 = 1 << 40;

pub fn declaration(text: &str) -> Result<Declaration, Error> {
    let mut parser = Parser { text, rest: text, sizes: Vec::new(), depth: 0 };
    let metric = parser.take_while(|c| !c.is_whitespace() && !"<>=|(".contains(c)).to_owned();
    if metric.is_empty() {
        return parser.expected("a metric, as in \"steps <= 3 + 9*|xs|\"");
    }
    let (claim, formula) = if parser.eat("<=") {
        (Claim::AtMost, parser.polynomial()?)
    } else if parser.keyword("in") {
        parser.expect("O")?;
        parser.expect("(")?;
        let formula = parser.polynomial()?;
        parser.expect(")")?;
        if formula.terms().any(|term| term.1.is_negative()) {
            return parser.fail("a term inside O(...) cannot be negative");
        }
        (Claim::Order, formula)
    } else {
        return parser.expected("\"<=\" or \"in O(...)\" after the metric");
    };
    let (mut conditions, mut trusted) = (Vec::new(), Vec::new());
    let mut has_more = parser.keyword("assuming");
    while has_more {
        match parser.function_name() {
            Some(name) => trusted.push(name),
            None => conditions.push(parser.condition()?),
        }
        has_more = parser.eat(",");
    }
    if !parser.rest.trim_start().is_empty() {
        return parser.expected("an operator, \"assuming\" or the end");
    }
    Ok(Declaration { metric, claim, formula, sizes: parser.sizes, conditions, trusted })
}

pub fn path(text: &str) -> Result<Path, Error> {
    let mut parser = Parser { text, rest: text, sizes: Vec::new(), depth: 0 };
    let path = parser.path()?;
    if parser.rest.trim_start().is_empty() { Ok(path) } else { parser.expected("the end") }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    sizes: Vec<Size>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn polynomial(&mut self) -> Result<Formula, Error> {
        let mut sum = Formula::default();
        let mut sign = self.sign().or(Some(1));
        while let Some(factor) = sign {
            sum.add_scaled(&self.product()?, &factor.into());
            sum = self.within_limits(sum)?;
            sign = self.sign();
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Formula, Error> {
        let mut product = self.power()?;
        loop {
            let factor = if self.eat("*") {
                self.power()?
            } else if self.eat("/") {
                match self.power()?.as_constant().filter(|divisor| !divisor.is_zero()) {
                    Some(divisor) => Formula::constant(&(&Rational::ONE / &divisor)),
                    None => return self.fail("a divisor must be a number other than 0"),
                }
            } else {
                return Ok(product);
            };
            product = self.multiply(&product, &factor)?;
        }
    }

    fn power(&mut self) -> Result<Formula, Error> {
        let base = self.atom()?;
        if !self.eat("^") {
            return Ok(base);
        }
        let Some(exponent) = self.integer()? else {
            return self.expected("a whole number as the exponent");
        };
        if exponent > MOST_DIGITS as i64 {
            return self.fail("the exponent is too large");
        }
        let one = Formula::constant(&Rational::ONE);
        (0..exponent).try_fold(one, |power, _| self.multiply(&power, &base))
    }

    fn atom(&mut self) -> Result<Formula, Error> {
        if self.eat("(") {
            self.depth += 1;
            if self.depth > DEEPEST_NESTING {
                return self.fail("the parentheses are nested too deeply");
            }
            let inside = self.polynomial()?;
            self.depth -= 1;
            return self.expect(")").map(|()| inside);
        }
        let digits = self.take_while(|c| c.is_ascii_digit() || c == '.');
        if !digits.is_empty() {
            return match (digits.len() <= MOST_DIGITS).then(|| Rational::parse(digits)).flatten() {
                Some(number) => Ok(Formula::constant(&number)),
                None => self.fail("this number cannot be read"),
            };
        }
        let size = self.size()?;
        let known = self.sizes.iter().position(|other| *other == size);
        Ok(Formula::variable(known.unwrap_or_else(|| {
            self.sizes.push(size);
            self.sizes.len() - 1
        })))
    }

    fn size(&mut self) -> Result<Size, Error> {
        let (size, closing) = if self.eat("|") {
            (Size::Of(self.path()?), "|")
        } else if self.eat("#") {
            let Some(constructor) = self.constructor() else {
                return self.expected("a constructor, as in #Node(t)");
            };
            self.expect("(")?;
            (Size::Count(constructor, self.path()?), ")")
        } else if self.call("height") {
            (Size::Height(self.path()?), ")")
        } else if self.call("size") {
            (Size::Whole(self.path()?), ")")
        } else if self.call("max") {
            if self.integer()? != Some(0) || !self.eat(",") {
                return self.fail("max is only for integers, as in max(0, high - low)");
            }
            (Size::Positive(self.sum()?), ")")
        } else {
            let start = self.rest;
            let name = self.name();
            self.rest = start;
            return match name {
                Some("log" | "log2" | "lg" | "ln" | "sqrt" | "min") => {
                    self.fail("a declared bound must be a polynomial")
                }
                Some(name) => self.fail(&format!("write |{name}| for the size of {name}")),
                None => self.expected("a number or a size such as |xs|"),
            };
        };
        self.expect(closing).map(|()| size)
    }

    fn path(&mut self) -> Result<Path, Error> {
        let root = if self.eat("$") {
            Root::Position(self.position()?)
        } else if let Some(name) = self.name() {
            Root::Name(name.to_owned())
        } else {
            return self.expected("a parameter, by name or as $1");
        };
        let mut steps = Vec::new();
        loop {
            steps.push(if self.eat("[") {
                self.expect("]").map(|()| Step::Element)?
            } else if !self.eat(".") {
                return Ok(Path { root, steps });
            } else if let Some(constructor) = self.constructor() {
                Step::Constructor(constructor)
            } else if let Some(field) = self.name() {
                Step::Field(field.to_owned())
            } else {
                Step::Part(self.position()?)
            });
        }
    }

    fn sum(&mut self) -> Result<Sum, Error> {
        let mut sum = Sum::default();
        let mut sign = self.sign().or(Some(1));
        while let Some(factor) = sign {
            match self.integer()? {
                Some(number) if !self.eat("*") => sum.constant += factor * number,
                number => sum.terms.push((self.path()?, factor * number.unwrap_or(1))),
            }
            sum = Sum::new(sum.terms, sum.constant);
            let numbers = sum.terms.iter().map(|term| term.1).chain([sum.constant]);
            if numbers.map(i64::abs).max() > Some(LARGEST_INTEGER) {
                return self.fail("this number is too large");
            }
            sign = self.sign();
        }
        Ok(sum)
    }

    /// The sum that is not negative exactly when the comparison holds.
    fn condition(&mut self) -> Result<Sum, Error> {
        let left = self.sum()?;
        let relations = [(">=", 1, 0), ("<=", -1, 0), (">", 1, 1), ("<", -1, 1)];
        let Some((_, sign, gap)) = relations.into_iter().find(|relation| self.eat(relation.0))
        else {
            return self.expected("a comparison, as in k >= 0");
        };
        let right = self.sum()?;
        let constant = sign * (left.constant - right.constant) - gap;
        let signed = |sum: Sum, sign: i64| sum.terms.into_iter().map(move |(p, q)| (p, q * sign));
        Ok(Sum::new(signed(left, sign).chain(signed(right, -sign)), constant))
    }

    /// An assumption that is one word, with no comparison in it.
    fn function_name(&mut self) -> Option<String> {
        let item = self.rest.split(',').next()?;
        let is_name = item.trim().starts_with(|c: char| c.is_alphabetic() || "_%".contains(c))
            && !item.trim().contains(|c: char| c.is_whitespace() || "<>=".contains(c));
        is_name.then(|| {
            self.rest = &self.rest[item.len()..];
            item.trim().to_owned()
        })
    }

    fn multiply(&self, left: &Formula, right: &Formula) -> Result<Formula, Error> {
        if left.terms().len() * right.terms().len() > 10 * MOST_TERMS {
            return self.fail("the formula has too many terms");
        }
        self.within_limits(left.times(right))
    }

    fn within_limits(&self, formula: Formula) -> Result<Formula, Error> {
        if formula.degree() > Declaration::HIGHEST_DEGREE {
            self.fail(&format!("the degree is above {}", Declaration::HIGHEST_DEGREE))
        } else if formula.terms().len() > MOST_TERMS {
            self.fail("the formula has too many terms")
        } else if formula.terms().any(|term| term.1.to_string().len() > MOST_DIGITS) {
            self.fail("a coefficient is too large")
        } else {
            Ok(formula)
        }
    }

    fn position(&mut self) -> Result<usize, Error> {
        match self.integer()? {
            Some(position @ 1..) => Ok(position as usize - 1),
            Some(_) => self.fail("positions count from 1"),
            None => self.expected("a position"),
        }
    }

    fn integer(&mut self) -> Result<Option<i64>, Error> {
        let digits = self.take_while(|c| c.is_ascii_digit());
        match digits.parse() {
            _ if digits.is_empty() => Ok(None),
            Ok(number @ ..=LARGEST_INTEGER) => Ok(Some(number)),
            _ => self.fail("this number is too large"),
        }
    }

    fn sign(&mut self) -> Option<i64> {
        [("+", 1), ("-", -1)].into_iter().find(|sign| self.eat(sign.0)).map(|sign| sign.1)
    }

    fn name(&mut self) -> Option<&'a str> {
        let starts = self.rest.trim_start().starts_with(|c: char| c.is_lowercase() || c == '_');
        starts.then(|| self.take_while(is_in_name))
    }

    fn constructor(&mut self) -> Option<String> {
        let starts = self.rest.trim_start().starts_with(|c: char| c.is_uppercase() || c == '`');
        starts.then(|| self.take_while(|c| is_in_name(c) || c == '`').to_owned())
    }

    fn keyword(&mut self, word: &str) -> bool {
        let after = self.rest.trim_start().strip_prefix(word);
        after.is_some_and(|after| !after.starts_with(is_in_name)) && self.eat(word)
    }

    fn call(&mut self, function: &str) -> bool {
        let after = self.rest.trim_start().strip_prefix(function);
        after.is_some_and(|after| after.trim_start().starts_with('('))
            && self.eat(function)
            && self.eat("(")
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, fits: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest.trim_start();
        let taken;
        (taken, self.rest) = rest.split_at(rest.find(|c| !fits(c)).unwrap_or(rest.len()));
        taken
    }

    fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("\"{token}\"")) }
    }

    fn expected<T>(&self, what: &str) -> Result<T, Error> {
        match self.rest.split_whitespace().next() {
            Some(word) => self.fail(&format!("expected {what}, but found \"{word:.20}\"")),
            None => self.fail(&format!("expected {what}, but the text ends")),
        }
    }

    fn fail<T>(&self, message: &str) -> Result<T, Error> {
        let offset = self.text.len() - self.rest.trim_start().len();
        Err(Error { offset, message: message.to_owned() })
    }
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}
