//! The built-in Move library, and the table of natives and intrinsics.

mod builtin;
mod natives;

pub use builtin::builtin_sources;
pub use natives::{Native, native, native_memory};
