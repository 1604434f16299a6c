//! Runs bytecode and evaluates specifications on concrete values.
