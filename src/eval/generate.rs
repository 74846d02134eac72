//! Seeded arguments of a given size, for measuring a function.
//!
//! A list, a tree, an array or a string gets `size` nodes or elements, and so does each one that is
//! directly inside it. An integer argument is `size`. The integers inside data rise, fall or are
//! random, by the seed, since sorting and searching meet their worst cases in those orders.

use super::Value;
use super::heap::{LazyState, Node, NodeKind, Text};
use crate::ir::{ConstructorId, FamilyId, Listed, Program, Reach, Type, TypeDefinition};

/// Sizes shrink from this depth of nesting on, and are 0 from twice this.
const FULL_DEPTH: u32 = 2;
const DEEPEST: u32 = 16;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the types of its parameters were not read")]
    NoTypes,
    #[error("cannot make a value of the type {0}")]
    Type(String),
}

/// One argument for each parameter of a function from a program that was opened with its types.
/// A function among them is free, and gives random results.
pub fn arguments(
    program: &Program,
    function: &Listed,
    size: usize,
    seed: u64,
) -> Result<Vec<Value>, Error> {
    let random = fastrand::Rng::with_seed(seed);
    let mut generator = Generator { program, size, order: seed % 3, integers: 0, random };
    let argument = |of_type: Option<&Type>| generator.value(of_type.ok_or(Error::NoTypes)?, 0);
    function.parameters.iter().map(|it| it.value_type.as_ref()).map(argument).collect()
}

struct Generator<'p> {
    program: &'p Program,
    size: usize,
    order: u64,
    /// How many it has made.
    integers: i64,
    random: fastrand::Rng,
}

/// The nodes that a part of a recursive value is to have.
#[derive(Clone, Copy)]
struct Share {
    family: FamilyId,
    nodes: usize,
    /// How many nodes above it already had none to give.
    overdrawn: u32,
}

impl Generator<'_> {
    /// `depth` counts the containers around the value.
    fn value(&mut self, of_type: &Type, depth: u32) -> Result<Value, Error> {
        let length = match depth / FULL_DEPTH {
            0 => self.size,
            1 => self.size.min(2),
            _ => 0,
        };
        Ok(match of_type {
            Type::Unit => Value::Unit,
            Type::Bool => Value::Bool(self.random.bool()),
            Type::Int | Type::Natural if depth == 0 => Value::int(self.size as i64),
            Type::Natural => Value::int(self.random.usize(..=self.size) as i64),
            Type::Int | Type::Variable | Type::Parameter(_) => Value::int(self.integer()),
            Type::Char => Value::Char(self.letter()),
            Type::Float => Value::Float(self.integer() as f64),
            Type::Int32 => Value::Int32(self.integer() as i32),
            Type::Int64 => Value::Int64(self.integer()),
            Type::Nativeint => Value::Nativeint(self.integer()),
            Type::String => Value::string(self.letters(length)),
            Type::Bytes => Value::Bytes(Text::new(self.letters(length))),
            Type::Tuple(constructor, parts) => {
                let parts: Result<Vec<_>, _> =
                    parts.iter().map(|it| self.value(it, depth)).collect();
                Value::construct(&self.program.data, *constructor, parts?)
            }
            Type::Array(element) => Value::array(self.several(element, length, depth + 1)?),
            Type::Lazy(result) => {
                let result = self.value(result, depth + 1)?;
                Node::value(NodeKind::Lazy(LazyState::Returned), [result].into_iter().collect())
            }
            Type::Arrow(..) => self.function(of_type, depth)?,
            Type::Defined(definition, arguments) => {
                let definition = &self.program.type_definitions[*definition];
                let share = |family| Share { family, nodes: length, overdrawn: 0 };
                self.node(definition, arguments, definition.recursion.map(share), depth)?
            }
            Type::Abstract(name) => return Err(Error::Type(name.clone())),
        })
    }

    /// A part of a recursive value that leads back to its family.
    fn part(&mut self, of_type: &Type, share: Share, depth: u32) -> Result<Value, Error> {
        match of_type {
            Type::Tuple(constructor, parts) => {
                let parts = self.fields(*constructor, parts, Some(share), depth)?;
                Ok(Value::construct(&self.program.data, *constructor, parts))
            }
            Type::Defined(definition, arguments) => {
                let definition = &self.program.type_definitions[*definition];
                stacker::maybe_grow(64 << 10, 4 << 20, || {
                    self.node(definition, arguments, Some(share), depth)
                })
            }
            _ => self.value(of_type, depth + 1),
        }
    }

    fn node(
        &mut self,
        definition: &TypeDefinition,
        arguments: &[Type],
        share: Option<Share>,
        depth: u32,
    ) -> Result<Value, Error> {
        let choices = definition.alternatives.iter().map(|(constructor, fields)| {
            let fields: Vec<_> = fields.iter().map(|it| it.given(arguments)).collect();
            // What would take the value further from being finite.
            let growth = match share {
                Some(share) => self.takers(*constructor, &fields, share).len(),
                None => fields.len(),
            };
            (*constructor, fields, growth)
        });
        let mut choices: Vec<_> = choices.collect();
        let least = choices.iter().map(|it| it.2).min().unwrap_or(0);
        match share {
            Some(Share { nodes: 1.., .. }) if choices.iter().any(|it| it.2 > 0) => {
                choices.retain(|it| it.2 > 0);
            }
            None if depth < 2 * FULL_DEPTH => {}
            _ => choices.retain(|it| it.2 == least),
        }
        if choices.is_empty() || depth.max(share.map_or(0, |it| it.overdrawn)) > DEEPEST {
            return Err(Error::Type(definition.name.clone()));
        }
        let (constructor, fields, _) = choices.swap_remove(self.random.usize(..choices.len()));
        let below = share.map(|share| match share.nodes.checked_sub(1) {
            Some(nodes) => Share { nodes, ..share },
            None => Share { overdrawn: share.overdrawn + 1, ..share },
        });
        let is_wrapper = share.is_none() && !self.has_mutable_field(constructor);
        let depth = if is_wrapper && depth == 0 || share.is_some() { depth } else { depth + 1 };
        Ok(Value::construct(
            &self.program.data,
            constructor,
            self.fields(constructor, &fields, below, depth)?,
        ))
    }

    /// Deals out the nodes among the fields that can take them.
    fn fields(
        &mut self,
        constructor: ConstructorId,
        types: &[Type],
        share: Option<Share>,
        depth: u32,
    ) -> Result<Vec<Value>, Error> {
        let Some(mut share) = share else {
            return types.iter().map(|it| self.value(it, depth)).collect();
        };
        let takers = self.takers(constructor, types, share);
        let field = |(at, of_type)| {
            if !takers.contains(&at) {
                return self.value(of_type, depth + 1);
            }
            let nodes = match (takers.last() == Some(&at), self.order) {
                (true, _) | (_, 1) => share.nodes,
                (_, 0) => 0,
                _ => self.random.usize(..=share.nodes),
            };
            share.nodes -= nodes;
            self.part(of_type, Share { nodes, ..share }, depth)
        };
        types.iter().enumerate().map(field).collect()
    }

    fn function(&mut self, mut of_type: &Type, depth: u32) -> Result<Value, Error> {
        let mut arity = 0;
        while let Type::Arrow(_, result) = of_type {
            (arity, of_type) = (arity + 1, result);
        }
        let refusal = || Error::Type(format!("of a function of {arity} parameters"));
        let function = *self.program.free_functions.get(arity - 1).ok_or_else(refusal)?;
        let count = if depth == 0 { 61 } else { 1 };
        let mut results = self.several(of_type, count, depth + FULL_DEPTH)?;
        // A test that always passes, or always fails, is the worst case of most searches.
        for result in results.iter_mut().filter(|_| self.order < 2) {
            match of_type {
                Type::Bool => *result = Value::Bool(self.order == 0),
                Type::Int => *result = Value::int(if self.order == 0 { 1 } else { -1 }),
                _ => {}
            }
        }
        Ok(Value::closure(function, [Value::array(results), Value::array(vec![Value::int(0)])]))
    }

    fn several(&mut self, of_type: &Type, count: usize, depth: u32) -> Result<Vec<Value>, Error> {
        (0..count).map(|_| self.value(of_type, depth)).collect()
    }

    /// The positions of the fields that lead back to the family. The elements of a list of lists
    /// are of the list's own family, and do not.
    fn takers(&self, constructor: ConstructorId, types: &[Type], share: Share) -> Vec<usize> {
        let constructor = &self.program.data.constructors[constructor];
        let takes = |&at: &usize| {
            if constructor.family == share.family {
                constructor.fields[at].reach != Reach::Nowhere
            } else {
                self.leads_to(&types[at], share.family)
            }
        };
        (0..types.len()).filter(takes).collect()
    }

    fn leads_to(&self, of_type: &Type, family: FamilyId) -> bool {
        match of_type {
            Type::Defined(definition, _)
                if self.program.type_definitions[*definition].recursion == Some(family) =>
            {
                true
            }
            Type::Tuple(_, parts) | Type::Defined(_, parts) => {
                parts.iter().any(|it| self.leads_to(it, family))
            }
            _ => false,
        }
    }

    fn has_mutable_field(&self, constructor: ConstructorId) -> bool {
        self.program.data.constructors[constructor].fields.iter().any(|it| it.mutable)
    }

    fn integer(&mut self) -> i64 {
        self.integers += 1;
        match self.order {
            0 => self.integers,
            1 => (self.size * (self.size + 2)) as i64 - self.integers,
            _ => self.random.i64(0..=2 * self.size as i64),
        }
    }

    fn letter(&mut self) -> u8 {
        if self.order == 0 { b'a' } else { self.random.u8(b'a'..=b'z') }
    }

    fn letters(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.letter()).collect()
    }
}
