//! Calls of function values. A known closure is a direct call; any other value has its one outcome.

use super::calls::Call;
use super::execute::Frame;
use super::global_invariants::Which;
use super::output::{Invocation, Shown};
use super::state::{State, Value};
use super::validity::Validity;
use super::{Encoder, Mode, Result, unsupported};
use crate::context::spec_calls;
use move_model::{BehaviorKind, Exp, ExpKind, Type};
use move_prover_ivl::{Op, Term};
use move_stackless_bytecode::Instruction;

impl<'a> Encoder<'a> {
    pub(super) fn invoke(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        args: Vec<Value>,
        at: &Instruction,
    ) -> Result<Vec<Value>> {
        let callee = self.current(state, &args[0], at.loc)?;
        let mut variants = Vec::new();
        self.split_variants(callee, self.t.bool(true), &mut variants);
        if let [(_, only)] = variants[..] {
            return self.invoke_variant(frame, state, only, &args[1..], at);
        }
        let first_result = state.slots.len();
        let mut ends = Vec::new();
        for (condition, variant) in variants {
            let mut branch = state.clone();
            self.restrict(&mut branch, condition);
            if !self.is_dead(&branch) {
                let results = self.invoke_variant(frame, &mut branch, variant, &args[1..], at)?;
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

    /// The values that `value` chooses between, each once, with the condition for it.
    fn split_variants(&self, value: Term, condition: Term, variants: &mut Vec<(Term, Term)>) {
        let t = self.t;
        // Newer terms come first, so every condition is complete before it is passed on.
        let mut pending = std::collections::BTreeMap::from([(value, condition)]);
        while let Some((value, condition)) = pending.pop_last() {
            let node = t.node(value);
            if node.op != Op::Ite {
                variants.push((condition, value));
                continue;
            }
            for (branch, taken) in [(node.args[1], node.args[0]), (node.args[2], t.not(node.args[0]))] {
                let known = pending.entry(branch).or_insert(t.bool(false));
                *known = t.or(*known, t.and(condition, taken));
            }
        }
    }

    fn invoke_variant(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        callee: Term,
        args: &[Value],
        at: &Instruction,
    ) -> Result<Vec<Value>> {
        let (t, loc) = (self.t, at.loc);
        if let Some(closure) = self.as_closure(callee) {
            let captured: Vec<Value> = t.node(callee).args.iter().copied().map(Value::Plain).collect();
            let args = closure.all_args(&captured, args);
            return self.call(
                frame,
                state,
                Call { function: closure.function, type_args: closure.type_args.clone(), args, at },
            );
        }
        let ty = frame.ty(at.args[0]).dereferenced().clone();
        let Type::Function(signature) = &ty else { return unsupported(loc, "calling what is not a function") };
        let values = self.currents(state, args, loc)?;
        for (&value, param) in values.iter().zip(&signature.params) {
            self.check_escaping(frame, state, value, param, loc)?;
        }
        let outcome = self.outcome_of(callee, &ty, &values, &state.memory, loc)?;
        if self.mode == Mode::Verify {
            if self.contract_mentions_requires_of() {
                self.assert(state.reached(), outcome.requires, loc, "precondition does not hold at this call");
            }
            let shown = |values: &[Term], types: &mut dyn Iterator<Item = &Type>| {
                values
                    .iter()
                    .zip(types)
                    .map(|(&term, ty)| Shown { name: String::new(), term, ty: ty.clone() })
                    .collect()
            };
            self.out.invocations.push(Invocation {
                reached: state.reached(),
                loc,
                callee,
                args: shown(&values, &mut signature.params.iter()),
                aborts: outcome.aborts,
                results: shown(&outcome.results, &mut signature.result.flattened().iter()),
                finals: shown(&outcome.finals, &mut signature.params.iter().filter(|param| param.is_mut_ref())),
            });
        }
        self.abort_if(state, outcome.aborts, outcome.code, loc);
        let outputs =
            signature.result.flattened().iter().chain(signature.params.iter().filter(|param| param.is_mut_ref()));
        for (&value, ty) in outcome.results.iter().chain(&outcome.finals).zip(outputs) {
            let valid = self.valid(value, ty, Validity::RangesAndInvariants)?;
            self.assume(state.reached(), valid);
        }
        // The VM refuses a call that would touch a resource that is borrowed across it.
        let mut borrowed = self.borrowed_roots(frame, state, &at.live_refs);
        self.add_roots(args, &mut borrowed);
        let mut changed = self.differing(&state.memory, &outcome.memory);
        changed.retain(|&id| {
            !borrowed.iter().any(|root| matches!(root, super::places::Root::Global(memory, _) if *memory == id))
        });
        for &id in &changed {
            let before = self.content(&state.memory, id);
            state.memory.insert(id, self.content(&outcome.memory, id));
            self.check_change_permitted(state, id, before, loc);
        }
        self.assume_kept(state, &changed, Which::in_force(frame.is_suspended))?;
        self.note_unknown_events(state.reached());
        self.adopt_values(state, args, &outcome, &signature.result, loc)
    }

    /// A contract that says nothing of `requires_of` could not establish it. Then the guard on the callee's
    /// contract keeps an unmet precondition from proving anything.
    fn contract_mentions_requires_of(&self) -> bool {
        let crate::Target::Function(target) = self.target else { return false };
        let mut mentions = false;
        let mut look = |exp: &Exp| {
            exp.visit(&mut |exp| {
                mentions |= matches!(&exp.kind, ExpKind::Behavior(behavior) if behavior.kind == BehaviorKind::Requires);
            });
        };
        for exp in self.program[target].spec.exps() {
            look(exp);
            for called in spec_calls(exp) {
                let below = self.cx.spec_callees(called).iter().chain([&called]);
                below.filter_map(|&id| self.program[id].body.as_ref()).for_each(&mut look);
            }
        }
        mentions
    }
}
