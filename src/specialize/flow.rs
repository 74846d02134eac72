//! The fixpoint over instances: which exist, what they return, and what the followed cells hold.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{Translation, translate};
use super::closures::Closures;
use super::shape::{ShapeId, Shapes, Site, Strangers};
use super::{InstanceId, Root, depth_first};
use crate::cost::{Direction, Metric};
use crate::ir::{BlockId, ConstructorId, DataTypes, FunctionId, Program, ValueClass};

/// Past these, the functions in a value are no longer followed.
const DEEPEST_SHAPE: u32 = 24;
const LARGEST_SHAPE: u32 = 400;
/// Once this many extra cases of applications have been made for one root, only the simplest
/// closures are followed.
const MOST_CASES_UNDER_ONE_ROOT: usize = 5_000;
const MOST_INSTANCES_UNDER_ONE_ROOT: usize = 400;

/// The contents of a cell are widened once they have grown this often.
const EXACT_CHANGES: u32 = 4;

pub struct Flow<'p> {
    pub program: &'p Program,
    pub metric: &'p Metric,
    pub direction: Direction,
    pub data: DataTypes,
    pub shapes: Shapes,
    pub closures: Closures,
    pub states: Vec<State>,
    ids: FxHashMap<Key, InstanceId>,
    stale: BTreeSet<InstanceId>,
    cells: FxHashMap<Site, Cell>,
    /// By the outermost instance of the function.
    recursions: FxHashMap<InstanceId, Recursion>,
    orders: FxHashMap<FunctionId, Rc<BlockOrder>>,
    instances_under_root: FxHashMap<FunctionId, usize>,
    cases_under_root: usize,
    /// Recursions that made closures of too many shapes, as a format interpreter does.
    untamed: FxHashSet<FunctionId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub function: FunctionId,
    pub arguments: Vec<ShapeId>,
    /// Whether the caller has an argument waiting for the result.
    pub waiting: bool,
}

pub struct State {
    pub key: Key,
    /// `None` while it is not known to return.
    pub result: Option<ShapeId>,
    pub raises: bool,
    pub translation: Translation,
    first_caller: Option<InstanceId>,
    callers: BTreeSet<InstanceId>,
}

pub struct BlockOrder {
    pub postorder: Vec<BlockId>,
    pub loops: bool,
}

/// The shapes that the growing calls of one recursion share.
#[derive(Default)]
struct Recursion {
    arguments: Vec<ShapeId>,
    callers: BTreeSet<InstanceId>,
}

struct Cell {
    contents: ShapeId,
    changes: u32,
    readers: BTreeSet<InstanceId>,
}

pub fn position(id: InstanceId) -> usize {
    u32::from(id.into_raw()) as usize
}

impl<'p> Flow<'p> {
    pub fn new(program: &'p Program, metric: &'p Metric, direction: Direction) -> Self {
        let mut data = program.data.clone();
        Self {
            program,
            metric,
            direction,
            closures: Closures::new(&mut data),
            data,
            shapes: Shapes::default(),
            states: Vec::new(),
            ids: FxHashMap::default(),
            stale: BTreeSet::new(),
            cells: FxHashMap::default(),
            recursions: FxHashMap::default(),
            orders: FxHashMap::default(),
            instances_under_root: FxHashMap::default(),
            cases_under_root: 0,
            untamed: FxHashSet::default(),
        }
    }

    pub fn root(&mut self, root: &Root) -> InstanceId {
        let arguments = root.parameters.iter().map(|class| match class {
            ValueClass::Function => self.shapes.of(Strangers::FUNCTION_ARGUMENT),
            _ => self.stranger_of_class(Strangers::HELD_FUNCTION, *class),
        });
        let key = Key { function: root.function, arguments: arguments.collect(), waiting: false };
        self.instances_under_root.clear();
        self.cases_under_root = 0;
        let known = self.states.len();
        let id = self.instance(key, None);
        self.settle(InstanceId::from_raw(0.into()));
        if self.cases_under_root > MOST_CASES_UNDER_ONE_ROOT {
            self.give_up_on(known);
        }
        id
    }

    /// After a root that ran out, whose instances start at `first`: its worst recursion is not followed
    /// again, and what failed only for want of room is not held against other roots.
    fn give_up_on(&mut self, first: usize) {
        let owners = self.recursions.keys().filter(|&&id| position(id) >= first);
        let recursions = owners.map(|&id| self.states[position(id)].key.function);
        self.untamed.extend(
            recursions.max_by_key(|function| (self.instances_under_root.get(function), *function)),
        );
        for state in self.states[first..].iter().filter(|state| state.translation.doom.is_some()) {
            self.ids.remove(&state.key);
        }
    }

    /// The instance that a call runs. The caller is translated again when its result grows.
    pub fn call(&mut self, mut key: Key, caller: InstanceId) -> InstanceId {
        if key.arguments.iter().any(|&shape| self.shapes.depth(shape) > 1) {
            self.stop_growth(&mut key, caller);
        }
        key.arguments.iter_mut().for_each(|shape| *shape = self.limited(*shape));
        let made = self.instances_under_root.get(&key.function).copied().unwrap_or(0);
        let is_crowded =
            made >= MOST_INSTANCES_UNDER_ONE_ROOT || self.untamed.contains(&key.function);
        if is_crowded && !self.ids.contains_key(&key) {
            for shape in &mut key.arguments {
                if !self.shapes[*shape].is_plain() {
                    *shape = self.forget(*shape);
                }
            }
        }
        let id = self.instance(key, Some(caller));
        self.states[position(id)].callers.insert(caller);
        id
    }

    pub fn construct(&mut self, constructor: ConstructorId, fields: &[ShapeId]) -> ShapeId {
        let shape = self.shapes.construct(&self.data, constructor, fields);
        self.limited(shape)
    }

    /// The shape at which a value is applied, with one case for each closure in it.
    pub fn applied(&mut self, shape: ShapeId) -> ShapeId {
        self.cases_under_root += self.shapes[shape].constructors.len().saturating_sub(1);
        self.limited(shape)
    }

    fn limited(&mut self, shape: ShapeId) -> ShapeId {
        let largest =
            if self.cases_under_root > MOST_CASES_UNDER_ONE_ROOT { 1 } else { LARGEST_SHAPE };
        let is_small =
            self.shapes.depth(shape) <= DEEPEST_SHAPE && self.shapes.size(shape) <= largest;
        // A value that may be any function has no bound when it is called, whatever else it may be.
        let is_hopeless = self.shapes[shape].strangers.has(Strangers::UNKNOWN)
            && self.shapes[shape]
                .constructors
                .keys()
                .any(|&id| self.closures.function(id).is_some());
        if is_small && !is_hopeless { shape } else { self.forget(shape) }
    }

    /// Covers both shapes, in such a way that widening again and again comes to an end.
    pub fn widen(&mut self, old: Option<ShapeId>, new: ShapeId) -> ShapeId {
        let Some(old) = old else { return new };
        let joined = self.shapes.join(old, new);
        if joined == old {
            return old;
        }
        let folded = self.shapes.fold(&self.data, joined);
        self.limited(folded)
    }

    pub fn stranger_of_class(&mut self, strangers: Strangers, class: ValueClass) -> ShapeId {
        match class {
            ValueClass::Integer | ValueClass::Text | ValueClass::Scalar => self.shapes.inert(),
            ValueClass::Array
            | ValueClass::Function
            | ValueClass::HoldsFunction
            | ValueClass::Other => self.shapes.of(strangers),
        }
    }

    pub fn read(&mut self, site: Site, reader: InstanceId) -> ShapeId {
        let cell = self.cell(site);
        cell.readers.insert(reader);
        cell.contents
    }

    pub fn write(&mut self, site: Site, value: ShapeId) {
        let Cell { contents: old, changes, .. } = *self.cell(site);
        let exact = changes < EXACT_CHANGES;
        let contents =
            if exact { self.shapes.join(old, value) } else { self.widen(Some(old), value) };
        if contents != old {
            let cell = self.cell(site);
            (cell.contents, cell.changes) = (contents, changes + 1);
            let readers = cell.readers.clone();
            self.stale.extend(readers);
            if self.shapes[contents].strangers.has(Strangers::UNKNOWN) {
                self.forget(contents);
            }
        }
    }

    /// Lets a value out of sight, so that anything may be stored in its cells, and gives the shape
    /// that it has when it comes back.
    pub fn forget(&mut self, shape: ShapeId) -> ShapeId {
        let unknown = self.shapes.of(Strangers::UNKNOWN);
        for site in self.shapes.cells(shape) {
            self.write(site, unknown);
        }
        unknown
    }

    pub fn block_order(&mut self, id: FunctionId) -> Rc<BlockOrder> {
        let function = &self.program.functions[id];
        Rc::clone(self.orders.entry(id).or_insert_with(|| {
            let (postorder, heads) = depth_first(function.entry, |block| {
                let block = &function.blocks[block];
                let handler = block.handler.map(|handler| handler.block);
                block.exit.successors().into_iter().chain(handler).collect()
            });
            Rc::new(BlockOrder { postorder, loops: !heads.is_empty() })
        }))
    }

    fn cell(&mut self, site: Site) -> &mut Cell {
        let contents = self.shapes.inert();
        self.cells.entry(site).or_insert_with(|| Cell {
            contents,
            changes: 0,
            readers: BTreeSet::new(),
        })
    }

    /// Widens the arguments of a call that repeats one that led to it, with none of them shallower.
    ///
    /// When an argument wraps the earlier one, as a continuation does, all such calls of that
    /// recursion share one shape. Otherwise there would be an instance for each set of wrappers.
    fn stop_growth(&mut self, key: &mut Key, caller: InstanceId) {
        let callers =
            std::iter::successors(Some(caller), |&id| self.states[position(id)].first_caller);
        let earlier: Vec<_> =
            callers.filter(|&id| self.states[position(id)].key.function == key.function).collect();
        let pairs = |id: InstanceId| {
            let before = self.states[position(id)].key.arguments.iter().copied();
            before.zip(key.arguments.iter().copied()).collect::<Vec<_>>()
        };
        let no_shallower = |pairs: &Vec<_>| {
            pairs.iter().all(|&(a, b)| self.shapes.depth(a) <= self.shapes.depth(b))
        };
        let outgrown: Vec<_> = earlier.iter().map(|&id| pairs(id)).filter(no_shallower).collect();
        let (Some(&outermost), false) = (earlier.last(), outgrown.is_empty()) else { return };
        let mut wraps =
            |pairs: &&Vec<_>| pairs.iter().any(|&(a, b)| self.shapes.wraps(&self.data, b, a));
        let Some(pairs) = outgrown.iter().find(&mut wraps) else {
            return key
                .arguments
                .iter_mut()
                .for_each(|shape| *shape = self.shapes.fold(&self.data, *shape));
        };
        let mut shared = self.recursions.remove(&outermost).unwrap_or_default();
        for (at, &(before, now)) in pairs.iter().enumerate() {
            let both = self.shapes.join(before, now);
            let all = self.shapes.join(shared.arguments.get(at).copied().unwrap_or(both), both);
            key.arguments[at] = self.shapes.fold(&self.data, all);
        }
        if shared.arguments != key.arguments {
            shared.arguments.clone_from(&key.arguments);
            self.stale.append(&mut shared.callers);
        }
        shared.callers.insert(caller);
        self.recursions.insert(outermost, shared);
    }

    fn instance(&mut self, key: Key, first_caller: Option<InstanceId>) -> InstanceId {
        if let Some(&id) = self.ids.get(&key) {
            return id;
        }
        let id = InstanceId::from_raw((self.states.len() as u32).into());
        *self.instances_under_root.entry(key.function).or_default() += 1;
        self.ids.insert(key.clone(), id);
        self.states.push(State {
            key,
            result: None,
            raises: false,
            translation: Translation::default(),
            first_caller,
            callers: BTreeSet::new(),
        });
        self.stale.insert(id);
        stacker::maybe_grow(256 << 10, 4 << 20, || self.settle(id));
        id
    }

    /// Translates the stale instances from `first` on, newest first, until none is stale.
    fn settle(&mut self, first: InstanceId) {
        while let Some(&id) = self.stale.last().filter(|&&id| id >= first) {
            self.stale.remove(&id);
            if self.states[position(id)].translation.doom.is_some() {
                continue;
            }
            let translation = translate(self, id);
            let State { result: old, raises: raised, .. } = self.states[position(id)];
            let result = translation.result.map(|new| self.widen(old, new)).or(old);
            let raises = raised || translation.raises;
            let state = &mut self.states[position(id)];
            if (result, raises) != (old, raised) || translation.doom.is_some() {
                self.stale.extend(&state.callers);
            }
            (state.result, state.raises, state.translation) = (result, raises, translation);
        }
    }
}
