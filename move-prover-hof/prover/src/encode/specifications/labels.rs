//! State labels.
//!
//! A label that `ensures_of`, `result_of`, `publish`, `remove` or `update` defines is a function of the state
//! before: a `let`. Its side conditions stay in the formula, so defining it assumes nothing.

use super::env::{Env, Moment, Snapshot};
use super::{Outcome, Specs};
use crate::encode::error::{Result, unsupported};
use move_model::{
    BehaviorKind, BinaryOp, Binder, Builtin, ConditionKind, Exp, ExpKind, LabelId, LocalId, Pattern, Spec, StateRange,
    Statement, Subject,
};
use move_prover_ivl::Term;
use move_syntax::Loc;
use std::collections::BTreeSet;
use std::rc::Rc;

/// An operation that defines a label.
pub(super) struct Site<'a> {
    pub label: LabelId,
    operation: &'a Exp,
    /// Whether it stands in a condition on the exit.
    is_post: bool,
    /// What encloses it, outermost first.
    context: Vec<Enclosing<'a>>,
}

impl Site<'_> {
    /// Whether the formula cannot hold unless the operation leads to the label.
    pub(super) fn is_conjunct_of(&self, formula: &Exp) -> bool {
        let is_operation = |exp: &Exp| std::ptr::eq(exp, self.operation);
        match &formula.kind {
            ExpKind::Binary(BinaryOp::And, left, right) => self.is_conjunct_of(left) || self.is_conjunct_of(right),
            ExpKind::InState(_, inner) | ExpKind::Block { result: Some(inner), .. } if self.is_conjunct_of(inner) => {
                true
            }
            // A `result_of` has no truth of its own: wherever it stands, it names the state after its call.
            _ => {
                is_operation(formula)
                    || matches!(&self.operation.kind, ExpKind::Behavior(it) if it.kind == BehaviorKind::Result)
                        && !self.context.iter().any(|it| matches!(it, Enclosing::Guard(..)))
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Enclosing<'a> {
    Let(&'a Pattern, &'a Exp),
    Guard(&'a Exp, bool),
    Range(StateRange, Loc),
    Indexed(LabelId, LabelId, &'a Exp),
    Old,
}

pub(super) fn sites_of_spec(spec: &Spec) -> Vec<Rc<Site<'_>>> {
    let is_post = |kind: &ConditionKind| matches!(kind, ConditionKind::Ensures(_));
    let conditions = spec.conditions.iter().flat_map(|c| c.exps().into_iter().map(|exp| (exp, is_post(&c.kind))));
    let lets = spec.lets.iter().map(|item| (&item.value, item.is_post));
    let mut sites: Vec<_> = lets.chain(conditions).flat_map(|(exp, is_post)| sites_of(exp, is_post)).collect();
    sites.sort_by_key(|site| !site.is_post);
    sites
}

pub(super) fn sites_of(exp: &Exp, is_post: bool) -> Vec<Rc<Site<'_>>> {
    let mut search = Search { is_post, context: Vec::new(), sites: Vec::new() };
    search.visit(exp, None);
    search.sites
}

struct Search<'a> {
    is_post: bool,
    context: Vec<Enclosing<'a>>,
    sites: Vec<Rc<Site<'a>>>,
}

impl<'a> Search<'a> {
    fn inside(&mut self, enclosing: Enclosing<'a>, exp: &'a Exp, ends_at: Option<LabelId>) {
        self.context.push(enclosing);
        self.visit(exp, ends_at);
        self.context.pop();
    }

    pub fn visit(&mut self, exp: &'a Exp, ends_at: Option<LabelId>) {
        let defines = match &exp.kind {
            ExpKind::Behavior(behavior) => matches!(behavior.kind, BehaviorKind::Ensures | BehaviorKind::Result),
            ExpKind::Builtin(op, _) => {
                matches!(
                    op,
                    Builtin::Publish(_) | Builtin::Remove(_) | Builtin::UpdateResource(_) | Builtin::SameMemory
                )
            }
            _ => false,
        };
        if let Some(label) = ends_at.filter(|_| defines) {
            self.sites.push(Rc::new(Site {
                label,
                operation: exp,
                is_post: self.is_post,
                context: self.context.clone(),
            }));
        }
        match &exp.kind {
            ExpKind::InState(range, inner) => {
                let end = if let StateRange::Between(_, end) = range { *end } else { None };
                self.inside(Enclosing::Range(*range, exp.loc), inner, end);
            }
            ExpKind::Old(inner) => self.inside(Enclosing::Old, inner, None),
            ExpKind::Builtin(Builtin::Indexed { sequence, label }, args) => {
                self.inside(Enclosing::Indexed(*sequence, *label, &args[0]), &args[1], ends_at)
            }
            ExpKind::Binary(BinaryOp::Implies, guard, inner) => {
                self.visit(guard, ends_at);
                self.inside(Enclosing::Guard(guard, true), inner, ends_at);
            }
            ExpKind::If { condition, then, otherwise } => {
                self.visit(condition, ends_at);
                self.inside(Enclosing::Guard(condition, true), then, ends_at);
                otherwise.iter().for_each(|exp| self.inside(Enclosing::Guard(condition, false), exp, ends_at));
            }
            ExpKind::Block { statements, result } => {
                let outer = self.context.len();
                for statement in statements {
                    if let Statement::Let(pattern, Some(value)) = statement {
                        self.visit(value, ends_at);
                        self.context.push(Enclosing::Let(pattern, value));
                    }
                }
                result.iter().for_each(|exp| self.visit(exp, ends_at));
                self.context.truncate(outer);
            }
            // What stands under these may depend on their variables.
            ExpKind::Quantifier(_) | ExpKind::Lambda(_) | ExpKind::Match { .. } => {}
            // The arguments of a definition are inputs, and do not end where it ends.
            _ => exp.children().into_iter().for_each(|child| self.visit(child, ends_at.filter(|_| !defines))),
        }
    }
}

fn labels_in(exp: &Exp) -> BTreeSet<LabelId> {
    let (mut used, mut bound) = (BTreeSet::new(), BTreeSet::new());
    exp.visit(&mut |exp| match &exp.kind {
        ExpKind::InState(StateRange::At(label), _) => used.extend([*label]),
        ExpKind::InState(StateRange::Between(start, end), _) => used.extend(start.iter().chain(end)),
        ExpKind::Builtin(Builtin::Indexed { label, .. }, _) => bound.extend([*label]),
        ExpKind::Quantifier(quantifier) => bound.extend(quantifier.binders.iter().filter_map(|binder| match binder {
            Binder::State(label) => Some(*label),
            _ => None,
        })),
        _ => {}
    });
    &used - &bound
}

/// The labels that nothing defines or binds. The specification claims that there are such states.
pub fn free_labels(spec: &Spec) -> Vec<LabelId> {
    let mut labels: BTreeSet<LabelId> = spec.exps().into_iter().flat_map(labels_in).collect();
    if !labels.is_empty() {
        for site in sites_of_spec(spec) {
            labels.remove(&site.label);
        }
    }
    labels.into_iter().collect()
}

/// Whether an expression of the specification depends on a label, perhaps through a `let`.
pub fn mentions_label(spec: &Spec, exp: &Exp) -> bool {
    let free = exp.free_locals();
    let mut lets = spec.lets.iter().filter(|item| item.pattern.bound_locals().iter().any(|local| free.contains(local)));
    !labels_in(exp).is_empty() || lets.any(|item| mentions_label(spec, &item.value))
}

impl<'a> Env<'a> {
    /// The inputs of an operation that ends at a defined label are read where it starts.
    pub(super) fn for_inputs(&self) -> Env<'a> {
        if self.ends_at_defined_label() { self.at_start() } else { self.clone() }
    }

    pub(super) fn ends_at_defined_label(&self) -> bool {
        self.is_two_state && !matches!(self.now, Moment::Known(_))
    }
}

impl<'a> Specs<'a> {
    pub(super) fn moment_of(&self, env: &Env<'a>, label: LabelId, loc: Loc) -> Result<Moment> {
        if let Some((_, moment)) = env.labels.iter().rev().find(|(bound, _)| *bound == label) {
            return Ok(moment.clone());
        }
        match self.blocks_of(env).find(|&id| self.blocks.borrow()[id].sites.iter().any(|site| site.label == label)) {
            Some(block) => Ok(Moment::Defined { block, label, loc }),
            None => unsupported(loc, "a state label that nothing here defines or binds"),
        }
    }

    pub(super) fn in_range_of_states(&self, env: &Env<'a>, range: StateRange, loc: Loc) -> Result<Env<'a>> {
        let moment = |label: LabelId| self.moment_of(env, label, loc);
        let (start, end) = match range {
            StateRange::At(label) => return Ok(env.clone().at(moment(label)?)),
            StateRange::Between(start, end) => (start.map(moment).transpose()?, end.map(moment).transpose()?),
        };
        let start = start.unwrap_or_else(|| env.entry.clone());
        let from_start = Env { old: start.clone(), ..env.clone().at(start) };
        Ok(match end.or_else(|| env.exit.clone()) {
            Some(now) => Env { now, is_two_state: true, ..from_start },
            None => from_start,
        })
    }

    pub(super) fn snapshot(&self, moment: &Moment) -> Result<Rc<Snapshot>> {
        let (block, label, loc) = match moment {
            Moment::Known(state) => return Ok(state.clone()),
            Moment::InSequence(stage) => return Ok(stage.state.clone()),
            Moment::Defined { block, label, loc } => (*block, *label, *loc),
        };
        let known = self.blocks.borrow()[block].states.get(&label).cloned();
        match known {
            Some(Some(state)) => return Ok(state),
            Some(None) => return unsupported(loc, "a state label whose definition depends on that label"),
            None => drop(self.blocks.borrow_mut()[block].states.insert(label, None)),
        }
        let state = self.define_label(block, label).map(Rc::new);
        let states = &mut self.blocks.borrow_mut()[block].states;
        match &state {
            Ok(state) => states.insert(label, Some(state.clone())),
            Err(_) => states.remove(&label),
        };
        state
    }

    /// Of several definitions, the first whose guards hold counts.
    fn define_label(&self, block: usize, label: LabelId) -> Result<Snapshot> {
        let sites: Vec<_> =
            self.blocks.borrow()[block].sites.iter().filter(|site| site.label == label).cloned().collect();
        let mut cases = Vec::new();
        for site in &sites {
            let (env, _) = self.enter_site(block, site, false)?;
            let (state, _) = self.state_after(&env, site.operation)?;
            cases.push((site, state));
            if !site.context.iter().any(|enclosing| matches!(enclosing, Enclosing::Guard(..))) {
                break;
            }
        }
        let (_, mut merged) = cases.pop().expect("a defined label has a site");
        for (site, state) in cases.into_iter().rev() {
            if state != merged {
                let (_, guard) = self.enter_site(block, site, true)?;
                merged = self.merge_states(guard, &state, &merged);
            }
        }
        Ok(merged)
    }

    /// The state that an operation leads to, and for a call its outcome.
    pub(super) fn state_after(&self, env: &Env<'a>, operation: &'a Exp) -> Result<(Snapshot, Option<Outcome>)> {
        Ok(match &operation.kind {
            ExpKind::Behavior(behavior) => {
                let (state, outcome) = self.state_after_call(env, behavior, operation.loc)?;
                (state, Some(outcome))
            }
            ExpKind::Builtin(Builtin::Publish(ty) | Builtin::Remove(ty) | Builtin::UpdateResource(ty), args) => {
                (self.state_after_mutation(env, ty, args)?, None)
            }
            _ => ((*self.snapshot(&env.start)?).clone(), None),
        })
    }

    pub(super) fn merge_states(&self, condition: Term, then: &Snapshot, otherwise: &Snapshot) -> Snapshot {
        let either = |(local, &value): (&LocalId, &Term)| {
            (*local, self.t.ite(condition, then.locals.get(local).copied().unwrap_or(value), value))
        };
        Snapshot {
            memory: self.values.merge_memories(condition, &then.memory, &otherwise.memory),
            locals: otherwise.locals.iter().map(either).collect(),
        }
    }

    /// The environment of the site, and on request its guards. Only the `let`s that these need are evaluated.
    fn enter_site(&self, block: usize, site: &Site<'a>, wants_guards: bool) -> Result<(Env<'a>, Term)> {
        let mut needed: BTreeSet<LocalId> = match &site.operation.kind {
            _ if wants_guards => BTreeSet::new(),
            ExpKind::Behavior(behavior) => {
                let subject = match &behavior.subject {
                    Subject::Value(value) => Some(value),
                    Subject::Named(..) => None,
                };
                behavior.args.iter().chain(subject).flat_map(Exp::free_locals).collect()
            }
            _ => site.operation.free_locals(),
        };
        let mut context = Vec::new();
        for &enclosing in site.context.iter().rev() {
            match enclosing {
                Enclosing::Let(pattern, value) if pattern.bound_locals().iter().any(|local| needed.contains(local)) => {
                    needed.extend(value.free_locals());
                }
                Enclosing::Guard(guard, _) if wants_guards => needed.extend(guard.free_locals()),
                Enclosing::Indexed(_, _, index) => needed.extend(index.free_locals()),
                Enclosing::Let(..) | Enclosing::Guard(..) => continue,
                Enclosing::Range(..) | Enclosing::Old => {}
            }
            context.push(enclosing);
        }
        let mut env = {
            let block = &self.blocks.borrow()[block];
            if site.is_post { block.after.clone() } else { block.before.clone() }
        };
        let mut guards = Vec::new();
        for enclosing in context.into_iter().rev() {
            match enclosing {
                Enclosing::Let(pattern, value) => self.bind_let(&mut env, pattern, value)?,
                Enclosing::Guard(guard, holds) => guards.push(self.t.eq(self.eval(&env, guard)?, self.t.bool(holds))),
                Enclosing::Old => env = env.clone().at(env.old.clone()),
                Enclosing::Indexed(sequence, label, index) => env = self.with_indexed(&env, sequence, label, index)?,
                Enclosing::Range(range, loc) => {
                    env = self.in_range_of_states(&env, range, loc)?;
                    if matches!(range, StateRange::Between(_, Some(end)) if end == site.label) {
                        env = env.at_start();
                    }
                }
            }
        }
        Ok((env, self.t.all(guards)))
    }
}
