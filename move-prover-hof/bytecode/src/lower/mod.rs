//! Lowering: the typed expression of a function's body goes in, its blocks come out.

mod borrows;
mod builder;
mod control;
mod operations;
mod patterns;

use crate::{Body, Exit, Loop, Op, Temp};
use builder::{Builder, Held, Label};
use move_model::{Exp, ExpKind, FunId, LocalUse, LoopId, Program, Type};
use move_syntax::Loc;

struct Lowering<'a> {
    program: &'a Program,
    result: &'a Type,
    /// The temporaries below this are the locals of the source.
    local_count: usize,
    code: Builder,
    loops: Vec<Loop>,
    enclosing: Vec<LoopLabels>,
    previews: Vec<Loc>,
    /// Set on meeting an expression that only a specification may hold.
    is_not_code: bool,
}

struct LoopLabels {
    id: LoopId,
    next_round: Label,
    after: Label,
}

/// Absent if the function has no code. Later passes fill `live_refs` and `modified`.
pub(crate) fn lower(program: &Program, function: FunId) -> Option<Body> {
    let item = &program[function];
    let body = item.body.as_ref()?;
    // A specification may bind a tuple, but no instruction uses that local.
    let locals = item.scope.locals.iter().map(|local| local.ty.clone()).collect();
    let mut lowering = Lowering {
        program,
        result: &item.result,
        local_count: item.scope.locals.len(),
        code: Builder::new(locals),
        loops: Vec::new(),
        enclosing: Vec::new(),
        previews: Vec::new(),
        is_not_code: false,
    };
    lowering.leave_with(body, final_loc(body));
    let (temps, blocks) = lowering.code.finish();
    (!lowering.is_not_code).then_some(Body {
        function,
        temps,
        blocks,
        loops: lowering.loops,
        previews: lowering.previews,
    })
}

/// The expression that gives a body its value, or else its closing brace.
fn final_loc(body: &Exp) -> Loc {
    match &body.kind {
        ExpKind::Block { result: Some(result), .. } => final_loc(result),
        ExpKind::Block { .. } => Loc { start: body.loc.end.saturating_sub(1).max(body.loc.start), ..body.loc },
        _ => body.loc,
    }
}

fn is_bare_local(exp: &Exp) -> bool {
    matches!(exp.kind, ExpKind::Local(_, LocalUse::Implicit))
}

impl Lowering<'_> {
    fn leave_with(&mut self, value: &Exp, loc: Loc) {
        let values = self.values(value);
        let results = self.coerced(values, self.result.flattened(), value.loc);
        self.code.exit(Exit::Return(results), loc);
    }

    /// Evaluates an expression into one temporary for each of its values. A local stands for itself.
    fn values(&mut self, exp: &Exp) -> Vec<Temp> {
        match &exp.kind {
            ExpKind::Local(local, LocalUse::Implicit) => vec![Temp::from(*local)],
            ExpKind::Tuple(elements) => self.operands(elements),
            ExpKind::Block { statements, result } => {
                self.statements(statements);
                result.as_ref().map_or_else(Vec::new, |result| self.values(result))
            }
            ExpKind::Borrow { mutable, place } if matches!(place.kind, ExpKind::Deref(_)) => {
                vec![self.borrow(place, *mutable, None, exp.loc)]
            }
            _ => {
                let dests: Vec<Temp> = exp.ty.flattened().iter().map(|ty| self.code.temp(ty.clone())).collect();
                self.evaluate_into(exp, &dests);
                dests
            }
        }
    }

    fn value(&mut self, exp: &Exp) -> Temp {
        // Only an expression that never finishes has no value here.
        self.values(exp).pop().unwrap_or_else(|| self.code.temp(Type::Bool))
    }

    /// Evaluates from left to right. Each operand keeps its value, whatever later ones assign.
    fn operands<'e>(&mut self, exps: impl IntoIterator<Item = &'e Exp>) -> Vec<Temp> {
        self.late_operands(exps, |_| false)
    }

    /// As [`Self::operands`], but a bare local at a position that `is_late` is read when all the others have run.
    fn late_operands<'e>(
        &mut self,
        exps: impl IntoIterator<Item = &'e Exp>,
        is_late: impl Fn(usize) -> bool,
    ) -> Vec<Temp> {
        let mut held = Vec::new();
        for (position, exp) in exps.into_iter().enumerate() {
            let (values, waits) = (self.values(exp), is_late(position) && is_bare_local(exp));
            held.extend(values.into_iter().map(|value| (value, (!waits).then(|| self.code.hold(value, exp.loc)))));
        }
        let release = |(value, held): (Temp, Option<Held>)| held.map_or(value, |held| self.code.release(held));
        let mut temps: Vec<Temp> = held.into_iter().rev().map(release).collect();
        temps.reverse();
        temps
    }

    /// Evaluates an expression into `dests`, which are written last and so may occur in it.
    fn evaluate_into(&mut self, exp: &Exp, dests: &[Temp]) {
        if !self.code.is_reachable() || self.control_into(exp, dests) {
            return;
        }
        let types = exp.ty.flattened();
        let needs_freeze =
            dests.iter().zip(types).any(|(&dest, ty)| self.code.ty(dest).is_mut_ref() != ty.is_mut_ref());
        if needs_freeze
            || dests.len() != types.len()
            || matches!(exp.kind, ExpKind::Local(_, LocalUse::Implicit) | ExpKind::Tuple(_))
        {
            let values = self.values(exp);
            self.assign_all(dests, values, exp.loc);
        } else {
            self.operation_into(exp, dests);
        }
    }

    /// Assigns as if all at once.
    fn assign_all(&mut self, dests: &[Temp], values: Vec<Temp>, loc: Loc) {
        let mut saved = Vec::new();
        for (position, value) in values.into_iter().enumerate() {
            let is_overwritten = dests.iter().take(position).any(|&dest| dest == value);
            saved.push(if is_overwritten { self.copied(value, loc) } else { value });
        }
        for (&dest, value) in dests.iter().zip(saved) {
            self.assign(dest, value, loc);
        }
    }

    fn assign(&mut self, dest: Temp, value: Temp, loc: Loc) {
        let freezes = self.code.ty(value).is_mut_ref() && !self.code.ty(dest).is_mut_ref();
        self.code.emit(vec![dest], if freezes { Op::Freeze } else { Op::Assign(LocalUse::Implicit) }, vec![value], loc);
    }

    fn copied(&mut self, value: Temp, loc: Loc) -> Temp {
        self.code.compute(self.code.ty(value).clone(), Op::Assign(LocalUse::Implicit), vec![value], loc)
    }

    /// Freezes each `&mut` value for which `&` is expected.
    fn coerced<'t>(
        &mut self,
        mut values: Vec<Temp>,
        expected: impl IntoIterator<Item = &'t Type>,
        loc: Loc,
    ) -> Vec<Temp> {
        for (value, ty) in values.iter_mut().zip(expected) {
            if self.code.ty(*value).is_mut_ref() && !ty.is_mut_ref() {
                let frozen = Type::reference(false, self.code.ty(*value).dereferenced().clone());
                *value = self.code.compute(frozen, Op::Freeze, vec![*value], loc);
            }
        }
        values
    }
}
