//! Lexer, parser and syntax tree of Move 2.4 and its specification language.
//!
//! [`decode`] turns the bytes of a file into text, a [`SourceMap`] holds it, and [`parse`] gives its tree.

pub mod ast;
mod diagnostic;
mod encoding;
mod lexer;
mod parser;
mod source;

pub use diagnostic::{Diagnostic, Severity};
pub use encoding::{MAX_FILE_BYTES, decode, encode_like, read_text};
pub use parser::{MAX_NESTING, parse, parse_partly};
pub use source::{FileId, Loc, Position, SourceMap};
