//! Words for the sizes in a bound, after the user's own parameters and fields.

use itertools::Itertools;

use super::quantity::Nodes;
use super::{Measure, Quantity};
use crate::cost::Direction;
use crate::ir::{ConstructorId, ConstructorKind, DataTypes, Parameter, ValueClass};
use crate::potential::{Factor, Form, Label, Monomial, Power, Slot};

pub struct Naming<'a> {
    pub data: &'a DataTypes,
    pub parameters: &'a [Parameter],
}

/// A value inside the arguments.
struct Subject<'a> {
    text: String,
    /// Whether the text stands for any one of many values.
    is_any: bool,
    parameter: Option<&'a Parameter>,
}

impl Naming<'_> {
    /// Such as `length of the longest element of rows`.
    pub fn meaning(&self, quantity: &Quantity) -> String {
        let (text, is_any) = self.measure(quantity);
        let (extreme, element) = match quantity.direction {
            Direction::Upper => ("largest ", "the longest element"),
            Direction::Lower => ("smallest ", "the shortest element"),
            Direction::Exact => ("", "each element"),
        };
        match text.strip_prefix("length of an element") {
            Some(list) if matches!(quantity.measure, Measure::Count(_)) => {
                format!("length of {element}{list}")
            }
            _ if is_any => format!("{extreme}{text}"),
            _ => text,
        }
    }

    /// Such as `total length of the elements of rows`.
    pub fn total(&self, quantity: &Quantity) -> String {
        match self.measure(quantity) {
            (text, true) => format!("total {}", text.replace("an element of", "the elements of")),
            (text, false) => text,
        }
    }

    /// What an exact bound assumes of a size inside a list or a tree.
    pub fn uniformity(&self, quantity: &Quantity) -> Option<String> {
        (quantity.direction == Direction::Exact)
            .then(|| format!("the {} is always the same", self.measure(quantity).0))
    }

    /// The words for one value of the quantity, and whether it has several.
    fn measure(&self, quantity: &Quantity) -> (String, bool) {
        let scope = &quantity.scope[..];
        match quantity.measure {
            Measure::Count(nodes) => {
                let subject = self.subject(scope, nodes.slot);
                (format!("{} {}", self.count(nodes), subject.text), subject.is_any)
            }
            Measure::Total { slot, constructor, within } => {
                let subject = self.subject(scope, slot);
                let holders = format!(
                    "the {} nodes in {}",
                    self.data.constructors[constructor].name, subject.text
                );
                let field = self
                    .field(constructor, within.slot)
                    .map_or(String::new(), |field| format!("{field} of "));
                let lists =
                    if field.is_empty() && self.is_length(within) { "the lists of " } else { "" };
                (format!("total {} {field}{lists}{holders}", self.count(within)), subject.is_any)
            }
            Measure::Size(form) => {
                let first = form.slots().next().map(|slot| self.subject(scope, slot));
                let text = match (&first, form.terms()) {
                    (Some(subject), [(_, 1)])
                        if subject.class() != ValueClass::Integer && form.constant() == 0 =>
                    {
                        subject.size()
                    }
                    _ => format!("max(0, {})", self.form(scope, form)),
                };
                (text, first.is_some_and(|subject| subject.is_any))
            }
        }
    }

    /// Such as `k >= 0`, or `an element of ks is always >= 0`.
    pub fn condition(&self, quantity: &Quantity) -> String {
        let Measure::Size(form) = quantity.measure else { return self.meaning(quantity) };
        let side =
            |form: Form| self.form(&quantity.scope, form.only(|slot| form.coefficient(slot) > 0));
        let (above, below) = (side(form), side(form.negated()));
        let is_any = form.slots().any(|slot| self.subject(&quantity.scope, slot).is_any);
        let always = if is_any { " is always" } else { "" };
        match (above.is_empty(), below.is_empty(), -form.constant()) {
            (_, true, least) => format!("{above}{always} >= {least}"),
            (true, _, least) => format!("{below}{always} <= {}", -least),
            (_, _, 0) => format!("{above}{always} >= {below}"),
            (_, _, least) => {
                format!("{}{always} >= {least}", self.form(&quantity.scope, form.direction()))
            }
        }
    }

    pub fn parameter(&self, position: usize) -> String {
        let name = self.parameters[position].name.clone();
        name.unwrap_or_else(|| format!("argument {}", position + 1))
    }

    /// A monomial on the parameters in the notation of indices, such as `rows:[::(1:[::])]`.
    pub fn monomial(&self, monomial: &Monomial) -> String {
        self.indices(monomial, &|slot| self.parameter(slot.0 as usize))
    }

    fn indices(&self, monomial: &Monomial, name: &dyn Fn(Slot) -> String) -> String {
        let factors = monomial.factors().iter().map(|&factor| match factor {
            Factor::Size(form, choose) => format!("C({}, {choose})", linear(form, name)),
            Factor::Power(form, power) => format!("{}({})", power_name(power), linear(form, name)),
            Factor::Nodes(slot, index) if index.power().is_some() => {
                format!("{}({})", index.power().map(power_name).unwrap_or_default(), name(slot))
            }
            Factor::Nodes(slot, index) if index.height().is_some() => {
                format!("C(height({}), {})", name(slot), index.weight())
            }
            Factor::Negative(form) => format!("({} < 0)", linear(form, name)),
            Factor::Nodes(slot, index) => {
                let nodes = index.nodes().iter().map(|node| {
                    let Label::Constructor(id) = node.label else {
                        let is_anywhere = node.label == Label::Anywhere;
                        let family = &self.data.families[index.family()].constructors;
                        let branch = family
                            .iter()
                            .map(|&id| &self.data.constructors[id])
                            .find(|it| it.is_branch());
                        return branch
                            .filter(|_| is_anywhere)
                            .map_or("_".to_owned(), |it| format!("anywhere {}", it.name));
                    };
                    let constructor = &self.data.constructors[id];
                    let field = |slot: Slot| {
                        constructor.fields[slot.0 as usize]
                            .name
                            .clone()
                            .unwrap_or_else(|| (slot.0 + 1).to_string())
                    };
                    let name = if constructor.kind == ConstructorKind::Tuple {
                        ""
                    } else {
                        &constructor.name
                    };
                    if node.inner.is_one() {
                        name.to_owned()
                    } else {
                        format!("{name}({})", self.indices(&node.inner, &field))
                    }
                });
                format!("{}:[{}]", name(slot), nodes.format(", "))
            }
        });
        if monomial.is_one() { "1".to_owned() } else { factors.format(" * ").to_string() }
    }

    fn subject(&self, scope: &[(Slot, ConstructorId)], slot: Slot) -> Subject<'_> {
        let Some((&(outer, id), scope)) = scope.split_last() else {
            let position = slot.0 as usize;
            return Subject {
                text: self.parameter(position),
                is_any: false,
                parameter: self.parameters.get(position),
            };
        };
        let whole = self.subject(scope, outer);
        let constructor = &self.data.constructors[id];
        let recursive = self.data.families[constructor.family].recursive;
        let parameter = whole.parameter.and_then(|whole| whole.components.get(slot.0 as usize));
        let field = self.field(id, slot).map_or(String::new(), |field| format!("{field} of "));
        let text = match (
            parameter.and_then(|part| part.name.clone()),
            &constructor.fields[slot.0 as usize].name,
        ) {
            (Some(name), _) => name,
            _ if constructor.name == "::" => format!("an element of {}", whole.text),
            _ if recursive && field.is_empty() => {
                format!("the argument of a {} node in {}", constructor.name, whole.text)
            }
            _ if recursive => format!("{field}a {} node in {}", constructor.name, whole.text),
            (_, Some(name)) if constructor.is_only_choice() && !whole.text.contains(' ') => {
                format!("{}.{name}", whole.text)
            }
            _ if constructor.is_only_choice() => format!("{field}{}", whole.text),
            _ => format!("{field}the {} in {}", constructor.name, whole.text),
        };
        Subject { text, is_any: whole.is_any || recursive, parameter }
    }

    /// Nothing for the only field, unless it has a name.
    fn field(&self, constructor: ConstructorId, slot: Slot) -> Option<String> {
        let fields = &self.data.constructors[constructor].fields;
        match &fields[slot.0 as usize].name {
            Some(name) => Some(format!("field {name}")),
            None => (fields.len() > 1).then(|| format!("part {}", slot.0 + 1)),
        }
    }

    fn is_length(&self, nodes: Nodes) -> bool {
        matches!(nodes.label, Label::Constructor(id) if self.data.constructors[id].name == "::")
    }

    fn count(&self, nodes: Nodes) -> String {
        /// More names than this are not listed.
        const MOST_NAMES: usize = 3;
        let name = |id: &ConstructorId| &self.data.constructors[*id].name;
        let family = self.data.families[nodes.family].constructors.iter();
        let branches: Vec<_> =
            family.filter(|&&id| self.data.constructors[id].is_branch()).collect();
        let place = if nodes.label == Label::Anywhere { "anywhere in" } else { "in" };
        match (nodes.label, &branches[..]) {
            _ if self.is_length(nodes) => "length of".to_owned(),
            (Label::Height, _) => "height of".to_owned(),
            (Label::Constructor(id), _) => format!("number of {} nodes in", name(&id)),
            (_, [only]) if name(only) == "::" => "total length of the lists in".to_owned(),
            (Label::AnyBranch, _) if branches.len() > MOST_NAMES => {
                "number of inner nodes in".to_owned()
            }
            (_, [first, second, ..]) if branches.len() > MOST_NAMES => {
                format!("number of {}, {} and other inner nodes {place}", name(first), name(second))
            }
            _ => format!(
                "number of {} nodes {place}",
                branches.into_iter().map(name).format(" and ")
            ),
        }
    }

    fn form(&self, scope: &[(Slot, ConstructorId)], form: Form) -> String {
        linear(form, &|slot| {
            let subject = self.subject(scope, slot);
            if subject.class().has_length() { subject.size() } else { subject.text }
        })
    }
}

impl Subject<'_> {
    fn class(&self) -> ValueClass {
        self.parameter.map_or(ValueClass::Other, |parameter| parameter.class)
    }

    fn size(&self) -> String {
        let is_length = self.class().has_length();
        format!("{} of {}", if is_length { "length" } else { "size" }, self.text)
    }
}

fn power_name(power: Power) -> String {
    format!("exp{}{}", power.base(), if power.demoted { "'" } else { "" })
}

/// With the positive terms first.
fn linear(form: Form, name: &dyn Fn(Slot) -> String) -> String {
    let terms = form.terms().iter().sorted_by_key(|term| term.1 < 0).map(|&(slot, factor)| {
        (
            factor,
            if factor.abs() == 1 { name(slot) } else { format!("{}*{}", factor.abs(), name(slot)) },
        )
    });
    let constant = Some(form.constant()).filter(|&c| c != 0).map(|c| (c, c.abs().to_string()));
    let signed = terms.chain(constant).enumerate().map(|(position, (factor, text))| {
        match (position, factor < 0) {
            (0, false) => text,
            (0, true) => format!("-{text}"),
            (_, false) => format!(" + {text}"),
            (_, true) => format!(" - {text}"),
        }
    });
    signed.collect()
}
