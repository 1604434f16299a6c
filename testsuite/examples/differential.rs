//! A long run of the differential tests. Writes each disagreement to a file, and fails if there is one.

use clap::Parser;
use std::error::Error;
use std::fs;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;
use testsuite::differential::vm::{self, Vm};
use testsuite::differential::{BATCH, Case, Comparison, Tally, Tester};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// The prover proves what the interpreter observes, and refutes a perturbed claim.
    Claims,
    /// Inferred contracts verify, and hold on concrete runs.
    Inferred,
    /// Programs mean the same in the interpreter as in the `move-unit-test` that `MOVE_UNIT_TEST` names.
    Vm,
}

#[derive(Parser)]
struct Flags {
    #[arg(value_enum, default_value = "claims")]
    comparison: Kind,
    /// The seed of the first program.
    #[arg(long, default_value_t = 0)]
    first: u32,
    /// The number of programs.
    #[arg(long, default_value_t = 10_000)]
    count: u32,
    /// Write disagreements as they were generated.
    #[arg(long)]
    no_shrink: bool,
    /// Where to write disagreements.
    #[arg(long, default_value = "target/differential")]
    output: PathBuf,
}

impl Flags {
    fn batches(&self) -> impl Iterator<Item = Range<u64>> {
        let end = u64::from(self.first) + u64::from(self.count);
        (u64::from(self.first)..end).step_by(BATCH).map(move |first| first..end.min(first + BATCH as u64))
    }

    fn write(&self, found: &Case) -> std::io::Result<()> {
        let path = self.output.join(format!("{}.move", found.seed));
        fs::create_dir_all(&self.output)?;
        fs::write(&path, &found.source)?;
        println!("{}: {}", path.display(), found.problem);
        Ok(())
    }
}

fn main() -> ExitCode {
    let flags = Flags::parse();
    let agrees = match flags.comparison {
        Kind::Claims => with_prover(&flags, Comparison::Claims),
        Kind::Inferred => with_prover(&flags, Comparison::Inferred),
        Kind::Vm => with_vm(&flags),
    };
    let agrees = agrees.inspect_err(|error| eprintln!("error: {error}"));
    if agrees.unwrap_or(false) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn with_prover(flags: &Flags, comparison: Comparison) -> Result<bool, Box<dyn Error>> {
    let tester = Tester::new(comparison)?;
    let mut total = Tally::default();
    for seeds in flags.batches() {
        let tally = tester.run(seeds.clone());
        let disagreements = tally.disagreements.chunk_by(|a, b| a.seed == b.seed).map(|of_seed| of_seed[0].clone());
        let disagreements = disagreements.map(|found| if flags.no_shrink { found } else { tester.shrink(found) });
        tally.undecided.iter().cloned().chain(disagreements).try_for_each(|found| flags.write(&found))?;
        total.add(tally);
        println!("below seed {}: {total}", seeds.end);
    }
    Ok(total.disagreements.is_empty())
}

fn with_vm(flags: &Flags) -> Result<bool, Box<dyn Error>> {
    let Some(vm) = Vm::from_environment() else {
        println!("SKIPPED: set {} to the path of Aptos's `move-unit-test`", vm::VARIABLE);
        return Ok(true);
    };
    let mut total = vm::Tally::default();
    for seeds in flags.batches() {
        let (known, warned) = (total.disagreements.len(), total.miscompiled.len());
        vm.compare(seeds.clone(), &mut total)?;
        total.miscompiled[warned..].iter().try_for_each(|found| flags.write(found))?;
        for found in total.disagreements[known..].iter().cloned() {
            flags.write(&if flags.no_shrink { found } else { vm.shrink(found)? })?;
        }
        println!("below seed {}: {total}", seeds.end);
    }
    Ok(total.disagreements.is_empty())
}
