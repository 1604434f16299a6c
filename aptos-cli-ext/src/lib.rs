//! The `aptos` and `move-prover` commands, as clap types that another program can embed.
//!
//! A command turns its flags into [`Inputs`], [`load`] makes a checked program of those, `prove` runs the verifier
//! on it, and a [`Reporter`] writes what happens to a [`Console`].

mod aptos;
mod config;
mod console;
mod flags;
mod infer;
mod load;
mod lsp;
mod move_prover;
mod mutate;
mod package;
mod passthrough;
mod process;
mod prove;
mod report;
mod unread;
mod watch;

pub use aptos::{MoveCommand, Prove, aptos_main};
pub use console::{Captured, Console};
pub use flags::ProverFlags;
pub use infer::InferSpec;
pub use load::{FileGroup, Inputs, Loaded, load};
pub use move_prover::{MoveProver, move_prover_main};
pub use report::Reporter;

/// How a command ended. The error is one line; the details have been written to the [`Console`].
pub type Outcome<T = ()> = Result<T, String>;
