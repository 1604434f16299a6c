//! Says a fact about a loop's header in terms of the locals and the memory that are there.

use super::rounds::Rounds;
use crate::logic::{Op, Term, Terms};
use crate::wp::{Analysis, LoopSummary};
use move_model::{LocalId, Type};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub(super) struct Spelling<'a> {
    t: &'a Terms<'a>,
    summary: &'a LoopSummary,
    /// How to say a value by a local as it is now.
    current: FxHashMap<Term, Term>,
    /// How to say a value by a local as it was before.
    earlier: FxHashMap<Term, Term>,
    /// What the enclosing loops' variables are in terms of their counters.
    outer: Vec<(Term, Term)>,
    prefers_locals: bool,
    done: RefCell<FxHashMap<Term, Option<Term>>>,
}

impl<'a> Spelling<'a> {
    /// With `visible`, only what the source can say there is used.
    pub fn new(analysis: &'a Analysis<'a>, id: usize, visible: Option<&Vec<LocalId>>) -> Spelling<'a> {
        let (t, summary) = (analysis.t, &analysis.loops[id]);
        let scope = &t.program[summary.function].scope;
        let is_usable = |local: LocalId| {
            visible.is_none_or(|visible| visible.contains(&local) && !scope.locals[local.index()].is_generated)
        };
        let (mut current, mut earlier) = (FxHashMap::default(), FxHashMap::default());
        for local in summary.locals.iter().filter(|local| is_usable(local.id)) {
            let (is_param, ty) = (local.id.index() < scope.param_count, t.ty(local.place));
            let [now, old] = [false, true].map(|is_old| t.leaf(Op::Local { id: local.id, is_old }, &ty));
            let param = t.leaf(Op::Param(local.id), &ty);
            let is_constant = is_param && local.value == param && !scope.locals[local.id.index()].ty.is_mut_ref();
            add_parts(t, &mut current, local.value, if is_constant { param } else { now });
            match local.initial {
                _ if is_param => drop(earlier.insert(param, old)),
                Some(initial) if visible.is_none() => add_parts(t, &mut earlier, initial, old),
                _ => {}
            }
        }
        let enclosing = (0..id).filter(|&outer| analysis.loops[outer].inner_end > id);
        let outer = enclosing.flat_map(|outer| Rounds::new(analysis, outer).solutions()).collect();
        let mut spelling = Spelling {
            t,
            summary,
            current,
            earlier,
            outer,
            prefers_locals: visible.is_some(),
            done: RefCell::default(),
        };
        for symbol in &summary.symbols {
            let resource = |place: Term| {
                let node = Some(t.node(place)).filter(|node| node.op == Op::Resource)?;
                Some(t.global_in(t.state(Op::Exit), &node.ty, spelling.spell(node.args[0])?))
            };
            if let Some(spelled) = analysis.read_from(symbol.place, &resource) {
                spelling.current.entry(symbol.variable).or_insert(spelled);
            }
        }
        spelling
    }

    pub fn spell(&self, term: Term) -> Option<Term> {
        self.done.borrow_mut().clear();
        self.spell_part(term, &[])
    }

    fn spell_part(&self, term: Term, bound: &[Term]) -> Option<Term> {
        if let Some(&known) = self.done.borrow().get(&term) {
            return known;
        }
        let by_local = || self.current.get(&term).copied();
        let by_outer = || {
            self.outer
                .iter()
                .find(|(quantity, _)| *quantity == term)
                .and_then(|(_, value)| self.spell_part(*value, bound))
        };
        let spelled = by_local().filter(|_| self.prefers_locals).or_else(|| self.spell_arguments(term, bound));
        let spelled = spelled.or_else(by_local).or_else(|| self.earlier.get(&term).copied()).or_else(by_outer);
        self.done.borrow_mut().insert(term, spelled);
        spelled
    }

    fn spell_arguments(&self, term: Term, bound: &[Term]) -> Option<Term> {
        let (t, node) = (self.t, self.t.node(term));
        let (mut bound, mut args) = (bound.to_vec(), Vec::new());
        let seen = match &node.op {
            Op::Var(_) => return bound.contains(&term).then_some(term),
            Op::Param(_) | Op::Final { .. } | Op::After(_) => return None,
            Op::Closure(function, ..) if t.program[*function].lambda_of.is_some() => return None,
            Op::Global => Some(t.as_seen_by_type(self.summary.memory, &node.ty)),
            Op::Exists(ty) => Some(t.as_seen_by_type(self.summary.memory, ty)),
            Op::Call(callee) => Some(t.as_seen_by(self.summary.memory, &callee.footprint)),
            Op::Apply(..) => Some(self.summary.memory),
            Op::Forall | Op::Some => {
                bound.push(node.args[0]);
                None
            }
            _ => None,
        };
        if seen.is_some_and(|seen| seen == node.args[0] && seen != t.state(Op::Anywhere)) {
            args.push(t.state(Op::Exit));
        }
        for &arg in &node.args[args.len()..] {
            args.push(self.spell_part(arg, &bound)?);
        }
        Some(t.raw(node.op.clone(), args, &node.ty))
    }
}

/// Notes how to say the value, and the fields that were written into it.
fn add_parts(t: &Terms, table: &mut FxHashMap<Term, Term>, value: Term, spelled: Term) {
    let node = t.node(value);
    if matches!(node.op, Op::Literal(_) | Op::Constant(_) | Op::Address(_))
        || node.op == Op::Vector && node.args.is_empty()
    {
        return;
    }
    table.entry(value).or_insert(spelled);
    if matches!(node.op, Op::Pack(_) | Op::WithField(_))
        && matches!(node.ty, Type::Struct(id, _) if !t.program[id].is_enum)
    {
        for field in t.fields_of(&node.ty, 0) {
            add_parts(t, table, t.field(value, &field), t.field(spelled, &field));
        }
    }
}
