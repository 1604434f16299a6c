//! The VM's rules on reentrancy: the calls that are running go in, and out comes what they forbid.

use move_model::{FunId, ModuleId, Program, Scope};
use std::collections::BTreeMap;

/// What the VM remembers of the calls that have not returned.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ActiveModules {
    /// For each module with a running function, whether it has been re-entered.
    modules: BTreeMap<ModuleId, bool>,
    current: Option<ModuleId>,
    is_locked: bool,
}

impl ActiveModules {
    /// Inside a function that a transaction calls.
    pub fn in_function(program: &Program, function: FunId) -> ActiveModules {
        ActiveModules::default().after_call(program, function, false)
    }

    /// Where the calls that an item's specification speaks of are made: in that item, with nothing else running.
    pub fn in_scope(program: &Program, scope: &Scope) -> ActiveModules {
        if let Some(function) = program.function_ids().find(|&id| std::ptr::eq(&program[id].scope, scope)) {
            return ActiveModules::in_function(program, function);
        }
        let mut items = (program.structs.iter().map(|it| (&it.scope, it.module)))
            .chain(program.spec_functions.iter().map(|it| (&it.scope, it.module)))
            .chain(program.invariants.iter().map(|it| (&it.scope, it.module)))
            .chain(program.lemmas.iter().map(|it| (&it.scope, it.module)))
            .chain(program.axioms.iter().map(|it| (&it.scope, it.module)));
        let current = items.find(|(own, _)| std::ptr::eq(*own, scope)).map(|(_, module)| module);
        ActiveModules { modules: current.iter().map(|&module| (module, false)).collect(), current, is_locked: false }
    }

    /// Whether a module lock makes the call abort.
    pub fn refuses(&self, program: &Program, function: FunId) -> bool {
        let item = &program[function];
        (self.is_locked || item.has_module_lock)
            && !item.is_native
            && !item.is_inline
            && self.current != Some(item.module)
            && self.is_running(item.module)
    }

    /// Whether a module lock makes it abort to build or look into a struct of the module.
    pub fn refuses_structs_of(&self, module: ModuleId) -> bool {
        self.is_locked && self.current != Some(module) && self.is_running(module)
    }

    /// Inside the callee. The call of a function value re-enters even the module that makes it.
    #[must_use]
    pub fn after_call(&self, program: &Program, function: FunId, is_of_value: bool) -> ActiveModules {
        let (item, mut inside) = (&program[function], self.clone());
        // Its code is expanded in its caller.
        if item.is_inline {
            return inside;
        }
        if is_of_value || self.current != Some(item.module) {
            inside.modules.insert(item.module, self.is_running(item.module));
        }
        ActiveModules { current: Some(item.module), is_locked: self.is_locked || item.has_module_lock, ..inside }
    }

    pub fn is_running(&self, module: ModuleId) -> bool {
        self.modules.contains_key(&module)
    }

    /// Whether every access to the module's resources aborts.
    pub fn is_reentered(&self, module: ModuleId) -> bool {
        self.modules.get(&module) == Some(&true)
    }

    pub fn is_locked(&self) -> bool {
        self.is_locked
    }

    /// The same for code that meets no module lock, and touches the resources of only those modules that `matter`.
    /// With no function `inside` which it is, for the call of any function value.
    #[must_use]
    pub fn reduced(&self, inside: Option<ModuleId>, matters: impl Fn(ModuleId) -> bool) -> ActiveModules {
        let kept = self.modules.iter().filter(|(module, _)| matters(**module));
        let mut modules: BTreeMap<_, _> =
            kept.map(|(&module, &is_reentered)| (module, is_reentered && inside == Some(module))).collect();
        if let Some(module) = inside {
            modules.entry(module).or_default();
        }
        ActiveModules { modules, current: inside, is_locked: false }
    }
}
