//! Generic code and specifications that may pass a function value on without knowing that it is one.

use super::Key;
use crate::variants::is_function;
use crate::{Body, Op};
use move_model::{ConditionKind, Exp, ExpKind, FunId, Program, Spec, Subject, Type};
use rustc_hash::FxHashSet;

/// The functions, contracts and spec functions that hand a value of a type parameter to a function value, themselves
/// or below.
#[derive(Default)]
pub(super) struct GenericPassers(FxHashSet<Key>);

fn is_generic(ty: &Type) -> bool {
    matches!(ty.dereferenced(), Type::Param(_))
}

impl GenericPassers {
    /// `order` has callees first.
    pub(super) fn new(program: &Program, bodies: &[Option<Body>], order: &[FunId]) -> GenericPassers {
        let mut found = GenericPassers::default();
        loop {
            let known = found.0.len();
            for &id in order.iter().filter(|&&id| !program[id].scope.type_params.is_empty()) {
                let body = bodies[id.index()].as_ref();
                let mut specs = body.into_iter().flat_map(Body::specs).chain([&program[id].spec]);
                let in_code =
                    body.is_some_and(|body| found.code_passes(body)) || specs.any(|spec| found.update_passes(spec));
                let in_contract = program[id].spec.exps().into_iter().any(|exp| found.exp_passes(exp));
                found.0.extend(
                    in_code.then_some(Key::Function(id)).into_iter().chain(in_contract.then_some(Key::Contract(id))),
                );
            }
            for id in program.spec_function_ids().filter(|&id| !program[id].scope.type_params.is_empty()) {
                let passes = program[id].body.as_ref().is_some_and(|body| found.exp_passes(body));
                found.0.extend(passes.then_some(Key::SpecFunction(id)));
            }
            if found.0.len() == known {
                return found;
            }
        }
    }

    fn code_passes(&self, body: &Body) -> bool {
        body.instructions().any(|at| match &at.op {
            Op::Invoke => at.args.iter().any(|arg| is_generic(&body.temps[arg.index()])),
            Op::Call { function, type_args } | Op::Closure { function, type_args, .. } => {
                self.passes_on(Key::Function(*function), type_args)
            }
            _ => false,
        })
    }

    /// What an `update` computes is a part of the function's outcome.
    fn update_passes(&self, spec: &Spec) -> bool {
        spec.conditions.iter().any(|it| matches!(it.kind, ConditionKind::Update { .. }))
            && spec.exps().into_iter().any(|exp| self.exp_passes(exp))
    }

    fn exp_passes(&self, exp: &Exp) -> bool {
        let has_generic = |args: &[Exp]| args.iter().any(|arg| is_generic(&arg.ty));
        let names = |id: FunId, type_args: &[Type]| {
            self.passes_on(Key::Function(id), type_args) || self.passes_on(Key::Contract(id), type_args)
        };
        let mut passes = false;
        exp.visit(&mut |exp| {
            passes |= match &exp.kind {
                ExpKind::Invoke { args, .. } => has_generic(args),
                ExpKind::Behavior(behavior) => match &behavior.subject {
                    Subject::Value(_) => has_generic(&behavior.args),
                    Subject::Named(id, type_args) => names(*id, type_args),
                },
                ExpKind::Call { function, type_args, .. } | ExpKind::Closure { function, type_args, .. } => {
                    names(*function, type_args)
                }
                ExpKind::SpecCall { function, type_args, .. } => {
                    self.passes_on(Key::SpecFunction(*function), type_args)
                }
                _ => false,
            }
        });
        passes
    }

    fn passes_on(&self, callee: Key, type_args: &[Type]) -> bool {
        self.0.contains(&callee) && type_args.iter().any(is_generic)
    }

    pub(super) fn hides_function(&self, key: Key, type_args: &[Type]) -> bool {
        let key = match key {
            Key::Result(id, _) => Key::Function(id),
            Key::Precondition(id) | Key::Proof(id) => Key::Contract(id),
            other => other,
        };
        type_args.iter().any(is_function) && self.0.contains(&key)
    }
}
