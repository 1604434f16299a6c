//! Loops: check the invariants, forget what a round may change, assume the invariants, and run one round.
//!
//! What a round may change is found by running it: if it changes more than was forgotten, the run is undone
//! and repeated.

use super::changes::{Change, Comparison, Shape};
use super::data_invariants::Unchecked;
use super::execute::{Frame, Waiting};
use super::global_invariants::Which;
use super::memory::MemoryId;
use super::output::{GoalKind, Shown};
use super::places::{Choice, Place, Root, Step};
use super::plan::Guess;
use super::state::{State, Value};
use super::validity::Validity;
use super::{Encoder, Mode, Result, unsupported};
use crate::TrustKind;
use move_model::{ConditionKind, Exp, Memory, PropertyValue, Type};
use move_prover_ivl::{Sort, Term};
use move_stackless_bytecode::{Loop, Temp};
use move_syntax::Loc;
use std::collections::BTreeMap;

/// A part of the state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Slot(usize),
    Cell(usize),
    Memory(MemoryId),
    Settled(MemoryId),
}

#[derive(Clone, Default, PartialEq)]
struct Effects {
    changes: BTreeMap<Variable, Change>,
    /// For each reference that a round points elsewhere, the places it may have, with all keys blanked.
    moved: BTreeMap<usize, Vec<Place>>,
}

/// A loop in one frame.
struct Running<'a, 'f> {
    frame: &'f Frame<'a, 'f>,
    info: &'a Loop,
    index: usize,
    entry: State,
    /// Whether borrowed values are taken to meet their data invariants at the header.
    keeps_invariants: bool,
}

impl<'a> Encoder<'a> {
    pub(super) fn run_loop(
        &mut self,
        frame: &Frame<'a, '_>,
        waiting: &mut Waiting,
        index: usize,
        entry: State,
    ) -> Result<()> {
        let (info, key) = (&frame.body.loops[index], (frame.function, index));
        let keeps_invariants = self.mode == Mode::Verify && !self.plan.rejected.contains(&Guess::DataInvariants(key));
        let running = Running { frame, info, index, entry, keeps_invariants };
        if let Some(rounds) = self.unroll_count(&running) {
            return self.run_unrolled(&running, waiting, rounds);
        }
        if info.spec.conditions.is_empty() && self.mode == Mode::Verify {
            self.found.bare_loops.insert(key, info.loc);
        }
        self.establish(&running, &running.entry, "base case of the loop invariant does not hold")?;
        let first_inner = self.t.declare("loop", &[], Sort::BOOL);
        let (checkpoint, events) = (self.out.checkpoint(), self.out.events.len());
        let lengths: Vec<usize> = waiting.0.iter().map(Vec::len).collect();
        let mut effects = Effects::default();
        loop {
            let head = self.loop_head(&running, &effects)?;
            let Some(back) = self.run_round(&running, waiting, head.clone())? else { return Ok(()) };
            let known = effects.clone();
            self.add_effects(&running, &mut Comparison::new(first_inner), &head, &back, &mut effects)?;
            if effects == known {
                self.blur_events_since(events, running.entry.reached());
                return self.establish(&running, &back, "induction case of the loop invariant does not hold");
            }
            self.out.roll_back(&checkpoint);
            waiting.0.iter_mut().zip(&lengths).for_each(|(states, &length)| states.truncate(length));
        }
    }

    /// The state that comes back to the header, if any does.
    fn run_round(&mut self, running: &Running<'a, '_>, waiting: &mut Waiting, head: State) -> Result<Option<State>> {
        let header = running.info.header;
        waiting.0[header].push(head);
        self.run_blocks(running.frame, waiting, header, running.info.end)?;
        Ok(self.merge_all(std::mem::take(&mut waiting.0[header])))
    }

    fn unroll_count(&self, running: &Running) -> Option<u64> {
        let conditions = &running.info.spec.conditions;
        let marked = conditions.iter().find_map(|condition| condition.properties.get("unroll"));
        let by_default = || {
            let pragma = self.program.pragma(running.frame.function, "unroll").and_then(PropertyValue::as_u64);
            pragma.or(self.cx.options.loop_unroll).filter(|_| conditions.is_empty())
        };
        marked.and_then(PropertyValue::as_u64).or_else(by_default).filter(|_| self.mode == Mode::Verify)
    }

    fn run_unrolled(&mut self, running: &Running<'a, '_>, waiting: &mut Waiting, rounds: u64) -> Result<()> {
        const MAX_ROUNDS: u64 = 1000;
        if rounds > MAX_ROUNDS {
            return unsupported(running.info.loc, format!("unrolling a loop more than {MAX_ROUNDS} times"));
        }
        let mut state = running.entry.clone();
        for round in 0..=rounds {
            for (loc, holds) in self.written_invariants(running, &state)? {
                self.demand(running.frame, state.reached(), holds, loc, "loop invariant does not hold");
            }
            let aborts = self.out.aborts.len();
            let Some(next) = self.run_round(running, waiting, state)? else { return Ok(()) };
            // The extra round is there to leave the loop.
            if round == rounds {
                self.out.aborts.truncate(aborts);
            }
            state = next;
        }
        self.trust(TrustKind::BoundedLoop, running.info.loc, String::new());
        let message = format!("this loop is unrolled, so runs of more than {rounds} rounds are not checked");
        self.found.warnings.push(move_syntax::Diagnostic::warning(running.info.loc, message));
        Ok(())
    }

    fn written_invariants(&mut self, running: &Running<'a, '_>, state: &State) -> Result<Vec<(Loc, Term)>> {
        if self.is_unproved(running.frame) {
            return Ok(Vec::new());
        }
        let spec = &running.info.spec;
        let env = self.env_in_code(running.frame, state, &spec.exps(), None, running.info.loc)?;
        let env = self.with_lets(env, spec);
        let mut invariants = Vec::new();
        for condition in &spec.conditions {
            if let ConditionKind::Invariant(exp) = &condition.kind {
                invariants.push((condition.loc, self.eval(&env, exp)?));
            }
        }
        Ok(invariants)
    }

    fn hinted_invariants(&mut self, running: &Running<'a, '_>, state: &State) -> Vec<(Guess, Term)> {
        let key = (running.frame.function, running.index);
        let hints: &'a [Exp] =
            self.plan.hints.get(&key).filter(|_| self.mode == Mode::Verify).map_or(&[], |hints| hints);
        let mut invariants = Vec::new();
        for (position, hint) in hints.iter().enumerate() {
            let guess = Guess::Hint(key, position);
            if !self.plan.rejected.contains(&guess) {
                let env = self.env_in_code(running.frame, state, &[hint], Some(&running.entry), running.info.loc);
                // A guess that cannot be stated fails like any other.
                invariants.push((guess, env.and_then(|env| self.eval(&env, hint)).unwrap_or(self.t.bool(false))));
            }
        }
        invariants
    }

    fn establish(&mut self, running: &Running<'a, '_>, state: &State, message: &str) -> Result<()> {
        for (loc, holds) in self.written_invariants(running, state)? {
            self.demand(running.frame, state.reached(), holds, loc, message);
        }
        for (guess, holds) in self.hinted_invariants(running, state) {
            self.check(GoalKind::Guess(guess), state.reached(), holds, running.info.loc, message);
        }
        if running.keeps_invariants {
            self.guess_restored(
                state,
                Guess::DataInvariants((running.frame.function, running.index)),
                running.info.loc,
            )?;
        }
        Ok(())
    }

    fn add_effects(
        &mut self,
        running: &Running,
        cmp: &mut Comparison,
        head: &State,
        back: &State,
        effects: &mut Effects,
    ) -> Result<()> {
        let mut pairs = Vec::new();
        for (slot, pair) in head.slots.iter().zip(&back.slots).enumerate() {
            match pair {
                (Some(Value::Plain(a)), Some(Value::Plain(b))) if a != b => pairs.push((Variable::Slot(slot), *a, *b)),
                (Some(Value::Mutable(a)), Some(Value::Mutable(b))) if a != b => {
                    let shapes = effects.moved.entry(slot).or_default();
                    for choice in a.iter().chain(b.iter()).filter(|_| is_live(running, slot)) {
                        if matches!(choice.place.root, Root::Cell(cell) if !running.entry.cells.contains_key(&cell)) {
                            return unsupported(running.info.loc, "carrying an opaque call's reference around a loop");
                        }
                        let shape = self.rekeyed(&choice.place, &|_| self.t.bool(false));
                        if !shapes.contains(&shape) {
                            shapes.push(shape);
                        }
                    }
                }
                _ => {}
            }
        }
        pairs.extend(head.cells.iter().map(|(&cell, &value)| (Variable::Cell(cell), value, back.cells[&cell])));
        for id in self.differing(&head.memory, &back.memory) {
            pairs.push((Variable::Memory(id), self.content(&head.memory, id), self.content(&back.memory, id)));
        }
        for id in self.differing(&head.settled, &back.settled) {
            pairs.push((Variable::Settled(id), self.content(&head.settled, id), self.content(&back.settled, id)));
        }
        for (variable, before, after) in pairs.into_iter().filter(|(_, before, after)| before != after) {
            let change = match self.shape_of(running, variable) {
                Some(shape) => self.change(cmp, before, after, &shape),
                None => Change::Everything,
            };
            let known = effects.changes.remove(&variable).unwrap_or_default();
            effects.changes.insert(variable, known.join(change));
        }
        Ok(())
    }

    /// The place with each address, index and key replaced by the image of its sort's example.
    fn rekeyed(&self, place: &Place, image: &dyn Fn(Term) -> Term) -> Place {
        let root = match place.root {
            Root::Global(memory, address) => Root::Global(memory, image(address)),
            other => other,
        };
        let step = |step: &Step| match step {
            Step::Field(_) => step.clone(),
            Step::Element(index) => Step::Element(image(*index)),
            Step::Entry(key) => Step::Entry(image(*key)),
        };
        Place { root, root_type: place.root_type.clone(), path: place.path.iter().map(step).collect() }
    }

    fn shape_of(&self, running: &Running, variable: Variable) -> Option<Shape> {
        match variable {
            Variable::Slot(slot) => {
                let mut frames = std::iter::successors(Some(running.frame), |frame| frame.parent);
                let owner = frames.find(|frame| frame.base <= slot)?;
                Some(Shape::Value(owner.ty(Temp((slot - owner.base) as u32)).dereferenced().clone()))
            }
            Variable::Cell(cell) => Some(Shape::Value(self.lenders[cell].ty.clone())),
            Variable::Memory(id) | Variable::Settled(id) => match self.memory_kind(id) {
                Memory::Resource(ty) => Some(Shape::Memory(ty.clone())),
                _ => None,
            },
        }
    }

    /// The state at the header in an arbitrary round.
    fn loop_head(&mut self, running: &Running<'a, '_>, effects: &Effects) -> Result<State> {
        let (frame, loc) = (running.frame, running.info.loc);
        let mut state = running.entry.clone();
        for (&slot, shapes) in &effects.moved {
            state.slots[slot] = self.any_place_of(shapes);
            // An earlier round may have left the reference at a local that has no value on entry.
            for shape in shapes {
                if let Root::Slot(root) = shape.root
                    && let Some(unset @ None) = state.slots.get_mut(root)
                {
                    *unset = Some(Value::Plain(self.fresh_in_range("earlier", &shape.root_type)?));
                }
            }
        }
        let borrowed = self.borrowed_roots(frame, &state, &frame.body.blocks[running.info.header].live_refs);
        let (mut shown, mut released) = (Vec::new(), Vec::new());
        for (&variable, change) in &effects.changes {
            let (root, before) = match variable {
                Variable::Slot(slot) => match state.slots[slot] {
                    Some(Value::Plain(value)) => (Root::Slot(slot), value),
                    _ => continue,
                },
                Variable::Cell(cell) => (Root::Cell(cell), state.cells[&cell]),
                Variable::Memory(id) | Variable::Settled(id) => {
                    let roots: Vec<Root> =
                        borrowed.iter().copied().filter(|r| matches!(r, Root::Global(m, _) if *m == id)).collect();
                    match (variable, roots.is_empty()) {
                        (Variable::Memory(_), is_released) => {
                            self.forget_memory(running, &mut state, id, change, &roots)?;
                            released.extend(is_released.then_some(id));
                        }
                        (_, false) => {
                            let before = self.content(&state.settled, id);
                            state.settled.insert(id, self.havocked(id, before, None, state.reached())?);
                        }
                        (_, true) => {}
                    }
                    continue;
                }
            };
            let Some(shape @ Shape::Value(ty)) = &self.shape_of(running, variable) else { continue };
            let local = match root {
                Root::Slot(slot) if slot >= frame.base => {
                    self.program[frame.function].scope.locals.get(slot - frame.base)
                }
                _ => None,
            };
            let value = self.forget(local.map_or("changed", |local| &local.name), before, shape, change)?;
            match root {
                Root::Slot(slot) => state.slots[slot] = Some(Value::Plain(value)),
                Root::Cell(cell) => drop(state.cells.insert(cell, value)),
                Root::Global(..) => {}
            }
            // An immutable reference may show a value in the middle of its borrow.
            let is_view = matches!(root, Root::Slot(slot) if slot >= frame.base && matches!(frame.body.temps[slot - frame.base], Type::Ref { .. }));
            if running.keeps_invariants && !is_view || !borrowed.contains(&root) && (!is_view || borrowed.is_empty()) {
                let invariants = self.valid(value, ty, Validity::Invariants)?;
                self.assume(state.reached(), invariants);
            } else if !is_view {
                self.doubt(&mut state, root, ty);
            }
            shown.extend(local.filter(|l| !l.is_generated).map(|l| Shown {
                name: l.name.clone(),
                term: value,
                ty: ty.clone(),
            }));
        }
        self.assume_kept(&mut state, &released, Which::in_force(frame.is_suspended))?;
        for &slot in effects.moved.keys() {
            if let Some(Value::Mutable(reference)) = state.slots[slot].clone() {
                for Choice { guard, place } in reference.iter() {
                    let (is_there, _) = self.read_place(&state, place, loc)?;
                    self.assume(self.t.and(state.reached(), *guard), is_there);
                }
            }
        }
        let written = self.written_invariants(running, &state)?.into_iter().map(|(_, holds)| holds);
        for holds in written.chain(self.hinted_invariants(running, &state).into_iter().map(|(_, holds)| holds)) {
            self.assume(state.reached(), holds);
        }
        let remark = Some("in some round of this loop".to_owned());
        self.trace(state.reached(), loc, &self.program[frame.function].name, remark, shown);
        Ok(state)
    }

    fn forget_memory(
        &mut self,
        running: &Running,
        state: &mut State,
        id: MemoryId,
        change: &Change,
        borrowed: &[Root],
    ) -> Result<()> {
        let t = self.t;
        let before = self.content(&state.memory, id);
        let mut content = match (change, self.memory_kind(id).clone()) {
            (Change::At(changes), Memory::Resource(ty)) => {
                let content = self.forget("changed", before, &Shape::Memory(ty.clone()), change)?;
                if running.keeps_invariants || borrowed.is_empty() {
                    for &address in changes.keys() {
                        let valid = self.valid_cell(t.select(content, address), &ty)?;
                        self.assume(state.reached(), valid);
                    }
                }
                content
            }
            _ => {
                // Each write is checked to stay inside the target's `modifies`.
                let permitted = self.permitted_addresses(id);
                self.havocked(id, before, permitted.as_deref(), state.reached())?
            }
        };
        if let Memory::Resource(ty) = self.memory_kind(id).clone()
            && !running.keeps_invariants
        {
            for &root in borrowed {
                if let Root::Global(_, address) = root
                    && !matches!(change, Change::At(_))
                {
                    let cell = self.forget(
                        "borrowed",
                        t.select(content, address),
                        &Shape::Cell(ty.clone()),
                        &Change::Everything,
                    )?;
                    content = t.store(content, address, cell);
                }
                self.doubt(state, root, &ty);
            }
        }
        self.set_content(&mut state.memory, id, content);
        Ok(())
    }

    /// Leaves all invariants inside the root to be proved when its borrow ends.
    fn doubt(&mut self, state: &mut State, root: Root, ty: &Type) {
        if self.has_invariants(ty) {
            let place = Place { root, root_type: ty.clone(), path: Vec::new() };
            self.note_unchecked(state, Unchecked { when: state.reached(), place, is_deep: true });
        }
    }

    fn any_place_of(&mut self, shapes: &[Place]) -> Option<Value> {
        let t = self.t;
        let mut options = Vec::new();
        for shape in shapes {
            let mut place = self.rekeyed(shape, &|_| self.fresh("key", Sort::INT));
            let mut ty = place.root_type.clone();
            for step in &mut place.path {
                if let Step::Entry(key) = step {
                    let sort = self.sort(ty.parts()[0]);
                    *key = self.fresh("key", sort);
                }
                ty = self.type_after(&ty, step);
            }
            options.push(Value::Mutable([Choice { guard: t.bool(true), place }].into()));
        }
        options.into_iter().reduce(|a, b| self.merge_values(self.fresh("points here", Sort::BOOL), &a, &b))
    }
}

fn is_live(running: &Running, slot: usize) -> bool {
    running.frame.body.blocks[running.info.header].live_refs.iter().any(|&temp| running.frame.slot(temp) == slot)
}
