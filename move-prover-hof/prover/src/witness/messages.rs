//! What witness runs found, as diagnostics.

use super::Proof;
use super::trials::Trial;
use super::trusted::Contradiction;
use crate::replay::Narrator;
use crate::{Target, Trust};
use move_interpreter::{Claim, ClaimKind};
use move_syntax::{Diagnostic, Loc};
use std::collections::BTreeSet;

const MAX_CAUSES: usize = 5;

impl<'a> Proof<'a> {
    pub(super) fn verifier_at_fault(self, claim: Claim, trial: &Trial) -> Diagnostic {
        let message = format!("the verifier is at fault: it proved {}, which a run breaks", described(claim));
        let diagnostic = self.with_run(Diagnostic::error(claim.loc, message), trial);
        diagnostic.with_note("nothing that the proof trusts explains this run; please report it with this function")
    }

    pub(super) fn misplaced_trust(self, claim: Claim, causes: &BTreeSet<Trust>, trial: &Trial) -> Diagnostic {
        let message = format!("a run breaks {}, whose proof rests on what is not proved", described(claim));
        let mut diagnostic = self.with_run(Diagnostic::warning(claim.loc, message), trial);
        for Trust { kind, loc, subject } in causes.iter().take(MAX_CAUSES) {
            let subject = if subject.is_empty() { String::new() } else { format!(", `{subject}`") };
            diagnostic.notes.push(format!(
                "trusted at {}: {}{subject}",
                self.narrator().place(*loc),
                kind.description()
            ));
        }
        diagnostic.notes.extend((causes.len() > MAX_CAUSES).then(|| format!("and {} more", causes.len() - MAX_CAUSES)));
        diagnostic
    }

    pub(super) fn contradicted(self, contradiction: Contradiction, trial: &Trial) -> Diagnostic {
        let (loc, what) = match contradiction {
            Contradiction::Assumption(loc) => (loc, "this `assume`".to_owned()),
            Contradiction::Contract(callee, Claim { kind, loc }) => {
                let (name, name_loc) = (self.cx.program.function_name(callee), self.cx.program[callee].name_loc);
                match kind {
                    ClaimKind::AbortIsCovered => (name_loc, format!("the trusted `aborts_if` clauses of `{name}`")),
                    ClaimKind::AbortCodeIsCovered => (name_loc, format!("the trusted abort codes of `{name}`")),
                    _ => (loc, format!("the trusted contract of `{name}`")),
                }
            }
        };
        let message = format!("a run of `{}` contradicts {what}", self.cx.program[self.function].name);
        self.with_run(Diagnostic::warning(loc, message), trial)
    }

    pub(super) fn false_axiom(self, loc: Loc) -> Diagnostic {
        let message =
            format!("the proof of `{}` trusts this axiom, which is false", self.cx.program[self.function].name);
        self.with_place(Diagnostic::warning(loc, message))
    }

    fn narrator(self) -> Narrator<'a> {
        Narrator { cx: self.cx, target: Target::Function(self.function) }
    }

    fn with_place(self, diagnostic: Diagnostic) -> Diagnostic {
        let item = &self.cx.program[self.function];
        diagnostic.with_note(format!("    at {}: {}", self.narrator().place(item.loc), item.name))
    }

    fn with_run(self, diagnostic: Diagnostic, trial: &Trial) -> Diagnostic {
        let mut diagnostic = self.with_place(diagnostic);
        if !self.cx.options.stable_output {
            let lines = self.narrator().run_lines(&trial.input, &trial.audit.run);
            diagnostic.notes.extend(lines.into_iter().map(|line| format!("        {line}")));
        }
        diagnostic
    }
}

fn described(claim: Claim) -> &'static str {
    match claim.kind {
        ClaimKind::Requires => "this precondition",
        ClaimKind::Ensures => "this post-condition",
        ClaimKind::AbortsIf => "this abort condition",
        ClaimKind::AbortIsCovered => "the claim that `aborts_if` covers every abort",
        ClaimKind::AbortCodeIsCovered => "the claim that every abort has a stated code",
        ClaimKind::EventsAreCovered => "the claim that `emits` covers every event",
        ClaimKind::Emits => "this `emits` clause",
        ClaimKind::Modifies => "the claim that `modifies` permits this write",
        ClaimKind::Assert => "this assertion",
        ClaimKind::LoopEntry | ClaimKind::LoopRound | ClaimKind::DataInvariant | ClaimKind::GlobalInvariant => {
            "this invariant"
        }
    }
}
