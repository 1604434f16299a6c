//! Rejects an `old` that cannot mean what it seems to.

use super::specs_in_code;
use crate::env::Env;
use crate::*;
use move_syntax::Diagnostic;

/// Whether the expression is the same in all states that give its locals the same values.
pub(super) fn depends_on_locals_only(exp: &Exp) -> bool {
    use ExpKind::*;
    let may_read_state = |exp: &Exp| {
        !matches!(
            exp.kind,
            Local(..) | Literal(_) | Constant(_) | Select { .. } | Index { .. } | Unary(..) | Binary(..)
        ) && !matches!(exp.kind, Cast(_) | Is { .. } | Builtin(crate::Builtin::Len, _))
    };
    exp.find(&mut |part| may_read_state(part)).is_none()
}

fn visit_olds<'a>(exps: Vec<&'a Exp>, visitor: &mut impl FnMut(&'a Exp, &'a Exp)) {
    for root in exps {
        root.visit(&mut |exp| {
            if let ExpKind::Old(operand) = &exp.kind {
                visitor(exp, operand)
            }
        });
    }
}

/// `old` in code is the function's entry, where its locals have no values yet.
pub(super) fn check_in_code(env: &mut Env) {
    for function in env.program.functions.iter().filter(|function| env.program[function.module].is_target) {
        let Some(body) = &function.body else { continue };
        let mut locals = Vec::new();
        body.visit_code(&mut |exp| {
            if matches!(exp.kind, ExpKind::Block { .. } | ExpKind::Match { .. }) {
                exp.own_binders(&mut locals)
            }
        });
        visit_olds(specs_in_code(body).into_iter().flat_map(Spec::exps).collect(), &mut |old, operand| {
            if let Some(local) = operand.free_locals().into_iter().find(|local| locals.contains(local)) {
                let name = &function.scope.locals[local.index()].name;
                let message = format!("invalid old(..) expression in inline spec block: `{name}` is not a parameter");
                env.diagnostics.push(Diagnostic::error(old.loc, message));
            }
        });
    }
}

/// A contract sees a parameter that is passed by value as it was on entry, with or without `old`.
pub(super) fn check_contracts(env: &mut Env) {
    let program = &env.program;
    for id in program.function_ids().filter(|&id| program[program[id].module].is_target) {
        let Function { spec, scope, spec_blocks, .. } = &program[id];
        if program.pragma(id, "verify").is_some_and(|verify| !verify.is_true()) {
            continue;
        }
        let is_value = |local: &LocalId| scope.params().get(local.index()).is_some_and(|it| !it.ty.is_mut_ref());
        visit_olds(spec.conditions.iter().flat_map(Condition::exps).collect(), &mut |old, operand| {
            // In a schema it may have a meaning for other arguments.
            let is_written_here = spec_blocks.iter().any(|block| block.contains(old.loc));
            if is_written_here && depends_on_locals_only(operand) && operand.free_locals().iter().all(is_value) {
                let message = "`old(..)` applied to expression which does not depend on state";
                env.diagnostics.push(Diagnostic::error(old.loc, message));
            }
        });
    }
}
