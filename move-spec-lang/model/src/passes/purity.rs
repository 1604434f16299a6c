//! Specifications speak of values: they call no Move function that changes state, and hold no imperative code.

use super::target_specs;
use crate::env::Env;
use crate::*;
use move_syntax::{Diagnostic, Loc};
use rustc_hash::FxHashSet;

/// Reads code as a specification does: without references, assertions and spec blocks.
pub(super) fn read_as_spec(code: &mut Exp) {
    code.rewrite(&mut AsSpec);
}

struct AsSpec;

impl Rewriter for AsSpec {
    fn exp(&mut self, exp: &mut Exp) {
        exp.ty = exp.ty.dereferenced().clone();
        match &mut exp.kind {
            ExpKind::Borrow { place: inner, .. } | ExpKind::Deref(inner) | ExpKind::Freeze(inner) => {
                *exp = inner.take()
            }
            ExpKind::Block { statements, .. } => {
                statements.retain(|statement| !matches!(statement, Statement::Exp(exp) if is_assertion(exp)))
            }
            _ => {}
        }
    }

    fn pattern(&mut self, pattern: &mut Pattern) {
        pattern.ty = pattern.ty.dereferenced().clone();
    }
}

fn is_assertion(exp: &Exp) -> bool {
    match &exp.unbraced().kind {
        ExpKind::Spec(_) => true,
        ExpKind::Tuple(elements) => elements.is_empty(),
        ExpKind::If { then, otherwise, .. } => [then]
            .into_iter()
            .chain(otherwise)
            .all(|branch| matches!(branch.unbraced().kind, ExpKind::Abort(_)) || is_assertion(branch)),
        _ => false,
    }
}

/// The body that a specification reads when it calls the function. The prover knows intrinsics without one.
fn definition(program: &Program, id: FunId) -> Option<&Exp> {
    let module = &program[program[id].module];
    let is_vector = module.name == "vector" && module.address == 1u8.into();
    let is_intrinsic = program.pragma(id, "intrinsic").is_some_and(|value| *value != PropertyValue::Bool(false));
    program[id].body.as_ref().filter(|_| !is_vector && !is_intrinsic)
}

/// The first finding in the function or in one that it calls, with the function that holds it.
fn search<T>(program: &Program, start: FunId, test: &impl Fn(&Exp) -> Option<T>) -> Option<(FunId, T)> {
    let (mut pending, mut seen) = (vec![start], FxHashSet::from_iter([start]));
    while let Some(id) = pending.pop() {
        let mut found = None;
        definition(program, id).into_iter().for_each(|body| {
            body.visit_code(&mut |exp| {
                found = found.take().or_else(|| test(exp));
                if let ExpKind::Call { function, .. } = exp.kind {
                    pending.extend(Some(function).filter(|function| seen.insert(*function)));
                }
            })
        });
        if let Some(found) = found {
            return Some((id, found));
        }
    }
    None
}

fn modifies_argument(program: &Program, id: FunId) -> bool {
    // A function that only hands on a reference into its argument changes nothing itself.
    program[id].scope.params().iter().any(|param| param.ty.is_mut_ref()) && !program[id].result.is_mut_ref()
}

fn effect(program: &Program, exp: &Exp) -> Option<(Loc, &'static str)> {
    let reason = match &exp.kind {
        ExpKind::Return(_) => "return not allowed in specifications",
        ExpKind::Assign { .. } | ExpKind::AssignPattern(..) => "assignment not allowed in specifications",
        ExpKind::MoveTo { .. } | ExpKind::MoveFrom(_) => "modifies global storage",
        ExpKind::Call { function, .. } if changes_without_code(program, *function) => {
            "calls a function which modifies state"
        }
        _ => return None,
    };
    Some((exp.loc, reason))
}

fn changes_without_code(program: &Program, id: FunId) -> bool {
    definition(program, id).is_none() && modifies_argument(program, id)
}

/// Only a spelled-out `folds_of` calls a lambda's function by name.
fn is_step(program: &Program, id: FunId) -> bool {
    program[id].lambda_of.is_some()
}

pub(super) fn check_effects(env: &mut Env) {
    let (program, errors) = (&env.program, &mut env.diagnostics);
    let mut pure = FxHashSet::default();
    for root in target_specs(program) {
        root.visit(&mut |exp| {
            let ExpKind::Call { function, .. } = exp.kind else { return };
            if pure.contains(&function) || is_step(program, function) {
            } else if let Some((loc, reason)) = effect(program, exp) {
                errors.push(
                    Diagnostic::error(loc, "specification expression cannot use impure construct").with_note(reason),
                );
            } else if let Some((holder, (loc, reason))) = search(program, function, &|exp| effect(program, exp)) {
                let message =
                    format!("specification expression cannot call impure Move function `{}`", program[function].name);
                errors.push(
                    Diagnostic::error(exp.loc, message)
                        .with_label(loc, format!("in `{}`: {reason}", program[holder].name)),
                );
            } else {
                pure.insert(function);
            }
        });
    }
    for declared in program.structs.iter().filter(|declared| program[declared.module].is_target) {
        let lets = declared.spec.lets.iter().map(|binding| &binding.value);
        for exp in lets.chain(declared.spec.conditions.iter().flat_map(Condition::exps)) {
            if let Some(read) = state_read(program, exp, &mut FxHashSet::default()) {
                let error = Diagnostic::error(exp.loc, "data invariants cannot depend on global state");
                errors.push(error.with_label(read, "read here"));
            }
        }
    }
}

/// Where the expression reads the current state. `seen` has the bodies that were searched.
fn state_read(program: &Program, exp: &Exp, seen: &mut FxHashSet<Loc>) -> Option<Loc> {
    let body = match exp.kind {
        ExpKind::Global(_) | ExpKind::Exists(..) | ExpKind::Ghost(..) => return Some(exp.loc),
        ExpKind::InState(..) => return None,
        ExpKind::Call { function, .. } => definition(program, function),
        ExpKind::SpecCall { function, .. } => program[function].body.as_ref(),
        _ => None,
    };
    let body = body.filter(|body| seen.insert(body.loc));
    exp.children().into_iter().chain(body).find_map(|part| state_read(program, part, seen))
}

pub(super) fn check_translatable(env: &mut Env) {
    let program = &env.program;
    let mut places = Vec::new();
    let mut searched = FxHashSet::default();
    let is_loop = |exp: &Exp| matches!(exp.kind, ExpKind::Loop(_)).then_some(());
    for root in target_specs(program) {
        places.extend(root.find(&mut |exp| is_imperative(exp)).map(|exp| exp.loc));
        root.visit(&mut |exp| match exp.kind {
            ExpKind::Call { function, .. } if searched.insert(function) && !is_step(program, function) => {
                let holder = search(program, function, &is_loop).map(|(holder, ())| &program[holder]);
                places.extend(holder.map(|holder| match &holder.body {
                    Some(body) if program[holder.module].is_target => body.loc,
                    _ => exp.loc,
                }));
            }
            _ => {}
        });
    }
    places.into_iter().for_each(|loc| env.error(loc, "imperative expressions not supported in specs"));
}

/// Whether the code changes nothing and still is no expression of a specification, as with a loop.
pub(super) fn is_pure_but_imperative(program: &Program, code: &Exp) -> bool {
    code.find(&mut |exp| is_imperative(exp)).is_some() && code.find(&mut |exp| effect(program, exp).is_some()).is_none()
}

fn is_imperative(exp: &Exp) -> bool {
    use ExpKind::*;
    match &exp.kind {
        Block { statements, .. } => statements.iter().any(|statement| match statement {
            Statement::Let(_, value) => value.is_none(),
            Statement::Exp(exp) => !is_assertion(exp),
        }),
        kind => matches!(kind, Loop(_) | Assign { .. } | AssignPattern(..) | MoveTo { .. } | MoveFrom(_) | Return(_)),
    }
}
