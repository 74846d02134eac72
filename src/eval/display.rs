//! Prints a value as the OCaml toplevel does, on one line.

use std::fmt::{self, Write};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Value;
use super::exception::Extension;
use super::heap::{LazyState, Node, NodeKind};
use super::primitives::shortest_float;
use crate::ir::{Constructor, ConstructorKind, DataTypes, Program};

/// Sharing can make a small value too large to print. Parts beyond this many are shown as `...`.
const MOST_PARTS: usize = 10_000_000;

impl Value {
    /// `[1; 2]`, `Some (-1)`, `{a = 1}`, `<fun>`. A value inside itself is shown as `<cycle>`.
    pub fn display<'a>(&'a self, program: &'a Program) -> impl fmt::Display + 'a {
        Displayed(self, &program.data)
    }
}

pub fn write(value: &Value, data: Option<&DataTypes>, out: &mut dyn Write) -> fmt::Result {
    let tasks = vec![Task::Value(value.clone(), Position::Free)];
    let mut printer = Printer { data, out, tasks, enclosing: FxHashSet::default(), parts: 0 };
    while let Some(task) = printer.tasks.pop() {
        match task {
            Task::Value(value, position) => printer.value(value.resolved(), position)?,
            Task::RestOfList(rest) => printer.rest_of_list(&rest)?,
            Task::Text(text) => printer.out.write_str(text)?,
            Task::Leave(node) => drop(printer.enclosing.remove(&node)),
        }
    }
    Ok(())
}

struct Displayed<'a>(&'a Value, &'a DataTypes);

impl fmt::Display for Displayed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(self.0, Some(self.1), f)
    }
}

struct Printer<'a> {
    data: Option<&'a DataTypes>,
    out: &'a mut dyn Write,
    /// What is left to print, last first.
    tasks: Vec<Task<'a>>,
    enclosing: FxHashSet<*const Node>,
    parts: usize,
}

enum Task<'a> {
    Value(Value, Position),
    RestOfList(Value),
    Text(&'a str),
    Leave(*const Node),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Free,
    /// After a constructor, where a negative number or an application needs parentheses.
    Argument,
}

impl<'a> Printer<'a> {
    fn value(&mut self, value: &Value, position: Position) -> fmt::Result {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            return self.out.write_str("...");
        }
        let text = match value {
            Value::Unit => "()".to_owned(),
            Value::Bool(value) => value.to_string(),
            Value::Int(value) => value.to_string(),
            Value::Int32(value) => format!("{value}l"),
            Value::Int64(value) => format!("{value}L"),
            Value::Nativeint(value) => format!("{value}n"),
            Value::Float(value) => shortest_float(*value),
            Value::Char(byte) => quote(&[*byte], '\''),
            Value::String(text) => quote(&text.bytes(), '"'),
            Value::Bytes(text) => format!("Bytes.of_string {}", quote(&text.bytes(), '"')),
            Value::Constant(_, tag) => match self.constructor(value) {
                Some(constructor) => constructor.name.clone(),
                None => format!("#{tag}"),
            },
            Value::Knot(_) | Value::Channel(_) => "<abstr>".to_owned(),
            Value::Node(node) => return self.node(node, self.constructor(value), position),
        };
        let is_compound =
            text.starts_with('-') || text == "neg_infinity" || matches!(value, Value::Bytes(_));
        if is_compound && position == Position::Argument {
            write!(self.out, "({text})")
        } else {
            self.out.write_str(&text)
        }
    }

    fn constructor(&self, value: &Value) -> Option<&'a Constructor> {
        Some(&self.data?.constructors[value.constructor()?])
    }

    /// Notes that the tasks pushed next are inside `node`, unless they already are.
    fn enter(&mut self, node: &Rc<Node>) -> bool {
        let is_new = self.enclosing.insert(Rc::as_ptr(node));
        if is_new {
            self.tasks.push(Task::Leave(Rc::as_ptr(node)));
        }
        is_new
    }

    fn node(
        &mut self,
        node: &Rc<Node>,
        constructor: Option<&'a Constructor>,
        position: Position,
    ) -> fmt::Result {
        if !self.enter(node) {
            return self.out.write_str("<cycle>");
        }
        let fields = node.fields();
        match (node.kind(), constructor) {
            (NodeKind::Closure(_), _) => self.out.write_str("<fun>"),
            (NodeKind::Lazy(LazyState::Returned), _) => {
                self.applied("lazy", &fields, None, position)
            }
            (NodeKind::Lazy(_), _) => self.out.write_str("<lazy>"),
            (NodeKind::Array, _) => self.sequence(["[|", "; ", "|]"], &fields, None),
            (_, Some(constructor)) if is_cons(constructor) => {
                self.tasks.push(Task::Text("]"));
                self.push_cell(&fields);
                self.out.write_str("[")
            }
            (_, Some(constructor)) => match constructor.kind {
                ConstructorKind::Tuple | ConstructorKind::Record => {
                    self.product(&fields, Some(constructor))
                }
                ConstructorKind::Variant { .. }
                | ConstructorKind::PolymorphicVariant { .. }
                | ConstructorKind::Extension(_)
                | ConstructorKind::Closure => {
                    let written = constructor.fields.iter().filter(|it| !it.is_stamp()).count();
                    self.applied(&constructor.name, &fields[..written], Some(constructor), position)
                }
            },
            (NodeKind::Block { constructor: None, .. }, None) => self.product(&fields, None),
            (NodeKind::Block { tag, .. }, None) => {
                self.applied(&format!("#{tag}"), &fields, None, position)
            }
            (NodeKind::Hashed { hash, .. }, None) => {
                self.applied(&format!("`{hash}"), &fields, None, position)
            }
            (NodeKind::Extension(Extension::Unnamed(exception)), None) => {
                self.applied(exception.name(), &fields, None, position)
            }
            (NodeKind::Extension(Extension::Named(_)), None) => {
                self.applied("<extension>", &fields, None, position)
            }
        }
    }

    fn applied(
        &mut self,
        name: &str,
        fields: &[Value],
        constructor: Option<&'a Constructor>,
        position: Position,
    ) -> fmt::Result {
        if fields.is_empty() {
            return self.out.write_str(name);
        }
        if position == Position::Argument {
            self.out.write_str("(")?;
            self.tasks.push(Task::Text(")"));
        }
        write!(self.out, "{name} ")?;
        if let ([only], false) = (fields, constructor.is_some_and(has_labels)) {
            self.tasks.push(Task::Value(only.clone(), Position::Argument));
            return Ok(());
        }
        self.product(fields, constructor)
    }

    fn product(&mut self, fields: &[Value], constructor: Option<&'a Constructor>) -> fmt::Result {
        match constructor.filter(|constructor| has_labels(constructor)) {
            Some(record) => self.sequence(["{", "; ", "}"], fields, Some(record)),
            None => self.sequence(["(", ", ", ")"], fields, None),
        }
    }

    fn sequence(
        &mut self,
        [open, separator, close]: [&'a str; 3],
        items: &[Value],
        record: Option<&'a Constructor>,
    ) -> fmt::Result {
        self.tasks.push(Task::Text(close));
        for (position, item) in items.iter().enumerate().rev() {
            self.tasks.push(Task::Value(item.clone(), Position::Free));
            if let Some(label) = record.and_then(|record| record.fields[position].name.as_deref()) {
                self.tasks.extend([Task::Text(" = "), Task::Text(label)]);
            }
            if position > 0 {
                self.tasks.push(Task::Text(separator));
            }
        }
        self.out.write_str(open)
    }

    fn push_cell(&mut self, cell: &[Value]) {
        self.tasks.push(Task::RestOfList(cell[1].clone()));
        self.tasks.push(Task::Value(cell[0].clone(), Position::Free));
    }

    fn rest_of_list(&mut self, rest: &Value) -> fmt::Result {
        if rest.as_int().is_some() {
            return Ok(());
        }
        self.out.write_str("; ")?;
        match rest.node() {
            Ok(cell)
                if self.parts < MOST_PARTS
                    && self.constructor(rest).is_some_and(is_cons)
                    && self.enter(cell) =>
            {
                self.push_cell(&cell.fields());
                Ok(())
            }
            _ => self.value(rest.resolved(), Position::Free),
        }
    }
}

fn is_cons(constructor: &Constructor) -> bool {
    constructor.name == "::" && constructor.fields.len() == 2
}

fn has_labels(constructor: &Constructor) -> bool {
    constructor.fields.iter().any(|field| field.name.is_some())
}

/// A literal between two `mark`s. Valid UTF-8 is kept as it is.
fn quote(bytes: &[u8], mark: char) -> String {
    let mut text = String::from(mark);
    let escape = |byte: u8| format!("\\{byte:03}");
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\n' => text.push_str("\\n"),
                '\t' => text.push_str("\\t"),
                '\r' => text.push_str("\\r"),
                '\u{8}' => text.push_str("\\b"),
                _ if character == mark || character == '\\' => text.extend(['\\', character]),
                _ if character.is_ascii_control() => text.push_str(&escape(character as u8)),
                _ => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().copied().map(escape));
    }
    text.push(mark);
    text
}
