//! Choices and lambdas: each is a symbol applied to all that it reads of its environment.

use super::env::{Env, Moment, Operand, Snapshot};
use super::{Setting, Specs};
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::{Meaning, Rank};
use crate::encode::values::{MemoryId, SpecLambda};
use move_model::{Binder, Exp, ExpKind, Lambda, LocalId, Quantifier, QuantifierKind, Type};
use move_prover_ivl::{Sort, Symbol, Term};
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(super) type Liftings = FxHashMap<Lifting, (Symbol, Rc<[Input]>)>;

/// All that the meaning of the expression depends on, besides the arguments of its symbol.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Lifting {
    /// The address of the expression.
    site: usize,
    type_args: Rc<[Type]>,
    /// Of each function value that it names, by its shape and as declared.
    footprints: Vec<(Footprint, Option<Rc<Footprint>>)>,
    /// Those of its locals that have a value in each state.
    varying: Vec<LocalId>,
    is_two_state: bool,
    setting: Setting,
}

/// An argument of the symbol. States are numbered as in `moments`.
#[derive(Clone, Copy)]
pub(super) enum Input {
    Local(LocalId),
    Result(usize),
    Varying(usize, LocalId),
    Memory(usize, MemoryId),
}

/// The expression, evaluated on variables.
struct General {
    sort: Sort,
    meaning: Meaning,
}

fn moments<'e>(env: &'e Env) -> [&'e Moment; 3] {
    [&env.now, &env.old, &env.start]
}

impl<'a> Specs<'a> {
    /// One choice is always the same for the same inputs.
    pub(super) fn eval_choice(&self, env: &Env<'a>, exp: &'a Exp, choice: &'a Quantifier) -> Result<Term> {
        let t = self.t;
        let [binder @ (Binder::Typed(local, _) | Binder::In(local, _))] = &choice.binders[..] else {
            return unsupported(exp.loc, "this form of `choose`");
        };
        let chosen = self.lifted(env, exp, &|env| {
            let sort = self.variable_sort(env, binder);
            let (var, mut inner) = (t.bound(env.name(*local), sort), env.clone());
            let (value, is_member) = self.member(env, binder, var)?;
            inner.bind(*local, value);
            let conditions = choice.condition.iter().chain([&choice.body]).map(|exp| self.eval(&inner, exp));
            let holds = t.and(is_member, t.all(conditions.collect::<Result<Vec<_>>>()?));
            let is_least = choice.kind == QuantifierKind::ChooseMin;
            if is_least && t.sort_of(value) != Sort::INT {
                return unsupported(exp.loc, "`choose min` of values that are not integers");
            }
            let is_bounded = !matches!(binder, Binder::Typed(_, ty) if env.ty(ty) == Type::Num);
            Ok(General {
                sort,
                meaning: Meaning::Chosen { var, holds, rank: is_least.then_some(Rank { term: value, is_bounded }) },
            })
        })?;
        Ok(self.member(env, binder, chosen)?.0)
    }

    pub(super) fn eval_lambda(&self, env: &Env<'a>, exp: &'a Exp, lambda: &'a Lambda) -> Result<Term> {
        let Type::Function(signature) = env.ty(&exp.ty) else { return unsupported(exp.loc, "a lambda of this type") };
        if signature.params.iter().any(Type::is_mut_ref) {
            return unsupported(exp.loc, "a lambda with `&mut` parameters in a specification");
        }
        // It would be among the values that it speaks of, and could contradict itself.
        if self.cx.quantifies_over_functions(exp, &env.type_args) {
            return unsupported(exp.loc, "a lambda that quantifies over function values");
        }
        self.lifted(env, exp, &|env| {
            let params: Vec<Term> =
                signature.params.iter().map(|param| self.t.bound("x", self.values.sort(param))).collect();
            let body = self.apply_lambda(env, lambda, &params)?;
            Ok(General { sort: self.values.function_sort(), meaning: Meaning::Computes { params, body } })
        })
    }

    fn lifted(&self, env: &Env<'a>, exp: &'a Exp, generalize: &dyn Fn(&Env<'a>) -> Result<General>) -> Result<Term> {
        let (mut footprints, mut varying) = (Vec::new(), Vec::new());
        for local in exp.free_locals() {
            let operand = self.lookup(env, local)?;
            let value = self.local(env, local, exp.loc)?;
            varying.extend(operand.is_none().then_some(local));
            footprints.extend(
                self.values
                    .is_function(value)
                    .then(|| (self.values.footprint_of_value(value), operand.and_then(|it| it.declared))),
            );
        }
        let (site, type_args) = (std::ptr::from_ref(exp).addr(), env.type_args.clone());
        let is_two_state = env.is_two_state && self.states_used(exp).start;
        let key = Lifting { site, type_args, footprints, varying, is_two_state, setting: self.setting() };
        let known = self.liftings.borrow().get(&key).cloned();
        let (symbol, inputs) = known.map_or_else(|| self.define_lifted(env, exp, &key, generalize), Ok)?;
        self.liftings.borrow_mut().insert(key, (symbol, inputs.clone()));
        let actuals = inputs.iter().map(|&input| self.actual(env, input, exp.loc)).collect::<Result<Vec<_>>>()?;
        Ok(self.t.apply(symbol, &actuals))
    }

    fn define_lifted(
        &self,
        env: &Env<'a>,
        exp: &'a Exp,
        key: &Lifting,
        generalize: &dyn Fn(&Env<'a>) -> Result<General>,
    ) -> Result<(Symbol, Rc<[Input]>)> {
        let mut inputs: Vec<(Input, Term)> = Vec::new();
        let mut variable_for = |input: Input| -> Result<Term> {
            inputs.push((input, self.variable_like(self.actual(env, input, exp.loc)?)));
            Ok(inputs[inputs.len() - 1].1)
        };
        let mut general = self.env_at(env.scope, &env.type_args, Snapshot::of_memory(self.values.only_memories([])));
        for local in exp.free_locals() {
            if let Some(operand) = self.lookup(env, local)? {
                general.bind_operand(
                    local,
                    Operand { value: variable_for(Input::Local(local))?, is_natural: false, ..operand },
                );
            }
        }
        let mut uses_results = false;
        exp.visit(&mut |exp| uses_results |= matches!(exp.kind, ExpKind::Result(_)));
        general.results = (0..env.results.len())
            .filter(|_| uses_results)
            .map(|position| variable_for(Input::Result(position)))
            .collect::<Result<_>>()?;
        let (used, mut states) = (self.states_used(exp), Vec::new());
        for (which, is_used) in [true, used.old, used.start].into_iter().enumerate() {
            let mut state = Snapshot { memory: self.values.any_memory(), locals: BTreeMap::new() };
            for &local in key.varying.iter().filter(|_| is_used) {
                if self.snapshot(moments(env)[which])?.locals.contains_key(&local) {
                    state.locals.insert(local, variable_for(Input::Varying(which, local))?);
                }
            }
            states.push(Rc::new(state));
        }
        let [now, old, start] = [0, 1, 2].map(|which| Moment::Known(states[which].clone()));
        let General { sort, meaning } = generalize(&Env {
            now,
            old,
            start,
            is_typed: false,
            exit: Some(general.entry.clone()),
            is_two_state: key.is_two_state,
            ..general
        })?;
        for (which, state) in states.iter().enumerate() {
            let read = meaning.terms().into_iter().flat_map(|term| self.values.variables_in(&state.memory, term));
            inputs
                .extend(read.collect::<BTreeMap<_, _>>().into_iter().map(|(id, var)| (Input::Memory(which, id), var)));
        }
        let (inputs, vars): (Vec<Input>, Vec<Term>) = inputs.into_iter().unzip();
        let sorts: Vec<Sort> = vars.iter().map(|&var| self.t.sort_of(var)).collect();
        let symbol =
            self.t.declare(if matches!(meaning, Meaning::Computes { .. }) { "lambda" } else { "choice" }, &sorts, sort);
        if let Meaning::Computes { params, body } = &meaning {
            self.values.add_spec_lambda(
                symbol,
                env.ty(&exp.ty),
                SpecLambda { vars: [&vars[..], params].concat(), body: *body },
            );
        }
        if let ExpKind::Quantifier(choice) = &exp.kind
            && let [Binder::Typed(_, ty)] = &choice.binders[..]
        {
            self.facts.law("range", symbol, &vars, self.values.ranges(self.t.apply(symbol, &vars), &env.ty(ty)));
        }
        self.facts.define(symbol, vars, meaning);
        Ok((symbol, inputs.into()))
    }

    fn actual(&self, env: &Env<'a>, input: Input, loc: Loc) -> Result<Term> {
        match input {
            Input::Local(local) => self.local(env, local, loc),
            Input::Result(position) => env
                .results
                .get(position)
                .copied()
                .map_or_else(|| unsupported(loc, "`result` before the function returns"), Ok),
            Input::Varying(which, local) => self.local(&env.clone().at(moments(env)[which].clone()), local, loc),
            Input::Memory(which, id) => Ok(self.values.content(&self.memory_at(moments(env)[which])?, id)),
        }
    }
}
