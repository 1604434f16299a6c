//! Baselines and property tests of the whole verifier.

pub mod baseline;
pub mod differential;
pub mod inference;
pub mod laws;
#[cfg(test)]
mod mutation;
#[cfg(test)]
mod replay;
#[cfg(test)]
mod witness;

use aptos_cli_ext::{Console, MoveProver};
use clap::Parser;

/// What a run of `move-prover` gave.
#[derive(Debug)]
pub struct Run {
    pub succeeded: bool,
    /// Standard error, then standard output.
    pub output: String,
}

/// Runs `move-prover` in this process. Bad usage is a failed run.
pub fn move_prover(arguments: &[String]) -> Run {
    let words = ["move-prover"].into_iter().chain(arguments.iter().map(String::as_str));
    let console = Console::in_memory();
    match MoveProver::try_parse_from(words) {
        Err(usage) => Run { succeeded: false, output: usage.to_string() },
        Ok(command) => {
            let succeeded = command.run(&console).is_ok();
            let captured = console.captured();
            Run { succeeded, output: captured.stderr + &captured.stdout }
        }
    }
}
