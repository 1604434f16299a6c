//! The functions of dependencies that a run proves again, because their own proofs did not see all that it does.

use crate::Target;
use crate::context::{Context, has_precondition, named_function, reachable};
use crate::instances::may_coincide;
use move_model::{ExpKind, FunId, Holder, Memory, ModuleId, Program, StructId, Type, Visibility};
use move_stackless_bytecode::Footprint;
use rustc_hash::FxHashSet;
use std::path::Path;

/// Whether it is the one to verify, and its folder. Loose files have none.
type Package<'a> = (bool, Option<&'a Path>);

pub(crate) struct Packages<'a> {
    cx: &'a Context<'a>,
    of_modules: Vec<Package<'a>>,
    /// A package, and one that it calls. Its own run had all the invariants of that one.
    calls: FxHashSet<(Package<'a>, Package<'a>)>,
    /// A package, and one whose functions or types it may use, directly or not.
    uses: FxHashSet<(Package<'a>, Package<'a>)>,
    /// The dependencies with a field whose inferred footprint may be wider than in their own runs.
    widened: Vec<Package<'a>>,
}

impl<'a> Packages<'a> {
    pub fn new(cx: &'a Context<'a>) -> Packages<'a> {
        let program = cx.program;
        let of_modules: Vec<Package> = program
            .modules
            .iter()
            .map(|it| (it.is_target, package_of(Path::new(cx.sources.name(it.loc.file)))))
            .collect();
        let of = |function: FunId| of_modules[program[function].module.index()];
        let edges =
            || program.function_ids().flat_map(|id| cx.bytecode.callees(id).iter().map(move |&callee| (id, callee)));
        let calls: FxHashSet<_> = edges().map(|(caller, callee)| (of(caller), of(callee))).collect();
        let takes_function = |id: FunId| {
            program[id].scope.params().iter().any(|param| matches!(param.ty.dereferenced(), Type::Function(_)))
        };
        let is_passed_one = |package: &Package| {
            edges().any(|(caller, callee)| of(callee) == *package && of(caller) != *package && takes_function(callee))
        };
        let holders =
            program.struct_ids().filter(|&id| !program[program[id].module].is_target && has_inferred_footprint(cx, id));
        let widened: Vec<_> = holders.map(|id| of_modules[program[id].module.index()]).filter(is_passed_one).collect();
        let is_needed = !widened.is_empty() || program.modules.iter().any(|it| it.has_foreign_specs);
        let uses = if is_needed { uses(cx, &of_modules, calls.clone()) } else { FxHashSet::default() };
        Packages { cx, of_modules, calls, uses, widened }
    }

    /// Whether the target is proved along with the `selected` modules, of which it is no part.
    pub fn must_prove(&self, target: Target, selected: &dyn Fn(ModuleId) -> bool) -> bool {
        let own @ (is_target, _) = self.of_modules[target.module(self.cx.program).index()];
        if !is_target && self.widened.iter().any(|&it| it == own || self.uses.contains(&(own, it))) {
            return true;
        }
        let Target::Function(function) = target else { return false };
        let was_out_of_sight = |module: ModuleId| {
            let other = self.of_modules[module.index()];
            !is_target && !other.0 && other != own && !self.calls.contains(&(own, other))
        };
        may_break_invariant_of(self.cx, &|module| selected(module) || was_out_of_sight(module), function)
            || !is_target && self.may_have_missed_closure(function)
    }

    /// Whether the target may depend on a specification that another package has added to a dependency.
    pub fn is_respecified(&self, target: Target) -> bool {
        let own = self.of_modules[target.module(self.cx.program).index()];
        let mut respecified =
            self.cx.program.modules.iter().zip(&self.of_modules).filter(|(module, _)| module.has_foreign_specs);
        respecified.any(|(_, &other)| other == own || self.uses.contains(&(own, other)))
    }

    fn of(&self, function: FunId) -> Package<'a> {
        self.of_modules[self.cx.program[function].module.index()]
    }

    /// What a stored function value may touch, and whether it may have a precondition, is read off the closures in sight.
    fn may_have_missed_closure(&self, function: FunId) -> bool {
        let cx = self.cx;
        let is_news = |(maker, made): (FunId, FunId)| {
            (has_precondition(cx.program, made) || *cx.bytecode.footprint(made) != Footprint::default())
                && self.of(maker) != self.of(function)
        };
        let is_lent_function = |ty: &Type| ty != ty.dereferenced() && matches!(ty.dereferenced(), Type::Function(_));
        let is_lent_one = cx.program[function].scope.params().iter().any(|param| is_lent_function(&param.ty));
        (is_lent_one || cx.effects.handles_unknown_functions(function)) && cx.closures.escaping().any(is_news)
    }
}

/// Adds to the calls between packages the types and functions that their code and specifications name, and then all that follows.
fn uses<'a>(
    cx: &Context,
    of_modules: &[Package<'a>],
    mut uses: FxHashSet<(Package<'a>, Package<'a>)>,
) -> FxHashSet<(Package<'a>, Package<'a>)> {
    let program = cx.program;
    let in_code = program.function_ids().flat_map(|id| {
        cx.bytecode.body(id).into_iter().flat_map(move |body| body.temps.iter().map(move |ty| (program[id].module, ty)))
    });
    let scopes = program
        .functions
        .iter()
        .map(|it| (it.module, &it.scope))
        .chain(program.lemmas.iter().map(|it| (it.module, &it.scope)));
    let in_scopes = scopes.flat_map(|(module, scope)| scope.locals.iter().map(move |local| (module, &local.ty)));
    let in_fields = program
        .structs
        .iter()
        .flat_map(|it| it.variants.iter().flat_map(|variant| &variant.fields).map(|field| (it.module, &field.ty)));
    let mut named: Vec<(ModuleId, &Type)> = in_code.chain(in_scopes).chain(in_fields).collect();
    let inner = program.function_ids().flat_map(|id| {
        cx.bytecode.body(id).into_iter().flat_map(move |body| body.specs().map(move |spec| (program[id].module, spec)))
    });
    let specs = (program.functions.iter().map(|it| (it.module, &it.spec)))
        .chain(program.lemmas.iter().map(|it| (it.module, &it.spec)))
        .chain(program.structs.iter().map(|it| (it.module, &it.spec)))
        .chain(inner);
    let mut exps: Vec<_> = (specs.flat_map(|(module, spec)| spec.exps().into_iter().map(move |exp| (module, exp))))
        .chain(program.spec_functions.iter().filter_map(|it| Some((it.module, it.body.as_ref()?))))
        .chain(program.invariants.iter().map(|it| (it.module, &it.exp)))
        .collect();
    while let Some((module, exp)) = exps.pop() {
        let owner = match &exp.kind {
            ExpKind::SpecCall { function, .. } => Some(program[*function].module),
            _ => named_function(exp).map(|id| program[id].module),
        };
        uses.extend(owner.map(|owner| (of_modules[module.index()], of_modules[owner.index()])));
        named.push((module, &exp.ty));
        exps.extend(exp.children().into_iter().map(|part| (module, part)));
    }
    while let Some((module, ty)) = named.pop() {
        if let Type::Struct(id, _) = ty {
            uses.insert((of_modules[module.index()], of_modules[program[*id].module.index()]));
        }
        named.extend(ty.parts().into_iter().map(|part| (module, part)));
    }
    let used_by = |package| uses.iter().filter(|it| it.0 == package).map(|it| it.1).collect::<Vec<_>>();
    uses.iter().flat_map(|&(user, used)| reachable([used], used_by).into_iter().map(move |it| (user, it))).collect()
}

/// Whether a function in a field of it is found to touch memory, by the values that are put there.
fn has_inferred_footprint(cx: &Context, id: StructId) -> bool {
    let item = &cx.program[id];
    let mut fields = item
        .variants
        .iter()
        .enumerate()
        .flat_map(|(variant, shape)| (0..shape.fields.len()).map(move |position| (variant, position)));
    item.visibility == Visibility::Private
        && fields.any(|(variant, position)| {
            *cx.bytecode.field_footprint(id, variant, position) != Footprint::default()
                && !item.spec.footprints.iter().any(|it| it.holder == Holder::Field { variant, position })
        })
}

/// A module may state an invariant about another's resources, of which that module's own proof knows nothing.
fn may_break_invariant_of(cx: &Context, is_of_interest: &dyn Fn(ModuleId) -> bool, function: FunId) -> bool {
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
