//! Rules for connectives, `Ite`, equality and quantifiers.

use crate::{Binding, Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

/// Longer disjunctions are not searched for paths that rejoin, which takes cubic time.
const MAX_REJOINED_PATHS: usize = 32;

impl Terms {
    fn negated(&self, term: Term) -> Option<Term> {
        self.matching(term, &Op::Not).map(|node| node.args[0])
    }

    fn are_complements(&self, a: Term, b: Term) -> bool {
        self.negated(a) == Some(b) || self.negated(b) == Some(a)
    }

    pub(super) fn simplify_not(&self, a: Term) -> Option<Term> {
        self.as_bool(a).map(|value| self.bool(!value)).or_else(|| self.negated(a))
    }

    /// `neutral` is true for a conjunction.
    pub(super) fn simplify_junction(&self, args: &[Term], neutral: bool) -> Option<Term> {
        let mut seen = FxHashSet::default();
        let mut kept = Vec::with_capacity(args.len());
        for &arg in args {
            match self.as_bool(arg) {
                Some(value) if value == neutral => {}
                Some(_) => return Some(arg),
                None if seen.insert(arg) => kept.push(arg),
                None => {}
            }
        }
        if kept.iter().any(|arg| self.negated(*arg).is_some_and(|inner| seen.contains(&inner))) {
            return Some(self.bool(!neutral));
        }
        let op = if neutral { Op::And } else { Op::Or };
        match kept[..] {
            [] => Some(self.bool(neutral)),
            [only] => Some(only),
            _ if kept.len() < args.len() => Some(self.make(op, Sort::BOOL, kept)),
            [a, b] => (self.absorb(&op, a, b).or_else(|| self.absorb(&op, b, a)))
                .or_else(|| if neutral { None } else { self.rejoin(a, b) }),
            _ if neutral || kept.len() > MAX_REJOINED_PATHS => None,
            _ => {
                let mut pairs = (0..kept.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
                let (i, j, joined) = pairs.find_map(|(i, j)| Some((i, j, self.rejoin(kept[i], kept[j])?)))?;
                kept[i] = joined;
                kept.remove(j);
                Some(self.any(kept))
            }
        }
    }

    /// `(p && c) && c` is `p && c`, and `(p && c) && !c` is false; likewise for `||`.
    fn absorb(&self, op: &Op, nested: Term, other: Term) -> Option<Term> {
        let node = self.matching(nested, op)?;
        if node.args.contains(&other) {
            return Some(nested);
        }
        node.args.iter().any(|arg| self.are_complements(*arg, other)).then(|| self.bool(*op == Op::Or))
    }

    /// `(p && c) || (p && !c)` is `p`.
    fn rejoin(&self, a: Term, b: Term) -> Option<Term> {
        let (a, b) = (self.matching(a, &Op::And)?, self.matching(b, &Op::And)?);
        match (&a.args[..], &b.args[..]) {
            (&[p, c], &[q, d]) if p == q && self.are_complements(c, d) => Some(p),
            (&[c, p], &[d, q]) if p == q && self.are_complements(c, d) => Some(p),
            _ => None,
        }
    }

    pub(super) fn simplify_implies(&self, a: Term, b: Term) -> Option<Term> {
        match (self.as_bool(a), self.as_bool(b)) {
            (Some(true), _) => Some(b),
            (Some(false), _) | (_, Some(true)) => Some(self.bool(true)),
            (_, Some(false)) => Some(self.not(a)),
            _ if a == b || self.matching(a, &Op::And).is_some_and(|and| and.args.contains(&b)) => Some(self.bool(true)),
            _ if self.are_complements(a, b) => Some(b),
            _ => None,
        }
    }

    pub(super) fn simplify_ite(&self, condition: Term, then: Term, otherwise: Term) -> Option<Term> {
        if let Some(value) = self.as_bool(condition) {
            return Some(if value { then } else { otherwise });
        }
        if then == otherwise {
            return Some(then);
        }
        if let Some(inner) = self.negated(condition) {
            return Some(self.ite(inner, otherwise, then));
        }
        let same_test = |branch| self.matching(branch, &Op::Ite).filter(|inner| inner.args[0] == condition);
        if let Some(inner) = same_test(then) {
            return Some(self.ite(condition, inner.args[1], otherwise));
        }
        if let Some(inner) = same_test(otherwise) {
            return Some(self.ite(condition, then, inner.args[2]));
        }
        match (self.as_bool(then), self.as_bool(otherwise)) {
            (Some(true), _) => Some(self.or(condition, otherwise)),
            (Some(false), _) => Some(self.and(self.not(condition), otherwise)),
            (_, Some(true)) => Some(self.implies(condition, then)),
            (_, Some(false)) => Some(self.and(condition, then)),
            _ => None,
        }
    }

    pub(super) fn simplify_eq(&self, a: Term, b: Term) -> Option<Term> {
        if a == b {
            return Some(self.bool(true));
        }
        if self.are_distinct(a, b) {
            return Some(self.bool(false));
        }
        let (left, right) = (self.node(a), self.node(b));
        let pairwise = || self.all(left.args.iter().zip(&right.args).map(|(a, b)| self.eq(*a, *b)));
        let is_number = |term: &Term| matches!(self.node(*term).op, Op::Int(_));
        match (&left.op, &right.op) {
            (_, Op::Bool(value)) => Some(if *value { a } else { self.not(a) }),
            (Op::Bool(_) | Op::Int(_), _) => Some(self.eq(b, a)),
            (Op::Construct(_), Op::Construct(_)) | (Op::SeqOf, Op::SeqOf) => Some(pairwise()),
            (Op::Ite, Op::Int(_)) if left.args[1..].iter().all(is_number) => {
                Some(self.ite(left.args[0], self.eq(left.args[1], b), self.eq(left.args[2], b)))
            }
            _ => None,
        }
    }

    /// Whether two terms of one sort differ in every model, as far as their shapes show.
    pub(super) fn are_distinct(&self, a: Term, b: Term) -> bool {
        if a == b {
            return false;
        }
        let (left, right) = (self.node(a), self.node(b));
        let some_part = || left.args.iter().zip(&right.args).any(|(a, b)| self.are_distinct(*a, *b));
        match (&left.op, &right.op) {
            (Op::Bool(_), Op::Bool(_)) | (Op::Int(_), Op::Int(_)) => true,
            (Op::Construct(i), Op::Construct(j)) => i != j || some_part(),
            (Op::SeqOf, Op::SeqOf) => left.args.len() != right.args.len() || some_part(),
            (Op::Add | Op::Sub, _) | (_, Op::Add | Op::Sub) => {
                let ((a, i), (b, j)) = (self.split_offset(a), self.split_offset(b));
                a == b && i != j
            }
            _ => self.are_complements(a, b),
        }
    }

    /// Drops unused variables, which is right because no sort is empty, and triggers that mention a variable
    /// that the body does not.
    pub(super) fn simplify_quantifier(
        &self,
        binding: &Binding,
        body: Term,
        rebuild: fn(&Terms, Binding, Term) -> Term,
    ) -> Option<Term> {
        let used = self.free_vars(body);
        let mut kept = Binding { weight: binding.weight, ..Binding::default() };
        for var in &binding.vars {
            if used.contains(var) && !kept.vars.contains(var) {
                kept.vars.push(*var);
            }
        }
        if kept.vars.is_empty() {
            return Some(body);
        }
        let is_in_scope = |term: &Term| self.free_vars(*term).iter().all(|var| used.contains(var));
        kept.triggers = binding.triggers.iter().filter(|trigger| trigger.iter().all(is_in_scope)).cloned().collect();
        (kept != *binding).then(|| rebuild(self, kept, body))
    }
}
