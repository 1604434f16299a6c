//! The formulas that inference computes with, and what it can decide about them without a solver.

mod arithmetic;
mod boolean;
mod facts;
mod inequalities;
mod memory;
mod simplify;
mod terms;
mod values;

pub(crate) use arithmetic::Linear;
pub(crate) use facts::Facts;
pub(crate) use memory::{Change, Effect};
pub(crate) use terms::is_named_address;
pub(crate) use terms::{Callee, Mutation, Op, Pure, Term, Terms};
