//! Changes of global memory. What code has settled always meets the invariants in force: each change is a goal, or is
//! covered by a proof.

use super::blocks::Frame;
use super::borrows::data_invariant;
use super::places::Root;
use super::state::State;
use super::{Executor, Mode};
use crate::encode::contracts::Running;
use crate::encode::error::Result;
use crate::encode::facts::Proof;
use crate::encode::log::GoalKind;
use crate::encode::specifications::{Claim, Which};
use crate::encode::values::{Memories, MemoryId};
use crate::instances::may_have_invariant;
use move_model::Memory;
use move_prover_ivl::Term;
use move_syntax::Loc;
use std::convert::Infallible;

const BROKEN: &str = "global memory invariant does not hold";

/// Memory that a call has changed in a way that is not seen.
pub(super) struct Changed<'c> {
    pub ids: &'c [MemoryId],
    /// For each, that its new content meets its data invariants.
    pub validity: Vec<Term>,
    /// The invariants that the callee keeps.
    pub kept: Which,
    /// Says so, if it is about the memory as settled.
    pub proof: Option<&'c Proof>,
}

pub(super) fn memories_of(roots: &[Root]) -> Vec<MemoryId> {
    roots.iter().filter_map(|root| if let Root::Global(id, _) = root { Some(*id) } else { None }).collect()
}

impl Executor<'_, '_> {
    pub(super) fn running(&self, frame: &Frame, state: &State) -> Running {
        Running {
            settled: state.settled.clone(),
            lapsed: if self.meets_invariants {
                frame.is_suspended.then_some(Which::Suspendable)
            } else {
                Some(Which::All)
            },
            doubts: self.doubts(state),
        }
    }

    /// Ends the borrows of all roots but `borrowed`, and checks what they and direct writes have changed.
    pub(super) fn settle(&self, frame: &Frame, state: &mut State, borrowed: &[Root], loc: Loc) -> Result<()> {
        if self.mode == Mode::Evaluate {
            return Ok(());
        }
        self.check_released(frame, state, borrowed, loc)?;
        let (mut changed, held) = (self.values.differing(&state.settled, &state.memory), memories_of(borrowed));
        changed.retain(|id| !held.contains(id));
        let mut rewritten: Vec<MemoryId> = state.written.extract_if(.., |id| !held.contains(id)).collect();
        rewritten.retain(|id| !changed.contains(id));
        for invariant in self.specs.invariants_about(&rewritten, Which::in_force(frame.is_suspended)) {
            if invariant.is_update && !invariant.memories.iter().any(|id| changed.contains(id)) {
                let holds = self.specs.invariant_holds(invariant, &state.settled, &state.settled)?;
                self.facts.oblige(frame.proof.as_ref(), state.reached(), holds, invariant.loc, BROKEN);
            }
        }
        if changed.is_empty() {
            return Ok(());
        }
        let before = state.settled.clone();
        self.publish(state, &changed);
        self.check_invariants(frame.proof.as_ref(), Which::in_force(frame.is_suspended), state, &before)
    }

    /// The values in these memories have been checked.
    pub(super) fn publish(&self, state: &mut State, changed: &[MemoryId]) {
        for &id in changed {
            let content = self.values.content(&state.memory, id);
            state.settled.insert(id, content);
            self.note("valid memory", state.reached(), self.specs.marked_valid(id, content));
        }
    }

    /// For the step from `before` to the settled memory.
    pub(super) fn check_invariants(
        &self,
        proof: Option<&Proof>,
        which: Which,
        state: &State,
        before: &Memories,
    ) -> Result<()> {
        let changed = self.values.differing(before, &state.settled);
        self.note_unproved_change([proof], &changed);
        for invariant in self.specs.invariants_about(&changed, which) {
            let holds = self.specs.invariant_holds(invariant, before, &state.settled)?;
            self.facts.oblige(proof, state.reached(), holds, invariant.loc, BROKEN);
        }
        Ok(())
    }

    /// A write that changes nothing here may do so at another instance.
    pub(super) fn begin_write(&self, frame: &Frame, state: &State, id: MemoryId, address: Term, loc: Loc) {
        self.note_unproved_change([frame.proof.as_ref()], &[id]);
        self.check_may_modify(state, id, address, loc);
    }

    /// At another instance, an invariant may be about these memories.
    fn note_unproved_change<const N: usize>(&self, proofs: [Option<&Proof>; N], changed: &[MemoryId]) {
        if !proofs.into_iter().flatten().any(|proof| self.facts.applies(proof)) {
            let may_be_watched = |&id: &MemoryId| may_have_invariant(self.cx, &self.values.memory_kind(id));
            self.values.log.found().may_have_goals |= self.job.plan.is_survey && changed.iter().any(may_be_watched);
        }
    }

    /// Takes a claim from the callee's proof where that applies, and else from the caller's, or makes it a goal.
    pub(super) fn oblige_either(&self, [callee, caller]: [Option<&Proof>; 2], reached: Term, claim: Claim, site: Loc) {
        self.oblige(
            caller.filter(|_| !callee.is_some_and(|proof| self.facts.applies(proof))).or(callee),
            reached,
            claim,
            site,
        );
    }

    /// Settles what a call has changed, in any number of steps, except what is `held`.
    pub(super) fn settle_call(
        &self,
        caller: Option<&Proof>,
        state: &mut State,
        changed: Changed,
        held: &[MemoryId],
        loc: Loc,
    ) -> Result<()> {
        let (t, proofs, before) = (self.t, [changed.proof, caller], state.settled.clone());
        for holds in changed.validity {
            self.oblige_either(proofs, state.reached(), data_invariant(holds), loc);
        }
        let released: Vec<MemoryId> = changed.ids.iter().copied().filter(|id| !held.contains(id)).collect();
        self.publish(state, &released);
        self.note_unproved_change(proofs, changed.ids);
        let premises = changed.proof.map_or(t.bool(false), |proof| self.facts.remaining(proof.premises()));
        for invariant in self.specs.invariants_about(&released, changed.kept) {
            if !invariant.is_update {
                let holds = self.specs.invariant_holds(invariant, &before, &state.settled)?;
                self.oblige_either(
                    proofs,
                    state.reached(),
                    Claim { holds, loc: Some(invariant.loc), message: BROKEN.to_owned() },
                    loc,
                );
            } else if t.as_bool(premises) != Some(true) && caller.is_none() {
                // The proof has each of its steps, and without it only their sum is in sight.
                let holds = t.or(premises, self.specs.invariant_holds(invariant, &before, &state.settled)?);
                self.facts.establish(state.reached(), holds, invariant.loc, BROKEN);
            }
        }
        Ok(())
    }

    /// A new content in range that differs from `before` at most at `addresses`, if these are given. Also gives that
    /// what is new meets its data invariants.
    pub(super) fn havocked(&self, id: MemoryId, before: Term, addresses: Option<&[Term]>) -> Result<(Term, Term)> {
        let (t, kind) = (self.t, self.values.memory_kind(id));
        let name = self.values.memory_name(&kind);
        let Memory::Resource(ty) = &kind else {
            return Ok((self.facts.unknown(&name, self.values.memory_sort(id)), t.bool(true)));
        };
        let in_range = |cell: Term| self.values.ranges(t.field(cell, 0, 1), ty);
        let Some(addresses) = addresses else {
            let content = self.facts.unknown(&name, self.values.memory_sort(id));
            let Ok(ranges) = self.values.of_all_cells::<Infallible>(content, |cell| Ok(in_range(cell)));
            self.note("range", t.bool(true), ranges);
            return Ok((content, self.values.of_all_cells(content, |cell| self.specs.cell_invariants(cell, ty))?));
        };
        let (mut content, mut invariants) = (before, Vec::new());
        for &address in addresses {
            let cell = self.facts.unknown(&name, t.sort_of(t.select(before, address)));
            self.note("range", t.bool(true), in_range(cell));
            invariants.push(self.specs.cell_invariants(cell, ty)?);
            content = t.store(content, address, cell);
        }
        Ok((content, t.all(invariants)))
    }

    pub(super) fn check_may_modify(&self, state: &State, id: MemoryId, address: Term, loc: Loc) {
        if let Some(permitted) = self.permissions.get(&id) {
            self.check_permission(state, id, self.t.any(permitted.iter().map(|&other| self.t.eq(address, other))), loc);
        }
    }

    /// For a change of which only the contents before and after are known.
    pub(super) fn check_change_permitted(&self, state: &State, id: MemoryId, before: Term, loc: Loc) {
        if let Some(permitted) = self.permissions.get(&id) {
            self.check_permission(
                state,
                id,
                self.values.same_elsewhere(before, self.values.content(&state.memory, id), permitted),
                loc,
            );
        }
    }

    fn check_permission(&self, state: &State, id: MemoryId, is_permitted: Term, loc: Loc) {
        let message = format!(
            "caller does not have permission to modify `{}` at given address",
            self.values.memory_name(&self.values.memory_kind(id))
        );
        self.facts.check(GoalKind::Condition, state.reached(), is_permitted, loc, message);
    }
}
