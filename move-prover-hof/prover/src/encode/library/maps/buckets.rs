//! The buckets of a smart table, over which its inline functions walk.
//!
//! Each bucket holds entries of the map; that the walk meets all of them is not modelled.

use super::{Library, Use};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::Key;
use move_model::Type;
use move_prover_ivl::{Sort, Term};

impl Library<'_> {
    pub(super) fn bucket_count(&self, it: Use, map: Term) -> Term {
        self.in_range_of(
            Key::Model("bucket count"),
            std::slice::from_ref(it.ty),
            &[self.values.layout(map)],
            &Type::U64,
        )
    }

    pub(super) fn buckets(&self, it: Use, map: Term) -> Result<Term> {
        let (t, values, ty) = (self.t, self.values, it.results[0].dereferenced());
        if !self.is_table_of_buckets(it, ty) {
            return unsupported(it.loc, "this form of the buckets of a smart table");
        }
        let (result, new) =
            values.uninterpreted(Key::Model("buckets"), std::slice::from_ref(it.ty), &[map], values.sort(ty));
        let Some(symbol) = new else { return Ok(result) };
        let ((vars, table), [number, index]) =
            (values.generic_application(symbol), ["b", "i"].map(|name| t.bound(name, Sort::INT)));
        let (map, has, bucket) = (vars[0], self.has(table, number), self.get(table, number));
        let is_counted = t.and(t.le(t.int(0), number), t.lt(number, self.bucket_count(it, map)));
        let is_short = t.le(t.seq_len(bucket), self.len(map));
        values.map_law(symbol, &[map, number], &[&[has], &[bucket]], t.and(t.eq(has, is_counted), is_short));
        let entry = t.seq_at(bucket, index);
        let (key, value) = (t.field(entry, 0, 1), t.field(entry, 0, 2));
        let is_entry = t.and(self.has(map, key), t.eq(self.get(map, key), value));
        values.map_law(
            symbol,
            &[map, number, index],
            &[&[entry]],
            t.implies(t.and(has, values.in_bounds(bucket, index)), is_entry),
        );
        Ok(result)
    }

    /// Whether it maps numbers to vectors of a hash, a key and a value.
    fn is_table_of_buckets(&self, it: Use, ty: &Type) -> bool {
        if let Type::Struct(table, args) = ty
            && let [Type::U64, Type::Vector(entry)] = &args[..]
            && let Type::Struct(entry, args) = &**entry
        {
            let fields = [Type::U64, it.key_type().clone(), it.value_type().clone()];
            return self.cx.intrinsics.is_map(*table)
                && !self.program[*entry].is_enum
                && self.program.field_types(*entry, 0, args) == fields;
        }
        false
    }
}
