//! Finds the closed terms that a trigger could match. A solver matches modulo the equalities of one case; this
//! matches modulo all that any case might have, and takes any two integers for possibly equal.

use move_prover_ivl::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// Values for a quantifier's variables, and the greatest cost of the terms matched.
pub(super) type Match = (Vec<Term>, u32);

/// An operation, and the classes of its arguments other than numbers and truth values.
type Shape = (Op, Vec<Term>);

pub(super) struct Matcher<'a> {
    terms: &'a Terms,
    parents: FxHashMap<Term, Term>,
    costs: FxHashMap<Term, u32>,
    by_op: FxHashMap<Op, Vec<Term>>,
    /// Each term is that operation of those arguments, in some case.
    applications: Vec<(Term, Op, Vec<Term>)>,
}

impl<'a> Matcher<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        let (parents, costs, by_op, applications) = Default::default();
        Matcher { terms, parents, costs, by_op, applications }
    }

    /// Takes in the terms of a growing list that it has not seen.
    pub fn extend(&mut self, closed_terms: &[(Term, u32)]) {
        for &(term, cost) in &closed_terms[self.costs.len()..] {
            self.costs.insert(term, cost);
            self.add(term);
        }
        while self.merge_congruent() {}
    }

    fn add(&mut self, term: Term) {
        let node = self.terms.node(term);
        let args = &node.args;
        match node.op {
            Op::Eq => _ = self.merge(args[0], args[1]),
            Op::Ite => args[1..].iter().for_each(|branch| _ = self.merge(term, *branch)),
            Op::Store => {
                self.merge(term, args[0]);
                self.relate(args[2], Op::Select, args[..2].to_vec());
            }
            Op::Construct(index) => {
                args.iter().enumerate().for_each(|(at, field)| self.relate(*field, Op::Field(index, at), vec![term]));
            }
            _ => {}
        }
        if matches!(node.op, Op::Apply(_) | Op::Select | Op::Store | Op::Field(..) | Op::Construct(_))
            && !args.is_empty()
        {
            self.by_op.entry(node.op.clone()).or_default().push(term);
            self.relate(term, node.op.clone(), args.clone());
        }
    }

    fn relate(&mut self, result: Term, op: Op, mut args: Vec<Term>) {
        if !self.is_scalar(result) {
            args.retain(|arg| !self.is_scalar(*arg));
            self.applications.push((result, op, args));
        }
    }

    fn is_scalar(&self, term: Term) -> bool {
        [Sort::INT, Sort::BOOL].contains(&self.terms.sort_of(term))
    }

    fn class(&self, mut term: Term) -> Term {
        while let Some(parent) = self.parents.get(&term) {
            term = *parent;
        }
        term
    }

    fn merge(&mut self, a: Term, b: Term) -> bool {
        let (left, right) = (self.class(a), self.class(b));
        let is_literal = |term| matches!(self.terms.node(term).op, Op::Int(_));
        if left == right || is_literal(a) || is_literal(b) {
            return false;
        }
        let root = left.min(right);
        self.parents.extend([left, right, a, b].into_iter().filter(|term| *term != root).map(|term| (term, root)));
        true
    }

    fn merge_congruent(&mut self) -> bool {
        let applications = std::mem::take(&mut self.applications);
        let mut shapes: FxHashMap<(Sort, Shape), Term> = FxHashMap::default();
        let mut has_changed = false;
        for (result, op, args) in &applications {
            let shape = (op.clone(), args.iter().map(|arg| self.class(*arg)).collect());
            let first = *shapes.entry((self.terms.sort_of(*result), shape)).or_insert(*result);
            has_changed |= self.merge(first, *result);
        }
        self.applications = applications;
        has_changed
    }

    fn may_equal(&self, a: Term, b: Term) -> bool {
        let is_literal = |term| matches!(self.terms.node(term).op, Op::Int(_) | Op::Bool(_));
        if self.is_scalar(a) { a == b || !is_literal(a) || !is_literal(b) } else { self.class(a) == self.class(b) }
    }

    /// At most `limit` matches, and whether they are all. The work comes out of `steps_left`.
    pub fn matches(&self, vars: &[Term], trigger: &[Term], limit: usize, steps_left: &mut usize) -> (Vec<Match>, bool) {
        let mut search = Search { matcher: self, vars, found: Vec::new(), steps_left: *steps_left, limit };
        let mut goals: Vec<(Term, Option<Term>)> = trigger.iter().rev().map(|part| (*part, None)).collect();
        search.solve(&mut goals, &mut vec![None; vars.len()], 0);
        *steps_left = search.steps_left;
        let is_all = !search.is_spent();
        (search.found, is_all)
    }
}

struct Search<'a> {
    matcher: &'a Matcher<'a>,
    vars: &'a [Term],
    found: Vec<Match>,
    steps_left: usize,
    limit: usize,
}

impl Search<'_> {
    fn is_spent(&self) -> bool {
        self.steps_left == 0 || self.found.len() >= self.limit
    }

    /// Matches each pattern of `goals` with its term, or with any where it has none.
    fn solve(&mut self, goals: &mut Vec<(Term, Option<Term>)>, values: &mut [Option<Term>], cost: u32) {
        if self.is_spent() {
            return;
        }
        self.steps_left -= 1;
        let Some((pattern, target)) = goals.pop() else {
            self.found.extend(values.iter().copied().collect::<Option<Vec<Term>>>().map(|values| (values, cost)));
            return;
        };
        let matcher = self.matcher;
        let var = self.vars.iter().position(|var| *var == pattern);
        let fixed = var.map_or(matcher.terms.is_closed(pattern).then_some(pattern), |var| values[var]);
        match (fixed, var) {
            (Some(fixed), _) if target.is_some_and(|target| !matcher.may_equal(fixed, target)) => {}
            (Some(_), _) => self.solve(goals, values, cost),
            (None, Some(var)) => {
                values[var] = target;
                self.solve(goals, values, cost);
                values[var] = None;
            }
            (None, None) => self.try_applications(pattern, target, goals, values, cost),
        }
        goals.push((pattern, target));
    }

    fn try_applications(
        &mut self,
        pattern: Term,
        target: Option<Term>,
        goals: &mut Vec<(Term, Option<Term>)>,
        values: &mut [Option<Term>],
        cost: u32,
    ) {
        let (matcher, terms) = (self.matcher, self.matcher.terms);
        let pattern = terms.node(pattern);
        let class = target.map(|target| matcher.class(target));
        for &candidate in matcher.by_op.get(&pattern.op).into_iter().flatten() {
            if self.is_spent() {
                return;
            }
            self.steps_left -= 1;
            if class.is_some_and(|class| class != matcher.class(candidate)) {
                continue;
            }
            let node = terms.node(candidate);
            if node.sort == pattern.sort && terms.sort_of(node.args[0]) == terms.sort_of(pattern.args[0]) {
                let depth = goals.len();
                goals.extend(pattern.args.iter().zip(&node.args).rev().map(|(part, arg)| (*part, Some(*arg))));
                self.solve(goals, values, cost.max(matcher.costs[&candidate]));
                goals.truncate(depth);
            }
        }
    }
}
