//! From terms to source text, and into the user's files.

mod edits;
mod layout;
mod lowering;
mod names;
mod printer;

pub(crate) use edits::{Edited, Edits, Line};
pub(crate) use layout::Layout;
pub(crate) use lowering::Lowering;
pub(crate) use names::{ADDRESS_OF, Names, Trees, name_for};
pub(crate) use printer::Printer;
