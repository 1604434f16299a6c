//! Lexer, parser and syntax tree of Move 2.4 and its specification language.

pub mod ast;
mod diagnostic;
mod source;

pub use diagnostic::{Diagnostic, Severity};
pub use source::{FileId, Loc, Position, SourceMap};

/// The tree of a file and its syntax errors. A member with an error is left out of the tree.
pub fn parse(_sources: &SourceMap, file: FileId) -> (ast::File, Vec<Diagnostic>) {
    (ast::File::default(), vec![Diagnostic::error(Loc { file, start: 0, end: 0 }, "parsing is not implemented")])
}
