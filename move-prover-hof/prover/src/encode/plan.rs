//! What one encoding of a target learns and the next starts from.
//!
//! Some things must be known before the first instruction but show only along the way: all the memories, the
//! invariants about them, and the functions whose outcome a specification names.

use super::Encoder;
use super::global_invariants::relevant_invariants;
use crate::Trust;
use crate::context::Context;
use move_model::{Exp, FunId, InvariantId, Memory, Type};
use std::collections::{BTreeMap, BTreeSet};

/// A function and the index of a loop in its body.
pub(crate) type LoopKey = (FunId, usize);

/// A loop invariant that the user did not write. If it fails, the target is encoded again without it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Guess {
    /// Borrowed values meet their data invariants at the loop's header.
    DataInvariants(LoopKey),
    /// A candidate of `Plan::hints`, by position.
    Hint(LoopKey, usize),
}

#[derive(Default)]
pub(crate) struct Plan {
    pub(super) memories: Vec<Memory>,
    pub(super) invariants: BTreeSet<(InvariantId, Vec<Type>)>,
    pub(super) named: BTreeSet<FunId>,
    touched: BTreeSet<Memory>,
    pub hints: BTreeMap<LoopKey, Vec<Exp>>,
    pub rejected: BTreeSet<Guess>,
    /// Transparent functions whose own proof failed, so that only their code counts.
    pub refuted: BTreeSet<FunId>,
}

#[derive(Default)]
pub(crate) struct Findings {
    pub memories: Vec<Memory>,
    /// Those that more than an invariant mentions.
    pub touched: BTreeSet<Memory>,
    pub written: BTreeSet<Memory>,
    /// How many memories there were when something first stood for all of them.
    pub(super) size_of_whole: Option<usize>,
    pub(super) named: BTreeSet<FunId>,
    /// Functions that were called without tying the call to their outcome.
    pub(super) unlinked: BTreeSet<FunId>,
    /// The loops that have no written invariant, with their places.
    pub bare_loops: BTreeMap<LoopKey, move_syntax::Loc>,
    pub(super) inlined_calls: usize,
    /// How many goals were left to the proofs of inlined functions.
    pub(super) taken_over: usize,
    /// The transparent functions whose own proofs this one uses.
    pub relied_on: BTreeSet<FunId>,
    pub trusted: BTreeSet<Trust>,
    pub warnings: Vec<move_syntax::Diagnostic>,
}

impl Plan {
    /// Starts from what the code is known to touch, which saves most targets a second encoding.
    pub fn new(cx: &Context, target: crate::Target, type_args: &[Type]) -> Plan {
        let mut plan = Plan::default();
        if let crate::Target::Function(function) = target {
            let footprints = [cx.bytecode.footprint(function), cx.bytecode.contract_footprint(function)];
            let accessed = footprints.iter().flat_map(|footprint| &footprint.accessed);
            plan.touched = accessed.map(|memory| memory.instantiate(type_args)).collect();
            plan.invariants = relevant_invariants(cx, &plan.touched);
        }
        plan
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
        self.memories.clone_from(&found.memories);
        self.named.extend(&found.named);
        stands
    }
}

impl Encoder<'_> {
    pub(super) fn findings(&mut self) -> Findings {
        Findings { memories: self.memories.kinds(), ..std::mem::take(&mut self.found) }
    }
}
