//! Calls of function values.

use crate::machine::{Flow, Machine};
use crate::{AbortCode, Function, Stop, Unknown, Value};
use move_model::{FunctionType, Type};
use move_syntax::Loc;
use std::sync::Arc;

/// All arguments of a closure's function, from those that it captured and those of a call.
pub(crate) fn all_args(captured: &[Option<Value>], args: Vec<Value>) -> Vec<Value> {
    let mut args = args.into_iter();
    captured.iter().filter_map(|captured| captured.clone().or_else(|| args.next())).collect()
}

impl Machine<'_, '_> {
    pub fn invoke(&mut self, callee: &Value, ty: &Type, args: Vec<Value>, loc: Loc) -> Flow<Vec<Value>> {
        let (Value::Function(function), Type::Function(signature)) = (callee, ty.dereferenced()) else {
            return Err(Unknown::ill_typed(loc).into());
        };
        match &**function {
            Function::Closure { function, type_args, args: captured } => {
                self.enter((*function, type_args), all_args(captured, args), true, loc)
            }
            Function::External(number) => self.call_external(*number, signature, &args, loc),
            Function::Lambda(number) => {
                let result = self.apply_lambda(*number, self.contents(&args, loc)?, loc)?;
                Ok(if signature.result.flattened().len() == 1 { vec![result] } else { result.parts().to_vec() })
            }
        }
    }

    fn call_external(
        &mut self,
        number: u32,
        signature: &Arc<FunctionType>,
        args: &[Value],
        loc: Loc,
    ) -> Flow<Vec<Value>> {
        if signature.result.flattened().iter().any(Type::is_mut_ref) {
            return Err(Unknown::new(loc, "an unknown function returns a mutable reference").into());
        }
        let call = (number, self.contents(args, loc)?);
        self.inspections += 1;
        let known = self.answers.get(&call).or_else(|| self.given_answers.get(&call)).cloned();
        let answer = known.or_else(|| (self.oracle)(signature));
        let answer = answer.ok_or_else(|| Unknown::new(loc, "nothing says what this function value does"))?;
        if (&answer.signature.params, &answer.signature.result) != (&signature.params, &signature.result) {
            return Err(Unknown::ill_typed(loc).into());
        }
        let is_new = self.answers.insert(call.clone(), answer.clone()).is_none();
        let returned = answer.returned.ok_or(Stop::Abort(AbortCode::Unspecified, loc))?;
        if is_new {
            let types = signature.result.flattened().iter().chain(signature.params.iter().filter(|ty| ty.is_mut_ref()));
            for (value, ty) in returned.results.iter().chain(&returned.finals).zip(types) {
                self.note_addresses(value);
                // A specification may go on after this, and the code must not then take the answer as checked.
                self.assume_valid(value, ty).inspect_err(|_| drop(self.answers.remove(&call)))?;
            }
        }
        for (reference, value) in args.iter().filter(|arg| matches!(arg, Value::Place(_))).zip(returned.finals) {
            *self.content_mut(reference, loc)? = value;
        }
        Ok(returned.results)
    }
}
