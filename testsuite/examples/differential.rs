//! A long run of the differential tests. Writes each disagreement to a file, and fails if there is one.

use clap::Parser;
use std::error::Error;
use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use testsuite::differential::{BATCH, Comparison, Tally, Tester};

#[derive(Parser)]
struct Flags {
    #[arg(value_enum, default_value = "claims")]
    comparison: Comparison,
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

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let flags = Flags::parse();
    let tester = Tester::new(flags.comparison)?;
    let end = u64::from(flags.first) + u64::from(flags.count);
    let mut total = Tally::default();
    for first in (u64::from(flags.first)..end).step_by(BATCH) {
        let seeds = first..end.min(first + BATCH as u64);
        let tally = tester.run(seeds.clone());
        let disagreements = tally.disagreements.chunk_by(|a, b| a.seed == b.seed).map(|of_seed| of_seed[0].clone());
        let disagreements = disagreements.map(|found| if flags.no_shrink { found } else { tester.shrink(found) });
        for found in tally.undecided.iter().cloned().chain(disagreements) {
            let path = flags.output.join(format!("{}.move", found.seed));
            fs::create_dir_all(&flags.output)?;
            fs::write(&path, &found.source)?;
            println!("{}: {}", path.display(), found.problem);
        }
        total.add(tally);
        println!("below seed {}: {total}", seeds.end);
    }
    Ok(if total.disagreements.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
