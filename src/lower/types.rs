//! Hands on the types of parameters, and makes the functions that stand for unknown arguments.

use super::Lowerer;
use super::scope::ScopeId;
use crate::frontend::tree;
use crate::ir::{Exit, Span, Type, TypeDefinition, ValueClass};

impl<'a> Lowerer<'a> {
    pub fn described_type(&mut self, scope: ScopeId, source: &'a tree::Type) -> Type {
        let mut one = |inner| Box::new(self.described_type(scope, inner));
        match source {
            tree::Type::Unit => Type::Unit,
            tree::Type::Bool => Type::Bool,
            tree::Type::Int => Type::Int,
            tree::Type::Natural => Type::Natural,
            tree::Type::Char => Type::Char,
            tree::Type::Float => Type::Float,
            tree::Type::String => Type::String,
            tree::Type::Bytes => Type::Bytes,
            tree::Type::Int32 => Type::Int32,
            tree::Type::Int64 => Type::Int64,
            tree::Type::Nativeint => Type::Nativeint,
            tree::Type::Array(element) => Type::Array(one(element)),
            tree::Type::Lazy(result) => Type::Lazy(one(result)),
            tree::Type::Arrow(parameter, result) => Type::Arrow(one(parameter), one(result)),
            tree::Type::Tuple(parts) => {
                Type::Tuple(self.data.tuple(parts.len()), self.described_types(scope, parts))
            }
            tree::Type::Defined(index, arguments) => Type::Defined(
                self.definition(scope, *index),
                self.described_types(scope, arguments),
            ),
            tree::Type::Parameter(at) => Type::Parameter(*at),
            tree::Type::Variable(_) => Type::Variable,
            tree::Type::Abstract(name) => Type::Abstract(name.clone()),
        }
    }

    pub fn described_types(&mut self, scope: ScopeId, sources: &'a [tree::Type]) -> Vec<Type> {
        sources.iter().map(|it| self.described_type(scope, it)).collect()
    }

    /// Fills in [`crate::ir::Program::free_functions`].
    pub fn make_free_functions(&mut self, scope: ScopeId, span: Span) {
        const MOST_PARAMETERS: usize = 8;
        for arity in self.program.free_functions.len() + 1..=MOST_PARAMETERS {
            let function = self.synthesise("fun", scope, span, |body| {
                let [results, turn] = [(); 2].map(|()| body.parameter(None, ValueClass::Array));
                for _ in 0..arity {
                    body.parameter(None, ValueClass::Other);
                }
                let zero = body.integer(0);
                let mut apply =
                    |name, operands: &[_]| body.primitive(name, operands, ValueClass::Integer);
                let now = apply("%array_unsafe_get", &[turn, zero]);
                let operands = [apply("%succint", &[now]), apply("%array_length", &[results])];
                let next = apply("%modint", &operands);
                apply("%array_unsafe_set", &[turn, zero, next]);
                let result = apply("%array_unsafe_get", &[results, now]);
                body.close(Exit::Return(result));
            });
            self.program.free_functions.push(function);
            self.unreal.push(function);
        }
    }

    fn definition(&mut self, scope: ScopeId, index: usize) -> usize {
        let unit = self.unit(scope);
        if let Some(&known) = self.type_definitions.get(&(unit.number, index)) {
            return known;
        }
        let (source, position) =
            (&unit.tree.type_definitions[index], self.program.type_definitions.len());
        self.type_definitions.insert((unit.number, index), position);
        let empty =
            TypeDefinition { name: source.name.clone(), alternatives: Vec::new(), recursion: None };
        self.program.type_definitions.push(empty);
        for alternative in &source.alternatives {
            let constructor = self.constructor(scope, &alternative.constructor);
            let fields = self.described_types(scope, &alternative.fields);
            let family = self.data.types.constructors[constructor].family;
            let definition = &mut self.program.type_definitions[position];
            definition.alternatives.push((constructor, fields));
            if self.data.types.families[family].recursive {
                definition.recursion = Some(family);
            }
        }
        position
    }
}
