//! The proof of one function: what holds on entry, its body, and what must hold where it ends.

use super::blocks::Frame;
use super::calls::{Call, outside_code};
use super::closures::Creation;
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::context::has_precondition;
use crate::encode::contracts::Stage;
use crate::encode::error::{Result, unsupported};
use crate::encode::log::{Boundary, GoalKind, Shown};
use crate::encode::specifications::{
    Application, Env, Snapshot, Specs, View, Which, Witness, free_labels, mentions_label,
};
use crate::encode::values::Memories;
use crate::{Target, TrustKind};
use move_model::{Condition, FunId, LabelId, LocalId, Type};
use move_prover_ivl::Term;
use move_stackless_bytecode::{ActiveModules, Instruction};
use move_syntax::Loc;
use std::rc::Rc;

/// The most ways tried of choosing the target's own states for the labels that its contract leaves free.
const MAX_LABEL_CHOICES: usize = 512;

type Labelling = Vec<(LabelId, Rc<Snapshot>)>;

pub fn prove(specs: &Specs, function: FunId, type_args: &[Type]) -> Result<Boundary> {
    let mut run = Executor::new(specs, Mode::Prove);
    let boundary = run.prove_function(function, type_args)?;
    specs.values.log.out().aborts = run.aborts;
    Ok(boundary)
}

impl<'a> Executor<'_, 'a> {
    fn prove_function(&mut self, function: FunId, type_args: &[Type]) -> Result<Boundary> {
        let (item, at) = (&self.program[function], outside_code(self.program[function].loc));
        let application = self.any_application(function, type_args, Memories::default())?;
        // A caller in sight does not take the proof for memories that it leaves unnamed, but others cannot tell.
        if self.cx.has_unseen_callers(function) {
            self.name_memories_at_stake(
                function,
                &self.values.footprint_of_call(function, type_args, &application.args),
            );
        }
        let (mut state, call, frame) = self.start(&application, &at)?;
        let preconditions = has_precondition(self.program, function).then(|| self.facts.statement_count());
        self.contracts.trust_callers(&application)?;
        if self.cx.effects.may_diverge(function) {
            self.facts.rely_on(TrustKind::Termination.about(item.name_loc, self.program.function_name(function)));
        }
        let entry = self.specs.contract_env(&application);
        if !self.job.plan.omits_contract {
            self.permissions = self.specs.permissions_of(function, &entry)?;
        }
        self.note_witness(&frame, &state)?;
        let stage = Stage {
            entry: self.specs.with_lets(entry.clone(), &item.spec),
            exit: None,
            is_inside_post: false,
            reached: self.t.bool(true),
        };
        self.with_sequences = self.cx.has_sequences(function).then(|| (function, stage.entry.clone()));
        self.contracts.run_proof(stage.clone(), &item.spec.proof, &[])?;
        let results = self.run_body(&frame, &mut state, call.args.clone())?;
        let mut exit = None;
        if !self.is_dead(&state) {
            let env = self.leave(&frame, &mut state, &entry, &results)?;
            let stage =
                Stage { exit: Some(self.specs.with_lets(env.clone(), &item.spec)), reached: state.reached(), ..stage };
            self.contracts.run_proof(stage, &item.spec.proof, &[])?;
            exit = Some(env);
        }
        if let Some(outcome) = self.outcome_to_link(&application, false) {
            self.link_call(&state, &call, &results, 0, &outcome, &[])?;
        }
        if !self.job.plan.omits_contract {
            self.check_contract(function, &state, &entry, exit)?;
        }
        Ok(Boundary {
            params: self.shown_params(function, type_args, &application.args),
            preconditions,
            returns: state.reached(),
        })
    }

    /// New arguments, after those that a lambda captures where it is made.
    pub(super) fn any_application(&self, function: FunId, type_args: &[Type], memory: Memories) -> Result<Application> {
        let (mut captured, mut args) = (self.captures_in_context(function, type_args)?.into_iter(), Vec::new());
        for (local, param) in (0..).map(LocalId).zip(self.program[function].scope.params()) {
            let (ty, footprint) = (
                param.ty.instantiate(type_args),
                self.cx.bytecode.param_footprint(function, local).instantiate(type_args),
            );
            args.push(captured.next().flatten().unwrap_or_else(|| match param.ty {
                Type::Function(_) => self.values.unknown_that_fits(&param.name, &footprint),
                _ => self.values.unknown_in_range(&param.name, &ty),
            }));
        }
        Ok(Application {
            function,
            type_args: type_args.to_vec(),
            args,
            memory,
            active: ActiveModules::in_function(self.program, function),
        })
    }

    /// Follows the function that makes the lambda, in a memory of its own, up to where it does.
    fn captures_in_context(&self, lambda: FunId, type_args: &[Type]) -> Result<Vec<Option<Term>>> {
        let Some((maker, mask)) = self.cx.context_of(lambda) else { return Ok(Vec::new()) };
        let (always, before) = (self.t.bool(true), self.facts.checkpoint());
        let creation = self.facts.following(Target::Function(maker), || -> Result<Option<Creation>> {
            let (mut run, at) = (Executor::new(self.specs, Mode::Follow), outside_code(self.program[maker].loc));
            let earlier = self
                .values
                .all_memories()
                .into_iter()
                .map(|id| (id, self.facts.unknown("earlier", self.values.memory_sort(id))));
            let application = run.any_application(maker, type_args, Memories::default().with(earlier))?;
            for id in self.values.all_memories() {
                let content = self.values.content(&application.memory, id);
                self.facts.entry(
                    always,
                    self.t.and(self.specs.marked_valid(id, content), self.specs.valid_memory(id, content)?),
                );
            }
            let (mut state, call, frame) = run.start(&application, &at)?;
            run.run_body(&frame, &mut state, call.args)?;
            Ok(run
                .creations
                .into_iter()
                .find(|it| self.values.as_closure(it.value).is_some_and(|closure| closure.function == lambda)))
        })?;
        self.facts.roll_back(creation.map_or(before, |it| it.known));
        self.facts.entry(always, creation.map_or(self.t.bool(false), |it| it.reached));
        let mut captured = creation.into_iter().flat_map(|it| self.t.node(it.value).args.clone());
        Ok(mask.iter().map(|&is_captured| if is_captured { captured.next() } else { None }).collect())
    }

    /// Assumes the premises, and sets up the outermost frame.
    pub(super) fn start<'c>(
        &mut self,
        application: &Application,
        at: &'c Instruction,
    ) -> Result<(State, Call<'c>, Frame<'a, 'c>)> {
        let Some(body) = self.cx.bytecode.body(application.function) else {
            return unsupported(at.loc, "a function without a body");
        };
        let mut state = self.initial_state(application.memory.clone());
        let call = self.call_from_outside(&mut state, application, at);
        let frame = Frame { is_covered: true, ..self.enter(None, &state, &call, body, Vec::new())? };
        self.contracts.assume_premises(application)?;
        self.note_origins(application, true);
        self.root_args.clone_from(&call.args);
        Ok((state, call, frame))
    }

    /// Notes where the function values come from, if they are known to keep to their parameters.
    pub(super) fn note_origins(&mut self, application: &Application, are_within: bool) {
        for (position, &arg) in application.args.iter().enumerate().filter(|_| are_within) {
            self.origins.extend(self.specs.param_origin(application, position).map(|origin| (arg, Rc::new(origin))));
        }
    }

    /// Ends all borrows, checks the invariants that are due, and gives the environment of `ensures`.
    fn leave(&self, frame: &Frame<'a, '_>, state: &mut State, entry: &Env<'a>, results: &[Value]) -> Result<Env<'a>> {
        let (function, item) = (frame.function, &self.program[frame.function]);
        let (results, finals) =
            (self.currents(state, results, item.loc)?, self.finals(state, &self.root_args, item.loc)?);
        let name =
            |position: usize| if results.len() == 1 { "result".to_owned() } else { format!("result_{}", position + 1) };
        let typed_results =
            results.iter().zip(item.result.flattened()).enumerate().map(|(n, (&term, ty))| (name(n), term, ty));
        let mutable = item.scope.params().iter().filter(|param| param.ty.is_mut_ref());
        let typed_finals = mutable.zip(&finals).map(|(param, &term)| (param.name.clone(), term, &param.ty));
        let shown = typed_results.chain(typed_finals).map(|(name, term, ty)| Shown {
            name,
            term,
            ty: ty.instantiate(&frame.type_args),
        });
        let end = Loc { start: item.loc.end.saturating_sub(1), ..item.loc };
        self.trace(state.reached(), end, function, Some("on return".to_owned()), shown.collect());

        self.specs.run_updates(function, entry, &results, &finals, &mut state.memory)?;
        self.settle(frame, state, &[], item.loc)?;
        if frame.is_suspended && !self.cx.bytecode.suspends_invariants(function) {
            self.check_invariants(None, Which::Suspendable, state, &Memories::default())?;
        }
        self.note_witness(frame, state)?;
        Ok(self.specs.exit_env(function, entry, &results, &finals, state.memory.clone()))
    }

    /// Keeps the states of a target whose specification has labels: they may be what a label stands for.
    pub(super) fn note_witness(&self, frame: &Frame, state: &State) -> Result<()> {
        let item = &self.program[frame.function];
        if self.mode == Mode::Prove && frame.parent.is_none() && !item.scope.labels.is_empty() {
            let values = self.finals(state, &self.root_args, item.loc)?;
            let is_possible = self.t.and(state.reached(), self.t.bool(state.memory == state.settled));
            self.specs.add_witness(Witness {
                state: self.specs.contract_state(frame.function, &values, state.memory.clone()),
                reached: state.reached(),
                is_possible,
            });
        }
        Ok(())
    }

    fn check_contract(&self, function: FunId, state: &State, entry: &Env<'a>, exit: Option<Env<'a>>) -> Result<()> {
        let (t, item) = (self.t, &self.program[function]);
        let free = free_labels(&item.spec);
        let (mut on_return, mut covers, mut allows_codes) = (Vec::new(), Vec::new(), Vec::new());
        let sites = &self.aborts;
        let (choices, reached): (Vec<_>, Vec<Term>) = self.label_choices(&free).into_iter().unzip();
        for (labels, &is_reached) in choices.into_iter().zip(&reached) {
            let contract =
                self.specs.abort_contract(function, &entry.clone().with_labels(labels.clone()), View::Body)?;
            let may_abort = t.and(is_reached, self.specs.may_abort(&contract));
            covers.push(may_abort);
            allows_codes.push(
                sites
                    .iter()
                    .map(|site| t.implies(may_abort, self.specs.allows_code(&contract, site.code)))
                    .collect::<Vec<_>>(),
            );
            let not_aborting = contract
                .clauses
                .iter()
                .map(|c| (c.source, t.not(c.holds), "function does not abort under this condition"));
            let mut claims: Vec<(&Condition, Term, &str)> = not_aborting.collect();
            if let Some(exit) = &exit {
                let ensured = self.specs.postconditions(function, exit.clone().with_labels(labels), View::Body)?;
                claims.extend(
                    ensured.into_iter().map(|(condition, holds)| (condition, holds, "post-condition does not hold")),
                );
            }
            on_return.push(claims);
        }

        let covered = t.any(covers.iter().copied());
        if !item.spec.conditions.is_empty() || t.as_bool(covered) != Some(true) {
            let message = "abort not covered by any of the `aborts_if` clauses";
            self.facts.check(
                GoalKind::Aborts,
                t.bool(true),
                t.all(sites.iter().map(|site| t.implies(site.reached, covered))),
                item.loc,
                message,
            );
        }
        let has_code = |position: usize| {
            t.any(covers.iter().zip(&allows_codes).map(|(&covers, allows)| t.and(covers, allows[position])))
        };
        let with_codes = sites
            .iter()
            .enumerate()
            .map(|(position, site)| t.implies(t.and(site.reached, covered), has_code(position)));
        if allows_codes.iter().flatten().any(|&allows| t.as_bool(allows) != Some(true)) {
            let message = "abort code not covered by any of the `aborts_if` or `aborts_with` clauses";
            self.facts.check(GoalKind::Aborts, t.bool(true), t.all(with_codes), item.loc, message);
        }

        // The clauses that share free labels hold together, for one choice of them.
        let is_joint = |condition: &Condition| {
            !free.is_empty() && condition.exps().iter().any(|exp| mentions_label(&item.spec, exp))
        };
        for &(condition, holds, message) in on_return[0].iter().filter(|(condition, ..)| !is_joint(condition)) {
            self.facts.establish(state.reached(), holds, condition.loc, message);
        }
        if let Some(&(condition, _, message)) = on_return[0].iter().rfind(|(condition, ..)| is_joint(condition)) {
            let jointly = on_return.iter().zip(&reached).map(|(claims, &is_reached)| {
                t.and(is_reached, t.all(claims.iter().filter(|(c, ..)| is_joint(c)).map(|(_, holds, _)| *holds)))
            });
            self.facts.establish(state.reached(), t.any(jointly), condition.loc, message);
        }
        exit.map_or(Ok(()), |exit| self.check_events(state, function, exit))
    }

    /// Each with the condition under which the run passes through its states.
    fn label_choices(&self, labels: &[LabelId]) -> Vec<(Labelling, Term)> {
        labels.iter().fold(vec![(Vec::new(), self.t.bool(true))], |choices, &label| {
            let extend = |(choice, reached): (Labelling, Term)| {
                self.specs.witnesses().into_iter().map(move |witness| {
                    ([&choice[..], &[(label, witness.state)]].concat(), self.t.and(reached, witness.reached))
                })
            };
            choices.into_iter().flat_map(extend).take(MAX_LABEL_CHOICES).collect()
        })
    }
}
