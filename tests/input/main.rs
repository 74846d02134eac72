//! What can be given as input, and what is said when it cannot be read.

#[path = "../common/mod.rs"]
mod common;
mod compiled;
mod exported;
mod folders;
mod limits;
mod metric_files;
mod project;
mod sources;
