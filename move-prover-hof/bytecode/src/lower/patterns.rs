//! Lowers patterns and `match`. An arm is tested through immutable references, and only then taken apart.

use super::builder::Label;
use super::{Lowering, is_bare_local};
use crate::{Exit, INCOMPLETE_MATCH_CODE, Op, Temp};
use move_model::{Arm, BinaryOp, Exp, ExpKind, FieldRef, Literal, LocalId, LocalUse, Pattern, PatternKind, Type};
use move_syntax::Loc;
use std::collections::BTreeSet;

/// The patterns of a tuple; any other pattern alone.
fn flattened(pattern: &Pattern) -> &[Pattern] {
    match &pattern.kind {
        PatternKind::Tuple(parts) => parts,
        _ => std::slice::from_ref(pattern),
    }
}

impl Lowering<'_> {
    /// Binds or assigns the pattern's locals. Aborts on another variant.
    pub(super) fn bind_exp(&mut self, pattern: &Pattern, value: &Exp) {
        let parts = flattened(pattern);
        let is_plain = |part: &Pattern| matches!(part.kind, PatternKind::Bind(_) | PatternKind::Wildcard);
        let types = value.ty.flattened();
        if parts.len() == types.len() && parts.iter().all(is_plain) {
            let dests: Vec<Temp> = parts.iter().zip(types).map(|(part, ty)| self.receiver(part, ty.clone())).collect();
            return self.evaluate_into(value, &dests);
        }
        let mut values = self.values(value);
        let assigned = pattern.bound_locals();
        for temp in values.iter_mut().filter(|temp| assigned.contains(&LocalId(temp.0))) {
            *temp = self.copied(*temp, value.loc);
        }
        parts.iter().zip(values).for_each(|(part, temp)| self.bind(part, temp));
    }

    /// Where a value of type `ty` goes that the pattern is to match: its own local, if it is just that.
    fn receiver(&mut self, pattern: &Pattern, ty: Type) -> Temp {
        match pattern.kind {
            PatternKind::Bind(local) => local.into(),
            _ => self.code.temp(ty),
        }
    }

    fn bind(&mut self, pattern: &Pattern, subject: Temp) {
        let (variant, fields) = match &pattern.kind {
            PatternKind::Bind(local) if subject != Temp::from(*local) => {
                return self.assign(Temp::from(*local), subject, pattern.loc);
            }
            PatternKind::Struct { variant, fields } => (*variant, fields),
            _ => return,
        };
        let types = self.field_types(subject, variant);
        if let Type::Ref { mutable, .. } = *self.code.ty(subject) {
            // Only borrowing a field aborts on another variant, so a pattern that ignores them all never does.
            for (position, (field, ty)) in fields.iter().zip(types).enumerate() {
                if !matches!(field.kind, PatternKind::Wildcard) {
                    let part = self.receiver(field, Type::reference(mutable && field.ty.is_mut_ref(), ty));
                    let op = Op::BorrowField(FieldRef(vec![(variant, position)]));
                    self.code.emit(vec![part], op, vec![subject], pattern.loc);
                    self.bind(field, part);
                }
            }
        } else {
            let parts: Vec<Temp> = fields.iter().zip(types).map(|(field, ty)| self.receiver(field, ty)).collect();
            self.code.emit(parts.clone(), Op::Unpack { variant }, vec![subject], pattern.loc);
            fields.iter().zip(parts).for_each(|(field, part)| self.bind(field, part));
        }
    }

    pub(super) fn match_into(&mut self, subject: &Exp, arms: &[Arm], dests: &[Temp], loc: Loc) {
        let subjects = self.subjects(subject, arms.iter().any(|arm| arm.guard.is_some()));
        if !self.code.is_reachable() {
            return;
        }
        let after = self.code.label();
        // The variants that earlier arms take whatever their fields hold.
        let mut taken = BTreeSet::new();
        for arm in arms {
            let next = self.code.label();
            let parts = flattened(&arm.pattern);
            let whole_variant = match &arm.pattern.kind {
                PatternKind::Struct { variant, fields } if fields.iter().all(|field| self.always_matches(field)) => {
                    Some(*variant)
                }
                _ => None,
            };
            let is_all_that_is_left = whole_variant
                .is_some_and(|variant| !taken.contains(&variant) && taken.len() + 1 == self.variant_count(&subject.ty));
            if !is_all_that_is_left {
                parts.iter().zip(&subjects).for_each(|(part, &temp)| self.test(part, temp, next));
            }
            if let Some(guard) = &arm.guard {
                let needed = guard.free_locals();
                parts.iter().zip(&subjects).for_each(|(part, &temp)| self.preview(part, temp, &needed));
                let passed = self.code.label();
                self.branch(guard, passed, next);
                self.code.place(passed, guard.loc);
            } else {
                taken.extend(whole_variant);
            }
            parts.iter().zip(&subjects).for_each(|(part, &temp)| self.bind(part, temp));
            self.evaluate_into(&arm.body, dests);
            self.code.exit(Exit::Jump(after), arm.body.loc);
            self.code.place(next, loc);
        }
        if self.code.is_reachable() {
            let code = self.load(Literal::Int(INCOMPLETE_MATCH_CODE.into()), Type::U64, loc);
            self.code.exit(Exit::Abort(code), loc);
        }
        self.code.place(after, loc);
    }

    /// A bare local is matched in place, so later parts of the subject and guards can still change it. That is not so
    /// once some part has a type with literals, since the compiler then binds all parts to new locals.
    fn subjects(&mut self, subject: &Exp, has_guard: bool) -> Vec<Temp> {
        let has_literals = |ty: &Type| matches!(ty, Type::Bool | Type::Int(_)) || *ty == Type::vector(Type::U8);
        let is_in_place = !subject.ty.flattened().iter().map(Type::dereferenced).any(has_literals);
        let parts = if let ExpKind::Tuple(parts) = &subject.kind { parts } else { std::slice::from_ref(subject) };
        let mut temps = self.late_operands(parts, |_| is_in_place);
        for (position, temp) in temps.iter_mut().enumerate() {
            let stays = is_in_place && parts.get(position).is_some_and(is_bare_local);
            if has_guard && !stays && temp.index() < self.local_count {
                *temp = self.copied(*temp, subject.loc);
            }
        }
        temps
    }

    fn always_matches(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) => true,
            PatternKind::Tuple(parts) => parts.iter().all(|part| self.always_matches(part)),
            PatternKind::Struct { fields, .. } => {
                self.variant_count(&pattern.ty) == 1 && fields.iter().all(|field| self.always_matches(field))
            }
            PatternKind::Literal(_) | PatternKind::Range { .. } => false,
        }
    }

    /// Goes on if the subject matches, and to `failed` if not.
    fn test(&mut self, pattern: &Pattern, subject: Temp, failed: Label) {
        let loc = pattern.loc;
        match &pattern.kind {
            PatternKind::Struct { variant, fields } => {
                if self.variant_count(self.code.ty(subject)) > 1 {
                    let is = self.code.compute(Type::Bool, Op::Is { variants: vec![*variant] }, vec![subject], loc);
                    self.require(is, failed, loc);
                }
                for (position, field) in fields.iter().enumerate() {
                    if !self.always_matches(field) {
                        let part = self.view_field(subject, *variant, position, false, field.loc);
                        self.test(field, part, failed);
                    }
                }
            }
            PatternKind::Literal(literal) => self.compare(subject, BinaryOp::Eq, literal.clone(), failed, loc),
            PatternKind::Range { low, high } => {
                for (op, bound) in [(BinaryOp::Ge, low), (BinaryOp::Le, high)] {
                    bound.iter().for_each(|bound| self.compare(subject, op, Literal::Int(bound.clone()), failed, loc));
                }
            }
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Tuple(_) => {}
        }
    }

    fn compare(&mut self, subject: Temp, op: BinaryOp, literal: Literal, failed: Label, loc: Loc) {
        let ty = self.code.ty(subject).dereferenced().clone();
        let value = match self.code.ty(subject) {
            Type::Ref { .. } => self.code.compute(ty.clone(), Op::ReadRef, vec![subject], loc),
            _ => subject,
        };
        let bound = self.load(literal, ty, loc);
        let holds = self.code.compute(Type::Bool, Op::Binary(op), vec![value, bound], loc);
        self.require(holds, failed, loc);
    }

    fn require(&mut self, condition: Temp, failed: Label, loc: Loc) {
        let passed = self.code.label();
        self.code.exit(Exit::Branch { condition, then: passed, otherwise: failed }, loc);
        self.code.place(passed, loc);
    }

    /// Gives a guard the locals it needs, and leaves the subject whole for later arms.
    fn preview(&mut self, pattern: &Pattern, subject: Temp, needed: &BTreeSet<LocalId>) {
        if !pattern.bound_locals().iter().any(|local| needed.contains(local)) {
            return;
        }
        match &pattern.kind {
            PatternKind::Bind(local) => {
                let local = Temp::from(*local);
                match (self.code.ty(local), self.code.ty(subject)) {
                    (Type::Ref { .. }, _) => self.assign(local, subject, pattern.loc),
                    (_, Type::Ref { .. }) => self.code.emit(vec![local], Op::ReadRef, vec![subject], pattern.loc),
                    _ => self.code.emit(vec![local], Op::Assign(LocalUse::Copy), vec![subject], pattern.loc),
                }
                self.previews.push(pattern.loc);
            }
            PatternKind::Struct { variant, fields } => {
                for (position, field) in fields.iter().enumerate() {
                    if field.bound_locals().iter().any(|local| needed.contains(local)) {
                        let part = self.view_field(subject, *variant, position, field.ty.is_mut_ref(), field.loc);
                        self.preview(field, part, needed);
                    }
                }
            }
            _ => {}
        }
    }

    /// A reference to a field of a value or of a reference.
    fn view_field(&mut self, subject: Temp, variant: usize, position: usize, mutable: bool, loc: Loc) -> Temp {
        let ty = Type::reference(mutable, self.field_types(subject, variant).swap_remove(position));
        let whole = match self.code.ty(subject).clone() {
            Type::Ref { .. } => subject,
            value => self.code.compute(Type::reference(false, value), Op::BorrowLocal, vec![subject], loc),
        };
        self.code.compute(ty, Op::BorrowField(FieldRef(vec![(variant, position)])), vec![whole], loc)
    }

    fn load(&mut self, literal: Literal, ty: Type, loc: Loc) -> Temp {
        self.code.compute(ty, Op::Load(literal, None), Vec::new(), loc)
    }

    fn field_types(&self, subject: Temp, variant: usize) -> Vec<Type> {
        match self.code.ty(subject).dereferenced() {
            Type::Struct(id, args) => self.program.field_types(*id, variant, args),
            _ => Vec::new(),
        }
    }

    fn variant_count(&self, ty: &Type) -> usize {
        match ty.dereferenced() {
            Type::Struct(id, _) => self.program[*id].variants.len(),
            _ => 0,
        }
    }
}
