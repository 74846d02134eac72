//! Trading precision for fewer monomials.

use std::collections::{BTreeMap, BTreeSet};

use super::annotation::Annotation;
use super::rules::Rules;
use crate::ir::FamilyId;
use crate::lp::Linear;
use crate::potential::{Factor, Index, Monomial, Slot};

/// With more nested indices than this on one value, its nodes are counted whatever holds them.
const MOST_NESTED_INDICES: usize = 16;

impl Rules<'_> {
    /// Counts the nodes of large families alike.
    pub fn coarsen(&mut self, demand: &mut Annotation) {
        self.limit_nesting(demand);
        let (algebra, precision) = (self.algebra, self.precision);
        if precision.recursion.is_none() && !precision.coarse || precision.mode.is_two_sided() {
            return;
        }
        let merged = |family| precision.merges(algebra, family);
        let named = demand.extract(|monomial| monomial.names_any(&merged));
        for (monomial, coefficient) in self.erase(named, &merged) {
            demand.add(monomial, &coefficient);
        }
    }

    /// Flattens the nested indices of each value that has too many.
    pub fn limit_nesting(&mut self, demand: &mut Annotation) {
        let most = if self.precision.coarse { 1 } else { MOST_NESTED_INDICES };
        if demand.len() <= most || self.precision.mode.is_two_sided() {
            return;
        }
        let mut nested = BTreeMap::<Slot, BTreeSet<Index>>::new();
        for factor in demand.iter().flat_map(|(monomial, _)| monomial.factors()) {
            if let Factor::Nodes(slot, index) = *factor
                && index.depth() > 1
                && (index.weight() == 1 || self.precision.coarse)
            {
                nested.entry(slot).or_default().insert(index);
            }
        }
        for (slot, _) in nested.into_iter().filter(|(_, indices)| indices.len() > most) {
            self.flatten(demand, slot, |index| index.depth() > 1);
        }
    }

    /// Replaces the chosen indices on `slot` by counts of nodes anywhere in it.
    pub fn flatten(&mut self, demand: &mut Annotation, slot: Slot, chosen: impl Fn(Index) -> bool) {
        let algebra = self.algebra;
        let flat = |factor: Factor| match factor {
            Factor::Nodes(at, index) if at == slot && chosen(index) => {
                algebra.flattened(slot, index)
            }
            _ => None,
        };
        let mut groups = BTreeMap::<(Monomial, Monomial), Vec<(Monomial, Linear)>>::new();
        for (monomial, coefficient) in
            demand.extract(|m| m.factors().iter().any(|&f| flat(f).is_some()))
        {
            let first = monomial.factors().iter().find_map(|&factor| Some((factor, flat(factor)?)));
            let (factor, counts) = first.expect("it was chosen for having one");
            let others = monomial.partition(|other| other == factor).1;
            groups.entry((others, counts)).or_default().push((factor.into(), coefficient));
        }
        for ((others, counts), terms) in groups {
            let exclusive = algebra.agree_on_types(terms.iter().flat_map(|term| term.0.indices()));
            // Erasing which option a node holds leaves the node bare, and then it is erased in turn.
            let once: Annotation = self.erase(terms, &|_| true).into_iter().collect();
            let paths: Annotation =
                self.erase(once.into_iter().collect(), &|_| true).into_iter().collect();
            let mut coefficients: Vec<_> = paths.into_iter().map(|path| path.1).collect();
            if exclusive {
                coefficients = vec![self.largest(&counts, coefficients)];
            }
            for coefficient in coefficients {
                demand.add_times(algebra.multiply(&others, &counts), &coefficient);
            }
        }
    }

    /// Covers the terms by ones that name no constructor of the chosen families for its own sake.
    fn erase(
        &mut self,
        terms: Vec<(Monomial, Linear)>,
        chosen: &impl Fn(FamilyId) -> bool,
    ) -> Vec<(Monomial, Linear)> {
        let mut patterns = BTreeMap::<Monomial, Vec<Linear>>::new();
        for (monomial, coefficient) in terms {
            patterns.entry(self.algebra.pattern(&monomial, chosen)).or_default().push(coefficient);
        }
        let cover = |(pattern, all)| (self.algebra.cover(&pattern), self.largest(&pattern, all));
        patterns.into_iter().map(cover).collect()
    }
}
