//! `pragma intrinsic = map`: a struct taken as a finite map, whatever its fields are.

use crate::encode::calls::Call;
use crate::encode::places::Step;
use crate::encode::state::{State, Value};
use crate::encode::{Encoder, Result, unsupported};
use move_model::Type;
use move_prover_ivl::{Sort, Term};
use move_syntax::Loc;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MapOp {
    New,
    DestroyEmpty,
    Len,
    IsEmpty,
    Has,
    Add,
    Upsert,
    Remove,
    RemoveWithKey,
    Borrow,
    BorrowOrDefault,
    BorrowMutOrInsert,
    Get,
    Set,
    Without,
    IsNotEmpty,
    Lacks,
}

impl MapOp {
    pub(super) fn named(pragma: &str) -> Option<MapOp> {
        Some(match pragma.strip_prefix("map_")? {
            "new" | "spec_new" => MapOp::New,
            "destroy_empty" => MapOp::DestroyEmpty,
            "len" | "spec_len" => MapOp::Len,
            "is_empty" | "spec_is_empty" => MapOp::IsEmpty,
            "has_key" | "spec_has_key" | "spec_aborts_add" => MapOp::Has,
            "add_no_override" => MapOp::Add,
            "add_override_if_exists" => MapOp::Upsert,
            "del_must_exist" => MapOp::Remove,
            "del_return_key" => MapOp::RemoveWithKey,
            "borrow" | "borrow_mut" => MapOp::Borrow,
            "borrow_with_default" => MapOp::BorrowOrDefault,
            "borrow_mut_with_default" => MapOp::BorrowMutOrInsert,
            "spec_get" => MapOp::Get,
            "spec_set" => MapOp::Set,
            "spec_del" => MapOp::Without,
            "spec_aborts_destroy_empty" => MapOp::IsNotEmpty,
            "spec_aborts_del" | "spec_aborts_borrow" => MapOp::Lacks,
            _ => return None,
        })
    }
}

impl Encoder<'_> {
    /// The operations that neither abort nor change anything.
    pub(super) fn map_value(&mut self, op: MapOp, args: &[Term], result: &Type, loc: Loc) -> Result<Term> {
        let t = self.t;
        Ok(match (op, args) {
            (MapOp::New, _) => t.map_empty(self.sort(result)),
            (MapOp::Len, &[map]) => t.map_len(map),
            (MapOp::IsEmpty, &[map]) => t.eq(t.map_len(map), t.int(0)),
            (MapOp::IsNotEmpty, &[map]) => t.not(t.eq(t.map_len(map), t.int(0))),
            (MapOp::Has, &[map, key, ..]) => t.map_has(map, key),
            (MapOp::Lacks, &[map, key]) => t.not(t.map_has(map, key)),
            (MapOp::Get, &[map, key]) => t.map_get(map, key),
            (MapOp::BorrowOrDefault, &[map, key, default]) => t.ite(t.map_has(map, key), t.map_get(map, key), default),
            (MapOp::Set, &[map, key, value]) => t.map_put(map, key, value),
            (MapOp::Without, &[map, key]) => t.map_remove(map, key),
            _ => return unsupported(loc, "a map intrinsic with an unusual signature"),
        })
    }

    pub(super) fn run_map_op(
        &mut self,
        state: &mut State,
        op: MapOp,
        call: &Call,
        args: &[Term],
        result: &Type,
    ) -> Result<Vec<Value>> {
        let (t, loc) = (self.t, call.at.loc);
        // Each map has abort codes of its own, which the pragma does not tell.
        let name = format!("abort code of {}", self.program.function_name(call.function));
        let (code, _) = self.uninterpreted(&name, &[], &[], Sort::INT);
        let (changed, results) = match (op, args) {
            (MapOp::DestroyEmpty, &[map]) => {
                self.abort_if(state, t.not(t.eq(t.map_len(map), t.int(0))), code, loc);
                return Ok(Vec::new());
            }
            (MapOp::Borrow, &[map, key]) => {
                self.abort_if(state, t.not(t.map_has(map, key)), code, loc);
                return Ok(vec![self.entry(&call.args[0], map, key, result)]);
            }
            (MapOp::Add | MapOp::Upsert, &[map, key, value]) if *result == Type::unit() => {
                self.abort_if(state, t.and(t.bool(op == MapOp::Add), t.map_has(map, key)), code, loc);
                (t.map_put(map, key, value), Vec::new())
            }
            (MapOp::BorrowMutOrInsert, &[map, key, default]) => {
                let filled = t.ite(t.map_has(map, key), map, t.map_put(map, key, default));
                (filled, vec![self.entry(&call.args[0], filled, key, result)])
            }
            (MapOp::Remove | MapOp::RemoveWithKey, &[map, key]) => {
                self.abort_if(state, t.not(t.map_has(map, key)), code, loc);
                let removed = (op == MapOp::RemoveWithKey).then_some(key).into_iter().chain([t.map_get(map, key)]);
                (t.map_remove(map, key), removed.map(Value::Plain).collect())
            }
            _ => return Ok(vec![Value::Plain(self.map_value(op, args, result, loc)?)]),
        };
        self.assume(state.reached(), self.fits_u64(t.map_len(changed)));
        self.write_argument(state, call, 0, changed)?;
        Ok(results)
    }

    fn entry(&self, base: &Value, map: Term, key: Term, result: &Type) -> Value {
        match base {
            Value::Mutable(reference) if result.is_mut_ref() => {
                Value::Mutable(self.extended(reference, &Step::Entry(key)))
            }
            _ => Value::Plain(self.t.map_get(map, key)),
        }
    }
}
