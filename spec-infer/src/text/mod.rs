//! From terms to source text, and into the user's files.

pub(crate) mod aptos;
mod brackets;
mod edits;
mod layout;
mod lowering;
mod names;
mod printer;
mod removal;

pub(crate) use edits::{Edited, Edits, Line};
pub(crate) use layout::Layout;
pub use layout::Placement;
pub(crate) use lowering::Lowering;
pub(crate) use names::{ADDRESS_OF, Names, Trees, name_for};
pub(crate) use printer::Printer;
pub(crate) use removal::{DEFINITION_MARK, MEMBER_MARK, items, without_inferred};
