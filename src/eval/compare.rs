//! Physical and polymorphic comparison, with OCaml's order.

use std::cmp::Ordering;
use std::rc::Rc;

use super::exception::Extension;
use super::heap::{LazyState, Node, NodeKind};
use super::meter::Budget;
use super::{Stop, Value};
use crate::ir::Relation;

#[inline]
pub fn relate(
    relation: Relation,
    left: &Value,
    right: &Value,
    budget: &mut Budget,
) -> Result<Value, Stop> {
    let order = match (left, right, relation) {
        (Value::Int(left), Value::Int(right), _) => Some(left.cmp(right)),
        (_, _, Relation::Same | Relation::NotSame) => {
            is_same(left, right).then_some(Ordering::Equal)
        }
        _ => structural(left, right, relation == Relation::Order, budget)?,
    };
    Ok(match relation.holds(order) {
        Some(truth) => Value::Bool(truth),
        None => Value::Int(order.map_or(0, |order| order as i64)),
    })
}

/// The tag of OCaml's block for a value, or `None` for an immediate.
pub fn tag(value: &Value) -> Option<u32> {
    Some(match value.resolved() {
        Value::Unit | Value::Bool(_) | Value::Int(_) | Value::Char(_) | Value::Constant(..) => {
            return None;
        }
        Value::Float(_) => 253,
        Value::String(_) | Value::Bytes(_) => 252,
        Value::Int32(_) | Value::Int64(_) | Value::Nativeint(_) | Value::Channel(_) => 255,
        Value::Knot(_) => 0,
        Value::Node(node) => match node.kind() {
            NodeKind::Block { tag, .. } => tag,
            NodeKind::Array if matches!(node.fields().first(), Some(Value::Float(_))) => 254,
            NodeKind::Extension(_) if node.fields().is_empty() => 248,
            NodeKind::Array | NodeKind::Hashed { .. } | NodeKind::Extension(_) => 0,
            NodeKind::Closure(_) => 247,
            NodeKind::Lazy(LazyState::Returned) => 250,
            NodeKind::Lazy(_) => 246,
        },
    })
}

/// The number of fields of OCaml's block, whose first may hold a hash or an extension constructor.
pub fn block_size(node: &Node) -> usize {
    let has_header = matches!(node.kind(), NodeKind::Hashed { .. } | NodeKind::Extension(_));
    node.fields().len() + usize::from(has_header)
}

/// The result of a lazy value that has been forced, which stands for that value.
pub fn forwarded(value: &Value) -> Option<Value> {
    let Value::Node(node) = value.resolved() else { return None };
    (node.kind() == NodeKind::Lazy(LazyState::Returned)).then(|| node.fields()[0].clone())
}

/// `==`. Floats and boxed integers have no address here, so equal ones are the same.
fn is_same(left: &Value, right: &Value) -> bool {
    match (left.resolved(), right.resolved()) {
        (Value::Node(left), Value::Node(right)) => {
            let is_atom = left.fields().is_empty() && right.fields().is_empty();
            Rc::ptr_eq(left, right) || (is_atom && left.kind() == right.kind())
        }
        (Value::String(left) | Value::Bytes(left), Value::String(right) | Value::Bytes(right)) => {
            Rc::ptr_eq(left, right)
        }
        (Value::Float(left), Value::Float(right)) => left.to_bits() == right.to_bits(),
        (Value::Int32(left), Value::Int32(right)) => left == right,
        (Value::Int64(left), Value::Int64(right))
        | (Value::Nativeint(left), Value::Nativeint(right))
        | (Value::Channel(left), Value::Channel(right)) => left == right,
        (left, right) => left.as_int().is_some_and(|left| right.as_int() == Some(left)),
    }
}

/// Two nodes of one shape, and the next field to compare.
type Pending = (Rc<Node>, Rc<Node>, usize);

/// Walks both values in pre-order to their first difference. `None` means that a NaN was met; the
/// `total` order of `compare` puts NaN below every other float instead.
fn structural(
    left: &Value,
    right: &Value,
    total: bool,
    budget: &mut Budget,
) -> Result<Option<Ordering>, Stop> {
    let mut pending: Vec<Pending> = Vec::new();
    let (mut left, mut right) = (left.clone(), right.clone());
    loop {
        if budget.spend(1) {
            budget.check(size_of_val(&pending[..]))?;
        }
        if !(total && is_same(&left, &right)) {
            if let Some(result) = forwarded(&left) {
                left = result;
                continue;
            }
            if let Some(result) = forwarded(&right) {
                right = result;
                continue;
            }
            let order = shallow(left.resolved(), right.resolved(), total, &mut pending)?;
            if order != Some(Ordering::Equal) {
                return Ok(order);
            }
        }
        let Some((left_node, right_node, position)) = pending.pop() else {
            return Ok(Some(Ordering::Equal));
        };
        left = left_node.fields()[position].clone();
        right = right_node.fields()[position].clone();
        if position + 1 < left_node.fields().len() {
            pending.push((left_node, right_node, position + 1));
        }
    }
}

/// Compares all but the fields, which it leaves in `pending`.
fn shallow(
    left: &Value,
    right: &Value,
    total: bool,
    pending: &mut Vec<Pending>,
) -> Result<Option<Ordering>, Stop> {
    let by_tag = tag(left).cmp(&tag(right));
    if by_tag.is_ne() {
        return Ok(Some(by_tag));
    }
    Ok(Some(match left {
        Value::Unit | Value::Bool(_) | Value::Int(_) | Value::Char(_) | Value::Constant(..) => {
            left.integer()?.cmp(&right.integer()?)
        }
        Value::Float(left) => {
            let right = right.float()?;
            let with_nan = total.then(|| right.is_nan().cmp(&left.is_nan()));
            return Ok(left.partial_cmp(&right).or(with_nan));
        }
        Value::Int32(_) | Value::Int64(_) | Value::Nativeint(_) => {
            left.boxed_integer()?.cmp(&right.boxed_integer()?)
        }
        Value::String(left) | Value::Bytes(left) => left.bytes().cmp(&right.text()?.bytes()),
        Value::Channel(left) => match right {
            Value::Channel(right) => left.cmp(right),
            _ => return Err(Stop::wrong_type()),
        },
        Value::Knot(_) => return Err(Stop::wrong_type()),
        Value::Node(left) => {
            let right = right.node()?;
            let order = shape(left)?.cmp(&shape(right)?);
            if order.is_eq() && !left.fields().is_empty() {
                pending.push((Rc::clone(left), Rc::clone(right), 0));
            }
            order
        }
    }))
}

/// What orders two nodes of one tag before their fields do.
fn shape(node: &Node) -> Result<(usize, Option<i32>, Option<Extension>), Stop> {
    let size = block_size(node);
    match node.kind() {
        NodeKind::Block { .. } | NodeKind::Array => Ok((size, None, None)),
        NodeKind::Hashed { hash, .. } => Ok((size, Some(hash), None)),
        NodeKind::Extension(extension) => Ok((size, None, Some(extension))),
        NodeKind::Closure(_) | NodeKind::Lazy(_) => {
            Err(Stop::invalid_argument("compare: functional value"))
        }
    }
}
