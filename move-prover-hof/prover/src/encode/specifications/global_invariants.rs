//! Global invariants as terms, and the states that meet them.

use super::Specs;
use super::env::Snapshot;
use crate::context::is_function;
use crate::encode::error::{Result, unsupported};
use crate::encode::plan::Job;
use crate::encode::values::{Memories, MemoryId, Values};
use move_model::{InvariantId, Type};
use move_prover_ivl::Term;
use move_syntax::Loc;
use std::collections::BTreeSet;

/// An invariant at an instance.
pub struct Invariant {
    id: InvariantId,
    type_args: Vec<Type>,
    pub loc: Loc,
    pub memories: Vec<MemoryId>,
    pub is_suspendable: bool,
    pub is_update: bool,
    /// Whether it speaks of the outcomes of functions.
    pub is_behavioral: bool,
}

impl Invariant {
    fn mentions(&self, ids: &[MemoryId]) -> bool {
        self.memories.iter().any(|id| ids.contains(id))
    }
}

/// Which invariants a step deals with.
#[derive(Clone, Copy, PartialEq)]
pub enum Which {
    All,
    Suspendable,
    NotSuspendable,
}

impl Which {
    pub fn in_force(is_suspended: bool) -> Which {
        if is_suspended { Which::NotSuspendable } else { Which::All }
    }

    fn includes(self, invariant: &Invariant) -> bool {
        self == Which::All || (self == Which::Suspendable) == invariant.is_suspendable
    }
}

pub(super) fn planned_invariants(values: &Values) -> Vec<Invariant> {
    let Job { cx, plan, .. } = values.job;
    let instance = |(id, type_args): &(InvariantId, Vec<Type>)| {
        let (invariant, footprint) = (&cx.program[*id], cx.invariant_footprint(*id).instantiate(type_args));
        let (is_suspendable, is_update) = (invariant.properties.is_set("suspendable"), invariant.is_update);
        Invariant {
            id: *id,
            type_args: type_args.clone(),
            loc: invariant.loc,
            memories: values.accessed_by(&footprint),
            is_suspendable,
            is_update,
            is_behavioral: cx.speaks_of_outcomes(&invariant.exp),
        }
    };
    values.quietly(|| {
        for memory in &plan.memories {
            values.memory_id(memory);
        }
        plan.invariants.iter().map(instance).collect()
    })
}

impl Specs<'_> {
    /// The invariants that mention one of the memories.
    pub fn invariants_about<'s>(&'s self, ids: &'s [MemoryId], which: Which) -> impl Iterator<Item = &'s Invariant> {
        self.invariants.iter().filter(move |invariant| which.includes(invariant) && invariant.mentions(ids))
    }

    pub fn invariant_holds(&self, instance: &Invariant, before: &Memories, after: &Memories) -> Result<Term> {
        let invariant = &self.program[instance.id];
        // What such a value reads would be a part of the invariant that no proof for type parameters has seen.
        if instance.is_behavioral && instance.type_args.iter().any(is_function) {
            return unsupported(instance.loc, "a generic invariant about calls, at a function type,");
        }
        let env = self.env_at(&invariant.scope, &instance.type_args, Snapshot::of_memory(before.clone()));
        let env = env.until(Snapshot::of_memory(after.clone()));
        self.values.quietly(|| self.eval(&if instance.is_update { env } else { env.in_one_state() }, &invariant.exp))
    }

    /// That the state meets the one-state invariants that mention one of the memories.
    pub fn invariants_hold(&self, ids: &[MemoryId], which: Which, memory: &Memories) -> Result<Term> {
        let wanted = self.invariants_about(ids, which).filter(|invariant| !invariant.is_update);
        Ok(self
            .t
            .all(wanted.map(|invariant| self.invariant_holds(invariant, memory, memory)).collect::<Result<Vec<_>>>()?))
    }

    /// Adds the memories that invariants relate to these.
    pub fn with_related(&self, ids: &[MemoryId]) -> Vec<MemoryId> {
        let related = self.invariants_about(ids, Which::All).filter(|invariant| !invariant.is_update);
        related
            .flat_map(|invariant| &invariant.memories)
            .chain(ids)
            .copied()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// The variables of a state from `any_memory` that `body` uses, and what they must meet for code to be in that
    /// state. The guard has all memories that invariants relate to these, so that it is the same where a claim is
    /// proved and where it is used.
    pub(super) fn state_guard(&self, memory: &Memories, body: Term) -> Result<(Vec<Term>, Term)> {
        let t = self.t;
        let mut ids: Vec<MemoryId> = self.values.variables_in(memory, body).into_iter().map(|(id, _)| id).collect();
        let mut guards = Vec::new();
        // An invariant that itself quantifies over states must not guard itself.
        if !self.values.is_quiet() {
            while self.with_related(&ids).len() > ids.len() {
                ids = self.with_related(&ids);
            }
            // Which states there are depends on all their invariants, and on which of their memories coincide.
            for kind in ids.iter().map(|&id| self.values.memory_kind(id)) {
                let mut found = self.values.log.found();
                found.touched.insert(kind.clone());
                found.written.insert(kind);
            }

            for invariant in self.invariants_about(&ids, Which::NotSuspendable).filter(|it| !it.is_update) {
                guards.push(self.invariant_holds(invariant, memory, memory)?);
            }
        }
        guards.extend(
            ids.iter()
                .filter(|&&id| !self.is_circular(id))
                .map(|&id| self.is_valid_memory(id, self.values.content(memory, id))),
        );
        let guard = t.all(guards);
        let vars =
            [guard, body].into_iter().flat_map(|term| self.values.variables_in(memory, term)).map(|(_, var)| var);
        Ok((vars.collect::<BTreeSet<_>>().into_iter().collect(), guard))
    }
}
