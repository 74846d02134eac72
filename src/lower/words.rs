//! Works out the words that ocamlopt's code allocates for data and for numbers.
//!
//! A float that has just been computed is in a register. ocamlopt keeps it there, and boxes it anew
//! at each use that needs an OCaml value. So
//!
//! ```ocaml
//! let y = x *. x in (y +. 1.0, y, y)
//! ```
//!
//! allocates the triple and three boxes, none of them at the `let`. Inlining carries a register into
//! a function and out of it, so a call counts as all the uses that the function makes of its
//! parameter, and its result may be in a register too. Boxed integers behave alike.

use std::ops::RangeInclusive;
use std::rc::Rc;

use itertools::Itertools;
use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::straight_lines::allocate_before_checks;
use crate::cost::Construct;
use crate::cost::native::{self, Allocation};
use crate::ir::{
    BlockId, Constructor, ConstructorKind, DataTypes, Exit, Function, FunctionId, Layout, Operands,
    Operation, Origin, Program, Relation, Statement, VarId,
};

/// Adds to [`Statement::words`] throughout a program whose functions are all there.
/// The `unreal` ones are never compiled, and allocate nothing.
pub fn count(program: &mut Program, unreal: &[FunctionId]) {
    let mut boxing = Boxing { program, summaries: ArenaMap::default(), boxes: Vec::new() };
    program.functions.iter().for_each(|(id, _)| drop(boxing.summary(id)));
    for (function, (block, position), words) in boxing.boxes {
        let block = &mut program.functions[function].blocks[block];
        if block.statements.is_empty() {
            let span = block.span;
            block.statements.push(Statement { charge: None, words: 0, action: None, span });
        }
        let last = block.statements.len() - 1;
        block.statements[position.min(last)].words += words;
    }
    program.functions.values_mut().for_each(|function| count_data(&program.data, function));

    program.functions.values_mut().for_each(allocate_before_checks);
    for &id in unreal {
        let blocks = program.functions[id].blocks.values_mut();
        blocks.flat_map(|block| &mut block.statements).for_each(|statement| statement.words = 0);
    }
}

/// A block, and the position of a statement in it. Its exit comes after the last.
pub type Place = (BlockId, usize);

struct Boxing<'p> {
    program: &'p Program,
    summaries: ArenaMap<FunctionId, Rc<Summary>>,
    boxes: Vec<(FunctionId, Place, u32)>,
}

/// What a function does with numbers if it is inlined.
#[derive(Default)]
struct Summary {
    /// How many times it boxes each parameter.
    boxings: Vec<u32>,
    /// The size of the box for its result, or 0 if that is never in a register.
    result: u32,
}

/// How the variables of one function are made and used.
#[derive(Default)]
struct Numbers {
    /// Those that may be in a register, with the size of their box.
    unboxed: FxHashMap<VarId, u32>,
    /// The results of calls. The function has paid for one box.
    results: FxHashMap<VarId, BlockId>,
    /// Each target, with a source that may hand it a register.
    copies: Vec<(VarId, VarId)>,
    /// The copies that wait for their operation, each with its source and its place.
    operands: FxHashMap<VarId, (VarId, Place)>,
    /// The uses that need a box, each with the number of boxes.
    uses: Vec<(VarId, Place, u32)>,
}

impl Boxing<'_> {
    fn summary(&mut self, id: FunctionId) -> Rc<Summary> {
        if let Some(known) = self.summaries.get(id) {
            return known.clone();
        }
        // A recursive call is not inlined.
        self.summaries.insert(id, Rc::default());
        let function = &self.program.functions[id];
        let mut numbers = Numbers::default();
        let mut is_recursive = false;
        for (block, source) in function.blocks.iter() {
            for (position, statement) in source.statements.iter().enumerate() {
                is_recursive |=
                    matches!(statement.action, Some((_, Operation::Call(it, _))) if it == id);
                self.statement(id, (block, position), statement, &mut numbers);
            }
            numbers.exit(&self.program.data, function, block);
        }
        numbers.box_operands_in_place();
        let loops = loops(function);
        let repeats = |block: BlockId| loops.iter().any(|range| range.contains(&block));
        if function.origin == Origin::Inlinable && !is_recursive {
            for &(variable, (block, _), _) in &numbers.uses {
                if repeats(block) && function.parameters.contains(&variable) {
                    let words = function.variables[variable].layout.box_words();
                    numbers.unboxed.extend((words > 0).then_some((variable, words)));
                }
            }
        }
        numbers.follow_copies(function);
        let boxes = numbers.boxes(repeats).into_iter();
        self.boxes.extend(boxes.map(|(place, words)| (id, place, words)));
        let summary =
            Rc::new(if is_recursive { Summary::default() } else { numbers.summary(function) });
        self.summaries.insert(id, summary.clone());
        summary
    }

    fn statement(
        &mut self,
        id: FunctionId,
        at: Place,
        statement: &Statement,
        numbers: &mut Numbers,
    ) {
        let Some((target, operation)) = &statement.action else { return };
        let (target, variables) = (*target, &self.program.functions[id].variables);
        let layout = |variable: VarId| variables[variable].layout;
        let mut in_register = 0;
        match operation {
            Operation::Copy(source) if variables[target].is_operand => {
                numbers.operands.insert(target, (*source, at));
            }
            Operation::Copy(source) | Operation::Cast(source) => {
                if statement.charge == Some(Construct::Reference { local: true }) {
                    in_register = layout(target).box_words();
                }
                numbers.copies.push((target, *source));
            }
            Operation::Construct(..) if layout(target) == Layout::FloatRecord => {}
            Operation::WriteField { record, .. } if layout(*record) == Layout::FloatRecord => {}
            Operation::ReadField(record, _) => in_register = field(layout(*record), layout(target)),
            Operation::WriteField { value, .. } | Operation::Tie { value, .. } => {
                numbers.need(&[*value], at);
            }
            Operation::Array(elements) => {
                if elements.iter().any(|&it| layout(it) != Layout::Float) {
                    numbers.need(elements, at);
                }
            }
            Operation::Construct(_, operands)
            | Operation::Closure(_, operands)
            | Operation::Apply(_, operands)
            | Operation::Unknown(operands)
            | Operation::External(_, operands) => numbers.need(operands, at),
            Operation::Call(callee, arguments) => {
                let summary = stacker::maybe_grow(64 << 10, 4 << 20, || self.summary(*callee));
                for (position, &argument) in arguments.iter().enumerate() {
                    let boxings = summary.boxings.get(position).copied().unwrap_or(0);
                    numbers.uses.push((argument, at, boxings.max(1)));
                }
                if !summary.boxings.is_empty() && layout(target) != Layout::Plain {
                    in_register = summary.result;
                    numbers.results.insert(target, at.0);
                    numbers.copies.extend(arguments.iter().map(|&argument| (target, argument)));
                }
            }
            Operation::Primitive(primitive, arguments) => {
                match (primitive.name, native::on_return(primitive)) {
                    ("%array_safe_get" | "%array_unsafe_get", _) => match layout(target) {
                        Layout::Float => in_register = native::FLOAT,
                        Layout::Unknown => self.boxes.push((id, at, native::FLOAT)),
                        Layout::Plain | Layout::BoxedInteger | Layout::FloatRecord => {}
                    },
                    (_, Allocation::Number(words)) => in_register = words,
                    (_, Allocation::Words(_) | Allocation::Unknown) => {}
                }
                let stores_float =
                    matches!(primitive.name, "%array_safe_set" | "%array_unsafe_set")
                        && layout(arguments[2]) == Layout::Float;
                if !stores_float && !native::takes_unboxed(primitive) {
                    numbers.need(arguments, at);
                }
            }
            &Operation::Compare { relation, operands, left, right } => {
                let is_physical = matches!(relation, Relation::Same | Relation::NotSame);
                if is_physical || operands == Operands::Structures {
                    numbers.need(&[left, right], at);
                }
            }
            Operation::Literal(_)
            | Operation::Global(_)
            | Operation::Initialise(_)
            | Operation::Suspend(_)
            | Operation::Force(_)
            | Operation::IsNative
            | Operation::Knot
            | Operation::FunctorArgument(_)
            | Operation::Unsupported(_) => {}
        }
        numbers.unboxed.extend((in_register > 0).then_some((target, in_register)));
    }
}

impl Numbers {
    fn need(&mut self, variables: &[VarId], at: Place) {
        self.uses.extend(variables.iter().map(|&variable| (variable, at, 1)));
    }

    fn exit(&mut self, data: &DataTypes, function: &Function, id: BlockId) {
        let (block, variables) = (&function.blocks[id], &function.variables);
        match &block.exit {
            Exit::Return(result) => self.need(&[*result], (id, block.statements.len())),
            Exit::Match { scrutinee, arms, .. } => {
                for arm in arms {
                    if data.constructors[arm.constructor].kind == ConstructorKind::Record {
                        for &(_, it) in &arm.bindings {
                            let words = field(variables[*scrutinee].layout, variables[it].layout);
                            self.unboxed.extend((words > 0).then_some((it, words)));
                        }
                    }
                }
            }
            Exit::Raise(_) | Exit::Jump(_) | Exit::If { .. } | Exit::Unreachable => {}
        }
    }

    /// Makes each use of a waiting operand a use of its source, at the place of the copy.
    fn box_operands_in_place(&mut self) {
        for (variable, place, _) in &mut self.uses {
            (*variable, *place) =
                self.operands.get(variable).copied().unwrap_or((*variable, *place));
        }
        for (_, source) in &mut self.copies {
            *source = self.operands.get(source).map_or(*source, |&(original, _)| original);
        }
    }

    fn follow_copies(&mut self, function: &Function) {
        let mut known = 0;
        while known < self.unboxed.len() {
            known = self.unboxed.len();
            for &(target, source) in &self.copies {
                if let Some(&words) = self.unboxed.get(&source) {
                    let own = function.variables[target].layout.box_words();
                    self.unboxed.entry(target).or_insert(if own > 0 { own } else { words });
                }
            }
        }
    }

    fn boxes(&self, repeats: impl Fn(BlockId) -> bool) -> Vec<(Place, u32)> {
        let mut paid = self.results.clone();
        let mut boxes = Vec::new();
        for &(variable, place, mut count) in &self.uses {
            let Some(words) = self.unboxed.get(&variable) else { continue };
            if paid.remove(&variable).is_some_and(|made| made == place.0 || !repeats(place.0)) {
                count -= 1;
            }
            boxes.extend((count > 0).then_some((place, words.saturating_mul(count))));
        }
        boxes
    }

    fn summary(&self, function: &Function) -> Summary {
        // A parameter's register also reaches the variables that it is copied to.
        let mut reached: FxHashMap<_, _> = function.parameters.iter().map(|&it| (it, 0)).collect();
        let mut elsewhere = 0u32;
        let targets: FxHashSet<_> = self.copies.iter().map(|&(target, _)| target).collect();
        for &(variable, _, count) in &self.uses {
            let count = count - u32::from(self.results.contains_key(&variable));
            match reached.get_mut(&variable) {
                Some(total) => *total += count,
                None if targets.contains(&variable)
                    && !self.unboxed.contains_key(&variable)
                    && function.variables[variable].layout != Layout::Plain =>
                {
                    elsewhere += count;
                }
                None => {}
            }
        }
        let result = function.blocks.values().filter_map(|block| match block.exit {
            Exit::Return(result) => self.unboxed.get(&result).copied(),
            _ => None,
        });
        let boxings =
            function.parameters.iter().map(|it| (reached[it] + elsewhere).min(MOST_INLINED_USES));
        Summary { boxings: boxings.collect(), result: result.max().unwrap_or(0) }
    }
}

/// Keeps the counts of nested calls from overflowing. No inlined body is anywhere near as large.
const MOST_INLINED_USES: u32 = 1 << 10;

/// The size of the box for a field that is read, which a record of floats holds without one.
fn field(record: Layout, field: Layout) -> u32 {
    match (record, field) {
        (Layout::FloatRecord, _) | (Layout::Unknown, Layout::Float) => native::FLOAT,
        _ => 0,
    }
}

/// Blocks are in reverse postorder, so a loop lies between the ends of the edge that closes it.
fn loops(function: &Function) -> Vec<RangeInclusive<BlockId>> {
    let edges = function
        .blocks
        .iter()
        .flat_map(|(id, block)| block.exit.successors().into_iter().map(move |target| target..=id));
    edges.filter(|range| !range.is_empty()).collect()
}

/// Data that is made of constants alone is laid out by the compiler, and never allocated.
fn count_data(data: &DataTypes, function: &mut Function) {
    let mut constants = FxHashSet::default();
    let mut sizes = FxHashMap::default();
    let mut set_aside = FxHashMap::default();
    let layout = |variable: &VarId| function.variables[*variable].layout;
    for statement in function.blocks.values_mut().flat_map(|block| &mut block.statements) {
        let Some((target, operation)) = &statement.action else { continue };
        let words = match operation {
            Operation::Literal(_) => {
                constants.insert(*target);
                0
            }
            Operation::Construct(id, fields) => {
                let constructor = &data.constructors[*id];
                let is_constant = fields.iter().all(|field| constants.contains(field))
                    && constructor.fields.iter().all(|field| !field.mutable)
                    && layout(target) != Layout::FloatRecord
                    && !function.variables[*target].is_computed;
                let written = constructor.fields.iter().filter(|it| !it.is_stamp()).count();
                match constructor.kind {
                    _ if data.unboxed.contains(id) => 0,
                    _ if constructor.name == Constructor::PACKED_MODULE => {
                        native::block(fields.iter().unique().count())
                    }
                    ConstructorKind::Extension(_) if written > 0 => native::block(written + 1),
                    ConstructorKind::Extension(_) => 0,
                    _ if is_constant => {
                        constants.insert(*target);
                        0
                    }
                    ConstructorKind::PolymorphicVariant { .. } => native::block(2),
                    ConstructorKind::Tuple
                    | ConstructorKind::Record
                    | ConstructorKind::Variant { .. }
                    | ConstructorKind::Closure => native::block(fields.len()),
                }
            }
            // An array that turns out to hold floats is made again, without their boxes.
            Operation::Array(elements)
                if elements.iter().all(|it| layout(it) == Layout::Unknown) =>
            {
                2 * native::block(elements.len())
            }
            Operation::Array(elements) => native::block(elements.len()),
            Operation::Suspend(_) => native::block(1),
            Operation::Primitive(primitive, _) => match native::on_return(primitive) {
                Allocation::Words(words) => words,
                Allocation::Number(_) | Allocation::Unknown => 0,
            },
            Operation::Tie { knot, value } => {
                set_aside.extend(sizes.get(value).map(|&words| (*knot, words)));
                0
            }
            _ => 0,
        };
        statement.words += words;
        sizes.extend((statement.words > 0).then_some((*target, statement.words)));
    }
    // A block is set aside for a recursive value, which is then built and copied into it.
    for statement in function.blocks.values_mut().flat_map(|block| &mut block.statements) {
        if let Some((knot, Operation::Knot)) = &statement.action {
            statement.words += set_aside.get(knot).unwrap_or(&0);
        }
    }
}
