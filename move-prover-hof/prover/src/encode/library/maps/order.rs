//! The roles that depend on the order of a map's keys.

use super::{Library, Use};
use crate::encode::values::{Key, Listing};
use move_model::MapEnd;
use move_prover_ivl::{Sort, SortKind, Term};

impl Library<'_> {
    pub(super) fn sorted(&self, it: Use, map: Term) -> Listing {
        self.values.sorted_keys(self.values.entries(map), it.key_type())
    }

    /// The keys as the map lists them.
    pub(super) fn listing(&self, it: Use, map: Term) -> Listing {
        match it.traits.is_sorted && !it.traits.keeps_insertion_order {
            true => self.sorted(it, map),
            false => self.values.listed_keys(map, it.ty),
        }
    }

    pub(super) fn is_position(&self, map: Term, index: Term) -> Term {
        self.t.and(self.t.le(self.t.int(0), index), self.t.lt(index, self.len(map)))
    }

    pub(super) fn key_at_end(&self, it: Use, map: Term, end: MapEnd) -> Term {
        let t = self.t;
        t.seq_at(
            self.sorted(it, map).keys,
            if end == MapEnd::Front { t.int(0) } else { t.sub(self.len(map), t.int(1)) },
        )
    }

    pub(super) fn neighbour(&self, it: Use, map: Term, key: Term, end: MapEnd) -> Term {
        let (t, listing) = (self.t, self.sorted(it, map));
        let rank = self.values.rank(listing, key);
        let index = match end {
            MapEnd::Front => t.sub(rank, t.int(1)),
            _ => t.ite(self.has(map, key), t.add(rank, t.int(1)), rank),
        };
        self.option(&it.results[0], self.is_position(map, index), t.seq_at(listing.keys, index))
    }

    /// Whether the keys still ascend once `key` stands at `index`, in place of `replaced` others.
    pub(super) fn fits_between(&self, it: Use, map: Term, index: Term, key: Term, replaced: u8) -> Term {
        let (t, keys) = (self.t, self.sorted(it, map).keys);
        let (before, after) = (t.sub(index, t.int(1)), t.add(index, t.int(replaced)));
        let precedes = |a, b| self.values.precedes(a, b, it.key_type());
        t.and(
            t.implies(self.is_position(map, before), precedes(t.seq_at(keys, before), key)),
            t.implies(self.is_position(map, after), precedes(key, t.seq_at(keys, after))),
        )
    }

    /// The values, in the order of the listed keys.
    pub(super) fn listed_values(&self, it: Use, map: Term) -> Term {
        let (t, values, entries) = (self.t, self.values, self.values.entries(map));
        let (args, sort) =
            ([entries, self.listing(it, map).keys], t.sort(SortKind::Seq(values.entry_sorts(entries).1)));
        let (result, new) = values.uninterpreted(Key::Model("values at"), &[], &args, sort);
        if let Some(symbol) = new {
            let ((vars, all), index) = (values.generic_application(symbol), t.bound("i", Sort::INT));
            let (value, key) = (t.seq_at(all, index), t.seq_at(vars[1], index));
            self.facts.law("map", symbol, &vars, t.eq(t.seq_len(all), t.seq_len(vars[1])));
            let agrees = t.implies(values.in_bounds(all, index), t.eq(value, t.map_get(vars[0], key)));
            values.map_law(symbol, &[vars[0], vars[1], index], &[&[value], &[all, key]], agrees);
        }
        result
    }

    /// The entries before position `at`, and the others.
    pub(super) fn split(&self, it: Use, map: Term, at: Term) -> [Term; 2] {
        let (t, values, entries) = (self.t, self.values, self.values.entries(map));
        [("entries before", true), ("entries from", false)].map(|(name, is_front)| {
            let types = std::slice::from_ref(it.key_type());
            let (result, new) = values.uninterpreted(Key::Model(name), types, &[entries, at], t.sort_of(entries));
            let Some(symbol) = new else { return result };
            let ((vars, part), key) = (values.generic_application(symbol), t.bound("k", values.entry_sorts(entries).0));
            let (whole, at, with_key) = (vars[0], vars[1], [vars[0], vars[1], key]);
            let rank = |entries: Term| values.rank(values.sorted_keys(entries, it.key_type()), key);
            let (start, end) = if is_front { (t.int(0), at) } else { (at, t.map_len(whole)) };
            let is_defined = t.and(t.le(t.int(0), at), t.le(at, t.map_len(whole)));
            self.facts.law("map", symbol, &vars, t.implies(is_defined, t.eq(t.map_len(part), t.sub(end, start))));
            let (has, had, value) = (t.map_has(part, key), t.map_has(whole, key), t.map_get(part, key));
            let is_inside = t.all([had, t.le(start, rank(whole)), t.lt(rank(whole), end)]);
            let moves = t.implies(has, t.eq(rank(part), t.sub(rank(whole), start)));
            let fact = t.implies(is_defined, t.and(t.eq(has, is_inside), moves));
            values.map_law(symbol, &with_key, &[&[has], &[part, had]], fact);
            values.map_law(symbol, &with_key, &[&[value]], t.implies(has, t.eq(value, t.map_get(whole, key))));
            result
        })
    }
}
