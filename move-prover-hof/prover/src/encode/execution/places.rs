//! Mutable references as places: a root and a path, or a guarded choice of them.
//!
//! A write goes straight to the root, so aliasing needs no special case.

use super::borrows::Unchecked;
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::{FieldOf, MemoryId, Step};
use move_model::Type;
use move_prover_ivl::Term;
use move_syntax::Loc;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Root {
    Slot(usize),
    Cell(usize),
    Global(MemoryId, Term),
}

#[derive(Clone, PartialEq)]
pub(super) struct Place {
    pub root: Root,
    pub root_type: Type,
    pub path: Vec<Step>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Choice {
    pub guard: Term,
    pub place: Place,
}

/// Exactly one guard holds.
pub(super) type Reference = Rc<[Choice]>;

/// What is known of a cell.
pub(super) struct Loan {
    pub ty: Type,
    /// The cell is some unknown part of one of these.
    pub lenders: Vec<Reference>,
}

impl Executor<'_, '_> {
    pub(super) fn reference_to(&self, root: Root, root_type: Type) -> Reference {
        Rc::new([Choice { guard: self.t.bool(true), place: Place { root, root_type, path: Vec::new() } }])
    }

    /// A reference to a new cell.
    pub(super) fn lend(&mut self, state: &mut State, value: Term, ty: &Type, lenders: Vec<Reference>) -> Reference {
        let cell = self.lenders.len();
        self.lenders.push(Loan { ty: ty.clone(), lenders });
        state.cells.insert(cell, value);
        self.reference_to(Root::Cell(cell), ty.clone())
    }

    pub(super) fn extended(&self, reference: &Reference, step: &Step) -> Reference {
        let extend = |choice: &Choice| {
            let mut longer = choice.clone();
            longer.place.path.push(step.clone());
            longer
        };
        reference.iter().map(extend).collect()
    }

    /// The value itself, or the one behind a mutable reference.
    pub(super) fn current(&self, state: &State, value: &Value, loc: Loc) -> Result<Term> {
        match value {
            Value::Plain(term) => Ok(*term),
            Value::Mutable(reference) => self.read(state, reference, loc),
        }
    }

    pub(super) fn currents(&self, state: &State, values: &[Value], loc: Loc) -> Result<Vec<Term>> {
        values.iter().map(|value| self.current(state, value, loc)).collect()
    }

    fn read(&self, state: &State, reference: &Reference, loc: Loc) -> Result<Term> {
        let mut cases = Vec::new();
        for choice in reference.iter() {
            cases.push((choice.guard, self.read_place(state, &choice.place, loc)?.1));
        }
        self.values.first_of(cases).map_or_else(|| unsupported(loc, "a reference to nothing"), Ok)
    }

    /// Whether the place is still there, and its content.
    pub(super) fn read_place(&self, state: &State, place: &Place, loc: Loc) -> Result<(Term, Term)> {
        let (mut is_there, mut value) = self.read_root(state, place.root, loc)?;
        for step in &place.path {
            is_there = self.t.and(is_there, self.values.can_step(value, step));
            value = self.step(value, step);
        }
        Ok((is_there, value))
    }

    fn read_root(&self, state: &State, root: Root, loc: Loc) -> Result<(Term, Term)> {
        let value = match root {
            Root::Global(memory, address) => return Ok(self.values.resource(&state.memory, memory, address)),
            Root::Cell(cell) => state.cells.get(&cell).copied(),
            Root::Slot(slot) => match state.slots.get(slot) {
                Some(Some(Value::Plain(value))) => Some(*value),
                _ => None,
            },
        };
        match value {
            Some(value) => Ok((self.t.bool(true), value)),
            None => unsupported(loc, "a reference to a local that has no value"),
        }
    }

    /// An evaluation goes on past a failed bounds check, so it may not assume that the step is possible.
    pub(super) fn step(&self, value: Term, step: &Step) -> Term {
        if self.mode == Mode::Evaluate { self.values.part(value, step) } else { self.values.step_into(value, step) }
    }

    pub(super) fn place_type(&self, place: &Place) -> Type {
        place.path.iter().fold(place.root_type.clone(), |ty, step| self.values.type_after(&ty, step))
    }

    /// Stores a value that meets its own invariants. Those of the structs around it are checked later.
    pub(super) fn write(&self, state: &mut State, reference: &Reference, value: Term, loc: Loc) -> Result<()> {
        let t = self.t;
        for Choice { guard, place } in reference.iter() {
            let guard = if reference.len() == 1 { t.bool(true) } else { *guard };
            let when = t.and(state.reached(), guard);
            let (exists, before) = self.read_root(state, place.root, loc)?;
            let after = t.ite(guard, self.values.replaced(before, &place.path, value), before);
            match place.root {
                Root::Slot(slot) => state.slots[slot] = Some(Value::Plain(after)),
                Root::Global(memory, address) => {
                    state.written.insert(memory);
                    self.values.set_resource(&mut state.memory, memory, address, (exists, after))
                }
                Root::Cell(cell) => {
                    state.cells.insert(cell, after);
                    self.forget_lenders(state, cell, guard, loc)?;
                }
            }
            self.check_field_footprint(place, when, value, loc);
            let mut outer = Place { path: Vec::new(), ..place.clone() };
            let mut ty = place.root_type.clone();
            for step in &place.path {
                if matches!(&ty, Type::Struct(id, _) if self.cx.declares_invariants(*id)) {
                    self.note_unchecked(state, Unchecked { when, place: outer.clone(), is_deep: false });
                }
                ty = self.values.type_after(&ty, step);
                outer.path.push(step.clone());
            }
        }
        Ok(())
    }

    /// The footprint of code that reads a field counts on the field's at every moment, also in the middle of a borrow.
    fn check_field_footprint(&self, place: &Place, when: Term, value: Term, loc: Loc) {
        let Some((Step::Field(field), path)) =
            place.path.split_last().filter(|_| self.mode != Mode::Evaluate && self.values.is_function(value))
        else {
            return;
        };
        let Type::Struct(holder, args) = self.place_type(&Place { path: path.to_vec(), ..place.clone() }) else {
            return;
        };
        for &(variant, position) in &field.0 {
            if let Some(origin) =
                self.specs.field_origin(&FieldOf { holder, type_args: args.to_vec(), variant, position })
            {
                self.oblige(None, when, self.specs.keeps_to_types(value, &origin), loc);
            }
        }
    }

    /// After a write to a cell, nothing is known of what it was borrowed from.
    fn forget_lenders(&self, state: &mut State, cell: usize, guard: Term, loc: Loc) -> Result<()> {
        for lender in self.lenders[cell].lenders.clone() {
            let ty = self.place_type(&lender[0].place);
            if self.mode == Mode::Evaluate {
                return unsupported(loc, "writing through a reference of unknown origin in a specification");
            }
            let (before, unknown) = (self.read(state, &lender, loc)?, self.values.unknown_in_range("lender", &ty));
            self.write(state, &lender, self.t.ite(guard, unknown, before), loc)?;
            if self.specs.has_invariants(&ty) {
                for choice in lender.iter() {
                    let when = self.t.all([state.reached(), guard, choice.guard]);
                    self.note_unchecked(state, Unchecked { when, place: choice.place.clone(), is_deep: true });
                }
            }
        }
        Ok(())
    }

    /// Adds the roots that the reference keeps borrowed.
    pub(super) fn collect_roots(&self, reference: &Reference, roots: &mut Vec<Root>) {
        for choice in reference.iter() {
            if !roots.contains(&choice.place.root) {
                roots.push(choice.place.root);
                if let Root::Cell(cell) = choice.place.root {
                    self.lenders[cell].lenders.iter().for_each(|lender| self.collect_roots(lender, roots));
                }
            }
        }
    }
}
