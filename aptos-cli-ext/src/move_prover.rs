//! The `move-prover` executable: loose files in, verdicts out.

use crate::flags::named_address;
use crate::infer::InferenceFlags;

use crate::prove::{Folders, prove};
use crate::{Console, FileGroup, Inputs, Outcome, ProverFlags, Reporter, config, process};
use clap::{Args, CommandFactory, Parser};
use move_syntax::{Diagnostic, SourceMap};
use num_bigint::BigUint;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Prove that the functions in some Move files meet their specifications
///
/// A standard library is built in. For a package with a Move.toml, use `aptos move prove`. Exits with 0 if nothing
/// failed, with 1 if a proof failed or the input is wrong, and with 2 if the command line is.
#[derive(Parser, Debug)]
#[command(name = "move-prover", version, args_override_self = true)]
// Otherwise it would take the file after it for its value.
#[command(mut_arg("loop_invariant_evidence", |flag| flag.require_equals(true)))]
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

    /// Take what the flags leave open from this file, which has the form of a Prover.toml
    #[arg(long, short, value_name = "FILE")]
    config: Option<PathBuf>,

    /// One such setting, as in `backend.vc_timeout=80`; may be repeated, and goes before --config
    #[arg(long, short = 'C', value_name = "SETTING")]
    config_str: Vec<String>,

    #[command(flatten)]
    prover: ProverFlags,

    #[command(flatten)]
    inference: InferenceFlags,

    #[command(flatten)]
    inert: BoogieFlags,

    /// Print the completion script for this shell, and do nothing else
    #[arg(long, value_name = "SHELL")]
    completions: Option<clap_complete::Shell>,
}

/// The flags that only the Aptos `move-prover` has, and that only tune its pipeline or Boogie.
#[derive(Args, Debug)]
struct BoogieFlags {
    #[arg(long, hide = true)]
    output: Option<PathBuf>,
    #[arg(long, hide = true)]
    num_instances: Option<u64>,
    #[arg(long, hide = true)]
    bench_repeat: Option<u64>,
    #[arg(long, short, hide = true)]
    experimental_pipeline: bool,
    #[arg(long, hide = true)]
    use_exp_boogie: bool,
    #[arg(long, hide = true)]
    dump_cfg: bool,
}

impl MoveProver {
    pub fn run(&self, console: &Console) -> Outcome {
        if let Some(shell) = self.completions {
            process::print_completions(shell, MoveProver::command(), console);
            return Ok(());
        }
        let (mut flags, mut settings) = (self.prover.clone(), SourceMap::default());
        let diagnostics = self.configure(&mut settings, &mut flags);
        Reporter::around(console, &flags, |reporter| {
            self.sources.iter().take(1).for_each(|path| reporter.set_default_place(path, 1));
            reporter.diagnostics(&settings, &diagnostics)?;
            let folders = Folders { dump: Path::new("build").join("dump"), cache: None };
            let inputs = self.inputs().map_err(|error| reporter.fail(error))?;
            inputs.groups[0].files.iter().take(1).for_each(|file| reporter.set_default_place(file, 1));
            if self.inference.inference {
                return self.inference.run(&inputs, reporter);
            }
            prove(&inputs, &folders, reporter)
        })
    }

    /// The first value that a flag gets stays, so the settings are read from the strongest to the weakest.
    fn configure(&self, sources: &mut SourceMap, flags: &mut ProverFlags) -> Vec<Diagnostic> {
        let texts = self.config_str.iter().rev();
        let mut diagnostics: Vec<_> = texts.flat_map(|text| config::apply_text(text, sources, flags)).collect();
        if let Some(path) = &self.config {
            diagnostics.extend(config::apply_file(path, lies_in_package(path), sources, flags));
        }
        diagnostics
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

/// Either where it is named or where a link leads.
fn lies_in_package(file: &Path) -> bool {
    let named = std::path::absolute(file).and_then(|path| path.parent().unwrap_or(&path).canonicalize());
    let places = [named, file.canonicalize()];
    places.iter().flatten().flat_map(|path| path.ancestors()).any(|folder| folder.join("Move.toml").is_file())
}

/// The `main` of the `move-prover` executable.
pub fn move_prover_main() -> ExitCode {
    process::install_logger();
    process::exit_code(&MoveProver::parse().run(&Console::process()))
}
