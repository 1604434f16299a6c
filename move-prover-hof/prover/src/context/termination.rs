//! Loops and recursion that evidently end: an integer moves the same way in each round, and an overflow aborts.

use move_model::{BinaryOp, Exp, ExpKind, FunId, Function, Literal, LocalId, Pattern, PatternKind, Program, Statement};
use move_stackless_bytecode::Bytecode;
use num_bigint::BigInt;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Up,
    Down,
}

pub(super) fn loops_end(function: &Function) -> bool {
    let Some(body) = &function.body else { return true };
    let mut all_end = true;
    body.visit(&mut |exp| {
        if let ExpKind::Loop(repeat) = &exp.kind {
            all_end &= loop_ends(body, repeat);
        }
    });
    all_end
}

fn loop_ends(function_body: &Exp, repeat: &move_model::Loop) -> bool {
    let parts: Vec<&Exp> = [&repeat.body].into_iter().chain(&repeat.step).collect();
    let mut steps = Vec::new();
    parts.iter().for_each(|part| part.visit(&mut |exp| steps.extend(step_of(exp))));
    let skips_ahead = any_part(&repeat.body, &|exp| matches!(exp.kind, ExpKind::Continue(id) if id == repeat.id));
    let always_takes = |step: (LocalId, Direction)| {
        let is_step = |exp: &Exp| step_of(exp) == Some(step);
        let changes_otherwise = |exp: &Exp| !is_step(exp) && (assigns(exp, step.0) || declares(exp, step.0));
        (repeat.step.as_ref().is_some_and(|exp| passes(exp, &is_step))
            || !skips_ahead && passes(&repeat.body, &is_step))
            && !parts.iter().any(|part| any_part(part, &changes_otherwise))
            && !any_part(function_body, &|exp| lends(exp, step.0))
    };
    steps.into_iter().any(always_takes)
}

/// Whether each call within the function's cycle moves the parameter at one position the same way.
pub(super) fn recursion_ends(program: &Program, bytecode: &Bytecode, id: FunId) -> bool {
    let is_in_cycle = |function: FunId| bytecode.recursion_group(function) == bytecode.recursion_group(id);
    let cycle: Vec<&Function> = program.function_ids().filter(|&it| is_in_cycle(it)).map(|it| &program[it]).collect();
    let always_moves = |(param, direction): (LocalId, Direction)| {
        let strays = |exp: &Exp| match &exp.kind {
            ExpKind::Call { function, args, .. } => {
                is_in_cycle(*function) && moved(&args[param.index()], param) != Some(direction)
            }
            ExpKind::Closure { function, .. } => is_in_cycle(*function),
            _ => assigns(exp, param) || lends(exp, param),
        };
        !cycle.iter().flat_map(|item| &item.body).any(|body| any_part(body, &strays))
    };
    let params = (0..cycle.iter().map(|item| item.scope.param_count as u32).min().unwrap_or(0)).map(LocalId);
    params.flat_map(|param| [(param, Direction::Up), (param, Direction::Down)]).any(always_moves)
}

/// Looks at code only.
fn any_part(exp: &Exp, is_sought: &dyn Fn(&Exp) -> bool) -> bool {
    let parts = match &exp.kind {
        ExpKind::Spec(_) => Vec::new(),
        ExpKind::Loop(repeat) => [&repeat.body].into_iter().chain(&repeat.step).collect(),
        _ => exp.children(),
    };
    is_sought(exp) || parts.into_iter().any(|part| any_part(part, is_sought))
}

/// Whether each way to the end of the expression leads through a step.
fn passes(exp: &Exp, is_step: &dyn Fn(&Exp) -> bool) -> bool {
    match &exp.kind {
        ExpKind::Break(_) | ExpKind::Return(_) | ExpKind::Abort(_) => true,
        ExpKind::Block { .. } => exp.children().into_iter().any(|part| passes(part, is_step)),
        ExpKind::If { condition, then, otherwise } => {
            passes(condition, is_step)
                || passes(then, is_step) && otherwise.as_ref().is_some_and(|exp| passes(exp, is_step))
        }
        _ => is_step(exp),
    }
}

fn step_of(exp: &Exp) -> Option<(LocalId, Direction)> {
    let (local, op, value) = match &exp.kind {
        ExpKind::Assign { place, op, value } => (local_of(place)?, *op, value),
        ExpKind::AssignPattern(pattern, value) => {
            if let PatternKind::Bind(local) = pattern.kind {
                (local, None, value)
            } else {
                return None;
            }
        }
        _ => return None,
    };
    Some((local, op.map_or_else(|| moved(value, local), |op| direction(op, value))?))
}

/// The direction in which the value differs from the local.
fn moved(value: &Exp, local: LocalId) -> Option<Direction> {
    let ExpKind::Binary(op, left, amount) = &value.kind else { return None };
    direction(*op, amount).filter(|_| local_of(left) == Some(local))
}

fn direction(op: BinaryOp, amount: &Exp) -> Option<Direction> {
    let is_positive = matches!(&amount.kind, ExpKind::Literal(Literal::Int(value)) if *value > BigInt::ZERO);
    match op {
        BinaryOp::Add if is_positive => Some(Direction::Up),
        BinaryOp::Sub if is_positive => Some(Direction::Down),
        _ => None,
    }
}

fn local_of(exp: &Exp) -> Option<LocalId> {
    if let ExpKind::Local(local, _) = exp.kind { Some(local) } else { None }
}

fn assigns(exp: &Exp, local: LocalId) -> bool {
    match &exp.kind {
        ExpKind::Assign { place, .. } => local_of(place) == Some(local),
        ExpKind::AssignPattern(pattern, _) => pattern.bound_locals().contains(&local),
        _ => false,
    }
}

fn declares(exp: &Exp, local: LocalId) -> bool {
    let binds = |pattern: &Pattern| pattern.bound_locals().contains(&local);
    match &exp.kind {
        ExpKind::Block { statements, .. } => {
            statements.iter().any(|it| matches!(it, Statement::Let(pattern, _) if binds(pattern)))
        }
        ExpKind::Match { arms, .. } => arms.iter().any(|arm| binds(&arm.pattern)),
        _ => false,
    }
}

fn lends(exp: &Exp, local: LocalId) -> bool {
    matches!(&exp.kind, ExpKind::Borrow { mutable: true, place } if local_of(place) == Some(local))
}
