//! Generic code that may pass a function value on without knowing that it is one.

use crate::variants::is_function;
use crate::{Body, Op};
use move_model::{FunId, Type};
use rustc_hash::FxHashSet;

/// The functions that hand a value of a type parameter to a function value, themselves or below.
#[derive(Default)]
pub(super) struct GenericPassers(FxHashSet<FunId>);

impl GenericPassers {
    /// `order` has callees first.
    pub(super) fn new(bodies: &[Option<Body>], order: &[FunId]) -> GenericPassers {
        let is_generic = |ty: &Type| matches!(ty.dereferenced(), Type::Param(_));
        let mut found = FxHashSet::default();
        loop {
            let known = found.len();
            for body in order.iter().filter_map(|function| bodies[function.index()].as_ref()) {
                let passes = body.instructions().any(|at| match &at.op {
                    Op::Invoke => at.args.iter().any(|arg| is_generic(&body.temps[arg.index()])),
                    Op::Call { function, type_args } | Op::Closure { function, type_args, .. } => {
                        found.contains(function) && type_args.iter().any(is_generic)
                    }
                    _ => false,
                });
                found.extend(passes.then_some(body.function));
            }
            if found.len() == known {
                return GenericPassers(found);
            }
        }
    }

    pub(super) fn hides_function(&self, function: FunId, type_args: &[Type]) -> bool {
        type_args.iter().any(is_function) && self.0.contains(&function)
    }
}
