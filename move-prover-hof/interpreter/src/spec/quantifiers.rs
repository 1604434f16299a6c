//! Quantifiers and choices. A finite domain is searched in full. Of any other only samples are tried, which can
//! find a witness but cannot show that there is none.

use super::{Env, Known, Moment, Snapshot, all, moment, not};
use crate::machine::Machine;
use crate::{State, Unknown, Value};
use move_model::{
    BehaviorKind, BinaryOp, Binder, Builtin, Exp, ExpKind, LabelId, LocalId, Quantifier, QuantifierKind, StateRange,
    Subject, Type,
};
use move_syntax::Loc;
use num_bigint::{BigInt, BigUint};
use std::collections::BTreeSet;

/// The longest range that is searched in full.
const MAX_RANGE: usize = 1024;

/// Where a search stands. A witness of `forall` is a value for which the body is false.
#[derive(Default)]
struct Search {
    /// The value of the first variable.
    witness: Option<Value>,
    /// Why a witness may have been missed.
    doubt: Option<Unknown>,
}

impl<'a> Machine<'a, '_> {
    pub(super) fn eval_quantifier(&mut self, env: &Env<'a>, quantifier: &'a Quantifier, loc: Loc) -> Known<Value> {
        let mut search = Search::default();
        self.rationed(|this| this.search(env, quantifier, 0, &mut search, loc));
        match (quantifier.kind, search.witness, search.doubt) {
            (QuantifierKind::Forall, Some(_), _) | (QuantifierKind::Exists, None, None) => Ok(Value::Bool(false)),
            (QuantifierKind::Exists, Some(_), _) | (QuantifierKind::Forall, None, None) => Ok(Value::Bool(true)),
            // Integers are tried in ascending order.
            (QuantifierKind::ChooseMin, Some(witness), None) => Ok(witness),
            (QuantifierKind::Choose, Some(_), _) => Err(Unknown::new(loc, "`choose` may give any value that fits")),
            (_, _, doubt) => Err(doubt.unwrap_or_else(|| Unknown::new(loc, "there is nothing to choose"))),
        }
    }

    /// Tries the values of the binders from `position` on.
    fn search(&mut self, env: &Env<'a>, quantifier: &'a Quantifier, position: usize, search: &mut Search, loc: Loc) {
        let Some(binder) = quantifier.binders.get(position) else {
            let is_negated = quantifier.kind == QuantifierKind::Forall;
            let parts = quantifier.condition.iter().map(|exp| (exp, false)).chain([(&quantifier.body, is_negated)]);
            let is_witness =
                all(parts.map(|(exp, negate)| if negate { not(self.holds(env, exp)) } else { self.holds(env, exp) }));
            match is_witness {
                Ok(false) => {}
                Ok(true) => {
                    let first =
                        quantifier.binders.first().and_then(Binder::local).and_then(|local| env.local(local)?.ok());
                    search.witness = first.or(Some(Value::Bool(true)));
                }
                Err(unknown) => _ = search.doubt.get_or_insert(unknown),
            }
            return;
        };
        let try_value = |this: &mut Self, search: &mut Search, local: LocalId, value: Value| {
            if search.witness.is_none() {
                match this.spend(1, loc) {
                    Ok(()) => {
                        let mut inner = env.clone();
                        inner.bind(local, Ok(value));
                        this.search(&inner, quantifier, position + 1, search, loc);
                    }
                    Err(unknown) => search.doubt = Some(unknown),
                }
            }
        };
        let (local, domain) = match binder {
            Binder::State(label) => {
                let mut states = vec![env.now.clone()];
                if defines(quantifier, *label) {
                    states = vec![Moment::default()];
                } else {
                    search.doubt.get_or_insert_with(|| Unknown::new(loc, "not every state can be tried"));
                    // Empty memory is a state too, unless a global invariant says otherwise.
                    let now = env.now.get().filter(|_| self.program.invariants.is_empty());
                    states.extend(now.map(|now| moment(Snapshot { state: State::default(), ..now.clone() })));
                }
                for state in states {
                    let mut inner = env.clone();
                    inner.labels[label.index()] = state;
                    self.search(&inner, quantifier, position + 1, search, loc);
                }
                return;
            }
            // Code and specifications cannot tell apart the addresses that they have never seen, so one of them
            // stands for all.
            Binder::Typed(local, ty) if matches!(env.ty(ty), Type::Address | Type::Signer) => {
                let make = if env.ty(ty) == Type::Signer { Value::Signer } else { Value::Address };
                let unseen = self.addresses.last().map_or(BigUint::ZERO, |last| last + 0x1_0001u32);
                let inspections = self.inspections;
                self.addresses.insert(unseen.clone());
                try_value(self, search, *local, make(unseen.clone()));
                self.addresses.remove(&unseen);
                let is_representative = self.inspections == inspections && unseen.bits() <= 256;
                let mut tried = BTreeSet::new();
                while let Some(address) = self.addresses.difference(&tried).next().cloned() {
                    tried.insert(address.clone());
                    try_value(self, search, *local, make(address));
                }
                if !is_representative {
                    search.doubt.get_or_insert_with(|| too_many(loc));
                }
                return;
            }
            Binder::Typed(local, ty) => (*local, Ok(self.typed_domain(env, quantifier, *local, &env.ty(ty)))),
            Binder::In(local, domain) => (*local, self.eval(env, domain).map(|domain| listed_domain(&domain))),
        };
        match domain {
            Ok(Domain { certain, samples }) => {
                certain.iter().for_each(|value| try_value(self, search, local, value.clone()));
                if let Some(samples) = samples.filter(|_| search.witness.is_none()) {
                    search.doubt.get_or_insert_with(|| too_many(loc));
                    let samples: BTreeSet<Value> = samples.into_iter().filter(|it| !certain.contains(it)).collect();
                    samples.into_iter().for_each(|value| try_value(self, search, local, value));
                }
            }
            Err(unknown) => _ = search.doubt.get_or_insert(unknown),
        }
    }

    fn typed_domain(&mut self, env: &Env<'a>, quantifier: &'a Quantifier, local: LocalId, ty: &Type) -> Domain {
        let (mut low, mut high) = match ty {
            Type::Bool => return Domain { certain: vec![Value::Bool(false), Value::Bool(true)], samples: None },
            Type::Int(int) => (Some(int.min_value()), Some(int.max_value())),
            Type::Num => (None, None),
            _ => return Domain { certain: Vec::new(), samples: Some(self.values_in_sight(env, ty)) },
        };
        for guard in guards(quantifier) {
            let (at_least, at_most) = self.bounds(env, guard, local);
            low = low.max(at_least);
            high = high.into_iter().chain(at_most).min();
        }
        let mut domain = integers(low.as_ref(), high.as_ref());
        if let Some(samples) = &mut domain.samples {
            let is_within =
                |n: &BigInt| low.as_ref().is_none_or(|low| low <= n) && high.as_ref().is_none_or(|high| n <= high);
            samples.extend(
                self.values_in_sight(env, ty).into_iter().filter(|value| value.as_int().is_some_and(is_within)),
            );
        }
        domain
    }

    /// The least and the greatest value that a guard allows the local, where it says so plainly.
    fn bounds(&mut self, env: &Env<'a>, guard: &'a Exp, local: LocalId) -> (Option<BigInt>, Option<BigInt>) {
        let is_local = |exp: &Exp| matches!(exp.kind, ExpKind::Local(other, _) if other == local);
        let (op, other) = match &guard.kind {
            ExpKind::Binary(op, left, right) if is_local(left) => (*op, right),
            ExpKind::Binary(op, left, right) if is_local(right) => (mirrored(*op), left),
            ExpKind::Builtin(Builtin::InRange, args) if is_local(&args[1]) => {
                return match self.eval(env, &args[0]) {
                    Ok(Value::Vector(elements)) => (Some(BigInt::ZERO), Some(BigInt::from(elements.len()) - 1)),
                    Ok(Value::Struct(_, range)) => (range[0].as_int().cloned(), range[1].as_int().map(|end| end - 1)),
                    _ => (None, None),
                };
            }
            _ => return (None, None),
        };
        // An operand that mentions a variable that has no value yet is unknown.
        let Ok(bound) = self.eval_int(env, other) else { return (None, None) };
        match op {
            BinaryOp::Lt => (None, Some(bound - 1)),
            BinaryOp::Le => (None, Some(bound)),
            BinaryOp::Gt => (Some(bound + 1), None),
            BinaryOp::Ge => (Some(bound), None),
            BinaryOp::Eq => (Some(bound.clone()), Some(bound)),
            _ => (None, None),
        }
    }

    /// Values of the type that are inside the locals in scope.
    fn values_in_sight(&self, env: &Env<'a>, ty: &Type) -> Vec<Value> {
        const MAX_SAMPLES: usize = 16;
        let mut found = BTreeSet::new();
        let locals = (0..).map(LocalId).zip(&env.scope.locals);
        let mut pending: Vec<(Value, Type)> =
            locals.filter_map(|(id, local)| Some((env.local(id)?.ok()?, env.ty(&local.ty)))).collect();
        while let Some((value, value_type)) = pending.pop().filter(|_| found.len() < MAX_SAMPLES) {
            pending.extend(self.typed_parts(&value, &value_type));
            if value_type == *ty || matches!((&value_type, ty), (Type::Int(_) | Type::Num, Type::Int(_) | Type::Num)) {
                found.insert(value);
            }
        }
        found.into_iter().collect()
    }
}

struct Domain {
    /// The first values, with none left out between them.
    certain: Vec<Value>,
    /// Some of the others, if there are others.
    samples: Option<Vec<Value>>,
}

fn listed_domain(domain: &Value) -> Domain {
    match (domain, domain.parts()) {
        (Value::Struct(..), [Value::Int(start), Value::Int(end)]) => integers(Some(start), Some(&(end - 1))),
        (_, elements) => Domain { certain: elements.to_vec(), samples: None },
    }
}

/// Both bounds are included.
fn integers(low: Option<&BigInt>, high: Option<&BigInt>) -> Domain {
    const FEW: usize = 3;
    let from = |start: &BigInt, count: usize| (0..count).map(|offset| Value::Int(start + offset)).collect::<Vec<_>>();
    if let Some((low, high)) = low.zip(high)
        && high - low < BigInt::from(MAX_RANGE)
    {
        return Domain { certain: from(low, usize::try_from(high - low + 1).unwrap_or(0)), samples: None };
    }
    let around_zero =
        (-1..=2).map(BigInt::from).filter(|n| low.is_none_or(|low| low < n) && high.is_none_or(|high| n < high));
    let is_new = |n: &BigInt| low.is_none_or(|low| *n >= low + FEW);
    let samples = around_zero.filter(is_new).chain(high.cloned()).map(Value::Int).collect();
    Domain { certain: low.map_or_else(Vec::new, |low| from(low, FEW)), samples: Some(samples) }
}

/// Conditions that every witness meets.
fn guards(quantifier: &Quantifier) -> Vec<&Exp> {
    let mut pending: Vec<&Exp> = quantifier.condition.iter().collect();
    let mut body = &quantifier.body;
    if quantifier.kind == QuantifierKind::Forall {
        while let ExpKind::Binary(BinaryOp::Implies, guard, rest) = &body.kind {
            pending.push(guard);
            body = rest;
        }
    } else {
        pending.push(body);
    }
    let mut guards = Vec::new();
    while let Some(guard) = pending.pop() {
        match &guard.kind {
            ExpKind::Binary(BinaryOp::And, left, right) => pending.extend([&**left, right]),
            _ => guards.push(guard),
        }
    }
    guards
}

/// Whether every witness has the label where some call ends, so that running the call gives the state.
fn defines(quantifier: &Quantifier, label: LabelId) -> bool {
    guards(quantifier).into_iter().any(|guard| match &guard.kind {
        ExpKind::InState(StateRange::Between(_, Some(end)), inner) if *end == label => {
            matches!(&inner.kind, ExpKind::Behavior(call) if call.kind == BehaviorKind::Ensures && matches!(call.subject, Subject::Value(_)))
        }
        _ => false,
    })
}

fn mirrored(op: BinaryOp) -> BinaryOp {
    match op {
        BinaryOp::Lt => BinaryOp::Gt,
        BinaryOp::Le => BinaryOp::Ge,
        BinaryOp::Gt => BinaryOp::Lt,
        BinaryOp::Ge => BinaryOp::Le,
        other => other,
    }
}

fn too_many(loc: Loc) -> Unknown {
    Unknown::new(loc, "the quantifier has too many values to try")
}
