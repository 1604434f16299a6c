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
        let (pre, post, range) = match range {
            ast::StateRange::At(name) => {
                let label = self.label(name);
                (Some(label), None, StateRange::At(label))
            }
            ast::StateRange::Between { pre, post } => {
                let [pre, post] = [pre, post].map(|name| name.as_ref().map(|name| self.label(name)));
                (pre, post, StateRange::Between(pre, post))
            }
        };
        let allows_old = self.allows_old || matches!(range, StateRange::Between(..));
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
        let ty = body.ty.clone();
        ExpKind::InState(range, Box::new(body)).at(ty, loc)
    }

    pub(super) fn check_label_graph(&mut self) {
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
        ExpKind::Builtin(Builtin::Publish(_) | Builtin::Remove(_) | Builtin::UpdateResource(_), _) => true,
        ExpKind::Behavior(behavior) if matches!(behavior.kind, BehaviorKind::Ensures | BehaviorKind::Result) => true,
        _ => exp.children().into_iter().any(changes_state),
    }
}
