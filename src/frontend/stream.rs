//! Sources that can be read only once: standard input, and other pipes.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// What results and messages call standard input.
const STANDARD_INPUT: &str = "<stdin>";

/// More than the shim accepts, so that it refuses an endless stream as too long.
const MOST_BYTES: u64 = 16 << 20;

static STREAMS: Mutex<BTreeMap<PathBuf, Vec<u8>>> = Mutex::new(BTreeMap::new());

/// The bytes of a source file that a span names, even if it came through a pipe.
pub fn source_bytes(file: &Path) -> io::Result<Vec<u8>> {
    let known = STREAMS.lock().unwrap_or_else(PoisonError::into_inner).get(file).cloned();
    known.map_or_else(|| fs::read(file), Ok)
}

/// Reads a pipe, or standard input for `-`, and gives the name under which its text is kept.
pub fn keep(path: &Path) -> io::Result<PathBuf> {
    let is_standard_input = path == Path::new("-");
    let name = if is_standard_input { Path::new(STANDARD_INPUT) } else { path };
    let mut streams = STREAMS.lock().unwrap_or_else(PoisonError::into_inner);
    if !streams.contains_key(name) {
        let source: Box<dyn Read> =
            if is_standard_input { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut text = Vec::new();
        source.take(MOST_BYTES).read_to_end(&mut text)?;
        streams.insert(name.to_owned(), text);
    }
    Ok(name.to_owned())
}
