//! Contracts: what a proof assumed, and what it yields where that holds.

mod descriptions;
mod function_values;
mod lemmas;
mod links;
mod premises;
mod proofs;

pub use descriptions::General;
pub use function_values::Invoked;
pub use links::Links;
pub use premises::{Running, Standing, UNMET_PRECONDITION};
pub use proofs::Stage;

use crate::context::Context;
use crate::encode::error::Result;
use crate::encode::facts::{Facts, Proof};
use crate::encode::plan::Job;
use crate::encode::specifications::Specs;
use crate::encode::values::{Memories, Values};
use crate::{Target, Trust, TrustKind};
use move_model::{FunId, Program};
use move_prover_ivl::{Term, Terms};
use move_syntax::Loc;

#[derive(Clone, Copy)]
pub struct Contracts<'s, 'a> {
    specs: &'s Specs<'a>,
    values: &'a Values<'a>,
    facts: &'a Facts<'a>,
    t: &'a Terms,
    job: Job<'a>,
    cx: &'a Context<'a>,
    program: &'a Program,
}

impl<'s, 'a> Contracts<'s, 'a> {
    pub fn new(specs: &'s Specs<'a>) -> Contracts<'s, 'a> {
        let Values { job, t, facts, .. } = *specs.values;
        Contracts { specs, values: specs.values, facts, t, job, cx: job.cx, program: job.cx.program }
    }

    /// The proof of the goals in the function's body, if it has one that this proof may use.
    pub fn proof_of_body(&self, function: FunId, premises: Term) -> Option<Proof> {
        let target = Target::Function(function);
        if self.job.plan.summarized.contains(&function) {
            return Some(Proof::of_summary(function, premises));
        }
        let is_usable = self.cx.is_verified(target)
            && !self.job.plan.refuted.contains(&function)
            && !self.cx.may_rest_on(function, self.job.target);
        is_usable.then(|| Proof::of(target, premises))
    }

    /// What stands behind the contract at a call that is really made. Such calls may form a cycle: each is shorter
    /// than the one that makes it.
    pub fn proof_of_contract(&self, function: FunId, premises: Term) -> Proof {
        let (target, item) = (Target::Function(function), &self.program[function]);
        let hidden = item.spec.conditions.iter().find(|condition| condition.properties.is_set("abstract"));
        let abstraction =
            hidden.map(|condition| TrustKind::AbstractContract.about(condition.loc, target.name(self.program)));
        match (self.cx.is_verified(target), abstraction) {
            (true, abstraction) => {
                let premises = self.t.and(premises, self.t.bool(!self.job.plan.refuted.contains(&function)));
                abstraction.into_iter().fold(Proof::of(target, premises), Proof::also_trusting)
            }
            (false, abstraction) if self.cx.asks_for_proof(target) => {
                let skipped = Proof::trusted(self.missing_proof(target, item.name_loc), premises);
                abstraction.into_iter().fold(skipped, Proof::also_trusting)
            }
            (false, abstraction) => Proof::trusted(
                abstraction.unwrap_or_else(|| self.missing_proof(target, item.name_loc)),
                self.t.bool(true),
            ),
        }
    }

    fn missing_proof(&self, target: Target, loc: Loc) -> Trust {
        let kind = if self.cx.asks_for_proof(target) { TrustKind::SkippedProof } else { TrustKind::UnverifiedContract };
        kind.about(loc, target.name(self.program))
    }

    /// Assumes that each memory is valid on entry, once the proof has come across it. Returns whether one was new.
    pub fn assume_next_memory(&self, count: &mut usize) -> Result<bool> {
        let Some(id) = self.values.nth_memory(*count).filter(|_| matches!(self.job.target, Target::Function(_))) else {
            return Ok(false);
        };
        *count += 1;
        let initial = self.values.content(&Memories::default(), id);
        if let Some(symbol) = self.values.symbol_of(initial) {
            self.facts.entry_about(
                symbol,
                self.t.and(self.specs.marked_valid(id, initial), self.specs.valid_memory(id, initial)?),
            );
        }
        Ok(true)
    }
}
