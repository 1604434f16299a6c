//! Runs a generated function in the interpreter, and words its input and its outcome as specification clauses.

use super::generate::Sample;
use super::inputs::{ACCOUNTS, inputs, resources};
use aptos_cli_ext::Loaded;
use move_interpreter::{AbortCode, Function, Input, Interpreter, Printer, Returned, Run, State, Stop, Value};
use move_model::{FunId, Program, Type};

pub(super) const MAX_STEPS: u64 = 100_000;
/// How many inputs are tried for an outcome of the wanted kind.
const ATTEMPTS: usize = 30;

pub(super) struct Observation {
    /// The `requires` clauses that admit only the input.
    pub pinned: String,
    /// Clauses that admit only the outcome.
    pub exact: String,
    /// A clause that admits every outcome but this one or, for an abort, every return.
    pub perturbed: String,
    pub aborts: bool,
}

/// One seed in five looks for an abort, the others for a return.
pub(super) fn observe(
    loaded: &Loaded,
    interpreter: &Interpreter,
    function: FunId,
    sample: &Sample,
) -> Result<Observation, String> {
    let wants_abort = sample.seed.is_multiple_of(5);
    let mut runs = inputs(&loaded.program, function, sample.seed)
        .map(|input| (interpreter.run(function, &input, MAX_STEPS), input))
        .enumerate();
    let is_wanted = |run: &Run| match run.outcome {
        Ok(_) => !wants_abort,
        Err(Stop::Abort(..)) => wants_abort,
        Err(_) => true,
    };
    let (_, (run, input)) =
        runs.find(|(attempt, (run, _))| is_wanted(run) || *attempt == ATTEMPTS).expect("the inputs do not end");
    let words = Words { program: &loaded.program, function };
    let (exact, perturbed) = match &run.outcome {
        Ok(returned) => {
            let facts = words.outcome(returned, &run.state);
            (
                format!("aborts_if false;\n{}", clauses("ensures", &facts)),
                format!("ensures !({});\n", facts.join(" && ")),
            )
        }
        Err(Stop::Abort(code, _)) => {
            let code = match code {
                // The prelude's contracts do not give codes.
                _ if sample.has_opaque_call() => String::new(),
                AbortCode::Code(code) => format!(" with {code}"),
                AbortCode::ExecutionFailure => " with EXECUTION_FAILURE".to_owned(),
                AbortCode::Unspecified => String::new(),
            };
            (format!("aborts_if true{code};\n"), "aborts_if false;\n".to_owned())
        }
        Err(stop) => return Err(format!("{stop:?}")),
    };
    Ok(Observation {
        pinned: clauses("requires", &words.input(&input)),
        exact,
        perturbed,
        aborts: run.outcome.is_err(),
    })
}

fn clauses(keyword: &str, facts: &[String]) -> String {
    facts.iter().map(|fact| format!("{keyword} {fact};\n")).collect()
}

pub(super) struct Words<'a> {
    pub program: &'a Program,
    pub function: FunId,
}

impl Words<'_> {
    pub fn input(&self, input: &Input) -> Vec<String> {
        let params = self.program[self.function].scope.params().iter().zip(&input.args);
        let args = params.filter_map(|(param, value)| self.equation(&param.name, value, &param.ty));
        args.chain(self.memory(&input.state)).collect()
    }

    fn outcome(&self, returned: &Returned, state: &State) -> Vec<String> {
        let function = &self.program[self.function];
        let types = function.result.flattened();
        let results = returned.results.iter().zip(types).enumerate().filter_map(|(position, (value, ty))| {
            let name = if types.len() == 1 { "result".to_owned() } else { format!("result_{}", position + 1) };
            self.equation(&name, value, ty)
        });
        let references = function.scope.params().iter().filter(|param| param.ty.is_mut_ref()).zip(&returned.finals);
        let finals = references.filter_map(|(param, value)| self.equation(&param.name, value, &param.ty));
        results.chain(finals).chain(self.memory(state)).collect()
    }

    fn memory(&self, state: &State) -> Vec<String> {
        let mut facts = Vec::new();
        for ty in resources(self.program, self.function) {
            let name = self.program.type_name(&ty, &[]);
            let name = name.rsplit("::").next().unwrap_or_default();
            for account in ACCOUNTS {
                let value = state.resource(&ty, &account.into());
                facts.push(format!("{}exists<{name}>(@{account:#x})", if value.is_some() { "" } else { "!" }));
                facts.extend(value.and_then(|value| self.equation(&format!("{name}[@{account:#x}]"), value, &ty)));
            }
        }
        facts
    }

    /// A closure with captured values has no spelling. It shows only in the calls that the program makes.
    fn equation(&self, name: &str, value: &Value, ty: &Type) -> Option<String> {
        match value {
            Value::Signer(address) => Some(format!("std::signer::address_of({name}) == @{address:#x}")),
            Value::Struct(_, fields) if let [Value::Function(stored)] = &fields[..] => match &**stored {
                Function::Closure { function, args, .. } if args.iter().all(Option::is_none) => {
                    Some(format!("{name}.f == {}", self.program[*function].name))
                }
                _ => None,
            },
            _ => Some(format!("{name} == {}", Printer(self.program).value(value, ty))),
        }
    }
}
