//! What a back end answers.

use crate::{GoalId, Procedure, Term, Terms};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::time::Duration;

/// Decides procedures, for many threads at once.
pub trait Backend: Sync {
    /// One verdict for each goal, in the order of the statements.
    fn decide(&self, terms: &Terms, procedure: &Procedure, budget: &Budget) -> Vec<(GoalId, Verdict)>;
}

#[derive(Clone, Debug)]
pub struct Budget {
    /// The hard stop for the whole procedure.
    pub timeout: Duration,
    pub seed: u64,
    /// After this many refuted goals, the rest may be left `Undecided`. With 0, a probe is one brief query.
    pub error_limit: usize,
    /// Spend little, and give no models: the goals are guesses, of which many are false.
    pub is_probe: bool,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Proved,
    Refuted(Model),
    OutOfResources,
    /// Not tried to the end, because another goal was refuted.
    Undecided,
    /// The solver is missing, died or printed garbage.
    Fault(String),
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The watched terms that the solver gave a value.
    pub values: FxHashMap<Term, Value>,
    /// The solver found no proof, but could not check these values against every quantifier.
    pub is_candidate: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Bool(bool),
    Int(BigInt),
    /// Constructor and fields.
    Data(usize, Vec<Value>),
    /// The first elements, and the length, which may be greater than their number.
    Seq(Vec<Value>, BigInt),
    /// The entries at the keys that the query mentions.
    Map(Vec<(Value, Value)>),
    /// An element of an opaque sort. Equal elements have equal numbers.
    Opaque(u32),
    Unknown,
}
