//! Process-wide counts of the work done on linear programs.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::System;

/// Totals over the systems that had to be solved; those with an evident answer are left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub solves: u64,
    pub rows: u64,
    pub columns: u64,
    /// The number of rows of the largest system.
    pub largest_rows: u64,
    /// Pivots of Clp and of the exact simplex, projection included. CBC does not report its own.
    pub pivots: u64,
}

/// The totals since the process started.
pub fn statistics() -> Statistics {
    Statistics {
        solves: SOLVES.load(Relaxed),
        rows: ROWS.load(Relaxed),
        columns: COLUMNS.load(Relaxed),
        largest_rows: LARGEST_ROWS.load(Relaxed),
        pivots: PIVOTS.load(Relaxed),
    }
}

pub(super) fn count_solve(system: &System) {
    let rows = system.rows().len() as u64;
    SOLVES.fetch_add(1, Relaxed);
    ROWS.fetch_add(rows, Relaxed);
    COLUMNS.fetch_add(system.variables().into(), Relaxed);
    LARGEST_ROWS.fetch_max(rows, Relaxed);
}

pub(super) fn count_pivots(pivots: u64) {
    PIVOTS.fetch_add(pivots, Relaxed);
}

static SOLVES: AtomicU64 = AtomicU64::new(0);
static ROWS: AtomicU64 = AtomicU64::new(0);
static COLUMNS: AtomicU64 = AtomicU64::new(0);
static LARGEST_ROWS: AtomicU64 = AtomicU64::new(0);
static PIVOTS: AtomicU64 = AtomicU64::new(0);
