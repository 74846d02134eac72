//! Has the shim load a unit, once.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::folder::{self, Files};
use super::runtime::{self, Bytes, Job, Origin};
use super::{Entry, Error, Unit, Units, dune, stream, text, unreadable};

/// The modules that every file can use, with their interfaces.
const RUNTIME_LIBRARY: [(&str, &str); 3] = [
    ("Raml", include_str!("../../ocaml/runtime/raml.mli")),
    ("Rnat", include_str!("../../ocaml/runtime/rnat.mli")),
    ("Rarray", include_str!("../../ocaml/runtime/rarray.mli")),
];

impl Units {
    /// A unit whose source is built into the tool and uses the standard library alone.
    pub fn embedded(&mut self, name: &str, source: &'static str) -> Option<Arc<Unit>> {
        let folder = self.listed.first()?.folder;
        let file = format!("{name}.ml");
        // No file has a folder in its key.
        let key = (folder, Path::new("embedded").join(&file));
        if !self.loaded.contains_key(&key) {
            let job = self.job(folder, name, Origin::Embedded { file, text: source.to_owned() });
            let (number, name) = (self.loaded.len(), name.to_owned());
            let unit = |tree| Arc::new(Unit { number, name, is_standard: false, tree, folder });
            self.loaded.insert(key.clone(), runtime::load(job).map(unit).map_err(Error::Compiler));
        }
        self.noting_error(self.loaded[&key].clone())
    }

    /// A source that needs a ppx or a library does not load by itself. If dune has compiled it, the
    /// `.cmt` file stands in.
    pub(super) fn load_listed(
        &mut self,
        entry: &Entry,
        expression: Option<String>,
    ) -> Option<Arc<Unit>> {
        let outcome = self.load(entry, expression.clone()).or_else(|error| {
            let Some(built) = self.built_by_dune(entry) else { return Err(error) };
            self.load_as(&built, expression, entry.files.source.as_deref())
                .map_err(|second| Error::Several(vec![error, second]))
        });
        self.noting_error(outcome)
    }

    pub(super) fn load(
        &mut self,
        entry: &Entry,
        expression: Option<String>,
    ) -> Result<Arc<Unit>, Error> {
        self.load_as(entry, expression, entry.files.source.as_deref())
    }

    pub(super) fn noting_error(&mut self, outcome: Result<Arc<Unit>, Error>) -> Option<Arc<Unit>> {
        if let Err(error) = &outcome
            && !self.errors.contains(error)
        {
            self.errors.push(error.clone());
        }
        outcome.ok()
    }

    fn built_by_dune(&mut self, entry: &Entry) -> Option<Entry> {
        dune::object_folders_of(entry.files.source.as_deref()?).iter().find_map(|path| {
            let folder = self.add_folder(path).ok()?;
            let is_same = |(name, files): &(&String, &Files)| {
                files.compiled.is_some() && folder::unwrapped(name) == entry.name
            };
            let (name, files) = self.folders[folder].units.iter().find(is_same)?;
            Some(Entry { folder, name: name.clone(), files: files.clone() })
        })
    }

    /// `source` is the path by which the user knows the unit's source.
    fn load_as(
        &mut self,
        entry: &Entry,
        expression: Option<String>,
        source: Option<&Path>,
    ) -> Result<Arc<Unit>, Error> {
        let file = entry.files.compiled.as_deref().or(source).and_then(Path::file_name);
        let key = (entry.folder, PathBuf::from(file.unwrap_or_default()));
        if !self.loaded.contains_key(&key) {
            let unit = self.export(entry, expression, source).map(Arc::new);
            self.loaded.insert(key.clone(), unit);
        }
        self.loaded[&key].clone()
    }

    fn export(
        &mut self,
        entry: &Entry,
        expression: Option<String>,
        source: Option<&Path>,
    ) -> Result<Unit, Error> {
        let Entry { folder, files, .. } = entry;
        let name = entry.name.trim_end_matches(".raml");
        let in_standard = Some(*folder) == self.standard;
        let is_standard = in_standard && files.compiled.is_some();
        let job = Job {
            expression,
            interface: files.written_interface().filter(|_| !in_standard).map(text),
            is_standard,
            describes_types: self.describes_types,
            ..self.job(*folder, name, origin(files)?)
        };
        let mut tree = runtime::load(job).map_err(Error::Compiler)?;
        if let Some(edited) = dune::edited_source(&self.folders[*folder].path, &tree.files)
            && files.source.is_none()
        {
            return Err(Error::Stale(edited));
        }
        if let Some(source) = source {
            // Code that has been through a ppx names its source apart from the unit's own file.
            let is_source = |file: &String| Path::new(file).file_name() == source.file_name();
            let others =
                tree.files[1..].iter_mut().filter(|it| files.source.is_none() && is_source(it));
            others.for_each(|file| *file = text(source));
            tree.files[0] = text(source);
        }
        for path in &tree.load_path {
            // The units in a folder that cannot be read are units with no code.
            self.add_folder(Path::new(path)).ok();
        }
        let name = if files.source.is_some() { name } else { folder::unwrapped(name) };
        Ok(Unit {
            number: self.loaded.len(),
            name: name.to_owned(),
            is_standard,
            tree,
            folder: *folder,
        })
    }

    fn job(&mut self, folder: usize, name: &str, origin: Origin) -> Job {
        Job {
            request: self.request,
            interfaces: self.interfaces_in_scope(folder),
            library: RUNTIME_LIBRARY.map(|(name, text)| (name.to_owned(), text.to_owned())).into(),
            name: name.to_owned(),
            origin,
            interface: None,
            expression: None,
            is_standard: false,
            describes_types: false,
        }
    }

    fn interfaces_in_scope(&mut self, folder: usize) -> Vec<(String, String)> {
        if !self.interfaces.contains_key(&folder) {
            let mut files = BTreeMap::new();
            for searched in self.search_order(folder).into_iter().rev() {
                let units = self.folders[searched].units.iter();
                files.extend(
                    units
                        .filter(|(name, files)| {
                            !files.is_stream && self.offers(searched, name, folder)
                        })
                        .filter_map(|(name, files)| Some((name.clone(), text(files.interface()?)))),
                );
            }
            self.interfaces.insert(folder, files.into_iter().collect());
        }
        self.interfaces[&folder].clone()
    }
}

fn origin(files: &Files) -> Result<Origin, Error> {
    let compiled = files.compiled.as_deref().map(text);
    Ok(match &files.source {
        Some(source) if files.is_stream => {
            let bytes = stream::source_bytes(source).map_err(|cause| unreadable(source, &cause))?;
            Origin::Stream { file: text(source), text: Bytes(bytes.into()) }
        }
        Some(source) => Origin::Source { file: text(source), cached: compiled },
        None => Origin::Compiled(compiled.unwrap_or_default()),
    })
}
