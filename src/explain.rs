//! Which lines and calls each term of a bound comes from.
//!
//! The cost of one site after another is raised by a small fraction, and the bound is solved for
//! again. What it gains, over that fraction, is the site's share. Raising them all scales the whole
//! bound, so the shares add up to it. A line on the cheaper side of a branch has no share.

use itertools::Itertools;

use crate::bound::{Bound, Formula, Quantity};
use crate::infer::{Analysis, Failure, Mode, Settings, Site, Trace, Worker};
use crate::ir::{FunctionId, Parameter, Span};
use crate::rational::Rational;
use crate::specialize::{InstanceId, Specialized};

/// The inverse of the fraction.
const FINENESS: i64 = 1024;
/// The most rows, over all the linear programs that are solved for one function.
const MOST_ROWS: usize = 2_000_000;
/// How many calls deep the highest term is followed.
const DEEPEST_CALL: usize = 8;

pub struct Explainer<'a> {
    program: &'a Specialized,
    settings: &'a Settings,
    analysis: Analysis<'a>,
}

pub struct Shares {
    /// The variables of the formulas.
    pub quantities: Vec<Quantity>,
    /// Only those with a share.
    pub sites: Vec<(Site, Formula)>,
}

/// A line that the highest terms come from.
pub struct Culprit {
    pub span: Span,
    pub callee: Option<FunctionId>,
}

impl<'a> Explainer<'a> {
    pub fn new(program: &'a Specialized, settings: &'a Settings) -> Self {
        Self { program, settings, analysis: Analysis::new(program, settings) }
    }

    pub fn trace(&self, instance: InstanceId, mode: Mode) -> Result<Trace, Failure> {
        self.analysis.worker().trace(instance, mode)
    }

    /// `None` if the function has no bound, or is too large to take apart.
    pub fn shares(
        &self,
        instance: InstanceId,
        parameters: &[Parameter],
        mode: Mode,
    ) -> Option<Shares> {
        let worker: Worker = self.analysis.worker();
        let trace = worker.trace(instance, mode).ok()?;
        if trace.sites.len() * trace.system.rows().len() > MOST_ROWS {
            return None;
        }
        let raised = &Rational::from(FINENESS + 1) / &FINENESS.into();
        let bounds = (0..=trace.sites.len()).map(|count| {
            let typing = trace.typing(|at| if at < count { raised.clone() } else { Rational::ONE });
            Bound::least(&worker.algebra, &typing, parameters, self.settings).ok()
        });
        let bounds: Vec<_> = bounds.collect::<Option<_>>()?;
        let sizes =
            bounds.iter().flat_map(|bound| &bound.quantities).sorted().dedup().collect_vec();
        let share = |pair: &[Bound]| {
            let mut gain = Formula::default();
            gain.add_scaled(&pair[1].over(&sizes), &FINENESS.into());
            gain.add_scaled(&pair[0].over(&sizes), &(-FINENESS).into());
            gain
        };
        let sites = trace.sites.iter().map(|site| site.0).zip(bounds.windows(2).map(share));
        let sites = sites.filter(|site| site.1 != Formula::default()).collect();
        Some(Shares { sites, quantities: sizes.into_iter().cloned().collect() })
    }

    /// The site with the largest share of the bound's highest terms; then, if it is a call of a
    /// function that has that degree by itself, the same in that function, and so on.
    pub fn culprits(
        &self,
        root: InstanceId,
        parameters: &[Parameter],
        bound: &Bound,
    ) -> Vec<Culprit> {
        let degree = bound.formula.degree();
        let (mut culprits, mut next) = (Vec::new(), Some((root, parameters.to_vec())));
        while let Some((instance, parameters)) =
            next.take().filter(|_| culprits.len() < DEEPEST_CALL)
        {
            let shares =
                self.shares(instance, &parameters, bound.mode).into_iter().flat_map(|it| it.sites);
            let largest = shares.max_by_key(|site| site.1.growth());
            let Some((site, _)) = largest.filter(|site| site.1.degree() >= degree) else { break };
            let call = self.call_at(instance, site);
            culprits.push(Culprit { span: call.map_or(site.line, |it| it.1), callee: site.callee });
            next = call.map(|(callee, _)| {
                (
                    callee,
                    vec![Parameter::default(); self.program.instances[callee].parameters.len()],
                )
            });
        }
        culprits
    }

    fn call_at(&self, caller: InstanceId, site: Site) -> Option<(InstanceId, Span)> {
        let instances = &self.program.instances;
        let members = &self.program.components[instances[caller].component].members;
        let calls = members.iter().flat_map(|&member| instances[member].body.callees());
        calls.map(|(callee, _, span)| (callee, span)).find(|&(callee, span)| {
            Some(instances[callee].function) == site.callee
                && (span.file, span.line) == (site.line.file, site.line.line)
        })
    }
}
