//! Global invariants: assumed on entry, and checked after each change of the memory that they mention.

use super::execute::{Duty, Frame};
use super::memory::{Memories, MemoryId};
use super::places::Root;
use super::spec::Snapshot;
use super::state::State;
use super::{Encoder, Mode, Result};
use crate::context::Context;
use crate::instances::{Partial, match_memory};
use move_model::{InvariantId, Memory, Type};
use move_prover_ivl::Term;
use move_syntax::Loc;
use std::collections::BTreeSet;

/// Type parameters from here on stand for the arguments of an invariant that the target does not fix.
const FIRST_FREE_PARAM: u16 = 1 << 10;

#[derive(Clone)]
pub(super) struct Instance {
    id: InvariantId,
    type_args: Vec<Type>,
    memories: Vec<MemoryId>,
    is_suspendable: bool,
    is_update: bool,
}

/// Which invariants a step deals with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Which {
    All,
    Suspendable,
    NotSuspendable,
}

impl Which {
    pub(super) fn in_force(is_suspended: bool) -> Which {
        if is_suspended { Which::NotSuspendable } else { Which::All }
    }

    fn includes(self, instance: &Instance) -> bool {
        self == Which::All || (self == Which::Suspendable) == instance.is_suspendable
    }
}

/// Each invariant, at each combination of type arguments that makes it speak of touched memory.
pub(super) fn relevant_invariants(cx: &Context, touched: &BTreeSet<Memory>) -> BTreeSet<(InvariantId, Vec<Type>)> {
    let mut instances = BTreeSet::new();
    for id in cx.program.invariant_ids() {
        let unbound: Partial = vec![None; cx.program[id].scope.type_params.len()];
        let mut matched: BTreeSet<Partial> = BTreeSet::new();
        for pattern in cx.invariant_memory(id) {
            for start in matched.clone().into_iter().chain([unbound.clone()]) {
                for memory in touched {
                    let mut partial = start.clone();
                    if match_memory(pattern, memory, &mut partial) {
                        matched.insert(partial);
                    }
                }
            }
        }
        for partial in matched {
            let or_free = |(index, arg): (u16, Option<Type>)| arg.unwrap_or(Type::Param(FIRST_FREE_PARAM + index));
            instances.insert((id, (0..).zip(partial).map(or_free).collect()));
        }
    }
    instances
}

impl Encoder<'_> {
    pub(super) fn prepare_memories(&mut self) {
        self.memories.is_quiet = true;
        for memory in &self.plan.memories {
            self.memory_id(memory);
        }
        for (id, type_args) in &self.plan.invariants {
            let patterns = self.cx.invariant_memory(*id).iter();
            let memories = patterns.map(|pattern| self.memory_id(&pattern.instantiate(type_args))).collect();
            let invariant = &self.program[*id];
            let is_suspendable = invariant.properties.is_set("suspendable");
            let is_update = invariant.is_update;
            self.invariants.push(Instance {
                id: *id,
                type_args: type_args.clone(),
                memories,
                is_suspendable,
                is_update,
            });
        }
        self.memories.is_quiet = false;
    }

    fn holds(&mut self, instance: &Instance, before: &Memories, after: &Memories) -> Result<Term> {
        let invariant = &self.program[instance.id];
        let env = self.env_at(&invariant.scope, &instance.type_args, Snapshot::of_memory(before.clone()));
        let env = env.until(Snapshot::of_memory(after.clone()));
        let was_quiet = std::mem::replace(&mut self.memories.is_quiet, true);
        let holds = self.eval(&if instance.is_update { env } else { env.in_one_state() }, &invariant.exp);
        self.memories.is_quiet = was_quiet;
        holds
    }

    /// The one-state invariants that `wanted` picks by their memories.
    pub(super) fn invariants_at(
        &mut self,
        memory: &Memories,
        which: Which,
        wanted: impl Fn(&[MemoryId]) -> bool,
    ) -> Result<Vec<Term>> {
        let is_wanted =
            |instance: &&Instance| !instance.is_update && which.includes(instance) && wanted(&instance.memories);
        let instances: Vec<Instance> = self.invariants.iter().filter(is_wanted).cloned().collect();
        instances.iter().map(|instance| self.holds(instance, memory, memory)).collect()
    }

    pub(super) fn invariant_memories(&self) -> Vec<MemoryId> {
        self.invariants.iter().flat_map(|instance| instance.memories.iter().copied()).collect()
    }

    pub(super) fn has_suspendable_invariant(&self, ids: &[MemoryId]) -> bool {
        self.invariants
            .iter()
            .any(|instance| instance.is_suspendable && instance.memories.iter().any(|id| ids.contains(id)))
    }

    /// Adds the memories that invariants relate to these.
    pub(super) fn with_related(&self, ids: &[MemoryId]) -> Vec<MemoryId> {
        let related = self.invariants.iter().filter(|i| !i.is_update && i.memories.iter().any(|id| ids.contains(id)));
        let all: BTreeSet<MemoryId> = related.flat_map(|i| &i.memories).chain(ids).copied().collect();
        all.into_iter().collect()
    }

    /// Ends the borrows of all roots but `borrowed`, and checks what they and direct writes have changed.
    pub(super) fn settle(&mut self, frame: &Frame, state: &mut State, borrowed: &[Root], loc: Loc) -> Result<()> {
        if self.mode == Mode::Evaluate {
            return Ok(());
        }
        self.check_released(frame.duty, state, borrowed, loc)?;
        let is_borrowed = |id: &MemoryId| borrowed.iter().any(|root| matches!(root, Root::Global(m, _) if m == id));
        let mut changed = self.differing(&state.settled, &state.memory);
        changed.retain(|id| !is_borrowed(id));
        if changed.is_empty() {
            return Ok(());
        }
        let before = state.settled.clone();
        self.publish_changes(state, &changed);
        self.check_invariants(frame.duty, Which::in_force(frame.is_suspended), state, &before)
    }

    fn publish_changes(&mut self, state: &mut State, changed: &[MemoryId]) {
        for &id in changed {
            let content = self.content(&state.memory, id);
            state.settled.insert(id, content);
            self.assume(state.reached(), self.marked_valid(id, content));
        }
    }

    /// For the step from `before` to the settled memory.
    pub(super) fn check_invariants(
        &mut self,
        duty: Duty,
        which: Which,
        state: &State,
        before: &Memories,
    ) -> Result<()> {
        let changed = self.differing(before, &state.settled);
        let is_affected = |i: &&Instance| which.includes(i) && i.memories.iter().any(|id| changed.contains(id));
        let affected: Vec<Instance> = self.invariants.iter().filter(is_affected).cloned().collect();
        for instance in affected.iter().filter(|_| duty != Duty::Skip) {
            let holds = self.holds(instance, before, &state.settled)?;
            let loc = self.program[instance.id].loc;
            self.discharge(duty, state.reached(), holds, loc, "global memory invariant does not hold");
        }
        Ok(())
    }

    /// For memories that were changed by code that keeps the invariants in any number of steps.
    pub(super) fn assume_kept(&mut self, state: &mut State, changed: &[MemoryId], which: Which) -> Result<()> {
        self.publish_changes(state, changed);
        for holds in self.invariants_at(&state.settled, which, |ids| ids.iter().any(|id| changed.contains(id)))? {
            self.assume(state.reached(), holds);
        }
        Ok(())
    }

    /// The quantified memories that `body` uses, and what a state must meet to be one that code can be in.
    pub(super) fn state_guard(&mut self, memory: &Memories, body: Term) -> Result<(Vec<Term>, Term)> {
        let free = self.t.free_vars(body);
        let used: Vec<MemoryId> = memory.iter().filter(|(_, var)| free.contains(var)).map(|(&id, _)| id).collect();
        let mut guards: Vec<Term> = used.iter().map(|&id| self.validity_guard(id, memory[&id])).collect();
        // An invariant that itself quantifies over states must not guard itself.
        if !self.memories.is_quiet {
            let is_inside = |ids: &[MemoryId]| ids.iter().all(|id| used.contains(id));
            guards.extend(self.invariants_at(memory, Which::NotSuspendable, is_inside)?);
        }
        Ok((used.iter().map(|id| memory[id]).collect(), self.t.all(guards)))
    }

    pub(super) fn in_all_states(&mut self, memory: &Memories, body: Term) -> Result<Term> {
        if memory.is_empty() {
            return Ok(body);
        }
        let (vars, guard) = self.state_guard(memory, body)?;
        Ok(self.for_all(vars, Vec::new(), self.t.implies(guard, body)))
    }
}
