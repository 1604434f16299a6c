//! Finds what a solver does not get past, by asking it again with one quantifier or product at a time left out.

use super::{Care, Run, only_goals};
use crate::encode::Encoded;
use move_prover_ivl::{GoalId, Op, Procedure, Term, Terms, Verdict};
use move_syntax::{Diagnostic, Loc};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::time::Duration;

const MAX_PLACES: usize = 12;
/// A probe gets a quarter of this.
const TIME_FOR_EACH: Duration = Duration::from_secs(4);

impl Run<'_> {
    pub(super) fn with_slow_places(&self, diagnostic: Diagnostic, encoded: &Encoded, goal: GoalId) -> Diagnostic {
        let (t, procedure) = (&encoded.terms, only_goals(&encoded.procedure, |id| id == goal));
        let mut places = costly_places(encoded, &procedure);
        // The user can change only what is in the package.
        places.sort_by_key(|(loc, _)| (loc.file != self.report.loc.file, !encoded.out.goals[goal].loc.contains(*loc)));
        places.truncate(MAX_PLACES);
        let is_decided_without = |left_out: &[(Loc, Vec<Term>)]| {
            let unknowns =
                left_out.iter().flat_map(|(_, terms)| terms).map(|&term| (term, t.fresh("left out", t.sort_of(term))));
            let mut done = unknowns.collect();
            let easier = procedure.map_formulas(|formula| replaced(t, formula, &mut done));
            let mut probe = Run { timeout: TIME_FOR_EACH, ..Run::new(self.cx, self.report.target) };
            probe
                .unproved(encoded, &easier, Care::Probe)
                .iter()
                .all(|(_, verdict)| matches!(verdict, Verdict::Refuted(_)))
        };
        let alone: Vec<_> = places.chunks(1).filter(|place| is_decided_without(place)).flatten().collect();
        let (slow, remark) = match alone.is_empty() {
            false => (alone, "the solver answers at once without this"),
            true if places.len() > 1 && is_decided_without(&places) => (places.iter().collect(), "the solver answers at once without all that is marked, such as this"),
            true => return diagnostic.with_note("no quantifier or product of the source is found to take the time; the code may be too large, so make callees opaque"),
        };
        slow.into_iter().fold(diagnostic, |diagnostic, (loc, terms)| {
            let kind = if t.has_quantifier(terms[0]) { "quantifier" } else { "nonlinear term" };
            diagnostic.with_label(*loc, format!("{remark} {kind}"))
        })
    }
}

/// With the terms that each has in the procedure.
fn costly_places(encoded: &Encoded, procedure: &Procedure) -> Vec<(Loc, Vec<Term>)> {
    let (t, mut seen, mut places) = (&encoded.terms, FxHashSet::default(), BTreeMap::<Loc, Vec<Term>>::new());
    let is_linear = |term: Term| {
        let node = t.node(term);
        node.args.is_empty() || matches!(node.op, Op::Mul | Op::Div | Op::Mod) && t.as_int(node.args[1]).is_some()
    };
    let formulas = procedure.axioms.iter().map(|axiom| axiom.formula);
    for formula in formulas.chain(procedure.statements.iter().map(|statement| statement.formula())) {
        t.visit_unseen(formula, &mut seen, &mut |term| {
            if let Some(&loc) = encoded.out.costly.get(&term).filter(|_| !is_linear(term)) {
                places.entry(loc).or_default().push(term);
            }
        });
    }
    places.into_iter().collect()
}

fn replaced(t: &Terms, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
    if let Some(&known) = done.get(&term) {
        return known;
    }
    let image = t.map_children(term, &mut |part| replaced(t, part, done));
    done.insert(term, image);
    image
}
