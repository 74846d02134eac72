//! The OCaml runtime, and the one thread that may call it.

#![allow(unsafe_code)]

use std::ops::Deref;
use std::sync::{LazyLock, mpsc};
use std::thread;

use ocaml::{FromValue, Runtime, ToValue, Value};

use super::tree::CompilationUnit;

/// Enough for the parser on the longest file, and the type checker on the deepest, that
/// `ocaml/shim/limits.ml` lets through. Only the pages that are touched take up memory.
const STACK_BYTES: usize = 256 << 20;

/// What the shim needs to export one unit. `ocaml/shim/shim.mli` declares the same type.
#[derive(ToValue)]
pub struct Job {
    /// The shim keeps what it has read and typed for as long as this stays the same.
    pub request: usize,
    /// For each unit outside the standard library, the file that gives its interface.
    pub interfaces: Vec<(String, String)>,
    /// For each module of the runtime library, the text of its interface.
    pub library: Vec<(String, String)>,
    pub name: String,
    pub origin: Origin,
    /// The `.mli` or `.cmti` file. A source must match it.
    pub interface: Option<String>,
    pub expression: Option<String>,
    /// Whether it is in the installed standard library, which has no attributes to search for.
    pub is_standard: bool,
    pub describes_types: bool,
}

/// Where the code of a unit is.
#[derive(ToValue)]
pub enum Origin {
    /// `cached` is a `.cmt` file, which is preferred if it was made from this source.
    Source {
        file: String,
        cached: Option<String>,
    },
    Compiled(String),
    /// What was read from a pipe.
    Stream {
        file: String,
        text: Bytes,
    },
    /// Code that is built into the tool, and uses the standard library alone.
    Embedded {
        file: String,
        text: String,
    },
}

/// An OCaml string, which need not be UTF-8.
pub struct Bytes(pub(super) Box<[u8]>);

/// Exports a unit, or gives the compiler's message.
pub fn load(job: Job) -> Result<CompilationUnit, String> {
    // SAFETY: the shim registers a function of this name, between the same types.
    run(move |runtime| match unsafe { raml_load(runtime, job) } {
        Ok(Outcome::Loaded(unit)) => Ok(*unit),
        Ok(Outcome::Failed(message)) => Err(message),
        Err(error) => Err(format!("Error: the OCaml front end failed: {error:?}")),
    })?
}

/// The folder of the installed Stdlib.
pub fn standard_library() -> &'static str {
    static FOLDER: LazyLock<String> = LazyLock::new(|| {
        // SAFETY: the shim registers a function of this name, from unit to a UTF-8 string.
        run(|runtime| unsafe { raml_standard_library(runtime) }.unwrap_or_default())
            .unwrap_or_default()
    });
    &FOLDER
}

#[derive(FromValue)]
enum Outcome {
    Loaded(Box<CompilationUnit>),
    Failed(String),
}

ocaml::import! {
    fn raml_load(job: Job) -> Outcome;
    fn raml_standard_library() -> String;
}

type Task = Box<dyn FnOnce(&Runtime) + Send>;

/// Fails, with a message, if the thread cannot be started.
fn run<T: Send + 'static>(task: impl FnOnce(&Runtime) -> T + Send + 'static) -> Result<T, String> {
    static TASKS: LazyLock<Result<mpsc::Sender<Task>, String>> = LazyLock::new(|| {
        let (sender, tasks) = mpsc::channel::<Task>();
        let serve = move || {
            let runtime = Runtime::init();
            tasks.into_iter().for_each(|task| task(&runtime));
        };
        let thread = thread::Builder::new().name("ocaml".into()).stack_size(STACK_BYTES);
        thread.spawn(serve).map(|_| sender).map_err(|cause| {
            format!(
                "Error: cannot start a thread with a stack of {} MiB: {cause}\n\
                 Hint: Raise the limit on address space (ulimit -v).",
                STACK_BYTES >> 20
            )
        })
    });
    let (sender, result) = mpsc::channel();
    let reply = move |runtime: &Runtime| sender.send(task(runtime)).expect("the caller waits");
    TASKS.as_ref()?.send(Box::new(reply)).expect("the OCaml thread is running");
    Ok(result.recv().expect("the OCaml thread replies"))
}

// SAFETY: the value is an OCaml string, and it is copied before OCaml runs again.
unsafe impl FromValue for Bytes {
    fn from_value(value: Value) -> Self {
        Self(<&[u8]>::from_value(value).into())
    }
}

// SAFETY: the value is a fresh OCaml string.
unsafe impl ToValue for Bytes {
    fn to_value(&self, runtime: &Runtime) -> Value {
        (&self[..]).to_value(runtime)
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}
