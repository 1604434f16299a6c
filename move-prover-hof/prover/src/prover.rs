//! The entry point: runs the targets on a pool of threads.

use crate::context::Context;
use crate::{LoopHints, Options, Report, Status, Target, targets, verify};
use move_model::{FunId, Program};
use move_prover_ivl::Backend;
use move_stackless_bytecode::Bytecode;
use move_syntax::SourceMap;
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Terms and expressions are walked by recursion.
const STACK_BYTES: usize = 256 << 20;

/// The targets of a run, with the reports that are finished.
type Reports = Mutex<FxHashMap<Target, Option<Report>>>;

pub struct Prover<'a> {
    context: Context<'a>,
    checks: verify::Checks,
}

impl<'a> Prover<'a> {
    pub fn new(
        sources: &'a SourceMap,
        program: &'a Program,
        bytecode: &'a Bytecode,
        options: &'a Options,
        backend: &'a dyn Backend,
        hints: Option<&'a dyn LoopHints>,
    ) -> Prover<'a> {
        Prover {
            context: Context::new(sources, program, bytecode, options, backend, hints),
            checks: Default::default(),
        }
    }

    /// Runs each function that verifies on this many inputs that meet its premises. Without this there are none.
    #[must_use]
    pub fn with_witness_runs(mut self, runs: usize) -> Prover<'a> {
        self.checks.witness_runs = runs;
        self
    }

    /// Warns of each function whose postconditions hold only because it never returns.
    #[must_use]
    pub fn with_vacuity_warnings(mut self) -> Prover<'a> {
        self.checks.vacuity = true;
        self
    }

    /// What the options select, in the order of the source.
    pub fn targets(&self) -> Vec<Target> {
        targets::select(&self.context)
    }

    /// Calls `on_report` as each target finishes, and returns the reports in the order of `targets`.
    pub fn prove(&self, targets: &[Target], on_report: &(dyn Fn(&Report) + Sync)) -> Vec<Report> {
        let next = AtomicUsize::new(0);
        let reports = Mutex::new(targets.iter().map(|&target| (target, None)).collect());
        let work = || {
            let mut done = Vec::new();
            loop {
                let position = next.fetch_add(1, Ordering::Relaxed);
                let Some(&target) = targets.get(position) else { return done };
                let report = self.report(target, &reports, &[]);
                on_report(&report);
                done.push((position, report));
            }
        };
        let mut reports: Vec<(usize, Report)> = std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..self.context.options.threads.min(targets.len())).filter_map(spawn).collect();
            let mut reports = work();
            for helper in helpers {
                reports.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            reports
        });
        reports.sort_by_key(|(position, _)| *position);
        reports.into_iter().map(|(_, report)| report).collect()
    }

    /// Verifies the target unless that is done, and on the way those callees whose verdicts it needs.
    fn report(&self, target: Target, reports: &Reports, waiting: &[Target]) -> Report {
        let entry = |target: Target| reports.lock().unwrap_or_else(PoisonError::into_inner).get(&target).cloned();
        if let Some(Some(report)) = entry(target) {
            return report;
        }
        let waiting = [waiting, &[target]].concat();
        let report = verify::verify(&self.context, target, self.checks, &|callee| {
            let callee = Target::Function(callee);
            entry(callee).is_some()
                && !waiting.contains(&callee)
                && self.report(callee, reports, &waiting).status == Status::Failed
        });
        reports.lock().unwrap_or_else(PoisonError::into_inner).insert(target, Some(report.clone()));
        report
    }

    /// For each loop of the function, the positions of the hinted candidates that are invariants.
    pub fn inductive_invariants(&self, function: FunId) -> Vec<Vec<usize>> {
        verify::inductive_invariants(&self.context, function)
    }
}
