//! Reads source text, for the reports that quote it.

use rustc_hash::FxHashMap;

use crate::frontend;
use crate::ir::{FileId, Listed, Program};

/// A longer definition is cut off.
const MOST_LINES: usize = 400;

pub struct Sources<'a> {
    program: &'a Program,
    /// A file that cannot be read has no lines.
    files: FxHashMap<FileId, Vec<String>>,
}

impl<'a> Sources<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, files: FxHashMap::default() }
    }

    pub fn lines(&mut self, file: FileId) -> &[String] {
        self.files.entry(file).or_insert_with(|| {
            let bytes =
                frontend::source_bytes(self.program.files[file].path.as_ref()).unwrap_or_default();
            // What is not UTF-8 is taken for Latin-1, as OCaml takes it.
            let text = String::from_utf8(bytes)
                .unwrap_or_else(|error| error.into_bytes().into_iter().map(char::from).collect());
            text.trim_start_matches('\u{feff}').split_inclusive('\n').map(str::to_owned).collect()
        })
    }

    /// The numbered lines of a function's definition: as far as its code goes, and then any that
    /// are indented more than its first.
    pub fn definition(&mut self, listed: &Listed) -> Vec<(u32, String)> {
        let (name, code) = (listed.span, self.program.functions[listed.entry].span);
        let mut lines =
            (1..).zip(self.lines(name.file)).skip_while(|line| line.0 < name.line).peekable();
        let indent = |line: &str| line.len() - line.trim_start().len();
        let margin = lines.peek().map_or(0, |line| indent(line.1));
        let is_own = code.file == name.file && code.line >= name.line;
        let mut bytes_left = if is_own { code.end as usize } else { 0 };
        let belongs = |&(number, line): &(u32, &String)| {
            let is_code = bytes_left > 0;
            if number >= code.line {
                bytes_left = bytes_left.saturating_sub(line.len());
            }
            number == name.line || is_code || (indent(line) > margin && !line.trim().is_empty())
        };
        let own = lines.take_while(belongs).take(MOST_LINES);
        own.map(|(number, line)| (number, line.trim_end().to_owned())).collect()
    }
}
