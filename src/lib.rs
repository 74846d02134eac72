//! Resource bounds for ordinary OCaml, by multivariate automatic amortized resource analysis.
//!
//! `docs/architecture.md` describes the stages and what each may know.

pub mod analyse;
pub mod bound;
pub mod check;
pub mod cli;
pub mod cost;
pub mod declaration;
pub mod eval;
pub mod explain;
pub mod formula;
pub mod frontend;
pub mod infer;
pub mod ir;
pub mod lower;
pub mod lp;
pub mod potential;
pub mod primitive;
pub mod rational;
pub mod report;
pub mod specialize;
pub mod sweep;
