//! A run that breaks a proved condition goes in, and out comes whose fault that is.
//!
//! The verifier is blamed only when all else is ruled out: whatever could have misled the proof on this run is itself
//! proved, from nothing that is trusted.

use super::Proof;
use super::trusted::{is_abstract, is_contract_of};
use crate::context::{applied_lemmas, reachable, spec_calls};
use crate::{Report, Status, Target, Trust, TrustKind};
use move_interpreter::Audit;
use move_model::{Exp, ExpKind, FunId, Spec, Subject, Type};
use move_stackless_bytecode::Op;
use std::collections::BTreeSet;

pub(super) enum Blame {
    Verifier,
    /// One of these may be false.
    Trusted(BTreeSet<Trust>),
    /// A proof that this one uses fails, and has an error of its own.
    FailedProof,
}

/// A witness run meets its premises, and it ends. The function values of its input touch no memory and give valid values.
fn is_met_by_every_run(kind: TrustKind) -> bool {
    matches!(
        kind,
        TrustKind::UndeclaredFootprint
            | TrustKind::UnseenCallers
            | TrustKind::UnseenFunctionValues
            | TrustKind::Termination
    )
}

impl<'a> Proof<'a> {
    pub(super) fn blame(self, audit: &Audit, prove: &dyn Fn(Target) -> Report) -> Blame {
        let program = self.cx.program;
        let below = self.below([Target::Function(self.function)]);
        // A run cannot check all that a callee does to memory, such as keeping to its `modifies`.
        let acting = audit.called.iter().filter(|&&callee| audit.doubted.contains(&callee) || self.has_effects(callee));
        let mut suspects: BTreeSet<Target> = acting.copied().map(Target::Function).collect();
        suspects.extend(self.below(self.described(&below)));

        let functions = || below.iter().filter_map(|it| if let Target::Function(id) = *it { Some(id) } else { None });
        let is_ruled_out = |trust: &Trust| match trust.kind {
            kind if is_met_by_every_run(kind) => true,
            // The run has evaluated those in code, or passed them by.
            TrustKind::Assumption | TrustKind::UncheckedOverflow => {
                functions().any(|function| program[function].loc.contains(trust.loc))
            }
            _ => functions().any(|function| {
                is_contract_of(program, trust, function) && !suspects.contains(&Target::Function(function))
            }),
        };
        let mut causes: BTreeSet<Trust> = self.trusted.iter().filter(|trust| !is_ruled_out(trust)).cloned().collect();
        for &suspect in suspects.iter().filter(|&&it| it != Target::Function(self.function) && !self.is_modelled(it)) {
            let (loc, subject) = (suspect.loc(program), suspect.name(program));
            if causes.iter().any(|cause| cause.subject == subject) {
                continue;
            }
            if self.specs(suspect).flat_map(|spec| &spec.conditions).any(is_abstract) {
                causes.insert(Trust { kind: TrustKind::AbstractContract, loc, subject });
                continue;
            }
            let report = prove(suspect);
            match report.status {
                Status::Verified => {
                    causes.extend(report.trusted.into_iter().filter(|it| !is_met_by_every_run(it.kind)));
                }
                Status::Failed | Status::Timeout if program[suspect.module(program)].is_target => {
                    return Blame::FailedProof;
                }
                _ => _ = causes.insert(Trust { kind: TrustKind::UnverifiedContract, loc, subject }),
            }
        }
        if causes.is_empty() { Blame::Verifier } else { Blame::Trusted(causes) }
    }

    fn has_effects(self, function: FunId) -> bool {
        let (item, footprint) = (&self.cx.program[function], self.cx.bytecode.footprint(function));
        let mut types = item.scope.params().iter().map(|param| &param.ty).chain(item.result.flattened());
        footprint.writes_any || !footprint.written.is_empty() || types.any(Type::is_mut_ref)
    }

    /// A model that is not exact is among what the proof trusts.
    fn is_modelled(self, target: Target) -> bool {
        matches!(target, Target::Function(id) if aptos_framework::native(self.cx.program, id).is_some())
    }

    /// Its contract, and the specifications in its code.
    fn specs(self, target: Target) -> impl Iterator<Item = &'a Spec> {
        let (contract, body) = match target {
            Target::Function(id) => (&self.cx.program[id].spec, self.cx.bytecode.body(id)),
            Target::Lemma(id) => (&self.cx.program[id].spec, None),
        };
        body.into_iter().flat_map(|body| body.specs()).chain([contract])
    }

    /// The targets, and all that they call, name or apply.
    fn below(self, start: impl IntoIterator<Item = Target>) -> BTreeSet<Target> {
        let next = |target: Target| {
            let named = match target {
                Target::Function(id) => self.cx.bytecode.callees(id).to_vec(),
                Target::Lemma(_) => self.named_in(self.specs(target).flat_map(Spec::exps).collect()),
            };
            let lemmas = self.specs(target).flat_map(|spec| applied_lemmas(&spec.proof)).map(Target::Lemma);
            named.into_iter().map(Target::Function).chain(lemmas).collect()
        };
        reachable(start, next).into_iter().collect()
    }

    /// What a proof may know of for all arguments at once, so that one run cannot clear it: lemmas, function values,
    /// and the functions that specifications name.
    fn described(self, below: &BTreeSet<Target>) -> Vec<Target> {
        let program = self.cx.program;
        let modules: BTreeSet<_> = below.iter().map(|target| target.module(program)).collect();
        let is_near = |module| modules.contains(&module) || program[module].is_target;
        let mut exps: Vec<&Exp> = below.iter().flat_map(|&target| self.specs(target)).flat_map(Spec::exps).collect();
        exps.extend(program.structs.iter().filter(|it| is_near(it.module)).flat_map(|it| it.spec.exps()));
        exps.extend(program.invariants.iter().filter(|it| is_near(it.module)).map(|it| &it.exp));
        let mut described: Vec<Target> = self.named_in(exps).into_iter().map(Target::Function).collect();
        for &target in below {
            let Target::Function(id) = target else {
                described.push(target);
                continue;
            };
            for at in self.cx.bytecode.body(id).into_iter().flat_map(|body| body.instructions()) {
                if let Op::Closure { function, .. } = at.op {
                    described.push(Target::Function(function));
                }
            }
        }
        described
    }

    /// The Move functions in the expressions, also through spec functions.
    fn named_in(self, mut exps: Vec<&'a Exp>) -> Vec<FunId> {
        let program = self.cx.program;
        let called = exps.iter().flat_map(|exp| spec_calls(exp));
        let called = reachable(called, |id| program[id].body.iter().flat_map(spec_calls).collect());
        exps.extend(called.into_iter().flat_map(|id| &program[id].body));
        let mut named = Vec::new();
        for exp in exps {
            exp.visit(&mut |exp| match &exp.kind {
                ExpKind::Call { function, .. } | ExpKind::Closure { function, .. } => named.push(*function),
                ExpKind::Behavior(behavior) => {
                    if let Subject::Named(function, _) = behavior.subject {
                        named.push(function);
                    }
                }
                _ => {}
            });
        }
        named
    }
}
