//! Lowers places: borrowing them, which is also how they are read, and assigning to them.

use super::{Lowering, is_bare_local};
use crate::{Op, Temp};
use move_model::{BinaryOp, Exp, ExpKind, LocalUse, Type};
use move_syntax::Loc;

impl Lowering<'_> {
    /// A reference to the place, or to a temporary that holds any other expression; in `dest` if there is one.
    pub(super) fn borrow(&mut self, place: &Exp, mutable: bool, dest: Option<Temp>, loc: Loc) -> Temp {
        let ty = Type::reference(mutable, place.ty.clone());
        let (op, args) = match &place.kind {
            ExpKind::Local(local, LocalUse::Implicit) => (Op::BorrowLocal, vec![Temp::from(*local)]),
            ExpKind::Select { base, field } => (Op::BorrowField(field.clone()), vec![self.reference_to(base, mutable)]),
            ExpKind::Index { vector, index } => {
                let reference = self.reference_to(vector, mutable);
                let reference = self.code.hold(reference, vector.loc);
                let index = self.value(index);
                (Op::BorrowElement, vec![self.code.release(reference), index])
            }
            ExpKind::Global(address) => (Op::BorrowGlobal, vec![self.value(address)]),
            ExpKind::Deref(reference) => {
                let reference = self.value(reference);
                let Some(dest) = dest else { return self.coerced(vec![reference], [&ty], loc)[0] };
                self.assign(dest, reference, loc);
                return dest;
            }
            _ => {
                // Never a local itself: a write through `&mut { x }` leaves `x` alone.
                let holder = self.code.temp(place.ty.clone());
                self.evaluate_into(place, &[holder]);
                (Op::BorrowLocal, vec![holder])
            }
        };
        let dest = dest.unwrap_or_else(|| self.code.temp(ty));
        // A place that may abort is blamed itself.
        let loc = if matches!(op, Op::BorrowLocal) { loc } else { place.loc };
        self.code.emit(vec![dest], op, args, loc);
        dest
    }

    /// A reference to what a part is selected from. One that is `&mut` already stays so.
    fn reference_to(&mut self, base: &Exp, mutable: bool) -> Temp {
        match (&base.ty, &base.kind) {
            (Type::Ref { .. }, _) => self.value(base),
            (_, ExpKind::Deref(reference)) => self.value(reference),
            _ => self.borrow(base, mutable, None, base.loc),
        }
    }

    /// A value or a reference to look at, without copying it out of its place.
    pub(super) fn inspected(&mut self, exp: &Exp) -> Temp {
        match exp.kind {
            ExpKind::Select { .. } | ExpKind::Index { .. } | ExpKind::Global(_) | ExpKind::Deref(_) => {
                self.reference_to(exp, false)
            }
            _ => self.value(exp),
        }
    }

    pub(super) fn assign_place(&mut self, place: &Exp, op: Option<BinaryOp>, value: &Exp, loc: Loc) {
        if let ExpKind::Local(local, _) = place.kind {
            let local = Temp::from(local);
            let Some(op) = op else { return self.evaluate_into(value, &[local]) };
            let operand = self.value(value);
            return self.code.emit(vec![local], Op::Binary(op), vec![local, operand], loc);
        }
        let operand = self.value(value);
        let held = (op.is_some() || !is_bare_local(value)).then(|| self.code.hold(operand, value.loc));
        let reference = self.borrow(place, true, None, place.loc);
        let mut new = held.map_or(operand, |held| self.code.release(held));
        if let Some(op) = op {
            let old = self.code.compute(place.ty.clone(), Op::ReadRef, vec![reference], place.loc);
            new = self.code.compute(place.ty.clone(), Op::Binary(op), vec![old, new], loc);
        }
        self.code.emit(Vec::new(), Op::WriteRef, vec![reference, new], loc);
    }
}
