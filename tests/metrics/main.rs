//! The metrics against native code, and the costs that stand in for a function's own.

#[path = "../common/mod.rs"]
mod common;
mod native;
mod stand_ins;
mod support;
