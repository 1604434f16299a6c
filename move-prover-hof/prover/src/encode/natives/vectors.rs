//! The natives and intrinsics of `std::vector`.

use crate::encode::calls::Call;
use crate::encode::places::Step;
use crate::encode::state::{State, Value};
use crate::encode::{Encoder, Result, unsupported};
use aptos_framework::Native;
use move_model::Type;
use move_prover_ivl::Term;

const INDEX_OUT_OF_BOUNDS: u64 = 0x2_0000;
const INVALID_RANGE: u64 = 0x2_0001;

impl Encoder<'_> {
    pub(super) fn run_vector_op(
        &mut self,
        state: &mut State,
        op: Native,
        call: &Call,
        args: &[Term],
        result: &Type,
    ) -> Result<Vec<Value>> {
        let (t, loc) = (self.t, call.at.loc);
        let element = self.sort(&call.type_args[0]);
        let of = |elements: &[Term]| t.seq_of(element, elements.to_vec());
        if let Native::VectorEmpty | Native::VectorSingleton = op {
            return Ok(vec![Value::Plain(of(args))]);
        }
        let (v, zero, one) = (args[0], t.int(0), t.int(1));
        let length = t.seq_len(v);
        let last = t.sub(length, one);
        let (until, from) = (|end: Term| t.seq_slice(v, zero, end), |start: Term| t.seq_slice(v, start, length));
        let without = |index: Term| t.seq_concat(until(index), from(t.add(index, one)));
        let mut require = |this: &mut Self, condition: Term, code: Option<u64>| {
            this.abort_if(state, t.not(condition), code.map_or(this.execution_failure(), |code| t.int(code)), loc);
        };
        let (changed, results) = match op {
            Native::VectorBorrow | Native::VectorBorrowMut => {
                return Ok(vec![self.borrow_part(state, &call.args[0], Step::Element(args[1]), result, loc)?]);
            }
            Native::VectorLength => (None, vec![length]),
            Native::VectorIsEmpty => (None, vec![t.eq(length, zero)]),
            Native::VectorContains => (None, vec![t.seq_contains(v, args[1])]),
            Native::VectorIndexOf => {
                let found = t.seq_contains(v, args[1]);
                (None, vec![found, t.ite(found, t.seq_index_of(v, args[1]), zero)])
            }
            Native::VectorDestroyEmpty => {
                require(self, t.eq(length, zero), None);
                (None, Vec::new())
            }
            Native::VectorPushBack => (Some(t.seq_push(v, args[1])), Vec::new()),
            Native::VectorPopBack => {
                require(self, t.lt(zero, length), None);
                (Some(until(last)), vec![t.seq_at(v, last)])
            }
            Native::VectorSwap => {
                require(self, t.and(t.lt(args[1], length), t.lt(args[2], length)), None);
                let first = t.seq_update(v, args[1], t.seq_at(v, args[2]));
                (Some(t.seq_update(first, args[2], t.seq_at(v, args[1]))), Vec::new())
            }
            Native::VectorReverse => (Some(t.seq_reverse(v)), Vec::new()),
            Native::VectorAppend => (Some(t.seq_concat(v, args[1])), Vec::new()),
            Native::VectorReverseAppend => (Some(t.seq_concat(v, t.seq_reverse(args[1]))), Vec::new()),
            Native::VectorTrim | Native::VectorTrimReverse => {
                require(self, t.le(args[1], length), Some(INDEX_OUT_OF_BOUNDS));
                (
                    Some(until(args[1])),
                    vec![if op == Native::VectorTrim { from(args[1]) } else { t.seq_reverse(from(args[1])) }],
                )
            }
            Native::VectorInsert => {
                require(self, t.le(args[1], length), Some(INDEX_OUT_OF_BOUNDS));
                (Some(t.seq_concat(t.seq_push(until(args[1]), args[2]), from(args[1]))), Vec::new())
            }
            Native::VectorRemove => {
                require(self, t.lt(args[1], length), Some(INDEX_OUT_OF_BOUNDS));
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
                require(self, t.lt(zero, length), Some(INDEX_OUT_OF_BOUNDS));
                require(self, t.lt(args[1], length), None);
                (Some(t.seq_slice(t.seq_update(v, args[1], t.seq_at(v, last)), zero, last)), vec![t.seq_at(v, args[1])])
            }
            Native::VectorReverseSlice => {
                let (left, right) = (args[1], args[2]);
                require(self, t.le(left, right), Some(INVALID_RANGE));
                let swaps = t.lt(t.add(left, one), right);
                require(self, t.implies(swaps, t.le(right, length)), None);
                let reversed =
                    t.seq_concat(t.seq_concat(until(left), t.seq_reverse(t.seq_slice(v, left, right))), from(right));
                (Some(t.ite(swaps, reversed, v)), Vec::new())
            }
            Native::VectorRotate | Native::VectorRotateSlice => {
                let (left, middle, right) =
                    if op == Native::VectorRotate { (zero, args[1], length) } else { (args[1], args[2], args[3]) };
                // It reverses the two parts and then the whole, and a reversal of one element touches nothing.
                let is_long = |from: Term, to: Term| t.lt(t.add(from, one), to);
                require(self, t.le(left, middle), Some(INVALID_RANGE));
                require(self, t.implies(is_long(left, middle), t.le(middle, length)), None);
                require(self, t.le(middle, right), Some(INVALID_RANGE));
                require(self, t.implies(is_long(left, right), t.le(right, length)), None);
                let rotated = t.seq_concat(t.seq_slice(v, middle, right), t.seq_slice(v, left, middle));
                let whole = t.seq_concat(t.seq_concat(until(left), rotated), from(right));
                (Some(t.ite(is_long(left, right), whole, v)), vec![t.add(left, t.sub(right, middle))])
            }
            Native::VectorMoveRange => {
                let (start, end, to, at) = (args[1], t.add(args[1], args[2]), args[3], args[4]);
                require(self, t.and(t.le(end, length), t.le(at, t.seq_len(to))), Some(1));
                let front = t.seq_concat(t.seq_slice(to, zero, at), t.seq_slice(v, start, end));
                let grown = t.seq_concat(front, t.seq_slice(to, at, t.seq_len(to)));
                self.assume(state.reached(), self.fits_u64(t.seq_len(grown)));
                self.write_argument(state, call, 3, grown)?;
                (Some(t.seq_concat(until(start), from(end))), Vec::new())
            }
            other => return unsupported(loc, format!("the native {other:?}")),
        };
        if let Some(changed) = changed {
            // No machine holds a longer vector.
            if matches!(
                op,
                Native::VectorPushBack | Native::VectorAppend | Native::VectorReverseAppend | Native::VectorInsert
            ) {
                self.assume(state.reached(), self.fits_u64(t.seq_len(changed)));
            }
            self.write_argument(state, call, 0, changed)?;
        }
        Ok(results.into_iter().map(Value::Plain).collect())
    }
}
