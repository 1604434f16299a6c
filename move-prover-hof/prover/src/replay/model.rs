//! The solver's values as an input of the interpreter. What the solver left open is made up.

use super::generate::Generator;
use crate::encode::{Encoded, Invocation, Shown};
use move_interpreter::{Answer, Input, Returned, Value};
use move_model::{Abilities, FunctionType, Type};
use move_prover_ivl::{self as ivl, Model, Term};
use std::rc::Rc;
use std::sync::Arc;

/// A longer vector is cut to this length.
const MAX_LENGTH: usize = 300;

pub(super) fn input_of(generator: &mut Generator, encoded: &Encoded, model: &Model) -> Input {
    let mut input = Input { type_args: generator.type_args.clone(), ..Input::default() };
    generator.add_ghosts(&mut input.state);
    let mut reader = Reader { generator, encoded, model };
    input.args = reader.all(&encoded.boundary.params);
    for resource in &encoded.out.resources {
        if reader.holds(resource.exists)
            && let Value::Address(address) = reader.term(resource.address, &Type::Address)
        {
            input.state.replace(resource.ty.clone(), address, Some(reader.term(resource.value, &resource.ty)));
        }
    }
    for call in &encoded.out.invocations {
        if reader.holds(call.reached)
            && let Some(ivl::Value::Opaque(number)) = model.values.get(&call.callee)
        {
            input.answers.insert((*number, reader.all(&call.args)), reader.answer(call));
        }
    }
    input
}

struct Reader<'r, 'a> {
    generator: &'r mut Generator<'a>,
    encoded: &'r Encoded,
    model: &'r Model,
}

impl Reader<'_, '_> {
    fn holds(&self, term: Term) -> bool {
        self.encoded
            .terms
            .as_bool(term)
            .unwrap_or_else(|| self.model.values.get(&term) == Some(&ivl::Value::Bool(true)))
    }

    fn term(&mut self, term: Term, ty: &Type) -> Value {
        let terms = &self.encoded.terms;
        let constant = terms.as_bool(term).map(ivl::Value::Bool).or_else(|| terms.as_int(term).map(ivl::Value::Int));
        self.value(constant.as_ref().or(self.model.values.get(&term)).unwrap_or(&ivl::Value::Unknown), ty)
    }

    fn all(&mut self, values: &[Shown]) -> Vec<Value> {
        values.iter().map(|shown| self.term(shown.term, &shown.ty)).collect()
    }

    fn answer(&mut self, call: &Invocation) -> Answer {
        let types = |values: &[Shown]| values.iter().map(|shown| shown.ty.clone()).collect::<Vec<_>>();
        let result = match &types(&call.results)[..] {
            [only] => only.clone(),
            several => Type::Tuple(several.into()),
        };
        let signature = Arc::new(FunctionType { params: types(&call.args), result, abilities: Abilities::NONE });
        let returned = (!self.holds(call.aborts))
            .then(|| Returned { results: self.all(&call.results), finals: self.all(&call.finals) });
        Answer { signature, returned }
    }

    fn value(&mut self, value: &ivl::Value, ty: &Type) -> Value {
        let program = self.generator.cx.program;
        match (value, ty.dereferenced()) {
            (ivl::Value::Bool(value), Type::Bool) => Value::Bool(*value),
            (ivl::Value::Int(value), Type::Int(int)) => {
                Value::Int(value.clone().clamp(int.min_value(), int.max_value()))
            }
            (ivl::Value::Int(value), Type::Num) => Value::Int(value.clone()),
            (ivl::Value::Int(value), Type::Address) if value.bits() <= 256 => Value::Address(value.magnitude().clone()),
            (ivl::Value::Data(_, fields), Type::Signer) if !fields.is_empty() => {
                match self.value(&fields[0], &Type::Address) {
                    Value::Address(address) => Value::Signer(address),
                    other => other,
                }
            }
            (ivl::Value::Seq(elements, length), Type::Vector(element)) => {
                let length = usize::try_from(length).unwrap_or(MAX_LENGTH).min(MAX_LENGTH);
                let listed = elements.iter().chain(std::iter::repeat(&ivl::Value::Unknown));
                Value::vector(listed.take(length).map(|value| self.value(value, element)).collect())
            }
            (ivl::Value::Data(_, parts), Type::Struct(id, _)) if self.generator.cx.intrinsics.is_map(*id) => {
                self.value(&parts[0], ty)
            }
            (ivl::Value::Map(entries), Type::Struct(_, args)) if args.len() == 2 => {
                let entries =
                    entries.iter().map(|(key, value)| (self.value(key, &args[0]), self.value(value, &args[1])));
                Value::Map(Rc::new(entries.collect()))
            }
            (ivl::Value::Data(variant, fields), Type::Struct(id, args)) if *variant < program[*id].variants.len() => {
                let listed = fields.iter().chain(std::iter::repeat(&ivl::Value::Unknown));
                let types = program.field_types(*id, *variant, args);
                Value::variant(*variant, types.iter().zip(listed).map(|(ty, field)| self.value(field, ty)).collect())
            }
            (ivl::Value::Opaque(number), Type::Function(_)) => Value::external(*number),
            (ivl::Value::Opaque(number), Type::Param(_)) => Value::int(*number),
            _ => self.generator.value(ty),
        }
    }
}
