//! The natives: a function without a body goes in with its arguments, its results come out.

mod bcs;
mod maps;
mod reflection;
mod strings;
mod vectors;

pub(crate) use maps::{Issued, MapCallee, is_map};

use crate::machine::{Flow, Machine};
use crate::{AbortCode, Stop, Unknown, Value};
use move_model::{FunId, Type};
use move_syntax::Loc;
use sha2::Digest;

fn abort(code: u64, loc: Loc) -> Stop {
    Stop::Abort(AbortCode::Code(code), loc)
}

fn hash(name: &str, data: &[u8]) -> Option<Value> {
    Some(match name {
        "sha2_256" => Value::bytes(&sha2::Sha256::digest(data)),
        "sha2_512_internal" => Value::bytes(&sha2::Sha512::digest(data)),
        "sha3_256" => Value::bytes(&sha3::Sha3_256::digest(data)),
        "sha3_512_internal" => Value::bytes(&sha3::Sha3_512::digest(data)),
        "keccak256" => Value::bytes(&sha3::Keccak256::digest(data)),
        _ => return None,
    })
}

impl Machine<'_, '_> {
    pub fn run_native(&mut self, function: FunId, type_args: &[Type], args: &[Value], loc: Loc) -> Flow<Vec<Value>> {
        let (item, module) = (&self.program[function], &self.program[self.program[function].module]);
        let name = item.name.as_str();
        let results = match module.name.as_str() {
            _ if !item.is_native => None,
            _ if module.address != 1u8.into() && aptos_framework::native(self.program, function).is_none() => None,
            "vector" => self.run_vector_native(name, args, loc)?,
            module => self.run_other_native(function, (module, name), type_args, args, loc)?,
        };
        let reason = || format!("the interpreter has no code for `{}`", self.program.function_name(function));
        Ok(results.ok_or_else(|| Unknown::new(loc, reason()))?)
    }

    fn run_other_native(
        &mut self,
        function: FunId,
        name: (&str, &str),
        type_args: &[Type],
        references: &[Value],
        loc: Loc,
    ) -> Flow<Option<Vec<Value>>> {
        let args = self.contents(references, loc)?;
        let result_type = self.program[function].result.instantiate(type_args);
        let result = match (name, &args[..]) {
            (("signer", "borrow_address"), [Value::Signer(address)]) => Some(Value::Address(address.clone())),
            ((_, "create_signer"), [Value::Address(address)]) => Some(Value::Signer(address.clone())),
            (("unit_test", "create_signers_for_testing"), [count]) => {
                let count = count.as_index().unwrap_or(usize::MAX);
                self.spend(count, loc)?;
                // The number is in the leading bytes of the address.
                let signer = |number: u64| Value::Signer(num_bigint::BigUint::from(number.swap_bytes()) << 192);
                Some(Value::vector((0..count as u64).map(signer).collect()))
            }
            (("mem", "swap"), [left, right]) => {
                *self.content_mut(&references[0], loc)? = right.clone();
                *self.content_mut(&references[1], loc)? = left.clone();
                return Ok(Some(Vec::new()));
            }
            (("cmp", "compare"), [a, b]) => {
                Some(Value::variant((self.order(a, b, loc)? as isize + 1) as usize, Vec::new()))
            }
            (("hash" | "aptos_hash", name), [data]) => data.as_bytes().and_then(|data| hash(name, &data)),
            (("string", name), _) => strings::run(name, &args, loc)?,
            (("bcs" | "from_bcs" | "util", name), _) => {
                self.run_bcs_native(name, type_args, &args, &result_type, loc)?
            }
            (("type_info" | "type_name", name), []) => {
                type_args.first().map_or(Ok(None), |ty| reflection::run(self.program, name, ty, loc))?
            }
            (("object", "exists_at"), [Value::Address(address)]) => {
                type_args.first().map(|ty| Value::Bool(self.state.resource(ty, address).is_some()))
            }
            // No Move code can observe what these write.
            (("event", "write_to_event_store" | "write_module_event_to_store") | ("debug", _), _)
                if result_type == Type::unit() =>
            {
                return Ok(Some(Vec::new()));
            }
            _ => None,
        };
        result.iter().for_each(|value| self.note_addresses(value));
        Ok(result.map(|value| vec![value]))
    }
}
