//! The rule for a match: find potential on the scrutinee whose shift covers every arm.
//!
//! Say the `::` arm needs `9 + q rest:[::]` and the `[]` arm needs `3`. The candidates are `1` and
//! `[::]`, with coefficients `a` and `b`, and the constraints are `a >= 3`, `a + b >= 9`, `b >= q`.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use la_arena::ArenaMap;

use super::annotation::Annotation;
use super::rules::Rules;
use super::slot;
use super::two_sided::common_padding;
use crate::ir::{Arm, BlockId, Constructor, ConstructorId, ConstructorKind, Exit, Reach, VarId};
use crate::lp::Linear;
use crate::potential::{Factor, Monomial, Slot};
use crate::rational::Rational;
use crate::specialize::{Block, Specialized};

/// A match on a type with no recursion gives potential to each choice, up to this many.
const MOST_INDICATORS: usize = 6;

/// The data under each constructor is measured on its own, in a type with at most this many.
const MOST_PATHS: u32 = 7;

/// For each arm, and then the default, its demands on the scrutinee and the fields.
type Demands = Vec<Vec<(Monomial, Linear)>>;

/// Whether the block ends in a match that raising could apply to.
pub fn has_choice(program: &Specialized, block: &Block) -> bool {
    let Exit::Match { arms, default, .. } = &block.exit else { return false };
    default.is_some()
        || arms.len() > 1
        || arms.iter().any(|arm| program.data.constructors[arm.constructor].is_branch())
}

/// The slots from here on stand for the fields of a constructor that the default covers.
const HIDDEN_FIELDS: u32 = 1 << 31;

/// An arm, or the default.
pub struct Way {
    pub constructor: Option<ConstructorId>,
    pub fields: Vec<Slot>,
    block: BlockId,
    /// As [`Annotation::padded`].
    padded: Option<BTreeSet<Slot>>,
}

pub struct Site {
    pub scrutinee: Slot,
    ways: Vec<Way>,
    /// Whether raising can help even where all arms ask the same: no arm ends the recursion.
    all_branches: bool,
    pub wants_indicators: bool,
    pub may_drive: bool,
}

impl Rules<'_> {
    pub fn matching(
        &mut self,
        scrutinee: VarId,
        arms: &[Arm],
        default: Option<BlockId>,
        demands: &ArenaMap<BlockId, Annotation>,
    ) -> Annotation {
        for arm in arms {
            let knowledge = self.knowledge.clone();
            let Some(parts) = knowledge.structure.built_from(slot(scrutinee), arm.constructor)
            else {
                continue;
            };
            // The value was built here, so this arm is the one, and its fields are other names.
            let mut demand = demands[arm.block].clone();
            for (field, &part) in knowledge
                .structure
                .fields(self.algebra.data, self.block, arm)
                .into_iter()
                .zip(parts)
            {
                self.copy(&mut demand, field, part);
            }
            return demand;
        }
        let site = self.site(scrutinee, arms, default, demands);
        let ways = site.ways.len();
        if ways == 0 && self.precision.mode.is_two_sided() {
            return Annotation::unreachable();
        }
        // Each product with the other variables is a problem of its own.
        let mut groups: BTreeMap<Monomial, Demands> = BTreeMap::new();
        let mut branches: Vec<_> =
            site.ways.iter().map(|way| self.branch(way.block, demands)).collect();
        let mut before = Annotation::default();
        before.padded = common_padding(branches.iter());
        let data = self.algebra.data;
        self.align(&mut branches, Some(site.scrutinee));
        let mut takes_apart = BTreeSet::new();
        for (way, mut demand) in branches.into_iter().enumerate() {
            let Way { constructor, fields, .. } = &site.ways[way];
            let is_field = |at: Slot| fields.contains(&at);
            self.separate(&mut demand, is_field);
            if let Some(constructor) = *constructor {
                self.heights_of_children(&mut demand, site.scrutinee, constructor, fields);
            }
            if let Some(constructor) = constructor.filter(|&it| self.is_wide(it)) {
                let declared = &data.constructors[constructor].fields;
                for (&field, _) in
                    fields.iter().zip(declared).filter(|(_, f)| f.reach == Reach::Nowhere)
                {
                    self.flatten(&mut demand, field, |_| true);
                }
            }
            self.work += demand.len() as u64;
            for (monomial, coefficient) in demand {
                let (here, others) = monomial.partition(|factor| {
                    factor.structure() == Some(site.scrutinee) || factor.mentions(is_field)
                });
                if here
                    .factors()
                    .iter()
                    .any(|factor| factor.mentions(is_field) || factor.height().is_some())
                {
                    takes_apart.insert(others.clone());
                }
                let group = groups.entry(others).or_insert_with(|| vec![Vec::new(); ways]);
                group[way].push((here, coefficient));
            }
        }
        for (others, mut group) in groups {
            group.iter_mut().for_each(|demand| demand.sort_unstable_by(|a, b| a.0.cmp(&b.0)));
            let untouched = !site.all_branches
                && group.iter().all(|demand| *demand == group[0])
                && !takes_apart.contains(&others);
            let supply =
                if untouched { group.swap_remove(0) } else { self.supply(&site, &others, group) };
            for (monomial, coefficient) in supply {
                before.add_times(self.algebra.multiply(&others, &monomial), &coefficient);
            }
        }
        self.limit_nesting(&mut before);
        before
    }

    /// Whether the type has so many constructors that the paths to its data are not told apart.
    fn is_wide(&self, constructor: ConstructorId) -> bool {
        let declared = &self.algebra.data.constructors[constructor];
        matches!(declared.kind, ConstructorKind::Variant { of, .. } if of > MOST_PATHS)
            && !self.precision.mode.is_two_sided()
    }

    /// A two-sided typing has to account for what a default leaves of the scrutinee, so there it is
    /// one way for each constructor that it covers.
    fn ways(
        &self,
        scrutinee: Slot,
        arms: &[Arm],
        default: Option<BlockId>,
        demands: &ArenaMap<BlockId, Annotation>,
    ) -> Vec<Way> {
        let data = self.algebra.data;
        let way = |constructor, fields: Vec<Slot>, block| {
            let mut padded = demands[block].padded.clone();
            if let Some(padded) = padded.as_mut().filter(|padded| padded.contains(&scrutinee)) {
                padded.extend(&fields);
            }
            Way { constructor, fields, block, padded }
        };
        let arm = |arm: &Arm| {
            way(
                Some(arm.constructor),
                self.knowledge.structure.fields(data, self.block, arm),
                arm.block,
            )
        };
        let mut ways: Vec<_> = arms.iter().map(arm).collect();
        let first = default.and(arms.first()).filter(|_| self.precision.mode.is_two_sided());
        let is_taken = |id: &ConstructorId| arms.iter().any(|arm| arm.constructor == *id);

        match (default, first.and_then(|arm| data.siblings(arm.constructor))) {
            (Some(block), Some(siblings)) => {
                for &id in siblings.iter().filter(|id| !is_taken(id)) {
                    let fields =
                        (HIDDEN_FIELDS..).map(Slot).take(data.constructors[id].fields.len());
                    ways.push(way(Some(id), fields.collect(), block));
                }
            }
            _ => ways.extend(default.map(|block| way(None, Vec::new(), block))),
        }
        ways.retain(|way| !demands[way.block].is_unreachable);
        ways
    }

    fn site(
        &self,
        scrutinee: VarId,
        arms: &[Arm],
        default: Option<BlockId>,
        demands: &ArenaMap<BlockId, Annotation>,
    ) -> Site {
        let has_default = default.is_some();
        let (data, scrutinee) = (self.algebra.data, slot(scrutinee));
        let constructors = || arms.iter().map(|arm| &data.constructors[arm.constructor]);
        let is_covered = |constructor: &Constructor| {
            constructor.is_only_choice()
                || matches!(constructor.kind, ConstructorKind::Variant { of, .. } if of as usize == arms.len())
        };
        let all_branches = !has_default && constructors().all(|c| c.is_branch() && is_covered(c));
        let mut bound = arms.iter().flat_map(|arm| &arm.bindings);
        let parts_drive =
            bound.any(|binding| self.knowledge.may_drive(slot(binding.1), self.precision));
        // A merge sort only looks at its list, and then hands the whole of it on to be split.
        let may_drive = parts_drive || self.knowledge.is_driver(scrutinee);
        // Which closure it is decides what a call costs, in a recursion or not. How a callee answered
        // is worth another typing of it only if the answer holds what the recursion goes on with.
        let is_telling = constructors()
            .any(|constructor| constructor.kind == ConstructorKind::Closure)
            || self.precision.raises
                && (parts_drive || self.knowledge.structure.is_input(scrutinee));
        let ways = arms.len() + usize::from(has_default);
        let wants_indicators =
            is_telling && !self.precision.coarse && (2..=MOST_INDICATORS).contains(&ways);
        let ways = self.ways(scrutinee, arms, default, demands);
        Site { scrutinee, ways, all_branches, wants_indicators, may_drive }
    }

    /// The potential on the scrutinee that, times `others`, covers each arm's demands.
    fn supply(
        &mut self,
        site: &Site,
        others: &Monomial,
        group: Demands,
    ) -> Vec<(Monomial, Linear)> {
        let mut candidates = BTreeMap::<Monomial, Vec<(usize, Rational)>>::new();
        let mut needs = Vec::new();
        let mut rows: Vec<BTreeMap<Monomial, usize>> = Vec::new();
        for (way, demand) in group.into_iter().enumerate() {
            let way = &site.ways[way];
            let mut demand: Annotation = demand.into_iter().collect();
            if let Some(constructor) = way.constructor {
                self.unfold(&mut demand, site.scrutinee, constructor, &way.fields);
            }
            let mut row = BTreeMap::new();
            for (term, mut coefficient) in demand {
                self.pad(way.padded.as_ref(), &[others, &term], &mut coefficient);
                for candidate in self.candidates(site, others, &term, way) {
                    candidates.entry(candidate).or_default();
                }
                row.insert(term.clone(), needs.len());
                needs.push((term, coefficient));
            }
            rows.push(row);
        }
        let (mut suppliers, mut unaccountable) = (vec![0; needs.len()], BTreeSet::new());
        for (candidate, serves) in &mut candidates {
            let is_two_sided = self.is_two_sided(candidate) && !others.is_condition();
            for (way, row) in
                site.ways.iter().zip(&mut rows).filter(|(_, row)| is_two_sided || !row.is_empty())
            {
                let shifted = self.shifted(site.scrutinee, candidate, way);
                self.work += shifted.len() as u64;
                for (term, count) in shifted {
                    if is_two_sided && term.is_condition() {
                        unaccountable.insert(candidate.clone());
                    } else if is_two_sided && !row.contains_key(&term) {
                        let mut nothing = Linear::default();
                        self.pad(way.padded.as_ref(), &[others, &term], &mut nothing);
                        row.insert(term.clone(), needs.len());
                        needs.push((term.clone(), nothing));
                        suppliers.push(0);
                    }
                    // A shift says "infinite" for a product that it does not work out, which supplies nothing.
                    let is_real = candidate.is_condition() || !term.is_condition();
                    if let Some(&need) = row.get(&term).filter(|_| is_real) {
                        suppliers[need] += 1;
                        serves.push((need, count.constant().clone()));
                    }
                }
            }
        }
        let mut supplied: Vec<_> = needs.iter().map(|_| Some(Linear::default())).collect();
        let mut supply = Vec::new();
        let kind =
            |term: &Monomial| if others.is_condition() { others.clone() } else { term.clone() };
        for (candidate, serves) in
            candidates.into_iter().filter(|it| !unaccountable.contains(&it.0))
        {
            let alone = |(need, count): &(usize, Rational)| {
                suppliers[*need] == 1 && *count == Rational::ONE
            };
            let coefficient = if serves.iter().all(alone)
                && !(serves.is_empty() && self.precision.mode.is_two_sided())
            {
                serves.iter().for_each(|(need, _)| supplied[*need] = None);
                let demands = serves.iter().map(|(need, _)| needs[*need].1.clone()).collect();
                self.largest(&kind(&candidate), demands)
            } else {
                let coefficient = self.fresh();
                for (need, count) in &serves {
                    supplied[*need].get_or_insert_default().add_scaled(&coefficient, count);
                }
                coefficient
            };
            supply.push((candidate, coefficient));
        }
        for ((term, demand), supplied) in needs.iter().zip(supplied) {
            if let Some(supplied) = supplied {
                self.cover(&kind(term), &supplied, demand);
            }
        }
        supply
    }

    /// What a monomial on the scrutinee comes to on one way. The coefficients are numbers.
    fn shifted(&self, scrutinee: Slot, candidate: &Monomial, way: &Way) -> Annotation {
        let shift = |factor: Factor| {
            Ok::<_, Infallible>(
                match way.constructor.filter(|_| factor.structure() == Some(scrutinee)) {
                    Some(constructor) => self.algebra.unfolded(factor, constructor, &way.fields),
                    None => Monomial::from(factor).alone(),
                },
            )
        };
        let Ok(terms) = self.algebra.replace_factors(candidate, shift);
        terms.into_iter().map(|(term, count)| (term, count.into())).collect()
    }
}
