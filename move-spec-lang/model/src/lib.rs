//! Names, types and specifications: from syntax trees to a typed program.

mod input;
mod program;

pub use input::*;
pub use program::*;

use move_syntax::{Diagnostic, Severity, SourceMap};

/// Checks the target modules and what they reach. The program is only meaningful if no diagnostic is an error.
pub fn build(_sources: &SourceMap, _input: Input) -> (Program, Vec<Diagnostic>) {
    (Program::default(), vec![Diagnostic::new(Severity::Error, None, "type checking is not implemented")])
}
