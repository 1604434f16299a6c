//! The built-in Move library, and the table of natives and intrinsics.

mod natives;

pub use natives::{Native, native, native_memory};
