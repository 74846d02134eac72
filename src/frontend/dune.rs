//! Where dune keeps what it has compiled.

use std::fs;
use std::path::{Path, PathBuf};

use super::folder::{entries, extension};

/// The folders in which dune keeps the `.cmt` files of the sources in `path`, inside `_build`.
pub fn object_folders(path: &Path) -> Vec<PathBuf> {
    let folders = entries(path).unwrap_or_default().into_iter();
    folders
        .filter(|folder| ["objs", "eobjs"].contains(&extension(folder)))
        .map(|folder| folder.join("byte"))
        .filter(|folder| folder.is_dir())
        .collect()
}

/// The folders that can hold the `.cmt` file of a source that is outside `_build`.
pub fn object_folders_of(source: &Path) -> Vec<PathBuf> {
    let Ok(source) = fs::canonicalize(source) else { return Vec::new() };
    let copy_under = |root: &Path| {
        let copy = root.join("_build/default").join(source.strip_prefix(root).ok()?);
        copy.is_file().then_some(copy)
    };
    let Some(copy) = source.ancestors().skip(1).find_map(copy_under) else { return Vec::new() };
    // A library can include its subfolders.
    let holders = copy.ancestors().skip(1).take_while(|folder| !folder.ends_with("_build"));
    holders.map(object_folders).find(|found| !found.is_empty()).unwrap_or_default()
}

/// The source, among those that a `.cmt` file in `folder` names, that has been edited since dune
/// copied it into `_build`.
pub fn edited_source(folder: &Path, sources: &[String]) -> Option<PathBuf> {
    let context = folder.ancestors().find(|folder| folder.ends_with("_build/default"))?;
    let root = context.parent()?.parent()?;
    let with_interface = |source: &String| {
        // Dune's name for the output of a preprocessor.
        let source = source.replace(".pp.ml", ".ml");
        [PathBuf::from(&source), Path::new(&source).with_extension("mli")]
    };
    let differs = |source: &PathBuf| {
        let (original, copy) = (fs::read(root.join(source)), fs::read(context.join(source)));
        matches!((original, copy), (Ok(original), Ok(copy)) if original != copy)
    };
    sources.iter().flat_map(with_interface).find(differs).map(|source| root.join(source))
}
