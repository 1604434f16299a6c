//! Differential tests: a range of seeds goes in, and out come the generated programs on which the prover, the
//! interpreter and inference disagree.
//!
//! `generate` makes a program, `observe` runs it, and `claims` and `inferred` are the two comparisons. `vm` has a
//! generator of its own, and compares the interpreter with the Aptos compiler and VM.

mod claims;
mod code;
mod expressions;
mod generate;
mod inferred;
mod inputs;
mod observe;
mod scope;
mod statements;
mod tools;
pub mod vm;

use generate::Sample;
use move_prover_smt_backend::{SmtBackend, SolverOptions};
use std::fmt;
use std::ops::Range;

/// Programs in a module. They share the cost of the built-in library and of the prelude.
pub const BATCH: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Comparison {
    /// The prover proves what the interpreter observes, and refutes a perturbed claim.
    Claims,
    /// Inferred contracts verify, and hold on concrete runs.
    Inferred,
}

/// A program that needs a look.
#[derive(Clone, Debug)]
pub struct Case {
    pub seed: u64,
    pub problem: String,
    /// A file for `move-prover`.
    pub source: String,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub programs: usize,
    /// Programs whose observed run aborts.
    pub aborts: usize,
    pub claims: usize,
    /// Programs for which something was inferred.
    pub contracts: usize,
    /// Runs in which the interpreter could evaluate every inferred clause.
    pub contract_runs: usize,
    /// Proofs that ran out of resources.
    pub undecided: Vec<Case>,
    pub disagreements: Vec<Case>,
}

impl Tally {
    pub fn add(&mut self, other: Tally) {
        self.programs += other.programs;
        self.aborts += other.aborts;
        self.claims += other.claims;
        self.contracts += other.contracts;
        self.contract_runs += other.contract_runs;
        self.undecided.extend(other.undecided);
        self.disagreements.extend(other.disagreements);
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.claims > 0 {
            write!(f, "{} programs, {} of them aborting, {} claims, ", self.programs, self.aborts, self.claims)?;
        } else {
            write!(f, "{} contracts, {} runs, ", self.contracts, self.contract_runs)?;
        }
        write!(f, "{} undecided, {} disagreements", self.undecided.len(), self.disagreements.len())
    }
}

pub struct Tester {
    comparison: Comparison,
    backend: SmtBackend,
}

impl Tester {
    pub fn new(comparison: Comparison) -> Result<Tester, String> {
        Ok(Tester { comparison, backend: SmtBackend::new(SolverOptions::default())? })
    }

    pub fn run(&self, seeds: Range<u64>) -> Tally {
        let samples: Vec<Sample> = seeds.map(Sample::new).collect();
        let mut tally = Tally::default();
        // A fault of inference often costs the whole module its contracts.
        let size = if self.comparison == Comparison::Inferred { 10 } else { BATCH };
        samples.chunks(size).for_each(|batch| tally.add(self.check(batch)));
        tally
    }

    /// Halves a batch that fails as a whole, to find the program that is to blame.
    fn check(&self, samples: &[Sample]) -> Tally {
        let outcome = match self.comparison {
            Comparison::Claims => claims::check(&self.backend, samples),
            Comparison::Inferred => inferred::check(&self.backend, samples),
        };
        outcome.unwrap_or_else(|messages| {
            if let [sample] = samples {
                let problem = messages.lines().find(|line| line.starts_with("error")).unwrap_or(&messages).to_owned();
                let source = format!("/*\n{messages}*/\n{}", claims::plain_source(samples));
                return Tally { disagreements: vec![Case { seed: sample.seed, problem, source }], ..Tally::default() };
            }
            let (first, second) = samples.split_at(samples.len() / 2);
            let mut tally = self.check(first);
            tally.add(self.check(second));
            tally
        })
    }

    /// Drops statements and puts constants for expressions, as long as the problem stays the same.
    pub fn shrink(&self, mut smallest: Case) -> Case {
        let (mut sample, mut position) = (Sample::new(smallest.seed), 0);
        while let Some(code) = sample.code.simplified(position) {
            let simpler = Sample { code, ..sample };
            let found = self.check(std::slice::from_ref(&simpler)).disagreements;
            match found.into_iter().find(|other| other.problem == smallest.problem) {
                Some(same) => (sample, smallest) = (simpler, same),
                None => position += 1,
            }
        }
        smallest
    }
}

#[cfg(test)]
mod maps;
#[cfg(test)]
mod tests;
