//! Witness runs: a function that verified goes in, and out comes what concrete runs say against its proof.
//!
//! `trials` makes the runs, `trusted` finds what they contradict, `blame` decides whose fault a broken condition is,
//! and `messages` words it. Of the encoding, only the memories in use and the list of what it trusts are read.

mod blame;
mod messages;
mod trials;
mod trusted;

use crate::context::Context;
use crate::encode::Encoded;
use crate::replay::Generator;
use crate::{Report, Target, Trust, TrustKind};
use blame::Blame;
use move_model::{FunId, Type};
use move_stackless_bytecode::Op;
use move_syntax::Diagnostic;
use std::collections::BTreeSet;
use std::time::Instant;
use trials::{Trial, Trials};

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub runs: usize,
    /// A hard stop, which only a huge number of runs comes to.
    pub deadline: Option<Instant>,
}

#[derive(Default)]
pub(crate) struct Testimony {
    /// An error says that the verifier is at fault.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether a run returned that meets all that the proof assumed.
    pub returns: bool,
}

/// The proof that is examined.
#[derive(Clone, Copy)]
struct Proof<'a> {
    cx: &'a Context<'a>,
    function: FunId,
    trusted: &'a BTreeSet<Trust>,
}

/// `prove` gives the verdict on another target. It is asked only after a run has broken a condition.
pub(crate) fn examine(
    cx: &Context,
    target: Target,
    type_args: &[Type],
    encoded: &Encoded,
    effort: Effort,
    prove: &dyn Fn(Target) -> Report,
) -> Testimony {
    let mut testimony = Testimony::default();
    let Target::Function(function) = target else { return testimony };
    if effort.runs == 0 || !has_conditions(cx, function, encoded) || !stands_alone(cx, function) {
        return testimony;
    }
    let proof = Proof { cx, function, trusted: &encoded.findings.trusted };
    let has_axioms = proof.trusted.iter().any(|trust| trust.kind == TrustKind::Axiom);
    let mut trials = Trials::new(Generator::new(cx, target, type_args, encoded), function, effort);
    let (mut contradicted, mut judged, mut is_first) = (Vec::new(), Vec::new(), true);
    while let Some(trial) = trials.next_trial() {
        if std::mem::take(&mut is_first) {
            testimony.diagnostics.extend(proof.false_axioms(&trial).map(|axiom| proof.false_axiom(axiom)));
        }
        let found = proof.contradictions(&trial);
        for &contradiction in &found {
            if !contradicted.contains(&contradiction) {
                contradicted.push(contradiction);
                let small = trials.shrink(&trial, |other| proof.contradictions(other).contains(&contradiction));
                testimony.diagnostics.push(proof.contradicted(contradiction, &small));
            }
        }
        if let Some(claim) = trial.breach().filter(|claim| found.is_empty() && !judged.contains(claim)) {
            judged.push(claim);
            let is_alike = |other: &Trial| other.breach() == Some(claim) && proof.contradictions(other).is_empty();
            let small = trials.shrink(&trial, is_alike);
            match proof.blame(&small.audit, prove) {
                Blame::Verifier => testimony.diagnostics.push(proof.verifier_at_fault(claim, &small)),
                // A false axiom explains anything.
                Blame::Trusted(_) if proof.false_axioms(&small).next().is_some() => {}
                Blame::Trusted(causes) => testimony.diagnostics.push(proof.misplaced_trust(claim, &causes, &small)),
                Blame::FailedProof => {}
            }
        }
        testimony.returns |= trial.returns() && trial.audit.doubted.is_empty() && !has_axioms;
    }
    testimony
}

/// What a lambda captures is not an arbitrary input: its proof may know what the function that holds it knows.
fn stands_alone(cx: &Context, function: FunId) -> bool {
    let Some(owner) = cx.program[function].lambda_of else { return true };
    let makers = cx.program.function_ids().filter(|&id| id == owner || cx.program[id].lambda_of == Some(owner));
    let mut code = makers.filter_map(|id| cx.bytecode.body(id)).flat_map(|body| body.instructions());
    code.any(
        |at| matches!(&at.op, Op::Closure { function: made, mask, .. } if *made == function && !mask.contains(&true)),
    )
}

/// What a lambda without a specification does is seen in the runs of the function that holds it.
fn has_conditions(cx: &Context, function: FunId, encoded: &Encoded) -> bool {
    let item = &cx.program[function];
    let in_code = cx.bytecode.body(function).into_iter().flat_map(|body| body.specs());
    in_code.chain([&item.spec]).any(|spec| !spec.conditions.is_empty())
        || item.lambda_of.is_none() && !encoded.out.goals.is_empty()
}
