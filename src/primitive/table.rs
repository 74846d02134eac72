//! The table of primitives.
//!
//! An entry must not run OCaml code, nor change a value that OCaml's types call immutable, nor the
//! length of an array or a string. Running out of memory does not count as raising.

use super::{Group, Meaning, Primitive, Work};
use crate::cost::Element;

pub static GROUPS: &[Group] = &[
    Group { title: "Integers and booleans", primitives: INTEGERS },
    Group { title: "Floats", primitives: FLOATS },
    Group { title: "Boxed integers", primitives: BOXED_INTEGERS },
    Group { title: "Strings and bytes", primitives: TEXT },
    Group { title: "Arrays", primitives: ARRAYS },
    Group { title: "Conversions to and from text", primitives: CONVERSIONS },
    Group { title: "Hashing and inspection", primitives: INSPECTION },
    Group { title: "Channels", primitives: CHANNELS },
    Group { title: "The system", primitives: SYSTEM },
];

/// The primitives that print a number, under a format with no width. The longest result is that of
/// `%.17g` on a negative number with a three-digit exponent.
pub(super) static SHORT_FORMATS: &[Primitive] = &[
    plain("caml_format_int", 2).meaning(Meaning::ShortText(24)),
    plain("caml_int32_format", 2).meaning(Meaning::ShortText(24)),
    plain("caml_int64_format", 2).meaning(Meaning::ShortText(24)),
    plain("caml_nativeint_format", 2).meaning(Meaning::ShortText(24)),
    plain("caml_format_float", 2).meaning(Meaning::ShortText(24)),
];

/// The steps of a `for` loop's counter, which may go one past the integers and does not wrap.
pub static COUNT_UP: Primitive = plain("%succint", 1).meaning(Meaning::Offset(1));
pub static COUNT_DOWN: Primitive = plain("%predint", 1).meaning(Meaning::Offset(-1));

static INTEGERS: &[Primitive] = &[
    plain("%addint", 2).meaning(Meaning::Add),
    plain("%subint", 2).meaning(Meaning::Subtract),
    plain("%mulint", 2).meaning(Meaning::Multiply),
    plain("%divint", 2).meaning(Meaning::Divide).raising(),
    plain("%modint", 2).meaning(Meaning::Remainder).raising(),
    plain("%negint", 1).meaning(Meaning::Negate),
    plain("%succint", 1).meaning(Meaning::Offset(1)),
    plain("%predint", 1).meaning(Meaning::Offset(-1)),
    plain("%lslint", 2).meaning(Meaning::ShiftLeft),
    plain("%asrint", 2).meaning(Meaning::ShiftRight),
    plain("%lsrint", 2).meaning(Meaning::ShiftRightLogical),
    plain("%andint", 2).meaning(Meaning::BitwiseAnd),
    plain("%boolnot", 1).meaning(Meaning::Not),
    plain("%orint", 2),
    plain("%xorint", 2),
    plain("%bswap16", 1),
];

static FLOATS: &[Primitive] = &[
    plain("%negfloat", 1),
    plain("%absfloat", 1),
    plain("%floatofint", 1),
    plain("%intoffloat", 1),
    plain("caml_classify_float", 1),
    plain("%addfloat", 2),
    plain("%subfloat", 2),
    plain("%mulfloat", 2),
    plain("%divfloat", 2),
    plain("caml_sqrt_float", 1),
    plain("caml_cbrt_float", 1),
    plain("caml_exp_float", 1),
    plain("caml_exp2_float", 1),
    plain("caml_expm1_float", 1),
    plain("caml_log_float", 1),
    plain("caml_log10_float", 1),
    plain("caml_log2_float", 1),
    plain("caml_log1p_float", 1),
    plain("caml_cos_float", 1),
    plain("caml_sin_float", 1),
    plain("caml_tan_float", 1),
    plain("caml_acos_float", 1),
    plain("caml_asin_float", 1),
    plain("caml_atan_float", 1),
    plain("caml_cosh_float", 1),
    plain("caml_sinh_float", 1),
    plain("caml_tanh_float", 1),
    plain("caml_acosh_float", 1),
    plain("caml_asinh_float", 1),
    plain("caml_atanh_float", 1),
    plain("caml_erf_float", 1),
    plain("caml_erfc_float", 1),
    plain("caml_trunc_float", 1),
    plain("caml_round_float", 1),
    plain("caml_ceil_float", 1),
    plain("caml_floor_float", 1),
    plain("caml_signbit_float", 1),
    plain("caml_frexp_float", 1),
    plain("caml_modf_float", 1),
    plain("caml_fmod_float", 2),
    plain("caml_power_float", 2),
    plain("caml_atan2_float", 2),
    plain("caml_hypot_float", 2),
    plain("caml_nextafter_float", 2),
    plain("caml_copysign_float", 2),
    plain("caml_ldexp_float", 2),
    plain("caml_fma_float", 3),
];

static BOXED_INTEGERS: &[Primitive] = &[
    plain("%int32_neg", 1),
    plain("%int32_of_int", 1),
    plain("%int32_to_int", 1),
    plain("caml_int32_of_float", 1),
    plain("caml_int32_to_float", 1),
    plain("%int32_add", 2),
    plain("%int32_sub", 2),
    plain("%int32_mul", 2),
    plain("%int32_and", 2),
    plain("%int32_or", 2),
    plain("%int32_xor", 2),
    plain("%int32_lsl", 2),
    plain("%int32_asr", 2),
    plain("%int32_lsr", 2),
    plain("%int32_div", 2).raising(),
    plain("%int32_mod", 2).raising(),
    plain("%int64_neg", 1),
    plain("%int64_of_int", 1),
    plain("%int64_to_int", 1),
    plain("caml_int64_of_float", 1),
    plain("caml_int64_to_float", 1),
    plain("%int64_add", 2),
    plain("%int64_sub", 2),
    plain("%int64_mul", 2),
    plain("%int64_and", 2),
    plain("%int64_or", 2),
    plain("%int64_xor", 2),
    plain("%int64_lsl", 2),
    plain("%int64_asr", 2),
    plain("%int64_lsr", 2),
    plain("%int64_div", 2).raising(),
    plain("%int64_mod", 2).raising(),
    plain("%nativeint_neg", 1),
    plain("%nativeint_of_int", 1),
    plain("%nativeint_to_int", 1),
    plain("caml_nativeint_of_float", 1),
    plain("caml_nativeint_to_float", 1),
    plain("%nativeint_add", 2),
    plain("%nativeint_sub", 2),
    plain("%nativeint_mul", 2),
    plain("%nativeint_and", 2),
    plain("%nativeint_or", 2),
    plain("%nativeint_xor", 2),
    plain("%nativeint_lsl", 2),
    plain("%nativeint_asr", 2),
    plain("%nativeint_lsr", 2),
    plain("%nativeint_div", 2).raising(),
    plain("%nativeint_mod", 2).raising(),
    plain("%int64_of_int32", 1),
    plain("%int64_to_int32", 1),
    plain("%int64_of_nativeint", 1),
    plain("%int64_to_nativeint", 1),
    plain("%nativeint_of_int32", 1),
    plain("%nativeint_to_int32", 1),
    plain("caml_int32_bits_of_float", 1),
    plain("caml_int32_float_of_bits", 1),
    plain("caml_int64_bits_of_float", 1),
    plain("caml_int64_float_of_bits", 1),
    plain("%bswap_int32", 1),
    plain("%bswap_int64", 1),
];

static TEXT: &[Primitive] = &[
    plain("%string_length", 1).meaning(Meaning::Length),
    plain("%bytes_length", 1).meaning(Meaning::Length),
    plain("%bytes_to_string", 1).meaning(Meaning::Sized(&[0])),
    plain("%bytes_of_string", 1).meaning(Meaning::Sized(&[0])),
    plain("%string_concat", 2).allocating(Element::Byte, &[0, 1]).raising(),
    plain("caml_create_bytes", 1).allocating(Element::Byte, &[0]).raising(),
    plain("caml_create_string", 1).allocating(Element::Byte, &[0]).raising(),
    plain("%string_safe_get", 2).raising(),
    plain("%bytes_safe_get", 2).raising(),
    plain("%string_unsafe_get", 2),
    plain("%bytes_unsafe_get", 2),
    plain("%string_safe_set", 3).raising(),
    plain("%bytes_safe_set", 3).raising(),
    plain("%string_unsafe_set", 3),
    plain("%bytes_unsafe_set", 3),
    plain("%caml_string_get16", 2).raising(),
    plain("%caml_string_get32", 2).raising(),
    plain("%caml_string_get64", 2).raising(),
    plain("%caml_bytes_get16", 2).raising(),
    plain("%caml_bytes_get32", 2).raising(),
    plain("%caml_bytes_get64", 2).raising(),
    plain("%caml_bytes_set16", 3).raising(),
    plain("%caml_bytes_set32", 3).raising(),
    plain("%caml_bytes_set64", 3).raising(),
    plain("%caml_bytes_set16u", 3),
    plain("%caml_bytes_set32u", 3),
    plain("%caml_bytes_set64u", 3),
    plain("caml_fill_bytes", 4).visiting(&[2]),
    plain("caml_fill_string", 4).visiting(&[2]),
    plain("caml_blit_bytes", 5).visiting(&[4]),
    plain("caml_blit_string", 5).visiting(&[4]),
    plain("caml_string_equal", 2),
    plain("caml_bytes_equal", 2),
];

static ARRAYS: &[Primitive] = &[
    plain("%array_length", 1).meaning(Meaning::Length),
    plain("%floatarray_length", 1).meaning(Meaning::Length),
    plain("%array_safe_get", 2).meaning(Meaning::Stored).raising(),
    plain("%array_unsafe_get", 2).meaning(Meaning::Stored),
    plain("%floatarray_safe_get", 2).raising(),
    plain("caml_floatarray_get", 2).raising(),
    plain("%floatarray_unsafe_get", 2),
    plain("%array_safe_set", 3).raising(),
    plain("%floatarray_safe_set", 3).raising(),
    plain("caml_floatarray_set", 3).raising(),
    plain("%array_unsafe_set", 3),
    plain("%floatarray_unsafe_set", 3),
    plain("caml_make_vect", 2).allocating(Element::Word, &[0]).raising(),
    plain("caml_make_float_vect", 1).allocating(Element::Word, &[0]).raising(),
    plain("caml_floatarray_create", 1).allocating(Element::Word, &[0]).raising(),
    plain("caml_array_sub", 3).allocating(Element::Word, &[2]).raising(),
    plain("caml_array_append", 2).allocating(Element::Word, &[0, 1]).raising(),
    plain("caml_array_concat", 1)
        .meaning(Meaning::Stored)
        .work(Work::Unmeasured { allocated: Element::Word })
        .raising(),
    plain("caml_array_fill", 4).visiting(&[2]),
    plain("caml_array_blit", 5).visiting(&[4]),
    plain("caml_floatarray_blit", 5).visiting(&[4]),
];

static CONVERSIONS: &[Primitive] = &[
    plain("caml_format_int", 2).raising(),
    plain("caml_int32_format", 2).raising(),
    plain("caml_int64_format", 2).raising(),
    plain("caml_nativeint_format", 2).raising(),
    plain("caml_format_float", 2).raising(),
    plain("caml_hexstring_of_float", 3),
    plain("caml_int_of_string", 1).visiting(&[0]).raising(),
    plain("caml_int32_of_string", 1).visiting(&[0]).raising(),
    plain("caml_int64_of_string", 1).visiting(&[0]).raising(),
    plain("caml_nativeint_of_string", 1).visiting(&[0]).raising(),
    plain("caml_float_of_string", 1).visiting(&[0]).raising(),
];

static INSPECTION: &[Primitive] = &[
    plain("caml_hash", 4),
    plain("caml_md5_string", 3).meaning(Meaning::ShortText(16)).visiting(&[2]),
    plain("%obj_is_int", 1),
    plain("%obj_size", 1),
    plain("caml_obj_tag", 1),
];

static CHANNELS: &[Primitive] = &[
    plain("caml_ml_open_descriptor_in", 1),
    plain("caml_ml_open_descriptor_out", 1),
    plain("caml_ml_out_channels_list", 1),
    plain("caml_ml_set_channel_name", 2),
    plain("caml_sys_open", 3).raising(),
    plain("caml_ml_output", 4).visiting(&[3]).raising(),
    plain("caml_ml_output_bytes", 4).visiting(&[3]).raising(),
    plain("caml_ml_input", 4).visiting(&[3]).raising(),
    plain("caml_ml_output_char", 2).raising(),
    plain("caml_ml_output_int", 2).raising(),
    plain("caml_ml_set_binary_mode", 2).raising(),
    plain("caml_ml_seek_in", 2).raising(),
    plain("caml_ml_seek_out", 2).raising(),
    plain("caml_ml_seek_in_64", 2).raising(),
    plain("caml_ml_seek_out_64", 2).raising(),
    plain("caml_ml_flush", 1).raising(),
    plain("caml_ml_close_channel", 1).raising(),
    plain("caml_sys_close", 1).raising(),
    plain("caml_ml_input_char", 1).raising(),
    plain("caml_ml_input_int", 1).raising(),
    plain("caml_ml_input_scan_line", 1).raising(),
    plain("caml_ml_pos_in", 1).raising(),
    plain("caml_ml_pos_out", 1).raising(),
    plain("caml_ml_pos_in_64", 1).raising(),
    plain("caml_ml_pos_out_64", 1).raising(),
    plain("caml_ml_channel_size", 1).raising(),
    plain("caml_ml_channel_size_64", 1).raising(),
];

static SYSTEM: &[Primitive] = &[
    plain("%sys_argv", 0),
    plain("%big_endian", 1),
    plain("%word_size", 1).meaning(Meaning::Small(64)),
    plain("%int_size", 1).meaning(Meaning::Small(63)),
    plain("%max_wosize", 1),
    plain("%ostype_unix", 1),
    plain("%ostype_win32", 1),
    plain("%ostype_cygwin", 1),
    plain("%backend_type", 1),
    plain("caml_sys_get_config", 1),
    plain("caml_sys_executable_name", 1),
    plain("caml_sys_const_naked_pointers_checked", 1),
    plain("caml_sys_time", 1),
    plain("caml_sys_random_seed", 1),
    plain("caml_record_backtrace", 1),
    plain("caml_backtrace_status", 1),
    plain("caml_get_exception_raw_backtrace", 1),
    plain("caml_sys_getenv", 1).raising(),
    plain("caml_sys_exit", 1).meaning(Meaning::Exit),
];

/// A primitive that takes constant time, never raises, and gives a result of unknown size.
const fn plain(name: &'static str, arity: usize) -> Primitive {
    Primitive { name, arity, meaning: Meaning::Inert, work: Work::Constant, raises: false }
}

impl Primitive {
    const fn meaning(self, meaning: Meaning) -> Self {
        Self { meaning, ..self }
    }

    const fn work(self, work: Work) -> Self {
        Self { work, ..self }
    }

    const fn raising(self) -> Self {
        Self { raises: true, ..self }
    }

    /// It goes over as many elements as the sizes of these arguments add up to.
    const fn visiting(self, arguments: &'static [usize]) -> Self {
        self.work(Work::Sized { arguments, allocated: Element::Visited })
    }

    /// It makes a new array or string, as long as the sizes of these arguments add up to.
    const fn allocating(self, allocated: Element, arguments: &'static [usize]) -> Self {
        self.meaning(Meaning::Sized(arguments)).work(Work::Sized { arguments, allocated })
    }
}
