//! Writes `8*n + 8*m + ... + 8*v`, over the counts of ten constructors, as `8*n` over all the nodes.

use itertools::Itertools;

use super::{Bound, Formula, Measure, Quantity};
use crate::ir::DataTypes;
use crate::potential::Label;

/// Up to this many constructors keep a variable each.
const MOST_APART: usize = 4;

impl Bound {
    /// The same function of the arguments, over fewer sizes.
    pub(super) fn merged(mut self, data: &DataTypes) -> Self {
        let wholes = self.quantities.iter().filter_map(|size| whole(size, data)).sorted();
        for (parts, total) in wholes.dedup_with_count().collect_vec() {
            let Measure::Count(nodes) = total.measure else { continue };
            let all = data.families[nodes.family].constructors.iter();
            if parts > MOST_APART
                && parts == all.filter(|&&id| data.constructors[id].is_branch()).count()
            {
                self.merge(total, data);
            }
        }
        self
    }

    /// Does nothing unless the formula depends on the parts through their sum alone.
    fn merge(&mut self, total: Quantity, data: &DataTypes) {
        let is_part = |size: &Quantity| whole(size, data).as_ref() == Some(&total);
        let parts = self.quantities.iter().positions(is_part).collect_vec();
        let with = |first: Formula, other: &dyn Fn(usize) -> Formula| {
            let values = (0..self.quantities.len()).map(|at| match parts.contains(&at) {
                true if at == parts[0] => first.clone(),
                true => Formula::default(),
                false => other(at),
            });
            self.formula.substitute(&values.collect_vec())
        };
        if with(Formula::sum(parts.iter().map(|&at| Formula::variable(at))), &Formula::variable)
            != self.formula
        {
            return;
        }
        let kept = self.quantities.iter().filter(|size| !is_part(size)).chain([&total]);
        let kept = kept.sorted().dedup().cloned().collect_vec();
        let variable = |size: &Quantity| Formula::variable(kept.partition_point(|it| it < size));
        self.formula = with(variable(&total), &|at| variable(&self.quantities[at]));
        self.quantities = kept;
    }
}

/// The count of all inner nodes of one value, if the size is that of one kind of them.
fn whole(size: &Quantity, data: &DataTypes) -> Option<Quantity> {
    let mut whole = size.clone();
    let Measure::Count(nodes) = &mut whole.measure else { return None };
    let Label::Constructor(id) = std::mem::replace(&mut nodes.label, Label::AnyBranch) else {
        return None;
    };
    (size.is_of_one_value(data) && data.constructors[id].is_branch()).then_some(whole)
}
