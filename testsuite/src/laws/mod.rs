//! Tests the law that no run breaks a condition of a program that verifies: a seed and a prover go in, and out comes a
//! program on which the law fails, if the seed leads to one.
//!
//! `grow` builds a program of the parts in `grammar`, `runs` finds what the interpreter contradicts, `judge` holds the
//! prover to that, and `shrink` cuts a disagreement down.

mod compile;
mod dice;
mod facts;
mod grammar;
mod grow;
mod inputs;
mod judge;
mod listing;
mod prover;
mod runs;
mod screen;
mod shrink;

pub use prover::Prover;

use compile::{Checks, Compiled};
use facts::Facts;
use listing::Listing;
use runs::Runner;
use std::fmt;

#[derive(Debug, Default)]
pub struct Tally {
    /// Those that a run contradicts. The others are not shown to the prover.
    pub programs: usize,
    pub contradicted_functions: usize,
    pub prover_runs: usize,
    /// Functions, which count as reported.
    pub timeouts: usize,
    /// Programs that verified on trust, or in which nothing could be struck for an error.
    pub undecided: usize,
    pub disagreements: usize,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Tally { programs, contradicted_functions, prover_runs, timeouts, undecided, disagreements } = self;
        write!(f, "{programs} programs, {contradicted_functions} contradicted functions, {prover_runs} prover runs, ")?;
        write!(f, "{timeouts} timeouts, {undecided} undecided, {disagreements} disagreements")
    }
}

enum Fault {
    FalseProof,
    /// With what the prover printed.
    Crash(String),
}

pub struct Disagreement {
    seed: u64,
    listing: Listing,
    fault: Fault,
}

/// The program of a seed, before the prover has seen it.
pub fn source(seed: u64) -> String {
    grow::program(seed).to_string()
}

/// It is an error if the prover cannot be run.
pub fn check(prover: &Prover, seed: u64, tally: &mut Tally) -> Result<Option<Disagreement>, String> {
    let mut listing = grow::program(seed);
    let fault = judge::judge(prover, seed, &mut listing, tally)?;
    tally.disagreements += usize::from(fault.is_some());
    Ok(fault.map(|fault| Disagreement { seed, listing, fault }))
}

impl Disagreement {
    pub fn shrink(&mut self, prover: &Prover) -> Result<(), String> {
        shrink::shrink(prover, self.seed, &mut self.listing, &self.fault)
    }

    pub fn problem(&self) -> String {
        match &self.fault {
            Fault::Crash(output) => format!("the prover crashed: {}", output.lines().last().unwrap_or_default()),
            Fault::FalseProof => self.contradiction().expect("a run contradicted the program"),
        }
    }

    fn contradiction(&self) -> Option<String> {
        let compiled = Compiled::new(&self.listing, Checks::All).ok()?;
        let found = Runner::new(&compiled, self.seed).contradictions().next()?;
        let (name, kind) = (&compiled.program[found.function].name, found.claim.kind);
        let place = compiled.line(found.claim.loc).map_or("the library".to_owned(), |at| format!("line {}", at + 1));
        let input = Facts { compiled: &compiled, function: found.function, trial: &found.trial }.of_input();
        let input = if input.is_empty() { String::new() } else { format!(", where {}", input.join(" && ")) };
        Some(format!("all verifies, but `{name}` breaks {kind:?} in {place}{input}"))
    }
}

/// A file for `move-prover`.
impl fmt::Display for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}// Seed {}: {}", self.listing, self.seed, self.problem())
    }
}

#[cfg(test)]
mod tests;
