//! Names, types and specifications: from syntax trees to a typed program.

mod program;

pub use program::*;
