//! The built-in Move library, and the table of natives and intrinsics.
