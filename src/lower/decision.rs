//! Compiles patterns to a decision tree, which tests no value twice.
//!
//! Each row holds the tests that one case has yet to pass. The first test of the first row picks
//! the value to look at, and each outcome keeps the rows that agree with it. For
//!
//! ```ocaml
//! match xs, ys with [], _ -> a | _, [] -> b | x :: _, y :: _ -> c
//! ```
//!
//! `xs` is tested first. `[]` leaves all tests of the first row passed, so that is a leaf for `a`.
//! `::` keeps the second and third rows, and the second asks for a test of `ys`.
//!
//! A tree can be exponentially larger than its patterns, so building one stops at a budget.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::body::Body;
use crate::frontend::tree::{Class, Constant, Identifier, Pattern, Shape};
use crate::ir::{ConstructorId, ConstructorKind, ExtensionOrigin, VarId};

/// What is matched.
pub enum Subject {
    Value(VarId),
    /// The fields of a tuple that is never built.
    Fields(Vec<VarId>),
}

pub enum Tree<'a> {
    /// No row applies.
    Fail,
    /// `otherwise` is there if the case has a guard.
    Leaf {
        case: usize,
        bindings: Bindings,
        otherwise: Option<Box<Tree<'a>>>,
    },
    Switch {
        subject: VarId,
        branches: Vec<Branch<'a>>,
        default: Box<Tree<'a>>,
    },
}

pub type Bindings = Vec<(Identifier, VarId)>;

pub struct Branch<'a> {
    /// Several heads share a branch only if it has no fields.
    pub heads: Vec<Head<'a>>,
    pub fields: Vec<(u32, VarId)>,
    pub tree: Tree<'a>,
}

/// The outermost part of a pattern.
#[derive(Clone, Copy)]
pub enum Head<'a> {
    Constructor(ConstructorId),
    Literal(&'a Constant),
    /// An array of this length.
    Length(usize),
    Lazy,
}

#[derive(Clone)]
pub struct Row<'a> {
    case: usize,
    guarded: bool,
    tests: Vec<(VarId, &'a Pattern)>,
    bindings: Bindings,
}

/// A row, seen from the value that is being tested. An or-pattern gives one for each side.
struct Alternative<'a> {
    /// The position of the row that it comes from.
    origin: usize,
    /// Without the test, which was at `position`.
    row: Row<'a>,
    position: usize,
    /// `None` if it lets every outcome pass.
    head: Option<(Head<'a>, &'a Pattern)>,
    /// Whether it has bound a variable that its origin had not.
    binds: bool,
}

/// Two heads accept the same values if their keys are equal.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Constructor(ConstructorKind, usize),
    Extension(ConstructorId),
    Number(i64),
    Text(&'a [u8]),
}

impl<'a> Row<'a> {
    /// The rows of one case.
    pub fn all(case: usize, guarded: bool, subject: &Subject, pattern: &'a Pattern) -> Vec<Self> {
        let mut row = Self { case, guarded, tests: Vec::new(), bindings: Vec::new() };
        match (subject, &pattern.shape) {
            (Subject::Value(value), _) => row.require(0, [(*value, pattern)]),
            (Subject::Fields(_), Shape::Or(left, right)) => {
                return [left, right]
                    .iter()
                    .flat_map(|it| Self::all(case, guarded, subject, it))
                    .collect();
            }
            (Subject::Fields(fields), _) => {
                row.require(0, fields.iter().copied().zip(parts(pattern)))
            }
        }
        vec![row]
    }

    /// The number of nodes in its patterns.
    pub fn size(&self) -> usize {
        let mut pending: Vec<_> = self.tests.iter().map(|(_, pattern)| *pattern).collect();
        let mut size = 1;
        while let Some(pattern) = pending.pop() {
            size += 1;
            match &pattern.shape {
                Shape::Bind(_, inner) => pending.push(inner),
                Shape::Or(left, right) => pending.extend([&**left, right]),
                Shape::Any
                | Shape::Constant(_)
                | Shape::Construct(..)
                | Shape::Array(_)
                | Shape::Lazy(_) => {
                    pending.extend(parts(pattern));
                }
            }
        }
        size
    }

    pub fn case(&self) -> usize {
        self.case
    }

    fn require(
        &mut self,
        mut position: usize,
        tests: impl IntoIterator<Item = (VarId, &'a Pattern)>,
    ) {
        for (value, mut pattern) in tests {
            while let Shape::Bind(identifier, inner) = &pattern.shape {
                self.bindings.push((*identifier, value));
                pattern = inner;
            }
            if !pattern.is_trivial() {
                self.tests.insert(position, (value, pattern));
                position += 1;
            }
        }
    }
}

impl<'a> Body<'_, 'a> {
    /// Gives nothing if the tree would have more than `budget` nodes.
    pub fn decide(&mut self, mut rows: Vec<Row<'a>>, budget: &mut usize) -> Option<Tree<'a>> {
        *budget = budget.checked_sub(1)?;
        if let Some(certain) = rows.iter().position(|row| row.tests.is_empty() && !row.guarded) {
            rows.truncate(certain + 1);
        }
        let Some(first) = rows.first() else { return Some(Tree::Fail) };
        let Some(&(subject, _)) = first.tests.first() else {
            let Row { case, guarded, bindings, .. } = rows.remove(0);
            // A failed guard is not tried again for another side of an or-pattern.
            rows.retain(|row| row.case != case);
            let otherwise = if guarded { Some(Box::new(self.decide(rows, budget)?)) } else { None };
            return Some(Tree::Leaf { case, bindings, otherwise });
        };

        let mut alternatives = self.alternatives_on(subject, rows);
        self.put_off_unknown_exceptions(subject, &mut alternatives);
        let (groups, passing) = self.grouped(&alternatives);
        let passing_rows = || passing.iter().map(|&at| alternatives[at].row.clone()).collect();
        if groups.is_empty() {
            return self.decide(passing_rows(), budget);
        }

        let is_complete = self.is_complete(groups[0].0, groups.len());
        let mut branches: Vec<Branch> = Vec::new();
        let mut shared = FxHashMap::default();
        for (head, members) in groups {
            let own = || members.iter().map(|&at| &alternatives[at]);
            let fields = self.fields_used(own().filter_map(|it| Some(parts(it.head?.1))).collect());
            if fields.is_empty() && own().all(|it| !it.binds) {
                match shared.entry(own().map(|it| it.origin).dedup().collect_vec()) {
                    Entry::Occupied(same) => {
                        let same: &mut Branch = &mut branches[*same.get()];
                        same.heads.push(head);
                        continue;
                    }
                    Entry::Vacant(new) => new.insert(branches.len()),
                };
            }
            let specialise = |&at: &usize| {
                let Alternative { row, position, head, .. } = &alternatives[at];
                let mut row = row.clone();
                if let Some((_, pattern)) = head {
                    let tests =
                        fields.iter().map(|&(at, field)| (field, &parts(pattern)[at as usize]));
                    row.require(*position, tests);
                }
                row
            };
            let tree =
                self.decide(members.iter().merge(&passing).map(specialise).collect(), budget)?;
            branches.push(Branch { heads: vec![head], fields, tree });
        }
        let default = if is_complete { Tree::Fail } else { self.decide(passing_rows(), budget)? };
        Some(Tree::Switch { subject, branches, default: Box::new(default) })
    }

    /// Whether `count` distinct heads like this one cover their type.
    pub fn is_complete(&self, head: Head, count: usize) -> bool {
        match head {
            Head::Constructor(constructor) => match self.kind_of(constructor) {
                ConstructorKind::Tuple | ConstructorKind::Record => true,
                ConstructorKind::Variant { of, .. } => count == of as usize,
                ConstructorKind::PolymorphicVariant { .. }
                | ConstructorKind::Extension(_)
                | ConstructorKind::Closure => false,
            },
            Head::Literal(constant) => matches!(constant, Constant::Bool(_)) && count == 2,
            Head::Length(_) => false,
            Head::Lazy => true,
        }
    }

    fn alternatives_on(&mut self, subject: VarId, rows: Vec<Row<'a>>) -> Vec<Alternative<'a>> {
        let mut alternatives = Vec::with_capacity(rows.len());
        for (origin, mut row) in rows.into_iter().enumerate() {
            let Some(position) = row.tests.iter().position(|(value, _)| *value == subject) else {
                alternatives.push(Alternative {
                    origin,
                    row,
                    position: 0,
                    head: None,
                    binds: false,
                });
                continue;
            };
            let (_, pattern) = row.tests.remove(position);
            let mut pending = vec![(row, pattern, false)];
            while let Some((mut row, pattern, binds)) = pending.pop() {
                let head = match &pattern.shape {
                    Shape::Bind(identifier, inner) => {
                        row.bindings.push((*identifier, subject));
                        pending.push((row, inner, true));
                        continue;
                    }
                    Shape::Or(left, right) => {
                        pending.extend([(row.clone(), &**right, binds), (row, left, binds)]);
                        continue;
                    }
                    Shape::Any | Shape::Constant(Constant::Unit) => None,
                    Shape::Constant(constant) => Some(Head::Literal(constant)),
                    Shape::Construct(constructor, _) => {
                        Some(Head::Constructor(self.lowerer.constructor(self.scope, constructor)))
                    }
                    Shape::Array(elements) => Some(Head::Length(elements.len())),
                    Shape::Lazy(_) => Some(Head::Lazy),
                };
                let head = head.map(|head| (head, pattern));
                alternatives.push(Alternative { origin, row, position, head, binds });
            }
        }
        alternatives
    }

    /// An unknown exception may be any other under another name, so it is tested alone. The rows
    /// that a test cannot tell about keep their own for later.
    fn put_off_unknown_exceptions(&self, subject: VarId, alternatives: &mut [Alternative<'a>]) {
        let is_unknown =
            |it| self.kind_of(it) == ConstructorKind::Extension(ExtensionOrigin::Unknown);
        let mut first = None;
        for alternative in alternatives {
            if let Some((Head::Constructor(own), pattern)) = alternative.head {
                let first = *first.get_or_insert(own);
                if own != first && (is_unknown(first) || is_unknown(own)) {
                    alternative.row.tests.insert(alternative.position, (subject, pattern));
                    alternative.head = None;
                }
            }
        }
    }

    /// The positions of the alternatives with each head, and of those with none.
    fn grouped(
        &self,
        alternatives: &[Alternative<'a>],
    ) -> (Vec<(Head<'a>, Vec<usize>)>, Vec<usize>) {
        let (mut groups, mut passing) = (Vec::new(), Vec::new());
        let mut by_key = FxHashMap::default();
        for (at, alternative) in alternatives.iter().enumerate() {
            let Some((head, _)) = alternative.head else {
                passing.push(at);
                continue;
            };
            let group = *by_key.entry(self.key(head)).or_insert_with(|| {
                groups.push((head, Vec::new()));
                groups.len() - 1
            });
            groups[group].1.push(at);
        }
        (groups, passing)
    }

    /// A new variable for each field that some pattern looks at.
    fn fields_used(&mut self, patterns: Vec<&'a [Pattern]>) -> Vec<(u32, VarId)> {
        let field = |at: usize| {
            let used = patterns
                .iter()
                .map(|parts| &parts[at])
                .filter(|it| !matches!(it.shape, Shape::Any));
            // Under a GADT, the rows can disagree on a field's type.
            let class = match used.map(|pattern| pattern.class).dedup().at_most_one() {
                Ok(agreed) => agreed?,
                Err(_) => Class::Abstract,
            };
            let variable = self.variable(class.into());
            Some((at as u32, self.typed(variable, class)))
        };
        (0..patterns[0].len()).filter_map(field).collect()
    }

    fn key(&self, head: Head<'a>) -> Key<'a> {
        match head {
            Head::Constructor(id) => match &self.lowerer.data.types.constructors[id] {
                it if matches!(it.kind, ConstructorKind::Extension(_)) => Key::Extension(id),
                it => Key::Constructor(it.kind, it.fields.len()),
            },
            Head::Literal(Constant::String(text)) => Key::Text(text),
            Head::Literal(Constant::Bool(value)) => Key::Number((*value).into()),
            Head::Literal(Constant::Int(value)) => Key::Number(*value as i64),
            Head::Literal(Constant::Char(value)) => Key::Number((*value).into()),
            Head::Literal(Constant::Int32(value)) => Key::Number((*value).into()),
            Head::Literal(Constant::Int64(value) | Constant::Nativeint(value)) => {
                Key::Number(*value)
            }
            // Adding zero turns -0.0 into 0.0, which it equals.
            Head::Literal(Constant::Float(_, value)) => Key::Number((value + 0.0).to_bits() as i64),
            Head::Length(length) => Key::Number(length as i64),
            Head::Literal(Constant::Unit) | Head::Lazy => Key::Number(0),
        }
    }

    fn kind_of(&self, constructor: ConstructorId) -> ConstructorKind {
        self.lowerer.data.types.constructors[constructor].kind
    }
}

/// The patterns for the fields of a pattern's head.
fn parts(pattern: &Pattern) -> &[Pattern] {
    match &pattern.shape {
        Shape::Construct(_, parts) | Shape::Array(parts) => parts,
        Shape::Lazy(inner) => std::slice::from_ref(inner),
        Shape::Any | Shape::Bind(..) | Shape::Constant(_) | Shape::Or(..) => &[],
    }
}
