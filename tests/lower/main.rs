//! Tests of the path from OCaml files to Core RAML. Every program that they make is validated.

mod costs;
mod files;
mod meaning;
mod shape;
mod support;
mod validate;
