//! A generated program: OCaml text that keeps the type of each part, so that parts can be replaced.

use std::fmt;

use itertools::Itertools;

use crate::types::Type;

/// The function `f` is tested on the tuples that `f_inputs ()` gives, each ending in `()`.
pub const INPUTS_SUFFIX: &str = "_inputs";

#[derive(Clone)]
pub struct Program {
    pub definitions: Vec<Definition>,
}

#[derive(Clone)]
pub struct Definition {
    pub name: String,
    pub items: Vec<Piece>,
    /// The arguments of each run. A definition with none is only tested through its callers.
    pub inputs: Vec<Vec<String>>,
}

#[derive(Clone)]
pub struct Expression {
    pub of: Type,
    pub pieces: Vec<Piece>,
}

#[derive(Clone)]
pub enum Piece {
    Text(String),
    Expression(Expression),
}

impl Expression {
    pub fn text(of: &Type, text: impl Into<String>) -> Self {
        Self { of: of.clone(), pieces: vec![Piece::Text(text.into())] }
    }
}

impl From<&str> for Piece {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<Expression> for Piece {
    fn from(expression: Expression) -> Self {
        Self::Expression(expression)
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Definition { name, items, inputs } in &self.definitions {
            writeln!(f, "{}", items.iter().format(""))?;
            if !inputs.is_empty() {
                let mut runs = inputs.iter().map(|run| format!("({}, ())", run.join(", ")));
                writeln!(f, "let {name}{INPUTS_SUFFIX} () = [| {} |]", runs.join("; "))?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut expression = match self {
            Self::Text(text) => return f.write_str(text),
            Self::Expression(expression) => expression,
        };
        while let [Self::Expression(inner)] = &expression.pieces[..] {
            expression = inner;
        }
        let text = expression.pieces.iter().join("");
        let is_word = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if is_word || text == "()" || text == "[]" {
            f.write_str(&text)
        } else {
            write!(f, "({text})")
        }
    }
}
