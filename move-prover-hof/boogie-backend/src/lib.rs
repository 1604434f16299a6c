//! Decides IVL procedures with Boogie.
