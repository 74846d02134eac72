//! Turns decision trees into blocks. The body of each case is lowered once, however many leaves
//! lead to it.

use itertools::Itertools;

use super::attributes;
use super::body::Body;
use super::control::Destination;
use super::decision::{Bindings, Branch, Head, Row, Subject, Tree};
use super::scope::Local;
use crate::cost::{Construct, Metric};
use crate::frontend::tree::{Case, Cases, Constant, Constructor, Expression, Kind, Pattern, Shape};
use crate::ir::{Arm, BlockId, Exit, Literal, Operands, Operation, Relation, ValueClass, VarId};
use crate::primitive;

/// How many constructors a default may stand for and still be written out as arms.
const MOST_SPELLED_OUT: usize = 4;

/// How many nodes a decision tree may have, for each node of its patterns.
const TREE_GROWTH: usize = 8;

/// The order in which the fields of a matched tuple run. OCaml goes from left to right in a `match`
/// that has no handler.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    LeftToRight,
    RightToLeft,
}

/// What happens when no case applies.
#[derive(Clone, Copy)]
pub enum Failure {
    Impossible,
    /// Raises `Match_failure`.
    Raise,
    Reraise(VarId),
}

/// The state of one match while its blocks are made.
struct Selection<'s, 'a> {
    guards: &'s [Option<&'a Expression>],
    /// For each case, the unfinished blocks that have selected it.
    leaves: Vec<Vec<(BlockId, Bindings)>>,
    /// Where to go when no row applies, if that can happen.
    failed: Option<BlockId>,
    /// The values whose top node is handed back when it is taken apart.
    released: Vec<VarId>,
}

impl Failure {
    fn unless(total: bool) -> Self {
        if total { Self::Impossible } else { Self::Raise }
    }
}

impl<'a> Body<'_, 'a> {
    /// Charges a match, and computes what it looks at.
    pub fn scrutinise(
        &mut self,
        scrutinee: &'a Expression,
        mut patterns: impl Iterator<Item = &'a Pattern>,
        order: Order,
    ) -> Subject {
        self.charge(Construct::Match);
        if let Some(meaning) = self.meaning_of(scrutinee) {
            return Subject::Value(self.read(meaning, scrutinee.class.into()));
        }
        self.charge(Construct::Scrutinee);
        let Kind::Construct(Constructor::Tuple(_), fields) = &scrutinee.kind else {
            return Subject::Value(self.value(scrutinee));
        };
        let values = match order {
            Order::LeftToRight => fields.iter().map(|field| self.value(field)).collect(),
            Order::RightToLeft => self.values(fields.iter()),
        };
        let fields = fields.len() as u32;
        if patterns.any(binds_whole) {
            self.charge(Construct::Tuple { fields });
            Subject::Value(self.tuple(values))
        } else {
            self.charge(Construct::MatchedTuple { fields });
            Subject::Fields(values)
        }
    }

    /// Matches one pattern, and goes on with its variables bound.
    pub fn destructure(&mut self, subject: Subject, pattern: &'a Pattern, total: bool) {
        let rows = Row::all(0, false, &subject, pattern);
        let entry = self.select(&subject, rows, &[None], Failure::unless(total), false)[0];
        self.current = entry.unwrap_or_else(|| self.block());
    }

    pub fn cases(&mut self, subject: Subject, cases: &'a Cases, destination: Destination) {
        let releases = attributes::is_destructive(self.lowerer.unit(self.scope), cases);
        let failure = Failure::unless(cases.total);
        self.alternatives(subject, &cases.cases, failure, releases, destination);
    }

    pub fn alternatives(
        &mut self,
        subject: Subject,
        cases: &'a [Case],
        failure: Failure,
        releases: bool,
        destination: Destination,
    ) {
        let guards = cases.iter().map(|case| case.guard.as_ref()).collect_vec();
        let rows = cases.iter().enumerate();
        let rows =
            rows.flat_map(|(at, it)| Row::all(at, it.guard.is_some(), &subject, &it.pattern));
        let entries = self.select(&subject, rows.collect(), &guards, failure, releases);
        for (case, entry) in cases.iter().zip(entries) {
            if let Some(entry) = entry {
                self.current = entry;
                self.flow(&case.body, destination);
            }
        }
    }

    /// Ends the current block with a match. A default for a few constructors becomes their arms.
    pub fn switch(&mut self, scrutinee: VarId, mut arms: Vec<Arm>, mut default: Option<BlockId>) {
        let data = &self.lowerer.data.types;
        if let Some(block) = default
            && let Some(all) = arms.first().and_then(|arm| data.siblings(arm.constructor))
            && all.len() <= arms.len() + MOST_SPELLED_OUT
            && arms.iter().all(|arm| all.contains(&arm.constructor))
        {
            let left = all.iter().filter(|it| arms.iter().all(|arm| arm.constructor != **it));
            let left = left.map(|&it| self.arm(it, &[], block)).collect_vec();
            arms.extend(left);
            default = None;
        }
        self.close(match default {
            _ if !arms.is_empty() => Exit::Match { scrutinee, arms, default },
            Some(block) => Exit::Jump(block),
            None => Exit::Unreachable,
        });
    }

    /// Gives the block that starts each case that can be selected, and binds its variables.
    fn select(
        &mut self,
        subject: &Subject,
        rows: Vec<Row<'a>>,
        guards: &[Option<&'a Expression>],
        failure: Failure,
        releases: bool,
    ) -> Vec<Option<BlockId>> {
        let mut trees = Vec::new();
        self.decide_in_parts(&rows, &mut trees);
        let last_resort = self.failure_block(failure);
        let released = match subject {
            _ if !releases => Vec::new(),
            Subject::Value(value) => vec![*value],
            Subject::Fields(fields) => fields.clone(),
        };
        let leaves = vec![Vec::new(); guards.len()];
        let mut selection = Selection { guards, leaves, failed: None, released };
        let count = trees.len();
        for (position, tree) in trees.into_iter().enumerate() {
            let next = (position + 1 < count).then(|| self.block());
            selection.failed = next.or(last_resort);
            let has_tested = position > 0 || matches!(subject, Subject::Fields(_));
            match tree {
                Some(tree) => self.walk(tree, has_tested, &mut selection),
                None => {
                    let value = self.unsupported("a pattern with too many combinations");
                    self.close(Exit::Raise(value));
                }
            }
            self.current = next.unwrap_or(self.current);
            selection.released.clear();
        }
        selection.leaves.into_iter().map(|leaves| self.gather(leaves)).collect()
    }

    /// Where one tree would be too large, each half of the cases gets its own, to be tried in turn.
    fn decide_in_parts(&mut self, rows: &[Row<'a>], trees: &mut Vec<Option<Tree<'a>>>) {
        let (first, last) = (rows.first().map_or(0, Row::case), rows.last().map_or(0, Row::case));
        let spare = if first == last { 10_000 } else { 64 };
        let mut budget = spare + TREE_GROWTH * rows.iter().map(Row::size).sum::<usize>();
        match self.decide(rows.to_vec(), &mut budget) {
            None if first < last => {
                let middle = rows.partition_point(|row| row.case() <= first.midpoint(last));
                self.decide_in_parts(&rows[..middle], trees);
                self.decide_in_parts(&rows[middle..], trees);
            }
            tree => trees.push(tree),
        }
    }

    fn failure_block(&mut self, failure: Failure) -> Option<BlockId> {
        let reraised = match failure {
            Failure::Impossible => return None,
            Failure::Raise => None,
            Failure::Reraise(exception) => Some(exception),
        };
        let block = self.block();
        self.in_block(block, |body| match reraised {
            Some(exception) => body.diverge(Exit::Raise(exception)),
            None => body.raise_here("Match_failure"),
        });
        Some(block)
    }

    /// Joins the leaves of one case. A variable is copied only if they disagree on it.
    fn gather(&mut self, mut leaves: Vec<(BlockId, Bindings)>) -> Option<BlockId> {
        let (first_block, _) = *leaves.first()?;
        leaves.iter_mut().for_each(|(_, bindings)| bindings.sort_unstable());
        for (at, &(identifier, first)) in leaves[0].1.iter().enumerate() {
            let mut variable = first;
            if leaves.iter().any(|(_, bindings)| bindings[at].1 != first) {
                variable = self.variable(self.class_of(Local(self.scope, identifier)));
                for (block, bindings) in &leaves {
                    self.current = *block;
                    self.assign(variable, Operation::Copy(bindings[at].1));
                }
            }
            self.bind(identifier, variable);
        }
        if leaves.len() == 1 {
            return Some(first_block);
        }
        let entry = self.block();
        for (block, _) in leaves {
            self.current = block;
            self.close(Exit::Jump(entry));
        }
        Some(entry)
    }

    fn walk(&mut self, tree: Tree<'a>, has_tested: bool, selection: &mut Selection<'_, 'a>) {
        match tree {
            Tree::Fail => self.close(selection.failed.map_or(Exit::Unreachable, Exit::Jump)),
            Tree::Leaf { case, bindings, otherwise } => {
                let refused = selection.guards[case].map(|guard| {
                    bindings.iter().for_each(|&(identifier, value)| self.bind(identifier, value));
                    self.charge(Construct::Guard);
                    self.test(guard)
                });
                selection.leaves[case].push((self.current, bindings));
                if let (Some(refused), Some(otherwise)) = (refused, otherwise) {
                    self.current = refused;
                    self.walk(*otherwise, has_tested, selection);
                }
            }
            Tree::Switch { subject, mut branches, default } => {
                if has_tested {
                    self.charge(Construct::NestedTest);
                }
                let heads = branches.iter().map(|branch| branch.heads.len()).sum();
                let first = branches[0].heads[0];
                let is_possible =
                    |tree: &Tree| selection.failed.is_some() || !matches!(tree, Tree::Fail);
                let has_default = !self.is_complete(first, heads) && is_possible(&default);
                branches.retain(|branch| is_possible(&branch.tree));
                let blocks = branches.iter().map(|_| self.block()).collect_vec();
                let other = self.block();
                if let Head::Constructor(_) = first {
                    let arms = self.arms(&branches, &blocks);
                    self.switch(subject, arms, has_default.then_some(other));
                } else {
                    self.test_in_turn(subject, &branches, &blocks, other);
                }
                for (branch, block) in branches.into_iter().zip(blocks) {
                    self.current = block;
                    if let Head::Constructor(constructor) = branch.heads[0] {
                        self.check_stamp(subject, constructor, other);
                    }
                    self.read_fields(subject, &branch);
                    let released = selection.released.clone();
                    if released.contains(&subject) {
                        self.release(&branch.heads);
                        selection.released.retain(|it| *it != subject);
                    }
                    self.walk(branch.tree, true, selection);
                    selection.released = released;
                }
                if has_default {
                    self.current = other;
                    self.walk(*default, true, selection);
                }
            }
        }
    }

    /// Hands back a node that has one of these heads.
    fn release(&mut self, heads: &[Head]) {
        let nodes = heads.iter().filter_map(|head| match head {
            Head::Constructor(constructor) => Some(self.construction(*constructor)),
            Head::Literal(_) | Head::Length(_) | Head::Lazy => None,
        });
        if let Some(smallest) = nodes.min_by_key(|node| Metric::Heap.cost(node)) {
            self.charge(Construct::Release(smallest.into()));
        }
    }

    fn arms(&self, branches: &[Branch], blocks: &[BlockId]) -> Vec<Arm> {
        let mut arms = Vec::new();
        for (branch, &block) in branches.iter().zip(blocks) {
            for head in &branch.heads {
                if let Head::Constructor(constructor) = head {
                    arms.push(self.arm(*constructor, &branch.fields, block));
                }
            }
        }
        arms
    }

    /// Selects a branch by literals or lengths.
    fn test_in_turn(
        &mut self,
        subject: VarId,
        branches: &[Branch],
        blocks: &[BlockId],
        other: BlockId,
    ) {
        let mut truths = None;
        for (branch, &block) in branches.iter().zip(blocks) {
            let mut characters = Vec::new();
            for head in &branch.heads {
                match head {
                    Head::Literal(Constant::Bool(truth)) => {
                        truths.get_or_insert([other; 2])[usize::from(*truth)] = block;
                    }
                    Head::Literal(Constant::Char(character)) => characters.push(*character),
                    Head::Literal(constant) => {
                        self.jump_if(subject, Relation::Equal, (*constant).into(), block);
                    }
                    Head::Length(wanted) => {
                        let length =
                            self.primitive("%array_length", &[subject], ValueClass::Integer);
                        self.jump_if(length, Relation::Equal, Literal::Int(*wanted as i64), block);
                    }
                    Head::Lazy | Head::Constructor(_) => return self.close(Exit::Jump(block)),
                }
            }
            self.jump_if_among(subject, characters, block);
        }
        self.close(match truths {
            Some([otherwise, then]) => Exit::If { condition: subject, then, otherwise },
            None => Exit::Jump(other),
        });
    }

    fn jump_if_among(&mut self, subject: VarId, mut characters: Vec<u8>, block: BlockId) {
        characters.sort_unstable();
        for run in characters.chunk_by(|low, high| low + 1 == *high) {
            match *run {
                [low, _, .., high] => {
                    let outside = self.block();
                    self.jump_if(subject, Relation::Less, Literal::Char(low), outside);
                    self.jump_if(subject, Relation::LessOrEqual, Literal::Char(high), block);
                    self.continue_in(outside);
                }
                _ => run.iter().for_each(|&it| {
                    self.jump_if(subject, Relation::Equal, Literal::Char(it), block)
                }),
            }
        }
    }

    fn jump_if(&mut self, left: VarId, relation: Relation, literal: Literal, then: BlockId) {
        let is_integer = matches!(literal, Literal::Int(_));
        let operands = if is_integer { Operands::Integers } else { Operands::Scalars };
        let right = self.literal(literal);
        let condition =
            self.emit(Operation::Compare { relation, operands, left, right }, ValueClass::Scalar);
        let otherwise = self.block();
        self.close(Exit::If { condition, then, otherwise });
        self.current = otherwise;
    }

    /// Reads the fields of a branch that no arm has bound.
    fn read_fields(&mut self, subject: VarId, branch: &Branch) {
        match branch.heads[0] {
            Head::Constructor(constructor) => {
                self.read_mutable(subject, constructor, &branch.fields)
            }
            Head::Literal(_) => {}
            Head::Length(_) => {
                for &(at, target) in &branch.fields {
                    let index = self.integer(at.into());
                    let get = primitive::lookup("%array_unsafe_get").expect("it is in the table");
                    self.assign(target, Operation::Primitive(get, vec![subject, index]));
                }
            }
            Head::Lazy => {
                let used = branch.fields.first().map(|&(_, target)| target);
                let target = used.unwrap_or_else(|| self.variable(ValueClass::Other));
                self.assign(target, Operation::Force(subject));
            }
        }
    }
}

/// Whether a pattern for a tuple names the tuple itself.
fn binds_whole(pattern: &Pattern) -> bool {
    match &pattern.shape {
        Shape::Bind(..) => true,
        Shape::Or(left, right) => binds_whole(left) || binds_whole(right),
        Shape::Any
        | Shape::Constant(_)
        | Shape::Construct(..)
        | Shape::Array(_)
        | Shape::Lazy(_) => false,
    }
}
