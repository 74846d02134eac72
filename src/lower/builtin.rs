//! Operations that are lowered in place: `external`s, and values of units with no code.

use std::rc::Rc;

use super::body::Body;
use super::control::Destination;
use super::library::Library;
use super::printing::Printing;
use super::scope::Meaning;
use crate::cost::{Construct, native};
use crate::frontend::tree::{Class, Constant, Expression, Kind, Primitive, Signature, Subject};
use crate::ir::{Exit, Layout, Operands, Operation, Relation, ValueClass, VarId};
use crate::primitive;

#[derive(Clone)]
pub enum Builtin<'a> {
    Primitive(&'a Primitive),
    /// A value of a unit with no code, by its path.
    Foreign(Rc<str>, &'a Signature),
    Library(Library),
    Printing(Rc<Printing>),
}

impl Builtin<'_> {
    pub fn name(&self) -> &str {
        match self {
            Self::Primitive(primitive) => &primitive.name,
            Self::Foreign(path, _) => path,
            Self::Library(value) => value.name(),
            Self::Printing(_) => "Printf",
        }
    }

    pub fn arity(&self) -> usize {
        match self {
            Self::Primitive(Primitive { signature, .. }) => signature.parameters.len(),
            Self::Foreign(_, signature) => signature.parameters.len(),
            Self::Library(value) => value.parameters().len(),
            Self::Printing(printing) => printing.parameters().len(),
        }
    }

    pub fn parameters(&self) -> Vec<ValueClass> {
        match self {
            &Self::Primitive(Primitive { signature, .. }) | &Self::Foreign(_, signature) => {
                signature.parameters.iter().map(|&class| class.into()).collect()
            }
            Self::Library(value) => value.parameters().to_vec(),
            Self::Printing(printing) => printing.parameters(),
        }
    }

    /// Whether it is the primitive of this name and arity.
    pub fn is(&self, name: &str, arity: usize) -> bool {
        matches!(self, Self::Primitive(it) if it.name == name) && self.arity() == arity
    }

    /// The boxes for the numbers that it takes and gives, when it is called as a function.
    pub fn boxes(&self) -> u32 {
        match self {
            Self::Primitive(Primitive { signature, .. }) => {
                let classes = signature.parameters.iter().chain([&signature.result]);
                classes.map(|&class| Layout::from(class).box_words()).sum()
            }
            Self::Foreign(..) | Self::Library(_) | Self::Printing(_) => 0,
        }
    }

    fn raises(&self) -> bool {
        self.is("%raise", 1) || self.is("%reraise", 1) || self.is("%raise_notrace", 1)
    }
}

impl<'a> Body<'_, 'a> {
    /// Applies an operation to as many expressions as it takes.
    pub fn apply_builtin(&mut self, builtin: &Builtin<'a>, arguments: &[&'a Expression]) -> VarId {
        if let [first, rest @ ..] = arguments {
            if let (Builtin::Library(Library::Tick), Kind::Constant(Constant::Float(text, value))) =
                (builtin, &first.kind)
            {
                return self.tick(text, *value);
            }
            if let Kind::Construct(constructor, fields) = &first.kind
                && builtin.raises()
            {
                let mut fields = self.values(fields.iter());
                let constructor = self.lowerer.constructor(self.scope, constructor);
                self.charge(Construct::RaisedException { fields: fields.len() as u32 });
                fields.extend(self.stamp(constructor));
                let exception =
                    self.emit(Operation::Construct(constructor, fields), ValueClass::Other);
                return self.expand(builtin, &[exception], &[]);
            }
            if let Some(Meaning::Local(local)) = self.meaning_of(first)
                && let Some(&cell) = self.cells.get(&local)
            {
                return self.on_cell(builtin.name(), cell, rest);
            }
        }
        let values = match builtin {
            Builtin::Primitive(it) if native::may_run_left_to_right(&it.name) => {
                self.overtaking_values(arguments)
            }
            _ => self.values(arguments.iter().copied()),
        };
        self.expand(builtin, &values, arguments)
    }

    /// Charges and performs an operation. One with no parameters is free: it is charged as a name.
    /// `sources` are the expressions of the arguments, or none if they are not at hand.
    pub fn expand(
        &mut self,
        builtin: &Builtin<'a>,
        arguments: &[VarId],
        sources: &[&Expression],
    ) -> VarId {
        match builtin {
            Builtin::Library(value) => self.library_call(*value, arguments),
            Builtin::Printing(printing) => self.print(printing, arguments),
            Builtin::Foreign(path, signature) => {
                self.charge_operator(arguments);
                self.external(path, signature, arguments)
            }
            Builtin::Primitive(_) if builtin.raises() || builtin.is("%raise_with_backtrace", 2) => {
                self.charge(Construct::Raise);
                self.diverge(Exit::Raise(arguments[0]))
            }
            Builtin::Primitive(primitive) => match self.on_reference(primitive, arguments) {
                Some(result) => result,
                None => {
                    self.charge_operator(arguments);
                    let result = self.operator(primitive, arguments, sources);
                    self.typed(result, primitive.signature.result)
                }
            },
        }
    }

    pub fn charge_operator(&mut self, arguments: &[VarId]) {
        if !arguments.is_empty() {
            self.charge(Construct::Operator);
        }
    }

    /// `!`, `:=`, `incr` or `decr` on a `ref` that has become a variable.
    fn on_cell(&mut self, name: &str, cell: VarId, rest: &[&'a Expression]) -> VarId {
        let assigned = rest.first().map(|value| self.value(value));
        self.charge(Construct::Variable);
        let value = match (assigned, step_of(name)) {
            (Some(value), _) => {
                self.charge(Construct::Assignment);
                value
            }
            (None, Some(step)) => {
                self.charge(Construct::Operator);
                self.primitive(step, &[cell], ValueClass::Integer)
            }
            (None, None) => {
                self.charge(Construct::Dereference);
                return self.emit(Operation::Copy(cell), self.class(cell));
            }
        };
        self.assign(cell, Operation::Copy(value));
        self.unit()
    }

    fn on_reference(&mut self, primitive: &Primitive, arguments: &[VarId]) -> Option<VarId> {
        let name = primitive.name.as_str();
        let operation = match (name, primitive.subject, arguments) {
            ("%makemutable", _, &[contents]) => {
                self.charge(Construct::Reference { local: false });
                Operation::Construct(self.lowerer.data.reference(), vec![contents])
            }
            ("%field0", Subject::Reference, &[record]) => {
                self.charge(Construct::Dereference);
                Operation::ReadField(record, 0)
            }
            ("%setfield0", Subject::Reference, &[record, value]) => {
                self.charge(Construct::Assignment);
                Operation::WriteField { record, field: 0, value }
            }
            (_, Subject::Reference, &[record]) => {
                let step = step_of(name)?;
                self.charge(Construct::Operator);
                let old = self.emit(Operation::ReadField(record, 0), ValueClass::Integer);
                let value = self.primitive(step, &[old], ValueClass::Integer);
                Operation::WriteField { record, field: 0, value }
            }
            _ => return None,
        };
        Some(self.emit(operation, primitive.signature.result.into()))
    }

    fn operator(
        &mut self,
        primitive: &Primitive,
        arguments: &[VarId],
        sources: &[&Expression],
    ) -> VarId {
        let Primitive { name, signature, subject } = primitive;
        let class = signature.result.into();
        if let ("%ignore" | "%opaque", &[value]) = (name.as_str(), arguments) {
            self.allocate(self.layout(value).box_words());
        }
        if let (Some(relation), &[left, right]) = (relation_of(name), arguments) {
            let (relation, operands) = comparison(relation, signature, sources);
            return self.emit(Operation::Compare { relation, operands, left, right }, class);
        }
        let operation = match (name.as_str(), *subject, arguments) {
            ("%identity" | "%opaque", _, &[value]) => {
                let keeps_size = signature.parameters[0] == signature.result
                    && matches!(signature.result, Class::Integer | Class::Text);
                let is_same = *subject == Subject::OwnResult || keeps_size;
                if is_same { Operation::Copy(value) } else { Operation::Cast(value) }
            }
            ("%ignore", _, [_]) => return self.unit(),
            ("%field0" | "%field1", Subject::Tuple(arity), &[tuple]) => {
                let constructor = self.lowerer.data.tuple(arity);
                return self.field(tuple, constructor, usize::from(name == "%field1"), class);
            }
            ("%apply", _, &[function, argument]) | ("%revapply", _, &[argument, function]) => {
                Operation::Apply(function, vec![argument])
            }
            ("%sequand", _, &[left, right]) => return self.choose(left, right, left),
            ("%sequor", _, &[left, right]) => return self.choose(left, left, right),
            ("%lazy_force", _, &[suspension]) => Operation::Force(suspension),
            (name, _, [] | [_]) if name.starts_with("%loc_") => {
                let place = self.location(name);
                return arguments.first().map_or(place, |&value| self.tuple(vec![place, value]));
            }
            _ => match primitive::lookup(name).filter(|known| known.arity == arguments.len()) {
                Some(known) => {
                    let known = match sources.first().map(|source| &source.kind) {
                        Some(Kind::Constant(Constant::String(text))) => {
                            known.with_first_argument(text)
                        }
                        _ => known,
                    };
                    Operation::Primitive(known, arguments.to_vec())
                }
                None if breaks_types(name) => {
                    Operation::Unsupported(format!("the primitive {name}"))
                }
                None => return self.external(name, signature, arguments),
            },
        };
        self.emit(operation, class)
    }

    pub fn external(&mut self, name: &str, signature: &Signature, arguments: &[VarId]) -> VarId {
        let key = (name.to_owned(), arguments.len());
        if let Some(&assumed) = self.lowerer.assumed_externals.get(&key) {
            return self
                .emit(Operation::Call(assumed, arguments.to_vec()), signature.result.into());
        }
        if signature.calls_back {
            return self
                .unsupported(&format!("a call of {name}, which has no code and can call back"));
        }
        self.emit(Operation::External(name.to_owned(), arguments.to_vec()), signature.result.into())
    }

    pub fn choose(&mut self, condition: VarId, then: VarId, otherwise: VarId) -> VarId {
        self.joined(self.class(then), |body, join: Destination| {
            let other = body.assume(condition);
            body.send(then, join);
            body.current = other;
            body.send(otherwise, join);
        })
    }

    /// The value of `__FILE__` and its like.
    fn location(&mut self, name: &str) -> VarId {
        let (file, span) = (self.file(), self.span);
        match name {
            "%loc_FILE" => self.text(file),
            "%loc_LINE" => self.integer(span.line.into()),
            "%loc_LOC" => self.text(format!(
                "File \"{file}\", line {}, characters {}-{}",
                span.line, span.start, span.end
            )),
            "%loc_POS" => {
                let mut fields = vec![self.text(file)];
                fields.extend([span.line, span.start, span.end].map(|it| self.integer(it.into())));
                self.tuple(fields)
            }
            "%loc_MODULE" => self.text(&self.lowerer.unit(self.scope).name),
            "%loc_FUNCTION" => self.text(self.lowerer.enclosing.clone()),
            _ => self.emit(Operation::External(name.to_owned(), Vec::new()), ValueClass::Text),
        }
    }
}

fn step_of(name: &str) -> Option<&'static str> {
    match name {
        "%incr" => Some("%succint"),
        "%decr" => Some("%predint"),
        _ => None,
    }
}

/// Whether a primitive outside the table can run a method or change an immutable value.
fn breaks_types(name: &str) -> bool {
    ["%send", "%setfield", "%obj_set", "caml_obj_set", "caml_obj_truncate", "caml_obj_make_forward"]
        .iter()
        .any(|prefix| name.starts_with(prefix))
}

fn relation_of(name: &str) -> Option<Relation> {
    Some(match name {
        "%equal" => Relation::Equal,
        "%notequal" => Relation::NotEqual,
        "%lessthan" => Relation::Less,
        "%lessequal" => Relation::LessOrEqual,
        "%greaterthan" => Relation::Greater,
        "%greaterequal" => Relation::GreaterOrEqual,
        "%compare" => Relation::Order,
        "%eq" => Relation::Same,
        "%noteq" => Relation::NotSame,
        _ => return None,
    })
}

fn comparison(
    relation: Relation,
    signature: &Signature,
    sources: &[&Expression],
) -> (Relation, Operands) {
    let is_literal = |source: &&Expression| match &source.kind {
        Kind::Constant(_) => true,
        Kind::Construct(_, fields) => fields.is_empty(),
        Kind::Array(elements) => elements.is_empty(),
        _ => false,
    };
    match (signature.parameters[0], relation) {
        (Class::Integer, Relation::Same) => (Relation::Equal, Operands::Integers),
        (Class::Integer, Relation::NotSame) => (Relation::NotEqual, Operands::Integers),
        (Class::Integer, _) => (relation, Operands::Integers),
        (Class::Scalar | Class::Float | Class::BoxedInteger, _)
        | (_, Relation::Same | Relation::NotSame) => (relation, Operands::Scalars),
        _ if sources.iter().any(is_literal) => (relation, Operands::Scalars),
        _ => (relation, Operands::Structures),
    }
}
