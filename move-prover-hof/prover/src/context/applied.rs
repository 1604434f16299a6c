//! The function-typed parameters of spec functions that are only asked for their results.

use super::{reachable, spec_calls};
use move_model::{BehaviorKind, Exp, ExpKind, LocalId, Program, QuantifierKind, SpecFunId, Subject, Type};
use rustc_hash::FxHashSet;

type Params = FxHashSet<(SpecFunId, LocalId)>;

pub(super) fn applied_only(program: &Program) -> Params {
    let mut params = Params::default();
    for id in program.spec_function_ids() {
        let own = (0..).map(LocalId).zip(program[id].scope.params());
        let functions = own.filter(|(_, param)| matches!(param.ty, Type::Function(_)));
        params.extend(functions.filter(|_| !makes_lambdas_without_end(program, id)).map(|(local, _)| (id, local)));
    }
    loop {
        let is_applied = |&(id, param): &(SpecFunId, LocalId)| {
            program[id].body.as_ref().is_some_and(|body| only_applies(body, param, &params))
        };
        let kept: Params = params.iter().copied().filter(is_applied).collect();
        if kept.len() == params.len() {
            return kept;
        }
        params = kept;
    }
}

/// Each lambda gives the function a symbol of its own, so a recursion must not build one from another.
fn makes_lambdas_without_end(program: &Program, id: SpecFunId) -> bool {
    let callees = |id: SpecFunId| program[id].body.iter().flat_map(spec_calls).collect::<Vec<_>>();
    let in_cycle = |other: &SpecFunId| reachable(callees(*other), callees).contains(&id);
    let mut has_lambda = false;
    for body in reachable(callees(id), callees).into_iter().filter(in_cycle).flat_map(|other| &program[other].body) {
        body.visit(&mut |exp| has_lambda |= matches!(exp.kind, ExpKind::Lambda(_)));
    }
    has_lambda
}

fn only_applies(exp: &Exp, param: LocalId, others: &Params) -> bool {
    let is_param = |exp: &Exp| matches!(exp.kind, ExpKind::Local(local, _) if local == param);
    let is_allowed = |position: usize| match &exp.kind {
        ExpKind::Invoke { .. } => position == 0,
        ExpKind::Behavior(it) => {
            position == 0 && it.kind == BehaviorKind::Result && matches!(it.subject, Subject::Value(_))
        }
        ExpKind::SpecCall { function, .. } => others.contains(&(*function, LocalId(position as u32))),
        _ => false,
    };
    let needs_values = match &exp.kind {
        ExpKind::Quantifier(it) => matches!(it.kind, QuantifierKind::Choose | QuantifierKind::ChooseMin),
        kind => matches!(kind, ExpKind::Local(..) | ExpKind::Lambda(_) | ExpKind::InState(..)),
    };
    if needs_values {
        return !exp.free_locals().contains(&param);
    }
    let mut children = exp.children().into_iter().enumerate();
    children.all(|(position, child)| is_param(child) && is_allowed(position) || only_applies(child, param, others))
}
