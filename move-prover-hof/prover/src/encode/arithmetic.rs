//! Integer operations and comparisons, as the VM computes them.

use super::execute::Frame;
use super::state::State;
use super::{Encoder, Result, unsupported};
use crate::TrustKind;
use move_model::{BinaryOp, IntType, Type};
use move_prover_ivl::{Op, Sort, Term};
use move_syntax::Loc;
use num_bigint::BigInt;

impl Encoder<'_> {
    pub(super) fn run_binary(
        &mut self,
        frame: &Frame,
        state: &mut State,
        op: BinaryOp,
        (a, b): (Term, Term),
        ty: &Type,
        loc: Loc,
    ) -> Result<Term> {
        let t = self.t;
        let ty = ty.dereferenced();
        match op {
            BinaryOp::Eq => return Ok(self.run_equality(state, a, b, ty)),
            BinaryOp::Ne => return Ok(t.not(self.run_equality(state, a, b, ty))),
            BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge => return Ok(self.comparison(op, a, b, ty)),
            _ => {}
        }
        let Type::Int(int) = *ty else { return unsupported(loc, "this operator on this type") };
        let result = self.arithmetic(op, a, b, Some(int), int.signed);
        let (zero, max) = (t.int(0), t.int(int.max_value()));
        let succeeds = match op {
            BinaryOp::Add
                if int.bits >= 64 && self.program.pragma_is_set(frame.function, "addition_overflow_unchecked") =>
            {
                self.trust(TrustKind::UncheckedOverflow, loc, String::new());
                self.assume(state.reached(), self.in_range(result, int));
                t.bool(true)
            }
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul if int.signed => self.in_range(result, int),
            BinaryOp::Add | BinaryOp::Mul => t.le(result, max),
            BinaryOp::Sub => t.le(b, a),
            BinaryOp::Div | BinaryOp::Mod => {
                let overflows = t.and(t.eq(a, t.int(int.min_value())), t.eq(b, t.int(-1)));
                t.not(t.or(t.eq(b, zero), t.and(t.bool(int.signed), overflows)))
            }
            BinaryOp::Shl | BinaryOp::Shr => t.lt(b, t.int(int.bits)),
            _ => t.bool(true),
        };
        self.fail_unless(state, succeeds, loc);
        // These follow from the ranges of the operands, but only by nonlinear reasoning.
        let is_nonlinear = t.as_int(b).is_none() && (op != BinaryOp::Mul || t.as_int(a).is_none());
        if !int.signed && is_nonlinear {
            let bounds = match op {
                BinaryOp::Mul => t.le(zero, result),
                BinaryOp::Div | BinaryOp::Mod | BinaryOp::Shr => t.and(t.le(zero, result), t.le(result, a)),
                _ => t.bool(true),
            };
            self.assume(state.reached(), bounds);
        }
        Ok(result)
    }

    /// The exact result. `int` gives the width where it matters: to a left shift and to bit operations.
    pub(super) fn arithmetic(&self, op: BinaryOp, a: Term, b: Term, int: Option<IntType>, truncates: bool) -> Term {
        let t = self.t;
        let negated = |value: Term| t.sub(t.int(0), value);
        let toward_zero = |euclidean: &dyn Fn(Term) -> Term| match truncates {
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

    /// The value of the type that has the same low bits.
    pub(super) fn wrapped(&self, value: Term, int: IntType) -> Term {
        let t = self.t;
        let (min, size) = (t.int(int.min_value()), t.int(BigInt::from(1) << int.bits));
        t.add(t.modulo(t.sub(value, min), size), min)
    }

    pub(super) fn checked(&mut self, state: &mut State, value: Term, ty: &Type, loc: Loc) -> Term {
        if let Type::Int(int) = ty {
            self.fail_unless(state, self.in_range(value, *int), loc);
        }
        value
    }

    pub(super) fn run_cast(&mut self, state: &mut State, value: Term, from: &Type, to: &Type, loc: Loc) -> Term {
        let t = self.t;
        if let (Type::Int(from), Type::Int(to)) = (from, to) {
            let above = (to.min_value() > from.min_value()).then(|| t.le(t.int(to.min_value()), value));
            let below = (to.max_value() < from.max_value()).then(|| t.le(value, t.int(to.max_value())));
            self.fail_unless(state, t.all(above.into_iter().chain(below)), loc);
        }
        value
    }

    pub(super) fn comparison(&mut self, op: BinaryOp, a: Term, b: Term, ty: &Type) -> Term {
        let t = self.t;
        let (low, high) = if matches!(op, BinaryOp::Lt | BinaryOp::Le) { (a, b) } else { (b, a) };
        match (matches!(op, BinaryOp::Lt | BinaryOp::Gt), t.sort_of(a) == Sort::INT) {
            (true, true) => t.lt(low, high),
            (false, true) => t.le(low, high),
            (true, false) => self.precedes(low, high, ty),
            (false, false) => t.not(self.precedes(high, low, ty)),
        }
    }

    /// The VM compares the representation of a map, of which the model knows only the entries.
    fn run_equality(&mut self, state: &State, a: Term, b: Term, ty: &Type) -> Term {
        let same = self.t.eq(a, b);
        if !self.holds_map(ty) || self.mode == super::Mode::Evaluate {
            return same;
        }
        let equal = self.fresh("equal", Sort::BOOL);
        self.assume(state.reached(), self.t.implies(equal, same));
        equal
    }

    fn holds_map(&self, ty: &Type) -> bool {
        match ty {
            Type::Struct(id, args) => {
                let mut fields =
                    (0..self.program[*id].variants.len()).flat_map(|v| self.program.field_types(*id, v, args));
                self.cx.intrinsics.is_map(*id) || fields.any(|field| self.holds_map(&field))
            }
            Type::Vector(element) => self.holds_map(element),
            _ => false,
        }
    }
}
