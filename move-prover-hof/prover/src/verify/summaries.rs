//! A transparent callee without a proof leaves the goals in its code to each caller. Deep in a long function they are far
//! harder than by themselves, so they are first tried once, apart from the callee's contract.

use super::{Decision, Run, decide};
use crate::context::Context;
use crate::encode::{Encoded, Plan};
use crate::{Status, Target};
use move_model::FunId;
use std::time::Instant;

/// What the rest of a run knows of a function.
pub(crate) trait Callees {
    /// Absent if it is not part of the run, or waits for the asker.
    fn status(&self, function: FunId) -> Option<Status>;

    /// What [`summary`] gives.
    fn summary(&self, function: FunId) -> Option<Decision>;
}

/// For a proof outside any run.
pub(super) struct Alone;

impl Callees for Alone {
    fn status(&self, _: FunId) -> Option<Status> {
        None
    }

    fn summary(&self, _: FunId) -> Option<Decision> {
        None
    }
}

/// The proof of the goals in the function's code, if it succeeds without the function's own contract.
pub(crate) fn summary(cx: &Context, function: FunId, callees: &dyn Callees) -> Option<Decision> {
    if cx.is_recursive(function) || cx.program[function].lambda_of.is_some() {
        return None;
    }
    let target = Target::Function(function);
    let decision = decide(cx, target, None, callees);
    let is_circular =
        |&used: &Target| used == target || matches!(used, Target::Function(id) if cx.may_rest_on(id, target));
    (decision.report.status == Status::Verified && !decision.dependencies.iter().any(is_circular)).then_some(decision)
}

impl Run<'_> {
    /// Says whether the plan has changed. The time for a summary is not this function's.
    pub(super) fn adds_summaries(&mut self, encoded: &Encoded, plan: &mut Plan) -> bool {
        let Some(callees) = self.callees else {
            return false;
        };
        let (known, asked) = (self.summarized.len(), Instant::now());
        let unproved =
            encoded.findings.unproved_callees.iter().filter(|&&it| !self.cx.may_rest_on(it, self.report.target));
        for (callee, summary) in unproved.filter_map(|&callee| Some((callee, callees.summary(callee)?))) {
            self.summarized.insert(callee);
            self.dependencies.extend(summary.dependencies);
            self.report.trusted.extend(summary.report.trusted);
        }
        self.started += asked.elapsed();
        (plan.summarized, plan.deadline) = (self.summarized.clone(), self.deadline());
        self.summarized.len() > known
    }
}
