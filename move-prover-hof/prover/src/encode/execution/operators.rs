//! Operators in code, which abort as the VM does.

use super::blocks::Frame;
use super::state::State;
use super::{Executor, Mode};
use crate::TrustKind;
use crate::encode::error::{Result, unsupported};
use aptos_framework::has_delayed_field;
use move_model::{BinaryOp, Type};
use move_prover_ivl::{Sort, Term};
use move_syntax::Loc;

impl Executor<'_, '_> {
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
        if has_delayed_field(self.program, ty) {
            self.fail_unless(state, self.facts.unknown("is computed", Sort::BOOL), loc);
        }
        match op {
            BinaryOp::Eq => return self.run_equality(a, b, ty, loc),
            BinaryOp::Ne => return Ok(t.not(self.run_equality(a, b, ty, loc)?)),
            BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge => {
                self.values.refuse_ghost_fields([ty], "ordering", loc)?;
                self.specs.library.refuse_spreading_map(ty, loc)?;
                return Ok(self.values.comparison(op, a, b, ty));
            }
            _ => {}
        }
        let Type::Int(int) = *ty else { return unsupported(loc, "this operator on this type") };
        // The step of a fold divides as a specification does, so that a contract can restate it.
        let is_step = self.mode == Mode::Evaluate && self.program[frame.function].lambda_of.is_some();
        let result = self.values.arithmetic(
            op,
            a,
            b,
            Some(int),
            int.signed || is_step && matches!(op, BinaryOp::Div | BinaryOp::Mod),
        );
        let (zero, max) = (t.int(0), t.int(int.max_value()));
        let succeeds = match op {
            BinaryOp::Add
                if int.bits >= 64 && self.program.pragma_is_set(frame.function, "addition_overflow_unchecked") =>
            {
                if self.mode != Mode::Evaluate {
                    self.facts.trusted(
                        TrustKind::UncheckedOverflow.at(loc),
                        state.reached(),
                        self.values.in_range(result, int),
                    );
                }
                t.bool(true)
            }
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul if int.signed => self.values.in_range(result, int),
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
        if is_nonlinear && matches!(op, BinaryOp::Mul | BinaryOp::Div | BinaryOp::Mod) {
            self.values.log.out().costly.insert(result, loc);
        }
        if !int.signed && is_nonlinear {
            let bounds = match op {
                BinaryOp::Mul => t.le(zero, result),
                BinaryOp::Div | BinaryOp::Mod | BinaryOp::Shr => t.and(t.le(zero, result), t.le(result, a)),
                _ => t.bool(true),
            };
            self.note("range", state.reached(), bounds);
        }
        Ok(result)
    }

    /// A map that spreads over tables takes handles and sizes as it grows, of which its model knows nothing.
    fn run_equality(&self, a: Term, b: Term, ty: &Type, loc: Loc) -> Result<Term> {
        let equal = self.values.equal(a, b, ty, loc)?;
        Ok(match a != b && self.mode != Mode::Evaluate && self.cx.holds_spreading_map(ty) {
            true => self.t.and(equal, self.facts.unknown("spread alike", Sort::BOOL)),
            false => equal,
        })
    }

    pub(super) fn checked(&mut self, state: &mut State, value: Term, ty: &Type, loc: Loc) -> Term {
        if let Type::Int(int) = ty {
            self.fail_unless(state, self.values.in_range(value, *int), loc);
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
}
