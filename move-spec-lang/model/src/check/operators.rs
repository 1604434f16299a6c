//! Unary and binary operators, casts, borrows, and assignments to places.

use super::finish::Obligation;
use super::unify::{Bound, is_integer, roomier, variable_index};
use super::{Checker, ERROR, broken};
use crate::*;
use move_syntax::{Loc, ast};
use num_traits::Signed;

pub(super) fn operator(written: ast::BinaryOp) -> BinaryOp {
    use ast::BinaryOp as Written;
    match written {
        Written::Add => BinaryOp::Add,
        Written::Sub => BinaryOp::Sub,
        Written::Mul => BinaryOp::Mul,
        Written::Div => BinaryOp::Div,
        Written::Mod => BinaryOp::Mod,
        Written::BitAnd => BinaryOp::BitAnd,
        Written::BitOr => BinaryOp::BitOr,
        Written::Xor => BinaryOp::BitXor,
        Written::Shl => BinaryOp::Shl,
        Written::Shr => BinaryOp::Shr,
        Written::And => BinaryOp::And,
        Written::Or => BinaryOp::Or,
        Written::Eq => BinaryOp::Eq,
        Written::Ne => BinaryOp::Ne,
        Written::Lt => BinaryOp::Lt,
        Written::Le => BinaryOp::Le,
        Written::Gt => BinaryOp::Gt,
        Written::Ge => BinaryOp::Ge,
        Written::Implies => BinaryOp::Implies,
        Written::Iff => BinaryOp::Iff,
        Written::Range => BinaryOp::Range,
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn unary(&mut self, op: ast::UnaryOp, operand: &'a ast::Exp, hint: Option<&Type>, loc: Loc) -> Exp {
        match op {
            ast::UnaryOp::Not => {
                ExpKind::Unary(UnaryOp::Not, Box::new(self.check(operand, &Type::Bool))).at(Type::Bool, loc)
            }
            // The sign joins a literal also through parentheses, so `-(128)` is an `i8`.
            ast::UnaryOp::Negate
                if let ast::ExpKind::Literal(ast::Literal::Int(value, suffix)) = &operand.kind
                    && value.is_positive()
                    && !self.in_spec =>
            {
                self.literal(&ast::Literal::Int(-value, *suffix), hint, loc)
            }
            ast::UnaryOp::Negate => {
                let operand = self.integer(operand, hint);
                let ty = if self.in_spec { Type::Num } else { operand.ty.clone() };
                if let Some(index) = variable_index(&self.head(&ty))
                    && let Bound::Integer(default) = &mut self.types.variables[index].bound
                {
                    *default = roomier(default.take(), Some(Type::Int(IntType { signed: true, bits: 64 })));
                }
                self.obligations.push(Obligation::Signed(ty.clone(), loc));
                ExpKind::Unary(UnaryOp::Neg, Box::new(operand)).at(ty, loc)
            }
            _ if self.in_spec => self.exp(operand, hint),
            ast::UnaryOp::Deref => {
                let reference = self.exp(operand, None);
                if self.types.is_open(&reference.ty) && self.decided_type(&reference).is_none() {
                    return self.postponed(&reference, loc);
                }
                match self.head(&reference.ty) {
                    Type::Ref { target, .. } => ExpKind::Deref(Box::new(reference)).at((*target).clone(), loc),
                    ty if ty == ERROR => broken(loc),
                    ty => self.fail(operand.loc, format!("expected a reference but found `{}`", self.show(&ty))),
                }
            }
            ast::UnaryOp::Borrow | ast::UnaryOp::BorrowMut => {
                let hint = hint.map(|hint| self.head(hint)).filter(|hint| matches!(hint, Type::Ref { .. }));
                let place = self.exp(operand, hint.as_ref().map(Type::dereferenced));
                self.borrow(place, op == ast::UnaryOp::BorrowMut, loc)
            }
        }
    }

    pub(super) fn borrow(&mut self, mut place: Exp, mutable: bool, loc: Loc) -> Exp {
        if let Type::Ref { .. } = self.head(&place.ty) {
            return self.fail(loc, "cannot borrow from a reference");
        }
        self.obligations.push(Obligation::Single { ty: place.ty.clone(), allows_reference: false, loc });
        if let ExpKind::Local(_, LocalUse::Copy | LocalUse::Move) = place.kind {
            place = Exp::block(Vec::new(), place, loc);
        }
        if mutable {
            self.require_mutable(&place, loc);
        }
        let ty = Type::reference(mutable, place.ty.clone());
        ExpKind::Borrow { mutable, place: Box::new(place) }.at(ty, loc)
    }

    /// `*r` of an immutable `r` may be borrowed mutably and have its parts assigned, since that works on a copy.
    fn require_mutable(&mut self, place: &Exp, loc: Loc) {
        if let ExpKind::Select { base, .. } | ExpKind::Index { vector: base, .. } = &place.kind {
            self.require_mutable_base(base, loc);
        }
    }

    fn require_mutable_base(&mut self, base: &Exp, loc: Loc) {
        match self.head(&base.ty) {
            Type::Ref { mutable: true, .. } => {}
            Type::Ref { .. } => self.error(loc, "cannot modify or mutably borrow through an immutable reference"),
            _ => self.require_mutable(base, loc),
        }
    }

    /// An operand of any integer type.
    pub(super) fn integer(&mut self, exp: &'a ast::Exp, hint: Option<&Type>) -> Exp {
        let hint = hint.filter(|hint| !self.in_spec && self.types.is_integer(hint));
        let exp = self.exp(exp, hint);
        if self.types.require_integer(&exp.ty) {
            return exp;
        }
        self.fail(exp.loc, format!("expected an integer but found a value of type `{}`", self.show(&exp.ty)))
    }

    pub(super) fn binary(
        &mut self,
        op: ast::BinaryOp,
        left: &'a ast::Exp,
        right: &'a ast::Exp,
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        use BinaryOp::*;
        let op = operator(op);
        let (left, right, ty) = match op {
            Implies | Iff | Range if !self.in_spec => {
                return self.fail(loc, "this operator is only allowed in specifications");
            }
            And | Or | Implies | Iff => (self.check(left, &Type::Bool), self.check(right, &Type::Bool), Type::Bool),
            Eq | Ne | Lt | Le | Gt | Ge => {
                let left = self.exp(left, None);
                return self.comparison(op, left, right, loc);
            }
            Range => (self.integer(left, None), self.integer(right, None), Type::Range),
            Add | Sub | Mul | Div | Mod if self.in_spec => {
                (self.integer(left, None), self.integer(right, None), Type::Num)
            }
            _ if self.in_spec => {
                let (mut left, right) = (self.integer(left, None), self.integer(right, None));
                // A literal without a suffix has no width at which a shift could drop bits.
                if op == Shl
                    && matches!(left.kind, ExpKind::Literal(_))
                    && variable_index(&self.head(&left.ty)).is_some()
                {
                    left.ty = Type::Num;
                }
                let ty = self.bit_operation_type(op, &left, &right);
                (left, right, ty)
            }
            _ => {
                let left = self.integer(left, hint);
                let (right, ty) = (self.right_operand(op, &left.ty, right, loc), left.ty.clone());
                (left, right, ty)
            }
        };
        ExpKind::Binary(op, Box::new(left), Box::new(right)).at(ty, loc)
    }

    /// Of arithmetic or a bit operation in code.
    fn right_operand(&mut self, op: BinaryOp, left: &Type, right: &'a ast::Exp, loc: Loc) -> Exp {
        use BinaryOp::*;
        if matches!(op, Shl | Shr | BitAnd | BitOr | BitXor) {
            self.obligations.push(Obligation::Unsigned(left.clone(), loc));
        }
        self.check(right, if matches!(op, Shl | Shr) { &Type::U8 } else { left })
    }

    /// In a specification: the Move type of the operands if one is known, wide enough for a literal among them.
    fn bit_operation_type(&self, op: BinaryOp, left: &Exp, right: &Exp) -> Type {
        let operands = if matches!(op, BinaryOp::Shl | BinaryOp::Shr) { &[left][..] } else { &[left, right] };
        // A local whose type the code has yet to decide.
        let undecided = operands
            .iter()
            .map(|it| self.head(&it.ty))
            .find(|ty| variable_index(ty).is_some_and(|index| !self.types.variables[index].in_spec));
        let concrete = operands.iter().map(|operand| self.concrete_integer(operand)).fold(None, roomier);
        let overflows = |int: IntType| {
            operands.iter().any(|it| matches!(&it.kind, ExpKind::Literal(Literal::Int(value)) if !int.contains(value)))
        };
        match undecided.or(concrete) {
            Some(Type::Int(int)) if overflows(int) => Type::Num,
            ty => ty.unwrap_or(Type::Num),
        }
    }

    pub(super) fn comparison(&mut self, op: BinaryOp, mut left: Exp, right: &'a ast::Exp, loc: Loc) -> Exp {
        let mut right = self.exp(right, Some(&left.ty));
        let ty = self.join(&mut [&mut left, &mut right], None);
        if !self.in_spec {
            self.require_single(&ty, loc);
            if !matches!(op, BinaryOp::Eq | BinaryOp::Ne) && !self.types.is_integer(&ty) && !self.types.is_open(&ty) {
                self.require_version(2, "comparisons of other types than integers", loc);
            }
        }
        Exp::predicate(op, left, right, loc)
    }

    pub(super) fn cast(&mut self, operand: &'a ast::Exp, target: &'a ast::Type, loc: Loc) -> Exp {
        let (operand, ty) = (self.integer(operand, None), self.ty(target));
        if !is_integer(&ty) && ty != ERROR {
            return self.fail(target.loc, "cast target type must be a number");
        }
        ExpKind::Cast(Box::new(operand)).at(ty, loc)
    }

    pub(super) fn assign_place(
        &mut self,
        target: &'a ast::Exp,
        op: Option<ast::BinaryOp>,
        value: &'a ast::Exp,
        loc: Loc,
    ) -> Exp {
        use ExpKind::*;
        let op = op.map(operator);
        let place = if op.is_some() { self.integer(target, None) } else { self.exp(target, None) };
        let value = match op {
            Some(op) => self.right_operand(op, &place.ty, value, loc),
            None => self.check(value, &place.ty),
        };
        match &place.kind {
            Local(_, LocalUse::Implicit) | Select { .. } | Index { .. } | Global(_) => {
                self.require_mutable(&place, loc)
            }
            Deref(reference) => self.require_mutable_base(reference, loc),
            Tuple(_) if place.ty == ERROR || self.first_postponed.is_some() => {}
            _ => self.error(target.loc, "invalid assignment: expected a local, a field, an element or `*reference`"),
        }
        Assign { place: Box::new(place), op, value: Box::new(value) }.at(Type::unit(), loc)
    }
}
