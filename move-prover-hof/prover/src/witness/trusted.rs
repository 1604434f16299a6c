//! Holds a run against what the proof took on trust: contracts without a proof, `assume`s and axioms.

use super::Proof;
use super::trials::{STEPS_PER_RUN, Trial};
use crate::{Trust, TrustKind};
use move_interpreter::{Claim, ClaimKind, Stop};
use move_model::{AxiomId, Condition, FunId, Memory, Program};
use move_syntax::Loc;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Contradiction {
    Contract(FunId, Claim),
    Assumption(Loc),
}

pub(super) fn is_contract_of(program: &Program, trust: &Trust, function: FunId) -> bool {
    matches!(trust.kind, TrustKind::AbstractContract | TrustKind::UnverifiedContract | TrustKind::SkippedProof)
        && trust.subject == program.function_name(function)
}

pub(super) fn is_abstract(condition: &Condition) -> bool {
    condition.properties.is_set("abstract")
}

impl Proof<'_> {
    fn trusts(self, kind: TrustKind, loc: Loc) -> bool {
        self.trusted.iter().any(|trust| trust.kind == kind && trust.loc == loc)
    }

    pub(super) fn contradictions(self, trial: &Trial) -> Vec<Contradiction> {
        let run = &trial.audit.run;
        if let Err(Stop::Excluded(loc)) = run.outcome
            && run.findings.unchecked.is_empty()
            && self.trusts(TrustKind::Assumption, loc)
        {
            return vec![Contradiction::Assumption(loc)];
        }
        let is_trusted = |&&(callee, claim): &&(FunId, Claim)| {
            trial.is_admitted()
                && self.trusted.iter().any(|trust| is_contract_of(self.cx.program, trust, callee))
                && self.is_unproved(callee, claim)
                && (trial.breach().is_some() || !self.is_convention(callee))
        };
        let trusted = trial.audit.contradicted.iter().filter(is_trusted);
        trusted.map(|&(callee, claim)| Contradiction::Contract(callee, claim)).collect()
    }

    /// If a clause that has a proof is false, the failure of that proof says so.
    fn is_unproved(self, callee: FunId, claim: Claim) -> bool {
        let is_of_all_clauses = matches!(claim.kind, ClaimKind::AbortIsCovered | ClaimKind::AbortCodeIsCovered);
        let mut conditions = self.cx.program[callee].spec.conditions.iter();
        !self.cx.is_verified(crate::Target::Function(callee))
            || conditions.any(|it| is_abstract(it) && (is_of_all_clauses || it.loc == claim.loc))
    }

    /// Some contracts are not meant to describe the code: Aptos lets an error's category stand for its code, and a
    /// ghost variable is whatever the contracts say.
    fn is_convention(self, callee: FunId) -> bool {
        let mut read = self.cx.bytecode.contract_footprint(callee).accessed.iter();
        self.cx.program.function_name(callee) == "0x1::error::canonical"
            || read.any(|it| matches!(it, Memory::Ghost(..)))
    }

    pub(super) fn false_axioms(self, trial: &Trial) -> impl Iterator<Item = Loc> {
        let (program, interpreter) = (self.cx.program, &self.cx.interpreter);
        let is_false = move |&id: &AxiomId| {
            self.trusts(TrustKind::Axiom, program[id].loc)
                && (trial.is_admitted()
                    || self.cx.bytecode.exp_footprint(program, &program[id].exp).accessed.is_empty())
                && interpreter.refutes_axiom(id, &trial.input.state, STEPS_PER_RUN)
        };
        program.axiom_ids().filter(is_false).map(move |id| program[id].loc)
    }
}
