//! Infers specifications by weakest preconditions.
