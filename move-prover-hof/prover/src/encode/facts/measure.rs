//! The order in which the measure of a recursion must fall.

use move_prover_ivl::{Term, Terms};

/// Whether a step from `before` to `after` is one that cannot go on for ever. With `may_stay`, something else
/// must decrease where the measure does not.
pub fn is_below(t: &Terms, after: &[Term], before: &[Term], may_stay: bool) -> Term {
    let part = |measure: &[Term], position: usize| measure.get(position).copied().unwrap_or(t.int(0));
    (0..after.len().max(before.len())).rev().fold(t.bool(may_stay), |later, position| {
        let (after, before) = (part(after, position), part(before, position));
        t.or(t.and(t.le(t.int(0), before), t.lt(after, before)), t.and(t.le(after, before), later))
    })
}

/// A measure over `params`, at `args`.
pub fn measure_at(t: &Terms, measure: &[Term], params: &[Term], args: &[Term]) -> Vec<Term> {
    let actuals: Vec<(Term, Term)> = params.iter().copied().zip(args.iter().copied()).collect();
    measure.iter().map(|&part| t.substitute(part, &actuals)).collect()
}
