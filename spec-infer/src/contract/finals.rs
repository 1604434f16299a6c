//! Finds words for what a call leaves behind a `&mut` argument, for which the language has no expression.
//!
//! In order of preference: the output that it ends up in; a parameter or resource under a state label; whatever the
//! callee's body computes; the value that `choose` picks.

use super::{Builder, Clause, Output};
use crate::logic::{Change, Facts, Op, Term, Terms};
use crate::wp::Event;
use move_model::LocalId;
use move_syntax::Loc;

/// Where in the output the part stands.
pub(super) fn locate(t: &Terms, Output { place, value }: Output, part: Term) -> Option<Term> {
    let node = t.node(value);
    match &node.op {
        _ if value == part => Some(place),
        Op::Pack(_) | Op::WithField(_) => {
            let variant = if let Op::Pack(variant) = node.op { variant } else { 0 };
            let fields = t.fields_of(&node.ty, variant).into_iter();
            fields.filter(|_| t.mentions(value, part)).find_map(|field| {
                let inner = Output { place: t.field(place, &field), value: t.field(value, &field) };
                locate(t, inner, part)
            })
        }
        Op::WithElement if !t.mentions(node.args[1], part) => {
            locate(t, Output { place: t.at(place, node.args[1]), value: node.args[2] }, part)
        }
        _ => None,
    }
}

impl Builder<'_> {
    /// Fails with a call whose body has to be read.
    pub(super) fn resolve_finals(&mut self, ensures: &mut Vec<Clause>) -> Result<(), Loc> {
        let t = self.t;
        let calls = self.claims.iter().filter(|claim| claim.inside.is_empty()).filter_map(|claim| match claim.event {
            Event::Effect(id) => Some(id),
            _ => None,
        });
        // A later call may take the final value of an earlier one.
        for id in calls.rev().collect::<Vec<_>>() {
            let finals = t.finals(id);
            if finals.is_empty() {
                continue;
            }
            let [before_exit, anywhere] = [&[][..], &ensures[..]].map(|clauses| self.parts_in_use(clauses));
            if !finals.iter().any(|value| anywhere.contains(value)) {
                continue;
            }
            let is_seen_early =
                finals.iter().any(|value| before_exit.contains(value)) || anywhere.contains(&t.state(Op::After(id)));
            let spelled = match self.at_outputs(id, &finals).filter(|_| !is_seen_early) {
                Some((places, clauses)) => {
                    ensures.extend(clauses);
                    places
                }
                None => {
                    let label = self.under_label(id);
                    let can_choose = finals.len() == 1 && t.effect(id).before == t.state(Op::Anywhere);
                    let is_foreign = self.analysis.is_foreign_call(id);
                    match (label, self.analysis.site_to_open(id)) {
                        (Some(places), _) if !self.avoids_labels || is_foreign && !can_choose => places,
                        (_, Some(site)) if !(is_foreign && can_choose) => return Err(site),
                        (Some(places), _) if !can_choose => places,
                        _ => self.chosen(id, &finals),
                    }
                }
            };
            let pairs: Vec<(Term, Term)> = finals.into_iter().zip(spelled).collect();
            self.rewrite(ensures, &|_| true, &|term| t.substitute(term, &pairs));
        }
        Ok(())
    }

    /// The subterms of the claims and of the clauses, and of the labels that those need.
    fn parts_in_use(&self, clauses: &[Clause]) -> Vec<Term> {
        let t = self.t;
        let mut roots: Vec<Term> = clauses.iter().flat_map(|clause| [clause.guard, clause.body]).collect();
        for claim in &self.claims {
            if let Event::AbortsIf(condition) | Event::Requires(condition) | Event::Emits(Some(condition), _) =
                claim.event
            {
                roots.extend([claim.guard, condition]);
            }
        }
        roots.extend(
            self.analysis.loops.iter().flat_map(|summary| summary.invariants.iter().copied().chain([summary.repeats])),
        );
        let mut parts = t.subterms(roots);
        for (&id, definition) in self.contract.labels.iter().rev() {
            if parts.binary_search(&t.state(Op::After(id))).is_ok() {
                parts = t.subterms(
                    parts.into_iter().chain(definition.iter().flat_map(|clause| [clause.guard, clause.body])),
                );
            }
        }
        parts
    }

    /// The outputs that hold the final values whenever the call is made, and the clauses that say so.
    fn at_outputs(&self, id: usize, finals: &[Term]) -> Option<(Vec<Term>, Vec<Clause>)> {
        let (t, effect) = (self.t, self.t.effect(id));
        let Change::Call { call, .. } = effect.change else { return None };
        let guard = self.claims.iter().find(|claim| matches!(claim.event, Event::Effect(own) if own == id))?.guard;
        let made = Facts::new(t).with(guard);
        let place_of = |&value: &Term| {
            self.outputs
                .iter()
                .find_map(|output| locate(t, Output { value: made.simplify(output.value), ..*output }, value))
        };
        let places = finals.iter().map(place_of).collect::<Option<Vec<Term>>>()?;
        let on_return = made.simplify(t.as_seen_by(self.memory?, &t.callee(call).footprint));
        if on_return == t.state(Op::After(id)) {
            return Some((places, Vec::new()));
        }
        let to_exit = |before: Term| t.ensures(id, before, t.state(Op::Exit));
        let only_reads = t.callee(call).footprint.written.is_empty() && !t.callee(call).footprint.writes_any;
        (only_reads && on_return == made.simplify(effect.before))
            .then(|| (places, self.for_each_start(guard, effect.before, &to_exit)))
    }

    /// The places that were lent, in the state after the call.
    fn under_label(&mut self, id: usize) -> Option<Vec<Term>> {
        let (t, after) = (self.t, self.t.state(Op::After(id)));
        let Change::Call { places, .. } = &t.effect(id).change else { return None };
        let params = t.program[self.analysis.function].scope.params();
        let root = |place: Term| match t.node(place).op {
            Op::Slot(slot) if slot < params.len() => {
                Some(t.raw(Op::ParamAt(LocalId(slot as u32)), vec![after], &t.ty(place)))
            }
            Op::Resource => Some(t.global_in(after, &t.ty(place), t.node(place).args[0])),
            _ => None,
        };
        let is_fixed = |place: &Term| !t.mentions_op(*place, |op| matches!(op, Op::Ite | Op::InEntry { .. }));
        let spelled = places
            .iter()
            .map(|&place| self.analysis.read_from(place, &root).filter(|_| is_fixed(&place)))
            .collect::<Option<Vec<Term>>>()?;
        // The label has the vector or the variant as it was on entry, where this part of it may not be.
        let may_be_absent = |part: Term| {
            t.node(part).op == Op::At
                || matches!(t.node(part).op, Op::Field(_)) && t.variant_count(t.node(part).args[0]) > 1
        };
        self.contract.needs_proof |= t.subterms(spelled.iter().copied()).into_iter().any(may_be_absent);
        Some(spelled)
    }

    /// `choose` can stand for the one final value of a call that uses no memory.
    fn chosen(&mut self, id: usize, finals: &[Term]) -> Vec<Term> {
        let (t, anywhere) = (self.t, self.t.state(Op::Anywhere));
        let (&[only], true) = (finals, t.effect(id).before == anywhere) else { return finals.to_vec() };
        let variable = t.variable("x", &t.ty(only));
        self.contract.needs_proof = true;
        let is_final = t.substitute(t.ensures(id, anywhere, anywhere), &[(only, variable)]);
        vec![t.raw(Op::Choose, vec![variable, is_final], &t.ty(only))]
    }
}
