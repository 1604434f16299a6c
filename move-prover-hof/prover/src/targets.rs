//! Which functions and lemmas a run verifies.

mod dependencies;

use crate::context::Context;
pub(crate) use dependencies::Packages;
use dependencies::package_of;
use move_model::{FunId, Gap, LemmaId, ModuleId, Program, Scope};
use move_syntax::Loc;
use rustc_hash::FxHashSet;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Target {
    Function(FunId),
    Lemma(LemmaId),
}

impl Target {
    /// As in `0x1::coin::merge`.
    pub fn name(self, program: &Program) -> String {
        format!("{}::{}", program.module_name(self.module(program)), self.short_name(program))
    }

    pub(crate) fn short_name(self, program: &Program) -> &str {
        match self {
            Target::Function(id) => &program[id].name,
            Target::Lemma(id) => &program[id].name,
        }
    }

    pub(crate) fn module(self, program: &Program) -> ModuleId {
        match self {
            Target::Function(id) => program[id].module,
            Target::Lemma(id) => program[id].module,
        }
    }

    pub(crate) fn loc(self, program: &Program) -> Loc {
        match self {
            Target::Function(id) => program[id].loc,
            Target::Lemma(id) => program[id].loc,
        }
    }

    pub(crate) fn gap(self, program: &Program) -> Option<&Gap> {
        program.gaps.iter().find(|gap| match self {
            Target::Function(id) => gap.functions.contains(&id),
            Target::Lemma(id) => gap.lemmas.contains(&id),
        })
    }

    pub(crate) fn scope(self, program: &Program) -> &Scope {
        match self {
            Target::Function(id) => &program[id].scope,
            Target::Lemma(id) => &program[id].scope,
        }
    }
}

pub(crate) fn select(cx: &Context) -> Vec<Target> {
    let program = cx.program;
    let selected: FxHashSet<ModuleId> = program.module_ids().filter(|&id| is_selected(cx, id)).collect();
    let packages = Packages::new(cx);
    let functions = program.function_ids().filter(|&id| {
        let function = &program[id];
        (cx.bytecode.body(id).is_some()
            || selected.contains(&function.module) && Target::Function(id).gap(program).is_some())
            && function.test.is_none()
            && !cx.closures.is_part_of_owner(id)
            && (selected.contains(&function.module)
                || packages.must_prove(Target::Function(id), &|module| selected.contains(&module)))
    });
    let lemmas = program
        .lemma_ids()
        .filter(|&id| selected.contains(&program[id].module) || packages.must_prove(Target::Lemma(id), &|_| false));
    let mut targets: Vec<Target> = functions.map(Target::Function).chain(lemmas.map(Target::Lemma)).collect();
    if let Some(only) = &cx.options.only {
        targets.retain(|&target| is_named(program, target, only));
    }
    targets.sort_by_key(|target| {
        let loc = target.loc(program);
        (cx.sources.name(loc.file), loc.start)
    });
    targets
}

fn is_selected(cx: &Context, id: ModuleId) -> bool {
    let module = &cx.program[id];
    let file = Path::new(cx.sources.name(module.loc.file));
    let matches = |filter: &String| module.name.contains(filter) || matches_path(file, filter);
    module.is_target && cx.options.filter.as_ref().is_none_or(matches)
}

/// A bare word is not looked for above the package, or `coin` would select all of a package in `~/coin`.
fn matches_path(file: &Path, filter: &str) -> bool {
    let has_it = |path: &Path| path.to_string_lossy().contains(filter);
    if filter.contains('/') {
        let spellings = [Ok(Path::new(".").join(file)), std::path::absolute(file), file.canonicalize()];
        return spellings.iter().flatten().any(|path| has_it(path));
    }
    has_it(package_of(file).and_then(|folder| file.strip_prefix(folder).ok()).unwrap_or(file))
}

/// A lambda goes by the name of the function that holds it.
pub(crate) fn is_named(program: &Program, target: Target, name: &str) -> bool {
    let named = match target {
        Target::Function(id) => Target::Function(program[id].lambda_of.unwrap_or(id)),
        lemma => lemma,
    };
    let full = named.name(program);
    full == name || full.strip_suffix(name).is_some_and(|prefix| prefix.ends_with("::"))
}
