//! Walking and rewriting terms, in time linear in their shared size.

use crate::{Binding, Node, Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

impl Terms {
    /// Calls `action` once on each distinct subterm, arguments first. Triggers are not subterms.
    pub fn visit(&self, term: Term, action: &mut impl FnMut(Term)) {
        self.visit_unseen(term, &mut FxHashSet::default(), action);
    }

    /// Like [`Terms::visit`], but skips the terms in `seen`, and adds the others to it.
    pub fn visit_unseen(&self, term: Term, seen: &mut FxHashSet<Term>, action: &mut impl FnMut(Term)) {
        if seen.insert(term) {
            for arg in &self.node(term).args {
                self.visit_unseen(*arg, seen, action);
            }
            action(term);
        }
    }

    /// `term` with `rewrite` applied to its arguments and triggers. The sorts must stay the same.
    pub fn map_children(&self, term: Term, rewrite: &mut impl FnMut(Term) -> Term) -> Term {
        let node = self.node(term);
        let args: Vec<Term> = node.args.iter().map(|arg| rewrite(*arg)).collect();
        match node.op.binding() {
            Some(binding) => self.requantify(&node, binding.vars.clone(), args[0], rewrite),
            None if args == node.args => term,
            None => self.make(node.op.clone(), node.sort, args),
        }
    }

    /// A quantifier like `quantifier` with other variables and another body, and its triggers rewritten.
    pub fn requantify(
        &self,
        quantifier: &Node,
        vars: Vec<Term>,
        body: Term,
        rewrite: &mut impl FnMut(Term) -> Term,
    ) -> Term {
        let old = quantifier.op.binding().expect("a quantifier");
        let triggers = old.triggers.iter().map(|trigger| trigger.iter().map(|t| rewrite(*t)).collect()).collect();
        let binding = Rc::new(Binding { vars, triggers, weight: old.weight });
        let op = if matches!(quantifier.op, Op::Forall(_)) { Op::Forall(binding) } else { Op::Exists(binding) };
        self.make(op, quantifier.sort, vec![body])
    }

    /// Replaces the first term of each pair by the second, all at once, and simplifies. No variable is
    /// captured, and a pair does not apply under a quantifier that rebinds one of its variables.
    pub fn substitute(&self, term: Term, pairs: &[(Term, Term)]) -> Term {
        let Some(oldest) = pairs.iter().map(|pair| pair.0).min() else { return term };
        let skips_closed = pairs.iter().all(|pair| !self.is_closed(pair.0));
        Substitution { terms: self, pairs, oldest, skips_closed, done: pairs.iter().copied().collect() }.apply(term)
    }
}

struct Substitution<'a> {
    terms: &'a Terms,
    pairs: &'a [(Term, Term)],
    /// No older term contains one that is replaced.
    oldest: Term,
    skips_closed: bool,
    done: FxHashMap<Term, Term>,
}

impl Substitution<'_> {
    fn apply(&mut self, term: Term) -> Term {
        let terms = self.terms;
        if term < self.oldest || (self.skips_closed && terms.is_closed(term)) {
            return term;
        }
        if let Some(known) = self.done.get(&term) {
            return *known;
        }
        let result = (self.under_clashing_binder(&terms.node(term)))
            .unwrap_or_else(|| terms.map_children(term, &mut |child| self.apply(child)));
        self.done.insert(term, result);
        result
    }

    /// Handles a quantifier that binds a variable which the pairs mention.
    fn under_clashing_binder(&self, node: &Node) -> Option<Term> {
        let terms = self.terms;
        let binding = node.op.binding()?;
        let is_rebound = |term: Term| terms.free_vars(term).iter().any(|var| binding.vars.contains(var));
        if !self.pairs.iter().any(|(from, to)| is_rebound(*from) || is_rebound(*to)) {
            return None;
        }
        let mut pairs: Vec<(Term, Term)> = self.pairs.iter().copied().filter(|pair| !is_rebound(pair.0)).collect();
        let incoming: Vec<Term> = pairs.iter().flat_map(|pair| terms.free_vars(pair.1)).collect();
        let mut vars = binding.vars.clone();
        for var in vars.iter_mut().filter(|var| incoming.contains(var)) {
            let old = terms.node(*var);
            let renamed = terms.bound(&terms.op_name(&old.op, old.sort, None), old.sort);
            pairs.push((*var, renamed));
            *var = renamed;
        }
        let body = terms.substitute(node.args[0], &pairs);
        Some(terms.requantify(node, vars, body, &mut |trigger| terms.substitute(trigger, &pairs)))
    }
}
