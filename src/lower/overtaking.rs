//! Pays for the operands that ocamlopt runs earlier than Core does.
//!
//! Core has the order of bytecode. Native code may run the function of an application before its
//! arguments, and a few primitives take their operands from left to right. So
//!
//! ```ocaml
//! compare (List.length [ x; y ]) (x / y)
//! ```
//!
//! has allocated its list by the time that it divides by zero. Under a metric of native code, a handler
//! around the operand that is overtaken runs a copy of the other, and then raises again. A run that
//! raises nothing is charged as before.

use super::body::Body;
use crate::frontend::tree::{Expression, Kind};
use crate::ir::{Exit, Handler, Operation, ValueClass, VarId};

/// Each copy doubles the operands inside it, so those nested deeper than this get none.
const MOST_NESTED: u32 = 6;

impl<'a> Body<'_, 'a> {
    /// Computes operands from right to left, where native code may go from left to right.
    pub fn overtaking_values(&mut self, operands: &[&'a Expression]) -> Vec<VarId> {
        let Some((&last, others)) = operands.split_last() else { return Vec::new() };
        let (last, mut values) = self.in_either_order(
            may_raise(last) && !others.iter().copied().all(is_atom),
            |body| body.operand(last, others.iter().copied().any(may_raise)),
            |body| body.overtaking_values(others),
        );
        values.push(last);
        values
    }

    /// Lowers two pieces of code in turn. If it `matters`, native code may run the second first.
    pub fn in_either_order<A, B>(
        &mut self,
        matters: bool,
        first: impl FnOnce(&mut Self) -> A,
        second: impl Fn(&mut Self) -> B,
    ) -> (A, B) {
        if !matters || self.overtakings >= MOST_NESTED {
            return (first(self), second(self));
        }
        let (overtaken, first) = self.under_handler(first);
        self.overtakings += 1;
        self.in_block(overtaken.block, |body| {
            let is_native = body.emit(Operation::IsNative, ValueClass::Scalar);
            let again = body.assume(is_native);
            let (early, _) = body.under_handler(&second);
            body.close(Exit::Jump(again));
            body.in_block(early.block, |body| body.close(Exit::Jump(again)));
            body.in_block(again, |body| body.close(Exit::Raise(overtaken.exception)));
        });
        let second = second(self);
        self.overtakings -= 1;
        (first, second)
    }

    /// Lowers code under a new handler, whose block the caller fills in.
    fn under_handler<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Handler, T) {
        let handler = Handler { exception: self.variable(ValueClass::Other), block: self.block() };
        let after = self.block();
        let outer = self.handler.replace(handler);
        let inside = self.block();
        self.continue_in(inside);
        let result = lower(self);
        self.handler = outer;
        self.continue_in(after);
        (handler, result)
    }
}

/// Whether it is more than names, constants and functions, and data that is made or read of them.
pub fn may_raise(expression: &Expression) -> bool {
    match &expression.kind {
        Kind::Function(_) | Kind::Lazy(_) => false,
        Kind::Construct(_, parts) | Kind::Array(parts) => parts.iter().any(may_raise),
        Kind::Field(record, ..) => may_raise(record),
        _ => !is_atom(expression),
    }
}

fn is_atom(expression: &Expression) -> bool {
    matches!(expression.kind, Kind::Value(_) | Kind::Primitive(_) | Kind::Constant(_))
}
