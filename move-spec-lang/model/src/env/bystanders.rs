//! The parts of dependencies that no target names, but that bear on a proof: invariants that the proofs of a dependency
//! rest on, code that can break the invariant of a target, and code that can put a closure into a field.

use super::{Env, Part, Space};
use crate::*;
use move_syntax::ast;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

impl Env<'_> {
    /// Reaches one more layer of them.
    pub(super) fn reach_bystanders(&mut self) {
        for module in self.dependencies().into_iter().filter(|&it| self.states_invariant(it)).collect::<Vec<_>>() {
            self.reach_module(module);
        }
        for module in self.makers_of_stored_closures() {
            self.reach_all(module, Space::Function);
        }
        let has_invariants: BTreeSet<_> = self.program.invariants.iter().map(|it| it.module).collect();
        for target in has_invariants.into_iter().filter(|&it| self.program[it].is_target).collect::<Vec<_>>() {
            for module in self.writers_under_invariants(target) {
                self.within(Part::Module(target), |env| env.reach_all(module, Space::Function));
            }
        }
    }

    fn dependencies(&self) -> Vec<ModuleId> {
        self.program.module_ids().filter(|&id| !self.program[id].is_target).collect()
    }

    fn states_invariant(&self, module: ModuleId) -> bool {
        use ast::ConditionKind::{Invariant, UpdateInvariant};
        self.members(module).module_specs.iter().flat_map(|block| &block.members).any(|member| {
            matches!(&member.kind, ast::SpecMemberKind::Condition(it) if matches!(it.kind, Invariant(_) | UpdateInvariant(_)))
        })
    }

    /// A use of a module or a keyword cannot do without its word, and the text is known before anything is checked.
    fn has_word(&self, module: ModuleId, word: &str) -> bool {
        let source = &self.modules[module.index()];
        source.spec_modules.iter().chain([&source.tree]).any(|tree| {
            let text = self.sources.snippet(tree.loc);
            text.contains(word) && text.split(|it: char| !it.is_alphanumeric() && it != '_').any(|it| it == word)
        })
    }

    /// The dependencies that may use the module, itself included.
    fn users_of(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        self.dependencies().into_iter().filter(move |&user| self.has_word(user, &self.program[module].name))
    }

    /// The modules with a field that holds a function, and those that can pass them one, directly or not.
    fn makers_of_stored_closures(&self) -> BTreeSet<ModuleId> {
        let holds_function = |item: &&Struct| {
            item.variants.iter().flat_map(|variant| &variant.fields).any(|field| mentions_function(&field.ty))
        };
        let lets_functions_in = |module: ModuleId| {
            let mut callable =
                self.program.functions.iter().filter(|it| it.module == module && it.visibility != Visibility::Private);
            callable
                .any(|it| it.scope.params().iter().map(|param| &param.ty).chain([&it.result]).any(mentions_function))
        };
        let holders = self.program.structs.iter().filter(holds_function).map(|it| it.module);
        self.with_users(holders.filter(|&it| !self.program[it].is_target), lets_functions_in)
    }

    /// The dependencies that write the memory of the module's invariants, or are left to restore them.
    fn writers_under_invariants(&self, module: ModuleId) -> BTreeSet<ModuleId> {
        let (mut owners, of_ghosts) = self.owners_under_invariants(module);
        let updaters = of_ghosts.iter().flat_map(|&it| self.users_of(it)).filter(|&it| self.has_word(it, "update"));
        owners.extend(updaters.chain(of_ghosts.iter().copied()));
        let delegates = |it| self.has_word(it, "delegate_invariants_to_caller");
        self.with_users(owners.into_iter().filter(|&it| !self.program[it].is_target), delegates)
    }

    /// The modules, and again and again the users of those that pass something on.
    fn with_users(
        &self,
        modules: impl Iterator<Item = ModuleId>,
        passes_on: impl Fn(ModuleId) -> bool,
    ) -> BTreeSet<ModuleId> {
        let (mut pending, mut found): (Vec<_>, _) = (modules.collect(), BTreeSet::new());
        while let Some(module) = pending.pop() {
            if found.insert(module) && passes_on(module) {
                pending.extend(self.users_of(module));
            }
        }
        found
    }

    /// The modules that declare the resources, and those that declare the ghosts, of which its invariants may speak.
    fn owners_under_invariants(&self, module: ModuleId) -> (BTreeSet<ModuleId>, BTreeSet<ModuleId>) {
        let program = &self.program;
        let mut pending: Vec<&Exp> =
            program.invariants.iter().filter(|it| it.module == module).map(|it| &it.exp).collect();
        let (mut types, mut of_ghosts, mut seen) = (Vec::new(), BTreeSet::new(), FxHashSet::default());
        let all_of = |id: FunId| program[id].body.iter().chain(program[id].spec.exps()).collect::<Vec<_>>();
        while let Some(exp) = pending.pop() {
            exp.visit(&mut |exp| {
                // A generic function may look at the memory of any of its type arguments.
                let (named, parts) = match &exp.kind {
                    ExpKind::Global(_) => (std::slice::from_ref(&exp.ty), Vec::new()),
                    ExpKind::Exists(ty, _) => (std::slice::from_ref(ty), Vec::new()),
                    ExpKind::Call { function, type_args, .. } | ExpKind::Closure { function, type_args, .. } => {
                        (&type_args[..], all_of(*function))
                    }
                    ExpKind::Behavior(behavior) => match &behavior.subject {
                        Subject::Named(function, type_args) => (&type_args[..], all_of(*function)),
                        Subject::Value(_) => return,
                    },
                    ExpKind::SpecCall { function, type_args, .. } => {
                        (&type_args[..], program[*function].body.iter().collect())
                    }
                    ExpKind::Ghost(id, _) => return of_ghosts.extend([program[*id].module]),
                    _ => return,
                };
                types.extend(named.iter().map(Type::dereferenced).cloned());
                pending.extend(parts.into_iter().filter(|&part| seen.insert(std::ptr::from_ref(part))));
            });
        }
        let owner = |ty: &Type| match ty {
            Type::Struct(id, _) if program[*id].abilities.key => Some(program[*id].module),
            _ => None,
        };
        (types.iter().filter_map(owner).collect(), of_ghosts)
    }
}

fn mentions_function(ty: &Type) -> bool {
    matches!(ty, Type::Function(_)) || ty.parts().into_iter().any(mentions_function)
}
