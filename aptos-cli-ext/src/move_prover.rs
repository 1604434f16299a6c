//! The `move-prover` executable: loose files in, verdicts out.

use crate::flags::named_address;
use crate::infer::InferenceFlags;
use crate::prove::{Folders, prove};
use crate::{Console, FileGroup, Inputs, Outcome, ProverFlags, Reporter, load, process};
use clap::{CommandFactory, Parser};
use num_bigint::BigUint;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Prove that the functions in some Move files meet their specifications
///
/// A standard library is built in. For a package with a Move.toml, use `aptos move prove`. Exits with 0 if nothing
/// failed, with 1 if a proof failed or the input is wrong, and with 2 if the command line is.
#[derive(Parser, Debug)]
#[command(name = "move-prover", version, args_override_self = true)]
pub struct MoveProver {
    /// The files to prove; a folder stands for all .move files below it
    #[arg(value_name = "FILE_OR_FOLDER", required_unless_present = "completions")]
    sources: Vec<PathBuf>,

    /// Code that the sources use, and that is not itself proved; may be repeated
    #[arg(long, short, value_name = "FILE_OR_FOLDER")]
    dependency: Vec<PathBuf>,

    /// Values of named addresses, as in `app=0x42,lib=0x7`; may be repeated
    #[arg(long, short = 'a', value_name = "NAME=ADDRESS", value_delimiter = ',', value_parser = named_address)]
    named_addresses: Vec<(String, BigUint)>,

    #[command(flatten)]
    prover: ProverFlags,

    #[command(flatten)]
    inference: InferenceFlags,

    /// Print the completion script for this shell, and do nothing else
    #[arg(long, value_name = "SHELL")]
    completions: Option<clap_complete::Shell>,
}

impl MoveProver {
    pub fn run(&self, console: &Console) -> Outcome {
        if let Some(shell) = self.completions {
            process::print_completions(shell, MoveProver::command(), console);
            return Ok(());
        }
        Reporter::around(console, &self.prover, |reporter| {
            let folders = Folders { dump: Path::new("build").join("dump"), cache: None };
            let inputs = self.inputs().map_err(|error| reporter.fail(error))?;
            if self.inference.inference {
                return self.inference.run(&inputs, reporter);
            }
            prove(&load(&inputs, reporter)?, &folders, reporter)
        })
    }

    fn inputs(&self) -> Outcome<Inputs> {
        let group = |paths: &[PathBuf], is_target| {
            let files = paths.iter().map(|path| move_package::move_files(path)).collect::<Outcome<Vec<_>>>()?.concat();
            let addresses = self.named_addresses.iter().cloned().collect();
            Outcome::Ok(FileGroup { package: String::new(), files, addresses, is_target })
        };
        let targets = group(&self.sources, true)?;
        if targets.files.is_empty() {
            return Err("there is no Move file in the given folders".to_owned());
        }
        Ok(Inputs { groups: vec![targets, group(&self.dependency, false)?], ..Inputs::default() })
    }
}

/// The `main` of the `move-prover` executable.
pub fn move_prover_main() -> ExitCode {
    process::install_logger();
    process::exit_code(&MoveProver::parse().run(&Console::process()))
}
