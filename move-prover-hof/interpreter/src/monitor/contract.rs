//! The contract of the function under check: what is assumed on entry, and what is due where the run ends.

use super::is_for_body;
use crate::machine::{Flow, Machine};
use crate::spec::{Env, Known, Moment, all, any, not};
use crate::{AbortCode, Claim, ClaimKind, Input, Returned, Stop, Unknown, Value};
use move_model::{Condition, ConditionKind, Exp, ExpKind, FunId, Scope, Spec, Type};
use move_syntax::Loc;
use num_bigint::BigUint;

/// Picks the conditions for the body, or those for callers.
type View = fn(&Condition) -> bool;
pub(super) type Truths = Vec<(Claim, Known<bool>)>;

impl<'a> Machine<'a, '_> {
    pub fn check_function(&mut self, function: FunId, input: &Input) -> Flow<Returned> {
        let item = &self.program[function];
        self.monitor.settled = input.state.clone();
        let instances = self.shared.invariants_on_entry(function, &input.type_args);
        self.assume_global_invariants(function, &instances, &input.state)?;
        let entry = self.assume_entry(&item.scope, &item.spec, input)?;
        let before = self.with_lets_at(&item.spec, &entry);
        for condition in &item.spec.conditions {
            if let ConditionKind::Modifies(target @ Exp { kind: ExpKind::Global(address), .. }) = &condition.kind {
                let address = self.eval_address(&before, address);
                self.monitor.permitted.entry(before.ty(&target.ty)).or_default().push(address);
            }
        }
        self.run_proof(&item.spec.proof, before, None)?;

        self.is_checking = true;
        let params = item.scope.params().iter().map(|param| param.ty.instantiate(&input.type_args)).collect();
        let outcome = self.on_values(params, &input.args, item.loc, |this, args| {
            let results = this.call(function, &input.type_args, args, item.loc)?;
            this.settle(&[]);
            Ok(results)
        });
        self.is_checking = false;
        match &outcome {
            Ok(returned) => self.check_return(function, &entry, returned)?,
            Err(Stop::Abort(code, _)) => {
                let truths = self.truths_on_abort(function, &entry, *code, is_for_body);
                self.claim_all(truths);
            }
            Err(_) => {}
        }
        outcome
    }

    /// Assumes the data invariants of the input and the preconditions, and gives the environment on entry.
    pub(super) fn assume_entry(&mut self, scope: &'a Scope, spec: &'a Spec, input: &Input) -> Flow<Env<'a>> {
        for (param, arg) in scope.params().iter().zip(&input.args) {
            self.assume_valid(arg, &param.ty.instantiate(&input.type_args))?;
        }
        for ((ty, _), value) in input.state.resources.iter() {
            self.assume_valid(value, ty)?;
        }
        let entry = Env::of_contract(scope, &input.type_args, &input.args, &input.state);
        self.preconditions(spec, &entry).into_iter().try_for_each(|(loc, holds)| self.assume(loc, holds))?;
        Ok(entry)
    }

    fn check_return(&mut self, function: FunId, entry: &Env<'a>, returned: &Returned) -> Flow<()> {
        let spec = &self.program[function].spec;
        let (before, after) = self.with_lets(spec, entry, &entry.until_return(returned, &self.state));
        self.run_proof(&spec.proof, before.clone(), Some(after.clone()))?;
        let truths = self.truths_on_return(spec, &before, &after, is_for_body);
        self.claim_all(truths);
        self.check_events(function, &after);
        Ok(())
    }

    fn claim_all(&mut self, truths: Truths) {
        truths.into_iter().for_each(|(claim, holds)| self.claim(claim.kind, claim.loc, holds));
    }

    pub(super) fn truths_on_return(&mut self, spec: &'a Spec, before: &Env<'a>, after: &Env<'a>, view: View) -> Truths {
        let truths = spec.conditions.iter().filter(|condition| view(condition)).filter_map(|condition| {
            let (kind, holds) = match &condition.kind {
                ConditionKind::Ensures(exp) => (ClaimKind::Ensures, self.holds(after, exp)),
                ConditionKind::AbortsIf { condition, .. } => (ClaimKind::AbortsIf, not(self.holds(before, condition))),
                _ => return None,
            };
            Some((Claim { kind, loc: condition.loc }, holds))
        });
        truths.collect()
    }

    pub(super) fn truths_on_abort(&mut self, function: FunId, entry: &Env<'a>, code: AbortCode, view: View) -> Truths {
        let item = &self.program[function];
        let (env, _) = self.with_lets(&item.spec, entry, &entry.until(Moment::default()));
        let (mut clauses, mut allowing, mut lists_codes) = (Vec::new(), Vec::new(), false);
        for condition in item.spec.conditions.iter().filter(|condition| view(condition)) {
            match &condition.kind {
                ConditionKind::AbortsIf { condition, code: stated } => {
                    let holds = self.holds(&env, condition);
                    let is_code = stated.as_ref().map_or(Ok(true), |stated| self.is_code(&env, stated, code));
                    allowing.push(all([holds.clone(), is_code]));
                    clauses.push(holds);
                }
                ConditionKind::AbortsWith(codes) => {
                    allowing.extend(codes.iter().map(|stated| self.is_code(&env, stated, code)));
                    lists_codes = true;
                }
                _ => {}
            }
        }
        let pragma = |name| match item.lambda_of {
            Some(_) => item.spec.pragmas.is_set(name),
            None => self.program.pragma_is_set(function, name),
        };
        let mut kinds = item.spec.conditions.iter().map(|condition| &condition.kind);
        let is_silent =
            !kinds.any(|kind| matches!(kind, ConditionKind::AbortsIf { .. } | ConditionKind::AbortsWith(_)));
        let is_complete =
            (!clauses.is_empty() || is_silent && pragma("aborts_if_is_strict")) && !pragma("aborts_if_is_partial");
        let must_abort = any(clauses);
        let is_covered = any([Ok(!is_complete), must_abort.clone()]);
        allowing.extend([not(is_covered.clone()), if lists_codes { Ok(false) } else { not(must_abort) }]);
        let claim = |kind| Claim { kind, loc: item.loc };
        vec![(claim(ClaimKind::AbortIsCovered), is_covered), (claim(ClaimKind::AbortCodeIsCovered), any(allowing))]
    }

    fn is_code(&mut self, env: &Env<'a>, stated: &'a Exp, code: AbortCode) -> Known<bool> {
        let value = self.eval(env, stated)?;
        match code {
            // The abstract contract of `error::canonical` lets a category stand for all of its codes.
            AbortCode::Code(code) => {
                Ok(value == Value::int(code) || self.monitor.has_abstracted && value == Value::int(code >> 16))
            }
            AbortCode::ExecutionFailure => Ok(value == Value::int(-1)),
            AbortCode::Unspecified => Err(Unknown::new(stated.loc, "the abort has no known code")),
        }
    }

    /// Checks a write against the `modifies` clauses of the function under check.
    pub fn note_global_write(&mut self, ty: &Type, address: &BigUint, loc: Loc) {
        if let Some(permitted) = self.monitor.permitted.get(ty).filter(|_| self.is_checking) {
            let is_permitted = any(permitted.iter().map(|other| other.clone().map(|other| other == *address)));
            self.claim(ClaimKind::Modifies, loc, is_permitted);
        }
    }

    pub(super) fn note_event(&mut self, function: FunId, args: &[Value]) {
        let item = &self.program[function];
        if let [handle, message] = args
            && item.name == "emit_event"
            && self.program.module_name(item.module) == "0x1::event"
        {
            self.monitor.events.push((self.handle_identity(handle, &item.scope.locals[0].ty), message.clone()));
        }
    }

    /// A handle's counter changes with each event, so it is known by its `guid`.
    fn handle_identity(&self, handle: &Value, ty: &Type) -> Value {
        let Type::Struct(id, _) = ty.dereferenced() else { return handle.clone() };
        let mut fields = self.program[*id].variants.iter().flat_map(|variant| &variant.fields).zip(handle.parts());
        fields.find(|(field, _)| field.name == "guid").map_or(handle, |(_, guid)| guid).clone()
    }

    fn check_events(&mut self, function: FunId, exit: &Env<'a>) {
        let item = &self.program[function];
        let mut uncovered = self.monitor.events.clone();
        let (mut has_clauses, mut doubt) = (false, Ok(false));
        for clause in item.spec.conditions.iter().filter(|condition| is_for_body(condition)) {
            let ConditionKind::Emits { message, handle, condition } = &clause.kind else { continue };
            has_clauses = true;
            let mut happens = || {
                if !condition.as_ref().map_or(Ok(true), |condition| self.holds(exit, condition))? {
                    return Ok(true);
                }
                let (handle_value, message) = (self.eval(exit, handle)?, self.eval(exit, message)?);
                let event = (self.handle_identity(&handle_value, &handle.ty), message);
                Ok(uncovered.iter().position(|other| *other == event).map(|found| uncovered.remove(found)).is_some())
            };
            let happens: Known<bool> = happens();
            doubt = doubt.and(happens.clone().map(|_| false));
            self.claim(ClaimKind::Emits, clause.loc, happens);
        }
        let pragma = |name| self.program.pragma_is_set(function, name);
        if (has_clauses || pragma("emits_is_strict")) && !pragma("emits_is_partial") {
            self.claim(ClaimKind::EventsAreCovered, item.loc, any([Ok(uncovered.is_empty()), doubt]));
        }
    }
}
