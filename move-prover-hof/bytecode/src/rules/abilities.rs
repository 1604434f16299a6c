//! Checks that what is copied has `copy`, what is dropped has `drop`, and nothing is used after it is moved.

use super::Subject;
use super::flow::{Access, Analysis, Operand, Step};
use crate::{Body, Exit, Op, Temp};
use move_model::{BinaryOp, Type};
use move_syntax::{Diagnostic, Loc};
use std::collections::BTreeSet;

pub(super) fn check(subject: &Subject) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for step in subject.flow.steps() {
        errors.extend(step.operands.iter().filter_map(|operand| check_operand(subject, step, operand)));
        errors.extend(check_operation(subject, step));
    }
    let lacks_drop: Vec<bool> = subject.body.temps.iter().map(|ty| !subject.abilities(ty).drop).collect();
    if lacks_drop.contains(&true) {
        let params = subject.function.scope.params().iter().zip(0..).map(|(param, index)| (Temp(index), param.loc));
        let held = params.filter(|(temp, _)| lacks_drop[temp.index()]).collect();
        errors.extend(subject.flow.solve(&Held { subject, lacks_drop, may_return: may_return(subject.body) }, held));
    }
    errors
}

fn lacks(subject: &Subject, ty: &Type, ability: &str) -> String {
    format!("`{}` does not have the `{ability}` ability", subject.type_name(ty))
}

fn check_operand(subject: &Subject, step: &Step, operand: &Operand) -> Option<Diagnostic> {
    let ty = subject.ty(operand.temp);
    let name = || subject.name_or(operand.temp, "this value");
    let message = match operand.access {
        Access::Copy if !subject.abilities(ty).copy => {
            return Some(Diagnostic::error(
                step.loc,
                format!("cannot copy {}: {}", name(), lacks(subject, ty, "copy")),
            ));
        }
        Access::Move if !operand.is_last => format!("{} is used again after it is moved", name()),
        Access::Take if !operand.is_last && !subject.abilities(ty).copy => {
            format!("{} is used again after it is moved, and {}", name(), lacks(subject, ty, "copy"))
        }
        _ => return None,
    };
    Some(subject.flow.with_next_use(Diagnostic::error(step.loc, message), step.point, operand.temp, "used again here"))
}

fn check_operation(subject: &Subject, step: &Step) -> Option<Diagnostic> {
    let ty = subject.ty(step.operands.first()?.temp);
    let target = ty.dereferenced();
    let message = match step.op? {
        Op::ReadRef if !step.is_view && !subject.abilities(target).copy => {
            format!("cannot copy this value out of its place: {}", lacks(subject, target, "copy"))
        }
        Op::WriteRef if !subject.abilities(target).drop => {
            format!("cannot overwrite this value: {}", lacks(subject, target, "drop"))
        }
        Op::Binary(BinaryOp::Eq | BinaryOp::Ne) if !subject.abilities(ty).drop => {
            format!("comparing drops the operands, and {}; compare references instead", lacks(subject, ty, "drop"))
        }
        _ => return None,
    };
    Some(Diagnostic::error(step.loc, message))
}

/// For each block, whether a return can follow. Code that is bound to abort may drop anything.
fn may_return(body: &Body) -> Vec<bool> {
    let mut returns = vec![false; body.blocks.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (id, block) in body.blocks.iter().enumerate().rev() {
            let now = matches!(block.exit, Exit::Return(_)) || block.exit.successors().any(|next| returns[next]);
            has_changed |= std::mem::replace(&mut returns[id], now) != now;
        }
    }
    returns
}

/// Follows the values without `drop` that temporaries hold, each with the place it came from.
struct Held<'a> {
    subject: &'a Subject<'a>,
    lacks_drop: Vec<bool>,
    may_return: Vec<bool>,
}

impl Held<'_> {
    fn dropped(&self, (temp, origin): (Temp, Loc), at: Loc, how: &str) -> Diagnostic {
        let (name, ty) = (self.subject.name_or(temp, "this value"), self.subject.ty(temp));
        let message = format!("{name} may be dropped, and {}", lacks(self.subject, ty, "drop"));
        Diagnostic::error(origin, message).with_label(at, how)
    }
}

impl Analysis for Held<'_> {
    type Fact = (Temp, Loc);

    fn step(&self, step: &Step, held: &mut BTreeSet<(Temp, Loc)>, errors: &mut Vec<Diagnostic>) {
        if !self.may_return[step.point.block] {
            return;
        }
        for operand in step.operands.iter().filter(|operand| self.lacks_drop[operand.temp.index()]) {
            let is_moved = match operand.access {
                Access::Move => true,
                Access::Take => operand.is_last || !self.subject.abilities(self.subject.ty(operand.temp)).copy,
                Access::Look | Access::Copy => false,
            };
            held.retain(|(temp, _)| !is_moved || *temp != operand.temp);
        }
        for &dest in step.dests.iter().filter(|dest| self.lacks_drop[dest.index()] && !step.is_view) {
            let overwritten = held.extract_if(.., |(temp, _)| *temp == dest);
            errors.extend(overwritten.map(|value| self.dropped(value, step.loc, "it is overwritten here")));
            held.insert((dest, step.loc));
        }
        if self.subject.flow.is_return(step) {
            errors.extend(held.iter().map(|&value| self.dropped(value, step.loc, "it is left over at this return")));
        }
    }
}
