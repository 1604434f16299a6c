//! Calls of named functions: by a model, by the body, or by the contract.

use super::execute::{Duty, Frame};
use super::global_invariants::Which;
use super::memory::Memories;
use super::outcomes::Outcome;
use super::output::Shown;
use super::places::Root;
use super::spec::{Env, Snapshot};
use super::state::{State, Value};
use super::{Encoder, Mode, Result, unsupported};
use move_model::{FunId, LocalId, Memory, Type};
use move_prover_ivl::Term;
use move_stackless_bytecode::{Body, Instruction, Op};
use move_syntax::Loc;
use std::rc::Rc;

/// Far beyond real programs; keeps a call graph that doubles at each level from hanging the run.
const MAX_INLINED_CALLS: usize = 200_000;

pub(super) struct Call<'i> {
    pub function: FunId,
    pub type_args: Vec<Type>,
    pub args: Vec<Value>,
    pub at: &'i Instruction,
}

impl<'a> Encoder<'a> {
    pub(super) fn call(&mut self, frame: &Frame<'a, '_>, state: &mut State, call: Call) -> Result<Vec<Value>> {
        if let Some(results) = self.run_native(Some(frame), state, &call)? {
            return Ok(results);
        }
        if self.mode == Mode::Evaluate {
            return self.evaluate_call(Some(frame), state, call);
        }
        if self.run_intrinsic_emit(state, &call)? {
            return Ok(Vec::new());
        }
        let (function, loc) = (call.function, call.at.loc);
        let args = self.currents(state, &call.args, loc)?;
        let entry = self.contract_env(function, &call.type_args, &args, state.memory.clone());
        let body = self.body_to_inline(frame, function);
        if frame.parent.is_none() {
            self.trace(state.reached(), loc, &self.program[frame.function].name, None, Vec::new());
        }
        if body.is_none() || frame.duty != Duty::Skip {
            for (condition, holds) in self.preconditions(&self.program[function].spec, &entry)? {
                if self.is_unproved(frame) && self.t.as_bool(holds) != Some(true) {
                    return unsupported(loc, "relying on a precondition that nothing proves");
                }
                self.demand(frame, state.reached(), holds, condition.loc, "precondition does not hold at this call");
            }
        }
        self.check_argument_footprints(state, &call, &args, &entry, body.is_none())?;
        self.note_event(state, &call, &args);

        let conforms = self.excessive_arguments(function, &call.type_args, &args).is_empty();
        let outcome = self.outcome_to_link(&call, &args, &state.memory);
        let first_abort = self.out.aborts.len();
        let results = match body {
            Some(body) => {
                let duty = self.duty_of_callee(frame, state, &call, &args, conforms)?;
                self.inline(frame, state, &call, body, duty, &entry)?
            }
            None => self.call_by_contract(frame, state, &call, &args, entry)?,
        };
        if let Some(outcome) = outcome {
            self.link_call(state, &call, &results, first_abort, &outcome)?;
        }
        Ok(results)
    }

    /// The body, if it says what the function does and holds nothing that cannot be modelled.
    pub(super) fn usable_body(&self, function: FunId) -> Option<&'a Body> {
        let body =
            self.cx.bytecode.body(function).filter(|_| !self.cx.intrinsics.replaces_body(self.program, function))?;
        let looks_inside = |at: &Instruction| {
            let subject = match at.op {
                Op::Pack { .. } => at.dests[0],
                Op::Unpack { .. } | Op::BorrowField(_) | Op::Is { .. } => at.args[0],
                _ => return false,
            };
            self.require_fields(&body.temps[subject.index()], at.loc).is_err()
        };
        (!body.blocks.iter().flat_map(|block| &block.instructions).any(looks_inside)).then_some(body)
    }

    fn body_to_inline(&self, frame: &Frame, function: FunId) -> Option<&'a Body> {
        let item = &self.program[function];
        // No contract can say where a returned `&mut` points.
        let lends = item.result.flattened().iter().any(Type::is_mut_ref)
            && !item.spec.conditions.iter().any(|condition| condition.properties.is_set("abstract"));
        self.usable_body(function)
            .filter(|_| (lends || !self.cx.is_opaque(function)) && !self.is_reentered(frame, function))
    }

    /// A higher-order function may be entered again through a closure without being recursive, up to a point.
    fn is_reentered(&self, frame: &Frame, function: FunId) -> bool {
        const MAX_DEPTH: usize = 64;
        frame.is_running(function) && (self.cx.is_recursive(function) || frame.depth() > MAX_DEPTH)
    }

    /// The callee's own proof covers this call if the call meets what that proof assumed.
    fn duty_of_callee(
        &mut self,
        frame: &Frame,
        state: &State,
        call: &Call,
        args: &[Term],
        conforms: bool,
    ) -> Result<Duty> {
        if frame.duty == Duty::Skip || !self.cx.is_verified(call.function) || self.plan.refuted.contains(&call.function)
        {
            return Ok(Duty::Skip);
        }
        let mut is_covered = conforms;
        for (param, &arg) in self.program[call.function].scope.params().iter().zip(args) {
            let owed = self.owed_invariants(state, arg, &param.ty.instantiate(&call.type_args))?;
            is_covered &= self.t.as_bool(owed) == Some(true);
        }
        let mut accessed = self.cx.bytecode.footprint(call.function).accessed.iter();
        is_covered &=
            !accessed.any(|memory| matches!(memory, Memory::Ghost(id, _) if self.program[*id].initial.is_some()));
        // Its proof took what is behind a `&mut` argument to be no part of global memory.
        let mut roots = Vec::new();
        self.add_roots(&call.args, &mut roots);
        if roots.iter().any(|root| matches!(root, Root::Global(..))) {
            let specs = self.cx.bytecode.body(call.function).into_iter().flat_map(Body::specs);
            is_covered &= specs
                .flat_map(|spec| spec.exps())
                .all(|exp| self.cx.bytecode.exp_footprint(self.program, exp).accessed.is_empty());
        }
        // While its recursion group is being proved, no proof of it is finished.
        is_covered &= !self.cx.may_rest_on(call.function, self.target);
        Ok(if is_covered { Duty::Assume } else { Duty::Prove })
    }

    fn inline(
        &mut self,
        caller: &Frame<'a, '_>,
        state: &mut State,
        call: &Call,
        body: &'a Body,
        duty: Duty,
        entry: &Env<'a>,
    ) -> Result<Vec<Value>> {
        let (function, loc) = (call.function, call.at.loc);
        let mut held = self.borrowed_roots(caller, state, &call.at.live_refs);
        self.add_roots(&call.args, &mut held);
        let mut frame = self.enter(Some(caller), state, call, body, held)?;
        frame.duty = duty;
        let before = state.settled.clone();
        let assumed = self.found.taken_over;
        let results = self.run_body(&frame, state, call.args.clone())?;
        if duty == Duty::Assume && (self.found.taken_over > assumed || frame.is_suspended) {
            self.found.relied_on.insert(function);
        }
        if self.is_dead(state) {
            return Ok(results);
        }
        let (values, finals) = (self.currents(state, &results, loc)?, self.finals(state, &call.args, loc)?);
        self.run_updates(function, entry, &values, &finals, state)?;
        let mut held = frame.held.clone();
        self.add_roots(&results, &mut held);
        self.settle(&frame, state, &held, loc)?;
        state.slots.truncate(frame.base);
        if frame.is_suspended && !caller.is_suspended {
            let duty = if self.cx.bytecode.suspends_invariants(function) { caller.duty } else { duty };
            self.check_invariants(duty, Which::Suspendable, state, &before)?;
        }
        Ok(results)
    }

    pub(super) fn add_roots(&self, values: &[Value], roots: &mut Vec<Root>) {
        for value in values {
            if let Value::Mutable(reference) = value {
                self.collect_roots(reference, roots);
            }
        }
    }

    /// A frame for the call, which has all invariants to prove.
    pub(super) fn enter<'p>(
        &mut self,
        parent: Option<&'p Frame<'a, 'p>>,
        state: &State,
        call: &Call,
        body: &'a Body,
        held: Vec<Root>,
    ) -> Result<Frame<'a, 'p>> {
        self.found.inlined_calls += 1;
        if self.found.inlined_calls > MAX_INLINED_CALLS {
            return unsupported(
                call.at.loc,
                format!("inlining more than {MAX_INLINED_CALLS} calls (make some callees opaque)"),
            );
        }
        let function = call.function;
        let args = self.currents(state, &call.args, call.at.loc)?;
        if parent.is_none_or(|parent| parent.parent.is_none() || self.cx.options.trace) {
            let shown = self.shown_params(function, &call.type_args, &args);
            self.trace(state.reached(), self.program[function].loc, &self.program[function].name, None, shown);
        }
        let entry = Rc::new(Snapshot { memory: state.memory.clone(), locals: (0..).map(LocalId).zip(args).collect() });
        let is_suspended = parent.is_some_and(|parent| parent.is_suspended)
            || self.cx.bytecode.suspends_invariants(function)
            || self.program.pragma_is_set(function, "disable_invariants_in_body");
        let (type_args, base) = (call.type_args.clone(), state.slots.len());
        Ok(Frame { parent, function, body, type_args, base, duty: Duty::Prove, is_suspended, entry, held })
    }

    pub(super) fn shown_params(&self, function: FunId, type_args: &[Type], args: &[Term]) -> Vec<Shown> {
        let params = self.program[function].scope.params().iter().zip(args);
        params
            .map(|(param, &term)| Shown { name: param.name.clone(), term, ty: param.ty.instantiate(type_args) })
            .collect()
    }

    /// The values now behind the `&mut` arguments.
    pub(super) fn finals(&mut self, state: &State, args: &[Value], loc: Loc) -> Result<Vec<Term>> {
        args.iter().filter(|arg| matches!(arg, Value::Mutable(_))).map(|arg| self.current(state, arg, loc)).collect()
    }

    /// The function's outcome, if anything else speaks of it.
    pub(super) fn outcome_to_link(&mut self, call: &Call, args: &[Term], memory: &Memories) -> Option<Outcome> {
        if self.cx.bytecode.body(call.function).is_some() && !self.plan.named.contains(&call.function) {
            self.found.unlinked.insert(call.function);
            return None;
        }
        Some(self.named_outcome(call.function, &call.type_args, args, memory, false))
    }

    /// Every call that is executed agrees with the function's outcome.
    pub(super) fn link_call(
        &mut self,
        state: &State,
        call: &Call,
        results: &[Value],
        first_abort: usize,
        outcome: &Outcome,
    ) -> Result<()> {
        let t = self.t;
        let sites = self.out.aborts[first_abort..].to_vec();
        for site in sites {
            self.assume(site.reached, t.and(outcome.aborts, t.eq(outcome.code, site.code)));
        }
        if !self.is_dead(state) {
            let actual = Outcome {
                results: self.currents(state, results, call.at.loc)?,
                finals: self.finals(state, &call.args, call.at.loc)?,
                memory: state.memory.clone(),
                ..outcome.clone()
            };
            // A write through an argument shows in the memory that it is borrowed from, but not in the outcome.
            let mut expected = outcome.clone();
            let mut roots = Vec::new();
            self.add_roots(&call.args, &mut roots);
            for root in roots {
                if let Root::Global(id, _) = root {
                    expected.memory.insert(id, self.content(&state.memory, id));
                }
            }
            self.assume(state.reached(), t.and(t.not(outcome.aborts), self.agree(&actual, &expected)));
        }
        Ok(())
    }

    /// Arguments for a call from outside any code: each `&mut` one gets a cell.
    pub(super) fn lend_args(
        &mut self,
        state: &mut State,
        function: FunId,
        type_args: &[Type],
        args: &[Term],
    ) -> Vec<Value> {
        let params = self.program[function].scope.params().iter().zip(args);
        params
            .map(|(param, &arg)| match param.ty.is_mut_ref() {
                true => {
                    Value::Mutable(self.lend(state, arg, &param.ty.dereferenced().instantiate(type_args), Vec::new()))
                }
                false => Value::Plain(arg),
            })
            .collect()
    }

    /// The value of a Move function that a specification calls.
    pub(super) fn evaluate_function(
        &mut self,
        function: FunId,
        type_args: Vec<Type>,
        args: &[Term],
        memory: Memories,
        loc: Loc,
    ) -> Result<Term> {
        let key = (function, type_args.clone(), args.to_vec(), memory.clone());
        if let Some(&known) = self.evaluated.get(&key) {
            return Ok(known);
        }
        let mut state = self.initial_state(memory.clone());
        let values = self.lend_args(&mut state, function, &type_args, args);
        let call = Call { function, type_args: type_args.clone(), args: values, at: &outside_code(loc) };
        let mode = std::mem::replace(&mut self.mode, Mode::Evaluate);
        let results = match self.run_native(None, &mut state, &call) {
            Ok(None) => self.evaluate_call(None, &mut state, call),
            other => other.map(Option::unwrap_or_default),
        };
        self.mode = mode;
        let results = match self.is_dead(&state) {
            true => self.named_outcome(function, &type_args, args, &memory, false).results,
            false => self.currents(&state, &results?, loc)?,
        };
        let value = self.tuple(results);
        self.evaluated.insert(key, value);
        Ok(value)
    }

    fn evaluate_call(&mut self, caller: Option<&Frame<'a, '_>>, state: &mut State, call: Call) -> Result<Vec<Value>> {
        let is_straight = |body: &&Body| body.loops.is_empty() && !self.cx.calls_itself(call.function);
        let is_new = caller.is_none_or(|caller| !self.is_reentered(caller, call.function));
        if let Some(body) = self.usable_body(call.function).filter(is_straight).filter(|_| is_new) {
            let frame = self.enter(caller, state, &call, body, Vec::new())?;
            let results = self.run_body(&frame, state, call.args)?;
            state.slots.truncate(frame.base);
            return Ok(results);
        }
        let args = self.currents(state, &call.args, call.at.loc)?;
        let outcome = self.named_outcome(call.function, &call.type_args, &args, &state.memory, true);
        self.adopt_values(
            state,
            &call.args,
            &outcome,
            &self.program[call.function].result.instantiate(&call.type_args),
            call.at.loc,
        )
    }

    /// Writes the final values back, and gives each `&mut` result a cell that borrows from the arguments.
    pub(super) fn adopt_values(
        &mut self,
        state: &mut State,
        args: &[Value],
        outcome: &Outcome,
        result: &Type,
        loc: Loc,
    ) -> Result<Vec<Value>> {
        let lenders: Vec<_> =
            args.iter().filter_map(|arg| if let Value::Mutable(r) = arg { Some(r.clone()) } else { None }).collect();
        for (reference, &value) in lenders.iter().zip(&outcome.finals) {
            self.write(state, reference, value, loc)?;
        }
        let results = result.flattened().iter().zip(&outcome.results).map(|(ty, &value)| match ty.is_mut_ref() {
            true => Value::Mutable(self.lend(state, value, ty.dereferenced(), lenders.clone())),
            false => Value::Plain(value),
        });
        Ok(results.collect())
    }
}

/// Stands for the instruction of a call that no code makes.
pub(super) fn outside_code(loc: Loc) -> Instruction {
    Instruction { dests: Vec::new(), op: Op::Invoke, args: Vec::new(), loc, live_refs: Vec::new() }
}
