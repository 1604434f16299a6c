//! What is known of the outcome of a named function: its contract, and its body unless that is hidden.
//!
//! All of it holds only for the arguments and states that the function's own proof covers, and none of it
//! while that proof may still depend on the current one.

use super::calls::{Call, outside_code};
use super::conformance::Excess;
use super::contracts::View;
use super::execute::Duty;
use super::global_invariants::Which;
use super::memory::Memories;
use super::outcomes::{Form, Outcome};
use super::spec::Env;
use super::validity::Validity;
use super::{Encoder, Mode, Result};
use crate::TrustKind;
use move_model::{FunId, Type};
use move_prover_ivl::{Statement, Symbol, Term};

impl<'a> Encoder<'a> {
    pub(super) fn describe_function(
        &mut self,
        function: FunId,
        type_args: &[Type],
        excess: &Excess,
        symbol: Symbol,
        form: &Form,
    ) -> Result<()> {
        let t = self.t;
        let (vars, memory, args) = self.outcome_variables(symbol, form);
        let outcome = self.apply_outcome(symbol, form, None, &args, &memory);
        let entry = self.contract_env(function, type_args, &args, memory.clone());
        let mut covered = vec![self.declare_params(function, type_args, &args, &entry, excess)?];
        let is_proved = excess.is_empty() && !self.plan.refuted.contains(&function);
        let required =
            t.all(self.preconditions(&self.program[function].spec, &entry)?.into_iter().map(|(_, holds)| holds));
        // A precondition that speaks of itself defines nothing.
        if !self.cx.is_recursive(function) || !self.mentions_outcomes(required) {
            self.define(symbol, &vars, t.eq(outcome.requires, required));
        }
        if self.cx.may_rest_on(function, self.target) && self.cx.bytecode.body(function).is_some() {
            let in_range = self.outcome_is_valid(form, &outcome, t.bool(false))?;
            self.define(symbol, &vars, in_range);
            return Ok(());
        }
        covered.push(required);
        for (&arg, ty) in args.iter().zip(&form.params) {
            covered.push(self.valid(arg, ty, Validity::RangesAndInvariants)?);
        }
        covered.extend(form.accessed.iter().map(|&id| self.validity_guard(id, memory[&id])));
        let which = Which::in_force(self.cx.bytecode.suspends_invariants(function));
        covered.extend(self.invariants_at(&memory, which, |ids| ids.iter().all(|id| form.accessed.contains(id)))?);
        covered.push(self.initial_ghosts(function, &form.accessed, &memory)?);
        let covered = t.all(covered);

        let (mode, binders) =
            (std::mem::replace(&mut self.mode, Mode::Define), std::mem::replace(&mut self.binders, vars.clone()));
        let by_contract = match is_proved {
            true => self.contract_facts(function, &entry, &args, &memory, &outcome),
            false => Ok(t.bool(true)),
        };
        if !self.cx.is_opaque(function) {
            self.found.relied_on.insert(function);
        }
        let by_body = self.body_facts(function, type_args, &entry, (&args, &memory), &outcome, is_proved);
        (self.mode, self.binders) = (mode, binders);

        let is_kept = |ids: &[_]| {
            ids.iter().any(|id| form.written.contains(id)) && ids.iter().all(|id| form.accessed.contains(id))
        };
        let kept = t.implies(t.not(outcome.aborts), t.all(self.invariants_at(&outcome.memory, which, is_kept)?));
        let valid = self.outcome_is_valid(form, &outcome, t.and(covered, t.bool(is_proved)))?;
        // A body that cannot be modelled is merely not known.
        let facts = t.all([by_contract?, by_body.unwrap_or(t.bool(true)), t.implies(t.bool(is_proved), kept)]);
        self.define(symbol, &vars, t.and(valid, t.implies(covered, facts)));
        self.trust_contract(function);
        if self.may_not_terminate(function) {
            self.trust(TrustKind::Termination, self.program[function].name_loc, self.program.function_name(function));
        }
        Ok(())
    }

    fn mentions_outcomes(&self, formula: Term) -> bool {
        let mut found = false;
        self.t
            .visit(formula, &mut |term| found |= self.symbol_of(term).is_some() && !self.t.node(term).args.is_empty());
        found
    }

    fn may_not_terminate(&self, function: FunId) -> bool {
        let bytecode = self.cx.bytecode;
        let below = crate::context::reachable([function], |f| bytecode.callees(f).to_vec());
        below
            .into_iter()
            .any(|f| self.cx.is_recursive(f) || self.usable_body(f).is_some_and(|body| !body.loops.is_empty()))
    }

    fn contract_facts(
        &mut self,
        function: FunId,
        entry: &Env<'a>,
        args: &[Term],
        before: &Memories,
        outcome: &Outcome,
    ) -> Result<Term> {
        let t = self.t;
        let entry = self.with_unknown_labels(function, entry.clone(), args);
        let contract = self.abort_contract(function, &entry, View::Caller)?;
        let on_abort = t.and(self.may_abort(&contract), self.allows_code(&contract, outcome.code));
        let exit = self.exit_env(function, &entry, &outcome.results, &outcome.finals, outcome.memory.clone());
        let mut on_return =
            vec![t.not(self.must_abort(&contract)), self.frame_condition(function, &entry, before, &outcome.memory)?];
        on_return.extend(self.postconditions(function, exit, View::Caller)?.into_iter().map(|(_, holds)| holds));
        Ok(t.and(t.implies(outcome.aborts, on_abort), t.implies(t.not(outcome.aborts), t.all(on_return))))
    }

    /// Runs the body on the variables. Its unknown values become functions of them: for a loop, the values of
    /// its last round.
    fn body_facts(
        &mut self,
        function: FunId,
        type_args: &[Type],
        entry: &Env<'a>,
        (args, memory): (&[Term], &Memories),
        outcome: &Outcome,
        is_proved: bool,
    ) -> Result<Term> {
        let t = self.t;
        let item = &self.program[function];
        let is_hidden = self.cx.is_opaque(function) && !item.spec.conditions.is_empty()
            || item.spec.conditions.iter().any(|condition| condition.properties.is_set("abstract"));
        let outer = std::mem::take(&mut self.out);
        let mut state = self.initial_state(memory.clone());
        let values = self.lend_args(&mut state, function, type_args, args);
        let call = Call { function, type_args: type_args.to_vec(), args: values, at: &outside_code(item.name_loc) };
        let mut run = |this: &mut Self| -> Result<Option<Term>> {
            let results =
                match (this.run_native(None, &mut state, &call)?, this.usable_body(function).filter(|_| !is_hidden)) {
                    (Some(results), _) => results,
                    (None, Some(body)) => {
                        let mut frame = this.enter(None, &state, &call, body, Vec::new())?;
                        frame.duty = if is_proved && this.cx.is_verified(function) { Duty::Assume } else { Duty::Skip };
                        let results = this.run_body(&frame, &mut state, call.args.clone())?;
                        if !this.is_dead(&state) {
                            let (values, finals) = (
                                this.currents(&state, &results, item.loc)?,
                                this.finals(&state, &call.args, item.loc)?,
                            );
                            this.run_updates(function, entry, &values, &finals, &mut state)?;
                        }
                        results
                    }
                    (None, None) => return Ok(None),
                };
            this.link_call(&state, &call, &results, 0, outcome)?;
            Ok(Some(t.any(this.out.aborts.iter().map(|site| site.reached).chain([state.reached()]))))
        };
        let ends = run(self);
        let inner = std::mem::replace(&mut self.out, outer);
        let facts = inner
            .statements
            .iter()
            .filter_map(|statement| if let Statement::Assume(fact) = statement { Some(*fact) } else { None });
        Ok(ends?.map_or(t.bool(true), |ends| t.all(facts.chain([ends]))))
    }
}
