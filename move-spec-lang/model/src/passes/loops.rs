//! Moves the invariants at the head of each loop into the loop, and rejects those that stand anywhere else.

use crate::env::Env;
use crate::*;
use move_syntax::{Diagnostic, Loc};

pub(super) fn gather_invariants(env: &mut Env) {
    let message = "Loop invariants must be declared at the beginning of the loop header in a consecutive sequence";
    for function in &mut env.program.functions {
        let mut misplaced = Vec::new();
        function.body.iter_mut().for_each(|body| gather(body, &mut misplaced));
        // In a dependency, they are dropped: no proof there is asked for.
        if env.program.modules[function.module.index()].is_target {
            env.diagnostics.extend(misplaced.into_iter().map(|loc| Diagnostic::error(loc, message)));
        }
    }
}

fn is_invariant(condition: &Condition) -> bool {
    matches!(condition.kind, ConditionKind::Invariant(_))
}

fn gather(exp: &mut Exp, misplaced: &mut Vec<Loc>) {
    match &mut exp.kind {
        ExpKind::Loop(repeat) => {
            // The block after the body counts as standing before it.
            let mut trailing = ExpKind::Spec(Box::new(std::mem::take(&mut repeat.spec))).at(Type::unit(), exp.loc);
            let is_all_invariants = take_leading(&mut trailing, &mut repeat.spec);
            take_leading(&mut repeat.body, &mut repeat.spec);
            if !is_all_invariants {
                repeat.body = Exp::block(vec![Statement::Exp(trailing)], repeat.body.take(), exp.loc);
            }
        }
        ExpKind::Spec(spec) => {
            misplaced.extend(spec.conditions.extract_if(.., |it| is_invariant(it)).map(|invariant| invariant.loc))
        }
        _ => {}
    }
    exp.children_by_mode().into_iter().filter(|(_, in_spec)| !in_spec).for_each(|(child, _)| gather(child, misplaced));
}

/// Moves the invariants that `exp` starts with into `head`. Gives whether `exp` does nothing else.
fn take_leading(exp: &mut Exp, head: &mut Spec) -> bool {
    match &mut exp.kind {
        ExpKind::Spec(spec) => {
            let count = spec.conditions.iter().take_while(|condition| is_invariant(condition)).count();
            head.conditions.extend(spec.conditions.drain(..count));
            head.pragmas.0.extend(std::mem::take(&mut spec.pragmas.0));
            if count > 0 {
                head.lets.extend(spec.lets.iter().cloned());
            }
            let is_spent = spec.conditions.is_empty();
            if is_spent && (count > 0 || spec.lets.is_empty()) {
                *exp = Exp::unit(exp.loc);
            }
            is_spent
        }
        ExpKind::Block { statements, result } => {
            let takes = |statement: &mut Statement| match statement {
                Statement::Exp(exp) => take_leading(exp, head),
                Statement::Let(..) => false,
            };
            statements.iter_mut().all(takes) && result.as_mut().is_none_or(|result| take_leading(result, head))
        }
        ExpKind::If { condition: first, .. } | ExpKind::Unary(_, first) | ExpKind::Binary(_, first, _) => {
            take_leading(first, head);
            false
        }
        ExpKind::Tuple(elements) => elements.is_empty(),
        _ => false,
    }
}
