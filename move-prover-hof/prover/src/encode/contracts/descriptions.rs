//! What its contract says of the outcome of a named function.
//!
//! That holds only where the premises of the function's proof do, and not while that proof may rest on this one.

use super::Contracts;
use super::premises::Premises;
use crate::encode::error::Result;
use crate::encode::specifications::{Application, Form, Named, Outcome, Structs, View, Which};
use move_model::Type;
use move_prover_ivl::{Symbol, Term};
use move_stackless_bytecode::Footprint;

/// An outcome symbol applied to variables.
pub struct General {
    pub symbol: Symbol,
    pub vars: Vec<Term>,
    pub call: Application,
    pub outcome: Outcome,
}

impl Contracts<'_, '_> {
    pub fn generalize(&self, named: &Named, form: &Form) -> General {
        let (mut vars, memory) = self.specs.memory_variables(form);
        let variable = |(ty, footprint): (&Type, &Option<Footprint>)| match footprint {
            Some(footprint) => self.values.variable_that_fits(footprint),
            None => self.t.bound("x", self.values.sort(ty)),
        };
        let args: Vec<Term> = form.signature.params.iter().zip(&named.footprints).map(variable).collect();
        vars.extend(&args);
        let outcome = self.specs.apply_outcome(form, None, &args, &memory);
        General {
            symbol: form.symbol,
            vars,
            call: Application {
                function: named.function,
                type_args: named.type_args.clone(),
                args,
                memory,
                active: named.active.clone(),
            },
            outcome,
        }
    }

    /// If an invariant speaks of outcomes, knowing this one must not take that invariant. Gives what it may take instead.
    pub fn guard_without_invariants(&self, call: &Application, form: &Form) -> Result<Option<Term>> {
        if !form.written.is_empty()
            || !self.specs.invariants_about(&form.accessed, Which::All).any(|invariant| invariant.is_behavioral)
        {
            return Ok(None);
        }
        let mut guards: Vec<Term> = form
            .accessed
            .iter()
            .map(|&id| self.specs.is_valid_memory(id, self.values.content(&call.memory, id)))
            .collect();
        for (&arg, ty) in call.args.iter().zip(&form.signature.params) {
            guards.push(self.specs.valid(arg, ty)?);
        }
        Ok(Some(self.t.all(guards)))
    }

    /// A precondition that may speak of itself only follows from `requires_of`, which cannot contradict itself.
    pub fn describe_precondition(&self, general: &General) -> Result<()> {
        let (t, General { symbol, vars, call, outcome }) = (self.t, general);
        self.facts.describe(*symbol, vars, t.bool(true), || {
            let required = self.specs.precondition(call)?;
            let is_reflective = self.cx.has_reflective_precondition(call.function, &call.type_args);
            let fact =
                if is_reflective { t.implies(outcome.requires, required) } else { t.eq(outcome.requires, required) };
            self.facts.semantics("precondition", t.bool(true), fact);
            Ok(())
        })
    }

    pub fn describe_contract(&self, general: &General, form: &Form, premises: &Premises) -> Result<()> {
        let (t, General { symbol, vars, call, outcome }) = (self.t, general);
        let (function, returns) = (call.function, t.not(outcome.aborts));
        let proof = self.proof_of_contract(function, premises.setting);
        let guard = t.all([premises.validity, premises.requirement(t), proof.premises()]);
        if t.as_bool(guard) == Some(false) || !self.runs_as_proved(call) {
            return Ok(());
        }

        self.facts.describe(*symbol, vars, guard, || {
            let entry = self.specs.with_unknown_labels(call);
            let contract = self.specs.abort_contract(function, &entry, View::Caller)?;
            // A proof covers the aborts of runs that end, and a run that does not end aborts too.
            if !self.cx.effects.may_diverge(function) || proof.is_trusted() {
                self.facts.take(
                    &proof,
                    outcome.aborts,
                    t.and(self.specs.may_abort(&contract), self.specs.allows_code(&contract, outcome.code)),
                );
            }
            let exit = self.specs.exit_env(function, &entry, &outcome.results, &outcome.finals, outcome.memory.clone());
            let mut on_return = vec![
                t.not(self.specs.must_abort(&contract)),
                self.specs.frame_condition(function, &entry, &call.memory, &outcome.memory)?,
            ];
            on_return
                .extend(self.specs.postconditions(function, exit, View::Caller)?.into_iter().map(|(_, holds)| holds));
            for (value, ty) in outcome.outputs().zip(form.signature.outputs()) {
                on_return.push(self.specs.invariants_in(value, ty, Structs::All)?);
            }
            let written = form.written.iter().filter(|&&id| self.specs.holds_invariants(id));
            on_return
                .extend(written.map(|&id| self.specs.is_valid_memory(id, self.values.content(&outcome.memory, id))));
            let which = Which::in_force(self.cx.bytecode.suspends_invariants(function));
            on_return.push(self.specs.invariants_hold(&form.written, which, &outcome.memory)?);
            self.facts.take(&proof, returns, t.all(on_return));
            Ok(())
        })
    }
}
