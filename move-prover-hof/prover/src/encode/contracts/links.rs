//! Axioms between the symbols for function values: an unknown value may turn out to be a closure, or to fit a smaller
//! footprint.

use super::Contracts;
use crate::Target;
use crate::context::has_precondition;
use crate::encode::specifications::{CallSite, Form, Outcome, Signature};
use crate::encode::values::{Constructor, Memories, memory_only};
use move_model::{Abilities, FunctionType, LocalId, Type};
use move_prover_ivl::{Symbol, Term};
use move_stackless_bytecode::Footprint;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// The pairs of symbols that have their axiom.
#[derive(Default)]
pub struct Links(FxHashSet<(Symbol, Symbol)>);

/// Gives a condition, and the outcome that a value has for arguments in a state if it holds.
type Other<'f> = &'f dyn Fn(Term, &[Term], &Memories) -> Option<(Term, Outcome)>;

impl Links {
    /// Returns whether any was missing.
    pub fn add_missing(&mut self, contracts: Contracts) -> bool {
        let (values, known) = (contracts.values, self.0.len());
        let (forms, constructors, atoms) =
            (contracts.specs.unknown_forms(), values.constructors(), values.footprint_atoms());
        for form in &forms {
            for constructor in constructors.iter().filter(|it| self.0.insert((form.symbol, it.symbol))) {
                contracts.link_to_closure(form, constructor);
            }
            let is_smaller = |other: &&Rc<Form>| {
                other.symbol != form.symbol
                    && other.signature == form.signature
                    && form.footprint.covers(&other.footprint)
                    && contracts.cx.seen_by_value(&form.active, &other.footprint) == other.active
            };
            for smaller in forms.iter().filter(is_smaller).filter(|it| self.0.insert((form.symbol, it.symbol))) {
                contracts.link_to_smaller(form, smaller);
            }
        }
        for (atom, allowed) in &atoms {
            for constructor in constructors.iter().filter(|it| self.0.insert((*atom, it.symbol))) {
                let (vars, value) = values.generic_application(constructor.symbol);
                let fits = values
                    .fits_by_shape(value, allowed)
                    .map(|condition| values.t.implies(condition, values.t.apply(*atom, &[value])));
                values.facts.law("footprint of a closure", constructor.symbol, &vars, values.t.all(fits));
            }
            for (smaller, _) in atoms.iter().filter(|(other, footprint)| {
                other != atom && allowed.covers(footprint) && self.0.insert((*atom, *other))
            }) {
                let (vars, fits) = values.generic_application(*atom);
                values.facts.law(
                    "smaller footprint",
                    *atom,
                    &vars,
                    values.t.implies(values.t.apply(*smaller, &vars), fits),
                );
            }
        }
        for constructor in constructors.iter().filter(|it| self.0.insert((it.symbol, it.symbol))) {
            contracts.tell_if_orderly(constructor);
        }
        self.0.len() > known
    }
}

impl Contracts<'_, '_> {
    fn tell_if_orderly(&self, constructor: &Constructor) {
        let (vars, value) = self.values.generic_application(constructor.symbol);
        if self.cx.closures.has_preconditions()
            && self.values.as_closure(value).is_some_and(|it| !has_precondition(self.program, it.function))
        {
            self.facts.law("precondition", constructor.symbol, &vars, self.orderly_atom(value));
        }
    }

    fn link_to_smaller(&self, form: &Form, smaller: &Form) {
        self.link(form, &|value, args, memory| {
            let functions = args.iter().copied().filter(|&arg| self.values.is_function(arg)).chain([value]);
            let fit = self.t.all(functions.map(|function| self.values.fits_atom(function, &smaller.footprint)));
            Some((fit, self.specs.apply_outcome(smaller, Some(value), args, memory)))
        });
    }

    fn link_to_closure(&self, form: &Form, constructor: &Constructor) {
        let t = self.t;
        let rebuilt = |value: Term| {
            t.apply(
                constructor.symbol,
                &constructor.selectors.iter().map(|&it| t.apply(it, &[value])).collect::<Vec<_>>(),
            )
        };
        let own = Signature::of(&constructor.ty);
        let Some(closure) = self.values.as_closure(self.values.generic_application(constructor.symbol).1) else {
            // A lambda of a specification is typed loosely, with `num` for any integer.
            let loose =
                |it: &Signature| [&it.params, &it.results].map(|types| types.iter().map(loosely).collect::<Vec<_>>());
            if loose(&own) == loose(&form.signature) {
                self.link(form, &|value, args, memory| {
                    let outcome = self.specs.apply_outcome(form, Some(value), args, memory);
                    Some((
                        t.eq(value, rebuilt(value)),
                        self.specs.with_lambda_results(rebuilt(value), &form.signature, args, outcome),
                    ))
                });
            }
            return;
        };
        if own != form.signature
            || self.cx.refills_fields(closure.function, &closure.type_args) && !form.footprint.writes_any
            || self.cx.closures.is_part_of_owner(closure.function) && !self.program[closure.function].is_inline
        {
            return;
        }
        let (function, type_args) = (closure.function, &closure.type_args);
        // What is said of all unknown values, that they keep the invariants, must be true of this one.
        let general = self.values.generic_application(constructor.symbol);
        let is_proved = self.cx.asks_for_proof(Target::Function(function)) || self.cx.is_opaque(function);
        let keeps_by_proof = is_proved
            && !self.cx.closures.is_part_of_owner(function)
            && !self.cx.bytecode.suspends_invariants(function)
            && !general.0.iter().any(|&captured| self.values.is_function(captured));
        if !keeps_by_proof
            && !self.cx.closures.always_escapes(function)
            && self.has_duties(&constructor.ty, &form.footprint)
        {
            return;
        }
        let params = self.program[function].scope.params();
        let takes_functions = params.iter().any(|param| matches!(param.ty, Type::Function(_)));
        // Its function values keep to their parameters, or else to all that the unknown value may touch.
        for is_wide in [false, true]
            .into_iter()
            .filter(|is_wide| !is_wide || takes_functions && form.footprint != Footprint::default())
        {
            self.link(form, &|value, args, memory| {
                let mut call =
                    self.specs.application_of(rebuilt(value), args, CallSite { memory, active: &form.active })?;
                let mut guards = vec![t.eq(value, rebuilt(value))];
                for ((local, _), arg) in (0..)
                    .map(LocalId)
                    .zip(params)
                    .zip(&mut call.args)
                    .filter(|((_, it), _)| matches!(it.ty, Type::Function(_)))
                {
                    let declared = self.cx.bytecode.param_footprint(function, local).instantiate(type_args);
                    let allowed =
                        if is_wide || !form.footprint.covers(&declared) { form.footprint.clone() } else { declared };
                    guards.push(self.values.fits_atom(*arg, &allowed));
                    *arg = self.values.narrowed(*arg, &allowed);
                }
                let mut footprint = self.values.footprint_of_call(function, type_args, &call.args);
                footprint.include(
                    &self.values.with_arguments(self.cx.precondition_footprint(function, type_args), &call.args),
                );
                form.footprint
                    .covers(&memory_only(footprint))
                    .then(|| (t.all(guards), self.specs.outcome_from(&form.active, rebuilt(value), &call)))
            });
        }
    }

    /// States that the unknown outcome is the one that `other` gives, under the condition that it gives.
    fn link(&self, form: &Form, other: Other) {
        let t = self.t;
        let (states, memory) = self.specs.memory_variables(form);
        let (value, args): (_, Vec<Term>) = (
            t.bound("f", self.values.function_sort()),
            form.signature.params.iter().map(|ty| t.bound("x", self.values.sort(ty))).collect(),
        );
        let own = self.specs.apply_outcome(form, Some(value), &args, &memory);
        let Some((guard, other)) = other(value, &args, &memory) else { return };
        let heads = [(own.requires, other.requires), (own.aborts, other.aborts), (own.code, other.code)];
        let same = t.and(t.all(heads.map(|(a, b)| t.eq(a, b))), self.specs.agree(&own, &other));
        let vars = [&[value][..], &states, &args].concat();
        if t.free_vars(same).iter().all(|var| vars.contains(var)) {
            self.facts.law("a value has one outcome", form.symbol, &vars, t.implies(guard, same));
        }
    }
}

/// Function types share one sort, but must be told apart here: a lambda that took itself could contradict itself.
fn loosely(ty: &Type) -> Type {
    match ty {
        Type::Int(_) => Type::Num,
        Type::Function(signature) => Type::Function(
            FunctionType {
                abilities: Abilities::default(),
                params: signature.params.iter().map(loosely).collect(),
                result: loosely(&signature.result),
            }
            .into(),
        ),
        Type::Ref { mutable: false, target } => loosely(target),
        Type::Struct(..) => ty.clone(),
        other => other.map_parts(&mut loosely),
    }
}
