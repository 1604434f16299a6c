//! The intermediate verification language: sorted, shared terms, and procedures in passive form.
//!
//! It knows nothing of Move. A havoc is a fresh constant, an assignment is a shared term, and a branch is a
//! guard inside a formula, so a procedure is a straight list of assumptions and assertions.

mod build;
mod check;
mod display;
mod procedure;
mod simplify;
mod sorts;
mod terms;
mod traverse;
mod verdict;

pub use procedure::{Axiom, GoalId, Procedure, Statement};
pub use sorts::{Constructor, Datatype, Sort, SortKind};
pub use terms::{Binding, Node, Op, Signature, Symbol, Term, Terms};
pub use verdict::{Backend, Budget, Model, Value, Verdict};
