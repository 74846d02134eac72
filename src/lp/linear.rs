//! Sparse linear expressions with exact coefficients.

use std::fmt;

use itertools::{EitherOrBoth, Itertools};
use smallvec::{SmallVec, smallvec};

use crate::rational::Rational;

/// A variable of a linear program. Every variable is at least zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LpVar(pub u32);

/// A constant plus a sum of terms, which are sorted by variable and never have coefficient zero.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    terms: Terms,
    constant: Rational,
}

type Terms = SmallVec<[(LpVar, Rational); 1]>;

impl LpVar {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Linear {
    /// Sums terms that come in any order and may repeat a variable.
    pub fn new(terms: impl IntoIterator<Item = (LpVar, Rational)>, constant: Rational) -> Self {
        let mut terms: Terms = terms.into_iter().collect();
        terms.sort_unstable_by_key(|(variable, _)| *variable);
        terms.dedup_by(|later, earlier| {
            let repeated = later.0 == earlier.0;
            if repeated {
                earlier.1 += &later.1;
            }
            repeated
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self { terms, constant }
    }

    pub fn constant(&self) -> &Rational {
        &self.constant
    }

    pub fn terms(&self) -> &[(LpVar, Rational)] {
        &self.terms
    }

    /// The coefficient of a variable, unless it is zero.
    pub fn coefficient(&self, variable: LpVar) -> Option<&Rational> {
        self.position(variable).ok().map(|at| &self.terms[at].1)
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant.is_zero()
    }

    pub fn add_constant(&mut self, constant: &Rational) {
        self.constant += constant;
    }

    pub fn add(&mut self, other: &Linear) {
        self.add_scaled(other, &Rational::ONE);
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, other: &Linear, factor: &Rational) {
        if factor.is_zero() {
            return;
        }
        if !other.constant.is_zero() {
            self.constant += &(&other.constant * factor);
        }
        match other.terms() {
            [] => {}
            [(variable, coefficient)] => self.add_term(*variable, coefficient * factor),
            added => {
                let mut merged = Terms::with_capacity(self.terms.len() + added.len());
                let mut own = std::mem::take(&mut self.terms).into_iter().peekable();
                for (variable, coefficient) in added {
                    while let Some(term) = own.next_if(|term| term.0 < *variable) {
                        merged.push(term);
                    }
                    let mut sum = coefficient * factor;
                    if let Some((_, present)) = own.next_if(|term| term.0 == *variable) {
                        sum += &present;
                    }
                    if !sum.is_zero() {
                        merged.push((*variable, sum));
                    }
                }
                merged.extend(own);
                self.terms = merged;
            }
        }
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        let mut difference = self.clone();
        difference.add_scaled(other, &-&Rational::ONE);
        difference
    }

    /// Whether each coefficient, and the constant, is at least that of `other`.
    pub fn dominates(&self, other: &Linear) -> bool {
        self.constant >= other.constant
            && self.paired_with(other).all(|pair| match pair {
                EitherOrBoth::Both(own, theirs) => own >= theirs,
                EitherOrBoth::Left(own) => own.is_positive(),
                EitherOrBoth::Right(theirs) => theirs.is_negative(),
            })
    }

    /// Replaces every variable by an expression.
    pub fn substitute<'a>(&self, replacement: impl Fn(LpVar) -> &'a Linear) -> Linear {
        let mut constant = self.constant.clone();
        let mut terms = Terms::with_capacity(self.terms.len());
        for (variable, factor) in &self.terms {
            let replacement = replacement(*variable);
            if !replacement.constant.is_zero() {
                constant += &(&replacement.constant * factor);
            }
            terms.extend(replacement.terms.iter().map(|(inner, weight)| (*inner, weight * factor)));
        }
        Self::new(terms, constant)
    }

    /// The value at a point, which is indexed by variable.
    pub fn evaluate(&self, point: &[Rational]) -> Rational {
        let mut total = self.constant.clone();
        for (variable, coefficient) in &self.terms {
            let value = &point[variable.index()];
            if !value.is_zero() {
                total += &(coefficient * value);
            }
        }
        total
    }

    pub(super) fn has_negative_term(&self) -> bool {
        self.terms.iter().any(|(_, coefficient)| coefficient.is_negative())
    }

    pub(super) fn has_positive_term(&self) -> bool {
        self.terms.iter().any(|(_, coefficient)| coefficient.is_positive())
    }

    /// Whether `self >= 0` holds at every point.
    pub(super) fn is_trivially_true(&self) -> bool {
        !self.constant.is_negative() && !self.has_negative_term()
    }

    /// Whether `self >= 0` holds at no point.
    pub(super) fn is_trivially_false(&self) -> bool {
        self.constant.is_negative() && !self.has_positive_term()
    }

    /// The coefficients of both expressions, variable by variable.
    pub(super) fn paired_with<'a>(
        &'a self,
        other: &'a Linear,
    ) -> impl Iterator<Item = EitherOrBoth<&'a Rational>> {
        let pairs = self.terms.iter().merge_join_by(&other.terms, |a, b| a.0.cmp(&b.0));
        pairs.map(|pair| pair.map_any(|own| &own.1, |theirs| &theirs.1))
    }

    pub(super) fn add_term(&mut self, variable: LpVar, coefficient: Rational) {
        match self.position(variable) {
            Err(at) => self.terms.insert(at, (variable, coefficient)),
            Ok(at) => {
                self.terms[at].1 += &coefficient;
                if self.terms[at].1.is_zero() {
                    self.terms.remove(at);
                }
            }
        }
    }

    /// Like `add_scaled`, and reports each variable that did not occur before.
    pub(super) fn add_noting_new(
        &mut self,
        other: &Linear,
        factor: &Rational,
        note: impl FnMut(LpVar),
    ) {
        let variables = other.terms.iter().map(|term| term.0);
        variables.filter(|variable| self.position(*variable).is_err()).for_each(note);
        self.add_scaled(other, factor);
    }

    /// The work in one operation on each number, counted in operations on small integers.
    pub(super) fn effort(&self) -> usize {
        self.constant.effort() + self.terms.iter().map(|term| term.1.effort()).sum::<usize>()
    }

    /// Removes the term of a variable and returns its coefficient.
    pub(super) fn take(&mut self, variable: LpVar) -> Option<Rational> {
        self.position(variable).ok().map(|at| self.terms.remove(at).1)
    }

    pub(super) fn retain(&mut self, keep: impl Fn(LpVar, &Rational) -> bool) {
        self.terms.retain(|(variable, coefficient)| keep(*variable, coefficient));
    }

    /// Renames the variables, by a map that keeps their order.
    pub(super) fn renumber(&mut self, renamed: impl Fn(LpVar) -> LpVar) {
        for (variable, _) in &mut self.terms {
            *variable = renamed(*variable);
        }
    }

    pub(super) fn divide(&mut self, divisor: &Rational) {
        if *divisor != Rational::ONE {
            self.constant = &self.constant / divisor;
            for (_, coefficient) in &mut self.terms {
                *coefficient = &*coefficient / divisor;
            }
        }
    }

    /// Scales by a positive factor, so that the coefficients are whole and share no divisor.
    pub(super) fn normalise(&mut self) {
        if self.terms.iter().all(|(_, coefficient)| coefficient.abs() == Rational::ONE) {
            return;
        }
        let divisor = self.terms.iter().fold(Rational::ZERO, |gcd, term| term.1.gcd(&gcd));
        self.divide(&divisor);
    }

    fn position(&self, variable: LpVar) -> Result<usize, usize> {
        self.terms.binary_search_by_key(&variable, |term| term.0)
    }
}

impl From<LpVar> for Linear {
    fn from(variable: LpVar) -> Self {
        Self { terms: smallvec![(variable, Rational::ONE)], constant: Rational::ZERO }
    }
}

impl From<Rational> for Linear {
    fn from(constant: Rational) -> Self {
        Self { terms: Terms::new(), constant }
    }
}

impl fmt::Debug for Linear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (variable, coefficient) in &self.terms {
            write!(f, "{coefficient}*x{} + ", variable.0)?;
        }
        write!(f, "{}", self.constant)
    }
}
