//! The built-in Move library, the table of natives and intrinsics, and the VM's rules for closures.

mod builtin;
mod closures;
mod natives;

pub use builtin::builtin_sources;
pub use closures::{NOT_SERIALIZABLE, capture_aborts, has_delayed_field};
pub use natives::{Native, is_unknown_native, native, native_memory};
