//! Induction over the states of a sequence. Each fact here is true of any formula, so no choice of one can do harm.

use super::for_all;
use move_prover_ivl::{Term, Terms};

/// The indices from 0 up to and with `limit`, or all.
#[derive(Clone)]
pub struct Induction {
    pub index: Term,
    pub limit: Option<Term>,
    /// The state at `index`.
    pub trigger: Term,
}

impl Induction {
    /// That the claim holds at every index, unless it fails at 0 or one step breaks it. `step` is a new constant.
    pub(super) fn principle(&self, t: &Terms, claim: Term, step: Term) -> Term {
        let at = |index: Term| t.substitute(claim, &[(self.index, index)]);
        let within = |index: Term, spare: u8| {
            t.and(t.le(t.int(0), index), t.all(self.limit.map(|limit| t.le(t.add(index, t.int(spare)), limit))))
        };
        let breaks = t.all([within(step, 1), at(step), t.not(at(t.add(step, t.int(1))))]);
        let always = for_all(t, vec![self.index], vec![self.trigger], t.implies(within(self.index, 0), claim));

        t.any([t.not(at(t.int(0))), breaks, always])
    }
}

/// A state that a call leads to, as the last of a sequence.
#[derive(Clone)]
pub struct Arrival {
    pub induction: Induction,
    /// Each content that the call leaves, with that at the index.
    pub contents: Vec<(Term, Term)>,
}
