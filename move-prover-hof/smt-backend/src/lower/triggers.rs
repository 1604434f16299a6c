//! A lowered quantifier goes in, and an equivalent one with legal triggers and a weight comes out.
//!
//! An instance costs its quantifier's weight more than the terms that triggered it, and solvers stop at
//! [`Weight::limit`]. So a heavy quantifier follows only a few steps of a matching loop.

use super::{Builtin, Vocabulary};
use move_prover_ivl::{Binding, Node, Op, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const MAX_TRIGGERS: usize = 8;

pub struct Weight;

impl Weight {
    pub const BUILTIN: u32 = 1;
    /// The triggers came with the quantifier.
    pub const GIVEN: u32 = 2;
    /// A builtin fact that makes a new index.
    pub const SHIFTING: u32 = 6;
    pub const INFERRED: u32 = 10;
    /// An instance can trigger the same quantifier again.
    pub const LOOPING: u32 = 21;

    pub fn limit(is_thorough: bool) -> u32 {
        if is_thorough { 300 } else { 100 }
    }
}

impl Vocabulary<'_> {
    /// A quantifier whose triggers are known to be legal but for their closed parts.
    pub(crate) fn forall(&self, vars: Vec<Term>, triggers: Vec<Vec<Term>>, weight: u32, body: Term) -> Term {
        self.terms.forall(self.binding(vars, &triggers, weight), body)
    }

    fn binding(&self, vars: Vec<Term>, triggers: &[Vec<Term>], weight: u32) -> Binding {
        let legalize = |trigger: &Vec<Term>| trigger.iter().map(|part| self.name_closed_parts(*part)).collect();
        Binding { vars, triggers: triggers.iter().map(legalize).collect(), weight: Some(weight) }
    }

    fn name_closed_parts(&self, term: Term) -> Term {
        let node = self.terms.node(term);
        if !self.terms.is_closed(term) {
            self.terms.map_children(term, &mut |child| self.name_closed_parts(child))
        } else if node.args.is_empty() {
            term
        } else {
            self.apply(Builtin::Name(term), node.sort, &[])
        }
    }

    pub(super) fn with_triggers(&self, quantifier: Term, is_recursive: bool) -> Term {
        let node = self.terms.node(quantifier);
        let Some(given) = node.op.binding() else { return quantifier };
        let mut scope = Scope::new(self, given.vars.clone(), node.args[0]);
        let mut triggers: Vec<_> = given.triggers.iter().filter(|trigger| scope.is_legal(trigger)).cloned().collect();
        let mut weight = Weight::GIVEN;
        if triggers.is_empty() {
            weight = Weight::INFERRED;
            triggers = scope.infer();
        }
        if triggers.is_empty()
            && let Some(reshaped) = scope.without_offset(&node).or_else(|| scope.merged_with_inner(&node))
        {
            return self.with_triggers(reshaped, is_recursive);
        }
        if is_recursive || triggers.iter().flatten().any(|part| scope.loops(*part)) {
            weight = Weight::LOOPING;
        }
        let weight = given.weight.map_or(weight, |wanted| wanted.max(weight));
        rebind(self, &node, self.binding(scope.vars, &triggers, weight), node.args[0])
    }
}

fn rebind(vocabulary: &Vocabulary, quantifier: &Node, binding: Binding, body: Term) -> Term {
    let op = if matches!(quantifier.op, Op::Forall(_)) { Op::Forall } else { Op::Exists };
    vocabulary.terms.make(op(Rc::new(binding)), Sort::BOOL, vec![body])
}

/// One quantifier's variables and body.
struct Scope<'a> {
    vocabulary: &'a Vocabulary<'a>,
    vars: Vec<Term>,
    /// Variables of this quantifier and those around it.
    visible: Vec<Term>,
    /// The open subterms of the body, arguments first.
    subterms: Vec<Term>,
    matchable: FxHashMap<Term, bool>,
}

impl<'a> Scope<'a> {
    fn new(vocabulary: &'a Vocabulary<'a>, vars: Vec<Term>, body: Term) -> Self {
        let visible = vocabulary.terms.free_vars(body);
        let mut scope = Scope { vocabulary, vars, visible, subterms: Vec::new(), matchable: FxHashMap::default() };
        scope.collect(body, &mut FxHashSet::default());
        scope
    }

    fn collect(&mut self, term: Term, seen: &mut FxHashSet<Term>) {
        let terms = self.vocabulary.terms;
        if !terms.is_closed(term) && seen.insert(term) {
            terms.node(term).args.iter().for_each(|arg| self.collect(*arg, seen));
            self.subterms.push(term);
        }
    }

    fn own_vars(&self, term: Term) -> Vec<Term> {
        let mut vars = self.vocabulary.terms.free_vars(term);
        vars.retain(|var| self.vars.contains(var));
        vars
    }

    fn covers(&self, parts: &[Term]) -> bool {
        let covered: Vec<Term> = parts.iter().flat_map(|part| self.own_vars(*part)).collect();
        self.vars.iter().all(|var| covered.contains(var))
    }

    fn is_matchable(&mut self, term: Term) -> bool {
        let terms = self.vocabulary.terms;
        if terms.is_closed(term) {
            return true;
        }
        if let Some(known) = self.matchable.get(&term) {
            return *known;
        }
        let node = terms.node(term);
        let is_legal_head = match node.op {
            Op::Bound(..) => self.visible.contains(&term),
            Op::Apply(_) => self.vocabulary.meaning(&node.op) != Some(Builtin::Equal),
            Op::Select | Op::Store | Op::Field(..) | Op::Construct(_) => true,
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod => self.own_vars(term).is_empty(),
            _ => false,
        };
        let result = is_legal_head && node.args.iter().all(|arg| self.is_matchable(*arg));
        self.matchable.insert(term, result);
        result
    }

    fn is_part(&mut self, term: Term) -> bool {
        !self.vars.contains(&term) && !self.own_vars(term).is_empty() && self.is_matchable(term)
    }

    fn is_legal(&mut self, trigger: &[Term]) -> bool {
        trigger.iter().all(|part| self.is_part(*part)) && self.covers(trigger)
    }

    /// Whether a part only takes a variable apart or wraps it, and so matches nearly any value of its sort.
    fn is_vague(&self, term: Term) -> bool {
        let node = self.vocabulary.terms.node(term);
        let is_structural = matches!(node.op, Op::Bound(..) | Op::Field(..) | Op::Construct(_) | Op::Store)
            || matches!(
                self.vocabulary.meaning(&node.op),
                Some(Builtin::Op(Op::SeqLen | Op::MapLen | Op::SeqOf | Op::Pow2 | Op::Field(..) | Op::Construct(_)))
            );
        is_structural && node.args.iter().all(|arg| self.own_vars(*arg).is_empty() || self.is_vague(*arg))
    }

    fn infer(&mut self) -> Vec<Vec<Term>> {
        let mut parts = self.subterms.clone();
        parts.retain(|term| self.is_part(*term));
        let specific: Vec<Term> = parts.iter().copied().filter(|part| !self.is_vague(*part)).collect();
        let calm: Vec<Term> = self.smallest(&specific).into_iter().filter(|part| !self.loops(*part)).collect();
        let choices = [calm, self.smallest(&specific), self.smallest(&parts)];
        choices.iter().map(|parts| self.combine(parts)).find(|triggers| !triggers.is_empty()).unwrap_or_default()
    }

    /// Those of `parts` that contain no other with the same variables.
    fn smallest(&self, parts: &[Term]) -> Vec<Term> {
        let mut has_smaller = FxHashSet::default();
        for &term in &self.subterms {
            let count = self.own_vars(term).len();
            let is_smaller =
                |arg: &Term| (has_smaller.contains(arg) || parts.contains(arg)) && self.own_vars(*arg).len() == count;
            if self.vocabulary.terms.node(term).args.iter().any(is_smaller) {
                has_smaller.insert(term);
            }
        }
        parts.iter().copied().filter(|part| !has_smaller.contains(part)).collect()
    }

    /// Each part that covers the variables; failing that, sets of parts, each grown from another start.
    fn combine(&self, parts: &[Term]) -> Vec<Vec<Term>> {
        let mut triggers: Vec<Vec<Term>> = parts.iter().map(|part| vec![*part]).filter(|t| self.covers(t)).collect();
        if triggers.is_empty() && self.covers(parts) {
            for &start in parts.iter().take(MAX_TRIGGERS) {
                let trigger = self.grow(start, parts);
                if !triggers.contains(&trigger) {
                    triggers.push(trigger);
                }
            }
        }
        triggers.truncate(MAX_TRIGGERS);
        triggers
    }

    fn grow(&self, start: Term, parts: &[Term]) -> Vec<Term> {
        let terms = self.vocabulary.terms;
        let (mut chosen, mut covered) = (vec![start], self.own_vars(start));
        // Parts that read the same value as the first are the likeliest to occur with it.
        let is_akin = |part: Term| terms.node(part).args.first() == terms.node(start).args.first();
        loop {
            let gain = |part: Term| self.own_vars(part).iter().filter(|var| !covered.contains(var)).count();
            let useful = parts.iter().rev().copied().filter(|part| gain(*part) > 0);
            let Some(best) = useful.max_by_key(|part| (gain(*part), is_akin(*part))) else { break };
            covered.extend(self.own_vars(best));
            chosen.push(best);
        }
        chosen.sort_by_key(|part| parts.iter().position(|other| other == part));
        chosen
    }

    /// Whether the body has a larger term that `pattern` matches.
    fn loops(&self, pattern: Term) -> bool {
        let op = &self.vocabulary.terms.node(pattern).op;
        self.subterms.iter().any(|&term| {
            let mut grows = false;
            self.vocabulary.terms.node(term).op == *op && self.matches(pattern, term, &mut grows) && grows
        })
    }

    fn matches(&self, pattern: Term, term: Term, grows: &mut bool) -> bool {
        if self.vars.contains(&pattern) {
            *grows |= !self.vars.contains(&term) && !self.vocabulary.terms.is_closed(term);
            return true;
        }
        if pattern == term || self.own_vars(pattern).is_empty() {
            return pattern == term;
        }
        let (pattern, term) = (self.vocabulary.terms.node(pattern), self.vocabulary.terms.node(term));
        pattern.op == term.op && pattern.args.iter().zip(&term.args).all(|(p, t)| self.matches(*p, *t, grows))
    }

    /// For a variable that functions see only as `i + c`, the same quantifier over `j = i + c`.
    fn without_offset(&mut self, quantifier: &Node) -> Option<Term> {
        let terms = self.vocabulary.terms;
        let applications = self.subterms.iter().map(|term| terms.node(*term));
        let args: Vec<Term> = applications
            .filter(|node| matches!(node.op, Op::Apply(_) | Op::Select))
            .flat_map(|node| node.args.clone())
            .collect();
        let (sum, position) = args.iter().find_map(|&arg| {
            let sum = terms.node(arg);
            let is_lone = |at: &usize| {
                let (var, rest) = (sum.args[*at], terms.free_vars(sum.args[1 - at]));
                let is_outer = |other: &Term| self.visible.contains(other) && !self.vars.contains(other);
                self.vars.contains(&var) && !args.contains(&var) && rest.iter().all(is_outer)
            };
            matches!(sum.op, Op::Add | Op::Sub).then(|| (0..2).find(is_lone))?.map(|position| (arg, position))
        })?;
        let node = terms.node(sum);
        let (var, rest, shifted) = (node.args[position], node.args[1 - position], terms.bound("j", Sort::INT));
        let solved = match (&node.op, position) {
            (Op::Add, _) => terms.sub(shifted, rest),
            (_, 0) => terms.add(shifted, rest),
            _ => terms.sub(rest, shifted),
        };
        let body = terms.substitute(quantifier.args[0], &[(sum, shifted), (var, solved)]);
        let vars = self.vars.iter().map(|old| if *old == var { shifted } else { *old }).collect();
        Some(rebind(self.vocabulary, quantifier, Binding { vars, ..Binding::default() }, body))
    }

    /// `forall x :: p ==> forall y :: q` as one quantifier, and likewise `exists` with `&&`.
    fn merged_with_inner(&self, quantifier: &Node) -> Option<Term> {
        let mut vars = self.vars.clone();
        let body = self.lift(quantifier.args[0], matches!(quantifier.op, Op::Forall(_)), &mut vars)?;
        Some(rebind(self.vocabulary, quantifier, Binding { vars, ..Binding::default() }, body))
    }

    fn lift(&self, formula: Term, is_universal: bool, vars: &mut Vec<Term>) -> Option<Term> {
        let terms = self.vocabulary.terms;
        let node = terms.node(formula);
        match (&node.op, is_universal) {
            (Op::Forall(inner), true) | (Op::Exists(inner), false) => {
                let renamed: Vec<_> = inner.vars.iter().map(|v| (*v, terms.bound("y", terms.sort_of(*v)))).collect();
                vars.extend(renamed.iter().map(|pair| pair.1));
                Some(terms.substitute(node.args[0], &renamed))
            }
            (Op::Implies, true) | (Op::And, false) => {
                let (last, others) = node.args.split_last()?;
                Some(terms.make(
                    node.op.clone(),
                    Sort::BOOL,
                    [others, &[self.lift(*last, is_universal, vars)?]].concat(),
                ))
            }
            _ => None,
        }
    }
}
