//! The rule for a match: find potential on the scrutinee whose shift covers every arm.
//!
//! Say the `::` arm needs `9 + q rest:[::]` and the `[]` arm needs `3`. The candidates are `1` and
//! `[::]`, with coefficients `a` and `b`, and the constraints are `a >= 3`, `a + b >= 9`, `b >= q`.
//!
//! In a recursion, each demand is also *raised*: the same with one more node in front is a
//! candidate. That is how a constant cost in each round comes to be paid by a length.

use std::collections::{BTreeMap, BTreeSet};

use la_arena::ArenaMap;

use super::annotation::Annotation;
use super::rules::Rules;
use super::slot;
use crate::ir::{Arm, BlockId, Constructor, ConstructorKind, Exit, Reach, VarId};
use crate::lp::Linear;
use crate::potential::{Factor, Index, Label, Monomial, Node, Origin, Power, Slot};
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

struct Site<'a> {
    scrutinee: Slot,
    arms: &'a [Arm],
    /// For each arm, the slots of its fields.
    fields: Vec<Vec<Slot>>,
    /// Whether raising can help even where all arms ask the same: no arm ends the recursion.
    all_branches: bool,
    wants_indicators: bool,
    may_drive: bool,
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
        let site = self.site(scrutinee, arms, default.is_some());
        let ways = arms.len() + usize::from(default.is_some());
        // Each product with the other variables is a problem of its own.
        let mut groups: BTreeMap<Monomial, Demands> = BTreeMap::new();
        let blocks = arms.iter().map(|arm| arm.block).chain(default);
        let mut branches: Vec<_> = blocks.map(|block| self.branch(block, demands)).collect();
        let data = self.algebra.data;
        self.align(&mut branches, Some(site.scrutinee));
        let mut takes_apart = BTreeSet::new();
        for (way, mut demand) in branches.into_iter().enumerate() {
            let is_field =
                |at: Slot| site.fields.get(way).is_some_and(|fields| fields.contains(&at));
            self.separate(&mut demand, is_field);
            if let Some(arm) = arms.get(way).filter(|arm| self.is_wide(arm)) {
                let declared = &data.constructors[arm.constructor].fields;
                for (&field, _) in
                    site.fields[way].iter().zip(declared).filter(|(_, f)| f.reach == Reach::Nowhere)
                {
                    self.flatten(&mut demand, field, |_| true);
                }
            }
            self.work += demand.len() as u64;
            for (monomial, coefficient) in demand {
                let (here, others) = monomial.partition(|factor| {
                    factor.structure() == Some(site.scrutinee) || factor.mentions(is_field)
                });
                if here.factors().iter().any(|factor| factor.mentions(is_field)) {
                    takes_apart.insert(others.clone());
                }
                let group = groups.entry(others).or_insert_with(|| vec![Vec::new(); ways]);
                group[way].push((here, coefficient));
            }
        }
        let mut before = Annotation::default();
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
    fn is_wide(&self, arm: &Arm) -> bool {
        let declared = &self.algebra.data.constructors[arm.constructor];
        matches!(declared.kind, ConstructorKind::Variant { of, .. } if of > MOST_PATHS)
    }

    fn site<'a>(&self, scrutinee: VarId, arms: &'a [Arm], has_default: bool) -> Site<'a> {
        let (data, scrutinee) = (self.algebra.data, slot(scrutinee));
        let constructors = || arms.iter().map(|arm| &data.constructors[arm.constructor]);
        let is_covered = |constructor: &Constructor| {
            constructor.is_only_choice()
                || matches!(constructor.kind, ConstructorKind::Variant { of, .. } if of as usize == arms.len())
        };
        let all_branches = !has_default && constructors().all(|c| c.is_branch() && is_covered(c));
        let mut bound = arms.iter().flat_map(|arm| &arm.bindings);
        let may_drive = bound.any(|binding| self.knowledge.may_drive(slot(binding.1)));
        // Which closure it is decides what a call costs, in a recursion or not. How a callee answered
        // is worth another typing of it only if the answer holds what the recursion goes on with.
        let is_telling = constructors()
            .any(|constructor| constructor.kind == ConstructorKind::Closure)
            || self.precision.raises && (may_drive || self.knowledge.structure.is_input(scrutinee));
        let ways = arms.len() + usize::from(has_default);
        let wants_indicators =
            is_telling && !self.precision.coarse && (2..=MOST_INDICATORS).contains(&ways);
        let fields =
            arms.iter().map(|arm| self.knowledge.structure.fields(data, self.block, arm)).collect();
        Site { scrutinee, arms, fields, all_branches, wants_indicators, may_drive }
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
            let constructor = site.arms.get(way).map(|arm| arm.constructor);
            let mut demand: Annotation = demand.into_iter().collect();
            if let Some(constructor) = constructor {
                self.unfold(&mut demand, site.scrutinee, constructor, &site.fields[way]);
            }
            let mut row = BTreeMap::new();
            for (term, coefficient) in demand {
                for candidate in self.candidates(site, others, &term, way) {
                    candidates.entry(candidate).or_default();
                }
                row.insert(term.clone(), needs.len());
                needs.push((term, coefficient));
            }
            rows.push(row);
        }
        let mut suppliers = vec![0; needs.len()];
        for (candidate, serves) in &mut candidates {
            for (way, row) in rows.iter().enumerate().filter(|(_, row)| !row.is_empty()) {
                let mut shifted: Annotation =
                    [(candidate.clone(), Rational::ONE.into())].into_iter().collect();
                if let Some(arm) = site.arms.get(way) {
                    self.unfold(&mut shifted, site.scrutinee, arm.constructor, &site.fields[way]);
                }
                for (term, count) in shifted {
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
        for (candidate, serves) in candidates {
            let alone = |(need, count): &(usize, Rational)| {
                suppliers[*need] == 1 && *count == Rational::ONE
            };
            let coefficient = if serves.iter().all(alone) {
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

    /// The monomials on the scrutinee that are worth trying for one term of one arm.
    fn candidates(
        &mut self,
        site: &Site,
        others: &Monomial,
        term: &Monomial,
        way: usize,
    ) -> Vec<Monomial> {
        let Some(&Arm { constructor, .. }) = site.arms.get(way) else { return vec![term.clone()] };
        let (algebra, data) = (self.algebra, self.algebra.data);
        let declared = &data.constructors[constructor];
        let position = |at: Slot| site.fields[way].iter().position(|&field| field == at);
        let (fields, whole) = term.partition(|factor| factor.mentions(|at| position(at).is_some()));
        // Hoisting a count makes it one over all the fields, which a product can ill afford.
        let hoists = data.families[declared.family].recursive
            || declared.kind != ConstructorKind::Closure
                && fields.factors().iter().all(|f| f.is_anywhere());
        let (anywhere, fields) = fields.partition(|factor| hoists && factor.is_anywhere());
        let anywhere = self.algebra.hoisted(&anywhere, site.scrutinee);
        let whole: Monomial = whole.factors().iter().chain(anywhere.factors()).copied().collect();
        let is_power = |factor: Factor| {
            matches!(factor, Factor::Nodes(at, index) if index.power().is_some()
            && position(at).is_some_and(|at| declared.fields[at].reach == Reach::Directly))
        };
        let (powers, fields) = fields.partition(is_power);
        let power = powers.indices().filter_map(Index::power).max();
        let with_power = |monomial: Monomial, power: Option<Power>| match power {
            Some(power) => monomial.with(algebra.power(site.scrutinee, declared.family, power)),
            None => monomial,
        };
        let fields = fields.moved(|at| Slot(position(at).unwrap_or_default() as u32));
        let Origin { inner, below } = self.algebra.origin(&fields, constructor);
        let on_scrutinee = |first: Option<Node>| {
            let nodes: Vec<_> = first.into_iter().chain(below.iter().cloned()).collect();
            if nodes.is_empty() {
                return whole.clone();
            }
            let index = Index::new(data, declared.family, nodes);
            whole.clone().with(Factor::Nodes(site.scrutinee, index))
        };
        let label = Label::Constructor(constructor);
        let mut candidates = Vec::new();
        if inner.is_one() {
            candidates.push(with_power(on_scrutinee(None), power));
            let recursive = data.families[declared.family].recursive;
            let worthwhile = if recursive {
                declared.is_branch() && site.may_drive
            } else {
                site.wants_indicators && whole.is_one()
            };
            if worthwhile && !others.is_condition() && !term.is_condition() {
                let merged = recursive && self.precision.merges(self.algebra, declared.family);
                let raised =
                    on_scrutinee(Some(Node::bare(if merged { Label::AnyBranch } else { label })));
                let mut raised = vec![with_power(raised, power)];
                if recursive && self.precision.level.base > 1 && algebra.has_powers(declared.family)
                {
                    let higher = Power::new(power.map_or(0, |power| power.colours) + 1);
                    raised.push(with_power(on_scrutinee(None), Some(higher)));
                    if power.is_none()
                        && matches!(&below[..], [only] if only.inner.is_one())
                        && algebra.is_chain(declared.family)
                    {
                        raised.push(with_power(whole.clone(), Some(Power::DEMOTED)));
                    }
                }
                raised.retain(|raised| !recursive || self.may_raise_to(others, raised));
                candidates.extend(raised);
            }
        } else {
            candidates.push(with_power(on_scrutinee(Some(Node { label, inner })), power));
        }
        candidates.retain(|candidate| {
            self.admits(&others.factors().iter().chain(candidate.factors()).copied().collect())
        });
        candidates
    }

    /// Whether the product of `others` and `raised` may be tried, although nothing asks for it.
    pub fn may_raise_to(&mut self, others: &Monomial, raised: &Monomial) -> bool {
        let Some(limit) = self.precision.recursion.filter(|_| self.precision.raises) else {
            return false;
        };
        let fits = others.weight() + raised.weight() <= limit
            && others.base() * raised.base() <= self.precision.level.base;
        self.capped |= !fits;
        fits && (others.is_one() || !self.precision.coarse)
    }
}
