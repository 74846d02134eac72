//! Puts a declaration's sizes and a bound's quantities over the same variables, the *atoms*.
//!
//! Each size is exactly a sum of atoms, and each quantity is at most a linear form over them. Most
//! sizes are one atom. The nodes of a tree are split by constructor, so that `3 #A(t) + 5 #B(t)`
//! comes out within `5 |t|`, and not only within `8 |t|`.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::sizes::{Sizes, is_inside};
use crate::bound::{Formula, Measure, Quantity, Template};
use crate::declaration::{Claim, Declaration, Path, Size, Sum};
use crate::ir::{ConstructorId, FamilyId, Reach};
use crate::potential::{Label, binomial};
use crate::rational::Rational;

/// Sizes are not split if the products of their atoms could outnumber this.
const MOST_PRODUCTS: i64 = 20_000;

pub struct Cover<'a> {
    sizes: &'a Sizes<'a>,
    /// Resolved. Atom `k` is its size `k`, unless that is split or is part of one that is.
    declaration: &'a Declaration,
    /// The trees that are split.
    splits: BTreeMap<(Path, FamilyId), Vec<Group>>,
}

/// Some constructors, and the atom that counts their nodes.
type Group = (Vec<ConstructorId>, usize);

impl<'a> Cover<'a> {
    pub fn new(template: &Template, declaration: &'a Declaration, sizes: &'a Sizes) -> Self {
        let mut cover = Self { sizes, declaration, splits: BTreeMap::new() };
        let mut apart = BTreeMap::<(Path, FamilyId), BTreeSet<ConstructorId>>::new();
        for (quantity, _) in template.terms.keys().flatten() {
            let Measure::Count(nodes) = quantity.measure else { continue };
            let Label::Constructor(id) = nodes.label else { continue };
            let path = sizes.path(&quantity.scope, nodes.slot);
            // The largest sum over several values is less than the sum of the largest counts.
            if quantity.is_of_one_value(sizes.data)
                && cover.declared(&Size::Of(path.clone())).is_some()
            {
                apart.entry((path, nodes.family)).or_default().insert(id);
            }
        }
        let mut atoms = declaration.sizes.len();
        for ((path, family), used) in apart {
            let constructors = sizes.data.families[family].constructors.iter();
            if !constructors.map(|&id| &sizes.data.constructors[id].name).all_unique() {
                continue;
            }
            let (alone, others): (Vec<_>, Vec<_>) = (sizes.counted(family).into_iter())
                .partition(|id| used.contains(id) || cover.by_name(&path, *id).is_some());
            let groups = alone.into_iter().map(|id| vec![id]).chain([others]);
            let groups = groups.filter(|group| !group.is_empty()).zip(atoms..).collect_vec();
            atoms += groups.len();
            cover.splits.insert((path, family), groups);
        }
        let degrees = template.terms.keys().map(|term| term.iter().map(|it| it.1).sum());
        let degree = degrees.fold(declaration.formula.degree(), u32::max);
        let products = binomial(atoms as i64 + i64::from(degree), degree);
        if declaration.claim == Claim::Order || products > MOST_PRODUCTS.into() {
            cover.splits.clear();
        }
        cover
    }

    /// The declared formula, over the atoms.
    pub fn formula(&self) -> Formula {
        let sizes = (0..self.declaration.sizes.len()).map(|at| self.size(at));
        self.declaration.formula.substitute(&sizes.collect_vec())
    }

    /// `None` if the declared sizes do not bound the quantity.
    pub fn quantity(&self, quantity: &Quantity) -> Option<Formula> {
        let path = |slot| self.sizes.path(&quantity.scope, slot);
        let (path, nearest) = match quantity.measure {
            Measure::Size(form) => return self.positive(&self.sizes.sum(&quantity.scope, form)),
            Measure::Count(nodes) => {
                let path = path(nodes.slot);
                let all = self.sizes.data.families[nodes.family].constructors.iter().copied();
                let by_height = self.declared(&Size::Height(path.clone())).map(Formula::variable);
                let count = match nodes.label {
                    Label::Constructor(id) => self
                        .count(&path, nodes.family, &[id])
                        .or_else(|| self.leaves(&path, nodes.family, id)),
                    Label::Height | Label::Below if by_height.is_some() => by_height,
                    Label::AnyBranch | Label::Height | Label::Below | Label::Erased => {
                        let branches =
                            all.filter(|&id| self.sizes.data.constructors[id].is_branch());
                        self.count(&path, nodes.family, &branches.collect_vec())
                    }
                    Label::Anywhere | Label::Power(_) => None,
                };
                (path, count)
            }
            Measure::Total { slot, constructor, within } => {
                let (path, family) = (path(slot), self.sizes.data.constructors[constructor].family);
                let count = (self.sizes.cells_hold_nodes(constructor, within.slot, within.label))
                    .then(|| self.count(&path, family, &self.sizes.counted(family)));
                (path, count.flatten())
            }
        };
        nearest.or_else(|| {
            let holds = |size: &Size| matches!(size, Size::Whole(outer) if is_inside(&path, outer));
            self.declaration.sizes.iter().position(holds).map(Formula::variable)
        })
    }

    /// Whether the stated conditions, or the types, show that the sum is not negative.
    pub fn is_granted(&self, sum: &Sum) -> bool {
        let is_length = |path| self.sizes.is_length(path);
        (sum.constant >= 0 && sum.terms.iter().all(|term| term.1 > 0 && is_length(&term.0)))
            || (self.declaration.conditions.iter())
                .any(|stated| stated.terms == sum.terms && stated.constant <= sum.constant)
    }

    fn size(&self, at: usize) -> Formula {
        let (name, path) = match &self.declaration.sizes[at] {
            Size::Of(path) => (None, path),
            Size::Count(name, path) => (Some(name), path),
            Size::Height(_) | Size::Whole(_) | Size::Positive(_) => return Formula::variable(at),
        };
        let is_counted = |id: &ConstructorId| {
            name.is_none_or(|name| *name == self.sizes.data.constructors[*id].name)
        };
        let groups = self.splits.iter().filter(|split| split.0.0 == *path).flat_map(|it| it.1);
        let atoms = groups.filter(|group| group.0.iter().all(is_counted)).collect_vec();
        if atoms.is_empty() {
            return Formula::variable(at);
        }
        Formula::sum(atoms.into_iter().map(|group| Formula::variable(group.1)))
    }

    fn declared(&self, size: &Size) -> Option<usize> {
        self.declaration.sizes.iter().position(|other| other == size)
    }

    fn by_name(&self, path: &Path, id: ConstructorId) -> Option<usize> {
        self.declared(&Size::Count(self.sizes.data.constructors[id].name.clone(), path.clone()))
    }

    /// At least the number of nodes with these constructors.
    fn count(&self, path: &Path, family: FamilyId, wanted: &[ConstructorId]) -> Option<Formula> {
        let counted = self.sizes.counted(family);
        let is_counted = wanted.iter().all(|id| counted.contains(id));
        if let Some(groups) = self.splits.get(&(path.clone(), family)).filter(|_| is_counted) {
            let groups = groups.iter().filter(|group| group.0.iter().any(|id| wanted.contains(id)));
            return Some(Formula::sum(groups.map(|group| Formula::variable(group.1))));
        }
        let named: Option<BTreeSet<_>> = wanted.iter().map(|&id| self.by_name(path, id)).collect();
        match named {
            Some(named) => Some(Formula::sum(named.into_iter().map(|at| self.size(at)))),
            None => self
                .declared(&Size::Of(path.clone()))
                .filter(|_| is_counted)
                .map(|at| self.size(at)),
        }
    }

    /// A tree has one leaf, and one more for each child of a node after the first.
    fn leaves(&self, path: &Path, family: FamilyId, leaf: ConstructorId) -> Option<Formula> {
        let data = self.sizes.data;
        let all = &data.families[family].constructors;
        let reaches = |id: ConstructorId| data.constructors[id].fields.iter().map(|it| &it.reach);
        if data.constructors[leaf].is_branch()
            || all.iter().flat_map(|&id| reaches(id)).any(|it| matches!(it, Reach::Through(_)))
        {
            return None;
        }
        let mut leaves = Formula::constant(&Rational::ONE);
        for children in 2.. {
            let is_wide = |id: &ConstructorId| {
                reaches(*id).filter(|reach| **reach == Reach::Directly).count() >= children
            };
            let wide = all.iter().copied().filter(is_wide).collect_vec();
            if wide.is_empty() {
                break;
            }
            leaves.add_scaled(&self.count(path, family, &wide)?, &Rational::ONE);
        }
        Some(leaves)
    }

    /// At least max(0, sum): by a size in the same direction, or else term by term.
    fn positive(&self, sum: &Sum) -> Option<Formula> {
        self.along(sum).or_else(|| {
            let mut parts = Formula::constant(&sum.constant.max(0).into());
            for (path, factor) in &sum.terms {
                let unit = Sum::new([(path.clone(), factor.signum())], 0);
                let magnitude = || self.declared(&Size::Of(path.clone())).map(|at| self.size(at));
                parts.add_scaled(&self.along(&unit).or_else(magnitude)?, &factor.abs().into());
            }
            Some(parts)
        })
    }

    fn along(&self, sum: &Sum) -> Option<Formula> {
        let opposite = sum.terms.iter().map(|(path, factor)| (path.clone(), -factor));
        if self.is_granted(&Sum::new(opposite, -sum.constant)) {
            return Some(Formula::default());
        }
        self.declaration.sizes.iter().enumerate().find_map(|(at, size)| match size {
            Size::Positive(other) if other.terms == sum.terms => {
                let excess = sum.constant.saturating_sub(other.constant).max(0);
                Some(Formula::sum([Formula::variable(at), Formula::constant(&excess.into())]))
            }
            _ => None,
        })
    }
}
