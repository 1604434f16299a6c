//! The symbolic state at a point in the code, and how two states merge.

use super::borrows::Unchecked;
use super::places::{Choice, Reference};
use super::{Executor, Mode};
use crate::encode::log::AbortSite;
use crate::encode::values::{Memories, MemoryId};
use move_prover_ivl::Term;
use move_syntax::Loc;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// An immutable reference is the value behind it: nothing may change that while it lives.
#[derive(Clone, PartialEq)]
pub(super) enum Value {
    Plain(Term),
    Mutable(Reference),
}

/// The branch conditions taken so far, as a chain that paths share up to where they part.
pub(super) struct Path {
    parent: Option<Rc<Path>>,
    last: Term,
    whole: Term,
    depth: usize,
}

#[derive(Clone)]
pub(super) struct State {
    path: Rc<Path>,
    /// The temporaries of all active frames.
    pub slots: Vec<Option<Value>>,
    /// Values that are borrowed from outside the code being executed.
    pub cells: BTreeMap<usize, Term>,
    pub memory: Memories,
    /// The memory as global invariants last saw it: without the writes of borrows that have not ended.
    pub settled: Memories,
    pub unchecked: Vec<Unchecked>,
    /// The memories that were written since they were settled, though perhaps with what they held.
    pub written: BTreeSet<MemoryId>,
    /// By slot, the memory at the `spec` block that gave it its value.
    pub remembered: BTreeMap<usize, Memories>,
}

impl State {
    pub(super) fn reached(&self) -> Term {
        self.path.whole
    }
}

impl Executor<'_, '_> {
    pub(super) fn initial_state(&self, memory: Memories) -> State {
        let always = self.t.bool(true);
        State {
            path: Rc::new(Path { parent: None, last: always, whole: always, depth: 0 }),
            slots: Vec::new(),
            cells: BTreeMap::new(),
            settled: memory.clone(),
            memory,
            unchecked: Vec::new(),
            written: BTreeSet::new(),
            remembered: BTreeMap::new(),
        }
    }

    pub(super) fn is_dead(&self, state: &State) -> bool {
        self.t.as_bool(state.reached()) == Some(false)
    }

    /// Goes on only where `condition` holds.
    pub(super) fn restrict(&self, state: &mut State, condition: Term) {
        if self.t.as_bool(condition) != Some(true) {
            let (whole, depth) = (self.t.and(state.path.whole, condition), state.path.depth + 1);
            state.path = Rc::new(Path { parent: Some(state.path.clone()), last: condition, whole, depth });
        }
    }

    pub(super) fn abort_if(&mut self, state: &mut State, condition: Term, code: Term, loc: Loc) {
        if self.mode == Mode::Evaluate {
            return;
        }
        let condition = self.as_surveyed(condition);
        let reached = self.t.and(state.reached(), condition);
        if self.t.as_bool(reached) != Some(false) {
            self.aborts.push(AbortSite { reached, code, loc });
        }
        self.restrict(state, self.t.not(condition));
    }

    /// Aborts as the VM does, with no code.
    pub(super) fn fail_unless(&mut self, state: &mut State, condition: Term, loc: Loc) {
        self.abort_if(state, self.t.not(condition), self.values.execution_failure(), loc);
    }

    /// The states must be reached under conditions that exclude each other.
    pub(super) fn merge_all(&self, states: Vec<State>) -> Option<State> {
        // Joining the paths that parted last keeps the conditions short.
        let mut merged: Vec<State> = Vec::new();
        for state in states.into_iter().filter(|state| !self.is_dead(state)) {
            while let [.., a, b] = &merged[..]
                && fork(&a.path, &b.path).depth > fork(&b.path, &state.path).depth
            {
                let (b, a) = (merged.pop()?, merged.pop()?);
                merged.push(self.merge(a, b));
            }
            merged.push(state);
        }
        merged.into_iter().rev().reduce(|later, earlier| self.merge(earlier, later))
    }

    fn merge(&self, mut a: State, b: State) -> State {
        let t = self.t;
        let common = fork(&a.path, &b.path);
        let (in_a, in_b) = (self.since(&a.path, &common), self.since(&b.path, &common));
        a.path = common;
        self.restrict(&mut a, t.or(in_a, in_b));
        for (slot, other) in a.slots.iter_mut().zip(b.slots) {
            match (&*slot, other) {
                (Some(own), Some(other)) if *own != other => *slot = Some(self.merge_values(in_a, own, &other)),
                (None, other) => *slot = other,
                _ => {}
            }
        }
        for (cell, other) in b.cells {
            a.cells.entry(cell).and_modify(|own| *own = t.ite(in_a, *own, other)).or_insert(other);
        }
        a.memory = self.values.merge_memories(in_a, &a.memory, &b.memory);
        a.settled = self.values.merge_memories(in_a, &a.settled, &b.settled);
        for (slot, other) in b.remembered {
            let merged = a.remembered.get(&slot).map(|own| self.values.merge_memories(in_a, own, &other));
            a.remembered.insert(slot, merged.unwrap_or(other));
        }
        a.written.extend(b.written);
        for entry in b.unchecked {
            self.note_unchecked(&mut a, entry);
        }
        a
    }

    pub(super) fn merge_values(&self, condition: Term, then: &Value, otherwise: &Value) -> Value {
        let t = self.t;
        match (then, otherwise) {
            (Value::Plain(a), Value::Plain(b)) => Value::Plain(t.ite(condition, *a, *b)),
            (Value::Mutable(a), Value::Mutable(b)) => {
                let mut choices: Vec<Choice> = Vec::new();
                for (side, reference) in [(condition, a), (t.not(condition), b)] {
                    for Choice { guard, place } in reference.iter() {
                        let guard = t.and(side, *guard);
                        match choices.iter_mut().find(|known| known.place == *place) {
                            Some(known) => known.guard = t.or(known.guard, guard),
                            None => choices.push(Choice { guard, place: place.clone() }),
                        }
                    }
                }
                Value::Mutable(choices.into())
            }
            _ => unreachable!("a temporary has one type"),
        }
    }

    fn since(&self, path: &Rc<Path>, ancestor: &Rc<Path>) -> Term {
        let steps = std::iter::successors(Some(path), |path| path.parent.as_ref());
        let conditions: Vec<Term> =
            steps.take_while(|step| !Rc::ptr_eq(step, ancestor)).map(|step| step.last).collect();
        conditions.into_iter().rev().fold(self.t.bool(true), |all, next| self.t.and(all, next))
    }
}

/// The last point that two paths share.
fn fork(a: &Rc<Path>, b: &Rc<Path>) -> Rc<Path> {
    let (mut a, mut b) = (a, b);
    while !Rc::ptr_eq(a, b) {
        let deeper = if a.depth >= b.depth { &mut a } else { &mut b };
        *deeper = deeper.parent.as_ref().expect("all paths of one execution have one start");
    }
    a.clone()
}
