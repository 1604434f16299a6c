//! The state at the header of a loop in an arbitrary round.

use super::Executor;
use super::borrows::Unchecked;
use super::changes::{Change, Shape};
use super::loops::{Effects, OpenLoop, Variable};
use super::places::{Choice, Place, Root};
use super::state::{State, Value};
use crate::encode::error::Result;
use crate::encode::log::Shown;
use crate::encode::specifications::{Structs, Which};
use crate::encode::values::{MemoryId, Step};
use move_model::{Memory, Type};
use move_prover_ivl::Sort;

impl<'a> Executor<'_, 'a> {
    /// The state at the header in an arbitrary round.
    pub(super) fn loop_head(&mut self, open: &OpenLoop<'a, '_>, effects: &Effects) -> Result<State> {
        let (frame, loc) = (open.frame, open.info.loc);
        let mut state = open.entry.clone();
        state.written.extend(&effects.written);
        for (&slot, shapes) in &effects.moved {
            state.slots[slot] = self.any_place_of(shapes);
            // An earlier round may have left the reference at a local that has no value on entry.
            for shape in shapes {
                if let Root::Slot(root) = shape.root
                    && let Some(unset @ None) = state.slots.get_mut(root)
                {
                    *unset = Some(Value::Plain(self.values.unknown_in_range("earlier", &shape.root_type)));
                }
            }
        }
        let borrowed = self.borrowed_roots(frame, &state, &frame.body.blocks[open.info.header].live_refs);
        let (mut shown, mut released, mut resettled) = (Vec::new(), Vec::new(), Vec::new());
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
                            self.forget_memory(open, &mut state, id, change, &roots)?;
                            released.extend(is_released.then_some(id));
                        }
                        (_, false) => {
                            let before = self.values.content(&state.settled, id);
                            let (content, invariants) = self.havocked(id, before, None)?;
                            self.by_induction(
                                open,
                                &state,
                                self.t.and(invariants, self.specs.marked_valid(id, content)),
                            );
                            state.settled.insert(id, content);
                            resettled.push(id);
                        }
                        (_, true) => {}
                    }
                    continue;
                }
            };
            let Some(shape @ Shape::Value(ty)) = &self.shape_of(open, variable) else { continue };
            let local = match root {
                Root::Slot(slot) if slot >= frame.base => {
                    self.program[frame.function].scope.locals.get(slot - frame.base)
                }
                _ => None,
            };
            let value =
                self.forget(state.reached(), local.map_or("changed", |local| &local.name), before, shape, change)?;
            match root {
                Root::Slot(slot) => state.slots[slot] = Some(Value::Plain(value)),
                Root::Cell(cell) => drop(state.cells.insert(cell, value)),
                Root::Global(..) => {}
            }
            // An immutable reference may show a value in the middle of its borrow.
            let is_view = matches!(root, Root::Slot(slot) if slot >= frame.base && matches!(frame.body.temps[slot - frame.base], Type::Ref { .. }));
            if open.keeps_invariants && !is_view || !borrowed.contains(&root) && (!is_view || borrowed.is_empty()) {
                // On entry, the slot may hold what another path or a dead reference left there.
                let [on_entry, now] = [before, value].map(|value| self.specs.invariants_in(value, ty, Structs::All));
                self.by_induction(open, &state, self.t.implies(on_entry?, now?));
            } else if !is_view {
                self.doubt(&mut state, root, ty);
            }
            shown.extend(local.filter(|l| !l.is_generated).map(|l| Shown {
                name: l.name.clone(),
                term: value,
                ty: ty.clone(),
            }));
        }
        self.publish(&mut state, &released);
        resettled.extend(released);
        self.by_induction(
            open,
            &state,
            self.specs.invariants_hold(&resettled, Which::in_force(frame.is_suspended), &state.settled)?,
        );
        for &slot in effects.moved.keys() {
            if let Some(Value::Mutable(reference)) = state.slots[slot].clone() {
                for Choice { guard, place } in reference.iter() {
                    let (is_there, _) = self.read_place(&state, place, loc)?;
                    self.note("a reference points somewhere", self.t.and(state.reached(), *guard), is_there);
                }
            }
        }
        self.assume_loop_invariants(open, &state)?;
        let remark = Some("in some round of this loop".to_owned());
        self.trace(state.reached(), loc, frame.function, remark, shown);
        Ok(state)
    }

    fn forget_memory(
        &mut self,
        open: &OpenLoop,
        state: &mut State,
        id: MemoryId,
        change: &Change,
        borrowed: &[Root],
    ) -> Result<()> {
        let t = self.t;
        let before = self.values.content(&state.memory, id);
        let mut content = match (change, self.values.memory_kind(id).clone()) {
            (Change::At(changes), Memory::Resource(ty)) => {
                let content = self.forget(state.reached(), "changed", before, &Shape::Memory(ty.clone()), change)?;
                if open.keeps_invariants || borrowed.is_empty() {
                    for &address in changes.keys() {
                        self.by_induction(open, state, self.specs.cell_invariants(t.select(content, address), &ty)?);
                    }
                }
                content
            }
            _ => {
                // Each write is checked to stay inside the target's `modifies`.
                let (content, invariants) = self.havocked(id, before, self.permissions.get(&id).map(Vec::as_slice))?;
                self.by_induction(open, state, invariants);
                content
            }
        };
        if let Memory::Resource(ty) = self.values.memory_kind(id).clone()
            && !open.keeps_invariants
        {
            for &root in borrowed {
                if let Root::Global(_, address) = root
                    && !matches!(change, Change::At(_))
                {
                    let cell = self.forget(
                        state.reached(),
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
        self.values.set_content(&mut state.memory, id, content);
        Ok(())
    }

    /// Leaves all invariants inside the root to be proved when its borrow ends.
    fn doubt(&self, state: &mut State, root: Root, ty: &Type) {
        if self.specs.has_invariants(ty) {
            let place = Place { root, root_type: ty.clone(), path: Vec::new() };
            self.note_unchecked(state, Unchecked { when: state.reached(), place, is_deep: true });
        }
    }

    fn any_place_of(&self, shapes: &[Place]) -> Option<Value> {
        let t = self.t;
        let mut options = Vec::new();
        for shape in shapes {
            let mut place = self.rekeyed(shape, &|_| self.facts.unknown("key", Sort::INT));
            let mut ty = place.root_type.clone();
            for step in &mut place.path {
                if let Step::Entry(key) = step {
                    let sort = self.values.sort(ty.parts()[0]);
                    *key = self.facts.unknown("key", sort);
                }
                ty = self.values.type_after(&ty, step);
            }
            options.push(Value::Mutable([Choice { guard: t.bool(true), place }].into()));
        }
        options.into_iter().reduce(|a, b| self.merge_values(self.facts.unknown("points here", Sort::BOOL), &a, &b))
    }
}
