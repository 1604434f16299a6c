//! Finds the locals that some path reads before it assigns them.

use super::Subject;
use super::flow::{Analysis, Step};
use crate::Temp;
use move_syntax::Diagnostic;
use std::collections::BTreeSet;

pub(super) fn check(subject: &Subject) -> Vec<Diagnostic> {
    let scope = &subject.function.scope;
    let declared = scope.param_count..scope.locals.len();
    let live = subject.flow.live_on_entry(0).iter().copied();
    let unassigned: BTreeSet<Temp> = live.filter(|temp| declared.contains(&temp.index())).collect();
    if unassigned.is_empty() { Vec::new() } else { subject.flow.solve(&Unassigned(subject), unassigned) }
}

struct Unassigned<'a>(&'a Subject<'a>);

impl Analysis for Unassigned<'_> {
    type Fact = Temp;

    fn step(&self, step: &Step, unassigned: &mut BTreeSet<Temp>, errors: &mut Vec<Diagnostic>) {
        for operand in step.operands.iter().filter(|operand| unassigned.remove(&operand.temp)) {
            let local = &self.0.function.scope.locals[operand.temp.index()];
            let error = Diagnostic::error(step.loc, format!("`{}` may be used before it is assigned", local.name));
            errors.push(error.with_label(local.loc, "declared here without a value"));
        }
        unassigned.retain(|temp| !step.dests.contains(temp));
    }
}
