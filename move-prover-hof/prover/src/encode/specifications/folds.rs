//! Recursive spec functions that walk over a range or a vector one step at a time. One that adds up is a sum, and any
//! other depends only on the elements that it passes.

use super::Specs;
use crate::encode::facts::for_all;
use move_prover_ivl::{Binding, Op, Sort, SortKind, Symbol, Term};

/// `symbol(vars)` is `base` where it `stops`, and else `step`, whose one recursive `call` changes one argument.
struct Fold<'f> {
    symbol: Symbol,
    vars: &'f [Term],
    stops: Term,
    base: Term,
    step: Term,
    call: Term,
    /// The variable of that argument, and what it becomes.
    var: Term,
    next: Term,
}

impl Specs<'_> {
    /// `body` defines `symbol(vars)`.
    pub(super) fn describe_fold(&self, symbol: Symbol, vars: &[Term], body: Term) {
        let Some(fold) = self.as_fold(symbol, vars, body) else { return };
        let t = self.t;
        match (self.added_to(fold.step, fold.call), t.sort_of(fold.var)) {
            (Some(added), Sort::INT) => self.describe_counting_sum(&fold, added),
            (Some(added), _) => self.describe_slicing_sum(&fold, added),
            (None, Sort::INT) => self.describe_prefix_fold(&fold),
            (None, _) => None,
        };
    }

    fn mentions(&self, term: Term, is_sought: impl Fn(Term) -> bool) -> bool {
        let mut found = false;
        self.t.visit(term, &mut |part| found |= is_sought(part));
        found
    }

    fn as_fold<'f>(&self, symbol: Symbol, vars: &'f [Term], body: Term) -> Option<Fold<'f>> {
        let (t, node, mut calls) = (self.t, self.t.node(body), Vec::new());
        t.visit(body, &mut |part| calls.extend((self.values.symbol_of(part) == Some(symbol)).then_some(part)));
        let (Op::Ite, &[condition, then, otherwise], &[call]) = (&node.op, &node.args[..], &calls[..]) else {
            return None;
        };
        let (stops, base, step) = match [condition, then, otherwise].map(|it| self.mentions(it, |part| part == call)) {
            [false, false, true] => (condition, then, otherwise),
            [false, true, false] => (t.not(condition), otherwise, then),
            _ => return None,
        };
        let changed: Vec<(Term, Term)> =
            vars.iter().copied().zip(t.node(call).args.clone()).filter(|(a, b)| a != b).collect();
        let [(var, next)] = changed[..] else { return None };
        Some(Fold { symbol, vars, stops, base, step, call, var, next })
    }

    /// The rest, if `term` is `call` plus a rest that does not depend on it.
    fn added_to(&self, term: Term, call: Term) -> Option<Term> {
        let (t, node, is_free) = (self.t, self.t.node(term), |part: Term| !self.mentions(part, |it| it == call));
        match (&node.op, &node.args[..]) {
            _ if term == call => (node.sort == Sort::INT).then(|| t.int(0)),
            (Op::Add, &[a, b]) | (Op::Add, &[b, a]) if is_free(b) => Some(t.add(self.added_to(a, call)?, b)),
            (Op::Sub, &[a, b]) if is_free(b) => Some(t.sub(self.added_to(a, call)?, b)),
            (Op::Ite, &[c, a, b]) if is_free(c) => Some(t.ite(c, self.added_to(a, call)?, self.added_to(b, call)?)),
            _ => None,
        }
    }

    /// Whether the counter falls, and where the walk may end. The guess is safe: `walks` checks it.
    fn direction_and_end(&self, fold: &Fold) -> Option<(bool, Term)> {
        let (t, one) = (self.t, self.t.int(1));
        let falls = fold.next == t.sub(fold.var, one);
        let mut ends = Vec::new();
        t.visit(fold.stops, &mut |part| {
            let node = t.node(part);
            if let (Op::Le | Op::Lt | Op::Eq, &[a, b]) = (&node.op, &node.args[..])
                && let Some(other) = [(a, b), (b, a)].into_iter().find(|(own, _)| *own == fold.var).map(|(_, it)| it)
            {
                let step = if falls { t.int(-1) } else { one };
                ends.extend([other, t.add(other, step), t.sub(other, step)]);
            }
        });
        let stops_at = |end: Term| t.as_bool(t.substitute(fold.stops, &[(fold.var, end)]));
        let before = |end: Term| t.add(end, if falls { one } else { t.int(-1) });
        ends.retain(|&end| t.free_vars(end).iter().all(|&var| var != fold.var && fold.vars.contains(&var)));
        let end = ends.into_iter().find(|&end| stops_at(end) == Some(true) && stops_at(before(end)) != Some(true))?;
        (falls || fold.next == t.add(fold.var, one)).then_some((falls, end))
    }

    /// That a counter which starts at `start` first stops at `end`.
    fn walks(&self, (counter, stops): (Term, Term), falls: bool, start: Term, end: Term) -> Term {
        let (t, j) = (self.t, self.t.bound("j", Sort::INT));
        let (is_ahead, is_passed) = match falls {
            true => (t.le(end, start), t.and(t.lt(end, j), t.le(j, start))),
            false => (t.le(start, end), t.and(t.le(start, j), t.lt(j, end))),
        };
        let goes_on =
            for_all(t, vec![j], Vec::new(), t.implies(is_passed, t.not(t.substitute(stops, &[(counter, j)]))));
        t.all([is_ahead, t.substitute(stops, &[(counter, end)]), goes_on])
    }

    fn describe_counting_sum(&self, fold: &Fold, added: Term) -> Option<()> {
        let (t, (falls, end), index) = (self.t, self.direction_and_end(fold)?, self.t.bound("i", Sort::INT));
        // Counts by the index at which a vector is read, so that all who add up its elements share one sum.
        let mut offset = t.int(-i32::from(falls));
        t.visit(added, &mut |part| {
            let node = t.node(part);
            if node.op == Op::SeqAt
                && let (Some(base), shift) = t.split_offset(node.args[1])
                && base == fold.var
            {
                offset = t.int(shift);
            }
        });
        let summand = t.substitute(added, &[(fold.var, t.sub(index, offset))]);
        let (first, beyond) = if falls { (t.add(end, t.int(1)), t.add(fold.var, t.int(1))) } else { (fold.var, end) };
        let (from, to) = (t.add(first, offset), t.add(beyond, offset));
        let skipped = if from == t.int(0) { from } else { self.sum_below(index, summand, from) };
        let value =
            t.add(t.substitute(fold.base, &[(fold.var, end)]), t.sub(self.sum_below(index, summand, to), skipped));
        self.equate(fold, t.and(self.walks((fold.var, fold.stops), falls, fold.var, end), t.le(t.int(0), from)), value)
    }

    /// For a recursion on the vector without its first or its last element.
    fn describe_slicing_sum(&self, fold: &Fold, added: Term) -> Option<()> {
        let (t, v) = (self.t, fold.var);
        let SortKind::Seq(sort) = *t.sort_kind(t.sort_of(v)) else { return None };
        let (zero, length, last) = (t.int(0), t.seq_len(v), t.sub(t.seq_len(v), t.int(1)));
        let rests = [(zero, t.seq_slice(v, t.int(1), length)), (last, t.seq_slice(v, zero, last))];
        let (taken, _) = rests.into_iter().find(|(_, rest)| *rest == fold.next)?;
        let (element, index) = (t.bound("x", sort), t.bound("i", Sort::INT));
        let (each, stops) =
            (t.substitute(added, &[(t.seq_at(v, taken), element)]), t.substitute(fold.stops, &[(length, index)]));
        if [each, stops, fold.base].iter().any(|&part| t.free_vars(part).contains(&v)) {
            return None;
        }
        let sum = self.sum_below(index, t.substitute(each, &[(element, t.seq_at(v, index))]), length);
        self.equate(fold, self.walks((index, stops), true, length, zero), t.add(fold.base, sum))
    }

    fn equate(&self, fold: &Fold, guard: Term, value: Term) -> Option<()> {
        let (t, own) = (self.t, self.t.apply(fold.symbol, fold.vars));
        self.facts
            .inductive_law(fold.symbol, for_all(t, fold.vars.to_vec(), vec![own], t.implies(guard, t.eq(own, value))));
        Some(())
    }

    /// A fold of the first `n` elements is the same for two vectors, unless they differ in one of these.
    fn describe_prefix_fold(&self, fold: &Fold) -> Option<()> {
        let (t, n) = (self.t, fold.var);
        let (falls, end) = self.direction_and_end(fold)?;
        let is_only_indexed = |&v: &Term| {
            let SortKind::Seq(sort) = *t.sort_kind(t.sort_of(v)) else { return false };
            let hidden =
                [(t.seq_at(v, fold.next), t.bound("x", sort)), (fold.call, t.bound("x", t.sort_of(fold.call)))];
            [t.substitute(fold.step, &hidden), fold.stops, fold.base]
                .iter()
                .all(|&part| !t.free_vars(part).contains(&v))
        };
        let v = fold.vars.iter().copied().find(is_only_indexed).filter(|_| falls)?;
        let (w, m, own) = (t.bound("w", t.sort_of(v)), t.bound("m", Sort::INT), t.apply(fold.symbol, fold.vars));
        let (other, vars) = (t.substitute(own, &[(v, w), (n, m)]), [fold.vars, &[w, m]].concat());
        let at = t
            .apply(t.declare("witness", &vars.iter().map(|&var| t.sort_of(var)).collect::<Vec<_>>(), Sort::INT), &vars);
        let differ = t.all([t.le(end, at), t.lt(at, n), t.not(t.eq(t.seq_at(v, at), t.seq_at(w, at)))]);
        let guard = t.and(t.eq(n, m), self.walks((n, fold.stops), true, n, end));
        let binding = Binding { vars, triggers: vec![vec![own, other]], weight: Some(30) };
        self.facts.inductive_law(fold.symbol, t.forall(binding, t.implies(guard, t.or(t.eq(own, other), differ))));
        Some(())
    }
}
