//! The entry point: runs the targets on a pool of threads.

use crate::context::{Context, Reentrancy};
use crate::encode::Comparison;
use crate::selection::Extent;
use crate::verify::{self, Decision};
use crate::{LoopHints, Options, Report, Selection, Status, Target, TrustKind, conditions, targets};
use move_model::{FunId, Program};
use move_prover_ivl::Backend;
use move_stackless_bytecode::Bytecode;
use move_syntax::SourceMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// Terms and expressions are walked by recursion.
const STACK_BYTES: usize = 256 << 20;

/// What the threads of a run share.
struct Reports {
    /// Each target, with its report once that is finished.
    decisions: Mutex<FxHashMap<Target, Option<Decision>>>,
    /// Those that were tried.
    summaries: Mutex<FxHashMap<FunId, Option<Decision>>>,
}

struct CalleesInRun<'a> {
    prover: &'a Prover<'a>,
    reports: &'a Reports,
    waiting: Vec<Target>,
}

impl verify::Callees for CalleesInRun<'_> {
    fn status(&self, function: FunId) -> Option<Status> {
        self.prover.status(Target::Function(function), self.reports, &self.waiting)
    }

    fn summary(&self, function: FunId) -> Option<Decision> {
        let (lock, target) =
            (|| self.reports.summaries.lock().unwrap_or_else(PoisonError::into_inner), Target::Function(function));
        if self.waiting.contains(&target) {
            return None;
        }
        if let Some(known) = lock().get(&function) {
            return known.clone();
        }
        let callees = CalleesInRun { waiting: [&self.waiting[..], &[target]].concat(), ..*self };
        let summary = verify::summary(&self.prover.context, function, &callees);
        lock().entry(function).or_insert(summary).clone()
    }
}

pub struct Prover<'a> {
    context: Context<'a>,
    checks: verify::Checks,
    without_conditions: Mutex<FxHashSet<Target>>,
    is_cancelled: Arc<AtomicBool>,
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
            without_conditions: Mutex::default(),
            is_cancelled: Arc::default(),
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

    /// Follows the VM's rules on reentrancy. Without this a module may be re-entered, with a warning where that is seen.
    #[must_use]
    pub fn with_vm_reentrancy(mut self) -> Prover<'a> {
        self.context.reentrancy = Reentrancy::exact(self.context.program);
        self.context.interpreter = self.context.interpreter.with_vm_reentrancy();
        self
    }

    /// Has each timeout say which quantifiers and products the solver does not get past.
    #[must_use]
    pub fn with_timeout_analysis(mut self) -> Prover<'a> {
        self.checks.timeout_analysis = true;
        self
    }

    /// Once the flag is set, [`prove`](Self::prove) starts on no further target, and returns no report.
    #[must_use]
    pub fn with_cancellation(self, is_cancelled: Arc<AtomicBool>) -> Prover<'a> {
        Prover { is_cancelled, ..self }
    }

    /// Skips the targets that are not `included`, or are `excluded`. It is an error if a name matches nothing.
    pub fn with_selection(mut self, included: Selection, excluded: Vec<Selection>) -> Result<Prover<'a>, String> {
        self.context.extent = Extent::new(self.context.program, included, excluded)?;
        Ok(self)
    }

    /// Whether [`prove`](Self::prove) has reported the target as verified with no condition to prove.
    pub fn had_no_condition(&self, target: Target) -> bool {
        self.without_conditions.lock().unwrap_or_else(PoisonError::into_inner).contains(&target)
    }

    /// What the options select, in the order of the source.
    pub fn targets(&self) -> Vec<Target> {
        targets::select(&self.context)
    }

    /// Calls `on_report` as each target finishes, and returns the reports in the order of `targets`. Only
    /// those list the proofs that a verdict uses and that failed or were left out.
    pub fn prove(&self, targets: &[Target], on_report: &(dyn Fn(&Report) + Sync)) -> Vec<Report> {
        let (next, is_wanted) = (AtomicUsize::new(0), || !self.is_cancelled.load(Ordering::Relaxed));
        let decisions = Reports {
            decisions: Mutex::new(targets.iter().map(|&target| (target, None)).collect()),
            summaries: Mutex::default(),
        };
        let work = || {
            let mut done = Vec::new();
            loop {
                let position = next.fetch_add(1, Ordering::Relaxed);
                let Some(&target) = targets.get(position).filter(|_| is_wanted()) else { return done };
                let decision = self.decide(target, &decisions, &[]);
                if decision.report.status == Status::Verified
                    && !decision.has_goals
                    && !conditions::are_written(&self.context, target)
                {
                    self.without_conditions.lock().unwrap_or_else(PoisonError::into_inner).insert(target);
                }
                on_report(&decision.report);
                done.push((position, decision));
            }
        };
        let mut reports: Vec<(usize, Decision)> = std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..self.context.options.threads.min(targets.len())).filter_map(spawn).collect();
            let mut reports = work();
            for helper in helpers {
                reports.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            reports
        });
        if !is_wanted() {
            return Vec::new();
        }
        reports.sort_by_key(|(position, _)| *position);
        let packages = targets::Packages::new(&self.context);
        reports.into_iter().map(|(_, decision)| self.with_missing_proofs(decision, &decisions, &packages)).collect()
    }

    /// The verdict, with each proof that it uses and that this run has not made among what it trusts.
    fn with_missing_proofs(
        &self,
        Decision { mut report, dependencies, .. }: Decision,
        reports: &Reports,
        packages: &targets::Packages,
    ) -> Report {
        let (program, target) = (self.context.program, report.target);
        let is_due = |used: Target| packages.must_prove(used, &|module| program[module].is_target);
        for dependency in dependencies.into_iter().filter(|&it| it != target && report.status == Status::Verified) {
            let module = &program[dependency.module(program)];
            let kind = match self.status(dependency, reports, &[]) {
                Some(Status::Verified) => continue,
                Some(Status::Failed | Status::Timeout) => TrustKind::FailedProof,
                None if !module.is_target && !packages.is_respecified(dependency) && !is_due(dependency) => continue,
                None | Some(Status::Skipped) => TrustKind::SkippedProof,
            };
            report.trusted.push(kind.about(dependency.loc(program), dependency.name(program)));
        }
        // An invariant that is added to a dependency is assumed on entry, with no proof of a function behind it.
        for id in program.module_ids().filter(|&id| program[id].has_foreign_specs && report.status == Status::Verified)
        {
            let has_data_invariant = program.structs.iter().any(|it| it.module == id && !it.spec.conditions.is_empty());
            if has_data_invariant || program.invariants.iter().any(|it| it.module == id) {
                report.trusted.push(TrustKind::SkippedProof.about(program[id].loc, program.module_name(id)));
            }
        }
        report.trusted.sort();
        report
    }

    /// Absent for a target that is not part of this run, or that is `waiting` for this answer.
    fn status(&self, target: Target, reports: &Reports, waiting: &[Target]) -> Option<Status> {
        let is_selected = reports.decisions.lock().unwrap_or_else(PoisonError::into_inner).contains_key(&target);
        (is_selected && !waiting.contains(&target)).then(|| self.decide(target, reports, waiting).report.status)
    }

    /// Verifies the target unless that is done, and on the way those callees whose verdicts it needs.
    fn decide(&self, target: Target, reports: &Reports, waiting: &[Target]) -> Decision {
        let lock = || reports.decisions.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(Some(decision)) = lock().get(&target) {
            return decision.clone();
        }
        let callees = CalleesInRun { prover: self, reports, waiting: [waiting, &[target]].concat() };
        let decision = verify::verify(&self.context, target, self.checks, &callees);
        // Another thread may have been faster, and all must see one verdict.
        lock().entry(target).or_default().get_or_insert(decision).clone()
    }

    /// Whether the contract is proved to fix when the function aborts, its results, and all that it writes. That the
    /// code meets the contract is another question.
    pub fn contract_fixes_outcome(&self, function: FunId) -> bool {
        verify::compare(&self.context, function, Comparison::ByContract)
    }

    /// Whether the code of two functions of one signature is proved to end alike wherever the first may be called: in
    /// an abort with any code, or with the same results, writes and events.
    pub fn behave_alike(&self, function: FunId, other: FunId) -> bool {
        let shape = |id: FunId| {
            let item = &self.context.program[id];
            (
                item.scope.type_params.len(),
                item.scope.params().iter().map(|param| &param.ty).collect::<Vec<_>>(),
                &item.result,
            )
        };
        shape(function) == shape(other) && verify::compare(&self.context, function, Comparison::WithCode(other))
    }

    /// For each loop of the function, the positions of the hinted candidates that are invariants.
    pub fn inductive_invariants(&self, function: FunId) -> Vec<Vec<usize>> {
        verify::inductive_invariants(&self.context, function)
    }
}
