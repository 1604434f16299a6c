//! Code that may put a function value into a field and call it from there.
//!
//! That the value keeps to the field's footprint is a goal of that code's proof, under its premises. A closure may be
//! called where they do not hold, so its footprint cannot count on that goal.

use crate::variants::is_function;
use crate::{Body, Instruction, Op, Temp, Variant, Variants};
use move_model::{FunId, Program, Type};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(crate) struct Refillers {
    /// The functions that lead to a call of a function value.
    invokers: FxHashSet<FunId>,
    at_any_instance: FxHashSet<FunId>,
}

impl Refillers {
    pub(super) fn new(program: &Program, bodies: &[Option<Body>], variants: &[Variants], order: &[FunId]) -> Refillers {
        let invokers = callers_of(bodies, order, |_, at| matches!(at.op, Op::Invoke));
        let generic = Refillers { invokers, ..Refillers::default() };
        Refillers { at_any_instance: refillers(program, bodies, variants, order, &generic), ..generic }
    }

    pub(crate) fn has(&self, program: &Program, function: FunId, type_args: &[Type]) -> bool {
        self.at_any_instance.contains(&function) || self.has_by_instance(program, function, type_args)
    }

    /// Generic code may hand a value with function-typed fields from one function value to another.
    pub(crate) fn has_by_instance(&self, program: &Program, function: FunId, type_args: &[Type]) -> bool {
        self.invokers.contains(&function) && type_args.iter().any(|ty| has_function_fields(program, ty))
    }
}

fn refillers(
    program: &Program,
    bodies: &[Option<Body>],
    variants: &[Variants],
    order: &[FunId],
    generic: &Refillers,
) -> FxHashSet<FunId> {
    let is_field =
        |body: &Body, temp: Temp| variants[body.function.index()].of(temp).any(|it| matches!(it, Variant::Field(..)));
    // A function value that is given or gives a struct may do either.
    let has_fields = |body: &Body, temp: &Temp| has_function_fields(program, &body.temps[temp.index()]);
    let fills = |body: &Body, at: &Instruction| match at.op {
        Op::Invoke
            if at
                .dests
                .iter()
                .chain(at.args.iter().filter(|arg| body.temps[arg.index()].is_mut_ref()))
                .any(|temp| has_fields(body, temp)) =>
        {
            true
        }
        Op::Pack { .. } => at.args.iter().any(|arg| is_function(&body.temps[arg.index()])),
        _ => at.dests.iter().any(|&dest| body.temps[dest.index()].is_mut_ref() && is_field(body, dest)),
    };
    let reads = |body: &Body, at: &Instruction| {
        at.dests.iter().any(|&dest| is_field(body, dest))
            || matches!(at.op, Op::Invoke) && at.args.iter().any(|arg| has_fields(body, arg))
    };
    let does_both = |at: &Instruction| match &at.op {
        Op::Call { function, type_args } | Op::Closure { function, type_args, .. } => {
            generic.has_by_instance(program, *function, type_args)
        }
        _ => false,
    };
    &callers_of(bodies, order, |body, at| does_both(at) || fills(body, at))
        & &callers_of(bodies, order, |body, at| does_both(at) || reads(body, at))
}

fn has_function_fields(program: &Program, ty: &Type) -> bool {
    match ty {
        Type::Function(_) => false,
        Type::Struct(id, args) => {
            let mut fields = program[*id].variants.iter().flat_map(|variant| &variant.fields);
            fields.any(|field| is_function(&field.ty) || has_function_fields(program, &field.ty))
                || args.iter().any(|arg| has_function_fields(program, arg))
        }
        other => other.parts().into_iter().any(|part| has_function_fields(program, part)),
    }
}

/// The functions with such an instruction, and those that lead to them. `order` has callees first.
fn callers_of(
    bodies: &[Option<Body>],
    order: &[FunId],
    is_sought: impl Fn(&Body, &Instruction) -> bool,
) -> FxHashSet<FunId> {
    let mut found = FxHashSet::default();
    loop {
        let known = found.len();
        for body in order.iter().filter_map(|function| bodies[function.index()].as_ref()) {
            let leads_there = |at: &Instruction| matches!(at.op, Op::Call { function, .. } | Op::Closure { function, .. } if found.contains(&function));
            if body.instructions().any(|at| leads_there(at) || is_sought(body, at)) {
                found.insert(body.function);
            }
        }
        if found.len() == known {
            return found;
        }
    }
}
