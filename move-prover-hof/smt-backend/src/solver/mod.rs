//! Solver processes: finding them, keeping them warm, and talking to them.

mod locate;
mod pool;
mod process;
mod session;
mod settings;
mod sexp;

pub use locate::{find_tool, find_z3};
pub use pool::Pool;
pub use process::{Interruption, Process, excerpt};
pub use session::{Answer, Clock, Session, Stop};
pub use settings::{Engine, Settings};
pub use sexp::Sexp;
