//! Floating-point arithmetic.

use std::num::FpCategory;

use super::Implementation;
use crate::eval::{Stop, Value};

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "%negfloat" => |_, a| unary(a, |x| -x),
        "%absfloat" => |_, a| unary(a, f64::abs),
        "%addfloat" => |_, a| binary(a, |x, y| x + y),
        "%subfloat" => |_, a| binary(a, |x, y| x - y),
        "%mulfloat" => |_, a| binary(a, |x, y| x * y),
        "%divfloat" => |_, a| binary(a, |x, y| x / y),
        "caml_sqrt_float" => |_, a| unary(a, f64::sqrt),
        "caml_cbrt_float" => |_, a| unary(a, f64::cbrt),
        "caml_exp_float" => |_, a| unary(a, f64::exp),
        "caml_exp2_float" => |_, a| unary(a, f64::exp2),
        "caml_expm1_float" => |_, a| unary(a, f64::exp_m1),
        "caml_log_float" => |_, a| unary(a, f64::ln),
        "caml_log10_float" => |_, a| unary(a, f64::log10),
        "caml_log2_float" => |_, a| unary(a, f64::log2),
        "caml_log1p_float" => |_, a| unary(a, f64::ln_1p),
        "caml_cos_float" => |_, a| unary(a, f64::cos),
        "caml_sin_float" => |_, a| unary(a, f64::sin),
        "caml_tan_float" => |_, a| unary(a, f64::tan),
        "caml_acos_float" => |_, a| unary(a, f64::acos),
        "caml_asin_float" => |_, a| unary(a, f64::asin),
        "caml_atan_float" => |_, a| unary(a, f64::atan),
        "caml_cosh_float" => |_, a| unary(a, f64::cosh),
        "caml_sinh_float" => |_, a| unary(a, f64::sinh),
        "caml_tanh_float" => |_, a| unary(a, f64::tanh),
        "caml_trunc_float" => |_, a| unary(a, f64::trunc),
        "caml_round_float" => |_, a| unary(a, f64::round),
        "caml_ceil_float" => |_, a| unary(a, f64::ceil),
        "caml_floor_float" => |_, a| unary(a, f64::floor),
        "caml_acosh_float" => |_, a| unary(a, libm::acosh),
        "caml_asinh_float" => |_, a| unary(a, libm::asinh),
        "caml_atanh_float" => |_, a| unary(a, libm::atanh),
        "caml_erf_float" => |_, a| unary(a, libm::erf),
        "caml_erfc_float" => |_, a| unary(a, libm::erfc),
        "caml_fmod_float" => |_, a| binary(a, |x, y| x % y),
        "caml_power_float" => |_, a| binary(a, f64::powf),
        "caml_atan2_float" => |_, a| binary(a, f64::atan2),
        "caml_hypot_float" => |_, a| binary(a, f64::hypot),
        "caml_nextafter_float" => |_, a| binary(a, libm::nextafter),
        "caml_copysign_float" => |_, a| binary(a, f64::copysign),

        "caml_fma_float" => {
            |_, a| Ok(Value::Float(a[0].float()?.mul_add(a[1].float()?, a[2].float()?)))
        }
        "caml_signbit_float" => |_, a| Ok(Value::Bool(a[0].float()?.is_sign_negative())),
        "caml_ldexp_float" => {
            |_, a| Ok(Value::Float(libm::ldexp(a[0].float()?, a[1].integer()? as i32)))
        }
        "caml_frexp_float" => |_, a| {
            let (fraction, exponent) = libm::frexp(a[0].float()?);
            Ok(Value::tuple([Value::Float(fraction), Value::Int(exponent.into())]))
        },
        "caml_modf_float" => |_, a| {
            let (fraction, whole) = libm::modf(a[0].float()?);
            Ok(Value::tuple([Value::Float(fraction), Value::Float(whole)]))
        },
        "caml_classify_float" => |_, a| Ok(Value::Int(class_tag(a[0].float()?))),
        "%floatofint" => |_, a| Ok(Value::Float(a[0].integer()? as f64)),
        "%intoffloat" => |_, a| Ok(Value::int(a[0].float()? as i64)),
        "caml_int32_bits_of_float" => {
            |_, a| Ok(Value::Int32((a[0].float()? as f32).to_bits() as i32))
        }
        "caml_int32_float_of_bits" => {
            |_, a| Ok(Value::Float(f32::from_bits(a[0].boxed_integer()? as u32).into()))
        }
        "caml_int64_bits_of_float" => |_, a| Ok(Value::Int64(a[0].float()?.to_bits() as i64)),
        "caml_int64_float_of_bits" => {
            |_, a| Ok(Value::Float(f64::from_bits(a[0].boxed_integer()? as u64)))
        }
        _ => return None,
    })
}

fn unary(a: &[&Value], operation: impl Fn(f64) -> f64) -> Result<Value, Stop> {
    Ok(Value::Float(operation(a[0].float()?)))
}

fn binary(a: &[&Value], operation: impl Fn(f64, f64) -> f64) -> Result<Value, Stop> {
    Ok(Value::Float(operation(a[0].float()?, a[1].float()?)))
}

/// The tag of the constructor of `Stdlib.fpclass`.
fn class_tag(value: f64) -> i64 {
    match value.classify() {
        FpCategory::Normal => 0,
        FpCategory::Subnormal => 1,
        FpCategory::Zero => 2,
        FpCategory::Infinite => 3,
        FpCategory::Nan => 4,
    }
}
