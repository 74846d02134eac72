//! Projection of a system onto its first variables.
//!
//! Eliminations that do not grow the system come first, and usually suffice. The exact simplex then
//! removes redundant rows and finds variables that must be zero. If a few internal variables are
//! left, they are eliminated even though rows multiply, with redundant rows removed on the way; the
//! attempt is abandoned if the system stays much larger than it was.

use super::budget::Budget;
use super::eliminate::Eliminator;
use super::row_set::RowSet;
use super::simplex::Tableau;
use super::{Failure, Linear, LpVar, System};
use crate::rational::Rational;

/// Larger systems are not searched for redundant rows with the simplex.
const LARGEST_PRUNED: usize = 60;
/// Growing eliminations are tried only with at most this many internal variables left.
const MOST_FORCED: usize = 12;
/// The work that the simplex may do during one projection.
const PRUNING_BUDGET: u64 = 30_000;

impl System {
    /// An exact projection: the same values of the variables `0..interface` extend to a solution.
    ///
    /// Those variables keep their numbers. The others are eliminated where that does not grow the
    /// system much, and the survivors are numbered densely after them. An interface variable found
    /// to be zero occurs only in the row `-x >= 0`, and a system found infeasible becomes the single
    /// row `-1 >= 0`. All of this is exact arithmetic.
    pub fn project(self, interface: u32) -> System {
        if self.is_contradictory() {
            return contradiction(interface);
        }
        if self.rows().is_empty() {
            return System::from_rows(interface, []);
        }
        let is_kept = (0..self.variables()).map(|variable| variable < interface).collect();
        let mut eliminator = Eliminator::new(self, is_kept);
        let budget = Budget::new(PRUNING_BUDGET);
        simplify(&mut eliminator, &budget);
        if (1..=MOST_FORCED).contains(&eliminator.remaining().count())
            && eliminator.set.live_rows() <= LARGEST_PRUNED
        {
            let before = extract(&eliminator.set, interface);
            if !eliminate_all(&mut eliminator, &budget) {
                return before;
            }
        }
        extract(&eliminator.set, interface)
    }
}

/// Shrinks and prunes in turn, since each makes room for the other.
fn simplify(eliminator: &mut Eliminator, budget: &Budget) {
    eliminator.shrink();
    loop {
        let rows = eliminator.set.live_rows();
        if rows > 2 {
            eliminator.set.remove_sums();
        }
        prune(&mut eliminator.set, budget);
        let pruned = eliminator.set.live_rows();
        eliminator.shrink();
        let shrunk = eliminator.set.live_rows();
        if shrunk == pruned || shrunk + rows / 32 >= rows {
            return;
        }
    }
}

/// Whether every internal variable could be eliminated without the rows getting out of hand.
fn eliminate_all(eliminator: &mut Eliminator, budget: &Budget) -> bool {
    let most_rows = 2 * eliminator.set.live_rows() + 24;
    while eliminator.remaining().next().is_some() && !eliminator.set.is_contradictory() {
        let rows = eliminator.set.live_rows();
        if budget.left() == 0 || !eliminator.force_one(4 * most_rows) {
            return false;
        }
        while eliminator.set.live_rows() <= rows + rows / 4 && eliminator.force_one(rows) {}
        simplify(eliminator, budget);
        if eliminator.set.live_rows() > most_rows {
            return eliminator.set.is_contradictory();
        }
    }
    true
}

/// Removes the rows that follow from the others, and the variables that can only be zero.
fn prune(set: &mut RowSet, budget: &Budget) {
    if set.is_contradictory()
        || budget.left() == 0
        || !(2..=LARGEST_PRUNED).contains(&set.live_rows())
    {
        return;
    }
    let (variables, rows) = set.compact(|_| false);
    let mut tableau = Tableau::new(variables.len() as u32, rows, budget);
    if tableau.make_feasible(&Linear::default()) == Err(Failure::Infeasible) {
        return set.insert(negated(Rational::ONE.into()));
    }
    let mut zero = Vec::new();
    let mut redundant = Vec::new();
    // Running out of budget ends the search; what was proved until then stands.
    let mut search = || -> Result<(), Failure> {
        for (column, variable) in (0..).map(LpVar).zip(&variables) {
            let is_bounded = set.columns()[variable.index()].upper_bounds.rows > 0;
            if is_bounded && tableau.is_always_zero(column)? {
                zero.push(*variable);
            }
        }
        if !zero.is_empty() {
            return Ok(());
        }
        for (position, (id, row)) in set.rows().enumerate() {
            // Raising a variable violates its only upper bound and no other row.
            let is_needed = row.terms().iter().any(|(variable, coefficient)| {
                coefficient.is_negative() && set.columns()[variable.index()].upper_bounds.rows == 1
            });
            if !is_needed && tableau.drop_if_redundant(position)? {
                redundant.push(id);
            }
        }
        Ok(())
    };
    search().ok();
    for id in redundant {
        set.remove(id);
    }
    if !zero.is_empty() {
        set.fix_at_zero(zero);
        prune(set, budget);
    }
}

fn extract(set: &RowSet, interface: u32) -> System {
    if set.is_contradictory() {
        return contradiction(interface);
    }
    let (variables, mut rows) = set.compact(|variable| variable.0 < interface);
    let zero = (0..interface).zip(set.columns()).filter(|(_, column)| column.is_zero);
    rows.extend(zero.map(|(variable, _)| negated(LpVar(variable).into())));
    rows.sort_unstable();
    rows.dedup();
    System::from_rows(interface.max(variables.len() as u32), rows)
}

fn contradiction(variables: u32) -> System {
    System::from_rows(variables, [negated(Rational::ONE.into())])
}

fn negated(expression: Linear) -> Linear {
    Linear::default().minus(&expression)
}
