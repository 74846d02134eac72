//! A conjunction of linear inequalities.

use super::{Linear, LpVar};
use crate::rational::Rational;

/// Non-negative variables and rows over them, each meaning `row >= 0`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct System {
    variables: u32,
    rows: Vec<Linear>,
    contradictory: bool,
}

impl System {
    pub fn fresh(&mut self) -> LpVar {
        self.variables += 1;
        LpVar(self.variables - 1)
    }

    /// Requires `row >= 0`. A trivially true row is dropped. A trivially false one is kept, so that
    /// a copy of the rows is contradictory too.
    pub fn require(&mut self, row: Linear) {
        debug_assert!(row.terms().iter().all(|(variable, _)| variable.0 < self.variables));
        if !row.is_trivially_true() {
            self.contradictory |= row.is_trivially_false();
            self.rows.push(row);
        }
    }

    /// Requires `larger >= smaller`.
    pub fn at_least(&mut self, larger: &Linear, smaller: &Linear) {
        if !larger.dominates(smaller) {
            self.require(larger.minus(smaller));
        }
    }

    pub fn rows(&self) -> &[Linear] {
        &self.rows
    }

    pub fn variables(&self) -> u32 {
        self.variables
    }

    /// Whether a trivially false row was required. Other systems may be infeasible as well.
    pub fn is_contradictory(&self) -> bool {
        self.contradictory
    }

    /// Whether a point, indexed by variable, is non-negative and satisfies every row exactly.
    pub fn holds_at(&self, point: &[Rational]) -> bool {
        !point.iter().any(Rational::is_negative)
            && self.rows.iter().all(|row| !row.evaluate(point).is_negative())
    }

    /// The directions in which a solution can be moved without end.
    pub fn without_constants(&self) -> Self {
        let terms = |row: &Linear| Linear::new(row.terms().iter().cloned(), Rational::ZERO);
        Self::from_rows(self.variables, self.rows.iter().map(terms))
    }

    /// The work in one pass over the rows.
    pub(super) fn effort(&self) -> usize {
        self.rows().iter().map(Linear::effort).sum()
    }

    pub(super) fn from_rows(variables: u32, rows: impl IntoIterator<Item = Linear>) -> Self {
        let mut system = Self { variables, ..Self::default() };
        rows.into_iter().for_each(|row| system.require(row));
        system
    }

    pub(super) fn into_rows(self) -> Vec<Linear> {
        self.rows
    }
}
