//! Calls of the functions that the library has a model of.

use super::Executor;
use super::blocks::Frame;
use super::calls::Call;
use super::state::{State, Value};
use crate::encode::error::{Result, unsupported};
use crate::encode::library::NativeCall;
use move_model::{Local, Memory, Type};
use move_stackless_bytecode::{Instruction, Op as Instr};

impl<'a> Executor<'_, 'a> {
    /// Stands for a body that borrows the entry at an iterator, calls a function value on it, and checks its new size.
    pub(super) fn run_entry_modifier(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        args: Vec<Value>,
    ) -> Result<Vec<Value>> {
        let (library, loc) = (self.specs.library, frame.called_at);
        let invocation = frame.body.instructions().find(|at| matches!(at.op, Instr::Invoke));
        let (Some(invocation), [_, Value::Mutable(map), function]) = (invocation, &args[..]) else {
            return unsupported(loc, "an intrinsic with an unusual signature");
        };
        let entry =
            library.entry_to_modify(frame.function, &frame.type_args, &self.currents(state, &args, loc)?, loc)?;
        self.abort_if(state, entry.aborts, entry.code, loc);
        state.slots.resize(frame.base + frame.body.temps.len(), None);
        let (lent, at) = (
            Value::Mutable(self.extended(map, &entry.step)),
            Instruction { live_refs: Vec::new(), loc, ..invocation.clone() },
        );
        let results = self.invoke(frame, state, vec![function.clone(), lent], &at)?;
        if !self.is_dead(state) {
            let entry =
                library.entry_to_modify(frame.function, &frame.type_args, &self.currents(state, &args, loc)?, loc)?;
            self.abort_if(state, entry.is_too_large, entry.code, loc);
        }
        Ok(results)
    }

    /// The results, if the function has a model.
    pub(super) fn run_native(&mut self, state: &mut State, call: &Call) -> Result<Option<Vec<Value>>> {
        let (library, item, loc) = (self.specs.library, &self.program[call.function], call.at.loc);
        if !library.has_model(call.function) {
            // A native may show all of a value whose type it does not know, as one that formats does.
            let is_shown = |param: &&Local| {
                item.is_native && item.result != Type::unit() && matches!(param.ty.dereferenced(), Type::Param(_))
            };
            for param in item.scope.params().iter().filter(is_shown) {
                library.refuse_spreading_map(&param.ty.instantiate(&call.type_args), loc)?;
            }
            return Ok(None);
        }
        let (args, result) = (self.currents(state, &call.args, loc)?, item.result.instantiate(&call.type_args));
        let moves_values = !result.flattened().iter().any(|ty| matches!(ty, Type::Ref { .. }));
        for (param, &arg) in
            item.scope.params().iter().zip(&args).filter(|(param, _)| moves_values && param.ty.is_mut_ref())
        {
            self.check_escaping(call.proof, state, arg, &param.ty.instantiate(&call.type_args), loc)?;
        }
        let effect = library.effect(&NativeCall {
            function: call.function,
            type_args: &call.type_args,
            args: &args,
            result: &result,
            memory: &state.memory,
            loc,
        })?;
        for (condition, code) in effect.aborts {
            self.abort_if(state, condition, code, loc);
        }
        for (&copy, ty) in effect.results.iter().zip(result.flattened()).filter(|_| moves_values) {
            self.check_escaping(call.proof, state, copy, ty, loc)?;
        }
        for length in effect.lengths {
            self.note("length", state.reached(), self.values.fits_u64(length));
        }
        for (position, value) in effect.writes {
            let Value::Mutable(reference) = &call.args[position] else {
                return unsupported(loc, "an intrinsic with an unusual signature");
            };
            self.write(state, reference, value, loc)?;
        }
        if let Some(hidden) = effect.hidden {
            let id = self.values.memory_id(&Memory::Hidden);
            self.note(
                "draws",
                state.reached(),
                library.draws_advance(call.function, self.values.content(&state.memory, id), hidden),
            );
            self.values.set_content(&mut state.memory, id, hidden);
        }
        let borrowed = effect
            .borrows
            .map(|(position, step)| self.part_of(state, &call.args[position], &step, &result, loc))
            .transpose()?;
        Ok(Some(effect.results.into_iter().map(Value::Plain).chain(borrowed).collect()))
    }
}
