//! Decides, as the compiler does, where code works on a place and where on a copy of it.
//!
//! Afterwards the tree says which it is: a block is a copy, and a place or a local that stands bare is itself.

use super::folding::Folding;
use crate::env::Env;
use crate::*;

pub(super) fn settle(env: &mut Env) {
    for body in env.program.functions.iter_mut().filter_map(|function| function.body.as_mut()) {
        settle_value(&Folding::of(body), body);
    }
}

fn settle_value(folding: &Folding, exp: &mut Exp) {
    let mut places = Places { folding, hoisted: Vec::new() };
    places.settle(exp, false);
    if !places.hoisted.is_empty() {
        let loc = exp.loc;
        *exp = Exp::block(places.hoisted, exp.take(), loc);
    }
}

struct Places<'f> {
    folding: &'f Folding,
    /// Bindings of constants that stood around an operand. They go around the nearest value, since a block is no place.
    hoisted: Vec<Statement>,
}

impl Places<'_> {
    /// `is_mutable` says that the expression is a place that is assigned or borrowed mutably, whole or in part.
    fn settle(&mut self, exp: &mut Exp, is_mutable: bool) {
        self.operands_of(exp, is_mutable);
        // Of a first operand that is a place.
        let mut place_is_mutable = match &exp.kind {
            ExpKind::Select { base, .. } | ExpKind::Index { vector: base, .. } => {
                Some(is_mutable && !is_reference(base))
            }
            ExpKind::Borrow { mutable, .. } => Some(*mutable),
            ExpKind::Assign { .. } => Some(true),
            _ => None,
        };
        for (child, _) in exp.children_by_mode().into_iter().filter(|(_, is_spec)| !is_spec) {
            match place_is_mutable.take() {
                Some(is_mutable) => self.settle(child, is_mutable),
                None => settle_value(self.folding, child),
            }
        }
    }

    fn operands_of(&mut self, exp: &mut Exp, is_mutable: bool) {
        match &mut exp.kind {
            // `(*r).f` is a field of a copy, although `(*r)[i]` is an element behind `r`.
            ExpKind::Select { base, .. } if matches!(base.kind, ExpKind::Deref(_)) => copy(base),
            ExpKind::Select { base, .. } => unbrace_field(base, is_mutable),
            ExpKind::Index { vector, .. } => self.borrowed(vector, is_mutable),
            ExpKind::Borrow { mutable, place } => self.borrowed(place, *mutable),
            ExpKind::Assign { place, op: None, value } if !matches!(place.kind, ExpKind::Local(..)) => {
                self.bare_local(value);
                self.assigned(place);
            }
            ExpKind::Invoke { args, .. } => args.last_mut().into_iter().for_each(|last| self.bare_local(last)),
            ExpKind::Match { subject, .. } => {
                if let ExpKind::Tuple(_) = self.folding.core(subject).kind {
                    self.folding.peel(subject, &mut self.hoisted);
                }
                match &mut subject.kind {
                    ExpKind::Tuple(elements) => elements.iter_mut().for_each(|element| self.bare_local(element)),
                    _ => self.bare_local(subject),
                }
            }
            _ => {}
        }
    }

    fn bare_local(&mut self, exp: &mut Exp) {
        let core = self.folding.core(exp);
        if matches!(core.kind, ExpKind::Local(_, LocalUse::Implicit)) && !self.folding.is_constant(core) {
            self.folding.peel(exp, &mut self.hoisted);
        }
    }

    /// A borrow of `*r` is `r` itself if both are mutable or neither is, also through braces. Else it borrows a copy.
    fn borrowed(&mut self, place: &mut Exp, mutable: bool) {
        match &self.folding.core(place).kind {
            ExpKind::Deref(reference) if reference.ty.is_mut_ref() != mutable => {
                if let ExpKind::Deref(_) = place.kind {
                    copy(place);
                }
            }
            ExpKind::Deref(_) => self.folding.peel(place, &mut self.hoisted),
            // Read on their own, these stand for `*r` of an immutable `r`.
            ExpKind::Index { .. } | ExpKind::Global(_) if !mutable => self.folding.peel(place, &mut self.hoisted),
            _ => unbrace_field(place, mutable),
        }
    }

    /// In `{ s }.f = 1` the braces make no copy, though they do in a borrow and so before `+=`.
    fn assigned(&mut self, place: &mut Exp) {
        if let ExpKind::Select { base, .. } = &mut place.kind
            && !is_reference(base)
            && self.is_writable(base)
        {
            self.folding.peel(base, &mut self.hoisted);
            self.assigned(base);
        }
    }

    /// Whether it is a local, or a chain of fields of one or of a `&mut`.
    fn is_writable(&self, exp: &Exp) -> bool {
        match &self.folding.core(exp).kind {
            ExpKind::Local(_, usage) => *usage == LocalUse::Implicit,
            ExpKind::Select { base, .. } if is_reference(base) => base.ty.is_mut_ref(),
            ExpKind::Select { base, .. } => self.is_writable(base),
            _ => false,
        }
    }
}

/// Braces around `r.f` make no copy if `r` is a reference, although those around `r.f.g` do.
fn unbrace_field(place: &mut Exp, mutable: bool) {
    let ExpKind::Select { base, .. } = &place.unbraced().kind else { return };
    if base.ty.is_mut_ref() || (is_reference(base) && !mutable) {
        while let ExpKind::Block { result: Some(inner), .. } = &mut place.kind {
            *place = inner.take();
        }
    }
}

fn is_reference(exp: &Exp) -> bool {
    matches!(exp.ty, Type::Ref { .. })
}

fn copy(place: &mut Exp) {
    let loc = place.loc;
    *place = Exp::block(Vec::new(), place.take(), loc);
}
