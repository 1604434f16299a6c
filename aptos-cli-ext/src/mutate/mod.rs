//! `--mutate`: verified functions go in, and out come the changes of their code that their specifications do not notice.

mod changes;
mod output;

use crate::load::{Gaps, load_quietly};
use crate::{Inputs, Loaded, Outcome, ProverFlags, Reporter, prove};
use changes::Change;
use move_model::{FunId, Program, Visibility};
use move_prover_hof::{Options, Prover, Report, Status, Target, TrustKind};
use move_prover_ivl::Backend;
use rayon::prelude::*;
use spec_infer::InvariantGuesser;
use std::time::Duration;

/// A mutant gets this many times as long as its original took, and at least `MIN_TIME`.
const PATIENCE: u32 = 10;
const MIN_TIME: Duration = Duration::from_secs(2);
/// The name of a mutant where it stands beside its original.
const COPY: &str = "mutant_to_compare_";

/// A run that is over.
pub(crate) struct Original<'a> {
    pub inputs: &'a Inputs,
    pub loaded: &'a Loaded,
    pub prover: &'a Prover<'a>,
    pub reports: &'a [Report],
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Killed,
    Survived,
    Undecided,
}

struct Mutant<'a> {
    report: &'a Report,
    change: Change,
    fate: Fate,
}

/// It is an error if the score is below the threshold.
pub(crate) fn run(original: &Original, backend: &dyn Backend, reporter: &Reporter) -> Outcome {
    let (Loaded { sources, program, .. }, flags) = (original.loaded, reporter.flags());
    let is_declared = |report: &&Report| matches!(report.target, Target::Function(id) if program[id].lambda_of.is_none() && program[program[id].module].is_target);
    let verified = original.reports.iter().filter(|report| report.status == Status::Verified).filter(is_declared);
    let (bare, specified): (Vec<&Report>, Vec<&Report>) =
        verified.partition(|report| original.prover.had_no_condition(report.target));
    let mut candidates = Vec::new();
    for report in specified {
        let Target::Function(function) = report.target else { continue };
        candidates
            .extend(changes::changes(sources, program, function).into_iter().map(|change| (report, function, change)));
    }
    reporter.console().start_progress(candidates.len());
    let judge = |(report, function, change)| {
        let fate = Trial { original, flags, backend, report, function, change: &change }.fate();
        reporter.console().advance_progress(&report.name);
        Some(Mutant { report, change, fate: fate? })
    };
    let mutants: Vec<Mutant> = candidates.into_par_iter().with_max_len(1).filter_map(judge).collect();
    reporter.console().end_progress();
    let is_public = |report: &&Report| matches!(report.target, Target::Function(id) if program[id].visibility == Visibility::Public || program[id].is_entry);
    output::show(reporter, sources, &mutants, &bare.into_iter().filter(is_public).collect::<Vec<_>>())
}

struct Trial<'a> {
    original: &'a Original<'a>,
    flags: &'a ProverFlags,
    backend: &'a dyn Backend,
    report: &'a Report,
    function: FunId,
    change: &'a Change,
}

impl Trial<'_> {
    /// Absent for a mutant that does not compile, may run forever, or behaves the same.
    fn fate(&self) -> Option<Fate> {
        let (sources, item, loc) =
            (&self.original.loaded.sources, &self.original.loaded.program[self.function], self.change.loc);
        let text = sources.text(loc.file);
        let changed = |start: u32, end: usize| {
            [&text[start as usize..loc.start as usize], &self.change.replacement, &text[loc.end as usize..end]].concat()
        };
        let reports = self.with_prover(changed(0, text.len()), |prover, program| {
            let holder = find(program, &self.report.name)?;
            let is_own = |target: &Target| matches!(*target, Target::Function(id) if id == holder || program[id].lambda_of == Some(holder));
            Some(prover.prove(&prover.targets().into_iter().filter(is_own).collect::<Vec<_>>(), &|_| {}))
        })?;
        let status = reports.iter().map(|report| report.status).max()?;
        let may_not_end = |report: &Report| report.trusted.iter().any(|trust| trust.kind == TrustKind::Termination);
        if status == Status::Failed {
            return Some(Fate::Killed);
        } else if reports.iter().any(may_not_end) && !may_not_end(self.report) {
            return None;
        }
        let (before, after) = text.split_at(item.loc.end as usize);
        let beside = format!("{before}\nfun {COPY}{}{after}", changed(item.name_loc.end, before.len()));
        let is_same = self.with_prover(beside, |prover, program| {
            let function = find(program, &self.report.name)?;
            Some(prover.behave_alike(
                function,
                find(program, &format!("{}::{COPY}", program.module_name(program[function].module)))?,
            ))
        });
        (is_same != Some(true)).then_some(if status == Status::Timeout { Fate::Undecided } else { Fate::Survived })
    }

    /// With this text in place of the function's file.
    fn with_prover<T>(&self, text: String, work: impl FnOnce(&Prover, &Program) -> Option<T>) -> Option<T> {
        let mut inputs = self.original.inputs.clone();
        inputs.overrides.insert(inputs.path_of(self.original.loaded.sources.name(self.change.loc.file)), text);
        let (loaded, _) = load_quietly(&inputs, self.flags, Gaps::FailTheirUsers).ok()?;
        let mut flags = self.flags.clone();
        (flags.witness_runs, flags.timeout_analysis, flags.check_inconsistency) = (Some(0), false, false);
        let given = prove::options(&flags, None);
        let timeout = given.timeout.min(MIN_TIME.max(self.report.time * PATIENCE));
        let options = Options { timeout, threads: 1, error_limit: 1, stable_output: true, emit_tests: None, ..given };
        let guesser = InvariantGuesser::new(&loaded.program, &loaded.bytecode);
        work(&prove::prover(&loaded, &flags, &options, self.backend, &guesser).ok()?, &loaded.program)
    }
}

fn find(program: &Program, name: &str) -> Option<FunId> {
    program.function_ids().find(|&id| name.ends_with(&program[id].name) && program.function_name(id) == name)
}
