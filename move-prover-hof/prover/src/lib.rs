//! Verifies Move functions against their specifications.
//!
//! [`Prover`] picks the targets, `encode` turns each into an IVL procedure by symbolic execution, `verify`
//! has a back end decide it, and `counterexample` explains what failed, with the help of `replay`.
//! `witness` and `vacuity` question what was proved.

mod conditions;
mod context;
mod counterexample;
mod encode;
mod instances;
mod intrinsics;
mod options;
mod prover;
mod replay;
mod report;
mod selection;
mod targets;
mod vacuity;
mod verify;
mod witness;

pub use options::{LoopHints, Options};
pub use prover::Prover;
pub use report::{Report, Status, Trust, TrustKind};
pub use selection::Selection;
pub use targets::Target;
