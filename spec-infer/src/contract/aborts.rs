//! The `aborts_if` clauses, with their codes.

use super::solving::Loops;
use super::{Builder, Written};
use crate::logic::{Facts, Op, Term};
use crate::wp::{AbortCode, Claim};
use move_model::Type;

impl<'a> Builder<'a> {
    /// Returns what holds if the function does not abort.
    pub(super) fn find_aborts(
        &mut self,
        loops: &Loops,
        aborts: &[Option<Term>],
        assumed: &Facts<'a>,
        written: &Written,
    ) -> Facts<'a> {
        let t = self.t;
        let (mut returned, mut found) = (assumed.clone(), Vec::new());
        for (claim, abort) in self.claims.iter().zip(aborts) {
            match abort {
                Some(abort) if t.as_bool(*abort) == Some(false) => {}
                Some(abort) => {
                    let alternatives = returned.alternatives(*abort, t.bool(false));
                    returned.assume(t.not(t.any(alternatives.iter().copied())));
                    found.extend(alternatives.into_iter().map(|condition| (condition, self.code_of(claim))));
                }
                None => self.contract.doubtful_aborts.extend(claim.abort_condition(t).map(|cause| loops.blamed(cause))),
            }
        }
        // Code that has no `abort` of its own reads better without codes.
        let has_codes = found.iter().any(|(_, code)| code.is_some_and(|code| t.node(code).op != Op::ExecutionFailure));
        if !has_codes {
            found.iter_mut().for_each(|(_, code)| *code = None);
        }
        if returned.is_contradictory && found.iter().all(|(_, code)| *code == found[0].1) {
            found = vec![(t.bool(true), found.first().and_then(|(_, code)| *code))];
        }
        self.contract.needs_proof |= has_codes;
        self.contract.never_aborts = found.is_empty() && self.contract.doubtful_aborts.is_empty();
        let not_written = assumed.with(t.not(t.any(written.aborts.iter().copied())));
        let mut needed: Vec<(Term, Option<Term>)> = Vec::new();
        for (position, &(_, code)) in found.iter().enumerate() {
            if found[..position].iter().all(|(_, earlier)| *earlier != code) {
                let alike = found.iter().filter(|(_, other)| *other == code).map(|(condition, _)| *condition);
                needed.extend(assumed.without_subsumed(alike.collect()).into_iter().map(|condition| (condition, code)));
            }
        }
        needed.sort_by_key(|abort| found.iter().position(|other| other == abort));
        needed.retain(|&(condition, _)| !not_written.refutes(condition));
        self.contract.aborts = needed;
        returned
    }

    /// The code, if the entry state tells it.
    fn code_of(&self, claim: &Claim) -> Option<Term> {
        let t = self.t;
        match claim.code {
            AbortCode::Failure => Some(t.leaf(Op::ExecutionFailure, &Type::Num)),
            AbortCode::Value(code) => Some(code).filter(|&code| {
                t.free_variables(code).is_empty()
                    && !t.mentions_op(code, |op| matches!(op, Op::After(_) | Op::Final { .. }))
            }),
            AbortCode::Unknown | AbortCode::OfBlock(_) => None,
        }
    }
}
