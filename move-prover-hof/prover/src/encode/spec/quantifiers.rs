//! `forall`, `exists` and `choose`, over types, ranges, vectors and states.

use super::labels::sites_of;
use super::{Env, Moment, Snapshot};
use crate::encode::memory::{Memories, MemoryId};
use crate::encode::validity::Validity;
use crate::encode::{Encoder, Result, unsupported};
use move_model::{Binder, Exp, ExpKind, LabelId, Quantifier, QuantifierKind, Type};
use move_prover_ivl::{Binding, Op, Sort, Term};
use std::rc::Rc;

/// A quantifier over a range or a vector of at most this many known elements is written out.
const MAX_WRITTEN_OUT: usize = 16;

/// What the binders of a quantifier have introduced so far.
#[derive(Clone, Default)]
pub(in crate::encode) struct Domain {
    pub vars: Vec<Term>,
    pub guards: Vec<Term>,
    pub states: Vec<Memories>,
}

type Body<'a, 'b> = &'b dyn Fn(&mut Encoder<'a>, &Env<'a>, Domain) -> Result<Term>;

impl<'a> Encoder<'a> {
    pub(super) fn eval_quantifier(&mut self, env: &Env<'a>, exp: &'a Exp, quantifier: &'a Quantifier) -> Result<Term> {
        let t = self.t;
        let is_universal = match quantifier.kind {
            QuantifierKind::Forall => true,
            QuantifierKind::Exists => false,
            QuantifierKind::Choose | QuantifierKind::ChooseMin => return self.eval_choice(env, exp, quantifier),
        };
        let mut sites = if is_universal { Vec::new() } else { sites_of(&quantifier.body, true) };
        sites.retain(|site| {
            quantifier.binders.iter().any(|b| matches!(b, Binder::State(label) if *label == site.label))
        });
        let is_defined =
            |binder: &&Binder| matches!(binder, Binder::State(label) if sites.iter().any(|s| s.label == *label));
        let binders: Vec<&Binder> = quantifier.binders.iter().filter(|binder| !is_defined(binder)).collect();
        self.over_binders(env, &binders, is_universal, Domain::default(), &|this, env, mut domain| {
            let env = this.with_block(env.clone(), &[], sites.clone());
            if let Some(condition) = &quantifier.condition {
                domain.guards.push(this.eval(&env, condition)?);
            }
            let body = this.eval(&env, &quantifier.body)?;
            if is_universal {
                return this.close_universal(&env, domain, &quantifier.triggers, quantifier.weight, body);
            }
            let body = t.and(t.all(domain.guards), body);
            domain.vars.extend(domain.states.iter().flat_map(|memory| memory.values()));
            Ok(t.exists(this.binding(&env, domain.vars, &quantifier.triggers, quantifier.weight)?, body))
        })
    }

    pub(in crate::encode) fn close_universal(
        &mut self,
        env: &Env<'a>,
        mut domain: Domain,
        triggers: &'a [Vec<Exp>],
        weight: Option<u32>,
        body: Term,
    ) -> Result<Term> {
        let t = self.t;
        let mut body = t.implies(t.all(domain.guards), body);
        for memory in &domain.states {
            let (vars, guard) = self.state_guard(memory, body)?;
            domain.vars.extend(vars);
            body = t.implies(guard, body);
        }
        Ok(t.forall(self.binding(env, domain.vars, triggers, weight)?, body))
    }

    fn binding(
        &mut self,
        env: &Env<'a>,
        vars: Vec<Term>,
        triggers: &'a [Vec<Exp>],
        weight: Option<u32>,
    ) -> Result<Binding> {
        let triggers = triggers.iter().map(|trigger| self.eval_all(env, trigger)).collect::<Result<_>>()?;
        Ok(Binding { vars, triggers, weight })
    }

    /// Brings the binders into scope and has `body` close the formula.
    pub(in crate::encode) fn over_binders(
        &mut self,
        env: &Env<'a>,
        binders: &[&'a Binder],
        is_universal: bool,
        domain: Domain,
        body: Body<'a, '_>,
    ) -> Result<Term> {
        let t = self.t;
        let Some((&binder, rest)) = binders.split_first() else { return body(self, env, domain) };
        let join = |cases: Vec<Term>| if is_universal { t.all(cases) } else { t.any(cases) };
        let (local, source) = match binder {
            Binder::Typed(local, _) => (*local, None),
            Binder::In(local, source) => (*local, Some(self.eval(env, source)?)),
            Binder::State(label) => {
                let mut cases = Vec::new();
                for (state, domain) in self.states_for(env, is_universal, domain)? {
                    cases.push(self.over_binders(
                        &env.clone().with_labels(vec![(*label, state)]),
                        rest,
                        is_universal,
                        domain,
                        body,
                    )?);
                }
                return Ok(join(cases));
            }
        };
        let with_value = |this: &mut Self, value: Term, domain: Domain| {
            let mut inner = env.clone();
            inner.bind(local, value);
            this.over_binders(&inner, rest, is_universal, domain, body)
        };
        if let Some(values) = source.and_then(|source| self.known_elements(source)) {
            return Ok(join(
                values.into_iter().map(|value| with_value(self, value, domain.clone())).collect::<Result<_>>()?,
            ));
        }
        let sort = self.variable_sort(env, binder);
        self.with_variable(env.name(local), sort, |this, var| {
            let (value, guard) = this.member(env, binder, var)?;
            let mut domain = domain;
            domain.vars.push(var);
            domain.guards.push(guard);
            with_value(this, value, domain)
        })
    }

    fn variable_sort(&mut self, env: &Env<'a>, binder: &Binder) -> Sort {
        match binder {
            Binder::Typed(_, ty) => self.sort(&env.ty(ty)),
            _ => Sort::INT,
        }
    }

    /// The member of the binder's domain that the variable stands for, and whether there is one.
    fn member(&mut self, env: &Env<'a>, binder: &'a Binder, var: Term) -> Result<(Term, Term)> {
        match binder {
            Binder::Typed(_, ty) => Ok((var, self.valid(var, &env.ty(ty), Validity::RangesAndInvariants)?)),
            Binder::In(_, source) => match self.eval(env, source)? {
                range if source.ty == Type::Range => Ok((var, self.in_interval(range, var))),
                vector => Ok((self.t.seq_at(vector, var), self.in_bounds(vector, var))),
            },
            Binder::State(_) => unsupported(self.target.loc(self.program), "choosing a state"),
        }
    }

    fn known_elements(&self, source: Term) -> Option<Vec<Term>> {
        let node = self.t.node(source);
        let elements: Vec<Term> = match node.op {
            Op::SeqOf => node.args.clone(),
            Op::Construct(_) => {
                let [low, high] = [0, 1].map(|end| i64::try_from(self.t.as_int(node.args[end])?).ok());
                (low?..high?).take(MAX_WRITTEN_OUT + 1).map(|value| self.t.int(value)).collect()
            }
            _ => return None,
        };
        (elements.len() <= MAX_WRITTEN_OUT).then_some(elements)
    }

    /// An arbitrary state. Solvers cannot guess a state, so an existential also gets the target's own.
    fn states_for(&mut self, env: &Env<'a>, is_universal: bool, domain: Domain) -> Result<Vec<(Rc<Snapshot>, Domain)>> {
        let ids = self.all_memories();
        let mut state =
            Snapshot { memory: self.bound_memories(&ids), locals: self.snapshot(&env.entry)?.locals.clone() };
        let mut general = domain.clone();
        general.states.push(state.memory.clone());
        for (&local, value) in &mut state.locals {
            match env.scope.params().get(local.index()).filter(|param| param.ty.is_mut_ref()) {
                Some(param) => {
                    *value = self.t.bound(&param.name, self.t.sort_of(*value));
                    general.vars.push(*value);
                    general.guards.push(self.valid(*value, &env.ty(&param.ty), Validity::Ranges)?);
                }
                None => continue,
            }
        }
        let mut states = vec![(Rc::new(state), general)];
        if !is_universal && std::ptr::eq(env.scope, self.target.scope(self.program)) {
            states.extend(self.out.witnesses.iter().map(|witness| (witness.clone(), domain.clone())));
        }
        Ok(states)
    }

    /// An existential over states for the labels that a contract leaves free.
    pub(super) fn for_some_states(
        &mut self,
        env: &Env<'a>,
        labels: &[LabelId],
        body: &dyn Fn(&mut Self, Env<'a>) -> Result<Term>,
    ) -> Result<Term> {
        let Some((&label, rest)) = labels.split_first() else { return body(self, env.clone()) };
        let mut cases = Vec::new();
        for (state, mut domain) in self.states_for(env, false, Domain::default())? {
            let holds = self.for_some_states(&env.clone().with_labels(vec![(label, state)]), rest, body)?;
            domain.vars.extend(domain.states.iter().flat_map(|memory| memory.values()));
            cases.push(self.t.exists(Binding { vars: domain.vars, ..Binding::default() }, holds));
        }
        Ok(self.t.any(cases))
    }

    /// A function of all that the predicate depends on, so that one choice is always the same.
    fn eval_choice(&mut self, env: &Env<'a>, exp: &'a Exp, choice: &'a Quantifier) -> Result<Term> {
        let t = self.t;
        let [binder @ (Binder::Typed(local, _) | Binder::In(local, _))] = &choice.binders[..] else {
            return unsupported(exp.loc, "this form of `choose`");
        };
        let lifted = self.lift(env, exp)?;
        let sort = self.variable_sort(env, binder);
        let name = format!("choice {} {}", self.site_name(exp), lifted.vars.len());
        let (chosen, new) = self.uninterpreted(&name, &env.type_args, &lifted.actuals, sort);
        if let Some(symbol) = new {
            let Lifted { vars, env, .. } = lifted;
            self.later(move |this| {
                let satisfies = |this: &mut Self, var: Term| -> Result<(Term, Term)> {
                    let (value, is_member) = this.member(&env, binder, var)?;
                    let mut inner = env.clone();
                    inner.bind(*local, value);
                    let conditions = choice.condition.iter().chain([&choice.body]).map(|exp| this.eval(&inner, exp));
                    Ok((value, t.and(is_member, t.all(conditions.collect::<Result<Vec<_>>>()?))))
                };
                let other = t.bound(env.name(*local), sort);
                let (other_value, other_fits) = satisfies(this, other)?;
                let (value, mut fits) = satisfies(this, t.apply(symbol, &vars))?;
                let some = Binding { vars: vec![other], ..Binding::default() };
                if choice.kind == QuantifierKind::ChooseMin {
                    if t.sort_of(value) != Sort::INT {
                        return unsupported(exp.loc, "`choose min` of values that are not integers");
                    }
                    let least = t.forall(some.clone(), t.implies(other_fits, t.le(value, other_value)));
                    // Integers without a lower bound may have no least one.
                    let is_bounded = !matches!(binder, Binder::Typed(_, Type::Num));
                    let floor = t.forall(some.clone(), t.implies(other_fits, t.le(t.int(0), other_value)));
                    fits = t.and(fits, if is_bounded { least } else { t.implies(floor, least) });
                }
                this.define(symbol, &vars, t.implies(t.exists(some, other_fits), fits));
                Ok(())
            });
        }
        Ok(self.member(env, binder, chosen)?.0)
    }

    /// Tells apart expressions, in a way that does not depend on unrelated text.
    pub(super) fn site_name(&mut self, exp: &Exp) -> usize {
        let sites = &mut self.specs.functions.sites;
        sites.iter().position(|&loc| loc == (exp.loc, std::ptr::from_ref(exp).addr())).unwrap_or_else(|| {
            sites.push((exp.loc, std::ptr::from_ref(exp).addr()));
            sites.len() - 1
        })
    }

    /// Replaces all that the expression reads of its environment by variables.
    pub(super) fn lift(&mut self, env: &Env<'a>, exp: &'a Exp) -> Result<Lifted<'a>> {
        let t = self.t;
        let mut lifted = Lifted {
            vars: Vec::new(),
            actuals: Vec::new(),
            env: self.env_at(env.scope, &env.type_args, Rc::default()),
        };
        let mut pairs: Vec<(Term, Term)> = Vec::new();
        let mut variable_for = |actual: Term| {
            pairs.push((t.bound("x", t.sort_of(actual)), actual));
            pairs[pairs.len() - 1].0
        };
        let (mut footprint, mut varying) =
            (self.cx.bytecode.exp_footprint(self.program, exp).instantiate(&env.type_args), Vec::new());
        let mut functions = Vec::new();
        for local in exp.free_locals() {
            let (actual, var) = match self.lookup(env, local)? {
                Some(bound) => {
                    let var = variable_for(bound.value);
                    lifted.env.bind_declared(local, var, bound.declared.clone());
                    (bound.value, Some(var))
                }
                None => {
                    varying.push(local);
                    (self.local(env, local, exp.loc)?, None)
                }
            };
            if t.sort_of(actual) == self.function_sort() {
                footprint.include(&self.footprint_of_value(actual));
                functions.extend(var.map(|var| (var, actual)));
            }
        }
        let mut uses_results = false;
        exp.visit(&mut |exp| uses_results |= matches!(exp.kind, ExpKind::Result(_)));
        if uses_results {
            lifted.env.results = env.results.iter().map(|&result| variable_for(result)).collect();
        }
        let ids: Vec<MemoryId> = self.accessed_by(&footprint);
        let ids = if footprint.accessed.is_empty() { ids } else { self.related_if_called(exp, ids) };
        let uses = self.states_used(exp);
        let mut moments = Vec::new();
        for (moment, is_used) in [(&env.now, true), (&env.old, uses.old), (&env.start, uses.start)] {
            let mut state = Snapshot::default();
            if is_used {
                let actual = self.snapshot(moment)?;
                state.memory = ids.iter().map(|&id| (id, variable_for(self.content(&actual.memory, id)))).collect();
                state.locals =
                    varying.iter().filter_map(|l| Some((*l, variable_for(*actual.locals.get(l)?)))).collect();
            }
            moments.push(Moment::Known(Rc::new(state)));
        }
        for (var, actual) in functions {
            let footprint = self.footprint_of_value(actual);
            self.set_footprint(var, footprint);
        }
        let [now, old, start] = &moments[..] else { unreachable!("three moments") };
        lifted.env = Env {
            now: now.clone(),
            old: old.clone(),
            start: start.clone(),
            is_two_state: env.is_two_state,
            ..lifted.env
        };
        (lifted.vars, lifted.actuals) = pairs.into_iter().unzip();
        Ok(lifted)
    }

    fn related_if_called(&self, exp: &Exp, ids: Vec<MemoryId>) -> Vec<MemoryId> {
        if self.states_used(exp).start { self.with_related(&ids) } else { ids }
    }
}

/// An expression made independent of its environment.
#[derive(Clone)]
pub(in crate::encode) struct Lifted<'a> {
    pub vars: Vec<Term>,
    pub actuals: Vec<Term>,
    /// Has `vars` where the original has `actuals`.
    pub env: Env<'a>,
}
