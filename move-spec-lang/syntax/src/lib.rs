//! Lexer, parser and syntax tree of Move 2.4 and its specification language.

mod diagnostic;
mod source;

pub use diagnostic::{Diagnostic, Severity};
pub use source::{FileId, Loc, Position, SourceMap};
