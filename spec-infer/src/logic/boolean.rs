//! Connectives, conditionals and quantifiers. Negation is kept on atoms.

use super::terms::Node;
use super::{Op, Term, Terms};
use move_model::{BinaryOp, Literal, Type};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A larger formula is negated as a whole, so that its parts stay shared.
const MAX_NEGATED_SIZE: usize = 200;

impl Terms<'_> {
    pub fn bool(&self, value: bool) -> Term {
        self.leaf(Op::Literal(Literal::Bool(value)), &Type::Bool)
    }

    pub fn as_bool(&self, term: Term) -> Option<bool> {
        if let Op::Literal(Literal::Bool(value)) = self.node(term).op { Some(value) } else { None }
    }

    pub fn not(&self, term: Term) -> Term {
        self.make(Op::Not, vec![term], &Type::Bool)
    }

    pub fn all(&self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.make(Op::And, terms.into_iter().collect(), &Type::Bool)
    }

    pub fn any(&self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.make(Op::Or, terms.into_iter().collect(), &Type::Bool)
    }

    pub fn and(&self, a: Term, b: Term) -> Term {
        self.all([a, b])
    }

    pub fn or(&self, a: Term, b: Term) -> Term {
        self.any([a, b])
    }

    pub fn implies(&self, a: Term, b: Term) -> Term {
        self.or(self.not(a), b)
    }

    pub fn ite(&self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.make(Op::Ite, vec![condition, then, otherwise], &self.ty(then))
    }

    pub fn eq(&self, a: Term, b: Term) -> Term {
        self.compare(BinaryOp::Eq, a, b)
    }

    pub fn compare(&self, op: BinaryOp, a: Term, b: Term) -> Term {
        self.make(Op::Binary(op), vec![a, b], &Type::Bool)
    }

    pub fn forall_in(&self, variable: Term, low: Term, high: Term, body: Term) -> Term {
        self.make(Op::Forall, vec![variable, body, low, high], &Type::Bool)
    }

    pub fn some_in(&self, variable: Term, low: Term, high: Term, body: Term) -> Term {
        self.make(Op::Some, vec![variable, body, low, high], &Type::Bool)
    }

    pub fn conjuncts(&self, term: Term) -> Vec<Term> {
        self.operands(&Op::And, term)
    }

    pub fn disjuncts(&self, term: Term) -> Vec<Term> {
        self.operands(&Op::Or, term)
    }

    fn operands(&self, op: &Op, term: Term) -> Vec<Term> {
        let node = self.node(term);
        match self.as_bool(term) {
            Some(value) if value == (*op == Op::And) => Vec::new(),
            _ if node.op == *op => node.args.clone(),
            _ => vec![term],
        }
    }

    /// The values that nested conditionals choose between, each once, with the condition for it.
    pub fn cases(&self, whole: Term) -> Vec<(Term, Term)> {
        // Newer terms come first, so each condition is complete before it is passed on.
        let mut pending = BTreeMap::from([(whole, self.bool(true))]);
        let mut cases = Vec::new();
        while let Some((term, guard)) = pending.pop_last() {
            let node = self.node(term);
            if node.op != Op::Ite {
                cases.push((guard, term));
                continue;
            }
            for (branch, taken) in [(node.args[1], node.args[0]), (node.args[2], self.not(node.args[0]))] {
                let known = pending.entry(branch).or_insert(self.bool(false));
                *known = self.or(*known, self.and(guard, taken));
            }
        }
        let (mut in_order, mut pending) = (Vec::new(), vec![whole]);
        while let Some(term) = pending.pop() {
            if !in_order.contains(&term) {
                in_order.push(term);
                pending.extend(
                    Some(self.node(term))
                        .filter(|node| node.op == Op::Ite)
                        .iter()
                        .flat_map(|node| [node.args[2], node.args[1]]),
                );
            }
        }
        cases.sort_by_key(|(_, value)| in_order.iter().position(|term| term == value));
        cases
    }

    /// The same nest of conditionals, over the images of the values that it chooses between.
    pub fn map_cases(&self, term: Term, image: &mut dyn FnMut(Term) -> Term) -> Term {
        self.map_cases_once(term, image, &mut FxHashMap::default())
    }

    fn map_cases_once(
        &self,
        term: Term,
        image: &mut dyn FnMut(Term) -> Term,
        done: &mut FxHashMap<Term, Term>,
    ) -> Term {
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let node = self.node(term);
        let mapped = if node.op == Op::Ite {
            let then = self.map_cases_once(node.args[1], image, done);
            self.ite(node.args[0], then, self.map_cases_once(node.args[2], image, done))
        } else {
            image(term)
        };
        done.insert(term, mapped);
        mapped
    }

    pub(super) fn rewrite_boolean(&self, node: &Node) -> Option<Term> {
        match node.op {
            Op::Not => self.negation(node.args[0]),
            Op::Ite => self.conditional(node.args[0], node.args[1], node.args[2]),
            Op::And | Op::Or => Some(self.junction(&node.op, &node.args)),
            _ => self.quantifier(node),
        }
    }

    fn negation(&self, term: Term) -> Option<Term> {
        let node = self.node(term);
        let negated = || node.args.iter().map(|&arg| self.not(arg));
        Some(match &node.op {
            Op::Literal(Literal::Bool(value)) => self.bool(!value),
            Op::Not => node.args[0],
            Op::Binary(op) => self.raw(Op::Binary(opposite(*op)?), node.args.clone(), &Type::Bool),
            Op::Is(variants) => {
                let others = (0..self.variant_count(node.args[0])).filter(|variant| !variants.contains(variant));
                self.is(node.args[0], others.collect())
            }
            _ if self.size(term) > MAX_NEGATED_SIZE => return None,
            Op::And => self.any(negated()),
            Op::Or => self.all(negated()),
            Op::Ite => self.ite(node.args[0], self.not(node.args[1]), self.not(node.args[2])),
            Op::Forall | Op::Some => {
                let mut args = node.args.clone();
                args[1] = self.not(args[1]);
                self.make(if node.op == Op::Some { Op::Forall } else { Op::Some }, args, &Type::Bool)
            }
            _ => return None,
        })
    }

    fn conditional(&self, condition: Term, then: Term, otherwise: Term) -> Option<Term> {
        if let Some(holds) = self.as_bool(condition) {
            return Some(if holds { then } else { otherwise });
        }
        let (test, a, b) = (self.node(condition), self.node(then), self.node(otherwise));
        Some(match (self.as_bool(then), self.as_bool(otherwise)) {
            _ if then == otherwise => then,
            (Some(true), _) => self.or(condition, otherwise),
            (Some(false), _) => self.and(self.not(condition), otherwise),
            (_, Some(true)) => self.implies(condition, then),
            (_, Some(false)) => self.and(condition, then),
            _ if test.op == Op::Not => self.ite(test.args[0], otherwise, then),
            _ if a.op == Op::Ite && a.args[0] == condition => self.ite(condition, a.args[1], otherwise),
            _ if b.op == Op::Ite && b.args[0] == condition => self.ite(condition, then, b.args[2]),
            _ if a.op == Op::Ite && a.args[2] == otherwise => {
                self.ite(self.and(condition, a.args[0]), a.args[1], otherwise)
            }
            _ if b.op == Op::Ite && b.args[1] == then => self.ite(self.or(condition, b.args[0]), then, b.args[2]),
            _ => return self.conditional_summand(condition, then, otherwise),
        })
    }

    /// Keeps `if (c) x += k`, many times over, from doubling `x` each time.
    fn conditional_summand(&self, condition: Term, then: Term, otherwise: Term) -> Option<Term> {
        let (sum, zero) = (self.node(then), self.int(0));
        let is_grown = sum.op == Op::Binary(BinaryOp::Add) && sum.args[0] == otherwise;
        let is_conditional = || self.mentions_op(otherwise, |op| *op == Op::Ite);
        (is_grown && is_conditional()).then(|| self.add(otherwise, self.ite(condition, sum.args[1], zero)))
    }

    fn junction(&self, op: &Op, args: &[Term]) -> Term {
        let is_and = *op == Op::And;
        let mut kept: Vec<Term> = Vec::new();
        for term in args.iter().flat_map(|&arg| self.operands(op, arg)) {
            let merged = kept.iter().enumerate().find_map(|(at, &other)| Some((at, self.merged(is_and, other, term)?)));
            let term = merged.map_or(term, |(_, merged)| merged);
            if self.as_bool(term) == Some(!is_and) {
                return term;
            }
            match merged {
                Some((at, _)) => kept[at] = term,
                None => kept.push(term),
            }
        }
        match kept[..] {
            [] => self.bool(is_and),
            [only] => only,
            _ => self.raw(op.clone(), kept, &Type::Bool),
        }
    }

    /// One operand that says what two do together.
    fn merged(&self, is_and: bool, a: Term, b: Term) -> Option<Term> {
        let (first, second) = (self.node(a), self.node(b));
        match (&first.op, &second.op) {
            _ if a == b => Some(a),
            (Op::Not, _) if first.args[0] == b => Some(self.bool(!is_and)),
            (_, Op::Not) if second.args[0] == a => Some(self.bool(!is_and)),
            _ if first.args != second.args => None,
            (Op::Binary(x), Op::Binary(y)) if opposite(*x) == Some(*y) => Some(self.bool(!is_and)),
            (Op::Is(x), Op::Is(y)) => {
                let is_kept =
                    |v: &usize| if is_and { x.contains(v) && y.contains(v) } else { x.contains(v) || y.contains(v) };
                Some(self.is(first.args[0], (0..self.variant_count(first.args[0])).filter(is_kept).collect()))
            }
            _ => None,
        }
    }

    fn quantifier(&self, node: &Node) -> Option<Term> {
        let (variable, body) = (node.args[0], node.args[1]);
        let is_inhabited = match node.args[2..] {
            [low, high] => self.compare(BinaryOp::Lt, low, high),
            _ => self.bool(true),
        };
        (self.as_bool(is_inhabited) == Some(false) || !self.mentions(body, variable))
            .then(|| if node.op == Op::Some { self.and(is_inhabited, body) } else { self.implies(is_inhabited, body) })
    }
}

fn opposite(op: BinaryOp) -> Option<BinaryOp> {
    use BinaryOp::*;
    [(Eq, Ne), (Ne, Eq), (Lt, Ge), (Ge, Lt), (Le, Gt), (Gt, Le)]
        .into_iter()
        .find(|pair| pair.0 == op)
        .map(|pair| pair.1)
}
