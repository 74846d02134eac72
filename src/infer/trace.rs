//! A typing that remembers where its constraints and its costs came from.

use std::collections::BTreeMap;

use super::summary::{Draft, Summary};
use super::{Failure, Mode, Worker};
use crate::ir::{FunctionId, Span};
use crate::lp::{Linear, LpVar, System};
use crate::potential::Monomial;
use crate::rational::Rational;
use crate::specialize::InstanceId;

/// The constraints of a function as they were generated, with those it is recursive with.
pub struct Trace {
    /// Each site's cost is multiplied by its variable. The real constraints have 1 for all of them.
    pub system: System,
    /// For each row.
    pub origins: Vec<Origin>,
    pub sites: Vec<(Site, LpVar)>,
    /// The potential that is needed, over the positions of the parameters.
    pub inputs: Vec<(Monomial, Linear)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// Such as `match` or `call`.
    pub rule: &'static str,
    pub span: Span,
}

/// The code of one source line, or the calls of one function from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    /// Its columns are 0.
    pub line: Span,
    pub callee: Option<FunctionId>,
}

/// What is noted while the constraints are made.
#[derive(Default)]
pub struct Recorder {
    pub origins: Vec<Origin>,
    pub sites: BTreeMap<Site, LpVar>,
}

impl Worker<'_> {
    /// The constraints behind the instance's bound, or those of the highest degree if it has none.
    /// It fails if something rules out a bound before any constraint is made.
    pub fn trace(&self, instance: InstanceId, mode: Mode) -> Result<Trace, Failure> {
        let (draft, Recorder { mut origins, sites }) = self.recorded_draft(instance, mode)?;
        let Draft { mut system, losses, inputs, .. } = draft;
        for (demand, failure) in losses {
            system.at_least(&Linear::default(), &demand);
            origins
                .resize(system.rows().len(), Origin { rule: "no-potential", span: failure.span });
        }
        Ok(Trace { system, origins, sites: sites.into_iter().collect(), inputs })
    }
}

impl Trace {
    /// The typing in which the cost of the site at each position of `sites` is multiplied by `scale`
    /// of it. The change in a term of the bound, for a small change in one scale, is that site's share.
    pub fn typing(&self, scale: impl Fn(usize) -> Rational) -> Summary {
        let mut system = System::default();
        let mut values: Vec<Linear> =
            (0..self.system.variables()).map(|_| system.fresh().into()).collect();
        for (position, (_, variable)) in self.sites.iter().enumerate() {
            values[variable.index()] = scale(position).into();
        }
        let fix = |linear: &Linear| linear.substitute(|variable| &values[variable.index()]);
        self.system.rows().iter().for_each(|row| system.require(fix(row)));
        Summary::new(
            system,
            self.inputs.iter().map(|(monomial, q)| (monomial.clone(), fix(q))).collect(),
        )
    }
}
