//! Data invariants: checked where a struct is packed and where a borrow that wrote into it ends.

use super::execute::{Duty, Frame};
use super::output::GoalKind;
use super::places::{Place, Root};
use super::plan::Guess;
use super::spec::Snapshot;
use super::state::State;
use super::validity::Validity;
use super::{Encoder, Mode, Result};
use move_model::{ConditionKind, LocalId, StructId, Type};
use move_prover_ivl::Term;
use move_syntax::Loc;

const BROKEN: &str = "data invariant does not hold";

/// A place whose invariants a write may have broken.
#[derive(Clone)]
pub(super) struct Unchecked {
    pub when: Term,
    pub place: Place,
    /// Whether the structs inside it are in doubt too.
    pub is_deep: bool,
}

impl Encoder<'_> {
    pub(super) fn declares_invariants(&self, id: StructId) -> bool {
        !self.cx.intrinsics.is_map(id)
            && self.program[id].spec.conditions.iter().any(|c| matches!(c.kind, ConditionKind::Invariant(_)))
    }

    /// Each invariant of the struct itself, with its place. One that depends on memory holds in every state.
    pub(super) fn data_invariants(&mut self, value: Term, id: StructId, args: &[Type]) -> Result<Vec<(Loc, Term)>> {
        let item = &self.program[id];
        if !self.declares_invariants(id) {
            return Ok(Vec::new());
        }
        let reads_memory = item.spec.exps().iter().any(|exp| {
            let footprint = self.cx.bytecode.exp_footprint(self.program, exp);
            footprint.reads_any || !footprint.accessed.is_empty() || !footprint.invoked.is_empty()
        });
        let ids = if reads_memory { self.all_memories() } else { Vec::new() };
        let memory = self.bound_memories(&ids);
        let mut env = self.env_at(&item.scope, args, Snapshot::of_memory(memory.clone()));
        env.bind(LocalId(0), value);
        let env = self.with_lets(env, &item.spec);
        self.validity.in_progress.push(id);
        let mut invariants = Vec::new();
        for condition in &item.spec.conditions {
            if let ConditionKind::Invariant(exp) = &condition.kind {
                let holds = self.eval(&env, exp)?;
                invariants.push((condition.loc, self.in_all_states(&memory, holds)?));
            }
        }
        self.validity.in_progress.pop();
        Ok(invariants)
    }

    pub(super) fn check_packed(&mut self, frame: &Frame, state: &State, value: Term, ty: &Type) -> Result<()> {
        if let Type::Struct(id, args) = ty
            && frame.duty != Duty::Skip
        {
            for (loc, holds) in self.data_invariants(value, *id, args)? {
                self.discharge(frame.duty, state.reached(), holds, loc, BROKEN);
            }
        }
        Ok(())
    }

    pub(super) fn note_unchecked(&self, state: &mut State, entry: Unchecked) {
        if self.mode == Mode::Evaluate {
            return;
        }
        match state.unchecked.iter_mut().find(|known| known.place == entry.place && known.is_deep == entry.is_deep) {
            Some(known) => known.when = self.t.or(known.when, entry.when),
            None => state.unchecked.push(entry),
        }
    }

    /// Checks the places whose roots are no longer borrowed.
    pub(super) fn check_released(&mut self, duty: Duty, state: &mut State, borrowed: &[Root], loc: Loc) -> Result<()> {
        let entries = std::mem::take(&mut state.unchecked);
        let (kept, released): (Vec<_>, Vec<_>) = entries.into_iter().partition(|e| borrowed.contains(&e.place.root));
        state.unchecked = kept;
        for entry in released.iter().filter(|_| duty != Duty::Skip) {
            for (loc, holds) in self.restored(state, entry, loc)? {
                self.discharge(duty, state.reached(), holds, loc, BROKEN);
            }
        }
        Ok(())
    }

    /// Tries whether borrowed values meet their invariants here, though they need not.
    pub(super) fn guess_restored(&mut self, state: &State, guess: Guess, loc: Loc) -> Result<()> {
        for entry in &state.unchecked {
            for (loc, holds) in self.restored(state, entry, loc)? {
                self.check(GoalKind::Guess(guess), state.reached(), holds, loc, BROKEN);
            }
        }
        Ok(())
    }

    fn restored(&mut self, state: &State, entry: &Unchecked, loc: Loc) -> Result<Vec<(Loc, Term)>> {
        let t = self.t;
        let (is_there, value) = self.read_place(state, &entry.place, loc)?;
        let ty = self.place_type(&entry.place);
        let claims = match &ty {
            Type::Struct(id, args) if !entry.is_deep => self.data_invariants(value, *id, args)?,
            _ => vec![(loc, self.valid(value, &ty, Validity::Invariants)?)],
        };
        Ok(claims.into_iter().map(|(loc, holds)| (loc, t.implies(t.and(entry.when, is_there), holds))).collect())
    }

    /// What a value of this type still owes, given the writes that have not been checked yet.
    pub(super) fn owed_invariants(&mut self, state: &State, value: Term, ty: &Type) -> Result<Term> {
        let mut kinds = Vec::new();
        for entry in &state.unchecked {
            let kind = match self.place_type(&entry.place) {
                Type::Struct(id, _) if !entry.is_deep => Validity::InvariantsOf(id),
                _ => Validity::Invariants,
            };
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        let owed: Result<Vec<Term>> = kinds.into_iter().map(|kind| self.valid(value, ty, kind)).collect();
        Ok(self.t.all(owed?))
    }

    /// A value that is copied, moved about or handed to unseen code is out of reach of the later check.
    pub(super) fn check_escaping(
        &mut self,
        frame: &Frame,
        state: &State,
        value: Term,
        ty: &Type,
        loc: Loc,
    ) -> Result<()> {
        if frame.duty != Duty::Skip {
            let owed = self.owed_invariants(state, value, ty)?;
            self.discharge(frame.duty, state.reached(), owed, loc, BROKEN);
        }
        Ok(())
    }
}
