//! Aggregators: bounded counters. The second version has its value in a field; the first keeps it elsewhere.

use super::{Effect, Library, NativeCall};
use crate::encode::values::Key;
use aptos_framework::Native;
use move_model::{IntType, SpecFunId, Type};
use move_prover_ivl::{Sort, Term, Terms};

const U128: IntType = IntType::unsigned(128);

impl Library<'_> {
    /// The natives of `aggregator_v2`, which abort unless the element is `u64` or `u128`.
    pub(super) fn aggregator_effect(&self, op: Native, call: &NativeCall) -> Effect {
        let t = self.t;
        let name = self.name_of_type(&call.type_args[0], Native::TypeName);
        let is_supported = t.or(t.eq(name, self.values.bytes(b"u64")), t.eq(name, self.values.bytes(b"u128")));
        let code = self.values.model("unsupported aggregator type", &[], &[], Sort::INT);
        Effect { aborts: vec![(t.not(is_supported), code)], ..self.aggregator_op(op, call) }
    }

    fn aggregator_op(&self, op: Native, call: &NativeCall) -> Effect {
        let (t, element, args, result) = (self.t, &call.type_args[0], call.args, call.result);
        let mut writes = Vec::new();
        let int = match element {
            Type::Int(int) => *int,
            _ => return self.generic_aggregator_op(op, call),
        };
        let value = match op {
            Native::AggregatorCreate => {
                let limit = args.first().copied().unwrap_or(t.int(int.max_value()));
                t.construct(self.values.sort(result), 0, vec![t.int(0), limit])
            }
            Native::AggregatorRead => t.field(args[0], 0, 0),
            Native::AggregatorIsAtLeast => t.le(args[1], t.field(args[0], 0, 0)),
            _ => {
                let (value, limit) = (t.field(args[0], 0, 0), t.field(args[0], 0, 1));
                let (new, fits) = match op {
                    Native::AggregatorTryAdd => (t.add(value, args[1]), t.le(t.add(value, args[1]), limit)),
                    _ => (t.sub(value, args[1]), t.le(args[1], value)),
                };
                writes.push((0, t.construct(t.sort_of(args[0]), 0, vec![t.ite(fits, new, value), limit])));
                fits
            }
        };
        Effect { writes, ..Effect::giving(value) }
    }

    /// There is no arithmetic on a type parameter, so all that is known is that the limit stays.
    fn generic_aggregator_op(&self, op: Native, call: &NativeCall) -> Effect {
        let (t, args, sort, mut writes) = (self.t, call.args, self.values.sort(call.result), Vec::new());
        let (mut value, _) = self.values.uninterpreted(Key::Native("result", op), call.type_args, args, sort);
        match op {
            Native::AggregatorRead => value = t.field(args[0], 0, 0),
            Native::AggregatorCreate if !args.is_empty() => {
                value = t.construct(sort, 0, vec![t.field(value, 0, 0), args[0]])
            }
            Native::AggregatorTryAdd | Native::AggregatorTrySub => {
                let before = t.field(args[0], 0, 0);
                let (after, _) =
                    self.values.uninterpreted(Key::Native("value", op), call.type_args, args, t.sort_of(before));
                let fields = vec![t.ite(value, after, before), t.field(args[0], 0, 1)];
                writes.push((0, t.construct(t.sort_of(args[0]), 0, fields)));
            }
            _ => {}
        }
        Effect { writes, ..Effect::giving(value) }
    }

    /// The native spec functions of `aggregator`, `aggregator_factory` and `aggregator_v2`.
    pub(super) fn aggregator_spec_value(&self, id: SpecFunId, args: &[Term], result: &Type) -> Option<Term> {
        let t = self.t;
        match (self.program[id].name.as_str(), args) {
            ("spec_get_value", &[aggregator]) => Some(t.field(aggregator, 0, 0)),
            ("spec_get_max_value", &[aggregator]) => Some(t.field(aggregator, 0, 1)),
            ("spec_get_limit", &[aggregator]) => Some(limit_of(t, aggregator)),
            ("spec_read" | "spec_aggregator_get_val", &[aggregator]) => Some(self.aggregated_value(aggregator)),
            ("spec_aggregator_set_val" | "spec_new_aggregator", _) => {
                let sort = self.values.sort(result);
                let (aggregator, new) = self.values.uninterpreted(Key::SpecFunction(id), &[], args, sort);
                if let Some(symbol) = new {
                    let (vars, general) = self.values.generic_application(symbol);
                    let (value, limit) = match vars[..] {
                        [before, value] => (value, limit_of(t, before)),
                        _ => (t.int(0), vars[0]),
                    };
                    let facts = [
                        t.eq(self.aggregated_value(general), value),
                        t.eq(limit_of(t, general), limit),
                        self.values.ranges(general, result),
                    ];
                    let is_in_range = t.and(self.values.in_range(value, U128), self.values.in_range(limit, U128));
                    self.facts.law("aggregator", symbol, &vars, t.implies(is_in_range, t.all(facts)));
                }
                Some(aggregator)
            }
            _ => None,
        }
    }

    fn aggregated_value(&self, aggregator: Term) -> Term {
        self.in_range_of(Key::Model("aggregated value"), &[], &[aggregator], &Type::Int(U128))
    }
}

/// Of the fields `handle`, `key` and `limit`.
fn limit_of(t: &Terms, aggregator: Term) -> Term {
    t.field(aggregator, 0, 2)
}
