//! The figures of `--stats`.

use std::cell::RefCell;
use std::fmt;
use std::time::{Duration, Instant};

use crate::lp;

#[derive(Default)]
pub struct Stopwatch(RefCell<Vec<(&'static str, Duration)>>);

impl Stopwatch {
    pub fn time<T>(&self, stage: &'static str, run: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = run();
        self.0.borrow_mut().push((stage, start.elapsed()));
        result
    }
}

/// One line of `name=value` pairs.
impl fmt::Display for Stopwatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (stage, time) in self.0.borrow().iter() {
            write!(f, "{stage}={:.3}s ", time.as_secs_f64())?;
        }
        let lp::Statistics { solves, rows, columns, largest_rows, pivots } = lp::statistics();
        write!(
            f,
            "solves={solves} rows={rows} columns={columns} largest={largest_rows} pivots={pivots}"
        )
    }
}
