//! Checks the algebra against the definition of an index, on random values.

use itertools::Itertools;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::ir::{Constructor, ConstructorKind, Family, Field};
use crate::rational::Rational;

#[derive(Clone, Debug)]
struct Value(ConstructorId, Vec<Value>);

/// `[]`, `::`, and `type t = Leaf of unit list | Pair of t * t | Rose of t list`.
const NIL: u32 = 0;
const CONS: u32 = 1;
const LEAF: u32 = 2;
const PAIR: u32 = 3;
const ROSE: u32 = 4;

fn id(number: u32) -> ConstructorId {
    ConstructorId::from_raw(number.into())
}

fn types() -> DataTypes {
    use Reach::{Directly, Nowhere, Through};
    let children = Through(vec![(id(CONS), vec![Directly, Nowhere])]);
    let list = vec![vec![], vec![Nowhere, Directly]];
    let tree = vec![vec![Nowhere], vec![Directly, Directly], vec![children]];
    let mut data = DataTypes::default();
    for declaration in [list, tree] {
        let family = data.families.alloc(Family { constructors: Vec::new(), recursive: true });
        for reaches in declaration {
            let field = |reach| Field { name: None, mutable: false, reach };
            let fields = reaches.into_iter().map(field).collect();
            let kind = ConstructorKind::Variant { tag: 0, of: 2 };
            let name = format!("C{}", data.constructors.len());
            let id = data.constructors.alloc(Constructor { name, kind, family, fields });
            data.families[family].constructors.push(id);
        }
    }
    data
}

fn list(elements: Vec<Value>) -> Value {
    elements.into_iter().fold(Value(id(NIL), vec![]), |rest, x| Value(id(CONS), vec![x, rest]))
}

fn trees() -> impl Strategy<Value = Value> {
    let leaf = (0..3usize).prop_map(|n| Value(id(LEAF), vec![list(vec![list(vec![]); n])]));
    leaf.prop_recursive(3, 10, 3, |tree| {
        prop_oneof![
            (tree.clone(), tree.clone()).prop_map(|(l, r)| Value(id(PAIR), vec![l, r])),
            prop::collection::vec(tree, 0..4).prop_map(|ts| Value(id(ROSE), vec![list(ts)])),
        ]
    })
}

fn tree_index(data: &DataTypes, picks: &[u32]) -> Index {
    let cells = Node::bare(Label::Constructor(id(CONS)));
    let length = Index::new(data, data.constructors[id(CONS)].family, vec![cells]);
    let sized = |constructor| Node {
        label: Label::Constructor(id(constructor)),
        inner: Factor::Nodes(Slot(0), length).into(),
    };
    let node = |pick: &u32| match pick {
        0 => sized(LEAF),
        1 => sized(ROSE),
        2 => Node::bare(Label::AnyBranch),
        _ => Node::bare(Label::Constructor(id(*pick))),
    };
    Index::new(data, data.constructors[id(LEAF)].family, picks.iter().map(node).collect())
}

/// In these types, the nodes of a list are its spine, and those of a tree are all its tree nodes.
fn pre_order<'v>(value: &'v Value, of_list: bool, nodes: &mut Vec<&'v Value>) {
    if (value.0 <= id(CONS)) == of_list {
        nodes.push(value);
    }
    value.1.iter().skip(of_list.into()).for_each(|field| pre_order(field, of_list, nodes));
}

fn evaluate(algebra: &Algebra, monomial: &Monomial, slots: &[Value]) -> i64 {
    let factor = |factor: &Factor| -> i64 {
        let Factor::Nodes(slot, index) = *factor else { unreachable!() };
        let mut nodes = Vec::new();
        let of_list = index.family() == algebra.data.constructors[id(CONS)].family;
        pre_order(&slots[slot.0 as usize], of_list, &mut nodes);
        if let Some(power) = index.power() {
            let inner = nodes.iter().filter(|node| algebra.data.constructors[node.0].is_branch());
            return power.value(inner.count() as u32).to_f64() as i64;
        }
        let fit = |(node, value): (&Node, &Value)| {
            let fits = algebra.common_label(node.label, Label::Constructor(value.0)).is_some();
            if fits { evaluate(algebra, &node.inner, &value.1) } else { 0 }
        };
        let tuples = nodes.into_iter().combinations(index.nodes().len());
        tuples.map(|tuple| index.nodes().iter().zip(tuple).map(fit).product::<i64>()).sum()
    };
    monomial.factors().iter().map(factor).product()
}

fn total(algebra: &Algebra, sum: &Polynomial, slots: &[Value]) -> Rational {
    sum.iter().map(|(monomial, q)| q * &evaluate(algebra, monomial, slots).into()).sum()
}

fn on_integers(sum: &Polynomial, slots: &[i64]) -> Rational {
    let factor = |product: Rational, factor: &Factor| {
        let form = factor.form().unwrap();
        let terms = form.terms().iter().map(|&(slot, c)| c * slots[slot.0 as usize]);
        let n = terms.sum::<i64>() + form.constant();
        match *factor {
            Factor::Power(_, power) => &product * &power.value(n as u32),
            _ => &product * &binomial(n, factor.weight()),
        }
    };
    sum.iter().map(|(monomial, q)| monomial.factors().iter().fold(q.clone(), factor)).sum()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn shift_keeps_the_potential(tree in trees(), picks in prop::collection::vec(0..5u32, 1..4)) {
        let data = types();
        let algebra = Algebra::new(&data);
        let index = tree_index(&data, &picks);
        let shifted = algebra.shift(index, tree.0).unwrap();
        let whole = evaluate(&algebra, &Factor::Nodes(Slot(0), index).into(), std::slice::from_ref(&tree));
        prop_assert_eq!(total(&algebra, &shifted, &tree.1), whole.into());
    }

    #[test]
    fn a_power_shifts_through_a_container(tree in trees(), colours in 1..3u32) {
        let data = types();
        let algebra = Algebra::new(&data);
        let power = algebra.power(Slot(0), data.constructors[id(LEAF)].family, Power::new(colours));
        for value in [list(vec![tree.clone(), tree.clone()]), tree] {
            let shifted = algebra.on_fields(power, value.0, &[Slot(0), Slot(1)]).unwrap();
            let whole = evaluate(&algebra, &power.into(), std::slice::from_ref(&value));
            prop_assume!(whole < 1 << 40);
            prop_assert_eq!(total(&algebra, &shifted, &value.1), whole.into());
        }
    }

    #[test]
    fn every_term_of_a_shift_has_an_origin(root in PAIR..=ROSE, picks in prop::collection::vec(0..5u32, 1..4)) {
        let data = types();
        let algebra = Algebra::new(&data);
        let index = tree_index(&data, &picks);
        for (term, _) in algebra.shift(index, id(root)).unwrap().iter() {
            let Origin { inner, mut below } = algebra.origin(term, id(root));
            if !inner.is_one() || below.is_empty() {
                below.insert(0, Node { label: Label::Constructor(id(root)), inner });
            }
            let shifted = algebra.shift(Index::new(&data, index.family(), below), id(root)).unwrap();
            prop_assert!(shifted.iter().any(|(other, _)| other == term));
        }
    }

    #[test]
    fn sharing_is_multiplication(
        tree in trees(),
        left in prop::collection::vec(0..5u32, 1..3),
        right in prop::collection::vec(0..5u32, 1..3),
    ) {
        let data = types();
        let algebra = Algebra::new(&data);
        let [a, b] = [left, right].map(|picks| Factor::Nodes(Slot(0), tree_index(&data, &picks)).into());
        let slots = [tree];
        let product = evaluate(&algebra, &a, &slots) * evaluate(&algebra, &b, &slots);
        prop_assert_eq!(total(&algebra, &algebra.multiply(&a, &b), &slots), product.into());
    }

    #[test]
    fn powers_shift_and_multiply(a in 0..7i64, b in 0..7i64, p in 1..4u32, q in 1..4u32) {
        let data = types();
        let algebra = Algebra::new(&data);
        let [x, y] = [0, 1].map(|slot| Form::of(Slot(slot)));
        let [p, q] = [p, q].map(Power::new);
        let at = |sum: Polynomial| on_integers(&sum, &[a, b]);
        let product = algebra.multiply(&Factor::Power(x, p).into(), &Factor::Power(x, q).into());
        prop_assert_eq!(at(product), &p.value(a as u32) * &q.value(a as u32));
        prop_assert_eq!(at(algebra.on_sum(Factor::Power(x, p), &[x, y])), p.value((a + b) as u32));
        let parts = [x, Form::number(b).unwrap(), x, Form::number(2).unwrap()];
        prop_assert_eq!(at(algebra.on_sum(Factor::Power(x, p), &parts)), p.value((2 * a + b + 2) as u32));

        let lists = data.constructors[id(CONS)].family;
        let whole = list(vec![list(vec![]); a as usize + 1]);
        for power in [p, Power::DEMOTED] {
            let shifted = algebra.on_fields(algebra.power(Slot(0), lists, power), id(CONS), &[Slot(0), Slot(1)]);
            prop_assert_eq!(total(&algebra, &shifted.unwrap(), &whole.1), power.value(a as u32 + 1));
        }
    }

    #[test]
    fn sums_and_products_of_sizes(a in -4..7i64, b in -4..7i64, k in 1..5u32) {
        let data = types();
        let algebra = Algebra::new(&data);
        let [x, y] = [0, 1].map(|slot| Form::of(Slot(slot)));
        let at = |sum: Polynomial| on_integers(&sum, &[a, b]);
        let (a, b) = (a.max(0), b.max(0));
        prop_assert_eq!(at(algebra.on_sum(Factor::Size(x, k), &[x, y])), binomial(a + b, k));
        prop_assert_eq!(at(algebra.choices_in_grid(x, y, k)), binomial(a * b, k));
        prop_assert_eq!(at(algebra.choices_in_grid(x, x, k)), binomial(a * a, k));
    }
}
