//! The operations that give a value without running OCaml code.

use std::rc::Rc;

use smallvec::SmallVec;

use super::code::{Computation, PrimitiveCall};
use super::heap::Node;
use super::meter::Meter;
use super::primitives::Host;
use super::slots::Slot;
use super::{Stop, Value, compare};
use crate::cost::native;
use crate::ir::ValueClass;
use crate::primitive::Work;
use crate::rational::Rational;

#[inline(always)]
pub fn run(
    computation: &Computation,
    slots: &[Value],
    host: &mut Host,
    meter: &mut Meter,
) -> Result<Value, Stop> {
    let read = |slot: &Slot| &slots[slot.index()];
    Ok(match computation {
        Computation::Constant(value) => value.clone(),
        Computation::Copy(source) => read(source).clone(),
        Computation::Cast(source, class, unboxed) => {
            let mut value = read(source).clone();
            while value.constructor().is_some_and(|it| unboxed.contains(&it)) {
                value = value.fields().swap_remove(0);
            }
            cast(&value, *class)
        }
        Computation::Node(kind, fields) => {
            Node::value(*kind, fields.iter().map(|field| read(field).clone()).collect())
        }
        Computation::ReadField(record, field) => {
            read(record).node()?.fields().get(*field as usize).ok_or_else(Stop::wrong_type)?.clone()
        }
        Computation::WriteField { record, field, value } => {
            let mut fields = read(record).node()?.fields_mut();
            *fields.get_mut(*field as usize).ok_or_else(Stop::wrong_type)? = read(value).clone();
            Value::Unit
        }
        Computation::Primitive(call) => primitive(call, slots, host, meter)?,
        Computation::Compare(relation, left, right) => {
            compare::relate(*relation, read(left), read(right), &mut host.budget)?
        }
        Computation::Knot => Value::Knot(Rc::default()),
        Computation::Tie { knot, value } => tie(read(knot), read(value).resolved())?,
    })
}

/// A cast changes only how a value prints. An integer that becomes some other scalar is taken for a
/// character, since `Char.chr` is such a cast.
fn cast(value: &Value, class: ValueClass) -> Value {
    match (class, value) {
        (ValueClass::Integer, _) => value.as_int().map(Value::Int),
        (ValueClass::Scalar, Value::Int(code)) => u8::try_from(*code).ok().map(Value::Char),
        _ => None,
    }
    .unwrap_or_else(|| value.clone())
}

fn tie(knot: &Value, value: &Value) -> Result<Value, Stop> {
    let Value::Knot(knot) = knot else { return Err(Stop::wrong_type()) };
    let is_itself = matches!(value, Value::Knot(other) if Rc::ptr_eq(knot, other));
    if is_itself || knot.set(value.clone()).is_err() {
        return Err(Stop::undefined("a recursive value has no definition"));
    }
    Ok(Value::Unit)
}

#[inline]
fn primitive(
    call: &PrimitiveCall,
    slots: &[Value],
    host: &mut Host,
    meter: &mut Meter,
) -> Result<Value, Stop> {
    let read = |slot: &Slot| &slots[slot.index()];
    if let (Work::Constant, [first, second], None) =
        (call.work, &*call.arguments, &call.result_price)
    {
        return (call.implementation)(host, &[read(first), read(second)]);
    }
    let arguments: SmallVec<[&Value; 5]> = call.arguments.iter().map(read).collect();
    let mut charge = |elements: u64| {
        let amount = &call.price * &Rational::from(elements as i64);
        meter.charge(&if call.packed { amount.to_big().floor().into() } else { amount });
    };
    let mut elements = 0;
    if let Work::Sized { arguments: measured, .. } = call.work {
        elements = measured.iter().map(|position| arguments[*position].size()).sum();
        charge(elements);
    }
    let result = (call.implementation)(host, &arguments)?;
    if let Work::Unmeasured { .. } = call.work {
        elements = result.size();
        charge(elements);
    }
    if let Some(price) = &call.result_price {
        meter.charge(&(price * &i64::from(native::text(result.size())).into()));
    }
    host.budget.spend(elements);
    Ok(result)
}
