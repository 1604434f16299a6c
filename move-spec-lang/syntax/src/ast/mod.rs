//! The syntax tree: what was written, with places, and with no name resolved.
//!
//! Code and specifications share one expression type. Parentheses leave no node.

mod exp;
mod items;
mod names;
mod spec;
mod types;

pub use exp::*;
pub use items::*;
pub use names::*;
pub use spec::*;
pub use types::*;
