//! The result of a replay, as the last lines of a diagnostic.

use super::{Narrator, Replay, Trial, is_same};
use move_interpreter::{Stop, Summary};
use move_syntax::Loc;

const MAX_SUMMARIES: usize = 4;

impl Replay<'_> {
    pub fn notes(&self) -> Vec<String> {
        let (headline, details) = match &self.witness {
            Some(witness) => (
                self.verdict_on(witness),
                Narrator { cx: self.cx, target: self.target }.run_lines(&witness.input, &witness.run),
            ),
            None => {
                let Some(trial) = &self.of_model else { return Vec::new() };
                let (reason, details) = self.obstacle(trial);
                (
                    format!("not confirmed: {reason}"),
                    ["the claim may be true".to_owned()].into_iter().chain(details).collect(),
                )
            }
        };
        [headline].into_iter().chain(details.into_iter().map(|line| format!("    {line}"))).collect()
    }

    fn place(&self, loc: Loc) -> String {
        Narrator { cx: self.cx, target: self.target }.place(loc)
    }

    fn verdict_on(&self, witness: &Trial) -> String {
        match witness.run.findings.unchecked.first() {
            None => "confirmed: this run breaks the condition".to_owned(),
            Some((loc, why)) => format!(
                "likely: this run breaks the condition, but may not meet the assumption at {} ({})",
                self.place(*loc),
                why.reason
            ),
        }
    }

    /// Why the run on the solver's values shows nothing, and what the proof lost on its way.
    fn obstacle(&self, Trial { run, .. }: &Trial) -> (String, Vec<String>) {
        let undecided = run.findings.undecided.iter().find(|(claim, _)| is_same(self.cx.program, self.goal, claim));
        let reason = match (&run.outcome, undecided) {
            (Err(Stop::Excluded(loc)), _) => {
                format!("the solver's values break the assumption at {}", self.place(*loc))
            }
            (Err(Stop::Unknown(why)), _) => format!("the run stops at {}, where {}", self.place(why.loc), why.reason),
            (_, Some((_, why))) => {
                format!("the condition has no known value: at {}, {}", self.place(why.loc), why.reason)
            }
            _ => "no run that was tried breaks the condition".to_owned(),
        };
        let lost = run.findings.summaries.iter().take(MAX_SUMMARIES).map(|(loc, summary)| {
            let (place, name) = (self.place(*loc), |function: move_model::FunId| &self.cx.program[function].name);
            match *summary {
                Summary::Loop { has_invariant: false } => {
                    format!("the loop at {place} has no invariant, so the proof forgets what it changes; write one")
                }
                Summary::Loop { has_invariant: true } => {
                    format!("the proof knows the loop at {place} only by its invariant, which may be too weak; add what the code after it relies on")
                }
                Summary::Contract(function) => {
                    let name = name(function);
                    format!(
                        "the proof knows the call of `{name}` at {place} only by its contract, which may be too weak; strengthen it"
                    )
                }
                Summary::Native(function) => {
                    format!("the proof has no exact model of the native `{}`, called at {place}; give it a contract", name(function))
                }
            }
        });
        (reason, lost.collect())
    }
}
