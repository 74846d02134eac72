//! The units that a path on the command line stands for.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::folder::{self, Files, Folder};
use super::{Entry, Error, Units, runtime, stream, unreadable};

impl Units {
    pub(super) fn entries_at(&mut self, path: &Path) -> Result<Vec<Entry>, Error> {
        let failure = |cause| unreadable(path, &cause);
        let kind =
            (path != Path::new("-")).then(|| fs::metadata(path)).transpose().map_err(failure)?;
        match kind {
            Some(kind) if kind.is_dir() => self.entries_below(path),
            Some(kind) if kind.is_file() => self.entry_of_file(path).map(|entry| vec![entry]),
            Some(_) | None => Ok(vec![self.entry_of_stream(path).map_err(failure)?]),
        }
    }

    fn entry_of_file(&mut self, path: &Path) -> Result<Entry, Error> {
        // A shell pattern such as `src/*.ml*` also names interfaces.
        let implementation =
            |extension| Some(path.with_extension(extension)).filter(|it| it.is_file());
        let is_script = || fs::read(path).is_ok_and(|text| text.starts_with(b"#!"));
        let (source, compiled) = match folder::extension(path) {
            "ml" | "raml" => (Some(path.to_owned()), None),
            "cmt" => (None, Some(path.to_owned())),
            "mli" => (implementation("ml"), None),
            "cmti" => (None, implementation("cmt")),
            "" if is_script() => (Some(path.to_owned()), None),
            _ => (None, None),
        };
        let Some(file) = source.as_ref().or(compiled.as_ref()) else {
            return Err(Error::UnknownKind(path.to_owned()));
        };
        let folder = self.add_folder(path.parent().unwrap_or(Path::new("")))?;
        let name = self.folders[folder].key_of(file);
        let mut files = self.folders[folder].units.get(&name).cloned().unwrap_or_default();
        (files.source, files.compiled) = (source, compiled);
        Ok(Entry { folder, name, files })
    }

    /// A stream has no neighbours, so it is alone in a folder that is nowhere.
    fn entry_of_stream(&mut self, path: &Path) -> std::io::Result<Entry> {
        let mut files = Files::default();
        (files.source, files.is_stream) = (Some(stream::keep(path)?), true);
        self.folders.push(Folder::default());
        Ok(Entry { folder: self.folders.len() - 1, name: "Stdin".to_owned(), files })
    }

    /// A folder's own units, then those of each folder inside it. The folders inside the standard
    /// library are other libraries.
    fn entries_below(&mut self, path: &Path) -> Result<Vec<Entry>, Error> {
        let mut entries = self.entries_in(path)?;
        let is_standard =
            fs::canonicalize(path).ok() == fs::canonicalize(runtime::standard_library()).ok();
        let mut pending = if is_standard { Vec::new() } else { folder::subfolders(path) };
        pending.reverse();
        while let Some(nested) = pending.pop() {
            let known = self.folders.len();
            match self.entries_in(&nested) {
                Ok(found) => entries.extend(found),
                Err(error) => self.errors.push(error),
            }
            self.folders[known..].iter_mut().for_each(|folder| folder.is_nested = true);
            pending.extend(folder::subfolders(&nested).into_iter().rev());
        }
        if entries.is_empty() { Err(Error::NoUnits(path.to_owned())) } else { Ok(entries) }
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
        // A source may have its `.cmt` file under a wrapped name, or in dune's folder, and dune
        // leaves what a ppx made of `a.ml` in `a.pp.ml`.
        let compiled = entries.iter().filter(|entry| entry.files.compiled.is_some());
        let compiled: BTreeSet<_> =
            compiled.map(|it| folder::unwrapped(&it.name).to_owned()).collect();
        entries.retain(|entry| {
            entry.files.compiled.is_some() || !compiled.contains(entry.name.trim_end_matches(".pp"))
        });
        Ok(entries)
    }
}
