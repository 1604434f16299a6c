//! Which of the variables that a lambda captures it may change.

use crate::*;
use move_syntax::Loc;
use std::collections::BTreeSet;

/// A local of the enclosing function that the lambda assigns or borrows mutably, with the place.
pub(super) fn modified_capture(lambda: &Exp) -> Option<(LocalId, Loc)> {
    modified_captures(lambda).into_iter().next()
}

fn modified_captures(lambda: &Exp) -> Vec<(LocalId, Loc)> {
    let (captured, mut found) = (lambda.free_locals(), Vec::new());
    lambda.visit_code(&mut |exp| {
        let locals = exp.modified_locals().into_iter().filter(|local| captured.contains(local));
        found.extend(locals.map(|local| (local, exp.loc)));
    });
    found
}

/// Also the `&mut` references that it may write through.
pub(super) fn changed_captures(lambda: &Exp) -> BTreeSet<LocalId> {
    let mut changed: BTreeSet<LocalId> = modified_captures(lambda).into_iter().map(|(local, _)| local).collect();
    if let ExpKind::Lambda(lambda) = &lambda.kind {
        add_written_through(&lambda.body, Use::Value, &mut changed);
    }
    &changed & &lambda.free_locals()
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Value,
    /// As the start of a place that is only read.
    Read,
    Write,
}

fn add_written_through(exp: &Exp, usage: Use, written: &mut BTreeSet<LocalId>) {
    let of_base = if usage == Use::Write { Use::Write } else { Use::Read };
    let of_first = match &exp.kind {
        ExpKind::Local(local, _) if exp.ty.is_mut_ref() && usage != Use::Read => return written.extend([*local]),
        ExpKind::Spec(_) => return,
        ExpKind::Select { .. } | ExpKind::Index { .. } | ExpKind::Deref(_) => of_base,
        ExpKind::Freeze(_) | ExpKind::Is { .. } | ExpKind::Borrow { mutable: false, .. } => Use::Read,
        ExpKind::Assign { .. } | ExpKind::Borrow { .. } => Use::Write,
        _ => Use::Value,
    };
    for (position, child) in exp.children().into_iter().enumerate() {
        add_written_through(child, if position == 0 { of_first } else { Use::Value }, written);
    }
}
