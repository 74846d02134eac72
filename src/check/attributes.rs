//! Reads the `raml.*` attributes of the listed units. Each has an effect or is an error.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::declaration::Declaration;
use crate::ir::{Attribute, Payload, Program, Span, Target};

const BOUND: &str = "raml.bound";
const SKIP: &str = "raml.skip";
/// Lowering applies these, and finds what is wrong with them.
const LOWERED: [&str; 2] = ["raml.assume", "raml.free"];

/// Functions are positions in [`Program::listed`].
#[derive(Debug, Default)]
pub struct Attributes {
    pub declared: Vec<Declared>,
    pub skipped: BTreeSet<usize>,
    pub errors: BTreeSet<(Span, String)>,
}

#[derive(Debug)]
pub struct Declared {
    pub function: usize,
    pub declaration: Declaration,
    /// As it is written, on one line.
    pub text: String,
    pub span: Span,
}

impl Attributes {
    /// `is_whole` tells that no option left any function out of the program.
    pub fn read(program: &Program, is_whole: bool) -> Self {
        let errors = program
            .attribute_errors
            .iter()
            .map(|(span, problem)| (*span, format!("Invalid attribute: {problem}.")));
        let mut all = Self { errors: errors.collect(), ..Self::default() };
        for attribute in &program.attributes {
            if let Err(error) = all.add(attribute) {
                all.errors.insert(error);
            }
        }
        let is_lost = |it: &&Attribute| it.name == BOUND && it.target == Target::Listed(Vec::new());
        for lost in program.attributes.iter().filter(is_lost).filter(|_| is_whole) {
            // A ppx may have copied the attribute from a function that is listed.
            if all.declared.iter().all(|declared| declared.span != lost.span) {
                let message =
                    "This bound would not be checked, since its function is marked as generated.";
                all.errors.insert((lost.span, message.to_owned()));
            }
        }
        for declared in all.declared.extract_if(.., |it| all.skipped.contains(&it.function)) {
            let name = &program.listed[declared.function].name;
            let message = format!("This bound would not be checked, since {name} has [@@{SKIP}].");
            all.errors.insert((declared.span, message));
        }
        all
    }

    fn add(&mut self, attribute: &Attribute) -> Result<(), (Span, String)> {
        let Attribute { name, payload, span, target } = attribute;
        if LOWERED.contains(&name.as_str()) {
            return Ok(());
        }
        if name != BOUND && name != SKIP {
            let [assume, free] = LOWERED;
            let known = format!("{BOUND}, {assume}, {SKIP} and {free}");
            return Err((*span, format!("Unknown attribute {name}. The attributes are {known}.")));
        }
        let functions = match target {
            Target::Listed(functions) => Ok(functions),
            Target::Unlisted => Err("It is on something local, or included, or not a function."),
            Target::External => Err("An external has no code; raml.assume gives it a cost."),
            Target::Match | Target::Misplaced => {
                Err("It follows the definition, with two @ signs.")
            }
        };
        let functions = functions.map_err(|hint| {
            (
                *span,
                format!("[@@{name}] belongs on a function of a structure, or on its val.\n{hint}"),
            )
        })?;
        match (name.as_str(), payload) {
            (SKIP, Payload::Empty) => self.skipped.extend(functions),
            (SKIP, _) => return Err((*span, format!("{SKIP} takes no argument."))),
            (_, Payload::Text(text, inside)) => {
                let declaration = Declaration::parse(text).map_err(|error| {
                    (narrowed(*inside, text, error.offset), format!("Malformed bound: {error}."))
                })?;
                self.declared.extend(functions.iter().map(|&function| Declared {
                    function,
                    declaration: declaration.clone(),
                    text: text.split_whitespace().join(" "),
                    span: *span,
                }));
            }
            (_, Payload::Empty | Payload::Malformed(_)) => {
                let example = format!("[@@{BOUND} \"steps <= 3 + 9*|xs|\"]");
                return Err((*span, format!("{BOUND} takes one string, as in {example}.")));
            }
        }
        Ok(())
    }
}

/// The rest of a string literal from `offset`, if its bytes are those of the source.
fn narrowed(literal: Span, text: &str, offset: usize) -> Span {
    let is_verbatim =
        (literal.start as usize + text.len() == literal.end as usize) && !text.contains('\n');
    if is_verbatim && offset < text.len() {
        Span { start: literal.start + offset as u32, ..literal }
    } else {
        literal
    }
}
