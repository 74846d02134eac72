//! How much a campaign has really tested. A program with no bound tests only the interpreter.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Default)]
pub struct Tally {
    pub metrics: BTreeMap<&'static str, MetricTally>,
    /// Of the native runs, those that allocate just what `alloc` counts.
    pub exact_allocation: Share,
    /// Programs that crash `ocamlopt`, or whose native code does not end.
    pub only_bytecode: usize,
    /// Runs whose result or allocation shows that `ocamlopt` took the operands in another order.
    pub other_order: usize,
}

#[derive(Default)]
pub struct MetricTally {
    /// Those in which every tested function has a bound.
    pub programs: Share,
    /// Those with a bound.
    pub functions: Share,
    /// Of the bounds, those that depend on a size.
    pub growing: Share,
    /// Of the runs that were compared with a bound, those that cost just that.
    pub exact_runs: Share,
}

#[derive(Clone, Copy, Default)]
pub struct Share {
    pub part: usize,
    pub whole: usize,
}

impl Share {
    pub fn count(&mut self, belongs: bool) {
        self.part += usize::from(belongs);
        self.whole += 1;
    }

    pub fn percent(self) -> usize {
        100 * self.part / self.whole.max(1)
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}% of {}", self.percent(), self.whole)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| metric | programs fully bounded | functions bounded | bounds that grow | runs that cost just the bound |"
        )?;
        writeln!(f, "|---|---|---|---|---|")?;
        for (metric, MetricTally { programs, functions, growing, exact_runs }) in &self.metrics {
            writeln!(f, "| `{metric}` | {programs} | {functions} | {growing} | {exact_runs} |")?;
        }
        writeln!(
            f,
            "native runs that allocate just what `alloc` counts: {}",
            self.exact_allocation
        )?;
        writeln!(f, "runs that ocamlopt makes in another order: {}", self.other_order)?;
        writeln!(f, "programs compared with ocamlc alone: {}", self.only_bytecode)
    }
}
