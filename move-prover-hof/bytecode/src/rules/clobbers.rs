//! Warns of assignments that the Aptos compiler may translate wrongly.
//!
//! In `(a, b) = f()` its optimizer can put both locals into one slot, if `a` is dead afterwards and `b` was before.
//! Then `b` gets the value of `a`. That depends on how it allocates slots, so no proof can follow it.

use super::Subject;
use crate::Temp;
use move_model::{ExpKind, LocalId, Pattern, PatternKind};
use move_syntax::{Diagnostic, Loc};

pub(super) fn check(subject: &Subject) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let Some(body) = &subject.function.body else { return warnings };
    body.visit(&mut |exp| {
        let ExpKind::AssignPattern(pattern, value) = &exp.kind else { return };
        let mut groups = Vec::new();
        match (&pattern.kind, &value.kind) {
            // The parts of a written tuple are assigned one by one.
            (PatternKind::Tuple(parts), ExpKind::Tuple(_)) => parts.iter().for_each(|it| siblings(it, &mut groups)),
            _ => siblings(pattern, &mut groups),
        }
        warnings.extend(groups.iter().find_map(|group| warning(subject, group, exp.loc)));
    });
    warnings
}

/// Adds each group of locals that one instruction assigns, in the order of its results.
fn siblings(pattern: &Pattern, groups: &mut Vec<Vec<LocalId>>) {
    let (PatternKind::Tuple(parts) | PatternKind::Struct { fields: parts, .. }) = &pattern.kind else { return };
    let bound = |part: &Pattern| if let PatternKind::Bind(local) = part.kind { Some(local) } else { None };
    // Behind a reference each field is borrowed by itself.
    if pattern.ty == *pattern.ty.dereferenced() {
        groups.push(parts.iter().filter_map(bound).collect());
    }
    parts.iter().for_each(|part| siblings(part, groups));
}

fn warning(subject: &Subject, group: &[LocalId], loc: Loc) -> Option<Diagnostic> {
    let scope = &subject.function.scope;
    let is_parameter = |temp: Temp| temp.index() < scope.param_count;
    let group: Vec<Temp> = group.iter().map(|&local| local.into()).collect();
    // The last step of an inlined value lies outside the assignment.
    let (own, others): (Vec<_>, Vec<_>) = subject
        .flow
        .steps()
        .partition(|step| loc.contains(step.loc) || group.iter().all(|temp| step.dests.contains(temp)));
    let is_dead = |temp: &Temp| own.iter().any(|step| step.unread.contains(temp));
    let is_read = |temp: &Temp| own.iter().any(|step| step.dests.contains(temp) && !step.unread.contains(temp));
    let had_value = |temp: Temp| is_parameter(temp) || others.iter().any(|step| step.dests.contains(&temp));
    let (dead, victim) =
        group.iter().enumerate().filter(|(_, it)| is_dead(it) && had_value(**it)).find_map(|(at, &dead)| {
            let may_share = |later: &&Temp| subject.ty(**later) == subject.ty(dead) && !is_parameter(**later);
            Some((dead, *group[at + 1..].iter().filter(may_share).find(|later| is_read(later))?))
        })?;
    let [dead, victim] = [dead, victim].map(|temp| &scope.locals[temp.index()].name);
    let message = format!("the Aptos compiler may give `{victim}` the value that is meant for `{dead}`");
    let note = format!("proofs follow the source; `{dead}` is not read afterwards, so write `_` for it");
    Some(Diagnostic::warning(loc, message).with_note(note))
}
