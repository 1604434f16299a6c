//! `requires_of`, `aborts_of`, `ensures_of` and `result_of`.
//!
//! They read the one outcome of a call. Only `ensures_of` of a function named in the text is its contract.

use super::cells::is_in_sight;
use super::clauses::View;
use super::env::{Env, Snapshot};
use super::labels::free_labels;
use super::outcomes::Outcome;
use super::{Application, CallSite, Specs};
use crate::context::closure_type;
use crate::encode::error::{Result, unsupported};
use crate::encode::values::{FieldOf, Memories};
use move_model::{Behavior, BehaviorKind, ConditionKind, Exp, ExpKind, FunId, Subject, Type};
use move_prover_ivl::Term;
use move_stackless_bytecode::{ActiveModules, Footprint, Temp, Variant};
use move_syntax::{Diagnostic, Loc};
use std::rc::Rc;

/// The call that a predicate speaks of.
struct Described {
    args: Vec<Term>,
    /// The positions of the `&mut` parameters.
    mutable: Vec<usize>,
    outcome: Outcome,
}

impl<'a> Specs<'a> {
    pub(super) fn eval_behavior(&self, env: &Env<'a>, behavior: &'a Behavior, loc: Loc) -> Result<Term> {
        if let (BehaviorKind::Result, Subject::Value(callee)) = (behavior.kind, &behavior.subject)
            && let Some(result) = self.apply_literal(env, callee, &behavior.args)?
        {
            return Ok(result);
        }
        let is_one_of_many = self.cx.bytecode.speaks_of_past_calls(behavior)
            && behavior.inline.iter().any(|call| call.is_repeated || call.changing.contains(&true));
        let call = || self.describe(env, behavior, loc);
        match behavior.kind {
            BehaviorKind::Requires => Ok(call()?.outcome.requires),
            BehaviorKind::Aborts => Ok(call()?.outcome.aborts),
            BehaviorKind::Result => Ok(self.values.tuple(call()?.outcome.results)),
            BehaviorKind::Ensures if !is_one_of_many => self.eval_ensures_of(env, behavior, call()?),
            BehaviorKind::Ensures | BehaviorKind::Unchanged => self.eval_on_cells(env, behavior, loc),
            BehaviorKind::Folds => unsupported(loc, "`folds_of` in this place"),
        }
    }

    /// The memory in which the call of an inline function's lambda started, if that is not the current one.
    pub(super) fn remembered_start(&self, env: &Env<'a>, behavior: &Behavior) -> Option<Memories> {
        let start =
            behavior.inline.as_ref()?.start.as_ref().filter(|_| self.cx.bytecode.speaks_of_past_calls(behavior))?;
        let ExpKind::Local(local, _) = start.kind else { return None };
        env.remembered.iter().find(|(other, _)| *other == local).map(|(_, memory)| memory.clone())
    }

    pub(super) fn subject_of(&self, env: &Env<'a>, subject: &'a Subject) -> Result<(Term, Type)> {
        Ok(match subject {
            Subject::Value(value) => (self.eval(env, value)?, env.ty(value.ty.dereferenced())),
            Subject::Named(function, type_args) => {
                let mask = vec![false; self.program[*function].scope.param_count];
                let type_args = env.types(type_args);
                let ty = closure_type(self.program, *function, &type_args, &mask);
                (self.values.closure(*function, type_args, &mask, &[]), ty)
            }
        })
    }

    fn describe(&self, env: &Env<'a>, behavior: &'a Behavior, loc: Loc) -> Result<Described> {
        let inputs = env.for_inputs();
        let (callee, ty) = self.subject_of(&inputs, &behavior.subject)?;
        let Type::Function(signature) = &ty else { return unsupported(loc, "a predicate on what is not a function") };
        let mutable: Vec<usize> =
            (0..signature.params.len()).filter(|&index| signature.params[index].is_mut_ref()).collect();
        let mut args = Vec::new();
        for (index, arg) in behavior.args.iter().enumerate() {
            args.push(self.eval(&if mutable.contains(&index) { env.at_start() } else { inputs.clone() }, arg)?);
        }
        let start = self.remembered_start(env, behavior).map_or_else(|| self.memory_at(&env.start), Ok)?;
        let site = CallSite { memory: &start, active: &self.cx.active_in(env.scope) };
        let mut outcome = match self.application_of(callee, &args, site).filter(|_| is_in_sight(behavior)) {
            Some(call) => self.outcome_from(
                site.active,
                callee,
                &Application { active: site.active.after_call(self.program, call.function, false), ..call },
            ),
            _ => self.outcome_of(callee, &ty, &args, site)?,
        };
        if behavior.kind == BehaviorKind::Requires {
            outcome.requires = self.requires_of(callee, &ty, &args, site)?;
        }
        Ok(Described { args, mutable, outcome })
    }

    /// The precondition of a known closure is written out, which spares the solver its axiom.
    fn requires_of(&self, value: Term, ty: &Type, args: &[Term], site: CallSite) -> Result<Term> {
        let mut cases = Vec::new();
        for (condition, variant) in self.values.variants_of(value) {
            let call = self.application_of(variant, args, site);
            cases.push((
                condition,
                match call.filter(|call| !self.cx.has_reflective_precondition(call.function, &call.type_args)) {
                    Some(call) => self.precondition(&call)?,
                    None => self.outcome_of(variant, ty, args, site)?.requires,
                },
            ));
        }
        Ok(self.values.first_of(cases).unwrap_or(self.t.bool(false)))
    }

    /// Whether a reader would take it to have a value after the call, too. One that is computed has none.
    fn looks_like_place(&self, env: &Env<'a>, exp: &Exp) -> bool {
        match &exp.kind {
            ExpKind::Local(local, _) => {
                env.scope.params().get(local.index()).is_some_and(|it| it.ty.is_mut_ref())
                    && self.is_place(env, exp).unwrap_or(false)
            }
            ExpKind::Global(_) | ExpKind::Ghost(..) => true,
            ExpKind::Old(_) | ExpKind::Binary(..) | ExpKind::Behavior(_) | ExpKind::Pack { .. } => false,
            ExpKind::SpecCall { function, .. }
                if !self.cx.bytecode.spec_function_footprint(*function).accessed.is_empty() =>
            {
                true
            }
            ExpKind::Call { function, .. } if !self.cx.bytecode.footprint(*function).accessed.is_empty() => true,
            _ => exp.children().into_iter().any(|part| self.looks_like_place(env, part)),
        }
    }

    fn eval_ensures_of(&self, env: &Env<'a>, behavior: &'a Behavior, call: Described) -> Result<Term> {
        let t = self.t;
        let Described { args, mutable, outcome } = call;
        let results = self.eval_all(env, &behavior.results)?;
        // What the text does not say of the end of the call is as the outcome has it.
        let mut finals = outcome.finals.clone();
        for (position, &index) in mutable.iter().enumerate() {
            if let Some(spelled_out) = behavior.final_values.get(position) {
                finals[position] = self.eval(env, spelled_out)?;
            } else if env.is_two_state && self.is_place(env, &behavior.args[index])? {
                finals[position] = self.eval(env, &behavior.args[index])?;
            } else if env.is_two_state && self.looks_like_place(env, &behavior.args[index]) {
                let error = Diagnostic::error(
                    behavior.args[index].loc,
                    "this `&mut` argument depends on the state, but is not a place",
                );
                return Err(Box::new(error.with_note(
                    "name a variable, field, element or resource, or give the value after the call as a last argument",
                )));
            }
        }
        let ends_now = env.is_two_state || self.remembered_start(env, behavior).is_some();
        let after = if ends_now { self.memory_at(&env.now)? } else { outcome.memory.clone() };
        let footprint = match &behavior.subject {
            Subject::Named(function, type_args) if self.has_postcondition(*function) => {
                let before = self.memory_at(&env.start)?;
                let entry = self.loose_contract_env(&Application {
                    function: *function,
                    type_args: env.types(type_args),
                    args,
                    memory: before.clone(),
                    active: ActiveModules::in_function(self.program, *function),
                });
                let exit = self.exit_env(*function, &entry, &results, &finals, after.clone());
                let ensured = self.for_some_states(&exit, &free_labels(&self.program[*function].spec), &|exit| {
                    let ensures = self.postconditions(*function, exit, View::Caller)?;
                    Ok(t.all(ensures.into_iter().map(|(_, holds)| holds)))
                })?;
                let frame = self.frame_condition(*function, &entry, &before, &after)?;
                let returns = t.not(t.and(t.bool(env.ends_at_defined_label()), outcome.aborts));
                return Ok(t.all([returns, ensured, frame]));
            }
            Subject::Named(function, type_args) => {
                let mut footprint = self.cx.code_footprint(*function, &env.types(type_args));
                for param in std::mem::take(&mut footprint.invoked) {
                    let declared = self.declared_footprint(env, &behavior.args[param.index()])?;
                    footprint.include(declared.as_deref().unwrap_or(&Footprint::any()));
                }
                footprint
            }
            Subject::Value(value) => self.declared_footprint(env, value)?.map_or_else(Footprint::any, |f| (*f).clone()),
        };
        let mut facts = vec![t.not(outcome.aborts)];
        facts.extend(
            results.iter().zip(&outcome.results).chain(finals.iter().zip(&outcome.finals)).map(|(&a, &b)| t.eq(a, b)),
        );
        for id in self.values.written_by(&footprint) {
            facts.push(t.eq(self.values.content(&after, id), self.values.content(&outcome.memory, id)));
        }
        Ok(t.all(facts))
    }

    /// A recursive contract could not be unfolded, and an empty one would say nothing of a known body.
    fn has_postcondition(&self, function: FunId) -> bool {
        let mut conditions = self.program[function].spec.conditions.iter();
        !self.cx.is_recursive(function) && conditions.any(|c| matches!(c.kind, ConditionKind::Ensures(_)))
    }

    /// The state that the call of `ensures_of` or `result_of` leads to.
    pub(super) fn state_after_call(
        &self,
        env: &Env<'a>,
        behavior: &'a Behavior,
        loc: Loc,
    ) -> Result<(Snapshot, Outcome)> {
        let call = self.describe(env, behavior, loc)?;
        let mut state =
            Snapshot { memory: call.outcome.memory.clone(), locals: self.snapshot(&env.start)?.locals.clone() };
        for (position, (&index, &value)) in call.mutable.iter().zip(&call.outcome.finals).enumerate() {
            let place = behavior.final_values.get(position).unwrap_or(&behavior.args[index]);
            // `old(x)` only spells out that the call takes `x` as it was.
            let place = if let ExpKind::Old(inner) = &place.kind { inner } else { place };
            if self.is_place(env, place)? {
                self.assign(env, &mut state, place, value)?;
            }
        }
        Ok((state, call.outcome))
    }

    /// The footprint that the text gives a function-typed expression. It must not depend on the value, or a
    /// contract would mean one thing where it is proved and another where it is used.
    pub(super) fn declared_footprint(&self, env: &Env<'a>, exp: &Exp) -> Result<Option<Rc<Footprint>>> {
        if !matches!(exp.ty.dereferenced(), Type::Function(_)) {
            return Ok(None);
        }
        Ok(match &exp.kind {
            ExpKind::Local(local, _) => match (self.lookup(env, *local)?, env.code) {
                (None, Some(function))
                    if env
                        .scope
                        .params()
                        .get(local.index())
                        .is_some_and(|param| matches!(param.ty, Type::Function(_)))
                        && self
                            .cx
                            .bytecode
                            .variants(function)
                            .of(Temp(local.0))
                            .all(|it| matches!(it, Variant::Param(own) if own == local)) =>
                {
                    Some(Rc::new(self.cx.bytecode.param_footprint(function, *local).instantiate(&env.type_args)))
                }
                (operand, _) => operand.and_then(|operand| operand.declared),
            },
            ExpKind::Old(inner) | ExpKind::InState(_, inner) | ExpKind::Deref(inner) => {
                self.declared_footprint(env, inner)?
            }
            ExpKind::Select { base, field } => match (env.ty(base.ty.dereferenced()), &field.0[..]) {
                (Type::Struct(id, args), &[(variant, position)]) => self
                    .values
                    .field_footprint(&FieldOf { holder: id, type_args: args.to_vec(), variant, position })
                    .map(Rc::new),
                _ => None,
            },
            ExpKind::Closure { function, type_args, .. } => {
                let footprint = self.cx.code_footprint(*function, &env.types(type_args));
                footprint.invoked.is_empty().then(|| Rc::new(footprint))
            }
            _ => None,
        })
    }
}
