//! Which of the running modules can matter to a call. Calls that agree on those have one outcome.

use super::{Context, reachable};
use move_model::{FunId, Memory, ModuleId, Program, Scope, Type};
use move_stackless_bytecode::{ActiveModules, Footprint};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reentrancy {
    /// As in the paper: a module may be re-entered like any other.
    Ignored,
    Exact {
        has_module_locks: bool,
    },
}

impl Reentrancy {
    pub fn exact(program: &Program) -> Reentrancy {
        Reentrancy::Exact { has_module_locks: program.functions.iter().any(|it| it.has_module_lock) }
    }
}

impl Context<'_> {
    pub fn checks_reentrancy(&self) -> bool {
        self.reentrancy != Reentrancy::Ignored
    }

    /// Where the calls that a specification speaks of are made.
    pub fn active_in(&self, scope: &Scope) -> ActiveModules {
        if self.checks_reentrancy() { ActiveModules::in_scope(self.program, scope) } else { ActiveModules::default() }
    }

    /// What matters to the call of an unknown value.
    pub fn seen_by_value(&self, active: &ActiveModules, footprint: &Footprint) -> ActiveModules {
        match self.reentrancy {
            Reentrancy::Ignored => ActiveModules::default(),
            Reentrancy::Exact { has_module_locks: true } => active.clone(),
            Reentrancy::Exact { .. } => active.reduced(None, |module| self.may_touch(footprint, module)),
        }
    }

    /// What matters inside the function.
    pub fn seen_by_function(&self, active: &ActiveModules, function: FunId, footprint: &Footprint) -> ActiveModules {
        let own = self.program[function].module;
        let may_reenter = || {
            self.effects.invokes(function)
                || reachable([function], |it| self.bytecode.callees(it).to_vec())
                    .iter()
                    .flat_map(|&it| self.modules_entered_by(it))
                    .any(|module| module != own && active.is_running(module))
        };
        match self.reentrancy {
            Reentrancy::Ignored => ActiveModules::default(),
            Reentrancy::Exact { has_module_locks: true } if may_reenter() => active.clone(),
            Reentrancy::Exact { .. } => active.reduced(Some(own), |module| self.may_touch(footprint, module)),
        }
    }

    /// Its own, and those whose structs it builds or looks into.
    fn modules_entered_by(&self, function: FunId) -> impl Iterator<Item = ModuleId> {
        let owners = self
            .bytecode
            .body(function)
            .into_iter()
            .flat_map(|body| body.instructions().filter_map(|at| at.struct_owner(self.program, &body.temps)));
        owners.chain([self.program[function].module])
    }

    /// Whether the function runs as it does when a transaction calls it, which is what its proof is about.
    pub fn runs_as_proved(&self, active: &ActiveModules, function: FunId, footprint: &Footprint) -> bool {
        let seen = |active: &ActiveModules| self.seen_by_function(active, function, footprint);
        !self.checks_reentrancy() || seen(active) == seen(&ActiveModules::in_function(self.program, function))
    }

    /// The module whose code alone can touch the memory.
    pub fn keeper(&self, memory: &Memory) -> Option<ModuleId> {
        if let Memory::Resource(Type::Struct(id, _)) = memory { Some(self.program[*id].module) } else { None }
    }

    /// The same for writing, where a ghost counts too if no other module updates it.
    pub fn only_writer(&self, memory: &Memory) -> Option<ModuleId> {
        let &Memory::Ghost(ghost, _) = memory else { return self.keeper(memory) };
        Some(self.program[ghost].module).filter(|_| !self.is_updated_elsewhere(ghost))
    }

    fn may_touch(&self, footprint: &Footprint, module: ModuleId) -> bool {
        // Of a dependency, not all structs are in sight.
        let has_resources = || {
            !self.program[module].is_target
                || self.program.structs.iter().any(|it| it.module == module && it.abilities.key)
        };
        // A hook runs under the module lock, which guards modules with no resources too.
        let has_hooks = || self.program.function_ids().any(|function| self.effects.dispatches(function));
        footprint.accessed.iter().any(|memory| self.keeper(memory) == Some(module))
            || footprint.reads_any && (has_resources() || has_hooks())
    }
}
