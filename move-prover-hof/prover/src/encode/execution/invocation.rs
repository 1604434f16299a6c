//! Calls of function values. A known closure is a direct call; any other value has its one outcome.

use super::blocks::Frame;
use super::borrows::data_invariant;
use super::calls::Call;
use super::memory::{Changed, memories_of};
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::encode::contracts::{Invoked, UNMET_PRECONDITION};
use crate::encode::error::{Result, unsupported};
use crate::encode::log::{Invocation, Shown};
use crate::encode::specifications::{CallSite, Outcome, Permissions, Signature, Structs, Which};
use crate::encode::values::Closure;
use move_model::Type;
use move_prover_ivl::Term;
use move_stackless_bytecode::Instruction;
use move_syntax::Loc;
use std::rc::Rc;

impl<'a> Executor<'_, 'a> {
    pub(super) fn invoke(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        args: Vec<Value>,
        at: &Instruction,
    ) -> Result<Vec<Value>> {
        // Which function it is may depend on the instance.
        self.values.log.found().may_have_goals = true;
        let (callee, ty) = (self.current(state, &args[0], at.loc)?, frame.ty(at.args[0]).dereferenced().clone());
        let Type::Function(signature) = &ty else { return unsupported(at.loc, "calling what is not a function") };
        if self.mode == Mode::Evaluate {
            let outcome = self.specs.outcome_of(
                callee,
                &ty,
                &self.currents(state, &args[1..], at.loc)?,
                CallSite { memory: &state.memory, active: &frame.active },
            )?;
            state.memory.clone_from(&outcome.memory);
            return self.adopt_values(
                state,
                &args[1..],
                (&outcome.results, &outcome.finals),
                &signature.result,
                at.loc,
            );
        }
        let (first_result, mut ends) = (state.slots.len(), Vec::new());
        for (condition, variant) in self.values.variants_of(callee) {
            let mut branch = state.clone();
            self.restrict(&mut branch, condition);
            if !self.is_dead(&branch) {
                let results = match self.values.as_closure(variant) {
                    Some(closure) => self.invoke_closure(frame, &mut branch, (variant, &closure), &args[1..], at)?,
                    None => self.invoke_unknown(frame, &mut branch, (variant, &ty), &args[1..], at)?,
                };
                branch.slots.extend(results.into_iter().map(Some));
                ends.push(branch);
            }
        }
        match self.merge_all(ends) {
            Some(end) => *state = end,
            None => self.restrict(state, self.t.bool(false)),
        }
        Ok(state.slots.drain(first_result..).flatten().collect())
    }

    fn invoke_closure(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        (value, closure): (Term, &Closure),
        args: &[Value],
        at: &Instruction,
    ) -> Result<Vec<Value>> {
        let captured: Vec<Value> = self.t.node(value).args.iter().copied().map(Value::Plain).collect();
        let (function, all) = (closure.function, closure.all_args(&captured, args));
        let is_own = self.cx.closures.is_part_of_owner(function);
        let proof = frame.proof.as_ref().filter(|_| is_own);
        let active = self.enter_module(frame, state, function, true, at.loc);
        let results = self.call(
            frame,
            state,
            Call { function, type_args: closure.type_args.clone(), args: all, at, active, proof },
        )?;
        // The frame's proof took the call to leave valid values behind, so that much is owed to it.
        if frame.proof.is_some() && !is_own && !self.is_dead(state) {
            let lent = args.iter().zip(&at.args[1..]).filter(|(arg, _)| matches!(arg, Value::Mutable(_)));
            for (value, &temp) in lent.chain(results.iter().zip(&at.dests)) {
                self.check_escaping(None, state, self.current(state, value, at.loc)?, &frame.ty(temp), at.loc)?;
            }
        }
        Ok(results)
    }

    fn invoke_unknown(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        (callee, ty): (Term, &Type),
        args: &[Value],
        at: &Instruction,
    ) -> Result<Vec<Value>> {
        let (loc, signature, own) = (at.loc, Signature::of(ty), frame.proof.as_ref());
        let values = self.currents(state, args, loc)?;

        for (&value, param) in values.iter().zip(&signature.params) {
            self.check_escaping(own, state, value, param, loc)?;
        }
        let outcome =
            self.specs.outcome_of(callee, ty, &values, CallSite { memory: &state.memory, active: &frame.active })?;
        self.check_requires_of(frame, state, outcome.requires, loc);
        self.log_invocation(state, callee, &signature, &values, &outcome, loc);
        self.abort_if(state, outcome.aborts, outcome.code, loc);
        // The VM refuses a call that would touch a resource that is borrowed across it.
        let mut roots = self.borrowed_roots(frame, state, &at.live_refs);
        self.add_roots(args, &mut roots);
        let (borrowed, before) = (memories_of(&roots), state.memory.clone());
        let invoked = Invoked { callee, ty, args: &values, memory: &before, active: &frame.active, loc };
        let proof = self.contracts.proof_of_invocation(&invoked, &self.running(frame, state), &borrowed)?;
        for (value, ty) in outcome.outputs().zip(signature.outputs()) {
            self.note("range", state.reached(), self.values.ranges(value, ty));
            self.oblige_either(
                [Some(&proof), own],
                state.reached(),
                data_invariant(self.specs.invariants_in(value, ty, Structs::All)?),
                loc,
            );
        }
        let held = memories_of(&self.with_pending_roots(state, roots));
        let mut changed = self.values.differing(&before, &outcome.memory);
        if self.mode == Mode::Describe {
            // A known closure is described without that refusal, so a call that it would stop is not described.
            let is_kept =
                |&id: &_| self.t.eq(self.values.content(&before, id), self.values.content(&outcome.memory, id));
            let kept = self.t.all(changed.iter().filter(|id| borrowed.contains(id)).map(is_kept));
            self.facts.establish(state.reached(), kept, loc, "this call may write a resource that is borrowed");
        }
        changed.retain(|id| !borrowed.contains(id));
        if self.contracts.may_make_closures(signature.outputs(), &changed) {
            self.check_made_closures(&proof, own, state, loc);
        }
        let (frames, mut validity) = (self.declared_addresses(state, &invoked)?, Vec::new());
        for &id in &changed {
            let (old, mut new) = (self.values.content(&before, id), self.values.content(&outcome.memory, id));
            validity.extend(self.specs.holds_invariants(id).then(|| self.specs.is_valid_memory(id, new)));
            if let Some(addresses) = frames.get(&id) {
                let message = "function value may write an address that `modifies_of` does not allow";
                self.facts.establish(state.reached(), self.values.same_elsewhere(old, new, addresses), loc, message);
                new = self.values.overlaid(old, new, addresses);
            }
            state.memory.insert(id, new);
            self.check_change_permitted(state, id, old, loc);
        }
        let is_about_settled = held.iter().all(|id| borrowed.contains(id));
        let change = Changed {
            ids: &changed,
            validity,
            kept: Which::in_force(frame.is_suspended),
            proof: is_about_settled.then_some(&proof),
        };
        self.settle_call(own, state, change, &held, loc)?;
        self.note_unknown_events(state.reached());
        let Type::Function(function) = ty else { return unsupported(loc, "calling what is not a function") };
        self.adopt_values(state, args, (&outcome.results, &outcome.finals), &function.result, loc)
    }

    /// The addresses to which the value's parameter or field confines this call, where that is sure to follow.
    fn declared_addresses(&self, state: &State, call: &Invoked) -> Result<Permissions> {
        let of_field = || self.specs.field_origin(&self.values.field_behind(call.callee)?).map(Rc::new);
        let is_plain = !call.args.iter().any(|&arg| self.values.is_function(arg)) && state.unchecked.is_empty();
        match self.origins.get(&call.callee).cloned().or_else(of_field) {
            Some(origin) if is_plain && self.is_settled(state, &origin.footprint) => {
                self.specs.writable(&origin, call.args, call.memory)
            }
            _ => Ok(Permissions::new()),
        }
    }

    /// A function whose contract speaks of `requires_of` answers for it at each call below.
    fn check_requires_of(&self, frame: &Frame, state: &State, requires: Term, loc: Loc) {
        let proof =
            frame.proof.as_ref().filter(|_| frame.is_covered && self.cx.speaks_of_preconditions(frame.function));
        let is_asked = |root: &Frame| self.mode != Mode::Describe && self.cx.speaks_of_preconditions(root.function);
        if proof.is_some() || frame.ancestors().last().is_some_and(is_asked) {
            self.facts.oblige(proof, state.reached(), requires, loc, UNMET_PRECONDITION);
        }
    }

    fn log_invocation(
        &self,
        state: &State,
        callee: Term,
        signature: &Signature,
        args: &[Term],
        outcome: &Outcome,
        loc: Loc,
    ) {
        let shown = |values: &[Term], types: &mut dyn Iterator<Item = &Type>| {
            values.iter().zip(types).map(|(&term, ty)| Shown { name: String::new(), term, ty: ty.clone() }).collect()
        };
        if self.mode == Mode::Prove {
            self.values.log.out().invocations.push(Invocation {
                reached: state.reached(),
                loc,
                callee,
                args: shown(args, &mut signature.params.iter()),
                aborts: outcome.aborts,
                results: shown(&outcome.results, &mut signature.results.iter()),
                finals: shown(&outcome.finals, &mut signature.params.iter().filter(|param| param.is_mut_ref())),
            });
        }
    }
}
