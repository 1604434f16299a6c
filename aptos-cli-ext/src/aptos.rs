//! The `aptos` executable, and the `aptos move` subcommands that it answers itself.

use crate::flags::MessageFormat;

use crate::package::{OpenPackage, PackageFlags};
use crate::prove::{Folders, prove};
use crate::{Console, InferSpec, Outcome, ProverFlags, lsp, passthrough, process, watch};
use clap::{Args, CommandFactory, Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

/// A formal verifier for Move on Aptos.
///
/// Every subcommand that is not listed here is handed to the next `aptos` on PATH.
#[derive(Parser)]
#[command(name = "aptos", bin_name = "aptos", version, args_override_self = true)]
enum Aptos {
    /// Verify Move packages
    #[command(subcommand)]
    Move(MoveCommand),
}

/// Put this, with `#[command(flatten)]`, among the subcommands of `aptos move` to embed them.
#[derive(Subcommand, Debug)]
pub enum MoveCommand {
    Prove(Prove),
    InferSpec(InferSpec),
}

impl MoveCommand {
    /// Leaves it to the caller to print the outcome.
    pub fn run(&self, console: &Console) -> Outcome {
        match self {
            MoveCommand::Prove(command) => command.run(console),
            MoveCommand::InferSpec(command) => command.run(console),
        }
    }
}

/// Prove that a package's functions meet their specifications
///
/// Reads Move.toml, and Prover.toml if there is one. Exits with 0 if nothing failed, with 1 if a proof failed or the
/// input is wrong, and with 2 if the command line is.
#[derive(Args, Debug)]
pub struct Prove {
    #[command(flatten)]
    package: PackageFlags,

    #[command(flatten)]
    prover: ProverFlags,

    /// Neither read nor write the proofs kept in build/prover-cache
    #[arg(long, help_heading = "Solving")]
    no_cache: bool,

    /// Prove again whenever a file of the package or of a dependency is saved
    #[arg(long)]
    watch: bool,

    /// Be a language server on standard input and output, which proves as you type
    #[arg(long, conflicts_with_all = ["watch", "mutate", "mutation_threshold"])]
    lsp: bool,

    /// Print the completion script for this shell, and do nothing else
    #[arg(long, value_name = "SHELL")]
    completions: Option<clap_complete::Shell>,
}

impl Prove {
    /// With `--watch` this prints the outcome of each run, and never returns.
    pub fn run(&self, console: &Console) -> Outcome {
        if let Some(shell) = self.completions {
            process::print_completions(shell, Aptos::command(), console);
            return Ok(());
        }
        if self.lsp {
            return lsp::serve(lsp::Setup {
                package: self.package.clone(),
                flags: self.prover.clone(),
                uses_cache: !self.no_cache,
            });
        }
        if !self.watch {
            return self.run_once(&self.package, console, &mut Vec::new());
        }
        let mut package = self.package.clone();
        watch::forever(|watched| {
            print_outcome(&self.run_once(&package, console, watched), console);
            package.skip_fetch_latest_git_deps = true;
            if self.prover.message_format == MessageFormat::Human {
                console.err("Waiting for a change; Ctrl-C stops.\n");
            }
        })
    }

    fn run_once(&self, package: &PackageFlags, console: &Console, watched: &mut Vec<PathBuf>) -> Outcome {
        package.open(&self.prover, console, watched, |OpenPackage { root, inputs }, reporter| {
            let cache = (!self.no_cache).then(|| root.join("build").join("prover-cache"));
            let folders = Folders { dump: root.join("build").join("dump"), cache };
            prove(&inputs, &folders, reporter)
        })
    }
}

fn print_outcome(outcome: &Outcome, console: &Console) {
    match outcome {
        Ok(()) => console.out("{\"Result\": \"Success\"}\n"),
        Err(message) => console.out(&format!("{{\"Error\": {}}}\n", serde_json::Value::from(message.as_str()))),
    }
}

/// Whether the words after `aptos` name one of our subcommands, or ask for the help of one.
fn is_ours(words: &[OsString]) -> bool {
    let words: Vec<_> = words.iter().take(3).map(|word| word.to_str().unwrap_or_default()).collect();
    match words[..] {
        ["move", "help", name] | ["help", "move", name] | ["move", name, ..] => {
            name != "help" && MoveCommand::has_subcommand(name)
        }
        _ => false,
    }
}

/// The `main` of the `aptos` executable.
pub fn aptos_main() -> ExitCode {
    let (words, console): (Vec<OsString>, _) = (std::env::args_os().skip(1).collect(), Console::process());
    if !is_ours(&words) {
        let Err(refusal) = passthrough::run(&words);
        // With no other `aptos`, help and the version are ours to give.
        if let Err(answer) = Aptos::try_parse()
            && answer.kind() != clap::error::ErrorKind::InvalidSubcommand
        {
            answer.exit()
        }
        console.err(&format!("error: {refusal}\n"));
        print_outcome(&Err(refusal), &console);
        return process::BAD_USAGE.into();
    }
    process::install_logger();
    let Aptos::Move(command) = Aptos::parse();
    let outcome = command.run(&console);
    if !matches!(command, MoveCommand::Prove(Prove { completions: Some(_), .. } | Prove { lsp: true, .. })) {
        print_outcome(&outcome, &console);
    }
    process::exit_code(&outcome)
}
