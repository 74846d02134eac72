//! Rows indexed by variable, kept free of rows that evidently follow from others.

use itertools::EitherOrBoth;
use smallvec::SmallVec;

use super::{Linear, LpVar};
use crate::rational::Rational;

/// A system under simplification. Its rows are normalised and mention no variable known to be zero.
pub struct RowSet {
    /// Removing a row leaves a hole, so that ids stay valid.
    rows: Vec<Option<Linear>>,
    signatures: Vec<Signature>,
    columns: Vec<Column>,
    live_rows: usize,
    /// The variables whose rows changed since `next_changed` last returned them.
    changed: Vec<LpVar>,
    /// Variables found to be zero that may still occur in rows.
    newly_zero: Vec<LpVar>,
    contradictory: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RowId(u32);

/// Where one variable occurs.
#[derive(Clone, Default)]
pub struct Column {
    /// The rows with a positive coefficient.
    pub lower_bounds: Occurrences,
    /// The rows with a negative coefficient.
    pub upper_bounds: Occurrences,
    /// How many lower bounds imply that the variable is not negative.
    pub floors: u32,
    pub is_zero: bool,
    is_changed: bool,
}

#[derive(Clone, Default)]
pub struct Occurrences {
    /// May include removed rows.
    ids: SmallVec<[RowId; 4]>,
    pub rows: u32,
    /// The number of terms in those rows.
    pub terms: u32,
}

/// Hashed sets of the variables with each sign, which rule out most implications at once.
#[derive(Clone, Copy, Default)]
struct Signature {
    positive: u64,
    negative: u64,
}

/// How many rows one search for an implication looks at.
const SEARCH_WIDTH: usize = 256;
/// How many rows are tried as the first half of a sum.
const SUM_WIDTH: usize = 8;

impl RowSet {
    pub fn new(variables: u32, rows: Vec<Linear>) -> Self {
        let mut set = Self {
            rows: Vec::with_capacity(2 * rows.len()),
            signatures: Vec::with_capacity(2 * rows.len()),
            columns: vec![Column::default(); variables as usize],
            live_rows: 0,
            changed: Vec::with_capacity(variables as usize),
            newly_zero: Vec::new(),
            contradictory: false,
        };
        rows.into_iter().for_each(|row| set.insert(row));
        set
    }

    pub fn is_contradictory(&self) -> bool {
        self.contradictory
    }

    pub fn live_rows(&self) -> usize {
        self.live_rows
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn rows(&self) -> impl Iterator<Item = (RowId, &Linear)> {
        self.rows.iter().zip(0..).filter_map(|(row, id)| Some((RowId(id), row.as_ref()?)))
    }

    /// The variables that occur or are kept, and the rows renumbered by position in that list.
    pub fn compact(&self, is_kept: impl Fn(LpVar) -> bool) -> (Vec<LpVar>, Vec<Linear>) {
        let mut variables = Vec::new();
        let mut renamed = Vec::with_capacity(self.columns.len());
        for (variable, column) in (0..).map(LpVar).zip(&self.columns) {
            renamed.push(LpVar(variables.len() as u32));
            if is_kept(variable) || column.lower_bounds.rows + column.upper_bounds.rows > 0 {
                variables.push(variable);
            }
        }
        let mut rows: Vec<Linear> = self.rows().map(|(_, row)| row.clone()).collect();
        rows.iter_mut().for_each(|row| row.renumber(|variable| renamed[variable.index()]));
        (variables, rows)
    }

    /// The rows of an occurrence list, newest first.
    pub fn rows_in<'a>(
        &'a self,
        occurrences: &'a Occurrences,
    ) -> impl Iterator<Item = (RowId, &'a Linear)> {
        occurrences.ids.iter().rev().filter_map(|&id| Some((id, self.row(id)?)))
    }

    pub fn next_changed(&mut self) -> Option<LpVar> {
        let variable = self.changed.pop()?;
        self.columns[variable.index()].is_changed = false;
        Some(variable)
    }

    /// Adds a row unless another implies it, and removes the rows that it implies.
    pub fn insert(&mut self, row: Linear) {
        self.place(row);
        self.propagate_zeros();
    }

    pub fn remove(&mut self, id: RowId) -> Option<Linear> {
        let row = self.rows[id.0 as usize].take()?;
        self.live_rows -= 1;
        self.index(id, &row, -1);
        Some(row)
    }

    /// Removes the rows of one of a variable's occurrence lists, and returns them.
    pub fn remove_bounds(
        &mut self,
        variable: LpVar,
        side: impl Fn(&mut Column) -> &mut Occurrences,
    ) -> Vec<Linear> {
        let ids = std::mem::take(&mut side(&mut self.columns[variable.index()]).ids);
        ids.into_iter().filter_map(|id| self.remove(id)).collect()
    }

    /// Sets variables to zero, along with those that this forces to zero.
    pub fn fix_at_zero(&mut self, variables: impl IntoIterator<Item = LpVar>) {
        variables.into_iter().for_each(|variable| self.mark_zero(variable));
        self.propagate_zeros();
    }

    /// Whether a single row that `is_usable` accepts was found to imply `row`.
    pub fn implies(&self, row: &Linear, is_usable: impl Fn(RowId, &Linear) -> bool) -> bool {
        if row.is_trivially_true() {
            return true;
        }
        // A stronger row has all the negative terms of this one, and no other positive term.
        let signature = Signature::of(row);
        self.candidates(row, false).any(|id| {
            self.signatures[id.0 as usize].may_imply(signature)
                && self.row(id).is_some_and(|other| is_usable(id, other) && implies(other, row))
        })
    }

    /// Removes rows that follow from a sum of two others, as `x >= z` from `x >= y` and `y >= z`.
    pub fn remove_sums(&mut self) {
        for id in (0..self.rows.len() as u32).map(RowId) {
            if self.row(id).is_some_and(|row| self.is_sum(id, row)) {
                self.remove(id);
            }
        }
    }

    fn is_sum(&self, id: RowId, row: &Linear) -> bool {
        let Some(((variable, coefficient), occurrences)) = self.rarest(row, true) else {
            return false;
        };
        let others = self.rows_in(occurrences).filter(|(other, _)| *other != id);
        others.take(SUM_WIDTH).any(|(_, first)| {
            first.coefficient(*variable).is_some_and(|weight| {
                let mut rest = row.clone();
                rest.add_scaled(first, &-&(coefficient / weight));
                self.implies(&rest, |second, _| second != id)
            })
        })
    }

    fn row(&self, id: RowId) -> Option<&Linear> {
        self.rows[id.0 as usize].as_ref()
    }

    fn place(&mut self, mut row: Linear) {
        let is_zero = |variable: LpVar| self.columns[variable.index()].is_zero;
        if row.terms().iter().any(|term| is_zero(term.0)) {
            row.retain(|variable, _| !is_zero(variable));
        }
        if !row.has_positive_term() && !row.constant().is_positive() {
            self.contradictory |= row.constant().is_negative();
            row.terms().iter().for_each(|(variable, _)| self.mark_zero(*variable));
            return;
        }
        if self.implies(&row, |_, _| true) {
            return;
        }
        row.normalise();
        let signature = Signature::of(&row);
        let weaker = self.candidates(&row, true).filter(|&id| {
            signature.may_imply(self.signatures[id.0 as usize])
                && self.row(id).is_some_and(|other| implies(&row, other))
        });
        for id in weaker.collect::<Vec<_>>() {
            self.remove(id);
        }
        self.index(RowId(self.rows.len() as u32), &row, 1);
        self.rows.push(Some(row));
        self.signatures.push(signature);
        self.live_rows += 1;
    }

    fn mark_zero(&mut self, variable: LpVar) {
        if !std::mem::replace(&mut self.columns[variable.index()].is_zero, true) {
            self.newly_zero.push(variable);
        }
    }

    fn propagate_zeros(&mut self) {
        while let Some(variable) = self.newly_zero.pop() {
            let lower = self.remove_bounds(variable, |column| &mut column.lower_bounds);
            let upper = self.remove_bounds(variable, |column| &mut column.upper_bounds);
            lower.into_iter().chain(upper).for_each(|row| self.place(row));
        }
    }

    /// Enters a row in the columns (`change` is 1) or withdraws it (`change` is -1).
    fn index(&mut self, id: RowId, row: &Linear, change: i32) {
        let length = row.terms().len() as i32;
        let positive_terms = row.terms().iter().filter(|term| term.1.is_positive()).count();
        let is_floor = positive_terms == 1 && !row.constant().is_positive();
        for (variable, coefficient) in row.terms() {
            let column = &mut self.columns[variable.index()];
            if !std::mem::replace(&mut column.is_changed, true) {
                self.changed.push(*variable);
            }
            let side = if coefficient.is_positive() {
                column.floors = column.floors.wrapping_add_signed(change * i32::from(is_floor));
                &mut column.lower_bounds
            } else {
                &mut column.upper_bounds
            };
            side.rows = side.rows.wrapping_add_signed(change);
            side.terms = side.terms.wrapping_add_signed(change * length);
            if change > 0 {
                if side.ids.len() >= 2 * side.rows as usize {
                    side.ids.retain(|id| self.rows[id.0 as usize].is_some());
                }
                side.ids.push(id);
            }
        }
    }

    /// Rows that may have all of the terms of `row` with the given sign. Where it has no such term,
    /// those that share one of the other sign.
    fn candidates<'a>(&'a self, row: &'a Linear, positive: bool) -> impl Iterator<Item = RowId> {
        let rarest = self.rarest(row, positive).map(|(term, _)| std::slice::from_ref(term));
        let lists = rarest.unwrap_or(row.terms()).iter().map(|term| self.occurrences(term));
        lists.flat_map(|list| list.ids.iter().rev().copied()).take(SEARCH_WIDTH)
    }

    /// The term of the given sign that the fewest rows share.
    fn rarest<'a>(
        &'a self,
        row: &'a Linear,
        positive: bool,
    ) -> Option<(&'a (LpVar, Rational), &'a Occurrences)> {
        let terms = row.terms().iter().filter(|term| term.1.is_positive() == positive);
        terms.map(|term| (term, self.occurrences(term))).min_by_key(|(_, list)| list.rows)
    }

    fn occurrences(&self, (variable, coefficient): &(LpVar, Rational)) -> &Occurrences {
        let column = &self.columns[variable.index()];
        if coefficient.is_positive() { &column.lower_bounds } else { &column.upper_bounds }
    }
}

/// Whether `weaker` dominates some non-negative multiple of `stronger`.
pub fn implies(stronger: &Linear, weaker: &Linear) -> bool {
    let (mut least, mut most) = (Rational::ZERO, None::<Rational>);
    let constants = EitherOrBoth::Both(stronger.constant(), weaker.constant());
    stronger.paired_with(weaker).chain([constants]).all(|pair| {
        let zero = Rational::ZERO;
        let (strong, weak) = pair.or(&zero, &zero);
        if strong.is_zero() {
            return !weak.is_negative();
        }
        let ratio = weak / strong;
        if strong.is_negative() {
            least = ratio.max(std::mem::take(&mut least));
        } else if most.as_ref().is_none_or(|most| ratio < *most) {
            most = Some(ratio);
        }
        most.as_ref().is_none_or(|most| least <= *most)
    })
}

impl Signature {
    fn of(row: &Linear) -> Self {
        let mut signature = Self::default();
        for (variable, coefficient) in row.terms() {
            let bit = 1 << (variable.0 % u64::BITS);
            if coefficient.is_positive() {
                signature.positive |= bit;
            } else {
                signature.negative |= bit;
            }
        }
        signature
    }

    fn may_imply(self, weaker: Self) -> bool {
        self.positive & !weaker.positive == 0 && weaker.negative & !self.negative == 0
    }
}
