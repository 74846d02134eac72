//! A failure in words: the root cause, its line, and the call that leads there.

use std::path::Path;

use super::{Context, RootCause};
use crate::infer::{Cause, Failure};
use crate::ir::{FunctionId, Listed, Span};
use crate::specialize::{Obstacle, Opaque};

impl Context<'_> {
    /// Such as `line 12: calls Pos.iter (Pos.ml line 80), where the recursion ...`.
    pub(super) fn reason(&self, listed: &Listed, failure: &Failure) -> String {
        let place = |span: Span| {
            let file = Path::new(&self.program.files[span.file].path).file_name();
            match file.filter(|_| span.file != listed.span.file) {
                Some(file) => format!("{} line {}", file.display(), span.line),
                None => format!("line {}", span.line),
            }
        };
        let what = self.cause(listed, &failure.cause);
        let (name, there) = (self.callee(listed, failure.function), place(failure.span));
        match failure.calls.first() {
            Some(&(call, _)) if failure.function != listed.entry && place(call) != there => {
                let verb = if failure.calls.len() == 1 { "calls" } else { "reaches" };
                format!("{}: {verb} {name} ({there}), where {what}", place(call))
            }
            // The function is another name for one that is defined elsewhere.
            _ if failure.span.file != listed.span.file => {
                format!("{}: is {name} ({there}), where {what}", place(listed.span))
            }
            _ => format!("{there}: {what}"),
        }
    }

    /// A function's name, as the unit of `listed` would write it.
    pub(super) fn callee(&self, listed: &Listed, function: FunctionId) -> &str {
        match self.program.functions[function].name.as_str() {
            "fun" => "an anonymous function",
            name => name.strip_prefix(&format!("{}.", listed.unit)).unwrap_or(name),
        }
    }

    pub(super) fn root_cause(&self, failure: &Failure) -> RootCause {
        let kind = match failure.cause {
            Cause::Obstacle(Obstacle::Unsupported(_)) => "unsupported",
            Cause::Obstacle(Obstacle::UnknownFunction) => "unknown-function",
            Cause::Unmeasured(_) | Cause::Opaque(_) => "unknown-size",
            Cause::Growth(_) => "result-size",
            Cause::Negative => "negative",
            Cause::NoProgress { .. } => "no-progress",
            Cause::Repetition { .. } | Cause::Degree => "degree",
            Cause::Varies => "varies",
            Cause::NoLeast => "no-least",
            Cause::Budget => "budget",
            Cause::Internal => "internal",
        };
        RootCause {
            kind,
            function: self.program.functions[failure.function].name.clone(),
            file: self.program.files[failure.span.file].path.clone(),
            line: failure.span.line,
        }
    }

    pub(super) fn cause(&self, listed: &Listed, cause: &Cause) -> String {
        let degree = self.settings.degree;
        let repetition = |is_loop: &bool| if *is_loop { "loop" } else { "recursion" };
        match cause {
            Cause::Obstacle(Obstacle::Unsupported(what)) => format!("{what} is not modelled"),
            Cause::Obstacle(Obstacle::UnknownFunction) => {
                "an unknown function is called, such as one that was kept in mutable data"
                    .to_owned()
            }
            Cause::Unmeasured(primitive) => {
                format!("{primitive} does work that no argument's size bounds")
            }
            Cause::Opaque(source) => format!(
                "the cost depends on the size of {}",
                match source {
                    Opaque::Mutable => "a value read from mutable data",
                    Opaque::Cast => "a value that is cast to another type",
                    Opaque::Cyclic => "a cyclic value",
                    Opaque::Assumed => "a value from a function argument or other unseen code",
                    Opaque::Computed => "a computed value that is not followed",
                }
            ),
            Cause::Growth(function) => format!(
                "the cost depends on the size of the result of {}, which has no bound of degree {degree} or less",
                self.callee(listed, *function)
            ),
            Cause::Negative => {
                "a counter may start beyond its limit or not move towards it, and then never ends"
                    .to_owned()
            }
            Cause::NoProgress { is_loop } => {
                format!(
                    "the {} shrinks no size that is followed, and may never end",
                    repetition(is_loop)
                )
            }
            Cause::Repetition { is_loop } => format!(
                "the {} has no bound of degree {degree} or less: it may grow faster, or never end",
                repetition(is_loop)
            ),
            Cause::Degree => {
                format!("the bound would have a degree above {degree}; --degree raises that")
            }
            Cause::Varies => "the cost may differ between arguments of the same sizes".to_owned(),
            Cause::NoLeast => {
                "no run ends, or resources may be handed back without limit".to_owned()
            }
            Cause::Budget => format!(
                "the analysis used up its budget of {}; --budget raises it",
                self.settings.budget
            ),
            Cause::Internal => {
                "the analysis failed on this function, which is a bug in raml-ocaml".to_owned()
            }
        }
    }
}
