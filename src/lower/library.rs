//! The values of `Raml`, `Rnat` and `Rarray`, and the few Stdlib functions whose own code says less
//! than their meaning does. Each is one operator, expanded into free Core code.

use num_rational::BigRational;

use super::body::Body;
use super::scope::Members;
use crate::cost::{Construct, native};
use crate::frontend::tree::Namespace;
use crate::ir::ValueClass::{Array, Function, Integer, Other, Scalar, Text};
use crate::ir::{Exit, Operation, Relation, ValueClass, VarId};
use crate::primitive::CONSUME;
use crate::rational::Rational;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Library {
    Tick,
    Consume,
    Swap,
    Zero,
    Successor,
    OfInt,
    ToInt,
    Add,
    Multiply,
    Minus,
    MinusConstant,
    DivideWithRemainder,
    IfZero,
    /// A primitive of the table, with the class of its result.
    Primitive(&'static str, &'static [ValueClass], ValueClass),
    LazyFromFunction,
    LazyFromValue,
}

const MAKE_ARRAY: Library = Library::Primitive("caml_make_vect", &[Integer, Other], Array);

const RUNTIME_VALUES: &[(&str, Library)] = &[
    ("Raml.tick", Library::Tick),
    ("Raml.consume", Library::Consume),
    ("Raml.ref_swap", Library::Swap),
    ("Rnat.zero", Library::Zero),
    ("Rnat.succ", Library::Successor),
    ("Rnat.of_int", Library::OfInt),
    ("Rnat.to_int", Library::ToInt),
    ("Rnat.add", Library::Add),
    ("Rnat.mult", Library::Multiply),
    ("Rnat.minus", Library::Minus),
    ("Rnat.minusc", Library::MinusConstant),
    ("Rnat.div_mod", Library::DivideWithRemainder),
    ("Rnat.ifz", Library::IfZero),
    ("Rarray.make", MAKE_ARRAY),
    ("Rarray.create", MAKE_ARRAY),
    ("Rarray.get", Library::Primitive("%array_safe_get", &[Array, Integer], Other)),
    ("Rarray.set", Library::Primitive("%array_safe_set", &[Array, Integer, Other], Scalar)),
    ("Rarray.length", Library::Primitive("%array_length", &[Array], Integer)),
];

const STANDARD_VALUES: &[(&str, Library)] = &[
    ("Stdlib.^", Library::Primitive("%string_concat", &[Text, Text], Text)),
    ("Lazy.from_fun", Library::LazyFromFunction),
    ("Lazy.from_val", Library::LazyFromValue),
];

pub fn has_module(module: &str) -> bool {
    values_of(module).next().is_some()
}

/// Whether a unit with these members is a copy of a module of the runtime library.
pub fn is_copy(module: &str, members: &Members) -> bool {
    has_module(module)
        && values_of(module).all(|(name, _)| members.contains_key(&(Namespace::Value, name)))
}

pub fn value(module: &str, name: &str) -> Option<Library> {
    values_of(module).find(|(known, _)| *known == name).map(|(_, value)| value)
}

/// What takes the place of a function of the installed Stdlib.
pub fn replacement(path: &str) -> Option<Library> {
    STANDARD_VALUES.iter().find(|(known, _)| *known == path).map(|(_, value)| *value)
}

fn values_of(module: &str) -> impl Iterator<Item = (&'static str, Library)> {
    let member = move |path: &'static str| path.strip_prefix(module)?.strip_prefix('.');
    RUNTIME_VALUES.iter().filter_map(move |&(path, value)| Some((member(path)?, value)))
}

impl Library {
    pub fn name(self) -> &'static str {
        let mut all = RUNTIME_VALUES.iter().chain(STANDARD_VALUES);
        all.find(|(_, value)| *value == self).expect("every value is in a table").0
    }

    pub fn parameters(self) -> &'static [ValueClass] {
        match self {
            Self::Zero => &[],
            Self::Tick => &[Scalar],
            Self::Consume | Self::LazyFromValue => &[Other],
            Self::LazyFromFunction => &[Function],
            Self::Swap => &[Other, Other],
            Self::Successor | Self::OfInt | Self::ToInt => &[Integer],
            Self::Add
            | Self::Multiply
            | Self::Minus
            | Self::MinusConstant
            | Self::DivideWithRemainder => &[Integer, Integer],
            Self::IfZero => &[Integer, Function, Function],
            Self::Primitive(_, parameters, _) => parameters,
        }
    }
}

impl Body<'_, '_> {
    /// `Raml.tick` of a literal. A decimal is taken as it is written, not as it is rounded.
    pub fn tick(&mut self, text: &str, rounded: f64) -> VarId {
        let exact = Rational::parse(&text.replace('_', ""));
        let Some(amount) = exact.or_else(|| BigRational::from_float(rounded).map(Into::into))
        else {
            return self.unsupported("a tick of an infinite amount");
        };
        self.charge(Construct::Tick(amount));
        self.unit()
    }

    pub fn library_call(&mut self, value: Library, arguments: &[VarId]) -> VarId {
        self.charge_operator(arguments);
        match value {
            Library::Tick => self.unsupported("a tick whose amount is not a literal"),
            Library::Consume => {
                self.emit(Operation::Primitive(&CONSUME, arguments.to_vec()), Scalar)
            }
            Library::Swap => {
                let old = self.emit(Operation::ReadField(arguments[0], 0), Other);
                self.emit(
                    Operation::WriteField { record: arguments[0], field: 0, value: arguments[1] },
                    Scalar,
                );
                old
            }
            Library::Zero => self.integer(0),
            Library::ToInt => self.emit(Operation::Copy(arguments[0]), Integer),
            Library::OfInt => {
                self.require_natural(value, arguments);
                arguments[0]
            }
            Library::Successor => self.arithmetic(value, "%succint", arguments),
            Library::Add => self.arithmetic(value, "%addint", arguments),
            Library::Multiply => self.arithmetic(value, "%mulint", arguments),
            Library::Minus => self.difference(value, arguments[0], arguments[1]),
            Library::MinusConstant => self.difference(value, arguments[1], arguments[0]),
            Library::DivideWithRemainder => {
                let quotient = self.arithmetic(value, "%divint", arguments);
                let remainder = self.primitive("%modint", arguments, Integer);
                self.tuple(vec![quotient, remainder, arguments[1]])
            }
            Library::IfZero => self.joined(Other, |body, join| {
                body.split_natural(arguments[0], |body, is_zero, argument| {
                    body.send_applied(arguments[if is_zero { 1 } else { 2 }], argument, join);
                });
            }),
            Library::Primitive(name, _, result) => {
                // In native code these are functions, which take and give floats in boxes.
                let stored = arguments.get(2).map_or(0, |&it| self.layout(it).box_words());
                self.allocate(if result == Other { native::FLOAT } else { stored });
                self.primitive(name, arguments, result)
            }
            Library::LazyFromFunction => self.emit(Operation::Suspend(arguments[0]), Other),
            Library::LazyFromValue => {
                let constant = self.lowerer.synthesise("lazy", self.scope, self.span, |body| {
                    let value = body.parameter(None, Other);
                    body.parameter(None, Scalar);
                    body.close(Exit::Return(value));
                });
                let closure = self.emit(Operation::Closure(constant, arguments.to_vec()), Function);
                self.emit(Operation::Suspend(closure), Other)
            }
        }
    }

    fn arithmetic(&mut self, value: Library, primitive: &str, operands: &[VarId]) -> VarId {
        self.require_natural(value, operands);
        self.primitive(primitive, operands, Integer)
    }

    fn difference(&mut self, value: Library, minuend: VarId, subtrahend: VarId) -> VarId {
        let difference = self.arithmetic(value, "%subint", &[minuend, subtrahend]);
        self.require_natural(value, &[difference]);
        self.tuple(vec![difference, subtrahend])
    }

    fn require_natural(&mut self, value: Library, numbers: &[VarId]) {
        for &number in numbers {
            let zero = self.integer(0);
            let is_negative = self.compare_integers(number, Relation::Less, zero);
            let natural = self.assume(is_negative);
            let message = self.text(value.name());
            self.raise_predefined("Invalid_argument", message);
            self.current = natural;
        }
    }
}
