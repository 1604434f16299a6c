//! The error that ends an encoding.

use move_syntax::{Diagnostic, Loc};

/// The error names a construct that is not modelled.
pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

pub fn unsupported<T>(loc: Loc, what: impl std::fmt::Display) -> Result<T> {
    Err(Box::new(Diagnostic::error(loc, format!("{what} is not supported"))))
}
