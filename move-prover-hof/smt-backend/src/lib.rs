//! Decides IVL procedures with SMT solver processes.
