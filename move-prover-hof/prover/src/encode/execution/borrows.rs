//! Data invariants: checked where a struct is packed and where a borrow that wrote into it ends.

use super::blocks::Frame;
use super::places::{Place, Root};
use super::state::State;
use super::{Executor, Mode};
use crate::encode::error::Result;
use crate::encode::facts::Proof;
use crate::encode::specifications::{BROKEN_INVARIANT, Claim, Structs};
use move_model::Type;
use move_prover_ivl::Term;
use move_syntax::Loc;

/// A place whose invariants a write may have broken.
#[derive(Clone)]
pub(super) struct Unchecked {
    pub when: Term,
    pub place: Place,
    /// Whether the structs inside it are in doubt too.
    pub is_deep: bool,
}

pub(super) fn data_invariant(holds: Term) -> Claim {
    Claim { holds, loc: None, message: BROKEN_INVARIANT.to_owned() }
}

impl Executor<'_, '_> {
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
    pub(super) fn check_released(&self, frame: &Frame, state: &mut State, borrowed: &[Root], loc: Loc) -> Result<()> {
        let entries = std::mem::take(&mut state.unchecked);
        let (kept, released): (Vec<_>, Vec<_>) = entries.into_iter().partition(|e| borrowed.contains(&e.place.root));
        state.unchecked = kept;
        for entry in &released {
            for claim in self.restored(state, entry, loc)? {
                self.oblige(frame.proof.as_ref(), state.reached(), claim, loc);
            }
        }
        Ok(())
    }

    /// That the place meets its invariants again.
    pub(super) fn restored(&self, state: &State, entry: &Unchecked, loc: Loc) -> Result<Vec<Claim>> {
        let t = self.t;
        let (is_there, value) = self.read_place(state, &entry.place, loc)?;
        let ty = self.place_type(&entry.place);
        let claims = match &ty {
            Type::Struct(id, args) if !entry.is_deep => self.specs.data_invariants(value, *id, args)?,
            _ => vec![data_invariant(self.specs.invariants_in(value, &ty, Structs::All)?)],
        };
        Ok(claims
            .into_iter()
            .map(|claim| Claim { holds: t.implies(t.and(entry.when, is_there), claim.holds), ..claim })
            .collect())
    }

    /// The invariants that the writes which have not been checked yet may have broken.
    pub(super) fn doubts(&self, state: &State) -> Vec<Structs> {
        let mut doubts = Vec::new();
        for entry in &state.unchecked {
            let structs = match self.place_type(&entry.place) {
                Type::Struct(id, _) if !entry.is_deep => Structs::Only(id),
                _ => Structs::All,
            };
            if !doubts.contains(&structs) {
                doubts.push(structs);
            }
        }
        doubts
    }

    /// A value that is copied, moved about or handed to unseen code is out of reach of the later check.
    pub(super) fn check_escaping(
        &self,
        proof: Option<&Proof>,
        state: &State,
        value: Term,
        ty: &Type,
        loc: Loc,
    ) -> Result<()> {
        if !state.unchecked.is_empty() {
            let owed = self.contracts.owed_invariants(&self.doubts(state), value, ty)?;
            self.oblige(proof, state.reached(), data_invariant(owed), loc);
        }
        Ok(())
    }
}
