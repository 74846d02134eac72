//! Finds OCaml units, and loads their typed trees through the shim as they are needed.

mod dune;
mod folder;
mod load;
mod paths;
mod runtime;
mod stream;
pub mod tree;

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, io, mem};

use folder::{Files, Folder};
use itertools::Itertools;
use rustc_hash::FxHashMap;
pub use stream::source_bytes;

/// What the user asked to have read.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The `.ml`, `.raml` and `.cmt` files, and folders of them, whose functions are listed.
    /// `-` is standard input.
    pub paths: Vec<PathBuf>,
    /// Folders of units that can be called and are not listed.
    pub include: Vec<PathBuf>,
    /// Typed as if it came at the end of the last listed unit.
    pub expression: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The compiler's own message, with its location.
    #[error("{0}")]
    Compiler(String),
    #[error("Error: cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: String },
    #[error("Error: {} is not a .ml, .raml or .cmt file", .0.display())]
    UnknownKind(PathBuf),
    #[error("Error: {} holds no .ml, .raml or .cmt file", .0.display())]
    NoUnits(PathBuf),
    #[error(
        "File \"{}\", line 1:\nError: This file has changed since dune compiled it. Run `dune build @check`.",
        .0.display()
    )]
    Stale(PathBuf),
    #[error("{}", .0.iter().join("\n"))]
    Several(Vec<Error>),
}

/// The listed units, and the means to find the units that they name.
pub struct Units {
    request: usize,
    describes_types: bool,
    /// In the order in which they are searched.
    folders: Vec<Folder>,
    standard: Option<usize>,
    /// The interfaces that are in scope in each folder.
    interfaces: FxHashMap<usize, Vec<(String, String)>>,
    /// By folder and file.
    loaded: FxHashMap<(usize, PathBuf), Result<Arc<Unit>, Error>>,
    listed: Vec<Arc<Unit>>,
    errors: Vec<Error>,
}

pub struct Unit {
    /// Tells it from the other units of the request.
    pub number: usize,
    /// As in the source, without the prefix of a wrapped library.
    pub name: String,
    /// Whether it is part of the installed standard library.
    pub is_standard: bool,
    pub tree: tree::CompilationUnit,
    folder: usize,
}

/// What the name of a unit stands for.
pub(crate) enum Found {
    Code(Arc<Unit>),
    NoCode,
    /// Its files have an error, which [`Units::errors`] gives.
    Broken,
}

/// A unit that is yet to be loaded.
struct Entry {
    folder: usize,
    name: String,
    files: Files,
}

impl Units {
    /// Loads the listed units. It fails if none loads, or if the expression does not.
    pub fn open(request: &Request) -> Result<Self, Error> {
        Self::open_describing(request, false)
    }

    /// Like [`Units::open`], and also describes the types of the listed units' functions.
    pub fn open_with_types(request: &Request) -> Result<Self, Error> {
        Self::open_describing(request, true)
    }

    fn open_describing(request: &Request, describes_types: bool) -> Result<Self, Error> {
        static REQUESTS: AtomicUsize = AtomicUsize::new(0);
        let mut units = Self {
            request: REQUESTS.fetch_add(1, Ordering::Relaxed),
            describes_types,
            folders: Vec::new(),
            standard: None,
            interfaces: FxHashMap::default(),
            loaded: FxHashMap::default(),
            listed: Vec::new(),
            errors: Vec::new(),
        };
        let mut entries = Vec::new();
        for path in &request.paths {
            match units.entries_at(path) {
                Ok(found) => entries.extend(found),
                Err(error) => units.errors.push(error),
            }
        }
        for path in &request.include {
            units.add_folders(path)?;
        }
        units.standard = units.add_folder(Path::new(runtime::standard_library())).ok();

        let entries =
            entries.into_iter().unique_by(|it| (it.folder, it.name.clone())).collect_vec();
        entries.iter().for_each(|entry| units.pin(entry));
        let mut has_expression = false;
        for (position, entry) in entries.iter().enumerate() {
            let expression = request.expression.clone().filter(|_| position + 1 == entries.len());
            if let Some(unit) = units.load_listed(entry, expression) {
                has_expression = unit.tree.expression.is_some();
                units.listed.push(unit);
            }
        }
        units.describes_types = false;
        if !units.listed.iter().all(|unit| unit.is_dune_wrapper()) {
            units.listed.retain(|unit| !unit.is_dune_wrapper() || unit.tree.expression.is_some());
        }
        if units.listed.is_empty() || has_expression != request.expression.is_some() {
            let errors = mem::take(&mut units.errors).into_iter();
            return Err(errors.exactly_one().unwrap_or_else(|all| Error::Several(all.collect())));
        }
        Ok(units)
    }

    /// Why some files did not load. Lowering can add to these, as it loads more units.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }

    pub fn listed(&self) -> &[Arc<Unit>] {
        &self.listed
    }

    /// The unit that `name` stands for in the code of `user`.
    pub(crate) fn find(&mut self, name: &str, user: &Unit) -> Found {
        let candidates = self.search_order(user.folder).into_iter();
        let candidates = candidates.filter(|&folder| self.offers(folder, name, user.folder));
        let in_folder = |folder: usize| Some((folder, self.folders[folder].units.get(name)?));
        let holders = candidates.chain(self.standard).filter_map(in_folder).collect_vec();
        // Dune keeps the interfaces of a library in a folder apart from its code.
        let is_code = |(_, files): &&(usize, &Files)| files.has_code() || !files.is_built();
        let Some(&(folder, files)) = holders.iter().find(is_code) else {
            return Found::NoCode;
        };
        let mut entry = Entry { folder, name: name.to_owned(), files: files.clone() };
        if Some(folder) == self.standard {
            entry.files.source = None;
        }
        if !entry.files.has_code() {
            return Found::NoCode;
        }
        let outcome = self.load(&entry, None);
        self.noting_error(outcome).map_or(Found::Broken, Found::Code)
    }

    /// Makes other units find a listed unit in the very files that it is listed from.
    fn pin(&mut self, entry: &Entry) {
        if Some(entry.folder) != self.standard {
            self.folders[entry.folder].units.insert(entry.name.clone(), entry.files.clone());
        }
    }

    /// Adds a folder, after those in which dune keeps what it compiled from there.
    fn add_folders(&mut self, path: &Path) -> Result<Vec<usize>, Error> {
        let paths = dune::object_folders(path).into_iter().chain([path.to_owned()]);
        paths.map(|path| self.add_folder(&path)).collect()
    }

    fn add_folder(&mut self, path: &Path) -> Result<usize, Error> {
        let failure = |cause| unreadable(path, &cause);
        let canonical = fs::canonicalize(folder::or_current(path)).map_err(failure)?;
        if let Some(known) = self.folders.iter().position(|folder| folder.path == canonical) {
            return Ok(known);
        }
        self.folders.push(Folder::read(path).map_err(failure)?);
        self.interfaces.clear();
        Ok(self.folders.len() - 1)
    }

    /// The folders outside the standard library: the user's own, then those that were named, then
    /// the nested ones, nearest first.
    fn search_order(&self, own: usize) -> Vec<usize> {
        let distance = |&other: &usize| {
            let (from, to) = (&self.folders[own], &self.folders[other]);
            let shared = from.path.iter().zip(&to.path).take_while(|(a, b)| a == b).count();
            (other != own, to.is_nested.then_some(Reverse(shared)))
        };
        let all = (0..self.folders.len()).filter(|&folder| Some(folder) != self.standard);
        all.sorted_by_key(distance).collect()
    }

    /// Whether the code in `user` can mean a unit of `folder` by this name. A file somewhere below
    /// a named folder takes no standard module away from the other folders.
    fn offers(&self, folder: usize, name: &str, user: usize) -> bool {
        let is_standard_module = || {
            let standard = self.standard.map(|standard| &self.folders[standard].units);
            standard.is_some_and(|units| units.contains_key(&format!("Stdlib__{name}")))
        };
        let is_distant = folder != user && self.folders[folder].is_nested;
        !(is_standard_name(name) || is_distant && is_standard_module())
    }
}

impl Unit {
    /// Whether it is the list of aliases that dune writes for a library.
    fn is_dune_wrapper(&self) -> bool {
        self.tree.files[0].ends_with(".ml-gen")
    }
}

impl Drop for Units {
    /// Dropping a tree recurses as deep as its source is nested.
    fn drop(&mut self) {
        const STACK_BYTES: usize = 128 << 20;
        let trees = (mem::take(&mut self.listed), mem::take(&mut self.loaded));
        stacker::maybe_grow(STACK_BYTES, STACK_BYTES, || drop(trees));
    }
}

/// These always stand for the installed library, even beside a copy of its sources.
fn is_standard_name(name: &str) -> bool {
    name == "Stdlib" || name.starts_with("Stdlib__") || name.starts_with("Camlinternal")
}

fn unreadable(path: &Path, cause: &io::Error) -> Error {
    Error::Unreadable { path: path.to_owned(), cause: cause.to_string() }
}

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}
