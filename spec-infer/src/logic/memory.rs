//! States as histories of effects, and reading from them.
//!
//! A read looks through every effect that it can, so a state is named only where a call hides what happened.

use super::{Callee, Mutation, Op, Term, Terms};
use aptos_framework::{Native, native};
use move_model::{Memory, Type};
use move_stackless_bytecode::Footprint;
use rustc_hash::FxHashMap;
use std::rc::Rc;

type Step<'s> = &'s dyn Fn(Term, &mut dyn FnMut(Term) -> Term) -> Term;

/// What is read of a resource.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Presence,
    Value,
    Both,
}

pub(crate) struct Effect {
    pub before: Term,
    pub change: Change,
}

pub(crate) enum Change {
    /// `existed` is what the code has checked. No `value` means removal.
    Write { ty: Type, address: Term, value: Option<Term>, existed: bool },
    /// `places` are those of the `&mut` arguments.
    Call { call: Term, places: Vec<Term> },
    /// Any number of rounds of a loop.
    Rounds(Footprint),
}

impl Change {
    /// Whether this may write something that the footprint accesses.
    pub fn disturbs(&self, t: &Terms, reader: &Footprint) -> bool {
        let own = self.footprint(t);
        own.written.iter().any(|memory| reader.may_read(memory)) || own.writes_any && reads_memory(reader)
    }

    pub fn footprint(&self, t: &Terms) -> Footprint {
        match self {
            Change::Write { ty, .. } => Footprint { written: reading(ty).accessed, ..reading(ty) },
            Change::Call { call, .. } => t.callee(*call).footprint.clone(),
            Change::Rounds(footprint) => footprint.clone(),
        }
    }
}

fn reading(ty: &Type) -> Footprint {
    Footprint { accessed: [Memory::Resource(ty.clone())].into(), ..Footprint::default() }
}

fn reads_memory(footprint: &Footprint) -> bool {
    footprint.reads_any || !footprint.accessed.is_empty()
}

impl Terms<'_> {
    pub fn state(&self, op: Op) -> Term {
        self.leaf(op, &Type::unit())
    }

    pub fn effect(&self, id: usize) -> Rc<Effect> {
        self.effects.borrow()[id].clone()
    }

    pub fn effect_of(&self, state: Term) -> Option<(usize, Rc<Effect>)> {
        if let Op::After(id) = self.node(state).op { Some((id, self.effect(id))) } else { None }
    }

    pub fn add_effect(&self, before: Term, change: Change) -> usize {
        let mut effects = self.effects.borrow_mut();
        effects.push(Rc::new(Effect { before, change }));
        effects.len() - 1
    }

    /// That the effect leads from `before` to the state after it.
    pub fn transition(&self, effect: usize, before: Term) -> Term {
        let after = self.state(Op::After(effect));
        let Change::Write { ty, address, value, existed } = &self.effect(effect).change else {
            return self.ensures(effect, before, after);
        };
        let kind = value.map_or(Mutation::Remove, |_| if *existed { Mutation::Update } else { Mutation::Publish });
        self.raw(
            Op::Mutation(kind, ty.clone()),
            [before, after, *address].into_iter().chain(*value).collect(),
            &Type::Bool,
        )
    }

    /// The effects on the way from `since` to `state`, oldest first.
    pub fn effects_between(&self, since: Term, state: Term) -> Vec<usize> {
        let (mut seen, mut pending) = (std::collections::BTreeSet::new(), vec![state]);
        while let Some(state) = pending.pop() {
            if state > since && seen.insert(state) {
                pending.extend(self.effect_of(state).map(|(_, effect)| effect.before));
                pending.extend(self.node(state).args.iter().skip(1));
            }
        }
        seen.into_iter().filter_map(|state| Some(self.effect_of(state)?.0)).collect()
    }

    /// Computes a value of a state from its newest effects backwards. `step` gives the value at a state that is no
    /// conditional, and may ask for that of an earlier one.
    pub fn over_history(&self, state: Term, step: Step) -> Term {
        fn visit(t: &Terms, state: Term, step: Step, done: &mut FxHashMap<Term, Term>) -> Term {
            if let Some(&known) = done.get(&state) {
                return known;
            }
            let node = t.node(state);
            let value = match node.op {
                Op::Ite => t.ite(node.args[0], visit(t, node.args[1], step, done), visit(t, node.args[2], step, done)),
                _ => step(state, &mut |earlier| visit(t, earlier, step, done)),
            };
            done.insert(state, value);
            value
        }
        visit(self, state, step, &mut FxHashMap::default())
    }

    /// The earliest state that the footprint cannot tell from this one.
    pub fn as_seen_by(&self, state: Term, reader: &Footprint) -> Term {
        if !reads_memory(reader) {
            return self.state(Op::Anywhere);
        }
        self.over_history(state, &|state, earlier| match self.effect_of(state) {
            Some((_, effect)) if !effect.change.disturbs(self, reader) => earlier(effect.before),
            _ => state,
        })
    }

    pub fn as_seen_by_type(&self, state: Term, ty: &Type) -> Term {
        self.as_seen_by(state, &reading(ty))
    }

    /// Conditionals over `Op::Cell`s.
    pub fn cell(&self, state: Term, ty: &Type, address: Term) -> Term {
        self.read(state, ty, address, Part::Both)
    }

    pub fn exists(&self, state: Term, ty: &Type, address: Term) -> Term {
        self.read(state, ty, address, Part::Presence)
    }

    pub fn global(&self, state: Term, ty: &Type, address: Term) -> Term {
        self.read(state, ty, address, Part::Value)
    }

    fn read(&self, state: Term, ty: &Type, address: Term, part: Part) -> Term {
        let key = (self.global_in(state, ty, address), part);
        if let Some(&known) = self.reads.borrow().get(&key) {
            return known;
        }
        let earlier = |state: Term| self.read(state, ty, address, part);
        let of = |is_present: &dyn Fn() -> Term, value: &dyn Fn() -> Term| match part {
            Part::Presence => is_present(),
            Part::Value => value(),
            Part::Both => self.raw(Op::Cell, vec![is_present(), value()], &Type::unit()),
        };
        let node = self.node(state);
        let read = match self.effect_of(state).as_ref().map(|(_, effect)| &**effect) {
            _ if node.op == Op::Ite => self.ite(node.args[0], earlier(node.args[1]), earlier(node.args[2])),
            Some(effect) if !effect.change.disturbs(self, &reading(ty)) => earlier(effect.before),
            Some(&Effect { before, change: Change::Write { address: written, value, existed, .. } }) => {
                let is_present = || {
                    if value.is_some() && existed {
                        self.exists(before, ty, address)
                    } else {
                        self.bool(value.is_some())
                    }
                };
                let new = of(&is_present, &|| value.unwrap_or_else(|| self.global(before, ty, address)));
                if address == written {
                    new
                } else {
                    self.ite(self.eq(address.min(written), address.max(written)), new, earlier(before))
                }
            }
            _ => of(&|| self.exists_in(state, ty, address), &|| key.0),
        };
        self.reads.borrow_mut().insert(key, read);
        read
    }

    /// Names exactly this state.
    pub fn exists_in(&self, state: Term, ty: &Type, address: Term) -> Term {
        self.raw(Op::Exists(ty.clone()), vec![state, address], &Type::Bool)
    }

    pub fn global_in(&self, state: Term, ty: &Type, address: Term) -> Term {
        self.raw(Op::Global, vec![state, address], ty)
    }

    pub fn call(&self, callee: Rc<Callee>, state: Term, args: &[Term]) -> Term {
        let state = self.as_seen_by(state, &callee.footprint);
        self.raw(Op::Call(callee), [&[state], args].concat(), &Type::unit())
    }

    pub fn callee(&self, call: Term) -> Rc<Callee> {
        match &self.node(call).op {
            Op::Call(callee) => callee.clone(),
            other => unreachable!("{other:?} is no call"),
        }
    }

    /// The same call, made in exactly this state.
    pub fn call_in(&self, call: Term, state: Term) -> Term {
        let node = self.node(call);
        self.raw(node.op.clone(), [&[state], &node.args[1..]].concat(), &node.ty)
    }

    /// `Op::Aborts`, `Op::Requires`, or the `Op::Nth` result, in whichever state the call is made.
    pub fn outcome(&self, op: &Op, call: Term) -> Term {
        let result = self.callee(call).result.clone();
        let plain = |ty: &Type| {
            if let Type::Tuple(_) = ty { ty.map_parts(&mut |part| part.dereferenced().clone()) } else { ty.clone() }
        };
        self.map_cases(self.node(call).args[0], &mut |state| {
            let call = self.call_in(call, state);
            let Op::Nth(position) = *op else { return self.raw(op.clone(), vec![call], &Type::Bool) };
            let results = self.raw(Op::Results, vec![call], &plain(&result));
            if let Type::Tuple(types) = &result {
                self.raw(op.clone(), vec![results], &types[position])
            } else {
                results
            }
        })
    }

    pub fn results(&self, call: Term) -> Vec<Term> {
        (0..self.callee(call).result.flattened().len()).map(|position| self.outcome(&Op::Nth(position), call)).collect()
    }

    pub fn finals(&self, effect: usize) -> Vec<Term> {
        let Change::Call { places, .. } = &self.effect(effect).change else { return Vec::new() };
        places
            .iter()
            .enumerate()
            .map(|(position, &place)| self.leaf(Op::Final { effect, position }, &self.ty(place)))
            .collect()
    }

    /// That the call of the effect leads from `before`, which is no conditional, to `after`.
    pub fn ensures(&self, effect: usize, before: Term, after: Term) -> Term {
        let Change::Call { call, .. } = self.effect(effect).change else { return self.bool(true) };
        let results = self.results(self.call_in(call, self.as_seen_by(before, &self.callee(call).footprint)));
        let args = [vec![self.call_in(call, before), after], results, self.finals(effect)].concat();
        self.raw(Op::Ensures, args, &Type::Bool)
    }

    /// The vector of which this one is the reverse.
    pub fn reversal_of(&self, vector: Term) -> Option<Term> {
        let Op::Final { effect, .. } = self.node(vector).op else { return None };
        let Change::Call { call, .. } = self.effect(effect).change else { return None };
        let (function, _) = self.callee(call).named.clone()?;
        (native(self.program, function) == Some(Native::VectorReverse)).then(|| self.node(call).args[1])
    }
}
