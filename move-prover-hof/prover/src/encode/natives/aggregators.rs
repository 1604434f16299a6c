//! Aggregators: bounded counters. The second version has its value in a field; the first keeps it elsewhere.

use crate::encode::calls::Call;
use crate::encode::state::{State, Value};
use crate::encode::validity::Validity;
use crate::encode::{Encoder, Result};
use aptos_framework::Native;
use move_model::{IntType, Type};
use move_prover_ivl::{Sort, Term};

const U128: IntType = IntType::unsigned(128);

impl Encoder<'_> {
    /// The natives of `aggregator_v2`, which abort unless the element is `u64` or `u128`.
    pub(super) fn run_aggregator_op(
        &mut self,
        state: &mut State,
        op: Native,
        call: &Call,
        args: &[Term],
        result: &Type,
    ) -> Result<Vec<Value>> {
        let (t, element) = (self.t, &call.type_args[0]);
        let name = self.name_of_type(element, Native::TypeName)?;
        let is_supported = t.or(t.eq(name, self.bytes(b"u64")), t.eq(name, self.bytes(b"u128")));
        let (code, _) = self.uninterpreted("unsupported aggregator type", &[], &[], Sort::INT);
        self.abort_if(state, t.not(is_supported), code, call.at.loc);
        let int = match element {
            Type::Int(int) => *int,
            _ => return self.generic_aggregator_op(state, op, call, args, result),
        };
        let value = match op {
            Native::AggregatorCreate => {
                let limit = args.first().copied().unwrap_or(t.int(int.max_value()));
                t.construct(self.sort(result), 0, vec![t.int(0), limit])
            }
            Native::AggregatorRead => t.field(args[0], 0, 0),
            Native::AggregatorIsAtLeast => t.le(args[1], t.field(args[0], 0, 0)),
            _ => {
                let (value, limit) = (t.field(args[0], 0, 0), t.field(args[0], 0, 1));
                let (new, fits) = match op {
                    Native::AggregatorTryAdd => (t.add(value, args[1]), t.le(t.add(value, args[1]), limit)),
                    _ => (t.sub(value, args[1]), t.le(args[1], value)),
                };
                self.write_argument(
                    state,
                    call,
                    0,
                    t.construct(t.sort_of(args[0]), 0, vec![t.ite(fits, new, value), limit]),
                )?;
                fits
            }
        };
        Ok(vec![Value::Plain(value)])
    }

    /// There is no arithmetic on a type parameter, so all that is known is that the limit stays.
    fn generic_aggregator_op(
        &mut self,
        state: &mut State,
        op: Native,
        call: &Call,
        args: &[Term],
        result: &Type,
    ) -> Result<Vec<Value>> {
        let t = self.t;
        let (name, sort) = (format!("{op:?} {}", args.len()), self.sort(result));
        let (mut value, _) = self.uninterpreted(&name, &call.type_args, args, sort);
        match op {
            Native::AggregatorRead => value = t.field(args[0], 0, 0),
            Native::AggregatorCreate if !args.is_empty() => {
                value = t.construct(sort, 0, vec![t.field(value, 0, 0), args[0]])
            }
            Native::AggregatorTryAdd | Native::AggregatorTrySub => {
                let before = t.field(args[0], 0, 0);
                let (after, _) = self.uninterpreted(&format!("{name} value"), &call.type_args, args, t.sort_of(before));
                let fields = vec![t.ite(value, after, before), t.field(args[0], 0, 1)];
                self.write_argument(state, call, 0, t.construct(t.sort_of(args[0]), 0, fields))?;
            }
            _ => {}
        }
        Ok(vec![Value::Plain(value)])
    }

    /// The native spec functions of `aggregator`, `aggregator_factory` and `aggregator_v2`.
    pub(super) fn aggregator_spec_call(&mut self, name: &str, args: &[Term], result: &Type) -> Result<Option<Term>> {
        let t = self.t;
        Ok(match (name, args) {
            ("spec_get_value", &[aggregator]) => Some(t.field(aggregator, 0, 0)),
            ("spec_get_max_value", &[aggregator]) => Some(t.field(aggregator, 0, 1)),
            ("spec_get_limit", &[aggregator]) => Some(limit_of(self, aggregator)),
            ("spec_read" | "spec_aggregator_get_val", &[aggregator]) => Some(self.aggregated_value(aggregator)),
            ("spec_aggregator_set_val" | "spec_new_aggregator", _) => {
                let sort = self.sort(result);
                let (aggregator, new) = self.uninterpreted(name, &[], args, sort);
                if let Some(symbol) = new {
                    let (vars, general) = self.generic_application(symbol);
                    let (value, limit) = match vars[..] {
                        [before, value] => (value, limit_of(self, before)),
                        _ => (t.int(0), vars[0]),
                    };
                    let facts = [
                        t.eq(self.aggregated_value(general), value),
                        t.eq(limit_of(self, general), limit),
                        self.valid(general, result, Validity::Ranges)?,
                    ];
                    let is_in_range = t.and(self.in_range(value, U128), self.in_range(limit, U128));
                    self.define(symbol, &vars, t.implies(is_in_range, t.all(facts)));
                }
                Some(aggregator)
            }
            _ => None,
        })
    }

    fn aggregated_value(&mut self, aggregator: Term) -> Term {
        let (value, new) = self.uninterpreted("aggregated value", &[], &[aggregator], Sort::INT);
        if let Some(symbol) = new {
            let (vars, general) = self.generic_application(symbol);
            self.define(symbol, &vars, self.in_range(general, U128));
        }
        value
    }
}

/// Of the fields `handle`, `key` and `limit`.
fn limit_of(encoder: &Encoder, aggregator: Term) -> Term {
    encoder.t.field(aggregator, 0, 2)
}
