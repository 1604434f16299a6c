//! What follows a proof that succeeds: its encodings go in, and witness runs and the vacuity check add to its report.

use super::{Care, Run, only_goals, verify};
use crate::encode::Encoded;
use crate::{Status, vacuity, witness};
use move_model::Type;
use move_syntax::Diagnostic;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Default)]
pub(crate) struct Checks {
    pub witness_runs: usize,
    pub vacuity: bool,
    pub timeout_analysis: bool,
}

/// Type arguments, and the encoding at them.
pub(super) type Instance = (Vec<Type>, Encoded);

impl Run<'_> {
    /// The generic instance comes first.
    pub(super) fn question(&mut self, instances: &[Instance], checks: Checks) {
        let Some((_, generic)) = instances.first().filter(|_| self.report.status == Status::Verified) else { return };
        let (cx, target, left) = (self.cx, self.report.target, self.remaining());

        let prove = |other| verify(cx, other, Checks::default(), &super::summaries::Alone).report;
        let effort = witness::Effort { runs: checks.witness_runs, deadline: Instant::now().checked_add(self.timeout) };
        let mut returns = false;
        for (type_args, encoded) in instances {
            let testimony = witness::examine(cx, target, type_args, encoded, effort, &prove);
            returns |= testimony.returns;
            self.add_all(testimony.diagnostics);
        }
        if self.report.status == Status::Verified {
            self.check_vacuity(
                vacuity::Question { cx, target, encoded: generic, returns, warns: checks.vacuity },
                left,
            );
        }
    }

    /// `left` is what the proof left of its time, so that the runs take none from the probes.
    fn check_vacuity(&mut self, question: vacuity::Question, mut left: Duration) {
        let assumptions = only_goals(&question.encoded.procedure, |_| false);
        let found = question.answer(&assumptions, &mut |procedure, glance| {
            let mut probe = Run { timeout: left.min(glance.unwrap_or(left)), ..Run::new(self.cx, self.report.target) };
            let is_proved = probe
                .unproved(question.encoded, procedure, if glance.is_some() { Care::Glance } else { Care::Probe })
                .is_empty();
            left = left.saturating_sub(probe.report.solving_time);
            self.report.solving_time += probe.report.solving_time;
            is_proved
        });
        self.add_all(found);
    }

    fn add_all(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.add(if diagnostic.is_error() { Status::Failed } else { Status::Verified }, diagnostic);
        }
    }
}
