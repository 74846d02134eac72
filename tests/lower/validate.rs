//! Checks the structural promises that `ir` makes of every program.

use std::collections::{BTreeMap, BTreeSet};

use raml_ocaml::ir::liveness::{exit_operand, operands};
use raml_ocaml::ir::{BlockId, Exit, Function, FunctionId, Operation, Program, VarId, print};

pub fn validate(program: &Program) {
    for (id, function) in program.functions.iter() {
        if let Err(fault) = check(program, function) {
            panic!("{fault} in\n{}", print::function(program, id));
        }
    }
    for listed in &program.listed {
        let entry = &program.functions[listed.entry];
        assert_eq!(entry.parameters.len(), listed.parameters.len(), "{}", listed.name);
        assert!(!listed.parameters.is_empty(), "{}", listed.name);
    }
    let initialisers = program.globals.values().map(|global| global.initialiser);
    for id in initialisers.chain(program.main).chain(program.expression) {
        assert!(program.functions[id].parameters.is_empty());
    }
}

fn check(program: &Program, function: &Function) -> Result<(), &'static str> {
    let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
    require(!function.name.is_empty(), "a function that was never lowered")?;
    require(function.free_variables.len() == function.parameters.len(), "a missing closure size")?;
    require(writes_before_reading(function), "a read before a write")?;

    // For each variable, whether each assignment to it is a copy.
    let mut assignments = BTreeMap::<VarId, Vec<bool>>::new();
    let mut assign = |variable, is_copy| assignments.entry(variable).or_default().push(is_copy);
    function.parameters.iter().for_each(|&parameter| assign(parameter, false));
    for block in function.blocks.values() {
        require(!block.exit.successors().contains(&function.entry), "an edge to the entry")?;
        for (target, operation) in block.statements.iter().filter_map(|it| it.action.as_ref()) {
            assign(*target, matches!(operation, Operation::Copy(_)));
            require(has_right_arity(program, operation), "a wrong number of operands")?;
        }
        if let Exit::Match { arms, .. } = &block.exit {
            require(!arms.is_empty(), "a match with no arm")?;
            for arm in arms {
                let fields = &program.data.constructors[arm.constructor].fields;
                for &(position, variable) in &arm.bindings {
                    let is_immutable = fields.get(position as usize).is_some_and(|it| !it.mutable);
                    require(is_immutable, "an arm that binds no immutable field")?;
                    assign(variable, false);
                }
            }
        }
    }
    let is_lawful = |copies: &Vec<bool>| copies.len() == 1 || copies.iter().all(|&is_copy| is_copy);
    require(assignments.values().all(is_lawful), "a second assignment that is not a copy")
}

/// Follows each read back along every path, until something writes the variable.
fn writes_before_reading(function: &Function) -> bool {
    let mut written = BTreeSet::new();
    let mut needed = Vec::new();
    // For each block, the edges into it: from where, what they bind, and whether they are raises.
    let mut edges = BTreeMap::<BlockId, Vec<(BlockId, Vec<VarId>, bool)>>::new();
    for (id, block) in function.blocks.iter() {
        let actions = block.statements.iter().filter_map(|statement| statement.action.as_ref());
        let actions = actions.map(|(target, operation)| (operands(operation), Some(*target)));
        for (read, target) in actions.chain([(Vec::from_iter(exit_operand(&block.exit)), None)]) {
            needed.extend(read.into_iter().map(|it| (id, it)).filter(|it| !written.contains(it)));
            written.extend(target.map(|target| (id, target)));
        }
        let arms = if let Exit::Match { arms, .. } = &block.exit { &arms[..] } else { &[] };
        for (position, next) in block.exit.successors().into_iter().enumerate() {
            let bound = arms.get(position).into_iter().flat_map(|arm| &arm.bindings);
            edges.entry(next).or_default().push((id, bound.map(|it| it.1).collect(), false));
        }
        if let Some(handler) = block.handler {
            edges.entry(handler.block).or_default().push((id, vec![handler.exception], true));
        }
    }
    let mut seen = BTreeSet::new();
    while let Some((block, variable)) = needed.pop() {
        if block == function.entry && !function.parameters.contains(&variable) {
            return false;
        }
        for (from, bound, is_raise) in edges.get(&block).into_iter().flatten() {
            let earlier = (*from, variable);
            let is_written = bound.contains(&variable) || !is_raise && written.contains(&earlier);
            if !is_written && seen.insert(earlier) {
                needed.push(earlier);
            }
        }
    }
    true
}

fn has_right_arity(program: &Program, operation: &Operation) -> bool {
    let arity = |function: FunctionId| program.functions[function].parameters.len();
    match operation {
        Operation::Call(function, given) => given.len() == arity(*function),
        Operation::Closure(function, given) => given.len() < arity(*function),
        Operation::Construct(constructor, given) => {
            given.len() == program.data.constructors[*constructor].fields.len()
        }
        Operation::Primitive(primitive, given) => given.len() == primitive.arity,
        Operation::Apply(_, given) => !given.is_empty(),
        _ => true,
    }
}
