//! `forall` and `exists`, over types, ranges, vectors and states.

use super::Specs;
use super::env::{Env, Snapshot};
use super::labels::{Site, sites_of};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::Memories;
use move_model::{Binder, Exp, LabelId, LocalId, Quantifier, QuantifierKind, Type};
use move_prover_ivl::{Binding, Op, Sort, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A quantifier over a range or a vector of at most this many known elements is written out.
const MAX_WRITTEN_OUT: usize = 16;

/// What the binders of a quantifier have introduced so far.
#[derive(Clone, Default)]
pub struct Domain {
    pub vars: Vec<Term>,
    pub guards: Vec<Term>,
    pub states: Vec<Memories>,
    /// The sizes of the ranges that are written out, multiplied.
    pub copies: Option<usize>,
}

type Body<'a, 'b> = &'b dyn Fn(&Env<'a>, Domain) -> Result<Term>;

/// A state that the target passes through.
#[derive(Clone, PartialEq)]
pub struct Witness {
    pub state: Rc<Snapshot>,
    pub reached: Term,
    /// Where it is known to meet the invariants.
    pub is_possible: Term,
}

#[derive(Default)]
pub(super) struct Quantifiers {
    /// Reusing variables by depth makes equal quantified formulas one term.
    variables: FxHashMap<(Sort, usize), Term>,
    depth: usize,
    witnesses: Vec<Witness>,
}

impl<'a> Specs<'a> {
    pub(super) fn eval_quantifier(&self, env: &Env<'a>, exp: &'a Exp, quantifier: &'a Quantifier) -> Result<Term> {
        let is_universal = match quantifier.kind {
            QuantifierKind::Forall => true,
            QuantifierKind::Exists => false,
            QuantifierKind::Choose | QuantifierKind::ChooseMin => return self.eval_choice(env, exp, quantifier),
        };
        let mut sites = if is_universal { Vec::new() } else { sites_of(&quantifier.body, true) };
        sites.retain(|site| {
            quantifier.binders.iter().any(|b| matches!(b, Binder::State(label) if *label == site.label))
        });
        // A definition that need not hold gives a witness, but not the only one.
        let is_forced =
            |label: LabelId| sites.iter().any(|site| site.label == label && site.is_conjunct_of(&quantifier.body));
        let forced: Vec<_> = sites.iter().filter(|site| is_forced(site.label)).cloned().collect();
        let others =
            (forced.len() < sites.len()).then(|| self.quantify(env, quantifier, is_universal, &forced)).transpose()?;
        let own = self.quantify(env, quantifier, is_universal, &sites)?;
        Ok(others.map_or(own, |others| self.t.or(own, others)))
    }

    /// The labels of `sites` are not bound but defined.
    fn quantify(
        &self,
        env: &Env<'a>,
        quantifier: &'a Quantifier,
        is_universal: bool,
        sites: &[Rc<Site<'a>>],
    ) -> Result<Term> {
        let is_defined =
            |binder: &&Binder| matches!(binder, Binder::State(label) if sites.iter().any(|s| s.label == *label));
        let binders: Vec<&Binder> = quantifier.binders.iter().filter(|binder| !is_defined(binder)).collect();
        self.over_binders(env, &binders, is_universal, Domain::default(), &|env, mut domain| {
            let env = self.with_block(env.clone(), &[], sites.to_vec(), Vec::new());
            if let Some(condition) = &quantifier.condition {
                domain.guards.push(self.eval(&env, condition)?);
            }
            let body = self.eval(&env, &quantifier.body)?;
            self.close(&env, is_universal, domain, (&quantifier.triggers, quantifier.weight), body)
        })
    }

    /// Binds the domain's variables in `body`. The hints are triggers and a weight.
    pub fn close(
        &self,
        env: &Env<'a>,
        is_universal: bool,
        mut domain: Domain,
        (triggers, weight): (&'a [Vec<Exp>], Option<u32>),
        body: Term,
    ) -> Result<Term> {
        let t = self.t;
        let guarded = |guard: Term, body: Term| if is_universal { t.implies(guard, body) } else { t.and(guard, body) };
        let mut body = guarded(t.all(domain.guards), body);
        for memory in &domain.states {
            let (vars, guard) = self.state_guard(memory, body)?;
            domain.vars.extend(vars);
            body = guarded(guard, body);
        }
        let triggers = triggers.iter().map(|trigger| self.eval_all(env, trigger)).collect::<Result<_>>()?;
        let binding = Binding { vars: domain.vars, triggers, weight };
        Ok(if is_universal { t.forall(binding, body) } else { t.exists(binding, body) })
    }

    /// Brings the binders into scope and has `body` close the formula.
    pub fn over_binders(
        &self,
        env: &Env<'a>,
        binders: &[&'a Binder],
        is_universal: bool,
        domain: Domain,
        body: Body<'a, '_>,
    ) -> Result<Term> {
        let t = self.t;
        let Some((&binder, rest)) = binders.split_first() else { return body(env, domain) };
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
        let with_value = |value: Term, domain: Domain| {
            let mut inner = env.clone();
            if source.is_some() {
                inner.bind(local, value)
            } else {
                inner.bind_typed(local, value)
            }
            self.over_binders(&inner, rest, is_universal, domain, body)
        };
        let copies = |values: &Vec<Term>| domain.copies.unwrap_or(1) * values.len();
        if let Some(values) =
            source.and_then(|it| self.known_elements(it)).filter(|it| copies(it) <= MAX_WRITTEN_OUT.pow(3))
        {
            self.job.check_time()?;
            let domain = Domain { copies: Some(copies(&values)), ..domain };
            return Ok(join(values.into_iter().map(|value| with_value(value, domain.clone())).collect::<Result<_>>()?));
        }
        self.with_variable(env.name(local), self.variable_sort(env, binder), |var| {
            let (value, guard) = self.member(env, binder, var)?;
            let mut domain = domain;
            domain.vars.push(var);
            domain.guards.push(guard);
            with_value(value, domain)
        })
    }

    /// Runs `build` with a variable that no enclosing quantifier binds.
    fn with_variable<T>(&self, name: &str, sort: Sort, build: impl FnOnce(Term) -> T) -> T {
        let variable = {
            let Quantifiers { variables, depth, .. } = &mut *self.quantifiers.borrow_mut();
            *depth += 1;
            *variables.entry((sort, *depth)).or_insert_with(|| self.t.bound(name, sort))
        };
        let built = build(variable);
        self.quantifiers.borrow_mut().depth -= 1;
        built
    }

    pub(super) fn variable_sort(&self, env: &Env<'a>, binder: &Binder) -> Sort {
        match binder {
            Binder::Typed(_, ty) => self.values.sort(&env.ty(ty)),
            _ => Sort::INT,
        }
    }

    /// The member of the binder's domain that the variable stands for, and whether there is one.
    pub(super) fn member(&self, env: &Env<'a>, binder: &'a Binder, var: Term) -> Result<(Term, Term)> {
        match binder {
            Binder::Typed(_, ty) => {
                let ty = env.ty(ty);
                self.values.log.found().quantifies_generically |=
                    self.cx.holds(&ty, &|part| matches!(part, Type::Param(_)));
                Ok((var, self.valid(var, &ty)?))
            }
            Binder::In(_, source) => match self.eval(env, source)? {
                range if source.ty == Type::Range => Ok((var, self.in_interval(range, var))),
                vector => Ok((self.t.seq_at(vector, var), self.values.in_bounds(vector, var))),
            },
            Binder::State(_) => unsupported(self.job.target.loc(self.program), "choosing a state"),
        }
    }

    pub(super) fn known_elements(&self, source: Term) -> Option<Vec<Term>> {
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
    fn states_for(&self, env: &Env<'a>, is_universal: bool, domain: Domain) -> Result<Vec<(Rc<Snapshot>, Domain)>> {
        let mut state =
            Snapshot { memory: self.values.any_memory(), locals: self.snapshot(&env.entry)?.locals.clone() };
        let mut general = domain.clone();
        general.states.push(state.memory.clone());
        let lent = |local: &LocalId| env.scope.params().get(local.index()).filter(|param| param.ty.is_mut_ref());
        let is_valid = |state: &Snapshot| {
            let each = state
                .locals
                .iter()
                .filter_map(|(local, &value)| Some(self.valid(value, &env.ty(lent(local)?.ty.dereferenced()))));
            each.collect::<Result<Vec<Term>>>()
        };
        for (param, value) in state.locals.iter_mut().filter_map(|(local, value)| Some((lent(local)?, value))) {
            *value = self.t.bound(&param.name, self.t.sort_of(*value));
            general.vars.push(*value);
        }
        general.guards.extend(is_valid(&state)?);
        // A contract may also be used at another instance than the one that is being proved.
        let sorts = |state: &Snapshot| state.locals.values().map(|&value| self.t.sort_of(value)).collect::<Vec<_>>();
        let mut witnesses = self.witnesses();
        witnesses.retain(|it| state.locals.is_empty() || sorts(&it.state) == sorts(&state));
        let mut states = vec![(Rc::new(state), general)];
        if !is_universal && std::ptr::eq(env.scope, self.job.target.scope(self.program)) {
            for Witness { state, is_possible, .. } in witnesses {
                let mut domain = domain.clone();
                domain.guards.extend(is_valid(&state)?.into_iter().chain([is_possible]));
                states.push((state, domain));
            }
        }
        Ok(states)
    }

    /// An existential over states for the labels that a contract leaves free.
    pub(super) fn for_some_states(
        &self,
        env: &Env<'a>,
        labels: &[LabelId],
        body: &dyn Fn(Env<'a>) -> Result<Term>,
    ) -> Result<Term> {
        let Some((&label, rest)) = labels.split_first() else { return body(env.clone()) };
        let mut cases = Vec::new();
        for (state, mut domain) in self.states_for(env, false, Domain::default())? {
            let holds = self.for_some_states(&env.clone().with_labels(vec![(label, state)]), rest, body)?;
            domain.vars.extend(
                domain.states.iter().flat_map(|memory| self.values.variables_in(memory, holds)).map(|(_, var)| var),
            );
            cases.push(self.t.exists(Binding { vars: domain.vars, ..Binding::default() }, holds));
        }
        Ok(self.t.any(cases))
    }

    pub fn witnesses(&self) -> Vec<Witness> {
        self.quantifiers.borrow().witnesses.clone()
    }

    pub fn add_witness(&self, witness: Witness) {
        let witnesses = &mut self.quantifiers.borrow_mut().witnesses;
        let is_unchecked = |it: &Witness| self.t.as_bool(it.is_possible) == Some(false);
        match witnesses
            .iter_mut()
            .find(|known| known.state == witness.state && (!is_unchecked(known) || is_unchecked(&witness)))
        {
            Some(known) => known.reached = self.t.or(known.reached, witness.reached),
            None => witnesses.push(witness),
        }
    }

    /// Drops the witnesses of a run that is undone.
    pub fn keep_witnesses(&self, count: usize) {
        self.quantifiers.borrow_mut().witnesses.truncate(count);
    }
}
