//! Axioms between outcome symbols: an unknown value may turn out to be a closure, or to have a smaller footprint.

use super::closures::Constructor;
use super::memory::Memories;
use super::outcomes::{Form, Outcome, Unknown};
use super::validity::Validity;
use super::{Encoder, Result};
use move_model::{LocalId, Type};
use move_prover_ivl::{Sort, Symbol, Term};
use move_stackless_bytecode::Footprint;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct Links {
    /// The predicates that say that a value stays within a footprint.
    bounds: Vec<(Symbol, Footprint)>,
    linked: FxHashSet<(Symbol, Symbol)>,
}

type Link<'a, 'b> = dyn Fn(&mut Encoder<'a>, Term, &[Term], &Memories) -> Result<(Term, Outcome)> + 'b;

impl<'a> Encoder<'a> {
    /// The atom that says that the value touches no more than these types.
    pub(super) fn stays_within(&mut self, value: Term, footprint: &Footprint) -> Term {
        if footprint.writes_any {
            return self.t.bool(true);
        }
        let known = self.links.bounds.iter().find(|(_, bound)| bound == footprint).map(|(symbol, _)| *symbol);
        let symbol = known.unwrap_or_else(|| {
            let symbol = self.t.declare("within footprint", &[self.function_sort()], Sort::BOOL);
            self.links.bounds.push((symbol, footprint.clone()));
            symbol
        });
        self.t.apply(symbol, &[value])
    }

    /// Asks for the axioms between every two symbols that have none yet.
    pub(super) fn link_function_values(&mut self) {
        let (unknowns, constructors) = (self.outcomes.unknown.clone(), self.closures.constructors.clone());
        let bounds = self.links.bounds.clone();
        for unknown in &unknowns {
            for constructor in &constructors {
                if self.links.linked.insert((unknown.symbol, constructor.symbol)) {
                    let (unknown, constructor) = (unknown.clone(), constructor.clone());
                    self.later(move |this| this.link_to_closure(&unknown, &constructor));
                }
            }
            for smaller in unknowns.iter().filter(|other| other.symbol != unknown.symbol) {
                let is_alike =
                    (&smaller.form.params, &smaller.form.results) == (&unknown.form.params, &unknown.form.results);
                if is_alike
                    && unknown.footprint.covers(&smaller.footprint)
                    && self.links.linked.insert((unknown.symbol, smaller.symbol))
                {
                    let (unknown, smaller) = (unknown.clone(), smaller.clone());
                    self.later(move |this| {
                        this.link(&unknown, &|this, value, args, memory| {
                            let outcome = this.apply_outcome(smaller.symbol, &smaller.form, Some(value), args, memory);
                            Ok((this.stays_within(value, &smaller.footprint), outcome))
                        })
                    });
                }
            }
        }
        for (bound, allowed) in &bounds {
            for constructor in &constructors {
                if self.links.linked.insert((*bound, constructor.symbol)) {
                    self.link_to_bound(constructor.symbol, *bound, allowed);
                }
            }
            for (smaller, _) in bounds.iter().filter(|(other, footprint)| other != bound && allowed.covers(footprint)) {
                if self.links.linked.insert((*bound, *smaller)) {
                    let (vars, within) = self.generic_application(*bound);
                    self.define(*bound, &vars, self.t.implies(self.t.apply(*smaller, &vars), within));
                }
            }
        }
    }

    /// States when a closure stays within the footprint: always, or if the function values that it captures do.
    fn link_to_bound(&mut self, constructor: Symbol, bound: Symbol, allowed: &Footprint) {
        let t = self.t;
        let (vars, value) = self.generic_application(constructor);
        let mut conditions = Vec::new();
        if !allowed.covers(&self.footprint_of_value(value)) {
            let function_sort = self.function_sort();
            for &captured in vars.iter().filter(|&&var| t.sort_of(var) == function_sort) {
                self.set_footprint(captured, allowed.clone());
                conditions.push(t.apply(bound, &[captured]));
            }
        }
        if allowed.covers(&self.footprint_of_value(value)) {
            self.define(constructor, &vars, t.implies(t.all(conditions), t.apply(bound, &[value])));
        }
    }

    fn link_to_closure(&mut self, unknown: &Unknown, constructor: &Constructor) -> Result<()> {
        let t = self.t;
        let form = self.form(&constructor.ty, &Footprint::default());
        let sorts = |this: &mut Self, form: &Form| {
            let types = form.params.iter().chain(&form.results);
            (form.params.len(), types.map(|ty| (this.sort(ty), ty.is_mut_ref())).collect::<Vec<_>>())
        };
        let is_lambda = self.as_spec_lambda(self.generic_application(constructor.symbol).1).is_some();
        let fits = match is_lambda {
            // Its results need not be in range, so it cannot stand for an unknown value whose results are.
            true => sorts(self, &form) == sorts(self, &unknown.form),
            false => (&form.params, &form.results) == (&unknown.form.params, &unknown.form.results),
        };
        if !fits {
            return Ok(());
        }
        let loc = self.target.loc(self.program);
        self.link(unknown, &|this, value, args, memory| {
            let captured: Vec<Term> =
                constructor.selectors.iter().map(|&selector| t.apply(selector, &[value])).collect();
            let closure = t.apply(constructor.symbol, &captured);
            let mut guard = t.eq(value, closure);
            let mut outcome = match this.as_closure(closure) {
                Some(known) => {
                    let all = known.all_args(&captured, args);
                    let mut footprint = this.cx.bytecode.footprint(known.function).instantiate(&known.type_args);
                    for (index, (param, &arg)) in
                        this.program[known.function].scope.params().iter().zip(&all).enumerate()
                    {
                        if matches!(param.ty, Type::Function(_)) {
                            let allowed = this.cx.bytecode.param_footprint(known.function, LocalId(index as u32));
                            let allowed = allowed.instantiate(&known.type_args);
                            guard = t.and(guard, this.stays_within(arg, &allowed));
                            this.set_footprint(arg, allowed.clone());
                            footprint.include(&allowed);
                        }
                    }
                    guard = t.and(guard, t.bool(unknown.footprint.covers(&footprint)));
                    if t.as_bool(guard) == Some(false) {
                        return Ok((
                            guard,
                            this.apply_outcome(unknown.symbol, &unknown.form, Some(value), args, memory),
                        ));
                    }
                    this.named_outcome(known.function, &known.type_args, &all, memory, true)
                }
                None => this.outcome_of(closure, &constructor.ty, args, memory, loc)?,
            };
            if is_lambda {
                for (&result, ty) in outcome.results.iter().zip(&unknown.form.results) {
                    guard = t.and(guard, this.valid(result, ty, Validity::RangesAndInvariants)?);
                }
                let own = this.apply_outcome(unknown.symbol, &unknown.form, Some(value), args, memory);
                outcome = Outcome { results: outcome.results, ..own };
            }
            Ok((guard, outcome))
        })
    }

    /// States that the unknown outcome is the one that `other` gives, under the condition that it gives.
    fn link(&mut self, unknown: &Unknown, other: &Link<'a, '_>) -> Result<()> {
        let t = self.t;
        let (vars, memory, args) = self.outcome_variables(unknown.symbol, &unknown.form);
        let own = self.apply_outcome(unknown.symbol, &unknown.form, Some(vars[0]), &args, &memory);
        let (guard, other) = other(self, vars[0], &args, &memory)?;
        let heads = [(own.requires, other.requires), (own.aborts, other.aborts), (own.code, other.code)];
        let same = t.and(t.all(heads.map(|(a, b)| t.eq(a, b))), self.agree(&own, &other));
        self.define(unknown.symbol, &vars, t.implies(guard, same));
        Ok(())
    }
}
