//! Gives the Stdlib functions whose own code is out of reach the models in `models/`.

use super::Lowerer;
use super::scope::Meaning;
use crate::frontend::tree::Namespace;
use crate::ir::{StandIn, Trust};

const UNIT: &str = "Stdlib_models";
const SOURCE: &str = include_str!("models/stdlib_models.ml");

const EACH_PAIR: &str = "compares each pair of elements at most once";
const SQUARE: &str = "makes at most n^2 comparisons";
const LINEAR: &str = "does a fixed amount of work for each character and each piece";

/// A function, its model, any model under `stack`, and what the models take it to do.
const MODELS: &[(&str, &[&str], &str)] = &[
    ("List.stable_sort", &["list_sort", "list_sort_frames"], EACH_PAIR),
    ("List.sort_uniq", &["list_sort", "list_sort_frames"], EACH_PAIR),
    ("Array.sort", &["array_sort", "array_sort_frames"], SQUARE),
    ("Array.stable_sort", &["array_sort", "array_sort_frames"], SQUARE),
    ("String.concat", &["concat"], LINEAR),
    ("String.split_on_char", &["split_on_char"], LINEAR),
    ("String.trim", &["trim"], LINEAR),
    ("String.escaped", &["escaped"], LINEAR),
];

impl Lowerer<'_> {
    /// The models of a function of the installed Stdlib.
    pub fn models(&mut self, path: &str) -> Vec<StandIn> {
        let Some((_, names, claim)) = MODELS.iter().find(|(known, ..)| *known == path) else {
            return Vec::new();
        };
        let Some(unit) = self.units.embedded(UNIT, SOURCE) else { return Vec::new() };
        self.model_unit = Some(unit.number);
        let structure = self.elaborate_unit(unit).structure.clone();
        let models = names.iter().zip([false, true]).filter_map(|(name, of_stack)| {
            let Meaning::Function(model) = self.member(structure.clone(), Namespace::Value, name)
            else {
                return None;
            };
            Some(StandIn {
                function: self.function_id(&model),
                trust: Trust::Model { of_stack },
                assumption: format!("{path} costs no more than its model, which {claim}"),
            })
        });
        models.collect()
    }
}
