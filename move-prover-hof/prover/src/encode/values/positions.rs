//! The keys of an intrinsic map as a list, and the position of a key in it.
//!
//! The laws hold of every finite map of the sort, whatever its keys and its layout.

use super::{Key, Values};
use move_model::Type;
use move_prover_ivl::{Binding, Sort, SortKind, Symbol, Term};

/// The list of one map's keys.
#[derive(Clone, Copy)]
pub struct Listing {
    pub keys: Term,
    rank: Symbol,
}

impl Values<'_> {
    /// A law with several triggers, of which any may fire it. Each instance makes new terms, so it has a weight.
    pub fn map_law(&self, about: Symbol, vars: &[Term], triggers: &[&[Term]], fact: Term) {
        let triggers = triggers.iter().map(|trigger| trigger.to_vec()).collect();
        let binding = Binding { vars: vars.to_vec(), triggers, weight: Some(4) };
        self.facts.general_law("map", about, self.t.forall(binding, fact));
    }

    /// The sorts of the keys and of the values.
    pub fn entry_sorts(&self, entries: Term) -> (Sort, Sort) {
        match *self.t.sort_kind(self.t.sort_of(entries)) {
            SortKind::Map(key, value) => (key, value),
            _ => unreachable!("the entries of a map are a finite map"),
        }
    }

    /// In a sorted listing this is the number of smaller keys, also of a key that is absent.
    pub fn rank(&self, listing: Listing, key: Term) -> Term {
        self.t.apply(listing.rank, &[listing.keys, key])
    }

    /// In the order of `cmp::compare`.
    pub fn sorted_keys(&self, entries: Term, key_type: &Type) -> Listing {
        let (listing, new) = self.listing(["sorted keys", "rank"], key_type, &[entries]);
        let Some(symbol) = new else { return listing };
        let (t, (key_sort, value_sort)) = (self.t, self.entry_sorts(entries));
        let (map, value) = (t.bound("m", t.sort_of(entries)), t.bound("v", value_sort));
        let [a, b] = ["a", "b"].map(|name| t.bound(name, key_sort));
        let rank = |map: Term, key: Term| t.apply(listing.rank, &[t.apply(symbol, &[map]), key]);
        let (has, precedes) = (t.map_has(map, a), self.precedes(a, b, key_type));
        let count = |holds: Term| t.ite(holds, t.int(1), t.int(0));
        let is_bounded = t.and(t.le(t.int(0), rank(map, a)), t.le(rank(map, a), t.map_len(map)));
        self.map_law(symbol, &[map, a], &[&[rank(map, a)]], is_bounded);
        let ascends = t.implies(precedes, t.le(t.add(rank(map, a), count(has)), rank(map, b)));
        self.map_law(symbol, &[map, a, b], &[&[rank(map, a), rank(map, b)]], ascends);
        let (grown, shrunk) = (t.map_put(map, a, value), t.map_remove(map, a));
        let moves_up = t.eq(rank(grown, b), t.add(rank(map, b), count(t.and(t.not(has), precedes))));
        self.map_law(symbol, &[map, a, value, b], &[&[rank(grown, b)]], moves_up);
        let moves_down = t.eq(rank(shrunk, b), t.sub(rank(map, b), count(t.and(has, precedes))));
        self.map_law(symbol, &[map, a, b], &[&[rank(shrunk, b)]], moves_down);
        listing
    }

    /// In an order that the layout decides. Where the map appends, a new key comes last; after a removal nothing is
    /// known of the order.
    pub fn listed_keys(&self, map: Term, ty: &Type) -> Listing {
        let (t, entries) = (self.t, self.entries(map));
        let (listing, new) = self.listing(["listed keys", "position"], ty, &[entries, self.layout(map)]);
        if let Some(symbol) = new.filter(|_| self.appends(map)) {
            let (key_sort, value_sort) = self.entry_sorts(entries);
            let vars = [t.sort_of(entries), Sort::INT, key_sort, value_sort].map(|sort| t.bound("x", sort));
            let [before, layout, key, value] = vars;
            let grown = t.apply(symbol, &[t.map_put(before, key, value), self.layout_with_key(map, layout, key)]);
            let comes_last = t.eq(grown, t.seq_push(t.apply(symbol, &[before, layout]), key));
            self.map_law(symbol, &vars, &[&[grown]], t.implies(t.not(t.map_has(before, key)), comes_last));
        }
        listing
    }

    /// Each key once, in an order that writing values does not change. The entries are the first argument. Also gives
    /// the symbol of the list if that is new.
    fn listing(&self, names: [&'static str; 2], ty: &Type, args: &[Term]) -> (Listing, Option<Symbol>) {
        let (t, types, (key_sort, value_sort)) = (self.t, std::slice::from_ref(ty), self.entry_sorts(args[0]));
        let (keys, new) = self.uninterpreted(Key::Model(names[0]), types, args, t.sort(SortKind::Seq(key_sort)));
        let key = t.bound("k", key_sort);
        let rank = self.symbol_of(self.model(names[1], types, &[keys, key], Sort::INT)).expect("an application");
        let Some(symbol) = new else { return (Listing { keys, rank }, None) };
        let (vars, all) = self.generic_application(symbol);
        let (map, index, value) = (vars[0], t.bound("i", Sort::INT), t.bound("v", value_sort));
        let with = |more: &[Term]| [&vars[..], more].concat();
        let keys_of = |entries: Term| t.apply(symbol, &[&[entries], &vars[1..]].concat());
        let (has, position) = (t.map_has(map, key), t.apply(rank, &[all, key]));
        self.facts.law("map", symbol, &vars, t.eq(t.seq_len(all), t.map_len(map)));
        let listed = t.seq_at(all, index);
        let is_key = t.and(t.map_has(map, listed), t.eq(t.apply(rank, &[all, listed]), index));
        self.map_law(symbol, &with(&[index]), &[&[listed]], t.implies(self.in_bounds(all, index), is_key));
        let is_listed = t.and(self.in_bounds(all, position), t.eq(t.seq_at(all, position), key));
        let met = if vars.len() == 1 { vec![has] } else { vec![has, all] };
        self.map_law(symbol, &with(&[key]), &[&[position], &met], t.implies(has, is_listed));
        let written = keys_of(t.map_put(map, key, value));
        self.map_law(symbol, &with(&[key, value]), &[&[written]], t.implies(has, t.eq(written, all)));
        let other = t.bound("m", t.sort_of(map));
        let rewritten = keys_of(self.entries_with_values(map, other));
        self.map_law(symbol, &with(&[other]), &[&[rewritten]], t.eq(rewritten, all));
        (Listing { keys, rank }, new)
    }
}
