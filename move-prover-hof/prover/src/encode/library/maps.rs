//! `pragma intrinsic = map`: a struct taken as a finite map, whatever its code does.

use super::{Effect, Library, NativeCall};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::{Key, Step};
use crate::intrinsics::MapOp;
use move_model::{Memory, Type};
use move_prover_ivl::{Sort, Term};
use move_syntax::Loc;

impl Library<'_> {
    /// The operations that neither abort nor change anything.
    pub(super) fn map_value(&self, op: MapOp, args: &[Term], result: &Type, loc: Loc) -> Result<Term> {
        let (t, values) = (self.t, self.values);
        let (len, has) = (|map| t.map_len(values.entries(map)), |map, key| t.map_has(values.entries(map), key));
        Ok(match (op, args) {
            (MapOp::New, _) => values.empty_map(values.sort(result), t.int(0)),
            (MapOp::Len, &[map]) => len(map),
            (MapOp::IsEmpty, &[map]) => t.eq(len(map), t.int(0)),
            (MapOp::IsNotEmpty, &[map]) => t.not(t.eq(len(map), t.int(0))),
            (MapOp::Has, &[map, key, ..]) => has(map, key),
            (MapOp::Lacks, &[map, key]) => t.not(has(map, key)),
            (MapOp::Get, &[map, key]) => t.map_get(values.entries(map), key),
            (MapOp::BorrowOrDefault, &[map, key, default]) => {
                t.ite(has(map, key), t.map_get(values.entries(map), key), default)
            }
            (MapOp::Set, &[map, key, value]) => values.with_entry(map, key, value),
            (MapOp::Without, &[map, key]) => values.without_entry(map, key),
            _ => return unsupported(loc, "a map intrinsic with an unusual signature"),
        })
    }

    /// A big ordered map that is made with no limits needs keys and values of one size each.
    pub(super) fn refusal_of_varying_size(&self, call: &NativeCall) -> (Term, Term) {
        let varies = |ty: &Type| match self.constant_size(ty) {
            Some(_) => self.t.bool(false),
            None if self.cx.holds(ty, &|part| matches!(part, Type::Vector(_)))
                && !self
                    .cx
                    .holds(ty, &|part| matches!(part, Type::Struct(id, _) if self.cx.intrinsics.is_map(*id))) =>
            {
                self.t.bool(true)
            }
            None => self.values.model("varies in size", std::slice::from_ref(ty), &[], Sort::BOOL),
        };
        (
            self.t.any(call.type_args.iter().map(varies)),
            self.values.uninterpreted(Key::AbortCode(call.function), &[], &[], Sort::INT).0,
        )
    }

    pub(super) fn map_effect(&self, op: MapOp, call: &NativeCall) -> Result<Effect> {
        let (t, values) = (self.t, self.values);
        let has = |map, key| t.map_has(values.entries(map), key);
        // Each map has abort codes of its own, which the pragma does not tell.
        let aborts_if =
            |condition| vec![(condition, values.uninterpreted(Key::AbortCode(call.function), &[], &[], Sort::INT).0)];
        let leaving =
            |map| Effect { lengths: vec![t.map_len(values.entries(map))], writes: vec![(0, map)], ..Effect::default() };
        Ok(match (op, call.args) {
            (MapOp::New, _) if self.cx.bytecode.footprint(call.function).may_write(&Memory::Hidden) => {
                let before = values.content(call.memory, values.memory_id(&Memory::Hidden));
                let map =
                    values.empty_map(values.sort(call.result), values.model("next handle", &[], &[before], Sort::INT));
                Effect {
                    hidden: Some(values.model("after new handle", &[], &[before], t.sort_of(before))),
                    ..Effect::giving(map)
                }
            }
            (MapOp::DestroyEmpty, &[map]) => {
                Effect { aborts: aborts_if(t.not(t.eq(t.map_len(values.entries(map)), t.int(0)))), ..Effect::default() }
            }
            (MapOp::Borrow, &[map, key]) => {
                Effect { aborts: aborts_if(t.not(has(map, key))), borrows: Some(Step::Entry(key)), ..Effect::default() }
            }
            (MapOp::Add | MapOp::Upsert, &[map, key, value]) if *call.result == Type::unit() => Effect {
                aborts: aborts_if(t.and(t.bool(op == MapOp::Add), has(map, key))),
                ..leaving(values.with_entry(map, key, value))
            },
            (MapOp::BorrowMutOrInsert, &[map, key, default]) => Effect {
                borrows: Some(Step::Entry(key)),
                ..leaving(t.ite(has(map, key), map, values.with_entry(map, key, default)))
            },
            (MapOp::Remove | MapOp::RemoveWithKey, &[map, key]) => {
                let removed = (op == MapOp::RemoveWithKey)
                    .then_some(key)
                    .into_iter()
                    .chain([t.map_get(values.entries(map), key)]);
                Effect {
                    aborts: aborts_if(t.not(has(map, key))),
                    results: removed.collect(),
                    ..leaving(values.without_entry(map, key))
                }
            }
            _ => Effect::giving(self.map_value(op, call.args, call.result, call.loc)?),
        })
    }
}
