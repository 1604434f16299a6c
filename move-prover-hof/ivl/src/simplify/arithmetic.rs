//! Rules for integers.

use crate::{Op, Term, Terms};
use num_bigint::BigInt;
use num_traits::{Euclid, One, Signed, ToPrimitive, Zero};

/// Products of larger literals stay unfolded: repeated squaring would exhaust memory.
const MAX_FOLDED_BITS: u64 = 1 << 14;

impl Terms {
    /// `term` as a base, absent for a literal, plus a number.
    pub fn split_offset(&self, term: Term) -> (Option<Term>, BigInt) {
        let node = self.node(term);
        match &node.op {
            Op::Int(value) => (None, value.clone()),
            Op::Add | Op::Sub => match self.as_int(node.args[1]) {
                Some(offset) => (Some(node.args[0]), if node.op == Op::Add { offset } else { -offset }),
                None => (Some(term), BigInt::ZERO),
            },
            _ => (Some(term), BigInt::ZERO),
        }
    }

    pub(super) fn simplify_arithmetic(&self, op: &Op, a: Term, b: Term) -> Option<Term> {
        match (op, self.as_int(a), self.as_int(b)) {
            (Op::Add | Op::Sub, _, Some(step)) => {
                let (base, offset) = self.split_offset(a);
                let total = if *op == Op::Add { offset + &step } else { offset - &step };
                match base {
                    None => Some(self.int(total)),
                    Some(base) if total.is_zero() => Some(base),
                    Some(base) if base == a && step.is_positive() => None,
                    Some(base) if total.is_positive() => Some(self.add(base, self.int(total))),
                    Some(base) => Some(self.sub(base, self.int(-total))),
                }
            }
            (Op::Add | Op::Mul, Some(_), None) => Some(self.make(op.clone(), self.sort_of(a), vec![b, a])),
            (Op::Sub, ..) => {
                let ((a, i), (b, j)) = (self.split_offset(a), self.split_offset(b));
                (a == b).then(|| self.int(i - j))
            }
            (Op::Mul, Some(x), Some(y)) if x.bits() + y.bits() <= MAX_FOLDED_BITS => Some(self.int(x * y)),
            (Op::Mul, _, Some(y)) if y.is_zero() => Some(b),
            (Op::Mul | Op::Div, _, Some(y)) if y.is_one() => Some(a),
            (Op::Mod, _, Some(y)) if y.is_one() => Some(self.int(0)),
            (Op::Div, Some(x), Some(y)) if !y.is_zero() => Some(self.int(x.div_euclid(&y))),
            (Op::Mod, Some(x), Some(y)) if !y.is_zero() => Some(self.int(x.rem_euclid(&y))),
            _ => None,
        }
    }

    pub(super) fn simplify_comparison(&self, a: Term, b: Term, is_strict: bool) -> Option<Term> {
        let ((a, i), (b, j)) = (self.split_offset(a), self.split_offset(b));
        let holds = if is_strict { i < j } else { i <= j };
        let is_length = |term: Option<Term>| term.is_some_and(|t| matches!(self.node(t).op, Op::SeqLen | Op::MapLen));
        let is_decided = a == b || if holds { a.is_none() && is_length(b) } else { b.is_none() && is_length(a) };
        is_decided.then(|| self.bool(holds))
    }

    pub(super) fn simplify_pow2(&self, exponent: Term) -> Option<Term> {
        let exponent = self.as_int(exponent)?.to_u16().filter(|n| *n <= 256)?;
        Some(self.int(BigInt::one() << exponent))
    }

    pub(super) fn simplify_bits(&self, op: &Op, width: u16, a: Term, b: Term) -> Option<Term> {
        let operand = |term| self.as_int(term).filter(|x| !x.is_negative() && x.bits() <= width.into());
        let (x, y) = (operand(a)?, operand(b)?);
        Some(self.int(match op {
            Op::BitAnd(_) => x & y,
            Op::BitOr(_) => x | y,
            _ => x ^ y,
        }))
    }
}
