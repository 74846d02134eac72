//! The commands as people use them: what they print, and their exit statuses.

mod common;

mod cli {
    mod answers;
    mod baselines;
    mod bounds;
    mod budget;
    mod declarations;
    mod docs;
    mod dune;
    mod explanations;
    mod reports;
}

/// A folder with the programs of `tests/cli/programs`.
fn programs() -> common::Project {
    common::Project::copy_of("tests/cli/programs/.")
}
