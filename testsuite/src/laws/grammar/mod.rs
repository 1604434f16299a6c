//! The grammar: dice go in, and out come declarations and functions with guessed conditions.
//!
//! It keeps to types but not to the rules on borrows, abilities and footprints: lines that break those are struck.

mod calls;
mod conditions;
mod contracts;
mod declarations;
mod functions;
mod places;
mod plan;
mod statements;
mod types;
mod values;
mod walks;

pub(super) use declarations::{ADDRESS, MODULES, declarations, probe};
pub(super) use functions::{Signature, function};
pub(super) use plan::{Feature, Plan};
