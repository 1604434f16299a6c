//! The roles that add many entries at once.

use super::{Library, Use};
use crate::encode::facts::for_all;
use crate::encode::values::Key;
use move_prover_ivl::{Op, Sort, Term};

/// Longer literals are not taken one entry at a time.
const MAX_SPELLED_OUT: usize = 16;

impl Library<'_> {
    fn spelled_out(&self, vector: Term) -> Option<Vec<Term>> {
        let node = self.t.node(vector);
        (node.op == Op::SeqOf && node.args.len() <= MAX_SPELLED_OUT).then(|| node.args.clone())
    }

    /// That `holds` of some element, which it gets with its index.
    pub(super) fn of_some_element(&self, vector: Term, holds: impl Fn(Term, Term) -> Term) -> Term {
        let t = self.t;
        if let Some(elements) = self.spelled_out(vector) {
            return t.any(elements.into_iter().enumerate().map(|(index, element)| holds(t.int(index), element)));
        }
        let index = t.bound("i", Sort::INT);
        let element = t.seq_at(vector, index);
        let is_witness = t.and(self.values.in_bounds(vector, index), holds(index, element));
        t.not(for_all(t, vec![index], vec![element], t.not(is_witness)))
    }

    pub(super) fn repeats(&self, keys: Term) -> Term {
        let t = self.t;
        self.of_some_element(keys, |i, a| self.of_some_element(keys, |j, b| t.and(t.lt(i, j), t.eq(a, b))))
    }

    pub(super) fn has_any(&self, entries: Term, keys: Term) -> Term {
        self.of_some_element(keys, |_, key| self.t.map_has(entries, key))
    }

    pub(super) fn overlap(&self, a: Term, b: Term) -> Term {
        let (t, key) = (self.t, self.t.bound("k", self.values.entry_sorts(a).0));
        t.not(for_all(t, vec![key], Vec::new(), t.not(t.and(t.map_has(a, key), t.map_has(b, key)))))
    }

    /// The map after each key in turn is given its value. The vectors must be as long as each other.
    pub(super) fn with_all(&self, it: Use, map: Term, keys: Term, contents: Term) -> Term {
        let (t, values) = (self.t, self.values);
        if let Some(keys) = self.spelled_out(keys) {
            let with = |map, (index, key)| values.with_entry(map, key, t.seq_at(contents, t.int(index)));
            return keys.into_iter().enumerate().fold(map, with);
        }
        let entries = self.union(values.entries(map), self.zipped(t.sort_of(values.entries(map)), keys, contents));
        let rearranged = values.rearranged(map, entries, &[it.tag, map, keys, contents]);
        t.ite(t.eq(t.seq_len(keys), t.int(0)), map, rearranged)
    }

    /// Each key with the value at the last index where it stands.
    fn zipped(&self, sort: Sort, keys: Term, contents: Term) -> Term {
        let (t, values) = (self.t, self.values);
        let (result, new) = values.uninterpreted(Key::Model("zipped"), &[], &[keys, contents], sort);
        let Some(symbol) = new else { return result };
        let (vars, map) = values.generic_application(symbol);
        let (keys, contents) = (vars[0], vars[1]);
        let (key, index) = (t.bound("k", values.entry_sorts(map).0), t.bound("i", Sort::INT));
        let last = |key: Term| values.model("last index", &[], &[keys, key], Sort::INT);
        let (len, count) = (t.map_len(map), t.seq_len(keys));
        self.facts.law("map", symbol, &vars, t.and(t.le(len, count), t.or(self.repeats(keys), t.eq(len, count))));
        let is_listed = t.all([
            values.in_bounds(keys, last(key)),
            t.eq(t.seq_at(keys, last(key)), key),
            t.eq(t.map_get(map, key), t.seq_at(contents, last(key))),
        ]);
        let has = t.map_has(map, key);
        values.map_law(symbol, &[keys, contents, key], &[&[has]], t.implies(has, is_listed));
        let listed = t.seq_at(keys, index);
        let is_key = t.implies(values.in_bounds(keys, index), t.and(t.map_has(map, listed), t.le(index, last(listed))));
        values.map_law(symbol, &[keys, contents, index], &[&[map, listed]], is_key);
        result
    }

    /// The entries of both, with the values of the second where they share a key.
    pub(super) fn union(&self, first: Term, second: Term) -> Term {
        let (t, values) = (self.t, self.values);
        if t.node(first).op == Op::MapEmpty {
            return second;
        }
        let (result, new) = values.uninterpreted(Key::Model("union"), &[], &[first, second], t.sort_of(first));
        let Some(symbol) = new else { return result };
        let ((vars, both), key) = (values.generic_application(symbol), t.bound("k", values.entry_sorts(first).0));
        let maps = [vars[0], vars[1], both];
        let [len_a, len_b, len] = maps.map(|map| t.map_len(map));
        let sum = t.add(len_a, len_b);
        let is_exact = t.ite(self.overlap(vars[0], vars[1]), t.lt(len, sum), t.eq(len, sum));
        self.facts.law("map", symbol, &vars, t.all([t.le(len_a, len), t.le(len_b, len), is_exact]));
        let [has_a, has_b, has] = maps.map(|map| t.map_has(map, key));
        let [in_a, in_b, value] = maps.map(|map| t.map_get(map, key));
        let with_key = [vars[0], vars[1], key];
        values.map_law(symbol, &with_key, &[&[has], &[both, has_a], &[both, has_b]], t.eq(has, t.or(has_a, has_b)));
        values.map_law(symbol, &with_key, &[&[value]], t.implies(has, t.eq(value, t.ite(has_b, in_b, in_a))));
        result
    }
}
