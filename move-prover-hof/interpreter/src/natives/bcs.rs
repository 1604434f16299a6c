//! Binary Canonical Serialization, directed by Move types.

use crate::machine::{Flow, Machine};
use crate::{Function, Value, arithmetic};
use move_model::{IntType, Program, Type};
use move_syntax::Loc;
use num_bigint::{BigInt, BigUint, Sign};

const ADDRESS_BYTES: usize = 32;
/// The code with which `from_bytes` aborts.
const MALFORMED: u64 = 0x1_0001;

impl Machine<'_, '_> {
    pub(super) fn run_bcs_native(
        &mut self,
        name: &str,
        type_args: &[Type],
        args: &[Value],
        result: &Type,
        loc: Loc,
    ) -> Flow<Option<Value>> {
        if let ("to_bytes" | "serialized_size", [value]) = (name, args)
            && holds_transient_closure(self.program, value)
        {
            return Err(super::abort(aptos_framework::NOT_SERIALIZABLE, loc));
        }
        let Some(ty) = type_args.first().filter(|ty| has_layout(self.program, ty)) else { return Ok(None) };
        Ok(match (name, args) {
            ("to_bytes", [value]) => self.serialized(value, ty),
            ("serialized_size", [value]) => self.serialized(value, ty).map(|bytes| Value::int(bytes.parts().len())),
            ("constant_serialized_size", []) => {
                option(self.program, result, constant_size(self.program, ty).map(Value::int))
            }
            ("from_bytes", [bytes]) => {
                let bytes = bytes.as_bytes().unwrap_or_default();
                let mut rest = bytes.as_slice();
                let value = read(self.program, ty, &mut rest).filter(|_| rest.is_empty());
                Some(value.ok_or_else(|| super::abort(MALFORMED, loc))?)
            }
            _ => None,
        })
    }

    /// Absent for what has no known layout.
    pub fn serialized(&mut self, value: &Value, ty: &Type) -> Option<Value> {
        self.inspections += 1;
        let mut bytes = Vec::new();
        write(self.program, value, ty, &mut bytes)?;
        Some(Value::bytes(&bytes))
    }
}

/// Whether the value holds a closure of a function that an upgrade could take away.
fn holds_transient_closure(program: &Program, value: &Value) -> bool {
    let mut found = false;
    value.visit(&mut |part| {
        let Value::Function(closure) = part else { return };
        found |= matches!(**closure, Function::Closure { function, .. } if !program[function].is_storable());
    });
    found
}

/// An `Option`, which is an enum in newer libraries and holds a vector in older ones.
pub(super) fn option(program: &Program, ty: &Type, value: Option<Value>) -> Option<Value> {
    let Type::Struct(id, _) = ty else { return None };
    let content: Vec<Value> = value.into_iter().collect();
    Some(match program[*id].is_enum {
        true => Value::variant(content.len(), content),
        false => Value::variant(0, vec![Value::vector(content)]),
    })
}

pub(super) fn has_layout(program: &Program, ty: &Type) -> bool {
    match ty {
        Type::Bool | Type::Int(_) | Type::Address | Type::Signer => true,
        Type::Vector(element) => has_layout(program, element),
        Type::Struct(id, args) => {
            let mut fields =
                (0..program[*id].variants.len()).flat_map(|variant| program.field_types(*id, variant, args));
            !super::is_map(&program[*id]) && !program[*id].is_native && fields.all(|field| has_layout(program, &field))
        }
        _ => false,
    }
}

pub(super) fn constant_size(program: &Program, ty: &Type) -> Option<usize> {
    match ty {
        Type::Bool => Some(1),
        Type::Int(int) => Some(usize::from(int.bits / 8)),
        Type::Address => Some(ADDRESS_BYTES),
        Type::Struct(id, args) if !program[*id].is_enum => {
            let sizes = program.field_types(*id, 0, args).into_iter().map(|field| constant_size(program, &field));
            sizes.sum::<Option<usize>>().map(|size| size.max(1))
        }
        _ => None,
    }
}

fn write_length(mut length: usize, out: &mut Vec<u8>) {
    while length >= 0x80 {
        out.push(length as u8 | 0x80);
        length >>= 7;
    }
    out.push(length as u8);
}

fn padded(value: &BigUint, length: usize) -> Vec<u8> {
    let mut bytes = value.to_bytes_le();
    bytes.resize(length, 0);
    bytes
}

fn write(program: &Program, value: &Value, ty: &Type, out: &mut Vec<u8>) -> Option<()> {
    match (value, ty.dereferenced()) {
        (Value::Bool(value), _) => out.push(u8::from(*value)),
        (Value::Int(value), Type::Int(int)) => {
            let bits = arithmetic::wrapped(value, IntType::unsigned(int.bits));
            out.extend(padded(bits.magnitude(), usize::from(int.bits / 8)));
        }
        (Value::Address(address) | Value::Signer(address), _) => {
            out.extend(padded(address, ADDRESS_BYTES).iter().rev())
        }
        (Value::Vector(elements), Type::Vector(element)) => {
            write_length(elements.len(), out);
            elements.iter().try_for_each(|value| write(program, value, element, out))?;
        }
        (Value::Struct(variant, fields), Type::Struct(id, args)) => {
            // The compiler gives a struct without fields one that is `false`.
            if program[*id].is_enum || fields.is_empty() {
                write_length(*variant, out);
            }
            let types = program.field_types(*id, *variant, args);
            fields.iter().zip(&types).try_for_each(|(field, ty)| write(program, field, ty, out))?;
        }
        _ => return None,
    }
    Some(())
}

/// Only the shortest form of a length is valid.
fn read_length(input: &mut &[u8]) -> Option<usize> {
    let mut length = 0u64;
    for shift in (0..32).step_by(7) {
        let byte = *input.split_off_first()?;
        length |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return u32::try_from(length).ok().filter(|_| byte != 0 || shift == 0).map(|length| length as usize);
        }
    }
    None
}

fn read(program: &Program, ty: &Type, input: &mut &[u8]) -> Option<Value> {
    Some(match ty {
        Type::Bool => Value::Bool(*input.split_off_first().filter(|byte| **byte < 2)? == 1),
        Type::Int(int) => {
            let bits = BigInt::from_bytes_le(Sign::Plus, input.split_off(..usize::from(int.bits / 8))?);
            Value::Int(arithmetic::wrapped(&bits, *int))
        }
        Type::Address => Value::Address(BigUint::from_bytes_be(input.split_off(..ADDRESS_BYTES)?)),
        Type::Vector(element) => {
            Value::vector((0..read_length(input)?).map(|_| read(program, element, input)).collect::<Option<_>>()?)
        }
        Type::Struct(id, args) => {
            let item = &program[*id];
            let variant = if item.is_enum { read_length(input).filter(|&tag| tag < item.variants.len())? } else { 0 };
            let types = program.field_types(*id, variant, args);
            if !item.is_enum && types.is_empty() {
                read(program, &Type::Bool, input)?;
            }
            Value::variant(variant, types.iter().map(|field| read(program, field, input)).collect::<Option<_>>()?)
        }
        _ => return None,
    })
}
