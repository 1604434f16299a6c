//! Calls of named functions: by a model, by the body, or by the contract.

use super::blocks::Frame;
use super::memory::memories_of;
use super::places::Root;
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::Target;
use crate::context::has_precondition;
use crate::encode::contracts::{Standing, UNMET_PRECONDITION};
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::Proof;
use crate::encode::log::Shown;
use crate::encode::specifications::{Application, Outcome, Snapshot, Which};
use crate::instances::may_coincide;
use move_model::{ConditionKind, FunId, Holder, LocalId, Memory, Spec, Type};
use move_prover_ivl::Term;
use move_stackless_bytecode::{ActiveModules, Body, Instruction, Op as Instr};
use move_syntax::Loc;
use std::rc::Rc;

/// Far beyond real programs; keeps a call graph that doubles at each level from hanging the run.
const MAX_INLINED_CALLS: usize = 200_000;

pub(super) struct Call<'c> {
    pub function: FunId,
    pub type_args: Vec<Type>,
    pub args: Vec<Value>,
    pub at: &'c Instruction,
    /// Inside the callee.
    pub active: ActiveModules,
    /// The proof that has the caller's goals at this call. No proof has seen a closure that the caller was handed.
    pub proof: Option<&'c Proof>,
}

/// Stands for the instruction of a call that no code makes.
pub(super) fn outside_code(loc: Loc) -> Instruction {
    Instruction { dests: Vec::new(), op: Instr::Invoke, args: Vec::new(), loc, live_refs: Vec::new() }
}

impl<'a> Executor<'_, 'a> {
    pub(super) fn call(&mut self, frame: &Frame<'a, '_>, state: &mut State, mut call: Call) -> Result<Vec<Value>> {
        if self.is_dead(state) {
            return Ok(Vec::new());
        }
        self.check_model_precondition(frame, state, &call)?;
        if let Some(results) = self.run_native(state, &call)? {
            return Ok(results);
        }
        if self.mode == Mode::Evaluate {
            return self.evaluate_call(Some(frame), state, call);
        }
        if self.run_intrinsic_emit(state, &call)? {
            return Ok(Vec::new());
        }
        let (t, function, loc) = (self.t, call.function, call.at.loc);
        if frame.parent.is_none() {
            self.trace(state.reached(), loc, frame.function, None, Vec::new());
        }
        self.admit_function_values(state, &mut call)?;
        let application = self.application(state, &call)?;
        let body = self.usable_body(function).filter(|_| !self.is_reentered(frame, function));
        let is_hidden = body.is_none() || self.hides_body(function);
        // The caller's own proof had other functions running, and so may have gone into this one.
        call.proof = call.proof.filter(|_| function == frame.function || !self.is_reentered(frame, function));
        let mut running = self.running(frame, state);
        if is_hidden {
            for (param, &arg) in self.program[function].scope.params().iter().zip(&application.args) {
                self.check_escaping(call.proof, state, arg, &param.ty.instantiate(&call.type_args), loc)?;
            }
            running.doubts.clear();
        }
        let premises = self.contracts.premises(&application, Standing::Running(&running))?;
        let mut remaining = premises.implicit(t);
        if is_hidden || self.answers_for_calls(frame) {
            premises.required.into_iter().for_each(|claim| self.oblige(call.proof, state.reached(), claim, loc));
        } else {
            remaining = premises.all(t);
        }
        self.note_event(state, &call, &application.args);
        let (outcome, first_abort) = (self.outcome_to_link(&application, is_hidden), self.aborts.len());
        let mut held = self.borrowed_roots(frame, state, &call.at.live_refs);
        self.add_roots(&call.args, &mut held);
        self.survey_borrows(state, &application, &held);
        let proof = self.contracts.proof_of_contract(function, remaining);
        // Where its proof says nothing of this call, the code may.
        let results =
            match body.filter(|_| !is_hidden || t.as_bool(proof.premises()) == Some(false) && !proof.is_trusted()) {
                Some(body) => {
                    let (own, goals) =
                        (self.contracts.proof_of_body(function, remaining), self.values.log.out().goals.len());
                    let is_unproved = own.is_none();
                    let own = own.filter(|proof| self.facts.applies(proof) && !self.is_aliased(&call, &application));
                    let mut callee =
                        self.enter(Some(frame), state, &call, body, self.with_pending_roots(state, held.clone()))?;
                    (callee.is_covered, callee.proof) =
                        (own.is_some(), own.or_else(|| call.proof.filter(|_| !is_hidden).cloned()));
                    let results = self.inline(frame, &callee, state, &call, &application)?;
                    if is_unproved && self.values.log.out().goals.len() > goals {
                        self.values.log.found().unproved_callees.insert(function);
                    }
                    results
                }
                None if self.is_aliased(&call, &application) && has_updates(&self.program[function].spec) => {
                    return unsupported(
                        loc,
                        "lending a part of a resource to an opaque function whose `update` may read it",
                    );
                }
                None => self.call_by_contract(frame, state, &call, &application, proof, &held)?,
            };
        if let Some(outcome) = outcome.filter(|_| !self.lends_what_an_update_reads(&call)) {
            held.extend(self.kept_by_callers(frame, function));
            self.link_call(state, &call, &results, first_abort, &outcome, &held)?;
        }
        Ok(results)
    }

    /// A model needs no `requires`, but one that is written still binds the callers.
    fn check_model_precondition(&self, frame: &Frame, state: &State, call: &Call) -> Result<()> {
        let is_due =
            self.mode == Mode::Prove && has_precondition(self.program, call.function) && self.answers_for_calls(frame);
        if is_due && self.specs.library.has_model(call.function) {
            let required = self.specs.precondition(&self.application(state, call)?)?;
            self.facts.oblige(call.proof, state.reached(), required, call.at.loc, UNMET_PRECONDITION);
        }
        Ok(())
    }

    pub(super) fn application(&self, state: &State, call: &Call) -> Result<Application> {
        let args = self.currents(state, &call.args, call.at.loc)?;
        Ok(Application {
            function: call.function,
            type_args: call.type_args.clone(),
            args,
            memory: state.memory.clone(),
            active: call.active.clone(),
        })
    }

    /// Checks the function values for the parameters that have a footprint, and gives them that shape.
    fn admit_function_values(&self, state: &State, call: &mut Call) -> Result<()> {
        let (item, application) = (&self.program[call.function], self.application(state, call)?);
        for (position, &arg) in application.args.iter().enumerate() {
            let is_declared =
                item.spec.footprints.iter().any(|it| it.holder == Holder::Param(LocalId(position as u32)));
            if let Some(origin) = self
                .specs
                .param_origin(&application, position)
                .filter(|_| is_declared || self.cx.is_opaque(call.function))
            {
                self.oblige(call.proof, state.reached(), self.specs.keeps_to_types(arg, &origin), call.at.loc);
                call.args[position] = Value::Plain(self.values.narrowed_if_possible(arg, &origin.footprint));
            }
        }
        Ok(())
    }

    /// Code whose proof has failed owes nothing more to a callee whose code is in sight, and gets nothing for it.
    /// So the proof of a caller further out is no sign that it was paid.
    fn answers_for_calls(&self, frame: &Frame) -> bool {
        if frame.proof.is_some() && !frame.is_covered {
            return false;
        }
        let is_due = self.mode == Mode::Prove || self.cx.asks_for_proof(Target::Function(frame.function));
        frame.parent.is_none() && self.mode != Mode::Describe
            || is_due
                && (!self.job.plan.refuted.contains(&frame.function)
                    || self.job.plan.summarized.contains(&frame.function))
    }

    /// The body, if it says what the function does and holds nothing that cannot be modelled.
    pub(super) fn usable_body(&self, function: FunId) -> Option<&'a Body> {
        let body =
            self.cx.bytecode.body(function).filter(|_| !self.cx.intrinsics.replaces_body(self.program, function))?;
        let looks_inside = |at: &Instruction| {
            let subject = match at.op {
                Instr::Pack { .. } => at.dests[0],
                Instr::Unpack { .. } | Instr::BorrowField(_) | Instr::Is { .. } => at.args[0],
                _ => return false,
            };
            self.values.require_fields(&body.temps[subject.index()], at.loc).is_err()
        };
        (self.cx.intrinsics.entry_modifier(function).is_some() || !body.instructions().any(looks_inside))
            .then_some(body)
    }

    fn hides_body(&self, function: FunId) -> bool {
        let item = &self.program[function];
        // No contract can say where a returned `&mut` points.
        let lends = item.result.flattened().iter().any(Type::is_mut_ref)
            && !item.spec.conditions.iter().any(|c| c.properties.is_set("abstract"));
        self.cx.is_opaque(function) && !lends
    }

    /// A higher-order function may be entered again through a closure without being recursive, up to a point.
    fn is_reentered(&self, frame: &Frame, function: FunId) -> bool {
        const MAX_DEPTH: usize = 64;
        frame.is_running(function) && (self.cx.is_recursive(function) || frame.depth() > MAX_DEPTH)
    }

    /// The callee's proof took what is behind a `&mut` argument to be no part of the memory that it speaks of.
    fn is_aliased(&self, call: &Call, application: &Application) -> bool {
        self.lent_memories(call).any(|memory| self.contracts.footprint_of_proof(application).may_read(&memory))
    }

    /// The memories that the call's `&mut` arguments point into.
    fn lent_memories(&self, call: &Call) -> impl Iterator<Item = Memory> {
        let mut roots = Vec::new();
        self.add_roots(&call.args, &mut roots);
        memories_of(&roots).into_iter().map(|id| self.values.memory_kind(id))
    }

    /// An `update` in the call would see the writes through the argument, which the outcome keeps apart from memory.
    fn lends_what_an_update_reads(&self, call: &Call) -> bool {
        self.lent_memories(call).any(|memory| self.cx.is_read_by_update(&memory))
    }

    /// At another instance, what is borrowed across the call may be memory that the callee's proof speaks of.
    fn survey_borrows(&self, state: &State, call: &Application, held: &[Root]) {
        let borrowed = if self.job.plan.is_survey {
            memories_of(&self.with_pending_roots(state, held.to_vec()))
        } else {
            Vec::new()
        };
        for memory in borrowed.into_iter().map(|id| self.values.memory_kind(id)) {
            let named = self.contracts.footprint_of_proof(call).accessed;
            self.values.log.found().may_have_goals |=
                named.iter().any(|other| *other != memory && may_coincide(&memory, other));
        }
    }

    /// Adds what the caller has changed and not yet checked: a callee never settles its caller's borrows.
    pub(super) fn with_pending_roots(&self, state: &State, mut roots: Vec<Root>) -> Vec<Root> {
        let unsettled = self
            .values
            .differing(&state.settled, &state.memory)
            .into_iter()
            .filter(|id| !memories_of(&roots).contains(id));
        let unsettled: Vec<Root> = unsettled.map(|id| Root::Global(id, self.t.int(0))).collect();
        for root in state.unchecked.iter().map(|entry| entry.place.root).chain(unsettled) {
            if !roots.contains(&root) {
                roots.push(root);
            }
        }
        roots
    }

    fn inline(
        &mut self,
        caller: &Frame,
        frame: &Frame<'a, '_>,
        state: &mut State,
        call: &Call,
        application: &Application,
    ) -> Result<Vec<Value>> {
        let (function, loc, before) = (call.function, call.at.loc, state.settled.clone());
        let results = self.run_body(frame, state, call.args.clone())?;
        if self.is_dead(state) {
            return Ok(results);
        }
        self.finish_body(state, call, application, &results)?;
        let mut held = frame.held.clone();
        self.add_roots(&results, &mut held);
        self.settle(frame, state, &held, loc)?;
        state.slots.truncate(frame.base);
        if frame.is_suspended && !caller.is_suspended {
            let proof = if self.cx.bytecode.suspends_invariants(function) { call.proof } else { frame.proof.as_ref() };
            self.check_invariants(proof, Which::Suspendable, state, &before)?;
        }
        Ok(results)
    }

    /// Carries out the `update` clauses of the contract.
    pub(super) fn finish_body(
        &self,
        state: &mut State,
        call: &Call,
        application: &Application,
        results: &[Value],
    ) -> Result<()> {
        let (results, finals) =
            (self.currents(state, results, call.at.loc)?, self.finals(state, &call.args, call.at.loc)?);
        self.specs.run_updates(
            call.function,
            &self.specs.contract_env(application),
            &results,
            &finals,
            &mut state.memory,
        )
    }

    pub(super) fn add_roots(&self, values: &[Value], roots: &mut Vec<Root>) {
        for value in values {
            if let Value::Mutable(reference) = value {
                self.collect_roots(reference, roots);
            }
        }
    }

    /// A frame for the call, which has all its goals to prove.
    pub(super) fn enter<'p>(
        &self,
        parent: Option<&'p Frame<'a, 'p>>,
        state: &State,
        call: &Call,
        body: &'a Body,
        held: Vec<Root>,
    ) -> Result<Frame<'a, 'p>> {
        self.values.log.found().inlined_calls += 1;
        if self.values.log.found().inlined_calls > MAX_INLINED_CALLS {
            return unsupported(
                call.at.loc,
                format!("inlining more than {MAX_INLINED_CALLS} calls (make some callees opaque)"),
            );
        }
        let (function, args) = (call.function, self.currents(state, &call.args, call.at.loc)?);
        if parent.is_none_or(|parent| parent.parent.is_none() || self.cx.options.trace) {
            self.trace(
                state.reached(),
                self.program[function].loc,
                function,
                None,
                self.shown_params(function, &call.type_args, &args),
            );
        }
        let entry = Rc::new(Snapshot { memory: state.memory.clone(), locals: (0..).map(LocalId).zip(args).collect() });
        let is_suspended = parent.is_some_and(|parent| parent.is_suspended)
            || self.cx.bytecode.suspends_invariants(function)
            || self.program.pragma_is_set(function, "disable_invariants_in_body");
        let (type_args, base) = (call.type_args.clone(), state.slots.len());
        Ok(Frame {
            parent,
            function,
            body,
            type_args,
            base,
            proof: None,
            is_covered: false,
            is_suspended,
            entry,
            held,
            active: call.active.clone(),
            called_at: call.at.loc,
        })
    }

    pub(super) fn shown_params(&self, function: FunId, type_args: &[Type], args: &[Term]) -> Vec<Shown> {
        let params = self.program[function].scope.params().iter().zip(args);
        params
            .map(|(param, &term)| Shown { name: param.name.clone(), term, ty: param.ty.instantiate(type_args) })
            .collect()
    }

    /// The values now behind the `&mut` arguments.
    pub(super) fn finals(&self, state: &State, args: &[Value], loc: Loc) -> Result<Vec<Term>> {
        args.iter().filter(|arg| matches!(arg, Value::Mutable(_))).map(|arg| self.current(state, arg, loc)).collect()
    }

    /// The function's outcome, if anything else speaks of it. It may tell the abort code of a hidden function that
    /// passes on those of its function values, or whose contract is inferred and so must cost its callers no proof.
    pub(super) fn outcome_to_link(&self, call: &Application, is_hidden: bool) -> Option<Outcome> {
        let is_inferred = self.cx.has_inferred_contract(call.function);
        let wants_code = is_hidden
            && self.mode == Mode::Prove
            && (is_inferred || call.args.iter().any(|&arg| self.values.is_function(arg)))
            && self.target_names_abort_codes();
        let is_spoken_of = self.job.plan.named.contains(&call.function)
            || wants_code
            || is_hidden && self.job.plan.comparison.is_some();
        if self.cx.bytecode.body(call.function).is_some() && !is_spoken_of {
            self.values.log.found().unlinked.insert(call.function);
            return None;
        }
        Some(self.specs.named_outcome(call, wants_code))
    }

    fn target_names_abort_codes(&self) -> bool {
        let Target::Function(target) = self.job.target else { return false };
        let mut kinds = self.program[target].spec.conditions.iter().map(|condition| &condition.kind);
        kinds.any(|kind| matches!(kind, ConditionKind::AbortsIf { code: Some(_), .. } | ConditionKind::AbortsWith(_)))
    }

    /// Every call that is executed agrees with the function's outcome.
    pub(super) fn link_call(
        &self,
        state: &State,
        call: &Call,
        results: &[Value],
        first_abort: usize,
        outcome: &Outcome,
        borrowed: &[Root],
    ) -> Result<()> {
        const RULE: &str = "a call has one outcome";
        let t = self.t;
        for site in &self.aborts[first_abort..] {
            self.note(RULE, site.reached, t.and(outcome.aborts, t.eq(outcome.code, site.code)));
        }
        if !self.is_dead(state) {
            let (results, finals) =
                (self.currents(state, results, call.at.loc)?, self.finals(state, &call.args, call.at.loc)?);
            // A write through an argument shows in the memory that it is borrowed from, but not in the outcome.
            let memory = state
                .memory
                .clone()
                .with(memories_of(borrowed).into_iter().map(|id| (id, self.values.content(&outcome.memory, id))));
            self.note(
                RULE,
                state.reached(),
                t.and(
                    t.not(outcome.aborts),
                    self.specs.agree(&Outcome { results, finals, memory, ..*outcome }, outcome),
                ),
            );
        }
        Ok(())
    }

    /// A call from outside any code: each `&mut` argument gets a cell.
    pub(super) fn call_from_outside<'c>(
        &mut self,
        state: &mut State,
        application: &Application,
        at: &'c Instruction,
    ) -> Call<'c> {
        let Application { function, ref type_args, .. } = *application;
        let params = self.program[function].scope.params().iter().zip(&application.args);
        let args = params.map(|(param, &arg)| match param.ty.is_mut_ref() {
            true => Value::Mutable(self.lend(state, arg, &param.ty.dereferenced().instantiate(type_args), Vec::new())),
            false => Value::Plain(arg),
        });
        Call {
            function,
            type_args: type_args.clone(),
            args: args.collect(),
            at,
            active: application.active.clone(),
            proof: None,
        }
    }

    /// Writes the final values back, and gives each `&mut` result a cell that borrows from the arguments.
    pub(super) fn adopt_values(
        &mut self,
        state: &mut State,
        args: &[Value],
        (results, finals): (&[Term], &[Term]),
        result: &Type,
        loc: Loc,
    ) -> Result<Vec<Value>> {
        let lenders: Vec<_> =
            args.iter().filter_map(|arg| if let Value::Mutable(r) = arg { Some(r.clone()) } else { None }).collect();
        for (reference, &value) in lenders.iter().zip(finals) {
            self.write(state, reference, value, loc)?;
        }
        let results = result.flattened().iter().zip(results).map(|(ty, &value)| match ty.is_mut_ref() {
            true => Value::Mutable(self.lend(state, value, ty.dereferenced(), lenders.clone())),
            false => Value::Plain(value),
        });
        Ok(results.collect())
    }
}

fn has_updates(spec: &Spec) -> bool {
    spec.conditions.iter().any(|condition| matches!(condition.kind, ConditionKind::Update { .. }))
}
