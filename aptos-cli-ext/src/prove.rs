//! Runs the verifier: a checked program and the flags go in, a report for each chosen function comes out.

use crate::console::lock;
use crate::flags::{BackendKind, Executables};
use crate::load::{Gaps, load_for};
use crate::report::write_whole;
use crate::{Inputs, Loaded, Outcome, ProverFlags, Reporter, mutate};
use move_prover_boogie_backend::{BoogieBackend, BoogieOptions};
use move_prover_hof::{Options, Prover, Report, Target};
use move_prover_ivl::Backend;
use move_prover_smt_backend::{SmtBackend, Solver, SolverOptions, Statistics};
use spec_infer::InvariantGuesser;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Duration;

const WITNESS_RUNS: usize = 8;

/// Where a run may write.
pub(crate) struct Folders {
    /// Used only with `--dump`.
    pub dump: PathBuf,
    pub cache: Option<PathBuf>,
}

pub(crate) fn prove(inputs: &Inputs, folders: &Folders, reporter: &Reporter) -> Outcome {
    let (flags, loaded) = (reporter.flags(), &load_for(inputs, reporter, Gaps::FailTheirUsers)?);
    let dump = flags.dump.then_some(folders.dump.as_path());
    let backend = ChosenBackend::new(flags, dump, folders.cache.as_deref()).map_err(|error| reporter.fail(error))?;
    let options = options(flags, dump);
    let guesser = InvariantGuesser::new(&loaded.program, &loaded.bytecode);
    let prover = prover(loaded, flags, &options, backend.get(), &guesser).map_err(|error| reporter.fail(error))?;
    let targets = choose(prover.targets(), flags).map_err(|error| reporter.fail(error))?;
    if let Some(folder) = dump {
        dump_bytecode(loaded, &targets, folder).map_err(|error| reporter.fail(error))?;
        reporter.inform(&format!("Writing each stage to {}", folder.display()));
    }
    let reports = reporter.timed("prove", || prove_in_order(&prover, &targets, loaded, reporter));
    let without_conditions = targets.iter().filter(|&&target| prover.had_no_condition(target)).count();
    let wants_mutants = flags.mutate || flags.mutation_threshold.is_some();
    let original = mutate::Original { inputs, loaded, prover: &prover, reports: &reports };
    let mutation = wants_mutants.then(|| reporter.timed("mutate", || mutate::run(&original, backend.get(), reporter)));
    reporter
        .conclude(&loaded.sources, &reports, without_conditions, backend.statistics())
        .and(mutation.unwrap_or(Ok(())))
}

/// One that does what the flags ask for.
pub(crate) fn prover<'a>(
    loaded: &'a Loaded,
    flags: &ProverFlags,
    options: &'a Options,
    backend: &'a dyn Backend,
    guesser: &'a InvariantGuesser,
) -> Outcome<Prover<'a>> {
    let prover = Prover::new(&loaded.sources, &loaded.program, &loaded.bytecode, options, backend, Some(guesser))
        .with_witness_runs(flags.witness_runs.unwrap_or(WITNESS_RUNS))
        .with_vacuity_warnings();
    let prover = if flags.vm_reentrancy { prover.with_vm_reentrancy() } else { prover };
    let prover = if flags.timeout_analysis { prover.with_timeout_analysis() } else { prover };
    let included = flags.scope.clone().filter(|_| flags.only.is_none()).unwrap_or_default();
    prover
        .with_selection(included, flags.excluded.clone())
        .map_err(|error| format!("{error}, as `verify_scope` or `verify_exclude` has it"))
}

/// Proofs end in any order, but each is shown only after all before it, so that every run prints the same.
fn prove_in_order(prover: &Prover, targets: &[Target], loaded: &Loaded, reporter: &Reporter) -> Vec<Report> {
    let queue = Mutex::new((targets.iter().peekable(), HashMap::new()));
    reporter.console().start_progress(targets.len());
    let reports = prover.prove(targets, &|report| {
        let (unshown, finished) = &mut *lock(&queue);
        finished.insert(report.target, report.clone());
        while let Some(report) = unshown.peek().and_then(|target| finished.remove(*target)) {
            reporter.function(&loaded.sources, &report, prover.had_no_condition(report.target));
            unshown.next();
        }
        let next = unshown.peek().map(|target| target.name(&loaded.program));
        reporter.console().advance_progress(&next.unwrap_or_default());
    });
    reporter.console().end_progress();
    reports
}

/// Refuses a choice that matches nothing, since a misspelt name would pass for a success.
fn choose(targets: Vec<Target>, flags: &ProverFlags) -> Outcome<Vec<Target>> {
    let named = [("--filter", &flags.filter), ("--only", &flags.only)];
    let named: Vec<_> = named.iter().filter_map(|(flag, text)| Some(format!("`{flag} {}`", text.as_ref()?))).collect();
    if targets.is_empty() && !named.is_empty() {
        return Err(format!("no function matches {}", named.join(" and ")));
    }
    let shards = flags.shards.map_or(1, usize::from);
    match flags.only_shard.map(usize::from) {
        None => Ok(targets),
        Some(shard) if shard <= shards => Ok(targets.into_iter().skip(shard - 1).step_by(shards).collect()),
        Some(shard) => {
            Err(format!("`--only-shard {shard}` needs `--shards` of at least {shard}, and that is {shards}"))
        }
    }
}

pub(crate) fn options(flags: &ProverFlags, dump: Option<&Path>) -> Options {
    let default = Options::default();
    Options {
        filter: flags.filter.clone(),
        only: flags.only.clone(),
        timeout: flags.vc_timeout.map_or(default.timeout, |seconds| Duration::from_secs(seconds.get())),
        allow_timeout_pragma: !flags.disallow_global_timeout_to_be_overwritten,
        seed: flags.random_seed.unwrap_or(default.seed),
        threads: flags.threads(),
        error_limit: flags.error_limit.map_or(default.error_limit, usize::from),
        loop_unroll: flags.loop_unroll,
        check_inconsistency: flags.check_inconsistency,
        unconditional_abort_as_inconsistency: flags.unconditional_abort_as_inconsistency,
        skip_instance_check: flags.skip_instance_check,
        trace: flags.trace,
        stable_output: flags.stable_test_output,
        generate_only: flags.generate_only,
        dump: dump.map(Path::to_owned),
        emit_tests: flags.emit_tests.clone(),
    }
}

pub(crate) enum ChosenBackend {
    Smt(Box<SmtBackend>),
    Boogie(Box<BoogieBackend>),
}

impl ChosenBackend {
    pub(crate) fn new(flags: &ProverFlags, dump: Option<&Path>, cache: Option<&Path>) -> Outcome<ChosenBackend> {
        let dump_dir = dump.map(Path::to_owned);
        let Executables { z3, cvc5, boogie } = flags.executables.clone();
        match flags.backend.unwrap_or_default() {
            BackendKind::Boogie if flags.cvc5 => Err("`--cvc5` does not work with `--backend boogie`".to_owned()),
            BackendKind::Boogie => {
                let options = BoogieOptions { dump_dir, executable: boogie };
                Ok(ChosenBackend::Boogie(Box::new(BoogieBackend::new(options)?.with_z3(z3))))
            }
            BackendKind::Smt => Ok(ChosenBackend::Smt(Box::new(SmtBackend::new(SolverOptions {
                solver: if flags.cvc5 { Solver::Cvc5 } else { Solver::Z3 },
                executable: if flags.cvc5 { cvc5 } else { z3 },
                dump_dir,
                cache_dir: cache.map(Path::to_owned),
                split_goals: flags.split_vcs_by_assert,
                ..SolverOptions::default()
            })?))),
        }
    }

    /// Boogie runs to its end.
    pub(crate) fn with_cancellation(self, is_cancelled: Arc<AtomicBool>) -> ChosenBackend {
        match self {
            ChosenBackend::Smt(backend) => ChosenBackend::Smt(Box::new(backend.with_cancellation(is_cancelled))),
            boogie => boogie,
        }
    }

    pub(crate) fn get(&self) -> &dyn Backend {
        match self {
            ChosenBackend::Smt(backend) => &**backend,
            ChosenBackend::Boogie(backend) => &**backend,
        }
    }

    fn statistics(&self) -> Statistics {
        match self {
            ChosenBackend::Smt(backend) => backend.statistics(),
            ChosenBackend::Boogie(backend) => backend.statistics(),
        }
    }
}

fn dump_bytecode(loaded: &Loaded, targets: &[Target], folder: &Path) -> Outcome {
    for &target in targets {
        let Target::Function(function) = target else { continue };
        let name = target.name(&loaded.program).replace("::", "_").replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let text = loaded.bytecode.dump(&loaded.program, function);
        write_whole(&folder.join(format!("{name:.150}.bytecode")), &text)?;
    }
    Ok(())
}
