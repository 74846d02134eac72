//! Arrays. An array of floats is an ordinary one here.

use super::{CHECKED, Host, Implementation, LONGEST_ARRAY, UNCHECKED, new_length, range};
use crate::eval::{Stop, Value};

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "%array_length" | "%floatarray_length" => {
            |_, a| Ok(Value::Int(a[0].node()?.fields().len() as i64))
        }
        "%array_safe_get" | "%floatarray_safe_get" | "caml_floatarray_get" => {
            |_, a| get(a, CHECKED)
        }
        "%array_unsafe_get" | "%floatarray_unsafe_get" => |_, a| get(a, UNCHECKED),
        "%array_safe_set" | "%floatarray_safe_set" | "caml_floatarray_set" => {
            |_, a| set(a, CHECKED)
        }
        "%array_unsafe_set" | "%floatarray_unsafe_set" => |_, a| set(a, UNCHECKED),
        "caml_make_vect" => |host, a| make(host, a[0], a[1], "Array.make"),
        "caml_make_float_vect" | "caml_floatarray_create" => {
            |host, a| make(host, a[0], &Value::Float(0.0), "Float.Array.create")
        }
        "caml_array_sub" => |host, a| Ok(Value::array(part(host, a)?)),
        "caml_array_append" => join,
        "caml_array_concat" => concatenate,
        "caml_array_fill" => fill,
        "caml_array_blit" | "caml_floatarray_blit" => blit,
        _ => return None,
    })
}

#[inline]
fn get(a: &[&Value], checked: bool) -> Result<Value, Stop> {
    let elements = a[0].node()?.fields();
    Ok(elements[range(a[1], 1, elements.len(), checked)?.start].clone())
}

#[inline]
fn set(a: &[&Value], checked: bool) -> Result<Value, Stop> {
    let mut elements = a[0].node()?.fields_mut();
    let position = range(a[1], 1, elements.len(), checked)?.start;
    elements[position] = a[2].clone();
    Ok(Value::Unit)
}

fn make(host: &Host, length: &Value, element: &Value, name: &'static str) -> Result<Value, Stop> {
    let length = new_length::<Value>(host, length.integer()?, LONGEST_ARRAY, name)?;
    Ok(Value::array(vec![element.clone(); length]))
}

/// The elements that an array, a start and a count select.
fn part(host: &Host, a: &[&Value]) -> Result<Vec<Value>, Stop> {
    let elements = a[0].node()?.fields();
    let place = range(a[1], a[2].integer()?, elements.len(), UNCHECKED)?;
    host.budget.reserve::<Value>(place.len())?;
    Ok(elements[place].to_vec())
}

fn join(host: &mut Host, arrays: &[&Value]) -> Result<Value, Stop> {
    let length = arrays.iter().map(|array| array.size() as usize).sum();
    host.budget.reserve::<Value>(length)?;
    let mut elements = Vec::with_capacity(length);
    for array in arrays {
        elements.extend_from_slice(&array.node()?.fields());
    }
    Ok(Value::array(elements))
}

fn concatenate(host: &mut Host, a: &[&Value]) -> Result<Value, Stop> {
    let mut arrays = Vec::new();
    let mut rest = a[0].clone();
    while let Ok([array, tail]) = <[Value; 2]>::try_from(rest.fields()) {
        if host.budget.spend(1) {
            host.budget.check(size_of_val(&arrays[..]))?;
        }
        arrays.push(array);
        rest = tail;
    }
    join(host, &arrays.iter().collect::<Vec<_>>())
}

fn fill(_: &mut Host, a: &[&Value]) -> Result<Value, Stop> {
    let mut elements = a[0].node()?.fields_mut();
    let place = range(a[1], a[2].integer()?, elements.len(), UNCHECKED)?;
    elements[place].fill(a[3].clone());
    Ok(Value::Unit)
}

fn blit(host: &mut Host, a: &[&Value]) -> Result<Value, Stop> {
    let mut source = part(host, &[a[0], a[1], a[4]])?;
    let mut elements = a[2].node()?.fields_mut();
    let place = range(a[3], source.len() as i64, elements.len(), UNCHECKED)?;
    elements[place].swap_with_slice(&mut source);
    Ok(Value::Unit)
}
