//! The natives of `type_info`: the names of types.

use crate::Value;
use crate::machine::Flow;
use move_model::{Program, StructId, Type};
use move_syntax::Loc;

/// The code with which `type_of` aborts.
const NOT_A_STRUCT: u64 = 1;

/// Absent for a type that is open or holds a function type.
pub(super) fn run(program: &Program, native: &str, ty: &Type, loc: Loc) -> Flow<Option<Value>> {
    let Some(name) = full_name(program, ty) else { return Ok(None) };
    let text = |text: &str| Value::bytes(text.as_bytes());
    Ok(match (native, ty) {
        ("type_name", _) => Some(Value::variant(0, vec![text(&name)])),
        ("type_of", Type::Struct(id, args)) => struct_name(program, *id, args).map(|name| {
            let module = &program[program[*id].module];
            Value::variant(0, vec![Value::Address(module.address.clone()), text(&module.name), text(&name)])
        }),
        ("type_of", _) => return Err(super::abort(NOT_A_STRUCT, loc)),
        _ => None,
    })
}

fn full_name(program: &Program, ty: &Type) -> Option<String> {
    match ty {
        Type::Bool | Type::Int(_) | Type::Address | Type::Signer => Some(program.type_name(ty, &[])),
        Type::Vector(element) => Some(format!("vector<{}>", full_name(program, element)?)),
        Type::Struct(id, args) => {
            Some(format!("{}::{}", program.module_name(program[*id].module), struct_name(program, *id, args)?))
        }
        _ => None,
    }
}

fn struct_name(program: &Program, id: StructId, args: &[Type]) -> Option<String> {
    let args: Vec<String> = args.iter().map(|arg| full_name(program, arg)).collect::<Option<_>>()?;
    Some(if args.is_empty() { program[id].name.clone() } else { format!("{}<{}>", program[id].name, args.join(", ")) })
}
