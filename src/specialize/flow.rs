//! The fixpoint over instances: which exist, what they return, and what the followed cells hold.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::body::{Translation, translate};
use super::closures::Closures;
use super::shape::{ShapeId, Shapes, Site, Strangers};
use super::{InstanceId, Root, depth_first};
use crate::ir::{BlockId, ConstructorId, DataTypes, FunctionId, Program, ValueClass};

/// Past these, the functions in a value are no longer followed.
const DEEPEST_SHAPE: u32 = 24;
const MOST_INSTANCES_UNDER_ONE_ROOT: usize = 400;

pub struct Flow<'p> {
    pub program: &'p Program,
    pub data: DataTypes,
    pub shapes: Shapes,
    pub closures: Closures,
    pub states: Vec<State>,
    ids: FxHashMap<Key, InstanceId>,
    stale: BTreeSet<InstanceId>,
    cells: FxHashMap<Site, Cell>,
    orders: FxHashMap<FunctionId, Rc<BlockOrder>>,
    instances_under_root: FxHashMap<FunctionId, usize>,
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

struct Cell {
    contents: ShapeId,
    readers: BTreeSet<InstanceId>,
}

pub fn position(id: InstanceId) -> usize {
    u32::from(id.into_raw()) as usize
}

impl<'p> Flow<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut data = program.data.clone();
        Self {
            program,
            closures: Closures::new(&mut data),
            data,
            shapes: Shapes::default(),
            states: Vec::new(),
            ids: FxHashMap::default(),
            stale: BTreeSet::new(),
            cells: FxHashMap::default(),
            orders: FxHashMap::default(),
            instances_under_root: FxHashMap::default(),
        }
    }

    pub fn root(&mut self, root: &Root) -> InstanceId {
        let arguments = root.parameters.iter().map(|class| match class {
            ValueClass::Function => self.shapes.of(Strangers::FUNCTION_ARGUMENT),
            _ => self.stranger_of_class(Strangers::HELD_FUNCTION, *class),
        });
        let key = Key { function: root.function, arguments: arguments.collect(), waiting: false };
        self.instances_under_root.clear();
        let id = self.instance(key, None);
        self.settle(InstanceId::from_raw(0.into()));
        id
    }

    /// The instance that a call runs. The caller is translated again when its result grows.
    pub fn call(&mut self, mut key: Key, caller: InstanceId) -> InstanceId {
        if self.grows(&key, caller) {
            for shape in &mut key.arguments {
                *shape = self.shapes.fold(&self.data, *shape);
            }
        }
        let made = self.instances_under_root.get(&key.function).copied().unwrap_or(0);
        if made >= MOST_INSTANCES_UNDER_ONE_ROOT && !self.ids.contains_key(&key) {
            key.arguments.iter_mut().for_each(|shape| *shape = self.forget(*shape));
        }
        let id = self.instance(key, Some(caller));
        self.states[position(id)].callers.insert(caller);
        id
    }

    pub fn construct(&mut self, constructor: ConstructorId, fields: &[ShapeId]) -> ShapeId {
        let shape = self.shapes.construct(&self.data, constructor, fields);
        if self.shapes.depth(shape) > DEEPEST_SHAPE { self.forget(shape) } else { shape }
    }

    /// Covers both shapes, in such a way that widening again and again comes to an end.
    pub fn widen(&mut self, old: Option<ShapeId>, new: ShapeId) -> ShapeId {
        let Some(old) = old else { return new };
        let joined = self.shapes.join(old, new);
        if joined == old { old } else { self.shapes.fold(&self.data, joined) }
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
        let old = self.cell(site).contents;
        let contents = self.widen(Some(old), value);
        if contents != old {
            let cell = self.cell(site);
            cell.contents = contents;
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
        self.cells.entry(site).or_insert_with(|| Cell { contents, readers: BTreeSet::new() })
    }

    /// Whether the call repeats one that led to it, with no argument any shallower.
    fn grows(&self, key: &Key, caller: InstanceId) -> bool {
        let depth = |shape: &ShapeId| self.shapes.depth(*shape);
        key.arguments.iter().any(|shape| depth(shape) > 1)
            && std::iter::successors(Some(caller), |&id| self.states[position(id)].first_caller)
                .map(|id| &self.states[position(id)].key)
                .filter(|earlier| earlier.function == key.function)
                .any(|earlier| {
                    earlier.arguments.iter().zip(&key.arguments).all(|(a, b)| depth(a) <= depth(b))
                })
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
            let translation = translate(self, id);
            let State { result: old, raises: raised, .. } = self.states[position(id)];
            let result = translation.result.map(|new| self.widen(old, new)).or(old);
            let raises = raised || translation.raises;
            let state = &mut self.states[position(id)];
            if (result, raises) != (old, raised) {
                self.stale.extend(&state.callers);
            }
            (state.result, state.raises, state.translation) = (result, raises, translation);
        }
    }
}
