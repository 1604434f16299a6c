//! The natives and intrinsics of `std::vector`.

use super::{Effect, Library, NativeCall};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::Step;
use aptos_framework::Native;
use move_prover_ivl::Term;

const INDEX_OUT_OF_BOUNDS: u64 = 0x2_0000;
const INVALID_RANGE: u64 = 0x2_0001;

impl Library<'_> {
    pub(super) fn vector_effect(&self, op: Native, call: &NativeCall) -> Result<Effect> {
        let (t, args, loc) = (self.t, call.args, call.loc);
        let element = self.values.sort(&call.type_args[0]);
        let of = |elements: &[Term]| t.seq_of(element, elements.to_vec());
        if let Native::VectorEmpty | Native::VectorSingleton = op {
            return Ok(Effect::giving(of(args)));
        }
        let (v, zero, one) = (args[0], t.int(0), t.int(1));
        let length = t.seq_len(v);
        let last = t.sub(length, one);
        let (until, from) = (|end: Term| t.seq_slice(v, zero, end), |start: Term| t.seq_slice(v, start, length));
        let without = |index: Term| t.seq_concat(until(index), from(t.add(index, one)));
        let mut effect = Effect::default();
        let mut require = |condition: Term, code: Option<u64>| {
            effect.aborts.push((t.not(condition), code.map_or(self.values.execution_failure(), |code| t.int(code))));
        };
        let (changed, results) = match op {
            Native::VectorBorrow | Native::VectorBorrowMut => {
                require(self.values.in_bounds(v, args[1]), None);
                effect.borrows = Some((0, Step::Element(args[1])));
                (None, Vec::new())
            }
            Native::VectorLength => (None, vec![length]),
            Native::VectorIsEmpty => (None, vec![t.eq(length, zero)]),
            Native::VectorContains => (None, vec![t.seq_contains(v, args[1])]),
            Native::VectorIndexOf => {
                let found = t.seq_contains(v, args[1]);
                (None, vec![found, t.ite(found, t.seq_index_of(v, args[1]), zero)])
            }
            Native::VectorDestroyEmpty => {
                require(t.eq(length, zero), None);
                (None, Vec::new())
            }
            Native::VectorPushBack => (Some(t.seq_push(v, args[1])), Vec::new()),
            Native::VectorPopBack => {
                require(t.lt(zero, length), None);
                (Some(until(last)), vec![t.seq_at(v, last)])
            }
            Native::VectorSwap => {
                require(t.and(t.lt(args[1], length), t.lt(args[2], length)), None);
                let first = t.seq_update(v, args[1], t.seq_at(v, args[2]));
                (Some(t.seq_update(first, args[2], t.seq_at(v, args[1]))), Vec::new())
            }
            Native::VectorReverse => (Some(t.seq_reverse(v)), Vec::new()),
            Native::VectorAppend => (Some(t.seq_concat(v, args[1])), Vec::new()),
            Native::VectorReverseAppend => (Some(t.seq_concat(v, t.seq_reverse(args[1]))), Vec::new()),
            Native::VectorTrim | Native::VectorTrimReverse => {
                require(t.le(args[1], length), Some(INDEX_OUT_OF_BOUNDS));
                (
                    Some(until(args[1])),
                    vec![if op == Native::VectorTrim { from(args[1]) } else { t.seq_reverse(from(args[1])) }],
                )
            }
            Native::VectorInsert => {
                require(t.le(args[1], length), Some(INDEX_OUT_OF_BOUNDS));
                (Some(t.seq_concat(t.seq_push(until(args[1]), args[2]), from(args[1]))), Vec::new())
            }
            Native::VectorRemove => {
                require(t.lt(args[1], length), Some(INDEX_OUT_OF_BOUNDS));
                (Some(without(args[1])), vec![t.seq_at(v, args[1])])
            }
            Native::VectorRemoveValue => {
                let found = t.seq_contains(v, args[1]);
                (
                    Some(t.ite(found, without(t.seq_index_of(v, args[1])), v)),
                    vec![t.ite(found, of(&args[1..]), of(&[]))],
                )
            }
            Native::VectorSwapRemove => {
                require(t.lt(zero, length), Some(INDEX_OUT_OF_BOUNDS));
                require(t.lt(args[1], length), None);
                (Some(t.seq_slice(t.seq_update(v, args[1], t.seq_at(v, last)), zero, last)), vec![t.seq_at(v, args[1])])
            }
            Native::VectorReverseSlice => {
                let (left, right) = (args[1], args[2]);
                require(t.le(left, right), Some(INVALID_RANGE));
                let swaps = t.lt(t.add(left, one), right);
                require(t.implies(swaps, t.le(right, length)), None);
                let reversed =
                    t.seq_concat(t.seq_concat(until(left), t.seq_reverse(t.seq_slice(v, left, right))), from(right));
                (Some(t.ite(swaps, reversed, v)), Vec::new())
            }
            Native::VectorRotate | Native::VectorRotateSlice => {
                let (left, middle, right) =
                    if op == Native::VectorRotate { (zero, args[1], length) } else { (args[1], args[2], args[3]) };
                // It reverses the two parts and then the whole, and a reversal of one element touches nothing.
                let is_long = |from: Term, to: Term| t.lt(t.add(from, one), to);
                require(t.le(left, middle), Some(INVALID_RANGE));
                require(t.implies(is_long(left, middle), t.le(middle, length)), None);
                require(t.le(middle, right), Some(INVALID_RANGE));
                require(t.implies(is_long(left, right), t.le(right, length)), None);
                let rotated = t.seq_concat(t.seq_slice(v, middle, right), t.seq_slice(v, left, middle));
                let whole = t.seq_concat(t.seq_concat(until(left), rotated), from(right));
                (Some(t.ite(is_long(left, right), whole, v)), vec![t.add(left, t.sub(right, middle))])
            }
            Native::VectorMoveRange => {
                let (start, end, to, at) = (args[1], t.add(args[1], args[2]), args[3], args[4]);
                require(t.and(t.le(end, length), t.le(at, t.seq_len(to))), Some(1));
                let front = t.seq_concat(t.seq_slice(to, zero, at), t.seq_slice(v, start, end));
                let grown = t.seq_concat(front, t.seq_slice(to, at, t.seq_len(to)));
                effect.lengths.push(t.seq_len(grown));
                effect.writes.push((3, grown));
                (Some(t.seq_concat(until(start), from(end))), Vec::new())
            }
            other => return unsupported(loc, format!("the native {other:?}")),
        };
        if let Some(changed) = changed {
            if matches!(
                op,
                Native::VectorPushBack | Native::VectorAppend | Native::VectorReverseAppend | Native::VectorInsert
            ) {
                effect.lengths.push(t.seq_len(changed));
            }
            effect.writes.push((0, changed));
        }
        Ok(Effect { results, ..effect })
    }
}
