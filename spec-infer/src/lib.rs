//! Infers contracts and loop invariants, and writes them into source text.
//!
//! `wp` computes weakest preconditions over the bytecode, as terms of `logic`. `invariants` guesses what the loops
//! keep, `contract` makes clauses of it all, and `text` spells them. `session` runs these for a program, and has the
//! prover check the outcome. None of them uses the prover's encoding, so each side is a test of the other.

mod context;
mod contract;
mod invariants;
mod logic;
mod session;
mod text;
mod wp;

pub use invariants::InvariantGuesser;
pub use session::{Checked, Failure, Host, Inference, Settings, Texts, infer, is_reordering, without_inferred};
pub use text::Placement;
