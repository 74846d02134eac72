//! The commands and their flags.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

use super::Error;
use crate::cost::{Direction, Metric};
use crate::declaration::{Declaration, Path};
use crate::frontend::Request;
use crate::infer::Settings;
use crate::lp::Solver;

const HIGHEST_DEGREE: i64 = Declaration::HIGHEST_DEGREE as i64;
/// A generated list of lists has the square of its size in elements.
const LARGEST_SIZE: u64 = 2000;

const EXAMPLES: &str = "\
Examples:
  raml-ocaml list.ml                           a bound for every function
  raml-ocaml --metric heap --only rev list.ml  one function, in heap cells
  raml-ocaml --sort growth --above 1 src       what is worse than linear in a folder
  raml-ocaml --bound exact secrets.ml          whether the cost depends on sizes alone
  raml-ocaml check src                         verify the bounds that are declared there
  raml-ocaml explain list.ml rev               which lines make rev cost what it does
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
    /// Verify declared bounds, and compare with a baseline
    Check(CheckArguments),
    /// Record how each function grows, for check --baseline
    Baseline(BaselineArguments),
    /// Show the lines behind a bound, or why there is none
    Explain(ExplainArguments),
    /// Run a program and measure its cost
    Eval(EvalArguments),
    /// Print the dune rule that checks a library
    DuneRule(DuneArguments),
    /// Take RaML's arguments: [upper|lower|constant] METRIC [D1] D2 [-m] [FILE] [NAME]
    Analyze {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "ARGUMENT")]
        words: Vec<String>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct BoundsArguments {
    /// .ml, .raml or .cmt files, folders of them (with their subfolders), or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Bound the whole program, not each function
    #[arg(long, conflicts_with = "only")]
    pub main: bool,
    /// Only this function; may repeat
    #[arg(long, value_name = "NAME")]
    pub only: Vec<String>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub search: Search,
    /// The form of the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// The order of the results
    #[arg(long, value_enum, default_value_t = Order::Source)]
    pub sort: Order,
    /// Hide the functions whose bound has at most this degree
    #[arg(long, value_name = "DEGREE")]
    pub above: Option<u32>,
    /// Prefer a bound that does not depend on this parameter; may repeat, the most important first
    #[arg(long, value_name = "PARAMETER", value_parser = Path::parse)]
    pub spare: Vec<Path>,
    /// List the other bounds that are lower for some arguments
    #[arg(long)]
    pub alternatives: bool,
    /// Also bound the size of each result
    #[arg(long, conflicts_with = "main")]
    pub sizes: bool,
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
pub struct CheckArguments {
    /// .ml, .raml or .cmt files, folders of them (with their subfolders), or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Also fail if a function grows faster than this file says, or has lost its bound
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// List the declarations that are proved, with their assumptions
    #[arg(long, short)]
    pub verbose: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub search: Search,
    /// The form of the results
    #[arg(long, value_enum, default_value_t = CheckFormat::Text)]
    pub format: CheckFormat,
}

#[derive(Args)]
pub struct BaselineArguments {
    /// .ml, .raml or .cmt files, folders of them (with their subfolders), or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Write to this file, not to standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct ExplainArguments {
    /// A .ml, .raml or .cmt file, a folder of them, or - for standard input
    pub path: PathBuf,
    /// The function, as add, Make.add or Set.Make.add
    pub name: String,
    /// Write its linear program to this file, with the rule and the place of each constraint
    #[arg(long, value_name = "FILE")]
    pub lp: Option<PathBuf>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub search: Search,
    /// The form of the results
    #[arg(long, value_enum, default_value_t = PlainFormat::Text)]
    pub format: PlainFormat,
}

#[derive(Args)]
pub struct EvalArguments {
    /// A .ml, .raml or .cmt file, or - for standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// Measure only this expression, after the file's own definitions
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub expr: Option<String>,
    /// Measure this function on generated arguments, beside its bound
    #[arg(long, value_name = "NAME", conflicts_with = "expr")]
    pub function: Option<String>,
    /// The sizes of those arguments
    #[arg(long, value_name = "N,...", requires = "function", value_delimiter = ',')]
    #[arg(default_value = "0,1,2,4,8,16,32,64")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=LARGEST_SIZE))]
    pub sizes: Vec<usize>,
    #[command(flatten)]
    pub input: Input,
    /// The form of the results
    #[arg(long, value_enum, default_value_t = PlainFormat::Text)]
    pub format: PlainFormat,
    /// Stop a run after this many operations [default: 1000000000, or 20000000 with --function]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
}

#[derive(Args)]
pub struct DuneArguments {
    /// A library or an executable of the project
    pub name: String,
    /// A folder of the dune project
    #[arg(long, value_name = "DIR", default_value = ".")]
    pub root: PathBuf,
    /// Compare with this file, which is beside the library's dune file, and add a rule to update it
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<String>,
}

#[derive(Args)]
pub struct Input {
    /// A folder of units that can be called but are not listed; may repeat
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// What to count: steps, heap, ticks, alloc, stack, calls, calls:f,g or a .toml file [default: steps]
    #[arg(long, value_name = "METRIC", value_parser = Metric::parse)]
    pub metric: Option<Metric>,
}

#[derive(Args)]
pub struct Search {
    /// The highest degree tried
    #[arg(long, default_value_t = Settings::DEFAULT_DEGREE, value_parser = value_parser!(u32).range(..=HIGHEST_DEGREE))]
    pub degree: u32,
    /// The highest base tried for an exponential bound; 1 tries none [default: 4, or 1 if --degree is lowered]
    #[arg(long, value_parser = value_parser!(u32).range(1..=8))]
    pub base: Option<u32>,
    /// The kind of bound
    #[arg(long, value_enum, default_value_t = BoundKind::Upper)]
    pub bound: BoundKind,
    /// The linear programming solver
    #[arg(long, value_enum, default_value_t = SolverName::Clp)]
    pub solver: SolverName,
    /// The most work for one typing of one function, in terms and constraints. It also limits the solver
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
    Sarif,
    Html,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CheckFormat {
    Text,
    Json,
    Sarif,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum PlainFormat {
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

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum BoundKind {
    /// No run costs more
    Upper,
    /// No run that ends costs less
    Lower,
    /// Every run that ends costs just this
    Exact,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SolverName {
    /// CBC's simplex engine, called directly
    Clp,
    /// CBC, through good_lp
    Cbc,
}

impl EvalArguments {
    /// The default limit of one run on generated arguments.
    pub const SWEEP_STEPS: u64 = 20_000_000;
}

impl Input {
    pub fn metric(&self) -> Metric {
        self.metric.clone().unwrap_or(Metric::Steps)
    }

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
        // Whoever rules out a cubic bound does not want an exponential one in its place.
        let usual = if self.degree < Settings::DEFAULT_DEGREE { 1 } else { Settings::DEFAULT_BASE };
        let base = self.base.unwrap_or(usual);
        let direction = match self.bound {
            BoundKind::Upper => Direction::Upper,
            BoundKind::Lower => Direction::Lower,
            BoundKind::Exact => Direction::Exact,
        };
        Settings {
            metric: metric.clone(),
            direction,
            degree: self.degree,
            base,
            solver,
            budget: self.budget,
        }
    }

    /// Refuses a lower or an exact bound, on behalf of a command or a flag.
    pub fn require_upper(&self, user: &str) -> Result<(), Error> {
        match self.bound {
            BoundKind::Upper => Ok(()),
            _ => Err(Error::Input(format!(
                "Error: {user} is only for upper bounds, so it cannot go with this --bound"
            ))),
        }
    }

    pub fn jobs(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}
