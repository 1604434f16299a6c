//! Tests of the checker, from source text to the typed program.

mod code;
mod dependencies;
mod functions;
mod invariants;
mod limits;
mod specs;
mod support;
