//! A function's linear program in the CPLEX LP format, with the rule and the place of each row.

use std::io::{self, Write};

use itertools::Itertools;

use super::Context;
use super::diagnostic::Location;
use crate::bound::Naming;
use crate::infer::Trace;
use crate::ir::Listed;
use crate::lp::Linear;
use crate::rational::Rational;

/// How much more the objective weighs each degree than the one below.
const STEEPNESS: i64 = 1000;

/// `x` variables are the rules' own, each `q` is a coefficient of the arguments' potential, and
/// each `cost` is fixed at 1 and multiplies the cost of one line or call.
pub fn write(
    context: &Context,
    listed: &Listed,
    trace: &Trace,
    out: &mut dyn Write,
) -> io::Result<()> {
    let naming = Naming { data: context.data, parameters: &listed.parameters };
    let mut names = (0..trace.system.variables()).map(|at| format!("x{at}")).collect_vec();
    for (at, (_, variable)) in trace.sites.iter().enumerate() {
        names[variable.index()] = format!("cost{at}");
    }
    let place = |span| {
        let Location { file, line, start, end } = Location::of(context.program, span);
        let columns = if end == 0 { String::new() } else { format!(", characters {start}-{end}") };
        format!("{} line {line}{columns}", file.escape_debug())
    };
    let metric = context.settings.metric.name().escape_debug();
    writeln!(
        out,
        "\\ The constraints of {}.{}, in {metric}\nMinimize",
        listed.unit.escape_debug(),
        listed.name
    )?;
    let weighted = trace.inputs.iter().enumerate().map(|(at, (monomial, _))| {
        let weight = (0..monomial.degree()).fold(Rational::ONE, |it, _| &it * &STEEPNESS.into());
        format!(" + {weight} q{at}")
    });
    writeln!(out, " potential:{}\nSubject To", weighted.format("\n"))?;
    for (at, (monomial, needed)) in trace.inputs.iter().enumerate() {
        let (terms, constant, scale) = whole(needed, &names);
        writeln!(out, "\\ the potential on {}", naming.monomial(monomial))?;
        writeln!(out, " argument{at}:{terms} - {scale} q{at} <= {constant}")?;
    }
    for (at, (row, origin)) in trace.system.rows().iter().zip(&trace.origins).enumerate() {
        let (terms, constant, _) = whole(row, &names);
        let terms = if terms.is_empty() { " 0 zero" } else { &terms };
        writeln!(out, "\\ {}, at {}", origin.rule, place(origin.span))?;
        writeln!(out, " row{at}:{terms} >= {constant}")?;
    }
    for (at, (site, _)) in trace.sites.iter().enumerate() {
        let call =
            site.callee.iter().map(|&it| format!(", calling {}", context.callee(listed, it)));
        writeln!(out, "\\ the cost at {}{}", place(site.line), call.format(""))?;
        writeln!(out, " site{at}: cost{at} = 1")?;
    }
    writeln!(out, "End")
}

/// Scales to whole numbers, as the format has no fractions. Gives the terms, the constant for the
/// other side, and the scale.
fn whole(linear: &Linear, names: &[String]) -> (String, Rational, Rational) {
    let numbers = linear.terms().iter().map(|term| &term.1).chain([linear.constant()]);
    let scale = &Rational::ONE / &numbers.fold(Rational::ONE, |unit, number| unit.gcd(number));
    let terms = linear.terms().iter().map(|(variable, q)| {
        let sign = if q.is_negative() { '-' } else { '+' };
        format!(" {sign} {} {}", &q.abs() * &scale, names[variable.index()])
    });
    (terms.collect(), -&(linear.constant() * &scale), scale)
}
