//! OCaml types, as the grammar writes them.

use std::collections::BTreeMap;
use std::fmt;

/// A constructor and its arguments. `->` and `*` are constructors, and `'a` is a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub name: &'static str,
    pub arguments: Vec<Type>,
}

/// What the variables of a rule stand for.
pub type Instance = BTreeMap<&'static str, Type>;

impl Type {
    pub fn parse(text: &'static str) -> Self {
        let text = text.trim();
        for name in ["->", "*"] {
            if let Some(at) = outside_brackets(text, name).next() {
                let sides = [&text[..at], &text[at + name.len()..]];
                return Self { name, arguments: sides.map(Self::parse).into() };
            }
        }
        match outside_brackets(text, " ").last() {
            Some(at) => Self { name: &text[at + 1..], arguments: vec![Self::parse(&text[..at])] },
            None if text.starts_with('(') => Self::parse(&text[1..text.len() - 1]),
            None => Self { name: text, arguments: Vec::new() },
        }
    }

    pub fn arrow(parameter: Self, result: Self) -> Self {
        Self { name: "->", arguments: vec![parameter, result] }
    }

    pub fn as_arrow(&self) -> Option<(&Self, &Self)> {
        (self.name == "->").then(|| (&self.arguments[0], &self.arguments[1]))
    }

    /// The parameters, and the result after all of them.
    pub fn signature(&self) -> (Vec<&Self>, &Self) {
        let (mut parameters, mut result) = (Vec::new(), self);
        while let Some((parameter, rest)) = result.as_arrow() {
            parameters.push(parameter);
            result = rest;
        }
        (parameters, result)
    }

    /// Extends `instance` so that this type becomes `actual`, if it can.
    pub fn matched(&self, actual: &Self, mut instance: Instance) -> Option<Instance> {
        if self.name.starts_with('\'') {
            let known = instance.entry(self.name).or_insert_with(|| actual.clone());
            return (known == actual).then_some(instance);
        }
        let mut pairs = self.arguments.iter().zip(&actual.arguments);
        (self.name == actual.name).then_some(())?;
        pairs.try_fold(instance, |instance, (ours, theirs)| ours.matched(theirs, instance))
    }

    /// Replaces each variable. `choose` gives a type to one that `instance` does not have yet.
    pub fn filled(&self, instance: &mut Instance, choose: &mut impl FnMut() -> Self) -> Self {
        if self.name.starts_with('\'') {
            return instance.entry(self.name).or_insert_with(choose).clone();
        }
        let arguments = self.arguments.iter().map(|part| part.filled(instance, choose));
        Self { name: self.name, arguments: arguments.collect() }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.arguments[..] {
            [left, right] => write!(f, "({left} {} {right})", self.name),
            [only] => write!(f, "{only} {}", self.name),
            _ => f.write_str(self.name),
        }
    }
}

/// The positions of `needle` that are inside neither `( )` nor `<< >>`.
pub fn outside_brackets(text: &str, needle: &str) -> impl Iterator<Item = usize> {
    let (mut depth, mut skip_to) = (0, 0);
    (0..text.len()).filter(move |&at| {
        let rest = &text[at..];
        let is_found = depth == 0 && at >= skip_to && rest.starts_with(needle);
        let brackets = [("(", 1), ("<<", 1), (")", -1), (">>", -1)].into_iter();
        for (bracket, change) in brackets {
            if at >= skip_to && rest.starts_with(bracket) {
                (depth, skip_to) = (depth + change, at + bracket.len());
            }
        }
        is_found
    })
}
