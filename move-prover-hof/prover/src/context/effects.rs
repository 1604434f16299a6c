//! What a call may do besides touching memory, by its own code or by that of its callees and closures.

use super::specs::spec_calls;
use super::termination::{loops_end, recursion_ends};
use super::{calls_itself, reachable};
use crate::intrinsics::{Intrinsics, emits_without_handle, is_draw, is_emit_event};
use move_model::{FunId, Memory, Program, Type};
use move_stackless_bytecode::{Body, Bytecode, Op as Instr, Temp, Variant};
use rustc_hash::FxHashSet;

pub(crate) struct Effects {
    has_endless_loop: FxHashSet<FunId>,
    may_diverge: FxHashSet<FunId>,
    invokes: FxHashSet<FunId>,
    dispatches: FxHashSet<FunId>,
    invokes_boldly: FxHashSet<FunId>,
    handles_unknown_functions: FxHashSet<FunId>,
    emits: FxHashSet<FunId>,
    emits_without_handle: FxHashSet<FunId>,
    draws: FxHashSet<FunId>,
    reaches_draw: FxHashSet<FunId>,
    makes_closures: FxHashSet<FunId>,
    overflows_footprint: FxHashSet<FunId>,
}

impl Effects {
    pub fn new(program: &Program, bytecode: &Bytecode, intrinsics: &Intrinsics) -> Effects {
        let code = |function: FunId| {
            bytecode
                .body(function)
                .filter(|_| intrinsics.map_function(function).is_none() && intrinsics.native(function).is_none())
        };
        let instructions = |function: FunId| code(function).into_iter().flat_map(Body::instructions);
        let mut callers: Vec<Vec<FunId>> = vec![Vec::new(); program.functions.len()];
        for caller in program.function_ids() {
            for at in instructions(caller) {
                if let Instr::Call { function, .. } | Instr::Closure { function, .. } = at.op {
                    callers[function.index()].push(caller);
                }
            }
        }
        let those = |is_sought: &dyn Fn(FunId) -> bool| {
            program.function_ids().filter(|&function| is_sought(function)).collect::<FxHashSet<_>>()
        };
        let above = |is_sought: &dyn Fn(FunId) -> bool| {
            reachable(those(is_sought), |function| callers[function.index()].clone())
        };
        let has_endless_loop =
            those(&|f| code(f).is_some_and(|body| !body.loops.is_empty()) && !loops_end(&program[f]));
        let recurses_without_end =
            |f: FunId| code(f).is_some() && calls_itself(bytecode, f) && !recursion_ends(program, bytecode, f);
        let names_draw =
            |f: FunId| program[f].spec.exps().into_iter().flat_map(spec_calls).any(|id| is_draw(program, id));
        let draws = those(&|f| {
            program[program[f].module].address == 1u8.into()
                && bytecode.footprint(f).may_write(&Memory::Hidden)
                && names_draw(f)
        });
        let invokes = above(&|f| instructions(f).any(|at| matches!(at.op, Instr::Invoke)));
        let mut may_diverge = above(&|f| has_endless_loop.contains(&f) || recurses_without_end(f));
        // A lambda's proof knows the closures that it captures.
        may_diverge.extend(those(&|f| {
            invokes.contains(&f) && program[f].lambda_of.is_some_and(|owner| may_diverge.contains(&owner))
        }));
        Effects {
            may_diverge,
            invokes,
            dispatches: above(&|f| intrinsics.native(f) == Some(aptos_framework::Native::Dispatch)),
            invokes_boldly: above(&|f| code(f).is_some_and(|body| invokes_boldly(program, bytecode, body))),
            handles_unknown_functions: above(&|f| {
                code(f).is_some_and(|body| handles_unknown_functions(bytecode, body))
            }),
            emits: above(&|f| is_emit_event(program, f)),
            emits_without_handle: above(&|f| emits_without_handle(program, f)),
            reaches_draw: above(&|f| draws.contains(&f)),
            makes_closures: above(&|f| instructions(f).any(|at| matches!(at.op, Instr::Closure { .. }))),
            overflows_footprint: above(&|f| bytecode.overflows_footprint(f)),
            has_endless_loop,
            draws,
        }
    }

    /// Whether one of its own loops does not evidently end.
    pub fn has_endless_loop(&self, function: FunId) -> bool {
        self.has_endless_loop.contains(&function)
    }

    /// Calls of unknown function values do not count: one that would not end is one that aborts.
    pub fn may_diverge(&self, function: FunId) -> bool {
        self.may_diverge.contains(&function)
    }

    pub fn overflows_footprint(&self, function: FunId) -> bool {
        self.overflows_footprint.contains(&function)
    }

    pub fn makes_closures(&self, function: FunId) -> bool {
        self.makes_closures.contains(&function)
    }

    pub fn dispatches(&self, function: FunId) -> bool {
        self.dispatches.contains(&function)
    }

    pub fn invokes(&self, function: FunId) -> bool {
        self.invokes.contains(&function)
    }

    /// Whether it calls a function value in a way after which data invariants are goals, which a proof for type
    /// parameters does not have.
    pub fn invokes_boldly(&self, function: FunId) -> bool {
        self.invokes_boldly.contains(&function)
    }

    /// Whether it has a function value that is neither a parameter nor made on the spot.
    pub fn handles_unknown_functions(&self, function: FunId) -> bool {
        self.handles_unknown_functions.contains(&function)
    }

    pub fn may_emit(&self, function: FunId) -> bool {
        self.emits.contains(&function) || self.invokes(function)
    }

    pub fn may_emit_without_handle(&self, function: FunId) -> bool {
        self.emits_without_handle.contains(&function)
    }

    /// Whether the framework says of it that it takes a fresh address or a random number.
    pub fn draws(&self, function: FunId) -> bool {
        self.draws.contains(&function)
    }

    pub fn reaches_draw(&self, function: FunId) -> bool {
        self.reaches_draw.contains(&function)
    }
}

fn invokes_boldly(program: &Program, bytecode: &Bytecode, body: &Body) -> bool {
    let is_suspended = bytecode.suspends_invariants(body.function)
        || program.pragma_is_set(body.function, "disable_invariants_in_body");
    let ty = |temp: &Temp| &body.temps[temp.index()];
    body.instructions().filter(|at| matches!(at.op, Instr::Invoke)).any(|at| {
        let passes_function = at.args[1..].iter().any(|arg| matches!(ty(arg).dereferenced(), Type::Function(_)));
        is_suspended || passes_function || at.dests.iter().any(|dest| ty(dest).is_mut_ref())
    })
}

fn handles_unknown_functions(bytecode: &Bytecode, body: &Body) -> bool {
    let mut variants = (0..body.temps.len() as u32).flat_map(|temp| bytecode.variants(body.function).of(Temp(temp)));
    variants.any(|variant| !matches!(variant, Variant::Param(_) | Variant::Closure { .. }))
}
