//! Stackless bytecode and its analyses.

mod code;
mod footprint;

pub use code::*;
pub use footprint::Footprint;
