//! The monomials on a scrutinee that a match tries.
//!
//! Each demand of an arm has a least monomial whose shift supplies it. In a recursion, that is also
//! *raised*: the same with one more node in front is a candidate. That is how a constant cost in each
//! round comes to be paid by a length. A higher power or a higher height takes the node's place.

use super::matching::{Site, Way};
use super::rules::Rules;
use crate::ir::{ConstructorKind, Reach};
use crate::potential::{Factor, Index, Label, Monomial, Node, Origin, Power, Slot, has_height};

impl Rules<'_> {
    /// The monomials on the scrutinee that are worth trying for one term of one arm.
    pub fn candidates(
        &mut self,
        site: &Site,
        others: &Monomial,
        term: &Monomial,
        way: &Way,
    ) -> Vec<Monomial> {
        let Some(constructor) = way.constructor else { return vec![term.clone()] };
        let (algebra, data) = (self.algebra, self.algebra.data);
        let declared = &data.constructors[constructor];
        let position = |at: Slot| way.fields.iter().position(|&field| field == at);
        let (fields, whole) = term.partition(|factor| factor.mentions(|at| position(at).is_some()));
        let is_below = |factor: Factor| {
            factor.height().is_some_and(|(_, index)| {
                index.height() == Some(Label::Below) && index.family() == declared.family
            })
        };
        let (below_root, whole) = whole.partition(is_below);
        let height = |more| {
            algebra.choice_of(
                site.scrutinee,
                declared.family,
                Label::Height,
                below_root.weight() + more,
            )
        };
        // Hoisting a count makes it one over all the fields, which a product can ill afford.
        let hoists = data.families[declared.family].recursive
            || declared.kind != ConstructorKind::Closure
                && fields.factors().iter().all(|f| f.is_anywhere());
        let (anywhere, fields) = fields.partition(|factor| hoists && factor.is_anywhere());
        let is_own_power = |factor: Factor| matches!(factor, Factor::Nodes(_, index) if index.power().is_some() && index.family() == declared.family);
        let (own_powers, anywhere) = anywhere.partition(is_own_power);
        let anywhere = self.algebra.hoisted(&anywhere, site.scrutinee);
        let whole: Monomial = whole.factors().iter().chain(anywhere.factors()).copied().collect();
        let is_power = |factor: Factor| {
            matches!(factor, Factor::Nodes(at, index) if index.power().is_some()
            && position(at).is_some_and(|at| declared.fields[at].reach == Reach::Directly))
        };
        let (powers, fields) = fields.partition(is_power);
        let power = powers.indices().chain(own_powers.indices()).filter_map(Index::power).max();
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
        let (mut candidates, mut taller) = (Vec::new(), Vec::new());
        if inner.is_one() {
            candidates.push(with_power(on_scrutinee(None), power));
            let recursive = data.families[declared.family].recursive;
            let worthwhile = if recursive {
                declared.is_branch() && site.may_drive
            } else {
                site.wants_indicators && whole.is_one()
            };
            let worthwhile = worthwhile && !others.is_condition() && !term.is_condition();
            if worthwhile && self.precision.by_height && has_height(data, declared.family) {
                taller.extend(
                    algebra.multiply(&candidates[0], &height(1)).into_iter().map(|term| term.0),
                );
                taller.retain(|raised| self.may_raise_to(others, raised));
            } else if worthwhile {
                let merged = recursive && self.precision.merges(self.algebra, declared.family);
                let raised =
                    on_scrutinee(Some(Node::bare(if merged { Label::AnyBranch } else { label })));
                let mut raised = vec![with_power(raised, power)];
                if recursive && self.precision.level.base > 1 {
                    let higher = Power::new(power.map_or(0, |power| power.colours) + 1);
                    raised.push(with_power(on_scrutinee(None), Some(higher)));
                    if power.is_none()
                        && matches!(&below[..], [only] if only.inner.is_one())
                        && algebra.is_chain(declared.family)
                        && !self.precision.mode.is_two_sided()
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
        if !below_root.is_one() {
            candidates = candidates
                .iter()
                .flat_map(|it| algebra.multiply(it, &height(0)))
                .map(|term| term.0)
                .collect();
        }
        candidates.append(&mut taller);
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
