//! A long run of the generated specifications. Writes each disagreement to a file, and fails if there is one.

use clap::Parser;
use std::error::Error;
use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use testsuite::laws::{self, Prover, Tally};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const SEEDS_PER_REPORT: u64 = 250;

#[derive(Parser)]
struct Flags {
    /// The `move-prover` binary to test [default: the prover of this checkout]
    #[arg(long)]
    prover: Option<PathBuf>,
    /// The seed of the first program.
    #[arg(long, default_value_t = 0)]
    first: u32,
    /// The number of seeds.
    #[arg(long, default_value_t = 10_000)]
    count: u32,
    /// Print the programs, and prove nothing.
    #[arg(long)]
    print: bool,
    /// Write disagreements as they were found.
    #[arg(long)]
    no_shrink: bool,
    /// Where to write disagreements.
    #[arg(long, default_value = "target/laws")]
    output: PathBuf,
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let flags = Flags::parse();
    let seeds = u64::from(flags.first)..u64::from(flags.first) + u64::from(flags.count);
    if flags.print {
        seeds.for_each(|seed| println!("// Seed {seed}\n{}", laws::source(seed)));
        return Ok(ExitCode::SUCCESS);
    }
    let prover = flags.prover.as_deref().map_or_else(Prover::built_in, Prover::at)?;
    let mut tally = Tally::default();
    for seed in seeds.clone() {
        if let Some(mut found) = laws::check(&prover, seed, &mut tally)? {
            if !flags.no_shrink {
                found.shrink(&prover)?;
            }
            let path = flags.output.join(format!("{seed}.move"));
            fs::create_dir_all(&flags.output)?;
            fs::write(&path, found.to_string())?;
            println!("{}: {}", path.display(), found.problem());
        }
        if (seed + 1).is_multiple_of(SEEDS_PER_REPORT) || seed + 1 == seeds.end {
            println!("below seed {}: {tally}", seed + 1);
        }
    }
    Ok(if tally.disagreements == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
