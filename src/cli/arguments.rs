//! The commands and their flags.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

use crate::cost::Metric;
use crate::eval::Limits;
use crate::frontend::Request;
use crate::infer::Settings;
use crate::lp::Solver;

const HIGHEST_DEGREE: i64 = 12;

const EXAMPLES: &str = "\
Examples:
  raml-ocaml list.ml                           a bound for every function
  raml-ocaml --metric heap --only rev list.ml  one function, in heap cells
  raml-ocaml --sort growth --above 1 src       what is worse than linear in a folder
  raml-ocaml eval list.ml --expr 'rev [1; 2]'  run it and measure the cost";

/// Proves how much each function of an OCaml program can cost.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub bounds: BoundsArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program and measure its cost
    Eval(EvalArguments),
}

#[derive(Args)]
pub struct BoundsArguments {
    /// .ml, .raml or .cmt files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Bound the whole program, not each function
    #[arg(long, conflicts_with = "only")]
    pub main: bool,
    /// Only this function; may repeat
    #[arg(long, value_name = "NAME")]
    pub only: Vec<String>,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub search: Search,
    /// The order of the results
    #[arg(long, value_enum, default_value_t = Order::Source)]
    pub sort: Order,
    /// Hide the functions whose bound has at most this degree
    #[arg(long, value_name = "DEGREE")]
    pub above: Option<u32>,
    /// Show the annotated type behind each bound
    #[arg(long)]
    pub show_types: bool,
    /// Print the program as Core RAML, and stop
    #[arg(long)]
    pub show_core: bool,
    /// Print the time of each stage and the sizes of the linear programs to standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(Args)]
pub struct EvalArguments {
    /// A .ml, .raml or .cmt file
    pub file: PathBuf,
    /// Measure only this expression, after the file's own definitions
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub expr: Option<String>,
    #[command(flatten)]
    pub common: Common,
    /// Stop after this many operations
    #[arg(long, value_name = "N", default_value_t = Limits::default().steps)]
    pub max_steps: u64,
}

#[derive(Args)]
pub struct Common {
    /// A folder of units that can be called but are not listed; may repeat
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// What to count: steps, heap or ticks
    #[arg(long, value_name = "METRIC", default_value = "steps", value_parser = metric)]
    pub metric: Metric,
    /// The form of the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
}

#[derive(Args)]
pub struct Search {
    /// The highest degree tried
    #[arg(long, default_value_t = Settings::DEFAULT_DEGREE, value_parser = value_parser!(u32).range(..=HIGHEST_DEGREE))]
    pub degree: u32,
    /// The kind of bound
    #[arg(long, value_enum, default_value_t = BoundKind::Upper)]
    pub bound: BoundKind,
    /// The linear programming solver
    #[arg(long, value_enum, default_value_t = SolverName::Clp)]
    pub solver: SolverName,
    /// The most work for one typing of one function, in terms and constraints
    #[arg(long, value_name = "N", default_value_t = Settings::DEFAULT_BUDGET)]
    pub budget: u64,
    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Order {
    /// Unit by unit, as in the source
    Source,
    /// No bound first, then the fastest-growing
    Growth,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum BoundKind {
    Upper,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SolverName {
    /// CBC's simplex engine, called directly
    Clp,
    /// CBC, through good_lp
    Cbc,
}

impl Common {
    pub fn request(&self, paths: &[PathBuf], expression: Option<String>) -> Request {
        Request { paths: paths.to_vec(), include: self.include.clone(), expression }
    }
}

impl Search {
    pub fn settings(&self, metric: &Metric) -> Settings {
        let solver = match self.solver {
            SolverName::Clp => Solver::Clp,
            SolverName::Cbc => Solver::Cbc,
        };
        Settings { metric: metric.clone(), degree: self.degree, solver, budget: self.budget }
    }

    pub fn jobs(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}

fn metric(name: &str) -> Result<Metric, String> {
    let known = [Metric::Steps, Metric::Heap, Metric::Ticks];
    known
        .into_iter()
        .find(|metric| metric.name() == name)
        .ok_or_else(|| "the metrics are steps, heap and ticks".to_owned())
}
