//! Spec functions: inlined if they can be, else symbols with an axiom.
//!
//! The equation of a recursive function is stated only where its calls decrease a measure. That is consistent
//! whatever the function and the measure, so a definition that does not terminate proves nothing.

use super::{Env, Moment, Snapshot};
use crate::encode::measure::{guess_measure, is_below, measure_at};
use crate::encode::validity::Validity;
use crate::encode::{Encoder, Result, unsupported};
use move_model::{Builtin, Exp, ExpKind, Lambda, LocalId, SpecFunId, Type};
use move_prover_ivl::{Op, Symbol, Term};
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Far deeper than any real type; a function that calls itself at ever larger types gets here.
const MAX_TYPE_DEPTH: usize = 24;

#[derive(Default)]
pub(super) struct Tables {
    inlined: FxHashMap<Inlining, Term>,
    recursive: FxHashMap<(SpecFunId, Vec<Type>, Vec<Footprint>, bool), Symbol>,
    equations: Vec<Equation>,
    pub sites: Vec<(Loc, usize)>,
}

#[derive(PartialEq, Eq, Hash)]
struct Inlining {
    function: SpecFunId,
    type_args: Vec<Type>,
    args: Vec<(Term, Option<Rc<Footprint>>)>,
    states: Vec<Rc<Snapshot>>,
    is_two_state: bool,
}

struct Equation {
    function: SpecFunId,
    symbol: Symbol,
    vars: Vec<Term>,
    body: Term,
}

/// Which states an expression looks at, besides the current one.
#[derive(Clone, Copy, Default)]
pub(super) struct StatesUsed {
    pub old: bool,
    pub start: bool,
}

impl<'a> Encoder<'a> {
    pub(super) fn states_used(&self, exp: &Exp) -> StatesUsed {
        let mut used = StatesUsed::default();
        let called = crate::context::spec_calls(exp);
        let below = called.iter().flat_map(|&id| self.cx.spec_callees(id)).chain(&called);
        for body in below.filter_map(|&id| self.program[id].body.as_ref()).chain([exp]) {
            body.visit(&mut |exp| match &exp.kind {
                ExpKind::Old(_) => used.old = true,
                ExpKind::Behavior(_)
                | ExpKind::Builtin(Builtin::Publish(_) | Builtin::Remove(_) | Builtin::UpdateResource(_), _) => {
                    used.start = true;
                }
                _ => {}
            });
        }
        used
    }

    pub(super) fn eval_spec_call(
        &mut self,
        env: &Env<'a>,
        id: SpecFunId,
        type_args: Vec<Type>,
        exps: &'a [Exp],
        loc: Loc,
    ) -> Result<Term> {
        if type_args.iter().any(|ty| depth(ty) > MAX_TYPE_DEPTH) {
            return unsupported(loc, "a specification function that is used at ever larger types");
        }
        let function = &self.program[id];
        let Some(body) = function.body.as_ref().filter(|_| !self.cx.intrinsics.models_spec_function(id)) else {
            let args = self.eval_all(env, exps)?;
            return self.bodiless_call(id, type_args, &args, loc);
        };
        let used = self.states_used(body);
        let reads_memory = *self.cx.bytecode.spec_function_footprint(id) != Footprint::default() || used.start;
        let mut states = Vec::new();
        for (moment, is_used) in [(&env.now, true), (&env.old, used.old), (&env.start, used.start)] {
            let mut state = Snapshot::default();
            if is_used && reads_memory {
                state.memory = self.memory_at(moment)?;
            }
            for (index, param) in function.scope.params().iter().enumerate() {
                if is_used && param.ty.is_mut_ref() {
                    state
                        .locals
                        .insert(LocalId(index as u32), self.eval(&env.clone().at(moment.clone()), &exps[index])?);
                }
            }
            states.push(Rc::new(state));
        }
        let mut args = Vec::new();
        for exp in exps {
            args.push((self.eval(env, exp)?, self.declared_footprint(env, exp)?));
        }
        let call = Inlining { function: id, type_args, args, states, is_two_state: env.is_two_state && used.start };
        if self.cx.spec_callees(id).contains(&id) {
            return Ok(self.recursive_call(call, body, used));
        }
        if let Some(&known) = self.specs.functions.inlined.get(&call) {
            return Ok(known);
        }
        let value = self.eval(&self.callee_env(&call), body)?;
        self.specs.functions.inlined.insert(call, value);
        Ok(value)
    }

    fn callee_env(&self, call: &Inlining) -> Env<'a> {
        let scope = &self.program[call.function].scope;
        let [now, old, start] = [0, 1, 2].map(|which| Moment::Known(call.states[which].clone()));
        let base = self.env_at(scope, &call.type_args, call.states[1].clone());
        let mut env = Env { now, old, start, is_two_state: call.is_two_state, ..base };
        for (index, (value, declared)) in call.args.iter().enumerate() {
            if !scope.locals[index].ty.is_mut_ref() {
                env.bind_declared(LocalId(index as u32), *value, declared.clone());
            }
        }
        env
    }

    fn recursive_call(&mut self, call: Inlining, body: &'a Exp, used: StatesUsed) -> Term {
        let t = self.t;
        let is_function = |this: &Self, value: Term| t.sort_of(value) == this.function_sort();
        let functions: Vec<Term> =
            call.args.iter().map(|(value, _)| *value).filter(|&v| is_function(self, v)).collect();
        let footprints: Vec<Footprint> = functions.iter().map(|&value| self.footprint_of_value(value)).collect();
        let mut whole = self.cx.bytecode.spec_function_footprint(call.function).instantiate(&call.type_args);
        footprints.iter().for_each(|footprint| whole.include(footprint));
        let ids = self.accessed_by(&whole);
        let ids = if used.start { self.with_related(&ids) } else { ids };

        // The same walk lists the actual arguments and builds the call with variables in their place.
        let walk = |this: &Self, image: &mut dyn FnMut(Term) -> Term| {
            let args = call.args.iter().map(|(value, declared)| (image(*value), declared.clone())).collect();
            let states = call.states.iter().zip([true, used.old, used.start]).map(|(state, is_used)| {
                let memory =
                    ids.iter().filter(|_| is_used).map(|&id| (id, image(this.content(&state.memory, id)))).collect();
                Rc::new(Snapshot {
                    memory,
                    locals: state.locals.iter().map(|(&local, &value)| (local, image(value))).collect(),
                })
            });
            Inlining { args, states: states.collect(), type_args: call.type_args.clone(), ..call }
        };
        let mut actuals = Vec::new();
        walk(self, &mut |actual| {
            actuals.push(actual);
            actual
        });
        let is_two_state =
            call.is_two_state && (whole.writes_any || !whole.written.is_empty() || !call.states[0].locals.is_empty());
        let key = (call.function, call.type_args.clone(), footprints.clone(), is_two_state);
        if let Some(&symbol) = self.specs.functions.recursive.get(&key) {
            return t.apply(symbol, &actuals);
        }
        let function = &self.program[call.function];
        let params: Vec<_> = actuals.iter().map(|&actual| t.sort_of(actual)).collect();
        let symbol = t.declare(&function.name, &params, self.sort(&function.result.instantiate(&call.type_args)));
        self.specs.functions.recursive.insert(key, symbol);
        let (vars, _) = self.generic_application(symbol);
        let mut unused = vars.iter();
        let general = Inlining { is_two_state, ..walk(self, &mut |actual| unused.next().copied().unwrap_or(actual)) };
        let function_vars: Vec<Term> =
            general.args.iter().map(|(var, _)| *var).filter(|&v| is_function(self, v)).collect();
        for (var, footprint) in function_vars.into_iter().zip(footprints) {
            self.set_footprint(var, footprint);
        }
        self.later(move |this| {
            let body = this.eval(&this.callee_env(&general), body)?;
            this.specs.functions.equations.push(Equation { function: general.function, symbol, vars, body });
            Ok(())
        });
        t.apply(symbol, &actuals)
    }

    pub(in crate::encode) fn define_recursive_functions(&mut self) {
        let t = self.t;
        let equations = std::mem::take(&mut self.specs.functions.equations);
        let in_cycle = |caller: &Equation, op: &Op| {
            let callee = equations.iter().position(|callee| *op == Op::Apply(callee.symbol))?;
            self.cx.spec_callees(equations[callee].function).contains(&caller.function).then_some(callee)
        };
        let measure_of = |equation: &Equation| {
            let (mut calls, mut conditions) = (Vec::new(), Vec::new());
            t.visit(equation.body, &mut |term| {
                let node = t.node(term);
                match node.op {
                    Op::Le | Op::Lt | Op::Eq => conditions.push(term),
                    _ => calls.extend(in_cycle(equation, &node.op).map(|_| node.args.clone())),
                }
            });
            guess_measure(t, &equation.vars, &calls, &conditions)
        };
        let measures: Vec<Vec<Term>> = equations.iter().map(measure_of).collect();
        let mut facts = Vec::new();
        for (rank, equation) in equations.iter().enumerate() {
            let decreases = |call: Term| {
                let node = t.node(call);
                let callee = in_cycle(equation, &node.op)?;
                let after = measure_at(t, &measures[callee], &equations[callee].vars, &node.args);
                // A call of a function that comes later may leave the measure as it is.
                Some(is_below(t, &after, &measures[rank], callee > rank))
            };
            let terminates = self.when_evaluated(equation.body, &decreases, &mut FxHashMap::default());
            facts.push(t.implies(terminates, t.eq(t.apply(equation.symbol, &equation.vars), equation.body)));
        }
        for (equation, fact) in equations.iter().zip(facts) {
            self.define(equation.symbol, &equation.vars, fact);
        }
    }

    /// The demands of those subterms that the value of `term` depends on.
    fn when_evaluated(
        &self,
        term: Term,
        demand: &dyn Fn(Term) -> Option<Term>,
        known: &mut FxHashMap<Term, Term>,
    ) -> Term {
        if let Some(&answer) = known.get(&term) {
            return answer;
        }
        let t = self.t;
        let node = t.node(term);
        let of_args: Vec<Term> = node.args.iter().map(|&arg| self.when_evaluated(arg, demand, known)).collect();
        let is_free = |position: usize| t.as_bool(of_args[position]) == Some(true);
        let answer = match &node.op {
            Op::Ite => t.and(of_args[0], t.ite(node.args[0], of_args[1], of_args[2])),
            Op::Implies => t.and(of_args[0], t.implies(node.args[0], of_args[1])),
            Op::And | Op::Or => {
                let goes_on = |position: usize| t.eq(node.args[position], t.bool(node.op == Op::And));
                t.implies(
                    t.all((0..node.args.len()).filter(|&p| is_free(p)).map(goes_on)),
                    t.all(of_args.iter().copied()),
                )
            }
            Op::Forall(binding) | Op::Exists(binding) => self.for_all(binding.vars.clone(), Vec::new(), of_args[0]),
            _ => t.all(of_args.iter().copied().chain(demand(term))),
        };
        known.insert(term, answer);
        answer
    }

    fn bodiless_call(&mut self, id: SpecFunId, type_args: Vec<Type>, args: &[Term], loc: Loc) -> Result<Term> {
        self.note_spec_function_use(id, &type_args);
        if let Some(value) = self.native_spec_call(id, &type_args, args, loc)? {
            return Ok(value);
        }
        let function = &self.program[id];
        let result = function.result.instantiate(&type_args);
        let (name, sort) =
            (format!("{}::{}", self.program.module_name(function.module), function.name), self.sort(&result));
        let (value, new) = self.uninterpreted(&name, &type_args, args, sort);
        if let Some(symbol) = new {
            let (vars, general) = self.generic_application(symbol);
            let in_range = self.valid(general, &result, Validity::Ranges)?;
            self.define(symbol, &vars, in_range);
        }
        Ok(value)
    }

    pub(super) fn eval_lambda(&mut self, env: &Env<'a>, exp: &'a Exp, lambda: &'a Lambda) -> Result<Term> {
        let lifted = self.lift(env, exp)?;
        let (name, sort) = (format!("lambda {} {}", self.site_name(exp), lifted.vars.len()), self.function_sort());
        let (value, new) = self.uninterpreted(&name, &env.type_args, &lifted.actuals, sort);
        if let Some(symbol) = new {
            self.add_spec_lambda(symbol, env.ty(&exp.ty), lambda, lifted.vars, lifted.env);
        }
        Ok(value)
    }

    pub(in crate::encode) fn apply_lambda(&mut self, env: &Env<'a>, lambda: &'a Lambda, args: &[Term]) -> Result<Term> {
        let mut inner = env.clone();
        for (pattern, &arg) in lambda.params.iter().zip(args) {
            self.bind_pattern(&mut inner, pattern, arg)?;
        }
        self.eval(&inner, &lambda.body)
    }

    pub(super) fn eval_invoke(&mut self, env: &Env<'a>, callee: &'a Exp, args: &'a [Exp]) -> Result<Term> {
        let args = self.eval_all(env, args)?;
        if let ExpKind::Lambda(lambda) = &callee.kind {
            return self.apply_lambda(env, lambda, &args);
        }
        let (value, memory) = (self.eval(env, callee)?, self.memory_at(&env.now)?);
        if let Some(closure) = self.as_closure(value) {
            let args = closure.all_args(&self.t.node(value).args, &args);
            return self.evaluate_function(closure.function, closure.type_args.clone(), &args, memory, callee.loc);
        }
        let outcome = self.outcome_of(value, &env.ty(&callee.ty), &args, &memory, callee.loc)?;
        Ok(self.tuple(outcome.results))
    }
}

pub(super) fn depth(ty: &Type) -> usize {
    1 + ty.parts().into_iter().map(depth).max().unwrap_or(0)
}
