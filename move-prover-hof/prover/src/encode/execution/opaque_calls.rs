//! A call of which only the contract is known.

use super::blocks::Frame;
use super::borrows::data_invariant;
use super::calls::Call;
use super::memory::{Changed, memories_of};
use super::places::Root;
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::encode::error::Result;
use crate::encode::facts::Proof;
use crate::encode::log::{Loss, Shown};
use crate::encode::specifications::{Application, Env, Structs, View, Which};
use crate::encode::values::MemoryId;
use move_model::{ConditionKind, ExpKind, FunId, Memory, Type};
use move_prover_ivl::{Sort, Term};
use move_stackless_bytecode::{Body, Footprint, Op as Instr};
use move_syntax::Diagnostic;

impl<'a> Executor<'_, 'a> {
    /// `borrowed` has the roots that the caller keeps borrowed across the call.
    pub(super) fn call_by_contract(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        call: &Call,
        application: &Application,
        mut proof: Proof,
        borrowed: &[Root],
    ) -> Result<Vec<Value>> {
        let (t, function, loc) = (self.t, call.function, call.at.loc);
        if self.mode == Mode::Describe
            && self.cx.bytecode.body(function).is_some()
            && self.cx.may_rest_on(function, self.job.target)
        {
            proof = self.contracts.proof_of_contract(function, t.bool(false));
        }
        self.may_run_out_of_gas(state, self.cx.effects.may_diverge(function) && !proof.is_trusted(), loc);
        if self.mode == Mode::Prove && aptos_framework::is_unknown_native(self.program, function) {
            let message =
                format!("this verifier has no model of the native `{}`", self.program.function_name(function));
            let warning = Diagnostic::warning(loc, message)
                .with_note("it is taken to give any result, and to change no resource");
            self.values.log.found().warnings.push(warning);
        }
        if self.mode == Mode::Prove && self.cx.effects.dispatches(function) {
            let site =
                frame.ancestors().filter(|it| it.parent.is_some()).last().map_or(loc, |outermost| outermost.called_at);
            self.values.log.note_loss(state.reached(), site, Loss::Hook);
        }
        self.enter_hidden_code(frame, state, application, loc);
        let (item, entry) = (&self.program[function], self.specs.with_unknown_labels(application));
        let with_sequences = (self.facts.is_proving() && self.cx.has_sequences(function))
            .then(|| self.specs.with_lets(entry.clone(), &item.spec));
        with_sequences.iter().try_for_each(|entry| self.specs.offer_inductions(entry, None))?;
        self.abort_by_contract(state, call, &entry, &proof)?;
        if self.is_dead(state) {
            return Ok(Vec::new());
        }
        let held = memories_of(&self.with_pending_roots(state, borrowed.to_vec()));
        let (settled_before, is_settled) =
            (state.settled.clone(), self.is_settled(state, &self.contracts.footprint_of_proof(application)));
        let footprint = self.footprint_by_contract(application, &proof);
        // The VM refuses a call of a function value that would touch a resource that is borrowed across it.
        let mut written = self.values.written_by(&footprint);
        written.retain(|&id| {
            self.mode == Mode::Describe
                || footprint.written.contains(&self.values.memory_kind(id))
                || !memories_of(borrowed).contains(&id)
        });
        written.retain(|&id| !self.is_behind_lock(application, id));
        let validity = self.forget_written(state, call, &entry, &proof, &written)?;
        let result = item.result.instantiate(&call.type_args);
        let results = self.unknown_results(application, &result, &proof);
        let lent: Vec<Type> = item
            .scope
            .params()
            .iter()
            .filter(|p| p.ty.is_mut_ref())
            .map(|p| p.ty.instantiate(&call.type_args))
            .collect();
        let finals: Vec<Term> = lent.iter().map(|ty| self.values.unknown_in_range(&item.name, ty)).collect();
        self.specs.run_updates(function, &entry, &results, &finals, &mut state.memory)?;
        with_sequences.iter().try_for_each(|entry| self.specs.offer_inductions(entry, Some(&state.memory)))?;
        let exit = self.specs.exit_env(function, &entry, &results, &finals, state.memory.clone());
        for (_, holds) in self.specs.postconditions(function, exit.clone(), View::Caller)? {
            self.facts.take(&proof, state.reached(), holds);
        }
        self.note("event handle", state.reached(), self.handles_kept(function, &application.args, &finals));
        self.note_contract_events(state, function, &footprint, exit, &proof)?;
        for (&value, ty) in results.iter().zip(result.flattened()).chain(finals.iter().zip(&lent)) {
            let claim = data_invariant(self.specs.invariants_in(value, ty, Structs::All)?);
            self.oblige_either([Some(&proof), call.proof], state.reached(), claim, loc);
        }
        if self.contracts.may_make_closures(result.flattened().iter().chain(&lent), &written) {
            self.check_made_closures(&proof, call.proof, state, loc);
        }
        let permissions = self.specs.permissions_of(function, &entry)?;
        for &id in &written {
            match permissions.get(&id).filter(|_| self.facts.applies(&proof)) {
                Some(addresses) => addresses.iter().for_each(|&address| self.check_may_modify(state, id, address, loc)),
                None => self.check_change_permitted(state, id, self.values.content(&application.memory, id), loc),
            }
        }
        let delegates = self.cx.bytecode.suspends_invariants(function);
        let is_about_settled = is_settled && !written.iter().any(|id| held.contains(id));
        if !is_about_settled {
            self.facts.take(&proof, state.reached(), t.all(validity.iter().copied()));
            self.facts.take(&proof, state.reached(), self.kept_where_seen(state, application, &written)?);
        }
        let kept = Which::in_force(delegates || frame.is_suspended);
        self.settle_call(
            call.proof,
            state,
            Changed { ids: &written, validity, kept, proof: is_about_settled.then_some(&proof) },
            &held,
            loc,
        )?;
        if delegates && !frame.is_suspended {
            self.check_invariants(call.proof, Which::Suspendable, state, &settled_before)?;
        }
        if frame.parent.is_none() && !results.is_empty() {
            let shown = |(&term, ty): (&Term, &Type)| Shown { name: "result".to_owned(), term, ty: ty.clone() };
            let remark = Some(format!("`{}` is known by its contract only", item.name));
            self.trace(
                state.reached(),
                loc,
                frame.function,
                remark,
                results.iter().zip(result.flattened()).map(shown).collect(),
            );
        }
        self.adopt_values(state, &call.args, (&results, &finals), &result, loc)
    }

    fn abort_by_contract(&mut self, state: &mut State, call: &Call, entry: &Env<'a>, proof: &Proof) -> Result<()> {
        let (t, item) = (self.t, &self.program[call.function]);
        let contract = self.specs.abort_contract(call.function, entry, View::Caller)?;
        let (premises, unknown) =
            (self.facts.remaining(proof.premises()), self.facts.unknown(&format!("{} aborts", item.name), Sort::BOOL));
        let by_contract = t.or(self.specs.must_abort(&contract), t.and(t.bool(!contract.is_complete), unknown));
        if by_contract != unknown {
            self.facts.cite(proof);
        }
        let aborts = t.ite(premises, by_contract, unknown);
        if t.as_bool(aborts) != Some(false) {
            let code = self.facts.unknown("code", Sort::INT);
            self.facts.take(proof, t.and(state.reached(), aborts), self.specs.allows_code(&contract, code));
            self.abort_if(state, aborts, code, call.at.loc);
        }
        Ok(())
    }

    /// Whether no memory of the footprint has writes that are not settled.
    pub(super) fn is_settled(&self, state: &State, footprint: &Footprint) -> bool {
        !self
            .values
            .differing(&state.settled, &state.memory)
            .into_iter()
            .any(|id| footprint.may_read(&self.values.memory_kind(id)))
    }

    /// That the invariants hold of the memory as the callee saw it.
    fn kept_where_seen(&self, state: &State, call: &Application, written: &[MemoryId]) -> Result<Term> {
        let seen = self
            .values
            .accessed_by(&self.contracts.footprint_of_proof(call))
            .into_iter()
            .map(|id| (id, self.values.content(&state.memory, id)));
        self.specs.invariants_hold(
            written,
            Which::in_force(self.cx.bytecode.suspends_invariants(call.function)),
            &state.settled.clone().with(seen),
        )
    }

    /// That a function value in a field keeps to the field's footprint is among what the callee's proof shows.
    fn footprint_by_contract(&self, call: &Application, proof: &Proof) -> Footprint {
        let rests_on_fields = self.cx.effects.handles_unknown_functions(call.function)
            || self.cx.refills_fields(call.function, &call.type_args);
        let mut footprint = self.values.footprint_of_call(call.function, &call.type_args, &call.args);
        if !self.facts.applies(proof) && rests_on_fields {
            footprint.include(&Footprint::any());
        }
        footprint
    }

    /// Gives the written memories new contents. Returns that these meet their data invariants.
    fn forget_written(
        &self,
        state: &mut State,
        call: &Call,
        entry: &Env<'a>,
        proof: &Proof,
        written: &[MemoryId],
    ) -> Result<Vec<Term>> {
        let (permissions, mut validity) = (self.specs.permissions_of(call.function, entry)?, Vec::new());
        for &id in written.iter().filter(|&&id| !self.only_contract_writes(call, id)) {
            let (before, addresses) = (self.values.content(&state.memory, id), permissions.get(&id).map(Vec::as_slice));
            let (content, invariants) = self.havocked(id, before, addresses.filter(|_| self.facts.applies(proof)))?;
            match addresses {
                Some(_) if self.facts.applies(proof) => self.facts.cite(proof),
                Some(addresses) => {
                    self.facts.take(proof, state.reached(), self.values.same_elsewhere(before, content, addresses))
                }
                None if self.values.memory_kind(id) == Memory::Hidden => {
                    self.note(
                        "draws",
                        state.reached(),
                        self.specs.library.draws_advance(call.function, before, content),
                    );
                }
                None => {}
            }
            self.values.set_content(&mut state.memory, id, content);
            validity.push(invariants);
        }
        Ok(validity)
    }

    /// A function value that is returned touches no more than the ones that the body may return.
    fn unknown_results(&self, call: &Application, result: &Type, proof: &Proof) -> Vec<Term> {
        let item = &self.program[call.function];
        let is_known = self.usable_body(call.function).is_some()
            && self.facts.applies(proof)
            && !self.cx.bytecode.hides_function(call.function, &call.type_args)
            && (call.type_args.is_empty() || !self.cx.refills_fields(call.function, &call.type_args));
        let unknown = |(position, (ty, declared)): (usize, (&Type, &Type))| match declared {
            Type::Function(_) if is_known => {
                self.facts.cite(proof);
                let footprint = self.cx.bytecode.result_footprint(call.function, position).instantiate(&call.type_args);
                self.values.unknown_that_fits(&item.name, &self.values.with_arguments(footprint, &call.args))
            }
            _ => self.values.unknown_in_range(&item.name, ty),
        };
        result.flattened().iter().zip(item.result.flattened()).enumerate().map(unknown).collect()
    }

    /// Whether the memory is a ghost that only the `update` clauses of the contract change.
    fn only_contract_writes(&self, call: &Call, id: MemoryId) -> bool {
        let ghost @ Memory::Ghost(..) = self.values.memory_kind(id) else { return false };
        let writes = |callee: FunId, args: &[Type]| {
            self.cx.code_footprint(callee, &Type::instantiate_all(args, &call.type_args)).may_write(&ghost)
        };
        let mut instructions = self.cx.bytecode.body(call.function).into_iter().flat_map(Body::instructions);
        let conditions = &self.program[call.function].spec.conditions;
        !self.cx.effects.invokes(call.function)
            && !self.cx.code_footprint(call.function, &call.type_args).writes_any
            && self.cx.bytecode.footprint(call.function).invoked.is_empty()
            && !conditions.iter().any(
                |c| matches!(&c.kind, ConditionKind::Modifies(target) if matches!(target.kind, ExpKind::Ghost(..))),
            )
            && !instructions.any(|at| match &at.op {
                Instr::Call { function, type_args } | Instr::Closure { function, type_args, .. } => {
                    writes(*function, type_args)
                }
                Instr::Spec(spec) => spec.conditions.iter().any(|c| matches!(c.kind, ConditionKind::Update { .. })),
                _ => false,
            })
    }
}
