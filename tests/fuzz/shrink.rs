//! Makes a failing program small.
//!
//! It drops definitions and inputs, and replaces an expression by a constant or by one of its own
//! parts. A change that leaves a name unbound is refused by the compiler, and so is not kept.

use crate::program::{Expression, Piece, Program};
use crate::values;

/// The most candidates tried for one program.
const ATTEMPTS: usize = 400;

/// A program that still `fails`, and that no single change makes smaller, if the attempts last.
pub fn shrink(mut program: Program, mut fails: impl FnMut(&Program) -> bool) -> Program {
    let (mut position, mut attempts, mut has_shrunk) = (0, 0, false);
    let mut candidates = smaller(&program);
    while attempts < ATTEMPTS {
        let Some(candidate) = candidates.get(position) else {
            if !std::mem::take(&mut has_shrunk) {
                break;
            }
            position = 0;
            continue;
        };
        attempts += 1;
        if fails(candidate) {
            program = candidates.swap_remove(position);
            (candidates, has_shrunk) = (smaller(&program), true);
        } else {
            position += 1;
        }
    }
    program
}

/// The programs that are one change away, boldest first.
fn smaller(program: &Program) -> Vec<Program> {
    let mut candidates = Vec::new();
    let mut propose = |change: &dyn Fn(&mut Program)| {
        let mut candidate = program.clone();
        change(&mut candidate);
        candidates.push(candidate);
    };
    let definitions = program.definitions.iter().enumerate().rev();
    for (at, definition) in definitions.clone() {
        propose(&|program| drop(program.definitions.remove(at)));
        propose(&|program| program.definitions[at].inputs.clear());
        for run in &definition.inputs {
            propose(&|program| program.definitions[at].inputs = vec![run.clone()]);
        }
    }
    for (at, definition) in definitions {
        for items in with_one_replaced(&definition.items) {
            propose(&|program| program.definitions[at].items = items.clone());
        }
    }
    let length = program.to_string().len();
    candidates.retain(|candidate| candidate.to_string().len() < length);
    candidates
}

fn with_one_replaced(pieces: &[Piece]) -> Vec<Vec<Piece>> {
    let mut variants = Vec::new();
    for (at, piece) in pieces.iter().enumerate() {
        let Piece::Expression(Expression { of, pieces: inside }) = piece else { continue };
        let mut replacements = vec![Expression::text(of, values::smallest(of))];
        let mut pending: Vec<_> = inside.iter().collect();
        while let Some(part) = pending.pop() {
            match part {
                Piece::Expression(part) if part.of == *of => replacements.push(part.clone()),
                Piece::Expression(part) => pending.extend(&part.pieces),
                Piece::Text(_) => {}
            }
        }
        let changed = with_one_replaced(inside).into_iter();
        replacements.extend(changed.map(|pieces| Expression { of: of.clone(), pieces }));
        for replacement in replacements {
            variants.push([&pieces[..at], &[replacement.into()], &pieces[at + 1..]].concat());
        }
    }
    variants
}
