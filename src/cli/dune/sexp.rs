//! The S-expressions of a dune file.

use std::iter::Peekable;
use std::str::Chars;

#[derive(Debug, PartialEq, Eq)]
pub enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

/// No dune file is nested this deep.
const DEEPEST_NESTING: usize = 200;

/// `None` if the parentheses or the quotes do not match.
pub fn parse(text: &str) -> Option<Vec<Sexp>> {
    let (mut open, mut items) = (Vec::new(), Vec::new());
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        match letter {
            ';' => skip_line(&mut letters),
            '(' if open.len() >= DEEPEST_NESTING => return None,
            '(' => open.push(std::mem::take(&mut items)),
            ')' => {
                let list = std::mem::replace(&mut items, open.pop()?);
                items.push(Sexp::List(list));
            }
            '"' => items.push(Sexp::Atom(string(&mut letters)?)),
            _ if letter.is_whitespace() => {}
            _ => {
                let is_inside = |c: &char| !c.is_whitespace() && !"();\"".contains(*c);
                let rest = std::iter::from_fn(|| letters.next_if(is_inside));
                items.push(Sexp::Atom([letter].into_iter().chain(rest).collect()));
            }
        }
    }
    open.is_empty().then_some(items)
}

impl Sexp {
    pub fn atom(&self) -> Option<&str> {
        match self {
            Self::Atom(text) => Some(text),
            Self::List(_) => None,
        }
    }

    /// What follows `name` in `(name ...)`.
    pub fn after(&self, name: &str) -> Option<&[Self]> {
        let Self::List(items) = self else { return None };
        items.split_first().filter(|(head, _)| head.atom() == Some(name)).map(|(_, rest)| rest)
    }

    /// The atoms at any depth.
    pub fn atoms(&self) -> Vec<&str> {
        match self {
            Self::Atom(text) => vec![text],
            Self::List(items) => items.iter().flat_map(Self::atoms).collect(),
        }
    }
}

fn string(letters: &mut Peekable<Chars>) -> Option<String> {
    let mut text = String::new();
    loop {
        match letters.next()? {
            '"' => return Some(text),
            // A string that starts with `\|` or `\>` ends with its line.
            '\\' if text.is_empty() && letters.next_if(|c| "|>".contains(*c)).is_some() => {
                skip_line(letters);
                return Some(text);
            }
            '\\' => text.push(letters.next()?),
            letter => text.push(letter),
        }
    }
}

fn skip_line(letters: &mut Peekable<Chars>) {
    letters.find(|&letter| letter == '\n');
}
