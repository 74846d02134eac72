//! The boxed values, and a count of the memory that they hold.

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::rc::Rc;

use smallvec::SmallVec;

use super::Value;
use super::exception::Extension;
use crate::ir::{ConstructorId, FunctionId};

pub type Fields = SmallVec<[Value; 2]>;

/// A value that holds other values. The number of its fields never changes.
pub struct Node {
    kind: Cell<NodeKind>,
    fields: RefCell<Fields>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    /// A tuple, a record, or a variant with arguments. A tuple needs no constructor.
    Block {
        constructor: Option<ConstructorId>,
        tag: u32,
    },
    /// A polymorphic variant with an argument.
    Hashed {
        constructor: ConstructorId,
        hash: i32,
    },
    Extension(Extension),
    Array,
    /// The fields are the parameters supplied so far.
    Closure(FunctionId),
    /// It has one field.
    Lazy(LazyState),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LazyState {
    /// The field is the closure to run.
    Suspended,
    Running,
    /// The field is the result.
    Returned,
    /// The field is the exception.
    Raised,
}

/// The contents of a string or a byte sequence. Its length never changes.
pub struct Text(RefCell<Box<[u8]>>);

thread_local! {
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// The memory that this thread's values hold.
pub fn live_bytes() -> usize {
    LIVE_BYTES.get()
}

/// The two counters of an `Rc`.
const HEADER_BYTES: usize = 2 * size_of::<usize>();

impl Node {
    #[inline]
    pub fn value(kind: NodeKind, fields: Fields) -> Value {
        LIVE_BYTES.set(LIVE_BYTES.get() + Self::bytes(&fields));
        Value::Node(Rc::new(Self { kind: Cell::new(kind), fields: RefCell::new(fields) }))
    }

    #[inline]
    pub fn kind(&self) -> NodeKind {
        self.kind.get()
    }

    #[inline]
    pub fn fields(&self) -> Ref<'_, [Value]> {
        Ref::map(self.fields.borrow(), Fields::as_slice)
    }

    #[inline]
    pub fn fields_mut(&self) -> RefMut<'_, [Value]> {
        RefMut::map(self.fields.borrow_mut(), Fields::as_mut_slice)
    }

    /// Moves a lazy value on to `state`, and gives its previous field.
    pub fn advance(&self, state: LazyState, field: Value) -> Value {
        self.kind.set(NodeKind::Lazy(state));
        std::mem::replace(&mut self.fields_mut()[0], field)
    }

    fn bytes(fields: &Fields) -> usize {
        let spilled = if fields.spilled() { fields.capacity() } else { 0 };
        HEADER_BYTES + size_of::<Self>() + spilled * size_of::<Value>()
    }

    /// Empties the node, and keeps in `orphans` the children that nothing else holds.
    fn release(&mut self, orphans: &mut SmallVec<[Value; 8]>) {
        while let Some(field) = self.fields.get_mut().pop() {
            let is_orphan = match &field {
                Value::Node(node) => Rc::strong_count(node) == 1,
                Value::Knot(knot) => Rc::strong_count(knot) == 1,
                _ => false,
            };
            if is_orphan {
                orphans.push(field);
            }
        }
    }
}

/// Frees a long list or a deep tree with a work list, where the derived code would recurse.
impl Drop for Node {
    fn drop(&mut self) {
        LIVE_BYTES.set(LIVE_BYTES.get() - Self::bytes(self.fields.get_mut()));
        let mut orphans = SmallVec::new();
        self.release(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            if let Value::Node(node) = &mut orphan
                && let Some(node) = Rc::get_mut(node)
            {
                node.release(&mut orphans);
            } else if let Value::Knot(knot) = &mut orphan {
                orphans.extend(Rc::get_mut(knot).and_then(|knot| knot.take()));
            }
        }
    }
}

impl Text {
    pub fn new(bytes: Vec<u8>) -> Rc<Self> {
        LIVE_BYTES.set(LIVE_BYTES.get() + Self::footprint(bytes.len()));
        Rc::new(Self(RefCell::new(bytes.into())))
    }

    pub fn bytes(&self) -> Ref<'_, [u8]> {
        Ref::map(self.0.borrow(), |bytes| &**bytes)
    }

    pub fn bytes_mut(&self) -> RefMut<'_, [u8]> {
        RefMut::map(self.0.borrow_mut(), |bytes| &mut **bytes)
    }

    fn footprint(length: usize) -> usize {
        HEADER_BYTES + size_of::<Self>() + length
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        LIVE_BYTES.set(LIVE_BYTES.get() - Self::footprint(self.0.get_mut().len()));
    }
}
