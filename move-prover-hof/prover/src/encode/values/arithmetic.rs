//! Integer operations and comparisons, on unbounded integers.

use super::Values;
use move_model::{BinaryOp, IntType, Type};
use move_prover_ivl::{Op, Sort, Term};
use num_bigint::BigInt;

impl Values<'_> {
    /// The exact result. `int` gives the width where it matters: to a left shift and to bit operations.
    /// Division rounds toward zero, which takes a case of its own if the dividend `may_be_negative`.
    pub fn arithmetic(&self, op: BinaryOp, a: Term, b: Term, int: Option<IntType>, may_be_negative: bool) -> Term {
        let t = self.t;
        let negated = |value: Term| t.sub(t.int(0), value);
        let toward_zero = |euclidean: &dyn Fn(Term) -> Term| match may_be_negative {
            true => t.ite(t.le(t.int(0), a), euclidean(a), negated(euclidean(negated(a)))),
            false => euclidean(a),
        };
        let bitwise = |op: fn(u16) -> Op| {
            let int = int.unwrap_or(IntType::unsigned(256));
            let unsigned = IntType { signed: false, ..int };
            let bits = |value: Term| if int.signed { self.wrapped(value, unsigned) } else { value };
            let result = t.make(op(int.bits), Sort::INT, vec![bits(a), bits(b)]);
            if int.signed { self.wrapped(result, int) } else { result }
        };
        match op {
            BinaryOp::Add => t.add(a, b),
            BinaryOp::Sub => t.sub(a, b),
            BinaryOp::Mul => t.mul(a, b),
            BinaryOp::Div => toward_zero(&|dividend| t.div(dividend, b)),
            BinaryOp::Mod => toward_zero(&|dividend| t.modulo(dividend, b)),
            BinaryOp::Shl => {
                let exact = t.mul(a, t.pow2(b));
                int.map_or(exact, |int| self.wrapped(exact, int))
            }
            BinaryOp::Shr => t.div(a, t.pow2(b)),
            BinaryOp::BitAnd => bitwise(Op::BitAnd),
            BinaryOp::BitOr => bitwise(Op::BitOr),
            BinaryOp::BitXor => bitwise(Op::BitXor),
            other => unreachable!("{other:?} is not arithmetic"),
        }
    }

    /// A bit operation of a specification, at a width that holds each of the types. Beyond it the result is unknown.
    pub fn unbounded_bitwise(&self, op: BinaryOp, a: Term, b: Term, types: &[IntType]) -> Term {
        let (t, signed) = (self.t, types.iter().any(|int| int.signed));
        let bits = types.iter().map(|int| if signed && !int.signed { 2 * int.bits } else { int.bits }).max();
        let int = bits.map(|bits| IntType { signed, bits });
        let exact = self.arithmetic(op, a, b, int, false);
        let Some(int) = int.filter(|_| signed) else { return exact };
        let beyond = self.model("bit operation", &[], &[t.int(op as u8), a, b], Sort::INT);
        t.ite(t.and(self.in_range(a, int), self.in_range(b, int)), exact, beyond)
    }

    /// The value of the type that has the same low bits.
    fn wrapped(&self, value: Term, int: IntType) -> Term {
        let t = self.t;
        let (min, size) = (t.int(int.min_value()), t.int(BigInt::from(1) << int.bits));
        t.add(t.modulo(t.sub(value, min), size), min)
    }

    pub fn comparison(&self, op: BinaryOp, a: Term, b: Term, ty: &Type) -> Term {
        let t = self.t;
        let (low, high) = if matches!(op, BinaryOp::Lt | BinaryOp::Le) { (a, b) } else { (b, a) };
        match (matches!(op, BinaryOp::Lt | BinaryOp::Gt), t.sort_of(a) == Sort::INT) {
            (true, true) => t.lt(low, high),
            (false, true) => t.le(low, high),
            (true, false) => self.precedes(low, high, ty),
            (false, false) => t.not(self.precedes(high, low, ty)),
        }
    }
}
