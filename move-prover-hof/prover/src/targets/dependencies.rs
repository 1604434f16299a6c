//! The functions of dependencies that a run proves again, because their own proofs did not see all that it does.

use crate::context::{Context, has_precondition};
use crate::instances::may_coincide;
use move_model::{FunId, Memory, ModuleId, Program, Type};
use move_stackless_bytecode::Footprint;
use std::path::Path;

fn share_package(cx: &Context, a: ModuleId, b: ModuleId) -> bool {
    let package =
        |id: ModuleId| (cx.program[id].is_target, package_of(Path::new(cx.sources.name(cx.program[id].loc.file))));
    package(a) == package(b)
}

/// What a stored function value may touch, and whether it may have a precondition, is read off the closures in sight.
pub(super) fn may_have_missed_closure(cx: &Context, function: FunId) -> bool {
    let is_news = |(maker, made): (FunId, FunId)| {
        let footprint = cx.bytecode.footprint(made);
        (has_precondition(cx.program, made) || *footprint != Footprint::default())
            && !share_package(cx, cx.program[maker].module, cx.program[function].module)
    };
    let is_lent_function = |ty: &Type| ty != ty.dereferenced() && matches!(ty.dereferenced(), Type::Function(_));
    let is_lent_one = cx.program[function].scope.params().iter().any(|param| is_lent_function(&param.ty));
    !cx.program[cx.program[function].module].is_target
        && (is_lent_one || cx.effects.handles_unknown_functions(function))
        && cx.closures.escaping().any(is_news)
}

/// Two dependencies may each have been proved without the other. The module that owns a memory is always in sight of an
/// invariant about it, but not those that update its ghosts or that its functions leave the invariants to.
pub(super) fn may_have_missed_invariant(cx: &Context, function: FunId) -> bool {
    let (program, own) = (cx.program, cx.program[function].module);

    let is_handed_invariants =
        || cx.bytecode.callees(function).iter().any(|&callee| cx.bytecode.suspends_invariants(callee));
    let is_other_dependency = |id: ModuleId| !program[id].is_target && !share_package(cx, id, own);
    !program[own].is_target
        && (cx.updates_foreign_ghost(function) || is_handed_invariants())
        && may_break_invariant_of(cx, &is_other_dependency, function)
}

/// A module may state an invariant about another's resources, of which that module's own proof knows nothing.
pub(super) fn may_break_invariant_of(cx: &Context, is_of_interest: &dyn Fn(ModuleId) -> bool, function: FunId) -> bool {
    let written = &cx.bytecode.footprint(function).written;
    !written.is_empty()
        && cx.program.invariant_ids().filter(|&id| is_of_interest(cx.program[id].module)).any(|id| {
            let is_foreign = |memory: &&Memory| owner(cx.program, memory) != Some(cx.program[id].module);
            let read = cx.invariant_footprint(id);
            read.reads_any
                || read
                    .accessed
                    .iter()
                    .filter(is_foreign)
                    .any(|memory| written.iter().any(|own| may_coincide(own, memory)))
        })
}

fn owner(program: &Program, memory: &Memory) -> Option<ModuleId> {
    match memory {
        Memory::Resource(Type::Struct(id, _)) => Some(program[*id].module),
        Memory::Ghost(id, _) => Some(program[*id].module),
        _ => None,
    }
}

pub(super) fn package_of(file: &Path) -> Option<&Path> {
    file.ancestors().skip(1).find(|folder| folder.join("Move.toml").is_file())
}
