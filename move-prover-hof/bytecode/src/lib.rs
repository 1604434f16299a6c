//! Stackless bytecode and its analyses.
