//! Evaluates a bound from its text, as a reader would.

use raml_ocaml::rational::Rational;

/// The value of a formula of numbers, names, `+ - * / ^` and parentheses.
pub fn evaluate(text: &str, variable: &dyn Fn(&str) -> Rational) -> Rational {
    let text = text.replace(' ', "");
    let mut reader = Reader { rest: &text, variable };
    let value = reader.sum();
    assert_eq!(reader.rest, "", "cannot read the bound {text}");
    value
}

struct Reader<'a> {
    rest: &'a str,
    variable: &'a dyn Fn(&str) -> Rational,
}

impl Reader<'_> {
    fn sum(&mut self) -> Rational {
        let mut sum = if self.rest.starts_with('-') { Rational::ZERO } else { self.product() };
        while let Some(sign) = self.take(&['+', '-']) {
            let term = self.product();
            sum = if sign == '+' { &sum + &term } else { &sum - &term };
        }
        sum
    }

    fn product(&mut self) -> Rational {
        let mut product = self.power();
        while let Some(operator) = self.take(&['*', '/']) {
            let factor = self.power();
            product = if operator == '*' { &product * &factor } else { &product / &factor };
        }
        product
    }

    fn power(&mut self) -> Rational {
        let base = self.atom();
        if self.take(&['^']).is_none() {
            return base;
        }
        let exponent: u32 = self.power().to_string().parse().expect("an exponent is natural");
        (0..exponent).fold(Rational::ONE, |product, _| &product * &base)
    }

    fn atom(&mut self) -> Rational {
        if self.take(&['(']).is_some() {
            let inside = self.sum();
            self.take(&[')']).expect("a parenthesis is closed");
            return inside;
        }
        let end = self.rest.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(self.rest.len());
        let word;
        (word, self.rest) = self.rest.split_at(end);
        Rational::parse(word).unwrap_or_else(|| (self.variable)(word))
    }

    fn take(&mut self, symbols: &[char]) -> Option<char> {
        let symbol = self.rest.chars().next().filter(|next| symbols.contains(next))?;
        self.rest = &self.rest[1..];
        Some(symbol)
    }
}

#[test]
fn operators_bind_as_in_arithmetic() {
    let value = |text| evaluate(text, &|name| if name == "n" { 3.into() } else { 2.into() });
    assert_eq!(value("-1/2*n + 1/2*n^2*m - 1").to_string(), "13/2");
    assert_eq!(value("3*2^(n + 1) - 2"), 46.into());
}
