//! The identity of exceptions, and the ones that the interpreter raises itself.

use super::Value;
use super::heap::{Node, NodeKind};
use crate::ir::{ConstructorId, ConstructorKind, DataTypes, ExtensionOrigin};

/// What tells one extension constructor from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Extension {
    /// An exception that the program never names, so that no pattern can ask for it.
    Unnamed(Predefined),
    Named(ConstructorId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Predefined {
    DivisionByZero,
    Failure,
    InvalidArgument,
    NotFound,
    /// A lazy value forces itself.
    Undefined,
}

impl Predefined {
    pub fn name(self) -> &'static str {
        match self {
            Self::DivisionByZero => "Division_by_zero",
            Self::Failure => "Failure",
            Self::InvalidArgument => "Invalid_argument",
            Self::NotFound => "Not_found",
            Self::Undefined => "CamlinternalLazy.Undefined",
        }
    }

    /// The program's constructor for it.
    pub fn find(self, data: &DataTypes) -> Extension {
        let kind = ConstructorKind::Extension(ExtensionOrigin::Predefined);
        let mut constructors = data.constructors.iter();
        constructors
            .find(|(_, constructor)| constructor.kind == kind && constructor.name == self.name())
            .map_or(Extension::Unnamed(self), |(id, _)| Extension::Named(id))
    }
}

impl Extension {
    pub fn with_message(self, message: Option<&str>) -> Value {
        Node::value(NodeKind::Extension(self), message.into_iter().map(Value::string).collect())
    }
}
