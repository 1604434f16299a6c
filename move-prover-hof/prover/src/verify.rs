//! Decides one target: at each of its instances, and again with guessed loop invariants if that may help.

mod checks;

use crate::context::Context;
use crate::counterexample::Failure;
use crate::encode::{Encoded, GoalKind, Guess, Plan, encode};
use crate::{Report, Status, Target, instances};
use move_model::{FunId, Memory, PropertyValue, Type};
use move_prover_ivl::{Budget, GoalId, Procedure, Statement, Verdict};
use move_syntax::{Diagnostic, Severity};
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

pub(crate) use checks::Checks;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// A transparent callee whose own proof fails must not make its callers' proofs vacuous, so those that used
/// it are done again from its code alone.
/// Time outside the back end counts only beyond this, so that budgets are the same on each run and can be cached.
const ENCODING_ALLOWANCE: Duration = Duration::from_secs(1);

pub(crate) fn verify(cx: &Context, target: Target, checks: Checks, has_failed: &dyn Fn(FunId) -> bool) -> Report {
    let mut refuted = BTreeSet::new();
    loop {
        let (report, relied_on) = verify_without(cx, target, checks, &refuted);
        let known = refuted.len();
        refuted.extend(relied_on.into_iter().filter(|&callee| report.status == Status::Verified && has_failed(callee)));
        if refuted.len() == known {
            return report;
        }
    }
}

fn verify_without(
    cx: &Context,
    target: Target,
    checks: Checks,
    refuted: &BTreeSet<FunId>,
) -> (Report, BTreeSet<FunId>) {
    let mut run = Run { refuted: refuted.clone(), ..Run::new(cx, target) };
    if !run.is_skipped() {
        run.report.status = if cx.options.generate_only { Status::Skipped } else { Status::Verified };
        let error = match catch_unwind(AssertUnwindSafe(|| run.all_instances().map(|all| run.question(&all, checks)))) {
            Ok(outcome) => outcome.err().map(|error| *error),
            Err(_) => Some(Diagnostic::error(run.report.loc, "internal error; please report it with this function")),
        };
        if let Some(error) = error {
            let note = format!("`{}` is not verified", run.report.name);
            run.add(Status::Failed, error.with_note(note));
        }
    }
    run.report.trusted.sort();
    run.report.trusted.dedup();
    (Report { time: run.started.elapsed(), ..run.report }, run.relied_on)
}

pub(crate) fn inductive_invariants(cx: &Context, function: FunId) -> Vec<Vec<usize>> {
    let mut run = Run::new(cx, Target::Function(function));
    let type_args = run.generic_instance();
    let mut plan = Plan::new(cx, run.report.target, &type_args);
    let loops = cx.bytecode.body(function).map_or(0, |body| body.loops.len());
    let survives = run
        .settle_guesses(&type_args, &mut plan)
        .is_ok_and(|encoded| run.add_hints(&encoded, &mut plan) && run.settle_guesses(&type_args, &mut plan).is_ok());
    let of_loop = |index: usize| {
        let hints = plan.hints.get(&(function, index)).into_iter().flatten().enumerate();
        let kept = hints
            .filter(|(position, _)| survives && !plan.rejected.contains(&Guess::Hint((function, index), *position)));
        kept.map(|(position, _)| position).collect()
    };
    (0..loops).map(of_loop).collect()
}

struct Run<'a> {
    cx: &'a Context<'a>,
    report: Report,
    started: Instant,
    timeout: Duration,
    refuted: BTreeSet<FunId>,
    relied_on: BTreeSet<FunId>,
}

/// An encoding with the verdicts of the goals that were not proved.
struct Attempt {
    encoded: Encoded,
    open: Vec<(GoalId, Verdict)>,
}

impl<'a> Run<'a> {
    fn new(cx: &'a Context<'a>, target: Target) -> Run<'a> {
        let (name, loc) = (target.name(cx.program), target.loc(cx.program));
        let (diagnostics, trusted, time) = (Vec::new(), Vec::new(), Duration::ZERO);
        let report =
            Report { target, name, loc, status: Status::Skipped, diagnostics, trusted, time, solving_time: time };
        let (refuted, relied_on) = Default::default();
        let mut run = Run { cx, report, started: Instant::now(), timeout: cx.options.timeout, refuted, relied_on };
        if let Some(seconds) = run.pragma("timeout").filter(|_| cx.options.allow_timeout_pragma) {
            run.timeout = Duration::from_secs(seconds);
        }
        run
    }

    fn pragma(&self, name: &str) -> Option<u64> {
        let program = self.cx.program;
        let value = match self.report.target {
            Target::Function(id) => program.pragma(program[id].lambda_of.unwrap_or(id), name),
            Target::Lemma(id) => {
                program[id].spec.pragmas.get(name).or_else(|| program[program[id].module].pragmas.get(name))
            }
        };
        value.and_then(PropertyValue::as_u64)
    }

    fn is_skipped(&self) -> bool {
        let is_verified = match self.report.target {
            Target::Function(id) => self.cx.is_verified(id),
            Target::Lemma(id) => self.cx.is_lemma_verified(id),
        };
        !is_verified || self.pragma("verify_duration_estimate").is_some_and(|seconds| seconds > self.timeout.as_secs())
    }

    fn add(&mut self, status: Status, diagnostic: Diagnostic) {
        self.report.status = self.report.status.max(status);
        let is_same = |known: &Diagnostic| known.loc == diagnostic.loc && known.message == diagnostic.message;
        if !self.report.diagnostics.iter().any(is_same) {
            self.report.diagnostics.push(diagnostic);
        }
    }

    fn generic_instance(&self) -> Vec<Type> {
        (0..self.report.target.scope(self.cx.program).type_params.len() as u16).map(Type::Param).collect()
    }

    fn all_instances(&mut self) -> Result<Vec<checks::Instance>> {
        let cx = self.cx;
        let generic = self.generic_instance();
        let encoded = self.instance(&generic, None)?;
        if generic.is_empty() || cx.options.skip_instance_check || self.report.status > Status::Verified {
            return Ok(vec![(generic, encoded)]);
        }
        let of_invariants: Vec<&Memory> = cx.program.invariant_ids().flat_map(|id| cx.invariant_memory(id)).collect();
        let found = &encoded.findings;
        let Some(instances) = instances::coinciding(generic.len(), &found.touched, &found.written, &of_invariants)
        else {
            let message = "verifying so many instances at which type parameters coincide is not supported";
            return Err(Box::new(Diagnostic::error(self.report.loc, message)));
        };
        let params = &self.report.target.scope(cx.program).type_params;
        let mut all = vec![(generic, encoded)];
        for type_args in instances {
            let pairs = params
                .iter()
                .zip(&type_args)
                .map(|(p, ty)| format!("{} = {}", p.name, cx.program.type_name(ty, params)));
            let remark = format!("at the instance {}", pairs.collect::<Vec<_>>().join(", "));
            all.push((type_args.clone(), self.instance(&type_args, Some(remark))?));
        }
        Ok(all)
    }

    fn instance(&mut self, type_args: &[Type], remark: Option<String>) -> Result<Encoded> {
        let mut plan = Plan::new(self.cx, self.report.target, type_args);
        plan.refuted.clone_from(&self.refuted);
        let encoded = self.settle_guesses(type_args, &mut plan)?;
        let mut attempt = self.attempt(encoded)?;
        if !attempt.open.is_empty()
            && let Some(encoded) = self.with_hints(type_args, &attempt.encoded, &mut plan)?
        {
            let hinted = self.attempt(encoded)?;
            let is_refuted =
                |attempt: &Attempt| attempt.open.iter().any(|(_, verdict)| matches!(verdict, Verdict::Refuted(_)));
            if hinted.open.is_empty() {
                self.note_hints(&hinted.encoded, &plan);
            }
            if hinted.open.is_empty() || is_refuted(&hinted) {
                attempt = hinted;
            }
        }
        let Attempt { encoded, open } = attempt;
        self.relied_on.extend(&encoded.findings.relied_on);
        self.report.trusted.extend(encoded.findings.trusted.iter().cloned());
        for warning in &encoded.findings.warnings {
            self.add(Status::Skipped, warning.clone());
        }
        let is_refuted = open.iter().any(|(_, verdict)| matches!(verdict, Verdict::Refuted(_)));
        let mut shown = 0;
        for (id, verdict) in open {
            if shown == self.cx.options.error_limit.max(1) {
                break;
            }
            let failure = Failure {
                cx: self.cx,
                target: self.report.target,
                type_args,
                encoded: &encoded,
                goal: &encoded.out.goals[id],
            };
            let (status, diagnostic) = match verdict {
                Verdict::Refuted(model) => (Status::Failed, failure.refuted(&model)),
                Verdict::Fault(message) => {
                    (Status::Failed, Diagnostic::error(self.report.loc, format!("the solver failed: {message}")))
                }
                // The first goal that is left open may have taken the time of the others.
                _ if is_refuted || shown > 0 => continue,
                _ => match failure.refuted_by_running() {
                    Some(diagnostic) => (Status::Failed, diagnostic),
                    None => (Status::Timeout, failure.out_of_resources(self.timeout)),
                },
            };
            self.add(status, remark.iter().fold(diagnostic, |diagnostic, remark| diagnostic.with_note(remark)));
            shown += 1;
        }
        Ok(encoded)
    }

    /// `None` if hints add nothing to the plain encoding.
    fn with_hints(&mut self, type_args: &[Type], plain: &Encoded, plan: &mut Plan) -> Result<Option<Encoded>> {
        if self.remaining().is_zero() || !self.add_hints(plain, plan) {
            return Ok(None);
        }
        plan.rejected.clear();
        let hinted = self.settle_guesses(type_args, plan)?;
        let has_hint = hinted.out.goals.iter().any(|goal| matches!(goal.kind, GoalKind::Guess(Guess::Hint(..))));
        Ok((has_hint || hinted.procedure.statements.len() != plain.procedure.statements.len()).then_some(hinted))
    }

    fn attempt(&mut self, encoded: Encoded) -> Result<Attempt> {
        self.dump(&encoded)?;
        let is_guess = |id: GoalId| matches!(encoded.out.goals[id].kind, GoalKind::Guess(_));
        let statements =
            encoded.procedure.statements.iter().filter(|s| !matches!(s, Statement::Check(id, _) if is_guess(*id)));
        let procedure = Procedure { statements: statements.copied().collect(), ..encoded.procedure.clone() };
        let open = self.unproved(&encoded, &procedure, false);
        Ok(Attempt { encoded, open })
    }

    /// Drops guesses until those that are left prove each other.
    fn settle_guesses(&mut self, type_args: &[Type], plan: &mut Plan) -> Result<Encoded> {
        loop {
            let encoded = encode(self.cx, self.report.target, type_args, plan)?;
            let guess_of =
                |id: GoalId| if let GoalKind::Guess(guess) = encoded.out.goals[id].kind { Some(guess) } else { None };
            let procedure = only_goals(&encoded.procedure, |id| guess_of(id).is_some());
            let failed = self.unproved(&encoded, &procedure, true);
            if failed.is_empty() {
                return Ok(encoded);
            }
            plan.rejected.extend(failed.into_iter().filter_map(|(id, _)| guess_of(id)));
        }
    }

    fn remaining(&self) -> Duration {
        let in_all = self.timeout.saturating_add(ENCODING_ALLOWANCE).saturating_sub(self.started.elapsed());
        self.timeout.saturating_sub(self.report.solving_time).min(in_all)
    }

    /// A procedure without goals goes to no solver. A goal without a verdict counts as undecided.
    fn unproved(&mut self, encoded: &Encoded, procedure: &Procedure, is_probe: bool) -> Vec<(GoalId, Verdict)> {
        let goals = procedure.statements.iter().filter_map(|statement| match statement {
            Statement::Assert(id, _) | Statement::Check(id, _) => Some(*id),
            Statement::Assume(_) => None,
        });
        let goals: Vec<GoalId> = goals.collect();
        if goals.is_empty() || self.cx.options.generate_only {
            return Vec::new();
        }
        let seed = self.pragma("seed").unwrap_or(self.cx.options.seed);
        let error_limit = if is_probe { usize::MAX } else { self.cx.options.error_limit.max(1) };
        let budget = Budget { timeout: self.remaining(), seed, error_limit, is_probe };
        let started = Instant::now();
        let mut verdicts: rustc_hash::FxHashMap<GoalId, Verdict> =
            self.cx.backend.decide(&encoded.terms, procedure, &budget).into_iter().collect();
        self.report.solving_time += started.elapsed();
        let verdicts = goals.into_iter().map(|id| (id, verdicts.remove(&id).unwrap_or(Verdict::Undecided)));
        verdicts.filter(|(_, verdict)| !matches!(verdict, Verdict::Proved)).collect()
    }

    /// Returns whether there are any.
    fn add_hints(&self, encoded: &Encoded, plan: &mut Plan) -> bool {
        let Some(hints) = self.cx.hints else { return false };
        let candidates = encoded
            .findings
            .bare_loops
            .keys()
            .map(|&(function, index)| ((function, index), hints.candidates(function, index)));
        plan.hints = candidates.filter(|(_, candidates)| !candidates.is_empty()).collect();
        !plan.hints.is_empty()
    }

    fn note_hints(&mut self, encoded: &Encoded, plan: &Plan) {
        for (key, hints) in &plan.hints {
            let kept = (0..hints.len()).any(|position| !plan.rejected.contains(&Guess::Hint(*key, position)));
            if let Some(&loc) = encoded.findings.bare_loops.get(key).filter(|_| kept) {
                let message = format!("the proof of `{}` uses invariants inferred for this loop", self.report.name);
                self.add(Status::Verified, Diagnostic::new(Severity::Note, Some(loc), message));
            }
        }
    }

    fn dump(&self, encoded: &Encoded) -> Result<()> {
        let Some(folder) = &self.cx.options.dump else { return Ok(()) };
        let path = folder.join(format!("{}.ivl", self.report.name.replace("::", "_")));
        let written = std::fs::create_dir_all(folder)
            .and_then(|()| std::fs::write(&path, encoded.procedure.display(&encoded.terms)));
        written.map_err(|error| {
            Box::new(Diagnostic::new(Severity::Error, None, format!("cannot write {}: {error}", path.display())))
        })
    }
}

/// The procedure with its other assertions taken for granted, and nothing watched.
fn only_goals(procedure: &Procedure, is_wanted: impl Fn(GoalId) -> bool) -> Procedure {
    let statements = procedure.statements.iter().filter_map(|&statement| match statement {
        Statement::Assert(id, claim) if !is_wanted(id) => Some(Statement::Assume(claim)),
        Statement::Check(id, _) if !is_wanted(id) => None,
        other => Some(other),
    });
    Procedure {
        name: procedure.name.clone(),
        axioms: procedure.axioms.clone(),
        statements: statements.collect(),
        ..Procedure::default()
    }
}
