//! What one encoding of a target learns and the next starts from.
//!
//! Some things must be known before the first instruction but show only along the way: all the memories, the
//! invariants about them, and the functions whose outcome a specification names.

use super::error::{Result, unsupported};
use super::log::{Findings, Guess, LoopKey};
use crate::Target;
use crate::context::Context;
use crate::instances::{Partial, match_memory};
use move_model::{Exp, FunId, InvariantId, Memory, StructId, Type};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

/// Type parameters from here on stand for the arguments of an invariant that the target does not fix.
const FIRST_FREE_PARAM: u16 = 1 << 10;

/// What every room reads and none changes.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub cx: &'a Context<'a>,
    pub plan: &'a Plan,
    pub target: Target,
}

impl Job<'_> {
    pub fn check_time(&self) -> Result<()> {
        match self.plan.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            true => unsupported(self.target.loc(self.cx.program), "an encoding that takes so long"),
            false => Ok(()),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Comparison {
    /// Of two calls that are known by the contract alone.
    ByContract,
    /// Of the code with that of another function.
    WithCode(FunId),
}

#[derive(Default)]
pub struct Plan {
    pub(super) memories: Vec<Memory>,
    pub(super) invariants: BTreeSet<(InvariantId, Vec<Type>)>,
    pub(super) named: BTreeSet<FunId>,
    touched: BTreeSet<Memory>,
    /// Whether type parameters have an unknown data invariant. Only a quantifier can tell, or code that may break it
    /// at an instance that a caller out of sight picks.
    pub(super) guards_type_params: bool,
    pub hints: BTreeMap<LoopKey, Vec<Exp>>,
    /// For a function that is only described, the hints that its own proof kept.
    pub inductive_hints: BTreeMap<FunId, BTreeMap<LoopKey, Vec<Exp>>>,
    pub rejected: BTreeSet<Guess>,
    /// Transparent functions whose own proof did not succeed, so that only their code counts.
    pub refuted: BTreeSet<FunId>,
    /// Transparent functions with no proof of their contract, the goals in whose code are proved by themselves.
    pub summarized: BTreeSet<FunId>,
    /// Asks only for the goals in the code.
    pub omits_contract: bool,
    /// Takes every branch, to see whether any code has a goal. Its facts mean nothing.
    pub is_survey: bool,
    /// Whether the loop invariants that dependencies offer are guessed.
    pub takes_offers: bool,
    /// Whether loops that evidently end after a few rounds are run round by round.
    pub unrolls_in_full: bool,
    /// Asks whether two calls end alike, in place of the proof.
    pub comparison: Option<Comparison>,
    /// Leaves out what is known of the functions that predicates name, except that a call has one outcome.
    pub omits_descriptions: bool,
    pub deadline: Option<Instant>,
}

impl Plan {
    /// Starts from what the code is known to touch, which saves most targets a second encoding.
    pub fn new(cx: &Context, target: Target, type_args: &[Type]) -> Plan {
        let mut plan = Plan::default();
        if let Target::Function(function) = target {
            plan.touched = cx.proof_footprint(function, type_args).accessed;
            plan.invariants = relevant_invariants(cx, &plan.touched);
            plan.guards_type_params = cx.has_unseen_callers(function) && cx.may_misuse_values(function);
        }
        plan
    }

    /// The hints for a loop that are not rejected, with their positions.
    pub fn kept_hints(&self, key: LoopKey) -> impl Iterator<Item = (usize, &Exp)> {
        self.hints
            .get(&key)
            .into_iter()
            .flatten()
            .enumerate()
            .filter(move |(position, _)| !self.rejected.contains(&Guess::Hint(key, *position)))
    }

    /// Returns whether the encoding that made the findings can stand.
    pub(super) fn absorb(&mut self, cx: &Context, found: &Findings) -> bool {
        let mut stands = found.size_of_whole.is_none_or(|size| size == found.memories.len())
            && found.named.is_disjoint(&found.unlinked);
        if !found.touched.is_subset(&self.touched) {
            self.touched.extend(found.touched.iter().cloned());
            let known = self.invariants.len();
            self.invariants.extend(relevant_invariants(cx, &self.touched));
            stands &= self.invariants.len() == known;
        }
        stands &= self.guards_type_params || !found.quantifies_generically;
        self.guards_type_params |= found.quantifies_generically;
        self.memories.clone_from(&found.memories);
        self.named.extend(&found.named);
        stands
    }
}

/// With type arguments that stand for any.
pub(super) fn memories_of_invariants<'a>(cx: &'a Context) -> impl Iterator<Item = Memory> + 'a {
    cx.program.invariant_ids().flat_map(|id| {
        let free: Vec<Type> =
            (FIRST_FREE_PARAM..).take(cx.program[id].scope.type_params.len()).map(Type::Param).collect();
        cx.invariant_footprint(id).instantiate(&free).accessed
    })
}

/// Each resource type, at type arguments that stand for any.
pub(super) fn all_resources<'a>(cx: &'a Context) -> impl Iterator<Item = Type> + 'a {
    (0..).map(StructId).zip(&cx.program.structs).filter(|(_, item)| item.abilities.key).map(|(id, item)| {
        Type::Struct(id, (FIRST_FREE_PARAM..).take(item.scope.type_params.len()).map(Type::Param).collect())
    })
}

/// Each invariant, at each combination of type arguments that makes it speak of touched memory.
fn relevant_invariants(cx: &Context, touched: &BTreeSet<Memory>) -> BTreeSet<(InvariantId, Vec<Type>)> {
    let mut instances = BTreeSet::new();
    for id in cx.program.invariant_ids() {
        let unbound: Partial = vec![None; cx.program[id].scope.type_params.len()];
        let sees_all = cx.invariant_footprint(id).reads_any && !touched.is_empty();
        let mut matched: BTreeSet<Partial> = sees_all.then(|| unbound.clone()).into_iter().collect();
        for pattern in &cx.invariant_footprint(id).accessed {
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
