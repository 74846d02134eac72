//! What a run has spent: its cost under the metric, and its share of the limits.

use super::{ErrorKind, Limits, Stop, heap};
use crate::rational::Rational;

/// The high-water mark of a sum of charges.
///
/// The mark can only be set just before a negative charge or at the end, so small whole charges
/// gather in a machine word until then.
#[derive(Default)]
pub struct Meter {
    gathered: i64,
    in_use: Rational,
    peak: Rational,
}

impl Meter {
    /// [`Meter::settle`] must be called at least once in 2^31 of these.
    #[inline]
    pub fn charge_whole(&mut self, amount: u32) {
        self.gathered += i64::from(amount);
    }

    pub fn charge(&mut self, amount: &Rational) {
        if amount.is_negative() {
            self.settle();
        }
        self.in_use += amount;
    }

    /// The high-water mark so far.
    pub fn settle(&mut self) -> &Rational {
        self.in_use += &std::mem::take(&mut self.gathered).into();
        if self.in_use > self.peak {
            self.peak = self.in_use.clone();
        }
        &self.peak
    }
}

/// Keeps a run within its [`Limits`].
pub struct Budget {
    limits: Limits,
    steps: u64,
    next_check: u64,
    /// What values held before the machine was made.
    bytes_of_others: usize,
}

impl Budget {
    const STEPS_BETWEEN_CHECKS: u64 = 1 << 12;

    pub fn new(limits: Limits) -> Self {
        Self { limits, steps: 0, next_check: 0, bytes_of_others: heap::live_bytes() }
    }

    pub fn restart(&mut self) {
        (self.steps, self.next_check) = (0, 0);
    }

    /// Counts steps, and says whether [`Budget::check`] is due.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> bool {
        self.steps += steps;
        self.steps > self.next_check
    }

    /// Fails if the steps have run out, or if the values and `stack_bytes` exceed the memory.
    pub fn check(&mut self, stack_bytes: usize) -> Result<(), Stop> {
        if self.steps > self.limits.steps {
            return Err(ErrorKind::StepLimit(self.limits.steps).into());
        }
        self.next_check = self.limits.steps.min(self.steps + Self::STEPS_BETWEEN_CHECKS);
        self.reserve::<u8>(stack_bytes)
    }

    /// Fails unless there is room for `count` more of `T`.
    pub fn reserve<T>(&self, count: usize) -> Result<(), Stop> {
        let in_use = heap::live_bytes().saturating_sub(self.bytes_of_others);
        if count.saturating_mul(size_of::<T>()).saturating_add(in_use) > self.limits.memory {
            return Err(ErrorKind::MemoryLimit(self.limits.memory).into());
        }
        Ok(())
    }
}
