//! The natives and intrinsics that the specification language can say directly. The others are calls like any.

use super::{Analysis, Event, Path};
use crate::logic::{Op, Term};
use aptos_framework::{Native, native};
use move_model::{FunId, PropertyValue, Type};

/// The new value behind the first argument, if it changes, and the results.
type Modelled = (Option<Term>, Vec<Term>);

impl Analysis<'_> {
    pub(super) fn call_native(
        &mut self,
        path: &mut Path,
        function: FunId,
        operands: &[Term],
        values: &[Term],
        result: &Type,
    ) -> Option<Vec<Term>> {
        let (t, program) = (self.t, self.cx.program);
        let (changed, results) = match native(program, function) {
            _ if program.function_name(function) == "0x1::signer::address_of" => {
                (None, vec![t.make(Op::AddressOf, values.to_vec(), result)])
            }
            Some(Native::SignerBorrowAddress) => (None, vec![t.make(Op::AddressOf, values.to_vec(), result)]),
            _ if program.function_name(function) == "0x1::mem::replace" => (Some(values[1]), vec![values[0]]),
            Some(Native::MemSwap) => {
                self.write(path, operands[1], values[0]);
                (Some(values[1]), Vec::new())
            }
            Some(Native::VectorEmpty | Native::VectorSingleton) => {
                (None, vec![t.make(Op::Vector, values.to_vec(), result)])
            }
            Some(Native::VectorBorrowMut) => {
                self.abort_unless(path, t.lt(values[1], t.len(values[0])));
                (None, vec![t.raw(Op::InElement, operands.to_vec(), result)])
            }
            Some(native) => self.vector_operation(path, native, values)?,
            None => self.map_operation(path, function, operands, values)?,
        };
        if let Some(changed) = changed {
            self.write(path, operands[0], changed);
        }
        Some(results)
    }

    fn vector_operation(&mut self, path: &mut Path, native: Native, args: &[Term]) -> Option<Modelled> {
        let t = self.t;
        let v = *args.first().filter(|&&v| matches!(t.ty(v), Type::Vector(_)))?;
        let (zero, one, length) = (t.int(0), t.int(1), t.len(v));
        let (last, is_empty) = (t.sub(length, one), t.eq(length, zero));
        let (until, from) = (|end: Term| t.slice(v, zero, end), |start: Term| t.slice(v, start, length));
        let has = |position: usize| t.lt(args[position], length);
        let (succeeds, changed, results) = match native {
            Native::VectorLength => (vec![], None, vec![length]),
            Native::VectorIsEmpty => (vec![], None, vec![is_empty]),
            Native::VectorContains => (vec![], None, vec![t.contains(v, args[1])]),
            Native::VectorIndexOf => {
                let (found, position) = (t.contains(v, args[1]), t.make(Op::IndexOf, args.to_vec(), &Type::U64));
                (vec![], None, vec![found, t.ite(found, position, zero)])
            }
            Native::VectorBorrow => (vec![has(1)], None, vec![t.at(v, args[1])]),
            Native::VectorDestroyEmpty => (vec![is_empty], None, vec![]),
            Native::VectorPushBack => (vec![], Some(t.pushed(v, args[1])), vec![]),
            Native::VectorPopBack => (vec![t.not(is_empty)], Some(until(last)), vec![t.at(v, last)]),
            Native::VectorAppend => (vec![], Some(t.concat(v, args[1])), vec![]),
            Native::VectorSwap => {
                let swapped = t.with_element(t.with_element(v, args[1], t.at(v, args[2])), args[2], t.at(v, args[1]));
                (vec![has(1), has(2)], Some(swapped), vec![])
            }
            Native::VectorTrim => (vec![t.le(args[1], length)], Some(until(args[1])), vec![from(args[1])]),
            Native::VectorInsert => {
                (vec![t.le(args[1], length)], Some(t.concat(t.pushed(until(args[1]), args[2]), from(args[1]))), vec![])
            }
            Native::VectorRemove => {
                (vec![has(1)], Some(t.concat(until(args[1]), from(t.add(args[1], one)))), vec![t.at(v, args[1])])
            }
            Native::VectorSwapRemove => (
                vec![has(1)],
                Some(t.slice(t.with_element(v, args[1], t.at(v, last)), zero, last)),
                vec![t.at(v, args[1])],
            ),
            _ => return None,
        };
        succeeds.into_iter().for_each(|condition| self.abort_unless(path, condition));
        Some((changed, results))
    }

    /// An operation that the pragmas of an intrinsic map bind, in terms of the spec functions that they bind.
    fn map_operation(
        &mut self,
        path: &mut Path,
        function: FunId,
        operands: &[Term],
        args: &[Term],
    ) -> Option<Modelled> {
        let t = self.t;
        let Type::Struct(id, _) = t.ty(*args.first()?) else { return None };
        let pragmas = &self.cx.program[id].spec.pragmas;
        let (role, _) = pragmas.0.iter().find(|(_, value)| **value == PropertyValue::Function(function))?;
        let bound =
            |name: &str| if let Some(PropertyValue::SpecFunction(id)) = pragmas.get(name) { Some(*id) } else { None };
        let apply = |name: &str, count: usize| Some(self.of_map(bound(name)?, args.get(..count)?));
        let (has, get) = (|| apply("map_spec_has_key", 2), || apply("map_spec_get", 2));
        let (aborts, changed, results) = match role.as_str() {
            "map_len" => (t.bool(false), None, vec![apply("map_spec_len", 1)?]),
            "map_is_empty" => (t.bool(false), None, vec![t.eq(apply("map_spec_len", 1)?, t.int(0))]),
            "map_has_key" => (t.bool(false), None, vec![has()?]),
            "map_borrow" => (t.not(has()?), None, vec![get()?]),
            "map_borrow_with_default" => (t.bool(false), None, vec![t.ite(has()?, get()?, *args.get(2)?)]),
            "map_add_no_override" => (has()?, Some(apply("map_spec_set", 3)?), vec![]),
            "map_add_override_if_exists" => (t.bool(false), Some(apply("map_spec_set", 3)?), vec![]),
            "map_del_must_exist" => (t.not(has()?), Some(apply("map_spec_del", 2)?), vec![get()?]),
            "map_del_return_key" => (t.not(has()?), Some(apply("map_spec_del", 2)?), vec![args[1], get()?]),
            "map_borrow_mut" | "map_borrow_mut_with_default" => {
                let step = Op::InEntry { get: bound("map_spec_get")?, set: bound("map_spec_set")? };
                let entry = vec![t.raw(step, vec![operands[0], *args.get(1)?], &t.ty(get()?))];
                match apply("map_spec_set", 3) {
                    Some(filled) => (t.bool(false), Some(t.ite(has()?, args[0], filled)), entry),
                    None => (t.not(has()?), None, entry),
                }
            }
            _ => return None,
        };
        self.claim(path, Event::AbortsIf(aborts));
        Some((changed, results))
    }
}
