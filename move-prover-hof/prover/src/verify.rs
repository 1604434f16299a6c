//! Decides one target: at each of its instances, and again with guessed loop invariants if that may help.

mod checks;
mod summaries;
mod timeouts;

use crate::context::Context;
use crate::counterexample::Failure;
use crate::encode::{Comparison, Encoded, GoalKind, Guess, Plan, SEVERAL_OUTCOMES, encode, only_goals};
use crate::{Report, Status, Target, Trust, TrustKind, instances};
use move_model::{FunId, Gap, Memory, PropertyValue, Type};
use move_prover_ivl::{Budget, GoalId, Model, Procedure, Statement, Value, Verdict};
use move_syntax::{Diagnostic, Severity};
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

pub(crate) use checks::Checks;
pub(crate) use summaries::{Callees, summary};

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// Time outside the back end counts only beyond this, so that budgets are the same on each run and can be cached.
const ENCODING_ALLOWANCE: Duration = Duration::from_secs(1);
/// A summary, and the caller of a transparent function that is undecided, get one part in so many of the time.
const SHARE_AFTER_TIMEOUT: u32 = 4;

/// A report, and the targets whose proofs it uses.
#[derive(Clone)]
pub(crate) struct Decision {
    pub report: Report,
    pub dependencies: BTreeSet<Target>,
    /// Whether any was left to the back end, other than a guess.
    pub has_goals: bool,
}

/// A transparent callee whose own proof fails must not make its callers' proofs vacuous, so those that used it are done
/// again from its code alone.
pub(crate) fn verify(cx: &Context, target: Target, checks: Checks, callees: &dyn Callees) -> Decision {
    decide(cx, target, Some(checks), callees)
}

/// With no `checks`, only the goals in the code are asked for.
fn decide(cx: &Context, target: Target, checks: Option<Checks>, callees: &dyn Callees) -> Decision {
    let status_of = |callee: FunId| callees.status(callee);
    let (mut refuted, mut spent) = (BTreeSet::new(), Duration::ZERO);
    loop {
        let undecided = refuted.iter().copied().find(|&callee| status_of(callee) == Some(Status::Timeout));
        let decision = verify_without(cx, target, (checks, callees), (&refuted, undecided), spent);
        spent = decision.report.time;
        let is_transparent = |&callee: &FunId| !cx.is_opaque(callee) && !cx.may_rest_on(callee, target);
        let used =
            decision.dependencies.iter().filter_map(|it| if let Target::Function(id) = it { Some(*id) } else { None });
        let (known, mut pending): (_, Vec<FunId>) =
            (refuted.len(), used.filter(|_| decision.report.status == Status::Verified).collect());
        // The next attempt would come to the callees of a failed one, so they are asked about now.
        while let Some(callee) = pending.pop() {
            if is_transparent(&callee) && status_of(callee) > Some(Status::Verified) && refuted.insert(callee) {
                pending.extend(cx.bytecode.callees(callee));
            }
        }
        if refuted.len() == known {
            return decision;
        }
    }
}

fn verify_without(
    cx: &Context,
    target: Target,
    (checks, callees): (Option<Checks>, &dyn Callees),
    (refuted, undecided): (&BTreeSet<FunId>, Option<FunId>),
    spent: Duration,
) -> Decision {
    let started = Instant::now().checked_sub(spent).unwrap_or_else(Instant::now);
    let mut run = Run {
        refuted: refuted.clone(),
        started,
        analyses_timeouts: checks.is_some_and(|it| it.timeout_analysis),
        callees: Some(callees),
        is_summary: checks.is_none(),
        ..Run::new(cx, target)
    };
    // The callee's goals are now this proof's, and a whole budget was not enough for them.
    run.timeout /= if undecided.is_some() || run.is_summary { SHARE_AFTER_TIMEOUT } else { 1 };
    let is_due = run.is_summary || cx.is_verified(target);
    if let Some(gap) = target.gap(cx.program) {
        if cx.pragma(target, "verify").is_none_or(PropertyValue::is_true) {
            run.add(Status::Failed, needs_gap(cx, target, gap));
        }
    } else if is_due && matches!(target, Target::Function(id) if cx.effects.overflows_footprint(id)) {
        let error = Diagnostic::error(run.report.loc, "this function touches too many or too large resource types");
        run.add(Status::Failed, error.with_note("the verifier follows up to 2,000 types of up to 64 parts each"));
    } else if is_due {
        run.report.status = if cx.options.generate_only { Status::Skipped } else { Status::Verified };
        let error = match catch_unwind(AssertUnwindSafe(|| {
            run.all_instances().map(|all| checks.into_iter().for_each(|checks| run.question(&all, checks)))
        })) {
            Ok(outcome) => outcome.err().map(|error| *error),
            Err(_) => Some(Diagnostic::error(run.report.loc, "internal error; please report it with this function")),
        };
        if error.is_some() && run.deadline().is_some_and(|deadline| Instant::now() >= deadline) {
            run.out_of_time("it could not be encoded in that time; make some callees opaque");
        } else if let Some(error) = error {
            let note = format!("`{}` is not verified", run.report.name);
            run.add(Status::Failed, error.with_note(note));
        }
    }
    for callee in undecided.iter().filter(|_| run.report.status == Status::Timeout) {
        let name = cx.program.function_name(*callee);
        let note =
            format!("it has the conditions of `{name}` to prove, which ran out of resources itself; start there");
        run.report.diagnostics.iter_mut().filter(|it| it.is_error()).for_each(|error| error.notes.push(note.clone()));
    }
    run.report.trusted.sort();
    run.report.trusted.dedup();
    let report = Report { time: run.started.elapsed(), ..run.report };
    Decision { report, dependencies: run.dependencies, has_goals: run.has_goals }
}

fn needs_gap(cx: &Context, target: Target, gap: &Gap) -> Diagnostic {
    let message = format!("`{}` needs a part of a dependency that this verifier cannot read", target.name(cx.program));
    let mut error = Diagnostic::error(target.loc(cx.program), message);
    error.labels.extend(gap.cause.loc.map(|loc| (loc, gap.cause.message.clone())));
    error.with_note("if the dependency compiles, the lack is ours and not yours; please report it")
}

pub(crate) fn inductive_invariants(cx: &Context, function: FunId) -> Vec<Vec<usize>> {
    let plan = Run::new(cx, Target::Function(function)).plan_with_hints().unwrap_or_default();
    let loops = cx.bytecode.body(function).map_or(0, |body| body.loops.len());
    (0..loops).map(|index| plan.kept_hints((function, index)).map(|(position, _)| position).collect()).collect()
}

pub(crate) fn compare(cx: &Context, function: FunId, comparison: Comparison) -> bool {
    // Two references with one value may still be to different places.
    if cx.program[function].result.flattened().iter().any(Type::is_mut_ref) {
        return false;
    }
    let mut run = Run::new(cx, Target::Function(function));
    let type_args = run.generic_instance();
    let mut plan = run.new_plan(&type_args);
    (plan.comparison, plan.omits_descriptions) = (Some(comparison), true);
    encode(cx, run.report.target, &type_args, &mut plan).is_ok_and(|encoded| {
        let is_the_question = |id: GoalId| encoded.out.goals[id].message == SEVERAL_OUTCOMES;
        // What the code owes is not taken for granted, since the other function may not have earned it.
        let is_kept = |statement: &Statement| statement.goal().is_none_or(is_the_question);
        let statements = encoded.procedure.statements.iter().copied().filter(is_kept).collect();
        let procedure = Procedure { statements, watched: Vec::new(), ..encoded.procedure.clone() };
        let has_other_instance = |it: FunId| {
            instances::below(cx, Target::Function(it), &type_args, &encoded.findings)
                .iter()
                .any(|other| *other != type_args)
        };
        let misses_instances =
            matches!(comparison, Comparison::WithCode(other) if [function, other].into_iter().any(has_other_instance));
        let cuts_runs = |it: &Trust| {
            matches!(it.kind, TrustKind::BoundedLoop | TrustKind::UncheckedOverflow | TrustKind::Assumption)
        };
        let misses_runs =
            matches!(comparison, Comparison::WithCode(_)) && encoded.findings.trusted.iter().any(cuts_runs);
        !misses_instances && !misses_runs && run.unproved(&encoded, &procedure, Care::Proof).is_empty()
    })
}

struct Run<'a> {
    cx: &'a Context<'a>,
    report: Report,
    started: Instant,
    timeout: Duration,
    refuted: BTreeSet<FunId>,
    callees: Option<&'a dyn Callees>,
    summarized: BTreeSet<FunId>,
    is_summary: bool,
    dependencies: BTreeSet<Target>,
    has_goals: bool,
    analyses_timeouts: bool,
}

/// How hard the back end tries.
#[derive(Clone, Copy, PartialEq)]
enum Care {
    Proof,
    /// For guesses, of which many are false.
    Probe,
    /// For a question that is asked of every function.
    Glance,
}

/// An encoding with the verdicts of the goals that were not proved.
struct Attempt {
    encoded: Encoded,
    open: Vec<(GoalId, Verdict)>,
}

impl Attempt {
    /// Whether a goal is open that more knowledge of a loop may prove.
    fn may_fail_by_a_loop(&self) -> bool {
        let Encoded { out, findings, .. } = &self.encoded;
        let avoids_loops = |model: &Model| {
            out.loop_entries.iter().all(|reached| model.values.get(reached) == Some(&Value::Bool(false)))
        };
        let is_apart = |verdict: &Verdict| match verdict {
            Verdict::Refuted(model) => findings.described_with_bare_loops.is_empty() && avoids_loops(model),
            Verdict::Undecided => self.is_decided(),
            _ => false,
        };
        !self.open.iter().all(|(_, verdict)| is_apart(verdict))
    }

    fn is_decided(&self) -> bool {
        self.open.is_empty() || self.open.iter().any(|(_, verdict)| matches!(verdict, Verdict::Refuted(_)))
    }
}

impl<'a> Run<'a> {
    fn new(cx: &'a Context<'a>, target: Target) -> Run<'a> {
        let (name, loc) = (target.name(cx.program), target.loc(cx.program));
        let (diagnostics, trusted, time) = (Vec::new(), Vec::new(), Duration::ZERO);
        let report =
            Report { target, name, loc, status: Status::Skipped, diagnostics, trusted, time, solving_time: time };
        let (refuted, dependencies) = Default::default();
        Run {
            cx,
            report,
            started: Instant::now(),
            timeout: cx.timeout(target),
            refuted,
            dependencies,
            callees: None,
            summarized: BTreeSet::new(),
            is_summary: false,
            has_goals: false,
            analyses_timeouts: false,
        }
    }

    /// The plan of the generic instance, once the hints that are not invariants are rejected.
    fn plan_with_hints(&mut self) -> Option<Plan> {
        let type_args = self.generic_instance();
        let mut plan = self.new_plan(&type_args);
        let encoded = self.settle_guesses(&type_args, &mut plan).ok()?;
        (self.add_hints(&encoded, &mut plan) && self.settle_guesses(&type_args, &mut plan).is_ok()).then_some(plan)
    }

    fn add(&mut self, status: Status, diagnostic: Diagnostic) {
        self.report.status = self.report.status.max(status);
        let is_same = |known: &Diagnostic| known.loc == diagnostic.loc && known.message == diagnostic.message;
        if !self.report.diagnostics.iter().any(is_same) {
            self.report.diagnostics.push(diagnostic);
        }
    }

    fn out_of_time(&mut self, note: &str) {
        let message = format!("verification of `{}` ran out of resources", self.report.name);
        self.add(Status::Timeout, Diagnostic::error(self.report.loc, message).with_note(note));
    }

    fn deadline(&self) -> Option<Instant> {
        self.started.checked_add(self.timeout.saturating_add(ENCODING_ALLOWANCE))
    }

    fn new_plan(&self, type_args: &[Type]) -> Plan {
        let mut plan = Plan::new(self.cx, self.report.target, type_args);
        (plan.refuted, plan.deadline) = (self.refuted.clone(), self.deadline());
        (plan.summarized, plan.omits_contract) = (self.summarized.clone(), self.is_summary);
        plan
    }

    /// Whether the code has no goal on any path, whatever the memories hold. It then has none at any instance.
    fn owes_nothing(&self, type_args: &[Type]) -> bool {
        let mut plan = self.new_plan(type_args);
        plan.is_survey = true;
        encode(self.cx, self.report.target, type_args, &mut plan).is_ok_and(|Encoded { findings, .. }| {
            // A callee's proof may take such a ghost to be as it was at first.
            let had_value = |it: &Memory| matches!(it, Memory::Ghost(id, _) if self.cx.program[*id].initial.is_some());
            !findings.may_have_goals && !findings.written.iter().any(had_value)
        })
    }

    fn generic_instance(&self) -> Vec<Type> {
        (0..self.report.target.scope(self.cx.program).type_params.len() as u16).map(Type::Param).collect()
    }

    /// Each instance may bring in invariants, and with them memories, that lead to further ones.
    fn all_instances(&mut self) -> Result<Vec<checks::Instance>> {
        let (cx, target) = (self.cx, self.report.target);
        let (mut wanted, mut all) = (vec![self.generic_instance()], Vec::new());
        while let Some(type_args) = wanted.get(all.len()).cloned() {
            let params = &target.scope(cx.program).type_params;
            let pairs = params
                .iter()
                .zip(&type_args)
                .map(|(p, ty)| format!("{} = {}", p.name, cx.program.type_name(ty, params)));
            let remark = (!all.is_empty()).then(|| format!("at the instance {}", pairs.collect::<Vec<_>>().join(", ")));
            if self.remaining().is_zero() && !all.is_empty() {
                self.out_of_time("not every instance at which its type parameters coincide is proved");
                break;
            }
            let encoded = self.instance(&type_args, remark)?;
            let is_settled = type_args.is_empty()
                || cx.options.skip_instance_check
                || all.is_empty() && self.report.status > Status::Verified;
            for instance in
                if is_settled { Vec::new() } else { instances::below(cx, target, &type_args, &encoded.findings) }
            {
                if !wanted.contains(&instance) {
                    wanted.push(instance);
                }
            }
            if all.is_empty() && wanted.len() > 1 && !encoded.findings.may_have_goals && self.owes_nothing(&type_args) {
                wanted.truncate(1);
            }
            if wanted.len() > instances::MAX_INSTANCES {
                let message = "verifying so many instances at which type parameters coincide is not supported";
                return Err(Box::new(Diagnostic::error(self.report.loc, message)));
            }
            all.push((type_args, encoded));
        }
        Ok(all)
    }

    fn instance(&mut self, type_args: &[Type], remark: Option<String>) -> Result<Encoded> {
        let mut plan = self.new_plan(type_args);
        let mut attempt = self.first_attempt(type_args, &mut plan)?;
        if attempt.may_fail_by_a_loop()
            && let Some(encoded) = self.with_hints(type_args, &attempt.encoded, &mut plan)?
        {
            let hinted = self.attempt(encoded, Care::Proof)?;
            if hinted.open.is_empty() {
                self.note_hints(&hinted.encoded, &plan);
            }
            if hinted.is_decided() {
                attempt = hinted;
            }
        }
        if attempt.may_fail_by_a_loop() && attempt.encoded.findings.has_counted_loops && !self.remaining().is_zero() {
            plan.unrolls_in_full = true;
            plan.rejected.clear();
            if let Ok(encoded) = self.settle_guesses(type_args, &mut plan) {
                attempt = Some(self.attempt(encoded, Care::Proof)?).filter(Attempt::is_decided).unwrap_or(attempt);
            }
        }
        let Attempt { encoded, open } = attempt;
        self.has_goals |= encoded.out.goals.iter().any(|goal| !matches!(goal.kind, GoalKind::Guess(_)));
        self.dependencies.extend(&encoded.findings.dependencies);
        self.report.trusted.extend(encoded.findings.trusted.iter().cloned());
        for warning in &encoded.findings.warnings {
            self.add(Status::Skipped, warning.clone());
        }
        if self.is_summary {
            if !open.is_empty() {
                self.report.status = Status::Failed;
            }
            return Ok(encoded);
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
                claim: encoded
                    .procedure
                    .statements
                    .iter()
                    .find(|it| it.goal() == Some(id))
                    .map_or(encoded.terms.bool(false), |it| it.formula()),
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
                    None if self.analyses_timeouts => {
                        (Status::Timeout, self.with_slow_places(failure.out_of_resources(self.timeout), &encoded, id))
                    }
                    None => (Status::Timeout, failure.out_of_resources(self.timeout)),
                },
            };
            self.add(status, remark.iter().fold(diagnostic, |diagnostic, remark| diagnostic.with_note(remark)));
            shown += 1;
        }
        Ok(encoded)
    }

    /// Most proofs do not need the invariants that dependencies offer, which can be costly to prove. Most inferred
    /// contracts only repeat the calls that the code makes, and need no description of the callees.
    fn first_attempt(&mut self, type_args: &[Type], plan: &mut Plan) -> Result<Attempt> {
        plan.omits_descriptions =
            matches!(self.report.target, Target::Function(id) if self.cx.has_inferred_contract(id));
        let mut encoded = self.settle_guesses(type_args, plan)?;
        plan.omits_descriptions = false;
        if encoded.findings.has_omitted_descriptions {
            let without = self.attempt(encoded, Care::Probe)?;
            if without.open.is_empty() {
                return Ok(without);
            }
            plan.rejected.clear();
            encoded = self.settle_guesses(type_args, plan)?;
        }
        if encoded.findings.has_offers {
            let without = self.attempt(encoded, Care::Probe)?;
            if without.open.is_empty() {
                return Ok(without);
            }
            plan.takes_offers = true;
            plan.rejected.clear();
            encoded = self.settle_guesses(type_args, plan)?;
        }
        self.attempt(encoded, Care::Proof)
    }

    /// `None` if hints add nothing to the plain encoding.
    fn with_hints(&mut self, type_args: &[Type], plain: &Encoded, plan: &mut Plan) -> Result<Option<Encoded>> {
        if self.remaining().is_zero() {
            return Ok(None);
        }
        let has_own = self.add_hints(plain, plan);
        self.add_hints_of_described(plain, plan);
        if !has_own && plan.inductive_hints.is_empty() {
            return Ok(None);
        }
        plan.rejected.clear();
        let hinted = self.settle_guesses(type_args, plan)?;
        let has_hint = hinted.out.goals.iter().any(|goal| matches!(goal.kind, GoalKind::Guess(Guess::Hint(..))));
        Ok((has_hint
            || !plan.inductive_hints.is_empty()
            || hinted.procedure.statements.len() != plain.procedure.statements.len())
        .then_some(hinted))
    }

    fn attempt(&mut self, encoded: Encoded, care: Care) -> Result<Attempt> {
        self.dump(&encoded)?;
        let is_guess = |id: GoalId| matches!(encoded.out.goals[id].kind, GoalKind::Guess(_));
        let statements =
            encoded.procedure.statements.iter().filter(|s| !matches!(s, Statement::Check(id, _) if is_guess(*id)));
        let procedure = Procedure { statements: statements.copied().collect(), ..encoded.procedure.clone() };
        let open = self.unproved(&encoded, &procedure, care);
        Ok(Attempt { encoded, open })
    }

    /// Drops guesses until those that are left prove each other.
    fn settle_guesses(&mut self, type_args: &[Type], plan: &mut Plan) -> Result<Encoded> {
        loop {
            let encoded = encode(self.cx, self.report.target, type_args, plan)?;
            if self.adds_summaries(&encoded, plan) {
                continue;
            }
            let guess_of =
                |id: GoalId| if let GoalKind::Guess(guess) = encoded.out.goals[id].kind { Some(guess) } else { None };

            let procedure = only_goals(&encoded.procedure, |id| guess_of(id).is_some());
            let failed = self.unproved(&encoded, &procedure, Care::Probe);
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
    fn unproved(&mut self, encoded: &Encoded, procedure: &Procedure, care: Care) -> Vec<(GoalId, Verdict)> {
        let goals: Vec<GoalId> = procedure.statements.iter().filter_map(|statement| statement.goal()).collect();
        if goals.is_empty() || self.cx.options.generate_only {
            return Vec::new();
        }
        let seed =
            self.cx.pragma(self.report.target, "seed").and_then(PropertyValue::as_u64).unwrap_or(self.cx.options.seed);
        let error_limit = match care {
            Care::Proof if self.is_summary => 1,
            Care::Proof => self.cx.options.error_limit.max(1),
            Care::Probe => usize::MAX,
            Care::Glance => 0,
        };
        // A question on the side must leave time for the proof.
        let timeout = self.remaining().min(if care == Care::Proof { self.timeout } else { self.timeout / 4 });
        let budget = Budget { timeout, seed, error_limit, is_probe: care != Care::Proof };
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

    /// For the functions that are only described, the hints that their own proofs keep.
    fn add_hints_of_described(&mut self, encoded: &Encoded, plan: &mut Plan) {
        for &function in encoded
            .findings
            .described_with_bare_loops
            .iter()
            .filter(|&&it| self.cx.program[it].scope.type_params.is_empty())
        {
            let mut run = Run { timeout: self.remaining(), ..Run::new(self.cx, Target::Function(function)) };
            if let Some(own) = run.plan_with_hints() {
                let kept =
                    own.hints.keys().map(|&key| (key, own.kept_hints(key).map(|(_, hint)| hint.clone()).collect()));
                plan.inductive_hints.insert(function, kept.collect());
            }
            self.report.solving_time += run.report.solving_time;
        }
    }

    fn note_hints(&mut self, encoded: &Encoded, plan: &Plan) {
        for key in plan.hints.keys() {
            let kept = plan.kept_hints(*key).next().is_some();
            if let Some(&loc) = encoded.findings.bare_loops.get(key).filter(|_| kept) {
                let message = format!("the proof of `{}` uses invariants inferred for this loop", self.report.name);
                self.add(Status::Verified, Diagnostic::new(Severity::Note, Some(loc), message));
            }
        }
    }

    fn dump(&self, encoded: &Encoded) -> Result<()> {
        let Some(folder) = &self.cx.options.dump else { return Ok(()) };
        let path = folder.join(format!("{}.ivl", self.report.name.replace("::", "_")));
        let written =
            std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, encoded.display(self.cx.program)));
        written.map_err(|error| {
            Box::new(Diagnostic::new(Severity::Error, None, format!("cannot write {}: {error}", path.display())))
        })
    }
}
