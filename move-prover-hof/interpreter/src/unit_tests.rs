//! Runs a `#[test]` function, and compares the outcome with what its attributes expect.

use crate::{AbortCode, Input, Interpreter, Stop, Value};
use move_model::FunId;

impl Interpreter<'_> {
    /// The error says what happened instead.
    pub fn run_unit_test(&self, function: FunId, steps: u64) -> Result<(), String> {
        let item = &self.program[function];
        let test = item.test.clone().unwrap_or_default();
        let args = test.signers.into_iter().zip(item.scope.params()).map(|(address, param)| match param.ty {
            move_model::Type::Address => Value::Address(address),
            _ => Value::Signer(address),
        });
        match self.run(function, &Input { args: args.collect(), ..Input::default() }, steps).outcome {
            Ok(_) if test.expects_failure => Err("it returns".to_owned()),
            Ok(_) => Ok(()),
            Err(Stop::Abort(code, _))
                if test.expects_failure && test.abort_code.is_none_or(|expected| code == AbortCode::Code(expected)) =>
            {
                Ok(())
            }
            Err(Stop::Abort(code, _)) => Err(format!("it {code}")),
            Err(Stop::Unknown(unknown)) => Err(unknown.reason),
            Err(Stop::Excluded(_)) => Err("an assumption is false".to_owned()),
        }
    }
}
