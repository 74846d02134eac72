//! Output, inspection of values, and the system as the program sees it: a 64-bit Unix with no
//! arguments, no environment and no backtraces, the same on every run.

use std::io::{self, Write};

use super::{Host, Implementation, LONGEST_ARRAY, text};
use crate::eval::exception::Predefined;
use crate::eval::{ErrorKind, Stop, Value, compare, hash};

const PROGRAM_NAME: &str = "program";

/// `Obj.int_tag`
const IMMEDIATE_TAG: u32 = 1000;

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "caml_hash" => |_, a| {
            Ok(Value::Int(hash::hash(a[0].integer()?, a[1].integer()?, a[2].integer()?, a[3])))
        },
        "%obj_is_int" => |_, a| Ok(Value::Bool(a[0].as_int().is_some())),
        "caml_obj_tag" => |_, a| Ok(Value::Int(compare::tag(a[0]).unwrap_or(IMMEDIATE_TAG).into())),
        "%obj_size" => |_, a| Ok(Value::Int(words(a[0])? as i64)),

        "caml_ml_open_descriptor_in" | "caml_ml_open_descriptor_out" => {
            |_, a| Ok(Value::Channel(a[0].integer()?))
        }
        // The list serves to flush at exit. No channel has a buffer here, so it is `[]`.
        "caml_ml_out_channels_list" => |_, _| Ok(Value::Int(0)),
        "caml_ml_output" | "caml_ml_output_bytes" => {
            |host, a| output(host, a[0], &text::part(&a[1..])?)
        }
        "caml_ml_output_char" => |host, a| output(host, a[0], &[a[1].integer()? as u8]),
        "caml_ml_output_int" => {
            |host, a| output(host, a[0], &(a[1].integer()? as i32).to_be_bytes())
        }
        "caml_ml_flush" | "caml_ml_close_channel" => {
            |host, a| with_writer(host, a[0], |writer| writer.flush())
        }
        "caml_ml_set_channel_name" | "caml_ml_set_binary_mode" | "caml_record_backtrace" => {
            |_, _| Ok(Value::Unit)
        }

        "%sys_argv" => |_, _| Ok(Value::array(vec![Value::string(PROGRAM_NAME)])),
        "caml_sys_executable_name" => |_, _| Ok(Value::string(PROGRAM_NAME)),
        "caml_sys_get_config" => {
            |_, _| Ok(Value::tuple([Value::string("Unix"), Value::Int(64), Value::Bool(false)]))
        }
        "%word_size" => |_, _| Ok(Value::Int(64)),
        "%int_size" => |_, _| Ok(Value::Int(63)),
        "%max_wosize" => |_, _| Ok(Value::Int(LONGEST_ARRAY as i64)),
        "%ostype_unix" => |_, _| Ok(Value::Bool(true)),
        "%big_endian"
        | "%ostype_win32"
        | "%ostype_cygwin"
        | "caml_sys_const_naked_pointers_checked"
        | "caml_backtrace_status" => |_, _| Ok(Value::Bool(false)),
        // The tag of `Sys.Native`.
        "%backend_type" => |_, _| Ok(Value::Int(0)),
        "caml_sys_random_seed" => |_, _| Ok(Value::array(vec![Value::Int(0)])),
        "caml_get_exception_raw_backtrace" => |_, _| Ok(Value::array(Vec::new())),
        "caml_sys_getenv" => |_, _| Err(Stop::Raise(Predefined::NotFound, None)),
        "caml_sys_exit" => |_, a| Err(Stop::Exit(a[0].integer()? as i32)),
        _ => return None,
    })
}

/// `Obj.size`
fn words(value: &Value) -> Result<usize, Stop> {
    match value.resolved() {
        Value::Node(node) => Ok(compare::block_size(node)),
        Value::Float(_) => Ok(1),
        Value::Int32(_) | Value::Int64(_) | Value::Nativeint(_) | Value::Channel(_) => Ok(2),
        other => Ok(other.text()?.bytes().len() / 8 + 1),
    }
}

fn output(host: &mut Host, channel: &Value, bytes: &[u8]) -> Result<Value, Stop> {
    with_writer(host, channel, |writer| writer.write_all(bytes))
}

fn with_writer(
    host: &mut Host,
    channel: &Value,
    action: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<Value, Stop> {
    let result = match channel.resolved() {
        Value::Channel(1) => action(host.out),
        Value::Channel(2) => action(host.err),
        _ => {
            let what = "the use of a channel other than stdout and stderr";
            return Err(ErrorKind::Unsupported(what.to_owned()).into());
        }
    };
    result.map(|()| Value::Unit).map_err(|error| ErrorKind::Output(error.kind()).into())
}
