//! `requires_of`, `aborts_of`, `ensures_of` and `result_of`, and calls of Move functions in specifications.
//!
//! They run the call. Only `ensures_of` of a function named in the text is its contract.

use super::sequences::LAST_RESULT;
use super::{Env, Known, Snapshot, all, snapshot};
use crate::invocation::all_args;
use crate::machine::Machine;
use crate::monitor::is_for_callers;
use crate::{Function, Returned, State, Stop, Unknown, Value, arithmetic};
use move_model::{
    Abilities, Behavior, BehaviorKind, ConditionKind, Exp, ExpKind, FunId, FunctionType, Memory, Subject, Type,
};
use move_stackless_bytecode::{ActiveModules, Footprint};
use move_syntax::Loc;
use std::sync::Arc;

/// How a call ended, unless it aborted.
type Outcome = Option<(Returned, State)>;

/// What a specification calls.
#[derive(Clone, Copy)]
pub(super) struct Callee<'c> {
    pub value: &'c Value,
    pub ty: &'c Type,
    /// Whether the text names the function, so that the call is not one of a value.
    pub is_named: bool,
}

impl<'a> Machine<'a, '_> {
    /// A function as a value, with its type.
    pub(super) fn named(&self, function: FunId, type_args: Vec<Type>) -> (Value, Type) {
        let item = &self.program[function];
        let params = item.scope.params().iter().map(|param| param.ty.instantiate(&type_args)).collect();
        let signature =
            FunctionType { params, result: item.result.instantiate(&type_args), abilities: Abilities::NONE };
        let mask = vec![false; item.scope.param_count];
        (Value::closure(function, type_args, &mask, Vec::new()), Type::Function(Arc::new(signature)))
    }

    pub(super) fn result_at(&mut self, env: &Env, callee: Callee, args: &[Value], loc: Loc) -> Known<Value> {
        // Most such calls read no memory, and so need no state.
        let is_pure = matches!(callee.value, Value::Function(function) if matches!(&**function,
            Function::Closure { function, .. } if *self.shared.bytecode.footprint(*function) == Default::default()));
        let state = if is_pure { State::default() } else { snapshot(&env.now, loc)?.state.clone() };
        let (returned, _) = self.outcome(env, state, callee, args, loc)?.ok_or_else(|| has_no_result(loc))?;
        Ok(Value::tuple(returned.results))
    }

    /// Runs the call on the side.
    fn outcome(&mut self, env: &Env, state: State, callee: Callee, args: &[Value], loc: Loc) -> Known<Outcome> {
        let Callee { value: callee, ty, is_named } = callee;
        let Type::Function(signature) = ty else { return Err(Unknown::ill_typed(loc)) };
        let is_lambda = matches!(callee, Value::Function(function) if matches!(**function, Function::Lambda(_)));
        let is_outside = |(arg, ty): (&Value, &Type)| match (arg, ty.dereferenced()) {
            (Value::Int(value), Type::Int(int)) => !arithmetic::fits(value, *int),
            _ => false,
        };
        if !is_lambda && args.iter().zip(&signature.params).any(is_outside) {
            return Err(Unknown::new(loc, "an argument is outside its type"));
        }
        let outer = (std::mem::replace(&mut self.state, state), std::mem::take(&mut self.is_checking));
        let active = self.shared.checks_reentrancy.then(|| ActiveModules::in_scope(self.program, env.scope));
        let active = std::mem::replace(&mut self.active, active.unwrap_or_default());
        let returned = self.on_values(signature.params.clone(), args, loc, |this, args| match callee {
            Value::Function(value) if is_named && let Function::Closure { function, type_args, .. } = &**value => {
                this.call(*function, type_args, args, loc)
            }
            _ => this.invoke(callee, ty, args, loc),
        });
        self.active = active;
        let mut state = std::mem::replace(&mut self.state, outer.0);
        let footprint = self.footprint_inside(args.iter().chain([callee]));
        let is_ghost = |memory: &Memory| matches!(memory, Memory::Ghost(..));
        if footprint.written.iter().any(is_ghost) || footprint.writes_any && !self.program.ghosts.is_empty() {
            state.forget_ghosts();
        }
        self.is_checking = outer.1;
        match returned {
            Ok(returned) => Ok(Some((returned, state))),
            Err(Stop::Abort(..)) => Ok(None),
            Err(Stop::Excluded(loc)) => Err(Unknown::new(loc, "a function value gives what breaks this invariant")),
            Err(Stop::Unknown(unknown)) => Err(unknown),
        }
    }

    pub(super) fn eval_behavior(&mut self, env: &Env<'a>, behavior: &'a Behavior, loc: Loc) -> Known<Value> {
        if behavior.kind == BehaviorKind::Unchanged || self.shared.bytecode.speaks_of_past_calls(behavior) {
            return Err(Unknown::new(loc, "a run does not record what each call of a lambda wrote"));
        }
        let inputs = env.for_inputs();
        let (callee, ty) = match &behavior.subject {
            Subject::Value(value) => (self.eval(&inputs, value)?, env.ty(&value.ty)),
            Subject::Named(function, type_args) => self.named(*function, env.types(type_args)),
        };
        let Type::Function(signature) = &ty else { return Err(Unknown::ill_typed(loc)) };
        let at_start = env.at(&env.start);
        let params = || behavior.args.iter().zip(&signature.params);
        let args = params().map(|(arg, ty)| self.eval(if ty.is_mut_ref() { &at_start } else { &inputs }, arg));
        let args: Vec<Value> = args.collect::<Known<_>>()?;
        let before = snapshot(&env.start, loc)?;
        if behavior.kind == BehaviorKind::Requires {
            return self.requires_of(&callee, args, &before.state).map(Value::Bool);
        }
        // What stands for each `&mut` argument at the end of the call, where the text has something.
        let mutable = params().filter(|(_, ty)| ty.is_mut_ref()).enumerate();
        let stated = |(position, (arg, _)): (usize, (&'a Exp, _))| {
            behavior.final_values.get(position).or(Some(arg).filter(|arg| is_place(env, arg)))
        };
        let ends: Vec<Option<&'a Exp>> = mutable.map(stated).collect();

        let is_named = matches!(behavior.subject, Subject::Named(..));
        let outcome =
            self.outcome(env, before.state.clone(), Callee { value: &callee, ty: &ty, is_named }, &args, loc)?;
        if let Some((returned, state)) = &outcome
            && env.ends_at_label
            && env.now.get().is_none()
            && behavior.kind != BehaviorKind::Aborts
        {
            let mut after = Snapshot { state: state.clone(), locals: before.locals.clone() };
            after.locals.extend(returned.results.first().map(|result| (LAST_RESULT, result.clone())));
            let mutable = params().filter(|(_, ty)| ty.is_mut_ref()).map(|(arg, _)| arg);
            for ((end, arg), value) in ends.iter().zip(mutable).zip(&returned.finals) {
                // `old(x)` only spells out that the call takes `x` as it was.
                let place = end.unwrap_or(arg);
                let place = if let ExpKind::Old(inner) = &place.kind { inner } else { place };
                if is_place(env, place) {
                    self.assign(&at_start, &mut after, place, value.clone())?;
                }
            }
            env.now.get_or_init(|| after);
        }
        match behavior.kind {
            BehaviorKind::Aborts => Ok(Value::Bool(outcome.is_none())),
            BehaviorKind::Result => Ok(Value::tuple(outcome.ok_or_else(|| has_no_result(loc))?.0.results)),
            _ => self.ensures_of(env, behavior, (&callee, &args), &ends, outcome, loc).map(Value::Bool),
        }
    }

    fn requires_of(&mut self, callee: &Value, args: Vec<Value>, state: &State) -> Known<bool> {
        let Value::Function(function) = callee else { return Ok(true) };
        let Function::Closure { function, type_args, args: captured } = &**function else { return Ok(true) };
        let item = &self.program[*function];
        let entry = Env::of_contract(&item.scope, type_args, &all_args(captured, args), state);
        self.nested(item.loc, |this| all(this.preconditions(&item.spec, &entry).into_iter().map(|(_, holds)| holds)))
    }

    fn ensures_of(
        &mut self,
        env: &Env<'a>,
        behavior: &'a Behavior,
        (callee, args): (&Value, &[Value]),
        ends: &[Option<&'a Exp>],
        outcome: Outcome,
        loc: Loc,
    ) -> Known<bool> {
        let contract = match &behavior.subject {
            Subject::Named(function, type_args) if self.has_postcondition(*function) => Some((*function, type_args)),
            _ => None,
        };
        if outcome.is_none() && (contract.is_none() || env.ends_at_label) {
            return Ok(false);
        }
        // What the text does not say of the end of the call is as the outcome has it.
        let actual = || outcome.as_ref().ok_or_else(|| has_no_result(loc));
        let mut claimed = Returned { results: self.eval_all(env, &behavior.results)?, finals: Vec::new() };
        for (position, end) in ends.iter().enumerate() {
            claimed.finals.push(match end.filter(|_| env.is_two_state() || !behavior.final_values.is_empty()) {
                Some(end) => self.eval(env, end)?,
                None => actual()?.0.finals[position].clone(),
            });
        }
        let after = if env.is_two_state() { &snapshot(&env.now, loc)?.state } else { &actual()?.1 };
        let Some((function, type_args)) = contract else {
            let (returned, state) = actual()?;
            return Ok(claimed == *returned && self.agree_on_writes(callee, state, after));
        };
        let item = &self.program[function];
        let entry = Env::of_contract(&item.scope, &env.types(type_args), args, &snapshot(&env.start, loc)?.state);
        self.nested(loc, |this| {
            let (_, exit) = this.with_lets(&item.spec, &entry, &entry.until_return(&claimed, after));
            all(item.spec.conditions.iter().filter(|c| is_for_callers(c)).map(|condition| match &condition.kind {
                ConditionKind::Ensures(exp) => this.holds(&exit, exp),
                _ => Ok(true),
            }))
        })
    }

    /// A recursive contract could not be unfolded, and an empty one would say nothing of a known body.
    fn has_postcondition(&self, function: FunId) -> bool {
        let mut conditions = self.program[function].spec.conditions.iter();
        self.shared.bytecode.recursion_group(function).is_none()
            && conditions.any(|condition| matches!(condition.kind, ConditionKind::Ensures(_)))
    }

    /// That of the closures in the values.
    fn footprint_inside<'v>(&self, values: impl IntoIterator<Item = &'v Value>) -> Footprint {
        let mut footprint = Footprint::default();
        for value in values {
            value.visit(&mut |part| {
                if let Value::Function(function) = part
                    && let Function::Closure { function, type_args, .. } = &**function
                {
                    footprint.include(&self.shared.bytecode.footprint(*function).instantiate(type_args));
                }
            });
        }
        footprint
    }

    /// Whether two states have the same resources of the types that the callee may write.
    fn agree_on_writes(&self, callee: &Value, a: &State, b: &State) -> bool {
        let footprint = self.footprint_inside([callee]);
        let is_written = |((ty, _), _): &(&(Type, _), _)| footprint.may_write(&Memory::Resource(ty.clone()));
        a.resources.iter().filter(is_written).eq(b.resources.iter().filter(is_written))
    }
}

/// Whether the expression is a part of the state, so that it has a value before and after a call.
fn is_place(env: &Env, exp: &Exp) -> bool {
    match &exp.kind {
        ExpKind::Local(local, _) => env.find(*local).is_none(),
        ExpKind::Global(_) | ExpKind::Ghost(..) => true,
        ExpKind::Select { base: inner, .. }
        | ExpKind::Index { vector: inner, .. }
        | ExpKind::Deref(inner)
        | ExpKind::Borrow { place: inner, .. } => is_place(env, inner),
        _ => false,
    }
}

fn has_no_result(loc: Loc) -> Unknown {
    Unknown::new(loc, "the call aborts, and so has no result")
}
