//! A run goes in, and out comes what is true of its input and of its outcome, as specification expressions.

use super::compile::Compiled;
use super::inputs::ACCOUNTS;
use super::runs::Trial;
use move_interpreter::{State, Value};
use move_model::{FunId, Memory, Type};
use std::collections::BTreeSet;

pub(super) struct Facts<'a> {
    pub compiled: &'a Compiled,
    pub function: FunId,
    pub trial: &'a Trial,
}

impl Facts<'_> {
    pub fn of_input(&self) -> Vec<String> {
        let params = self.compiled.program[self.function].scope.params().iter().zip(&self.trial.input.args);
        let args = params.flat_map(|(param, value)| self.of_value(&param.name, value, &param.ty));
        args.chain(self.of_state(&self.trial.input.state)).collect()
    }

    /// Absent unless the run returned.
    pub fn of_outcome(&self) -> Option<Vec<String>> {
        let (item, run) = (&self.compiled.program[self.function], &self.trial.audit.run);
        let (returned, types, mut facts) = (run.outcome.as_ref().ok()?, item.result.flattened(), Vec::new());
        for (position, (value, ty)) in returned.results.iter().zip(types).enumerate() {
            let name = if types.len() == 1 { "result".to_owned() } else { format!("result_{}", position + 1) };
            facts.extend(self.of_value(&name, value, ty));
        }
        let references = item.scope.params().iter().filter(|param| param.ty.is_mut_ref()).zip(&returned.finals);
        facts.extend(references.flat_map(|(param, value)| self.of_value(&param.name, value, &param.ty)));
        facts.extend(self.of_state(&run.state));
        Some(facts)
    }

    fn of_state(&self, state: &State) -> Vec<String> {
        let (program, mut facts) = (&self.compiled.program, Vec::new());
        let module = program[self.function].module;
        let known = [&self.trial.input.state, &self.trial.audit.run.state].map(|state| state.resources.keys());
        let types: BTreeSet<&Type> = known.into_iter().flatten().map(|(ty, _)| ty).collect();
        for ty in types {
            let name = self.compiled.type_name(ty, self.function);
            for account in ACCOUNTS {
                let value = state.resource(ty, &account.into());
                facts.push(format!("{}exists<{name}>(@{account:#x})", if value.is_some() { "" } else { "!" }));
                facts.extend(value.into_iter().flat_map(|it| self.of_value(&format!("{name}[@{account:#x}]"), it, ty)));
            }
        }
        for (ghost, value) in state.ghosts.iter() {
            if let Memory::Ghost(id, _) = ghost {
                let ghost = &program[*id];
                let qualifier =
                    if ghost.module == module { String::new() } else { format!("{}::", program[ghost.module].name) };
                facts.extend(self.of_value(&(qualifier + &ghost.name), value, &ghost.ty));
            }
        }
        facts
    }

    /// Function values, and values of a type parameter, have no spelling.
    fn of_value(&self, path: &str, value: &Value, ty: &Type) -> Vec<String> {
        let program = &self.compiled.program;
        match (value, ty.dereferenced()) {
            (Value::Int(number), Type::Int(_)) => vec![format!("{path} == {number}")],
            (Value::Address(address), _) => vec![format!("{path} == @{address:#x}")],
            (Value::Signer(address), _) => vec![format!("std::signer::address_of({path}) == @{address:#x}")],
            (Value::Vector(elements), Type::Vector(ty)) => {
                let parts =
                    (0..).zip(elements.iter()).flat_map(|(at, it)| self.of_value(&format!("{path}[{at}]"), it, ty));
                std::iter::once(format!("len({path}) == {}", elements.len())).chain(parts).collect()
            }
            (Value::Map(entries), Type::Struct(_, args)) => match entries.get(&Value::int(0)) {
                Some(entry) => {
                    let parts = self.of_value(&format!("dict::get({path}, 0)"), entry, &args[1]);
                    [vec![format!("dict::holds({path}, 0)")], parts].concat()
                }
                None => vec![format!("!dict::holds({path}, 0)")],
            },
            (Value::Struct(_, values), Type::Struct(id, args)) => {
                let fields = program[*id].variants[0].fields.iter().zip(values.iter());
                fields
                    .flat_map(|(it, value)| {
                        self.of_value(&format!("{path}.{}", it.name), value, &it.ty.instantiate(args))
                    })
                    .collect()
            }
            _ => Vec::new(),
        }
    }
}
