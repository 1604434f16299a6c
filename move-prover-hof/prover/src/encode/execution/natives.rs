//! Calls of the functions that the library has a model of.

use super::Executor;
use super::calls::Call;
use super::state::{State, Value};
use crate::encode::error::{Result, unsupported};
use crate::encode::library::NativeCall;
use move_model::{Memory, Type};

impl Executor<'_, '_> {
    /// The results, if the function has a model.
    pub(super) fn run_native(&mut self, state: &mut State, call: &Call) -> Result<Option<Vec<Value>>> {
        let (library, item, loc) = (self.specs.library, &self.program[call.function], call.at.loc);
        if !library.has_model(call.function) {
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
        let borrowed =
            effect.borrows.map(|step| self.part_of(state, &call.args[0], &step, &result, loc)).transpose()?;
        Ok(Some(effect.results.into_iter().map(Value::Plain).chain(borrowed).collect()))
    }
}
