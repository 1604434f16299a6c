//! Source files and places in them.

use codespan::Files;

/// A file of a [`SourceMap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub(crate) codespan::FileId);

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Loc {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Loc {
    /// From the start of this place to the end of `other`.
    pub fn to(self, other: Loc) -> Loc {
        Loc { end: other.end, ..self }
    }

    pub fn contains(self, other: Loc) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

/// A line and a column, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// The text of every file of a run.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    pub(crate) files: Files<String>,
}

impl SourceMap {
    pub fn add(&mut self, name: &str, text: String) -> FileId {
        FileId(self.files.add(name, text))
    }

    pub fn name(&self, file: FileId) -> &str {
        self.files.name(file.0).to_str().unwrap_or_default()
    }

    pub fn text(&self, file: FileId) -> &str {
        self.files.source(file.0)
    }

    pub fn snippet(&self, loc: Loc) -> &str {
        self.text(loc.file).get(loc.start as usize..loc.end as usize).unwrap_or_default()
    }

    /// Where `loc` starts.
    pub fn position(&self, loc: Loc) -> Position {
        match self.files.location(loc.file.0, loc.start) {
            Ok(at) => Position { line: at.line.to_usize() + 1, column: at.column.to_usize() + 1 },
            Err(_) => Position { line: 1, column: 1 },
        }
    }
}
