//! State labels: their scopes, and the rules on how they connect.

use super::Checker;
use crate::*;
use move_syntax::{Loc, ast};
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
pub(super) struct Labels<'a> {
    /// Bound by the enclosing quantifiers, innermost last.
    quantified: Vec<(&'a ast::Name, LabelId)>,
    /// The others, which one contract shares.
    pub free: Vec<(&'a str, LabelId)>,
    uses: Vec<Use>,
    /// Each use of an index, `same_memory` or `last_result` that no contract has answered for, with its sequence.
    pub of_sequences: Vec<(Option<LabelId>, Loc)>,
}

/// One `|~`. The label of `S |~` counts as `pre`.
#[derive(Clone)]
struct Use {
    pre: Option<LabelId>,
    post: Option<LabelId>,
    /// Whether a call or a change of a resource under it determines `post`, which no quantifier binds.
    defines_post: bool,
    loc: Loc,
}

impl<'a> Checker<'_, 'a> {
    fn new_label(&mut self, name: &ast::Name) -> LabelId {
        self.scope.labels.push(name.to_string());
        LabelId(self.scope.labels.len() as u32 - 1)
    }

    pub(super) fn quantify_label(&mut self, name: &'a ast::Name) -> LabelId {
        let label = self.new_label(name);
        self.labels.quantified.push((name, label));
        label
    }

    pub(super) fn close_quantified_labels(&mut self, binders: &[Binder]) {
        let count = binders.iter().filter(|binder| matches!(binder, Binder::State(_))).count();
        for (name, label) in self.labels.quantified.split_off(self.labels.quantified.len() - count) {
            if !self.labels.uses.iter().any(|it| it.pre == Some(label) || it.post == Some(label)) {
                let advice = "state domain variables must be used as state labels (`|~`) in the body";
                self.error(name.loc, format!("unused quantified state label `{name}`; {advice}"));
            }
        }
    }

    fn label(&mut self, name: &'a ast::Name) -> LabelId {
        let quantified = self.labels.quantified.iter().rev().map(|(name, label)| (name.as_str(), *label));
        let known = quantified.chain(self.labels.free.iter().copied()).find(|(other, _)| *other == name.as_str());
        known.map(|(_, label)| label).unwrap_or_else(|| {
            let label = self.new_label(name);
            self.labels.free.push((name.as_str(), label));
            label
        })
    }

    pub(super) fn in_state(
        &mut self,
        range: &'a ast::StateRange,
        body: &'a ast::Exp,
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        self.require_version(4, "state labels", loc);
        let (range, indices) = match range {
            ast::StateRange::Indexed { range, indices } => (&**range, indices),
            plain => (plain, &[None, None]),
        };
        let names = match range {
            ast::StateRange::At(name) => [Some(name), None],
            ast::StateRange::Between { pre, post } => [pre.as_ref(), post.as_ref()],
            ast::StateRange::Indexed { .. } => return self.fail(loc, "a state label has one index"),
        };
        let named = names.map(|name| name.map(|name| self.label(name)));
        let mut indices = indices.each_ref().map(|index| index.as_ref().map(|index| self.integer(index, None)));
        let [pre, mut post] = [0, 1]
            .map(|end| if indices[end].is_some() { names[end].map(|name| self.new_label(name)) } else { named[end] });
        let is_range = matches!(range, ast::StateRange::Between { .. });
        let allows_old = self.allows_old || is_range;
        let body = self.with_old(allows_old, |checker| checker.exp(body, hint));
        if let (Some(_), Some(predicate)) = (post, single_state_predicate(&body)) {
            self.error(loc, format!("post-state label not allowed on `{predicate}`, which speaks of one state"));
        } else if let Some(label) = pre.filter(|_| pre == post) {
            let name = &self.scope.labels[label.index()];
            self.error(loc, format!("state label `{name}` references itself: it is both pre-state and post-state"));
        } else {
            let is_free = self.labels.free.iter().any(|(_, label)| Some(*label) == post);
            self.labels.uses.push(Use { pre, post, defines_post: is_free && changes_state(&body), loc });
        }
        // The state at which a sequence starts is defined as a plain label is.
        let is_zero =
            |index: &mut Exp| matches!(&index.kind, ExpKind::Literal(Literal::Int(value)) if *value == 0.into());
        if changes_state(&body) && indices[1].take_if(is_zero).is_some() {
            post = named[1];
            self.labels.of_sequences.push((post, loc));
        }
        let (ty, range) =
            (body.ty.clone(), pre.filter(|_| !is_range).map_or(StateRange::Between(pre, post), StateRange::At));
        let mut exp = ExpKind::InState(range, Box::new(body)).at(ty.clone(), loc);
        for ((index, sequence), label) in indices.into_iter().zip(named).zip([pre, post]).rev() {
            if let (Some(index), Some(sequence), Some(label)) = (index, sequence, label) {
                self.labels.of_sequences.push((Some(sequence), loc));
                exp = ExpKind::Builtin(Builtin::Indexed { sequence, label }, vec![index, exp]).at(ty.clone(), loc);
            }
        }
        exp
    }

    /// Answers for the uses from `first` on, which stand in this contract.
    pub(super) fn check_sequences(&mut self, spec: &Spec, first: usize) {
        let uses = self.labels.of_sequences.split_off(first);
        if uses.is_empty() || !self.diagnostics.is_empty() {
            return;
        }
        let rounds = spec.rounds();
        let problem = |&(sequence, loc): &(Option<LabelId>, Loc)| {
            let (sequence, free) = (sequence?, &self.labels.free);
            let name = &self.scope.labels[sequence.index()];
            if self.labels.uses.iter().any(|it| it.pre == Some(sequence) || it.post == Some(sequence))
                || free.iter().all(|(_, it)| *it != sequence)
            {
                return Some((loc, format!("`{name}` is both one state and a sequence of states")));
            }
            let example = format!("ensures forall i in 0..n: {name}[i]..{name}[i + 1] |~ ensures_of<f>(..)");
            (!rounds.iter().any(|round| round.defines(sequence)))
                .then(|| (loc, format!("no step defines the states of `{name}`, as in `{example}`")))
        };
        if let Some((loc, message)) = uses.iter().find_map(problem) {
            self.error(loc, message);
        }
        // They are the same states for `aborts_if`, which has no exit.
        for step in rounds.iter().flat_map(|round| &round.steps) {
            let inputs = match &step.operation.kind {
                ExpKind::Behavior(call) => call
                    .args
                    .iter()
                    .chain(if let Subject::Value(callee) = &call.subject { Some(callee) } else { None })
                    .collect(),
                _ => step.operation.children(),
            };
            inputs
                .into_iter()
                .chain(step.guards.iter().map(|(guard, _)| *guard))
                .for_each(|input| self.require_pre_state(input));
        }
    }

    pub(super) fn check_label_graph(&mut self) {
        if let Some(&(_, loc)) = std::mem::take(&mut self.labels.of_sequences).first() {
            self.error(loc, "only the contract of a function may have indexed states, `same_memory` and `last_result`");
        }
        let uses = std::mem::take(&mut self.labels.uses);
        let has_errors = !self.diagnostics.is_empty();
        let mut reported = FxHashSet::default();
        for (index, this) in uses.iter().enumerate() {
            let Some(post) = this.post.filter(|post| !reported.contains(post)) else { continue };
            let name = &self.scope.labels[post.index()];
            let mentions = uses.iter().filter(|other| other.pre == Some(post) || other.post == Some(post)).count();
            if this.pre.is_some_and(|pre| leads_to(&uses[..index], post, pre)) {
                self.error(this.loc, format!("cyclic state label reference: `{name}` comes before itself"));
            } else if this.defines_post && !has_errors && mentions == 1 {
                self.error(this.loc, format!("post-state label `{name}` is defined but never referenced"));
            } else {
                continue;
            }
            reported.insert(post);
        }
    }
}

fn leads_to(uses: &[Use], from: LabelId, to: LabelId) -> bool {
    let mut reached = vec![from];
    let mut next = 0;
    while let Some(&label) = reached.get(next) {
        for post in uses.iter().filter(|it| it.pre == Some(label)).filter_map(|it| it.post) {
            if !reached.contains(&post) {
                reached.push(post);
            }
        }
        next += 1;
    }
    reached.contains(&to)
}

fn single_state_predicate(exp: &Exp) -> Option<&'static str> {
    match &exp.unbraced().kind {
        ExpKind::Unary(_, operand) => single_state_predicate(operand),
        ExpKind::Behavior(behavior) if behavior.kind == BehaviorKind::Aborts => Some("aborts_of"),
        ExpKind::Behavior(behavior) if behavior.kind == BehaviorKind::Requires => Some("requires_of"),
        _ => None,
    }
}

fn changes_state(exp: &Exp) -> bool {
    match &exp.kind {
        ExpKind::InState(..) | ExpKind::Old(_) => false,
        ExpKind::Builtin(
            Builtin::Publish(_) | Builtin::Remove(_) | Builtin::UpdateResource(_) | Builtin::SameMemory,
            _,
        ) => true,
        ExpKind::Behavior(behavior) if matches!(behavior.kind, BehaviorKind::Ensures | BehaviorKind::Result) => true,
        _ => exp.children().into_iter().any(changes_state),
    }
}
