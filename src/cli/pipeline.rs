//! The steps that the commands share: from paths to a program, and from functions to outcomes.

use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::stopwatch::Stopwatch;
use super::{BAD_INPUT, Error, complain};
use crate::analyse::{self, Outcome};
use crate::check::Attributes;
use crate::cost::Metric;
use crate::explain::Explainer;
use crate::frontend::{Request, Units};
use crate::infer::Settings;
use crate::ir::{Listed, Program};
use crate::lower;
use crate::report::Context;
use crate::report::diagnostic::{Diagnostic, Location, Rule};
use crate::specialize::Specialized;

/// A run that is over sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(700);

pub struct Loaded {
    pub units: Units,
    pub program: Program,
    pub attributes: Attributes,
    pub stopwatch: Stopwatch,
}

pub struct Analysed {
    pub settings: Settings,
    pub specialized: Specialized,
    pub functions: Vec<Listed>,
    pub outcomes: Vec<Outcome>,
}

impl Loaded {
    /// Types are needed to generate arguments and to check the paths in a declaration.
    pub fn new(
        request: &Request,
        options: &lower::Options,
        with_types: bool,
    ) -> Result<Self, Error> {
        let stopwatch = Stopwatch::default();
        let open = if with_types { Units::open_with_types } else { Units::open };
        let mut units = stopwatch.time("load", || open(request))?;
        let program = stopwatch.time("lower", || lower::lower(&mut units, options));
        let loaded = Self {
            attributes: Attributes::read(&program, options.only.is_empty()),
            units,
            program,
            stopwatch,
        };
        let is_listed = |name| loaded.program.listed.iter().any(|listed| listed.is_called(name));
        if let Some(name) = options.only.iter().find(|name| !is_listed(name)) {
            loaded.status();
            return Err(Error::Input(format!(
                "Error: there is no function named {name}. One in a submodule is named as in Make.add."
            )));
        }
        Ok(loaded)
    }

    /// The listed functions that have no `raml.skip`.
    pub fn functions(&self) -> Vec<Listed> {
        let listed = self.program.listed.iter().enumerate();
        listed
            .filter(|it| !self.attributes.skipped.contains(&it.0))
            .map(|it| it.1.clone())
            .collect()
    }

    pub fn analyse(&self, functions: Vec<Listed>, settings: Settings, jobs: usize) -> Analysed {
        let Self { program, stopwatch, .. } = self;
        let specialized =
            stopwatch.time("specialize", || analyse::specialize(program, &functions, &settings));
        let progress = progress_bar(functions.len());
        let advance = || {
            progress.inc(1);
            if progress.elapsed() > PATIENCE && progress.is_hidden() {
                progress.set_draw_target(ProgressDrawTarget::stderr());
            }
        };
        let outcomes = stopwatch.time("infer", || {
            analyse::analyse(&specialized, &functions, &settings, jobs, &advance)
        });
        progress.finish_and_clear();
        Analysed { settings, specialized, functions, outcomes }
    }

    pub fn attribute_errors(&self) -> impl Iterator<Item = Diagnostic> {
        self.attributes.errors.iter().map(|(span, message)| {
            let location = Some(Location::of(&self.program, *span));
            Diagnostic::new(Rule::InvalidAttribute, location, message.clone())
        })
    }

    /// Why some files did not load, while others did.
    pub fn failures(&self) -> Vec<String> {
        self.units.errors().iter().map(ToString::to_string).collect()
    }

    /// Reports the files that did not load and the attributes that are wrong.
    pub fn status(&self) -> ExitCode {
        let errors = self.attribute_errors().map(|error| error.to_string());
        let messages: Vec<_> = self.failures().into_iter().chain(errors).collect();
        messages.iter().for_each(|message| complain(message));
        if messages.is_empty() { ExitCode::SUCCESS } else { ExitCode::from(BAD_INPUT) }
    }

    /// A misspelt name in a metric would make every bound 0. But a metric file may serve other code
    /// too, and unless the program `is_whole` the name may be in a part that was left out.
    pub fn match_names(&self, metric: &Metric, is_whole: bool) -> Result<(), Error> {
        for name in metric.unmatched_names(&self.program) {
            let message =
                format!("the metric counts {name}, but this code reaches no such function");
            if is_whole && metric.name().starts_with("calls:") && self.units.errors().is_empty() {
                return Err(Error::Input(format!("Error: {message}")));
            }
            complain(&format!("Note: {message}"));
        }
        Ok(())
    }
}

impl Analysed {
    pub fn explainer(&self) -> Explainer<'_> {
        Explainer::new(&self.specialized, &self.settings)
    }

    pub fn context<'a>(&'a self, program: &'a Program) -> Context<'a> {
        let (data, settings) = (&self.specialized.data, &self.settings);
        Context {
            program,
            data,
            settings,
            show_types: false,
            show_alternatives: false,
            results: &[],
        }
    }
}

fn progress_bar(functions: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {pos}/{len} functions").expect("a valid template");
    ProgressBar::with_draw_target(Some(functions as u64), ProgressDrawTarget::hidden())
        .with_style(style)
}
