//! What is known of the outcome of a named function: its precondition, its contract, and its body unless that is
//! hidden.

use super::blocks::Frame;
use super::calls::outside_code;
use super::{Executor, Mode};
use crate::Target;
use crate::encode::contracts::{Contracts, General, Standing};
use crate::encode::error::Result;
use crate::encode::facts::Proof;
use crate::encode::plan::Job;
use crate::encode::specifications::{Form, Named, Specs};
use crate::encode::values::Values;

pub fn describe(specs: &Specs, named: &Named, form: &Form) -> Result<()> {
    let Values { t, facts, job: Job { cx, target, .. }, .. } = *specs.values;
    let (contracts, function) = (Contracts::new(specs), named.function);
    let general = contracts.generalize(named, form);
    contracts.describe_precondition(&general)?;
    if cx.may_rest_on(function, target) && cx.bytecode.body(function).is_some() {
        return Ok(());
    }
    let premises = contracts.premises(&general.call, Standing::Unknown)?;
    let is_in_context = cx.context_of(function).is_some();
    // A map's model takes the place of its contracts, which it may contradict.
    let has_contract = cx.intrinsics.map_function(function).is_none() && !cx.closures.is_part_of_owner(function);
    // Nor does one that a dependency leaves unproved count beside the code: many in the framework are false.
    let is_stale = !cx.program[cx.program[function].module].is_target
        && !cx.asks_for_proof(Target::Function(function))
        && !cx.is_opaque(function)
        && !cx.program[function].spec.conditions.iter().any(|condition| condition.properties.is_set("abstract"))
        && Executor::new(specs, Mode::Describe).usable_body(function).is_some();
    if has_contract && !is_stale && (is_in_context || !named.exceeds(cx)) {
        contracts.describe_contract(&general, form, &premises)?;
    }
    // The code says what it does without its proof too. A lambda's is worth its premises only for its loops.
    let has_loops = cx.bytecode.body(function).is_some_and(|body| !body.loops.is_empty());
    let is_within =
        if is_in_context { has_loops } else { !named.exceeds(cx) && t.as_bool(premises.setting) != Some(false) };
    let proof = contracts.proof_of_body(function, premises.all(t)).filter(|_| is_within);
    let guard = proof.as_ref().map_or(t.and(premises.validity, premises.requirement(t)), Proof::premises);
    // A body that cannot be modelled is merely not known.
    let _unmodelled = facts.describe(general.symbol, &general.vars, guard, || {
        Executor::new(specs, Mode::Describe).describe_body(&general, proof)
    });
    if let Some(guard) = contracts.guard_without_invariants(&general.call, form)? {
        let mut run = Executor { meets_invariants: false, ..Executor::new(specs, Mode::Describe) };
        let _unmodelled = facts.describe(general.symbol, &general.vars, guard, || run.describe_body(&general, None));
    }
    Ok(())
}

impl Executor<'_, '_> {
    /// Runs the body on the variables. Its unknown values become functions of them: for a loop, the values of its last
    /// round.
    fn describe_body(
        &mut self,
        General { call: application, outcome, .. }: &General,
        proof: Option<Proof>,
    ) -> Result<()> {
        let (t, function, item) = (self.t, application.function, &self.program[application.function]);
        let is_abstract = item.spec.conditions.iter().any(|condition| condition.properties.is_set("abstract"));
        let is_hidden = self.cx.is_opaque(function)
            && !item.spec.conditions.is_empty()
            && self.contracts.runs_as_proved(application);
        let passes_on_codes = is_hidden
            && !is_abstract
            && (self.cx.has_inferred_contract(function)
                || application.args.iter().any(|&arg| self.values.is_function(arg)));
        let (mut state, at) = (self.initial_state(application.memory.clone()), outside_code(item.name_loc));
        let call = self.call_from_outside(&mut state, application, &at);
        let body = self.usable_body(function).filter(|_| passes_on_codes || !is_hidden && !is_abstract);
        let results = match (self.run_native(&mut state, &call)?, body) {
            (Some(results), _) => results,
            (None, Some(body)) => {
                let frame =
                    Frame { is_covered: proof.is_some(), proof, ..self.enter(None, &state, &call, body, Vec::new())? };
                self.note_origins(application, frame.is_covered);
                let results = self.run_body(&frame, &mut state, call.args.clone())?;
                if !self.is_dead(&state) {
                    self.finish_body(&mut state, &call, application, &results)?;
                }
                results
            }
            (None, None) => return Ok(()),
        };
        let ends = t.any(self.aborts.iter().map(|site| site.reached).chain([state.reached()]));
        if passes_on_codes {
            for site in &self.aborts {
                self.note("a call has one outcome", t.and(site.reached, outcome.aborts), t.eq(outcome.code, site.code));
            }
        } else {
            self.link_call(&state, &call, &results, 0, outcome, &[])?;
        }
        self.note("a call ends", t.bool(true), ends);
        Ok(())
    }
}
