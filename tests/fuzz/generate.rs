//! Makes a well-typed program from a seed, by filling the grammar's holes from the top down.
//!
//! A recursion's template offers its recursive calls as *duties*. A duty is handed down to one part of
//! each expression, so the call turns up once, but anywhere: in a handler, a closure or an argument.
//! That keeps most programs polynomial, so that most get a bound.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;

use crate::grammar::{EXPRESSION, Hole, Part, Rule, SECTIONS};
use crate::program::{Definition, Expression, Piece, Program};
use crate::types::{Instance, Type};
use crate::values::{self, Spread, weighted};

/// The size and the spread of each run's arguments.
const RUNS: [(usize, Spread); 7] = [
    (0, Spread::Even(0)),
    (1, Spread::Random),
    (3, Spread::Random),
    (5, Spread::Random),
    (8, Spread::Random),
    (6, Spread::Even(7)),
    (4, Spread::Even(-5)),
];

pub fn program(seed: u64) -> Program {
    let mut generator = Generator { rng: Rng::with_seed(seed), scope: Vec::new(), names: 0 };
    let mut definitions = Vec::new();
    generator.define(&mut definitions);
    if generator.chance(25) {
        generator.define(&mut definitions);
    }
    Program { definitions }
}

struct Generator {
    rng: Rng,
    /// What an expression may use, oldest first.
    scope: Vec<Expression>,
    names: usize,
}

/// One use of a rule.
struct Use {
    instance: Instance,
    names: BTreeMap<&'static str, String>,
}

impl Generator {
    /// Adds a function, and perhaps a constant before it and a caller after it.
    fn define(&mut self, definitions: &mut Vec<Definition>) {
        if self.chance(10) {
            let (name, of) = (self.fresh("c"), Type::parse("int list"));
            let text =
                format!("let {name} = {}", values::value(&of, 3, Spread::Random, &mut self.rng));
            definitions.push(self.definition(name, &of, vec![Piece::Text(text)]));
        }
        let fuel = self.rng.usize(2..11);
        let (name, of, items) = match self.rng.u32(..100) {
            0..62 => self.defined_by("recursion", "let ", fuel),
            62..68 => self.defined_by("items", "", fuel),
            _ => self.plain_function(fuel),
        };
        definitions.push(self.definition(name.clone(), &of, items));
        if self.chance(65) {
            definitions.push(self.caller(&name, &of));
        }
    }

    fn defined_by(
        &mut self,
        section: &str,
        start: &str,
        fuel: usize,
    ) -> (String, Type, Vec<Piece>) {
        let rules = SECTIONS[section].iter().map(|rule| (rule.weight, rule));
        let rule = weighted(&mut self.rng, rules).unwrap();
        let mut used = Use { instance: Instance::new(), names: BTreeMap::new() };
        let of = rule.of.filled(&mut used.instance, &mut || values::data_type(&mut self.rng));
        let mut items = vec![start.into()];
        items.extend(self.expand(&rule.template, &mut used, fuel, Vec::new()));
        (used.names["f"].clone(), of, items)
    }

    fn plain_function(&mut self, fuel: usize) -> (String, Type, Vec<Piece>) {
        let name = self.fresh("f");
        let types =
            (0..self.rng.usize(1..=3)).map(|_| values::data_type(&mut self.rng)).collect_vec();
        let result = values::data_type(&mut self.rng);
        let (header, outer) = self.open_function(&name, &types);
        let body = self.expression(&result, fuel + 3, Vec::new());
        self.scope.truncate(outer);
        (name, function_type(types, result), vec![header, body.into()])
    }

    /// A function that calls `callee` and then spends the sizes in its result.
    fn caller(&mut self, callee: &str, of: &Type) -> Definition {
        let (name, unit) = (self.fresh("f"), Type::parse("unit"));
        let (parameters, result) = of.signature();
        let data = |of: &Type| if of.as_arrow().is_some() { unit.clone() } else { of.clone() };
        let types = parameters.iter().copied().map(data).collect_vec();
        let callee_itself = self.scope.pop();
        let (header, outer) = self.open_function(&name, &types);
        let mut call = vec![callee.into()];
        for (at, parameter) in parameters.into_iter().enumerate() {
            let own = self.scope[outer + at].clone();
            let argument = match own.of == *parameter && self.chance(70) {
                true => own,
                false => self.expression(parameter, 3, Vec::new()),
            };
            call.extend([" ".into(), argument.into()]);
        }
        let spend =
            self.by_rule("spend", &Type::arrow(result.clone(), unit.clone()), 0, Vec::new());
        let call = Expression { of: result.clone(), pieces: call };
        self.scope.truncate(outer);
        let items = vec![header, spend.into(), " ".into(), call.into()];
        let definition = self.definition(name, &function_type(types, unit), items);
        self.scope.pop();
        self.scope.extend(callee_itself);
        definition
    }

    /// Puts parameters in scope. Gives the text up to the body, and the length of the scope outside.
    fn open_function(&mut self, name: &str, types: &[Type]) -> (Piece, usize) {
        let (mut header, outer) = (format!("let {name}"), self.scope.len());
        for of in types {
            let parameter = self.fresh("p");
            header += &format!(" ({parameter} : {of})");
            self.scope.push(Expression::text(of, parameter));
        }
        (Piece::Text(header + " =\n  "), outer)
    }

    fn definition(&mut self, name: String, of: &Type, items: Vec<Piece>) -> Definition {
        self.scope.push(Expression::text(of, &name));
        let (parameters, _) = of.signature();
        let is_tested =
            !parameters.is_empty() && parameters.iter().all(|of| of.as_arrow().is_none());
        let run = |&(size, spread): &(usize, Spread)| {
            parameters.iter().map(|of| values::value(of, size, spread, &mut self.rng)).collect()
        };
        Definition { name, items, inputs: RUNS.iter().filter(|_| is_tested).map(run).collect() }
    }

    /// An expression made of about `fuel` rules, with each of `duties` in it.
    fn expression(&mut self, of: &Type, fuel: usize, mut duties: Vec<Expression>) -> Expression {
        if !duties.is_empty() && (fuel == 0 || self.chance(20)) {
            let duty = duties.swap_remove(self.rng.usize(..duties.len()));
            if duty.of == *of && duties.is_empty() && (fuel == 0 || self.chance(20)) {
                return duty;
            }
            let name = self.fresh("y");
            self.scope.push(Expression::text(&duty.of, &name));
            let body = self.expression(of, fuel.max(duties.len().min(1)), duties);
            self.scope.pop();
            let start = Piece::Text(format!("let {name} = "));
            let pieces = vec![start, duty.into(), " in ".into(), body.into()];
            return Expression { of: of.clone(), pieces };
        }
        if fuel == 0 {
            return self.leaf(of);
        }
        if self.chance(10) {
            let tick = self.by_rule("tick", &Type::parse("unit"), 0, Vec::new());
            let pieces = vec![tick.into(), "; ".into(), self.expression(of, fuel, duties).into()];
            return Expression { of: of.clone(), pieces };
        }
        if fuel > 3 && duties.is_empty() && self.chance(20) {
            return self.local_recursion(of, fuel);
        }
        if let Some(function) = self.function_giving(of).filter(|_| self.chance(25)) {
            return self.application(function, of, fuel - 1, duties);
        }
        self.by_rule(EXPRESSION, of, fuel - 1, duties)
    }

    fn leaf(&mut self, of: &Type) -> Expression {
        if let Some(known) = self.in_scope(|known| known == of).filter(|_| self.chance(90)) {
            return known;
        }
        if of.as_arrow().is_some() {
            return self.lambda(of);
        }
        if of.name == "bool" {
            // A constant would leave one branch unrun.
            return self.by_rule("comparison", of, 0, Vec::new());
        }
        let size = self.rng.usize(..3);
        Expression::text(of, values::value(of, size, Spread::Random, &mut self.rng))
    }

    fn lambda(&mut self, of: &Type) -> Expression {
        let ((parameter, result), name) = (of.as_arrow().unwrap(), self.fresh("x"));
        self.scope.push(Expression::text(parameter, &name));
        let fuel = self.rng.usize(..2);
        let body = self.expression(result, fuel, Vec::new());
        self.scope.pop();
        let pieces = vec![Piece::Text(format!("fun {name} -> ")), body.into()];
        Expression { of: of.clone(), pieces }
    }

    fn function_giving(&mut self, wanted: &Type) -> Option<Expression> {
        self.in_scope(|of| {
            let results = std::iter::successors(Some(of), |of| Some(of.as_arrow()?.1));
            results.skip(1).any(|result| result == wanted)
        })
    }

    /// Applies `function` to as many arguments as make it an `of`. The first takes the duties.
    fn application(
        &mut self,
        function: Expression,
        of: &Type,
        fuel: usize,
        mut duties: Vec<Expression>,
    ) -> Expression {
        let mut rest = function.of.clone();
        let mut pieces = vec![function.into()];
        while let Some((parameter, result)) = rest.as_arrow().filter(|_| rest != *of) {
            let argument = self.expression(parameter, fuel / 2, std::mem::take(&mut duties));
            pieces.extend([" ".into(), argument.into()]);
            rest = result.clone();
        }
        Expression { of: of.clone(), pieces }
    }

    fn local_recursion(&mut self, of: &Type, fuel: usize) -> Expression {
        let fitting = SECTIONS["recursion"].iter().filter_map(|rule| {
            let instance = rule.of.signature().1.matched(of, Instance::new())?;
            let first = rule.of.signature().0[0];
            let fits = |known: &Expression| first.matched(&known.of, instance.clone());
            Some(match self.scope.iter().rev().find_map(fits) {
                Some(instance) => (10 * rule.weight, (rule, instance)),
                None => (rule.weight, (rule, instance)),
            })
        });
        let (rule, instance) = weighted(&mut self.rng, fitting).unwrap();
        let mut used = Use { instance, names: BTreeMap::new() };
        let function = self.concrete(&rule.of, &mut used);
        let mut pieces = vec!["let ".into()];
        pieces.extend(self.expand(&rule.template, &mut used, fuel - 3, Vec::new()));
        let function = Expression::text(&function, &used.names["f"]);
        pieces.extend(["\n  in ".into(), self.application(function, of, 1, Vec::new()).into()]);
        Expression { of: of.clone(), pieces }
    }

    fn by_rule(
        &mut self,
        section: &str,
        of: &Type,
        fuel: usize,
        duties: Vec<Expression>,
    ) -> Expression {
        let fitting = SECTIONS[section].iter().filter_map(|rule| {
            let has_room = duties.is_empty() || rule.holes().any(|hole| hole.section == EXPRESSION);
            Some((rule.weight, (rule, rule.of.matched(of, Instance::new()).filter(|_| has_room)?)))
        });
        let fitting = fitting.collect_vec();
        loop {
            let choices = fitting.iter().map(|(weight, choice)| (*weight, choice));
            let (rule, instance) = weighted(&mut self.rng, choices).unwrap();
            if let Some(instance) = self.suited_to_scope(rule, instance.clone()) {
                let mut used = Use { instance, names: BTreeMap::new() };
                let pieces = self.expand(&rule.template, &mut used, fuel, duties);
                return Expression { of: of.clone(), pieces };
            }
        }
    }

    /// Chooses the rule's open types so that things in scope fit its holes.
    fn suited_to_scope(&mut self, rule: &Rule, mut instance: Instance) -> Option<Instance> {
        let (needed, others): (Vec<_>, Vec<_>) = rule.holes().partition(|it| it.section == "var");
        for hole in needed.into_iter().chain(others) {
            match self.in_scope(|of| hole.of.matched(of, instance.clone()).is_some()) {
                Some(known) if hole.section == "var" || self.chance(75) => {
                    instance = hole.of.matched(&known.of, instance)?;
                }
                None if hole.section == "var" => return None,
                Some(_) | None => {}
            }
        }
        Some(instance)
    }

    /// Fills a template, and shares the fuel and the duties out among its holes.
    fn expand(
        &mut self,
        template: &[Part],
        used: &mut Use,
        fuel: usize,
        duties: Vec<Expression>,
    ) -> Vec<Piece> {
        let open = template.iter().enumerate().filter_map(|(at, part)| match part {
            Part::Hole(hole) if hole.section == EXPRESSION => Some((at, hole)),
            Part::Hole(_) | Part::Text(_) | Part::Name(_) => None,
        });
        let open = open.collect_vec();
        let mut shares = vec![(0, Vec::new()); template.len()];
        for _ in 0..fuel {
            let weights = open.iter().map(|(at, hole)| (1 + hole.offers.len() as u32, *at));
            weighted(&mut self.rng, weights).into_iter().for_each(|at| shares[at].0 += 1);
        }
        for duty in duties {
            let (chosen, first) = open[self.rng.usize(..open.len())];
            for &(at, hole) in &open {
                if at == chosen || first.is_branch && hole.is_branch && self.chance(70) {
                    shares[at].1.push(duty.clone());
                }
            }
        }
        let parts = template.iter().zip(shares);
        let pieces = parts.filter(|(part, _)| !matches!(part, Part::Text(""))).map(
            |(part, share)| match part {
                Part::Text(text) => (*text).into(),
                Part::Name(name) => {
                    Piece::Text(used.names.entry(name).or_insert_with(|| self.fresh(name)).clone())
                }
                Part::Hole(hole) => self.fill(hole, used, share.0, share.1),
            },
        );
        pieces.collect()
    }

    fn fill(
        &mut self,
        hole: &Hole,
        used: &mut Use,
        fuel: usize,
        mut duties: Vec<Expression>,
    ) -> Piece {
        let (of, outer) = (self.concrete(&hole.of, used), self.scope.len());
        for offer in &hole.offers {
            let (of, fuel) = (self.concrete(&offer.of, used), self.rng.usize(..=fuel.min(2)));
            let offered =
                Expression { of, pieces: self.expand(&offer.template, used, fuel, Vec::new()) };
            if offer.is_required { duties.push(offered) } else { self.scope.push(offered) }
        }
        let piece = match hole.section {
            EXPRESSION => self.expression(&of, fuel, duties).into(),
            "type" => Piece::Text(of.to_string()),
            "leaf" => self.leaf(&of).into(),
            "var" => self.in_scope(|known| *known == of).unwrap().into(),
            "last" => self.scope.iter().rfind(|known| known.of == of).unwrap().clone().into(),
            section => self.by_rule(section, &of, 0, duties).into(),
        };
        self.scope.truncate(outer);
        piece
    }

    fn concrete(&mut self, of: &Type, used: &mut Use) -> Type {
        of.filled(&mut used.instance, &mut || values::any_type(&mut self.rng))
    }

    /// Something in scope whose type is accepted. Later ones are likelier.
    fn in_scope(&mut self, accepts: impl Fn(&Type) -> bool) -> Option<Expression> {
        let fitting = self.scope.iter().filter(|known| accepts(&known.of));
        weighted(&mut self.rng, (1..).map(|rank| rank * rank).zip(fitting)).cloned()
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }
}

fn function_type(parameters: Vec<Type>, result: Type) -> Type {
    parameters.into_iter().rfold(result, |result, parameter| Type::arrow(parameter, result))
}
