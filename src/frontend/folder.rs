//! The files in a folder, grouped by the unit that they belong to.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

#[derive(Default)]
pub struct Folder {
    /// Canonical, so that a folder is known under any spelling.
    pub path: PathBuf,
    pub units: BTreeMap<String, Files>,
    /// Whether it was only found inside a folder that the user named.
    pub is_nested: bool,
}

/// The files of one unit, as the user would write their paths.
#[derive(Clone, Default)]
pub struct Files {
    pub source: Option<PathBuf>,
    pub compiled: Option<PathBuf>,
    /// Whether the source was read from a pipe.
    pub is_stream: bool,
    source_interface: Option<PathBuf>,
    compiled_interface: Option<PathBuf>,
    typed_interface: Option<PathBuf>,
}

impl Folder {
    pub fn read(path: &Path) -> io::Result<Self> {
        let mut folder = Self { path: fs::canonicalize(or_current(path))?, ..Self::default() };
        let mut files = entries(path)?;
        // The `.ml` file takes its unit's name before a `.raml` file can.
        files.sort_by_key(|file| extension(file) == "raml");
        for file in files {
            if !["ml", "raml", "cmt", "mli", "cmi", "cmti"].contains(&extension(&file)) {
                continue;
            }
            let unit = folder.units.entry(folder.key_of(&file)).or_default();
            let slot = match extension(&file) {
                "cmt" => &mut unit.compiled,
                "mli" => &mut unit.source_interface,
                "cmi" => &mut unit.compiled_interface,
                "cmti" => &mut unit.typed_interface,
                _ => &mut unit.source,
            };
            *slot = Some(file);
        }
        Ok(folder)
    }

    /// The name of the file's unit. `a.raml` beside `a.ml` is a unit apart, which no name reaches.
    pub fn key_of(&self, file: &Path) -> String {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let mut letters = stem.chars();
        let name: String = letters
            .next()
            .map(|first| first.to_ascii_uppercase())
            .into_iter()
            .chain(letters)
            .collect();
        let source = self.units.get(&name).and_then(|files| files.source.as_deref());
        let is_taken = extension(file) == "raml" && source.is_some_and(|it| extension(it) == "ml");
        if is_taken { format!("{name}.raml") } else { name }
    }
}

impl Files {
    pub fn has_code(&self) -> bool {
        self.source.is_some() || self.compiled.is_some()
    }

    /// Whether a compiler has been run on the unit.
    pub fn is_built(&self) -> bool {
        self.compiled.is_some() || self.compiled_interface.is_some()
    }

    /// The file that has the attributes of the unit's interface.
    pub fn written_interface(&self) -> Option<&Path> {
        let (written, typed) = (self.source_interface.as_deref(), self.typed_interface.as_deref());
        match (&self.source, &self.compiled) {
            (Some(_), _) => written,
            (None, Some(_)) => typed.or(written),
            (None, None) => written.or(typed),
        }
    }

    /// The file to take the unit's interface from: a compiled one, unless its source is newer.
    pub fn interface(&self) -> Option<&Path> {
        let modified = |file: &Path| fs::metadata(file).and_then(|data| data.modified()).ok();
        let written = self.source_interface.as_deref().or(self.source.as_deref());
        let compiled = self.compiled_interface.as_deref().or(self.typed_interface.as_deref());
        match (written, compiled) {
            (Some(written), Some(compiled)) if modified(written) > modified(compiled) => {
                Some(written)
            }
            _ => compiled.or(written).or(self.compiled.as_deref()),
        }
    }
}

/// The folders directly inside one that can hold its project's code. Like dune, it leaves out
/// those whose names start with `.` or `_`. It follows no links, and enters no cache.
pub fn subfolders(path: &Path) -> Vec<PathBuf> {
    let is_source = |folder: &PathBuf| {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        !name.starts_with(['.', '_'])
            && name != "node_modules"
            && fs::symlink_metadata(folder).is_ok_and(|data| data.is_dir())
            && !folder.join("CACHEDIR.TAG").exists()
    };
    entries(path).unwrap_or_default().into_iter().filter(is_source).collect()
}

/// The name in the source of a unit that dune or the Stdlib has wrapped: `List` for `Stdlib__List`.
pub fn unwrapped(name: &str) -> &str {
    match name.rsplit_once("__") {
        Some((_, inner)) if inner.starts_with(|first: char| first.is_ascii_uppercase()) => inner,
        _ => name,
    }
}

/// `A.ML`, from a system that ignores case, is a source too.
pub fn extension(file: &Path) -> &str {
    let written = file.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
    ["ml", "raml"].into_iter().find(|it| it.eq_ignore_ascii_case(written)).unwrap_or(written)
}

/// The parent of `a.ml` is the empty path.
pub fn or_current(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { Path::new(".") } else { path }
}

/// Sorted, and without the hidden files that editors leave beside a source.
pub fn entries(path: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(or_current(path))? {
        let name = entry?.file_name();
        let bytes = name.as_encoded_bytes();
        if !bytes.starts_with(b".") || bytes.ends_with(b"objs") {
            found.push(path.join(name));
        }
    }
    found.sort();
    Ok(found)
}
