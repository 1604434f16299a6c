//! A call of which only the contract is known.

use super::calls::Call;
use super::contracts::View;
use super::execute::Frame;
use super::global_invariants::Which;
use super::memory::MemoryId;
use super::outcomes::Outcome;
use super::output::Shown;
use super::spec::{Env, Snapshot, free_labels};
use super::state::{State, Value};
use super::{Encoder, Result};
use move_model::{ConditionKind, FunId, Memory, Type};
use move_prover_ivl::{Sort, Term};
use move_stackless_bytecode::Op;
use std::rc::Rc;

impl<'a> Encoder<'a> {
    pub(super) fn call_by_contract(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        call: &Call,
        args: &[Term],
        entry: Env<'a>,
    ) -> Result<Vec<Value>> {
        let (t, function, loc) = (self.t, call.function, call.at.loc);
        let item = &self.program[function];
        let params: Vec<Type> = item.scope.params().iter().map(|param| param.ty.instantiate(&call.type_args)).collect();
        for (&arg, ty) in args.iter().zip(&params) {
            self.check_escaping(frame, state, arg, ty, loc)?;
        }
        self.trust_contract(function);
        let entry = self.with_unknown_labels(function, entry, args);

        let contract = self.abort_contract(function, &entry, View::Caller)?;
        let mut aborts = self.must_abort(&contract);
        if !contract.is_complete {
            aborts = t.or(aborts, self.fresh(&format!("{} aborts", item.name), Sort::BOOL));
        }
        if t.as_bool(aborts) != Some(false) {
            let code = self.fresh("code", Sort::INT);
            self.assume(t.and(state.reached(), aborts), self.allows_code(&contract, code));
            self.abort_if(state, aborts, code, loc);
        }
        if self.is_dead(state) {
            return Ok(Vec::new());
        }

        let (before, settled_before) = (state.memory.clone(), state.settled.clone());
        let footprint = self.footprint_of_call(function, &call.type_args, args);
        let permissions = self.permissions_of(function, &entry)?;
        let written = self.written_by(&footprint);
        for &id in &written {
            let addresses = permissions.get(&id).map(Vec::as_slice);
            for &address in addresses.unwrap_or_default() {
                self.check_may_modify(state, id, address, loc);
            }
            if footprint.writes_any || !self.only_contract_writes(function, &call.type_args, id) {
                let content = self.havocked(id, self.content(&before, id), addresses, state.reached())?;
                self.set_content(&mut state.memory, id, content);
            }
        }
        let result = item.result.instantiate(&call.type_args);
        let mut fresh = |ty: &Type| self.fresh_valid(&item.name, ty, state.reached());
        let results: Vec<Term> = result.flattened().iter().map(&mut fresh).collect::<Result<_>>()?;
        let finals: Vec<Term> = params.iter().filter(|ty| ty.is_mut_ref()).map(fresh).collect::<Result<_>>()?;
        self.declare_results(state, call, args, &results);
        self.run_updates(function, &entry, &results, &finals, state)?;
        let exit = self.exit_env(function, &entry, &results, &finals, state.memory.clone());
        for (_, holds) in self.postconditions(function, exit.clone(), View::Caller)? {
            self.assume(state.reached(), holds);
        }
        self.assume(state.reached(), self.handles_kept(function, args, &finals));
        self.note_contract_events(state, function, &footprint, exit)?;
        for &id in written.iter().filter(|id| !permissions.contains_key(id)) {
            self.check_change_permitted(state, id, self.content(&before, id), loc);
        }

        let delegates = self.cx.bytecode.suspends_invariants(function);
        self.assume_kept(state, &written, Which::in_force(delegates || frame.is_suspended))?;
        if delegates && !frame.is_suspended {
            self.check_invariants(frame.duty, Which::Suspendable, state, &settled_before)?;
        }
        if frame.parent.is_none() && !results.is_empty() {
            let shown = |(&term, ty): (&Term, &Type)| Shown { name: "result".to_owned(), term, ty: ty.clone() };
            let remark = Some(format!("`{}` is known by its contract only", item.name));
            let values = results.iter().zip(result.flattened()).map(shown).collect();
            self.trace(state.reached(), loc, &self.program[frame.function].name, remark, values);
        }
        let outcome = Outcome { requires: aborts, aborts, code: aborts, results, finals, memory: Default::default() };
        self.adopt_values(state, &call.args, &outcome, &result, loc)
    }

    /// A function value that is returned touches no more than the ones that the body may return.
    fn declare_results(&mut self, state: &State, call: &Call, args: &[Term], results: &[Term]) {
        let types = self.program[call.function].result.flattened().iter().zip(results).enumerate();
        for (position, (_, &result)) in types.filter(|(_, (ty, _))| matches!(ty, Type::Function(_))) {
            if self.usable_body(call.function).is_some() {
                let footprint = self.cx.bytecode.result_footprint(call.function, position).instantiate(&call.type_args);
                let footprint = self.with_arguments(footprint, &args.iter().copied().map(Some).collect::<Vec<_>>());
                let stays_within = self.stays_within(result, &footprint);
                self.assume(state.reached(), stays_within);
                self.set_footprint(result, footprint);
            }
        }
    }

    /// A label that the contract leaves free is some state.
    pub(super) fn with_unknown_labels(&mut self, function: FunId, entry: Env<'a>, args: &[Term]) -> Env<'a> {
        let item = &self.program[function];
        if item.scope.labels.is_empty() {
            return entry;
        }
        let mut labels = Vec::new();
        for label in free_labels(&item.spec) {
            let memory =
                self.all_memories().into_iter().map(|id| (id, self.fresh("state", self.memory_sort(id)))).collect();
            let mutable = item.scope.params().iter().zip(args).filter(|(param, _)| param.ty.is_mut_ref());
            let values: Vec<Term> = mutable.map(|(param, &arg)| self.fresh(&param.name, self.t.sort_of(arg))).collect();
            let state: Rc<Snapshot> = self.contract_state(function, &values, memory);
            labels.push((label, state));
        }
        entry.with_labels(labels)
    }

    /// Whether the memory is a ghost that only the `update` clauses of the contract change.
    fn only_contract_writes(&self, function: FunId, type_args: &[Type], id: MemoryId) -> bool {
        let ghost @ Memory::Ghost(..) = self.memory_kind(id) else { return false };
        let bytecode = self.cx.bytecode;
        let writes = |callee: FunId, args: &[Type]| {
            bytecode.footprint(callee).instantiate(&Type::instantiate_all(args, type_args)).may_write(ghost)
        };
        let mut instructions =
            bytecode.body(function).into_iter().flat_map(|body| &body.blocks).flat_map(|b| &b.instructions);
        let conditions = &self.program[function].spec.conditions;
        !conditions.iter().any(|c| matches!(&c.kind, ConditionKind::Modifies(target) if matches!(target.kind, move_model::ExpKind::Ghost(..))))
            && !instructions.any(|at| match &at.op {
                Op::Call { function, type_args } | Op::Closure { function, type_args, .. } => writes(*function, type_args),
                Op::Spec(spec) => spec.conditions.iter().any(|c| matches!(c.kind, ConditionKind::Update { .. })),
                Op::Invoke => true,
                _ => false,
            })
    }
}
