//! Finds OCaml units, and loads their typed trees through the shim as they are needed.

mod folder;
mod runtime;
pub mod tree;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, io, mem};

use folder::{Files, Folder};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// What the user asked to have read.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The `.ml`, `.raml` and `.cmt` files, and folders of them, whose functions are listed.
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
    /// By folder and file. `None` is a unit that did not load.
    loaded: FxHashMap<(usize, PathBuf), Option<Arc<Unit>>>,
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

/// The modules that every file can use, with their interfaces.
const RUNTIME_LIBRARY: [(&str, &str); 3] = [
    ("Raml", include_str!("../ocaml/runtime/raml.mli")),
    ("Rnat", include_str!("../ocaml/runtime/rnat.mli")),
    ("Rarray", include_str!("../ocaml/runtime/rarray.mli")),
];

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
        let standard = PathBuf::from(runtime::standard_library());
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
        units.standard = units.add_folder(&standard).ok();

        let entries =
            entries.into_iter().unique_by(|it| (it.folder, it.name.clone())).collect_vec();
        entries.iter().for_each(|entry| units.pin(entry));
        let mut has_expression = false;
        for (position, entry) in entries.iter().enumerate() {
            let expression = request.expression.clone().filter(|_| position + 1 == entries.len());
            if let Some(unit) = units.load(entry, expression) {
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
        let candidates =
            if is_standard_name(name) { Vec::new() } else { self.search_order(user.folder) };
        let in_folder = |folder: usize| Some((folder, self.folders[folder].units.get(name)?));
        let holders =
            candidates.into_iter().chain(self.standard).filter_map(in_folder).collect_vec();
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
        self.load(&entry, None).map_or(Found::Broken, Found::Code)
    }

    fn entries_at(&mut self, path: &Path) -> Result<Vec<Entry>, Error> {
        if fs::metadata(path).map_err(|cause| unreadable(path, &cause))?.is_dir() {
            return self.entries_in(path);
        }
        let is_compiled = match folder::extension(path) {
            "cmt" => true,
            "ml" | "raml" => false,
            _ => return Err(Error::UnknownKind(path.to_owned())),
        };
        let folder = self.add_folder(path.parent().unwrap_or(Path::new("")))?;
        let name = self.folders[folder].key_of(path);
        let mut files = self.folders[folder].units.get(&name).cloned().unwrap_or_default();
        files.source = (!is_compiled).then(|| path.to_owned());
        files.compiled = is_compiled.then(|| path.to_owned());
        Ok(vec![Entry { folder, name, files }])
    }

    fn entries_in(&mut self, path: &Path) -> Result<Vec<Entry>, Error> {
        let mut entries = Vec::new();
        for folder in self.add_folders(path)? {
            let units = self.folders[folder].units.iter().filter(|(_, files)| files.has_code());
            entries.extend(units.map(|(name, files)| Entry {
                folder,
                name: name.clone(),
                files: files.clone(),
            }));
        }
        // A source may have its `.cmt` file under a wrapped name, or in dune's folder.
        let compiled = entries.iter().filter(|entry| entry.files.compiled.is_some());
        let compiled: BTreeSet<_> =
            compiled.map(|it| folder::unwrapped(&it.name).to_owned()).collect();
        entries.retain(|entry| entry.files.compiled.is_some() || !compiled.contains(&entry.name));
        if entries.is_empty() { Err(Error::NoUnits(path.to_owned())) } else { Ok(entries) }
    }

    /// Makes other units find a listed unit in the very files that it is listed from.
    fn pin(&mut self, entry: &Entry) {
        if Some(entry.folder) != self.standard {
            self.folders[entry.folder].units.insert(entry.name.clone(), entry.files.clone());
        }
    }

    /// Adds a folder, after those in which dune keeps what it compiled from there.
    fn add_folders(&mut self, path: &Path) -> Result<Vec<usize>, Error> {
        let paths = folder::dune_object_folders(path).into_iter().chain([path.to_owned()]);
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

    /// The folders outside the standard library, with the user's own first.
    fn search_order(&self, own: usize) -> Vec<usize> {
        let all = [own].into_iter().chain((0..self.folders.len()).filter(|&other| other != own));
        all.filter(|&folder| Some(folder) != self.standard).collect()
    }

    fn interfaces_in_scope(&mut self, folder: usize) -> Vec<(String, String)> {
        if !self.interfaces.contains_key(&folder) {
            let mut files = BTreeMap::new();
            for searched in self.search_order(folder).into_iter().rev() {
                let units = self.folders[searched].units.iter();
                files.extend(
                    units
                        .filter(|(name, _)| !is_standard_name(name))
                        .filter_map(|(name, files)| Some((name.clone(), text(files.interface()?)))),
                );
            }
            self.interfaces.insert(folder, files.into_iter().collect());
        }
        self.interfaces[&folder].clone()
    }

    fn load(&mut self, entry: &Entry, expression: Option<String>) -> Option<Arc<Unit>> {
        let Files { source, compiled, .. } = &entry.files;
        let file = compiled.as_ref().or(source.as_ref())?.file_name()?;
        let key = (entry.folder, PathBuf::from(file));
        if let Some(known) = self.loaded.get(&key) {
            return known.clone();
        }
        let name = entry.name.trim_end_matches(".raml");
        let is_standard = Some(entry.folder) == self.standard && compiled.is_some();
        let job = runtime::Job {
            request: self.request,
            interfaces: self.interfaces_in_scope(entry.folder),
            library: RUNTIME_LIBRARY.map(|(name, text)| (name.to_owned(), text.to_owned())).into(),
            name: name.to_owned(),
            source: source.as_deref().map(text),
            compiled: compiled.as_deref().map(text),
            expression,
            interface: entry.files.written_interface().map(text),
            is_standard,
            describes_types: self.describes_types,
        };
        let unit = match runtime::load(job) {
            Ok(mut tree) => {
                if let Some(source) = source {
                    tree.files[0] = text(source);
                }
                for path in &tree.load_path {
                    // The units in a folder that cannot be read are units with no code.
                    self.add_folder(Path::new(path)).ok();
                }
                Some(Arc::new(Unit {
                    number: self.loaded.len(),
                    name: if source.is_some() { name } else { folder::unwrapped(name) }.to_owned(),
                    is_standard,
                    tree,
                    folder: entry.folder,
                }))
            }
            Err(message) => {
                let error = Error::Compiler(message);
                if !self.errors.contains(&error) {
                    self.errors.push(error);
                }
                None
            }
        };
        self.loaded.insert(key, unit.clone());
        unit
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
