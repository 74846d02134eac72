//! Limits on work, counted in operations on small integers, so that they are the same on every machine.

use std::cell::Cell;

use super::Failure;

/// The work that may still be done. All who hold a reference to it draw on the same amount.
#[derive(Debug)]
pub struct Budget(Cell<u64>);

impl Budget {
    pub fn new(work: u64) -> Self {
        Self(Cell::new(work))
    }

    pub fn left(&self) -> u64 {
        self.0.get()
    }

    /// Fails once nothing is left.
    pub fn spend(&self, work: usize) -> Result<(), Failure> {
        self.0.set(self.left().saturating_sub(work as u64));
        if self.left() == 0 { Err(Failure::Limit) } else { Ok(()) }
    }

    /// Lets `task` use at most `most` of this budget.
    pub fn lend<T>(&self, most: u64, task: impl FnOnce(&Budget) -> T) -> T {
        let lent = most.min(self.left());
        let part = Self::new(lent);
        let result = task(&part);
        self.0.set(self.left() - (lent - part.left()));
        result
    }
}
