//! The closed terms of a query go in, and exact facts about its bit operations and powers of two come out.
//!
//! Each integer connected with a bit operation gets a shadow: itself modulo `2^width`, as a bit-vector. Shadows
//! follow the operations and comparisons of their integers, which proves most goals with no conversion between
//! the two theories. [`Precision::Exact`] adds the conversion.

use super::Precision;
use crate::lower::{BitOp, Builtin, Vocabulary, power_table};
use move_prover_ivl::{Node, Op, Sort, Term, Terms};
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

/// Wider multipliers and dividers are too large to turn into gates.
const MAX_MULTIPLIED_WIDTH: u16 = 16;

pub(super) fn describe(vocabulary: &Vocabulary, closed_terms: &[Term], precision: Precision) -> Vec<Term> {
    let terms = vocabulary.terms;
    let (mut facts, mut operations, mut width) = (Vec::new(), Vec::new(), 0);
    let mut is_needed = false;
    for &term in closed_terms {
        let node = terms.node(term);
        match vocabulary.meaning(&node.op) {
            Some(Builtin::Op(Op::Pow2)) => facts.push(power_table(terms, term, node.args[0])),
            Some(Builtin::Op(Op::BitAnd(bits) | Op::BitOr(bits) | Op::BitXor(bits))) => {
                operations.push(term);
                width = width.max(bits);
                is_needed |= vocabulary.mask(bits, node.args[0], node.args[1]).is_none();
            }
            _ => {}
        }
    }
    if !is_needed {
        return facts;
    }
    // The table is slow, and the shadow of a power says as much about its bits.
    if precision < Precision::Exact {
        facts.clear();
    }
    let sort = vocabulary.bit_vector_sort(width);
    let mut shadows = Shadows { vocabulary, terms, width, sort, precision, facts, shadows: FxHashMap::default() };
    operations.into_iter().for_each(|operation| _ = shadows.shadow(operation));
    shadows.follow_comparisons(closed_terms);
    shadows.facts
}

struct Shadows<'a> {
    vocabulary: &'a Vocabulary<'a>,
    terms: &'a Terms,
    width: u16,
    sort: Sort,
    precision: Precision,
    facts: Vec<Term>,
    shadows: FxHashMap<Term, Term>,
}

impl Shadows<'_> {
    fn apply(&self, function: &'static str, result: Sort, args: &[Term]) -> Term {
        self.vocabulary.apply(Builtin::Bits(BitOp::Function(function)), result, args)
    }

    fn literal(&self, value: BigInt) -> Term {
        let low_bits = value & ((BigInt::from(1) << self.width) - 1);
        self.vocabulary.apply(Builtin::Bits(BitOp::Literal(low_bits)), self.sort, &[])
    }

    fn fits(&self, term: Term) -> Term {
        self.vocabulary.fits(term, self.width)
    }

    fn shadow(&mut self, term: Term) -> Term {
        let t = self.terms;
        if let Some(value) = t.as_int(term) {
            return self.literal(value);
        }
        if let Some(known) = self.shadows.get(&term) {
            return *known;
        }
        let shadow = self.vocabulary.apply(Builtin::ToBits, self.sort, &[term]);
        self.shadows.insert(term, shadow);
        let restored = match self.precision {
            Precision::Exact => self.apply("bv2nat", Sort::INT, &[shadow]),
            _ => self.vocabulary.apply(Builtin::FromBits, Sort::INT, &[shadow]),
        };
        self.facts.push(t.implies(self.fits(term), t.eq(restored, term)));
        if let Some((guard, value)) = self.operation(&t.node(term)) {
            self.facts.push(t.implies(guard, t.eq(shadow, value)));
        }
        shadow
    }

    /// The shadow of an operation's result from those of its arguments, and the condition for that to be right.
    fn operation(&mut self, node: &Node) -> Option<(Term, Term)> {
        let t = self.terms;
        let always = t.bool(true);
        let op = match self.vocabulary.meaning(&node.op) {
            Some(Builtin::Op(op)) => op,
            _ => node.op.clone(),
        };
        let (guard, function, a, b) = match (&op, &node.args[..]) {
            (Op::Ite, &[condition, a, b]) => return Some((always, t.ite(condition, self.shadow(a), self.shadow(b)))),
            (Op::Add, &[a, b]) => (always, "bvadd", a, b),
            (Op::Sub, &[a, b]) => (always, "bvsub", a, b),
            (Op::Pow2, &[exponent]) => (self.is_exponent(exponent), "bvshl", t.int(1), exponent),
            (Op::BitAnd(width) | Op::BitOr(width) | Op::BitXor(width), &[a, b]) => {
                let function = match op {
                    Op::BitAnd(_) => "bvand",
                    Op::BitOr(_) => "bvor",
                    _ => "bvxor",
                };
                (t.and(self.vocabulary.fits(a, *width), self.vocabulary.fits(b, *width)), function, a, b)
            }
            (Op::Mul | Op::Div | Op::Mod, &[a, b]) => self.scaling(&op, a, b)?,
            _ => return None,
        };
        let args = [self.shadow(a), self.shadow(b)];
        Some((guard, self.apply(function, self.sort, &args)))
    }

    fn scaling(&self, op: &Op, a: Term, b: Term) -> Option<(Term, &'static str, Term, Term)> {
        let t = self.terms;
        let can_divide = || t.all([self.fits(a), self.fits(b), t.lt(t.int(0), b)]);
        Some(match (op, self.exponent(b)) {
            (Op::Mul, Some(n)) => (self.is_exponent(n), "bvshl", a, n),
            (Op::Mul, None) if self.exponent(a).is_some() => return self.scaling(op, b, a),
            (Op::Div, Some(n)) => (t.and(self.is_exponent(n), self.fits(a)), "bvlshr", a, n),
            // From `width` on, the mask wraps to all ones, which is right.
            (Op::Mod, Some(n)) => (t.and(t.le(t.int(0), n), t.le(n, t.int(256))), "bvand", a, t.sub(b, t.int(1))),
            (Op::Mul, None) if self.width <= MAX_MULTIPLIED_WIDTH || t.as_int(b).is_some_and(|b| b.bits() <= 8) => {
                (t.bool(true), "bvmul", a, b)
            }
            (Op::Div, None) if self.width <= MAX_MULTIPLIED_WIDTH => (can_divide(), "bvudiv", a, b),
            (Op::Mod, None) if self.width <= MAX_MULTIPLIED_WIDTH => (can_divide(), "bvurem", a, b),
            _ => return None,
        })
    }

    /// `n`, for a term that is `2^n`.
    fn exponent(&self, power: Term) -> Option<Term> {
        let node = self.terms.node(power);
        match &node.op {
            Op::Int(value) => {
                let zeros = value.trailing_zeros()?;
                (*value == BigInt::from(1) << zeros).then(|| self.terms.int(zeros))
            }
            op => (self.vocabulary.meaning(op) == Some(Builtin::Op(Op::Pow2))).then(|| node.args[0]),
        }
    }

    fn is_exponent(&self, term: Term) -> Term {
        self.terms.and(self.fits(term), self.terms.le(term, self.terms.int(256)))
    }

    /// Gives shadows to whatever is compared with, or computed from, a term that has one.
    fn follow_comparisons(&mut self, closed_terms: &[Term]) {
        let t = self.terms;
        let mut done = FxHashSet::default();
        loop {
            let before = done.len();
            for &term in closed_terms {
                let node = t.node(term);
                if done.contains(&term) || !node.args.iter().any(|arg| self.shadows.contains_key(arg)) {
                    continue;
                }
                done.insert(term);
                match (&node.op, &node.args[..]) {
                    (Op::Eq | Op::Le | Op::Lt, &[a, b]) => self.compare(term, &node.op, a, b),
                    (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod | Op::Ite, _) => _ = self.shadow(term),
                    _ => {}
                }
            }
            if done.len() == before {
                return;
            }
        }
    }

    fn compare(&mut self, comparison: Term, op: &Op, a: Term, b: Term) {
        let t = self.terms;
        let args = [self.shadow(a), self.shadow(b)];
        let shadow = match op {
            Op::Eq => t.eq(args[0], args[1]),
            Op::Le => self.apply("bvule", Sort::BOOL, &args),
            _ => self.apply("bvult", Sort::BOOL, &args),
        };
        self.facts.push(t.implies(t.and(self.fits(a), self.fits(b)), t.eq(comparison, shadow)));
    }
}
