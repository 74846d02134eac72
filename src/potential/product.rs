//! Sharing: a product of base polynomials on one value, as a sum of base polynomials.
//!
//! Choosing a tuple of nodes for each of two indices is choosing one longer tuple, in which the two
//! are interleaved and may have nodes in common. So on a list `[::] * [::] = 2 [::, ::] + [::]`,
//! which is n * n = 2 C(n, 2) + n.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::rc::Rc;

use super::{Algebra, Factor, Index, Label, Monomial, Node, Polynomial, Slot, binomial, remember};
use crate::ir::FamilyId;
use crate::rational::Rational;

/// No search goes this high, so a product of a larger base is not worked out.
const LARGEST_BASE: u32 = 16;

impl Algebra<'_> {
    /// The product. It is exact, except that a condition absorbs the factors beside it,
    /// and that demotion is lost between two powers of one value.
    pub fn multiply(&self, left: &Monomial, right: &Monomial) -> Polynomial {
        if left.is_one() || right.is_one() {
            return if left.is_one() { right } else { left }.clone().alone();
        }
        let mut factors = left.factors().iter().chain(right.factors());
        if let Some(condition) = factors.find(|factor| factor.is_condition()) {
            return Monomial::from(*condition).alone();
        }
        if left.base().saturating_mul(right.base()) > LARGEST_BASE {
            return Monomial::infinite().alone();
        }
        let mut product = left.clone().alone();
        for &factor in right.factors() {
            let mut next = Vec::with_capacity(product.len());
            for (monomial, scale) in product {
                self.times_factor(monomial, scale, factor, &mut next);
            }
            product = next;
        }
        product
    }

    pub fn multiply_sums(&self, left: &Polynomial, right: &Polynomial) -> Polynomial {
        let mut product = Vec::new();
        for (a, p) in left {
            for (b, q) in right {
                let scale = p * q;
                product.extend(self.multiply(a, b).into_iter().map(|(m, r)| (m, &r * &scale)));
            }
        }
        product
    }

    /// The product of what `replace` makes of each factor.
    pub fn replace_factors<E>(
        &self,
        monomial: &Monomial,
        mut replace: impl FnMut(Factor) -> Result<Polynomial, E>,
    ) -> Result<Polynomial, E> {
        let mut product: Option<Polynomial> = None;
        for &factor in monomial.factors() {
            let next = replace(factor)?;
            product = Some(match product {
                Some(product) => self.multiply_sums(&product, &next),
                None => next,
            });
        }
        Ok(product.unwrap_or_else(|| Monomial::one().alone()))
    }

    /// The monomial on other slots. Where two slots become one, the value there is shared.
    pub fn rename(&self, monomial: &Monomial, rename: impl Fn(Slot) -> Slot) -> Polynomial {
        let Ok(renamed) =
            self.replace_factors::<Infallible>(monomial, |factor| Ok(factor.renamed(&rename)));
        renamed
    }

    fn times_factor(&self, monomial: Monomial, scale: Rational, new: Factor, sum: &mut Polynomial) {
        let without = |old: Factor| monomial.partition(|factor| factor == old).1;
        for &old in monomial.factors() {
            match (old, new) {
                (Factor::Nodes(s, a), Factor::Nodes(t, b)) if s == t && a.sort() == b.sort() => {
                    let rest = without(old);
                    if let (Some(p), Some(q)) = (a.power(), b.power()) {
                        let power = |(power, ways): (_, Rational)| {
                            (rest.clone().with(self.power(s, a.family(), power)), &scale * &ways)
                        };
                        return sum.extend(self.power_product(p, q).iter().cloned().map(power));
                    }
                    return sum.extend(self.product(a, b).iter().map(|&(index, count)| {
                        (rest.clone().with(Factor::Nodes(s, index)), &scale * &count.into())
                    }));
                }
                (Factor::Size(f, a), Factor::Size(g, b)) if f == g => {
                    let rest = without(old);
                    return sum.extend((a.max(b)..=a + b).map(|union| {
                        let ways = &binomial(union.into(), a) * &binomial(a.into(), a + b - union);
                        (rest.clone().with(Factor::Size(f, union)), &scale * &ways)
                    }));
                }
                (Factor::Power(f, p), Factor::Power(g, q)) if f == g => {
                    let power = |(power, ways): (_, Rational)| {
                        (without(old).with(Factor::Power(f, power)), &scale * &ways)
                    };
                    return sum.extend(self.power_product(p, q).iter().cloned().map(power));
                }
                _ => {}
            }
        }
        sum.push((monomial.with(new), scale));
    }

    fn product(&self, left: Index, right: Index) -> Rc<Vec<(Index, i64)>> {
        remember(&self.products, (left.min(right), left.max(right)), || {
            let family = left.family();
            let mut sum = BTreeMap::new();
            self.interleave(family, left.nodes(), right.nodes(), Vec::new(), 1, &mut sum);
            let chain = self.is_chain(family);
            let can_precede = |node: &Node| !chain || self.is_branch(node.label);
            sum.into_iter()
                .filter(|(nodes, _)| nodes[..nodes.len() - 1].iter().all(can_precede))
                .map(|(nodes, count)| (Index::new(self.data, family, nodes), count))
                .collect()
        })
    }

    fn interleave(
        &self,
        family: FamilyId,
        left: &[Node],
        right: &[Node],
        prefix: Vec<Node>,
        count: i64,
        sum: &mut BTreeMap<Vec<Node>, i64>,
    ) {
        let (Some((a, left_rest)), Some((b, right_rest))) =
            (left.split_first(), right.split_first())
        else {
            *sum.entry([&prefix, left, right].concat()).or_default() += count;
            return;
        };
        let then = |node: Node| prefix.iter().cloned().chain([node]).collect();
        if self.data.families[family].recursive {
            self.interleave(family, left_rest, right, then(a.clone()), count, sum);
            self.interleave(family, left, right_rest, then(b.clone()), count, sum);
        }
        let Some(label) = self.common_label(a.label, b.label) else { return };
        for (inner, ways) in self.multiply(&a.inner, &b.inner) {
            // Products count choices, so their coefficients are small whole numbers.
            let count = count * ways.to_f64() as i64;
            self.interleave(family, left_rest, right_rest, then(Node { label, inner }), count, sum);
        }
    }

    /// The label of the nodes that fit both, if there are any.
    pub(super) fn common_label(&self, left: Label, right: Label) -> Option<Label> {
        match (left, right) {
            (Label::AnyBranch, other) | (other, Label::AnyBranch) => {
                self.is_branch(other).then_some(other)
            }
            _ => (left == right).then_some(left),
        }
    }

    pub fn is_branch(&self, label: Label) -> bool {
        match label {
            Label::Constructor(id) => self.data.constructors[id].is_branch(),
            Label::AnyBranch
            | Label::Anywhere
            | Label::Power(_)
            | Label::Height
            | Label::Below
            | Label::Erased => true,
        }
    }
}
