//! Spec functions: inlined if they can be, else symbols that the gate defines.

use super::env::{Env, Moment, Operand, Snapshot};
use super::literals::Literal;
use super::{CallSite, Signature};
use super::{Setting, Specs};
use crate::context::{Measure, Quantity, is_function};
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::Meaning;
use crate::encode::log::Loss;
use crate::encode::values::{Memories, MemoryId};
use crate::intrinsics::is_draw;
use move_model::{BehaviorKind, Builtin, Exp, ExpKind, Lambda, LocalId, Memory, SpecFunId, StateRange, Subject, Type};
use move_prover_ivl::{Sort, Symbol, Term};
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Far deeper than any real type; a function that calls itself at ever larger types gets here.
const MAX_TYPE_DEPTH: usize = 24;

#[derive(Default)]
pub(super) struct Functions {
    inlined: FxHashMap<(Inlining, Setting), Term>,
    recursive: FxHashMap<Recursive, Symbol>,
}

#[derive(PartialEq, Eq, Hash)]
struct Inlining {
    function: SpecFunId,
    type_args: Vec<Type>,
    args: Vec<Operand>,
    /// The current one, that of `old`, and that where calls start.
    states: Vec<Rc<Snapshot>>,
    is_two_state: bool,
}

/// All that the meaning of a recursive function depends on, besides the arguments of its symbol.
#[derive(PartialEq, Eq, Hash)]
struct Recursive {
    function: SpecFunId,
    type_args: Vec<Type>,
    /// Of each function value, by its shape and as declared.
    footprints: Vec<(Footprint, Option<Rc<Footprint>>)>,
    literals: Vec<Option<Rc<Literal>>>,
    is_two_state: bool,
}

/// Which states an expression looks at, besides the current one.
#[derive(Clone, Copy, Default)]
pub(super) struct StatesUsed {
    pub old: bool,
    pub start: bool,
    /// Whether it looks at the state of natives, which no footprint of a specification lists.
    pub draws: bool,
}

impl<'a> Specs<'a> {
    pub(super) fn states_used(&self, exp: &Exp) -> StatesUsed {
        let mut used = StatesUsed::default();
        self.cx.visit_with_spec_functions(exp, &mut |exp| match &exp.kind {
            ExpKind::Old(_) => used.old = true,
            ExpKind::Behavior(behavior) if behavior.kind == BehaviorKind::Unchanged => {
                (used.old, used.start) = (true, true)
            }
            ExpKind::SpecCall { function, .. } if is_draw(self.program, *function) => {
                (used.old, used.draws) = (true, true)
            }
            ExpKind::Behavior(_)
            | ExpKind::InState(StateRange::Between(..), _)
            | ExpKind::Builtin(
                Builtin::Publish(_) | Builtin::Remove(_) | Builtin::UpdateResource(_) | Builtin::SameMemory,
                _,
            ) => used.start = true,
            _ => {}
        });
        used
    }

    pub(super) fn eval_spec_call(
        &self,
        env: &Env<'a>,
        id: SpecFunId,
        type_args: Vec<Type>,
        exps: &'a [Exp],
        loc: Loc,
    ) -> Result<Term> {
        self.job.check_time()?;
        if type_args.iter().any(|ty| depth(ty) > MAX_TYPE_DEPTH) {
            return unsupported(loc, "a specification function that is used at ever larger types");
        }
        let function = &self.program[id];
        let Some(body) = function.body.as_ref().filter(|_| self.cx.intrinsics.map_spec_function(id).is_none()) else {
            if is_draw(self.program, id) {
                return Ok(self.library.next_draw(id, &self.memory_at(&env.old)?));
            }
            self.note_spec_function_use(id, &type_args);
            return self.library.spec_value(id, &type_args, &self.eval_all(env, exps)?, loc);
        };
        let used = self.states_used(body);
        let reads_memory = *self.cx.bytecode.spec_function_footprint(id) != Footprint::default()
            || used.start
            || used.draws
            || self.cx.speaks_of_outcomes(body);
        let mut states = Vec::new();
        for (moment, is_used) in [(&env.now, true), (&env.old, used.old), (&env.start, used.start)] {
            let memory = if is_used && reads_memory { self.memory_at(moment)? } else { self.values.only_memories([]) };
            let mut state = Snapshot { memory, locals: BTreeMap::new() };
            for ((local, param), exp) in (0..).map(LocalId).zip(function.scope.params()).zip(exps) {
                if is_used && param.ty.is_mut_ref() {
                    state.locals.insert(local, self.eval(&env.clone().at(moment.clone()), exp)?);
                }
            }
            states.push(Rc::new(state));
        }
        let operand = |(param, exp): (u32, &'a Exp)| match self.cx.only_applies(id, LocalId(param)) {
            true => self.applied_operand(env, exp),
            false => self.operand(env, exp),
        };
        let args = (0..).zip(exps).map(operand).collect::<Result<_>>()?;
        let call = Inlining { function: id, type_args, args, states, is_two_state: env.is_two_state && used.start };
        if self.cx.spec_callees(id).contains(&id) {
            self.values.log.note_loss(
                self.t.bool(true),
                self.program[call.function].loc,
                Loss::RecursiveFunction(call.function),
            );
            return Ok(self.recursive_call(&call, body, used));
        }
        let key = (call, self.setting());
        if let Some(&known) = self.functions.borrow().inlined.get(&key) {
            return Ok(known);
        }
        let value = self.eval(&self.callee_env(&key.0, used), body)?;
        self.functions.borrow_mut().inlined.insert(key, value);
        Ok(value)
    }

    fn callee_env(&self, call: &Inlining, used: StatesUsed) -> Env<'a> {
        let scope = &self.program[call.function].scope;
        let [now, old, start] = [0, 1, 2].map(|which| Moment::Known(call.states[which].clone()));
        let base = self.env_at(scope, &call.type_args, call.states[if used.start { 2 } else { 1 }].clone());
        let exit = call.is_two_state.then(|| now.clone());
        let mut env = Env { now, old, start, exit, is_typed: false, is_two_state: call.is_two_state, ..base };
        for ((local, param), operand) in (0..).map(LocalId).zip(scope.params()).zip(&call.args) {
            if !param.ty.is_mut_ref() {
                env.bind_operand(local, operand.clone());
            }
        }
        env
    }

    fn recursive_call(&self, call: &Inlining, body: &'a Exp, used: StatesUsed) -> Term {
        let t = self.t;
        let functions = call.args.iter().filter(|arg| self.values.is_function(arg.value));
        let footprints: Vec<_> =
            functions.map(|arg| (self.values.footprint_of_value(arg.value), arg.declared.clone())).collect();
        let mut whole = self.cx.bytecode.spec_function_footprint(call.function).instantiate(&call.type_args);
        footprints.iter().for_each(|(footprint, _)| whole.include(footprint));
        let is_two_state = call.is_two_state && self.may_speak_of_change(call, body);
        for (_, declared) in footprints.iter().filter(|_| is_two_state) {
            whole.include(declared.as_deref().unwrap_or(&Footprint::any()));
        }
        whole.reads_any |= call.type_args.iter().any(is_function) && self.cx.speaks_of_outcomes(body);
        whole.accessed.extend(used.draws.then_some(Memory::Hidden));
        let ids = self.values.accessed_by(&whole);
        let ids = if used.start { self.with_related(&ids) } else { ids };

        // The same walk lists the actual arguments and builds the call with variables in their place.
        let walk = |image: &mut dyn FnMut(Term) -> Term| {
            let args = call
                .args
                .iter()
                .map(|arg| Operand { value: image(arg.value), is_natural: false, ..arg.clone() })
                .collect();
            let states =
                call.states.iter().zip([true, used.old, used.start]).enumerate().map(|(number, (state, is_used))| {
                    let memory = self.values.only_memories(
                        ids.iter()
                            .filter(|_| is_used)
                            .map(|&id| (id, image(self.content_or_related(&state.memory, id, &whole)))),
                    );
                    Rc::new(Snapshot {
                        memory: memory.numbered(number),
                        locals: state.locals.iter().map(|(&local, &value)| (local, image(value))).collect(),
                    })
                });
            Inlining {
                function: call.function,
                type_args: call.type_args.clone(),
                args,
                states: states.collect(),
                is_two_state,
            }
        };
        let mut actuals = Vec::new();
        walk(&mut |actual| {
            actuals.push(actual);
            actual
        });
        let literals = call.args.iter().map(|arg| arg.literal.clone()).collect();
        let key = Recursive {
            function: call.function,
            type_args: call.type_args.clone(),
            footprints,
            literals,
            is_two_state,
        };
        if let Some(&symbol) = self.functions.borrow().recursive.get(&key) {
            return t.apply(symbol, &actuals);
        }
        let function = &self.program[call.function];
        let params: Vec<Sort> = actuals.iter().map(|&actual| t.sort_of(actual)).collect();
        let symbol =
            t.declare(&function.name, &params, self.values.sort(&function.result.instantiate(&call.type_args)));
        self.functions.borrow_mut().recursive.insert(key, symbol);
        let mut vars = Vec::new();
        let general = walk(&mut |actual| {
            vars.push(self.variable_like(actual));
            vars[vars.len() - 1]
        });
        self.later(move |this| {
            let env = this.callee_env(&general, used);
            let (body, measure) =
                (this.eval(&env, body)?, this.eval_measure(&env, &this.cx.measure_of_function(general.function))?);
            this.describe_fold(symbol, &vars, body);
            this.facts.define(
                symbol,
                vars,
                Meaning::Equals { body, measure, height: this.cx.height_of(general.function) },
            );
            Ok(())
        });
        t.apply(symbol, &actuals)
    }

    pub fn eval_measure(&self, env: &Env<'a>, measure: &Measure<'a>) -> Result<Vec<Term>> {
        let (t, loc) = (self.t, self.job.target.loc(self.program));
        let value = |quantity: Quantity<'a>| match quantity {
            Quantity::Zero => Ok(t.int(0)),
            Quantity::Param(param) => self.local(env, param, loc),
            Quantity::Length(param) => Ok(t.seq_len(self.local(env, param, loc)?)),
            Quantity::Exp(exp) => self.eval(env, exp),
        };
        measure.iter().map(|&(more, less)| Ok(t.sub(value(more)?, value(less)?))).collect()
    }

    /// Whether the body may look at the state in which its calls end. If not, one symbol serves with and without one.
    fn may_speak_of_change(&self, call: &Inlining, body: &Exp) -> bool {
        let is_alone = self.cx.spec_callees(call.function).iter().all(|&other| {
            other == call.function || self.program[other].body.as_ref().is_none_or(|body| !self.states_used(body).start)
        });
        let reads_only =
            |arg: &Operand| arg.declared.as_ref().is_some_and(|it| it.written.is_empty() && !it.writes_any);
        let are_all_readers = call.args.iter().filter(|arg| self.values.is_function(arg.value)).all(reads_only);
        let is_param = |exp: &Exp| matches!(exp.kind, ExpKind::Local(local, _) if local.index() < call.args.len());
        let mut speaks = !call.states[0].locals.is_empty();
        self.cx.visit_with_spec_functions(body, &mut |exp| speaks |= match &exp.kind {
ExpKind::Behavior(behavior) if behavior.kind == BehaviorKind::Ensures => {
let has_place = matches!(&behavior.subject, Subject::Value(value) if Signature::of(&value.ty).params.iter().any(Type::is_mut_ref));
has_place || !(matches!(&behavior.subject, Subject::Value(value) if is_param(value)) && is_alone && are_all_readers) }
ExpKind::SpecCall { args, .. } => args.iter().any(|arg| is_function(&arg.ty) && !is_param(arg)),
ExpKind::InState(StateRange::Between(..), _) | ExpKind::Builtin(Builtin::Publish(_) | Builtin::Remove(_) | Builtin::UpdateResource(_), _) => true,
_ => false, });
        speaks
    }

    /// A memory that the footprint lacks is there only because an invariant relates it to one that is read.
    pub(super) fn content_or_related(&self, memory: &Memories, id: MemoryId, read: &Footprint) -> Term {
        if read.may_read(&self.values.memory_kind(id)) {
            self.values.content(memory, id)
        } else {
            self.values.content_or_initial(memory, id)
        }
    }

    /// A variable of the term's sort, and for a function value of its footprint.
    pub(super) fn variable_like(&self, actual: Term) -> Term {
        match self.values.is_function(actual) {
            true => self.values.variable_that_fits(&self.values.footprint_of_value(actual)),
            false => self.t.bound("x", self.t.sort_of(actual)),
        }
    }

    pub(super) fn apply_lambda(&self, env: &Env<'a>, lambda: &'a Lambda, args: &[Term]) -> Result<Term> {
        let mut inner = env.clone();
        for (pattern, &arg) in lambda.params.iter().zip(args) {
            self.bind_pattern(&mut inner, pattern, arg)?;
        }
        self.eval(&inner, &lambda.body)
    }

    /// A call of a function value is its `result_of` in the current state, so that it means the same wherever its shape is known.
    pub(super) fn eval_invoke(&self, env: &Env<'a>, callee: &'a Exp, args: &'a [Exp]) -> Result<Term> {
        if let Some(result) = self.apply_literal(env, callee, args)? {
            return Ok(result);
        }
        let args = self.eval_all(env, args)?;
        if let ExpKind::Lambda(lambda) = &callee.kind {
            return self.apply_lambda(env, lambda, &args);
        }
        let site = CallSite { memory: &self.memory_at(&env.now)?, active: &self.cx.active_in(env.scope) };
        let outcome = self.outcome_of(self.eval(env, callee)?, &env.ty(&callee.ty), &args, site)?;
        Ok(self.values.tuple(outcome.results))
    }
}

pub(super) fn depth(ty: &Type) -> usize {
    1 + ty.parts().into_iter().map(depth).max().unwrap_or(0)
}
