//! The VM's locks on running modules: an abort if they are modelled, and otherwise a warning.

use super::blocks::Frame;
use super::places::Root;
use super::state::State;
use super::{Executor, Mode};
use crate::encode::specifications::Application;
use crate::encode::values::MemoryId;
use move_model::{FunId, ModuleId};
use move_prover_ivl::Sort;
use move_stackless_bytecode::{ActiveModules, Footprint, Instruction};
use move_syntax::{Diagnostic, Loc};

impl Executor<'_, '_> {
    /// Gives what is active inside the callee.
    pub(super) fn enter_module(
        &mut self,
        frame: &Frame,
        state: &mut State,
        function: FunId,
        is_of_value: bool,
        loc: Loc,
    ) -> ActiveModules {
        if frame.active.refuses(self.program, function) {
            self.meet_lock(frame, state, self.program[function].module, loc);
        }
        frame.active.after_call(self.program, function, is_of_value)
    }

    pub(super) fn enter_storage(&mut self, frame: &Frame, state: &mut State, loc: Loc) {
        let module = self.program[frame.function].module;
        if frame.active.is_reentered(module) {
            self.meet_lock(frame, state, module, loc);
        }
    }

    pub(super) fn enter_struct(&mut self, frame: &Frame, state: &mut State, at: &Instruction) {
        if let Some(module) =
            at.struct_owner(self.program, &frame.body.temps).filter(|&it| frame.active.refuses_structs_of(it))
        {
            self.meet_lock(frame, state, module, at.loc);
        }
    }

    /// A contract does not know of the locks that its caller brings along.
    pub(super) fn enter_hidden_code(&mut self, frame: &Frame, state: &mut State, call: &Application, loc: Loc) {
        if !self.contracts.runs_as_proved(call) {
            self.abort_if(state, self.facts.unknown("meets a lock", Sort::BOOL), self.values.execution_failure(), loc);
        }
        let keepers =
            |footprint: Footprint| footprint.accessed.into_iter().filter_map(|memory| self.cx.keeper(&memory));
        let by_code = keepers(self.cx.code_footprint(call.function, &call.type_args))
            .filter(|&module| call.active.is_reentered(module));
        let called =
            self.cx.bytecode.footprint(call.function).invoked.iter().filter_map(|param| call.args.get(param.index()));
        let closures = called
            .flat_map(|&arg| self.values.variants_of(arg))
            .filter_map(|(_, variant)| self.values.as_closure(variant));
        let by_closures = closures
            .flat_map(|it| keepers(self.cx.code_footprint(it.function, &it.type_args)))
            .filter(|&module| call.active.is_running(module));
        if let Some(module) = by_code.chain(by_closures).next() {
            self.warn_of_lock(frame, module, loc);
        }
    }

    /// Whether a call by contract that returns has left the memory alone, since touching it would have aborted.
    pub(super) fn is_behind_lock(&self, call: &Application, id: MemoryId) -> bool {
        let is_locked = |module| {
            call.active.is_reentered(module)
                || call.active.is_running(module) && module != self.program[call.function].module
        };
        self.cx.checks_reentrancy() && self.cx.keeper(&self.values.memory_kind(id)).is_some_and(is_locked)
            || self.is_safe_from_hooks(call, id)
    }

    /// A dispatchable hook runs under the module lock, so it cannot enter a module that is running.
    fn is_safe_from_hooks(&self, call: &Application, id: MemoryId) -> bool {
        let (memory, item) = (self.values.memory_kind(id), &self.program[call.function]);
        let is_out_of_reach = |module| call.active.is_running(module) && (module != item.module || item.is_native);
        let runs_only_hooks = self.cx.effects.dispatches(call.function)
            && !self.cx.effects.invokes(call.function)
            && !call.args.iter().any(|&arg| self.values.is_function(arg));
        runs_only_hooks
            && !self.cx.code_footprint(call.function, &call.type_args).written.contains(&memory)
            && self.cx.only_writer(&memory).is_some_and(is_out_of_reach)
    }

    /// The memories that the callers' locks keep from the call's hooks. Its outcome is the same for all callers, and so
    /// must not learn that.
    pub(super) fn kept_by_callers(&self, frame: &Frame, function: FunId) -> Vec<Root> {
        let memories = if self.cx.effects.dispatches(function) { self.values.all_memories() } else { Vec::new() };
        let is_kept = |&id: &MemoryId| {
            let writer = self.cx.only_writer(&self.values.memory_kind(id));
            writer.is_some_and(|module| frame.active.is_running(module) && module != self.program[function].module)
        };
        memories.into_iter().filter(is_kept).map(|id| Root::Global(id, self.t.int(0))).collect()
    }

    fn meet_lock(&mut self, frame: &Frame, state: &mut State, module: ModuleId, loc: Loc) {
        self.warn_of_lock(frame, module, loc);
        self.fail_unless(state, self.t.bool(!self.cx.checks_reentrancy()), loc);
    }

    fn warn_of_lock(&self, frame: &Frame, module: ModuleId, loc: Loc) {
        if self.mode == Mode::Prove && !self.cx.checks_reentrancy() {
            let site = frame.ancestors().filter(|it| it.parent.is_some()).last().map_or(loc, |it| it.called_at);
            let message =
                format!("this call can re-enter `{}` in a way that the VM aborts", self.program.module_name(module));
            let note = "the verdict leaves that abort out; `--vm-reentrancy` counts it";
            self.values.log.found().warnings.push(Diagnostic::warning(site, message).with_note(note));
        }
    }
}
