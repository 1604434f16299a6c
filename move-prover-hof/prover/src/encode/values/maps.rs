//! Intrinsic maps: their entries, and beside them whatever else a program can observe of one.
//!
//! That rest is one number, the map's layout. It stands for a table's handle, for the order of a simple map's
//! entries, or for the shape of a tree. Equality, serialization and unknown functions see it.
//!
//! A map whose iterators are tracked also has an identity, which `==` leaves out, so that an iterator is not known to
//! fit a map that only equals its own. No fact says that two identities differ. Every proof therefore also holds where
//! there is just one, and `==` is equality.

use super::{Key, Values};
use crate::intrinsics::Layout;
use move_model::Type;
use move_prover_ivl::{Op, Sort, SortKind, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// Where terms came from, which loops ask.
#[derive(Default)]
pub(super) struct Origins {
    /// For the entries and the key of a `MapPut`, whether it was only ever made for a key that is present.
    overwrites: FxHashMap<(Term, Term), bool>,
    rewriters: FxHashSet<Symbol>,
    iterators: FxHashMap<Term, IteratorOrigin>,
}

#[derive(Clone)]
pub struct IteratorOrigin {
    pub ty: Type,
    pub map: Term,
    pub map_type: Type,
}

impl Values<'_> {
    pub(super) fn map_sort(&self, layout: Layout, key: Sort, value: Sort) -> Sort {
        let entries = self.t.sort(SortKind::Map(key, value));
        if layout == Layout::Canonical {
            return entries;
        }
        let mut fields = vec![("entries", entries), ("layout", Sort::INT)];
        if layout == Layout::Tracked {
            fields.push(("identity", self.t.sort(SortKind::Opaque("map identity".to_owned()))));
        }
        let sort = self.record(&format!("{layout:?} map"), &fields);
        self.sorts.borrow_mut().layouts.insert(sort, layout);
        sort
    }

    fn layout_of(&self, sort: Sort) -> Layout {
        self.sorts.borrow().layouts.get(&sort).copied().unwrap_or(Layout::Canonical)
    }

    pub fn entries(&self, map: Term) -> Term {
        if self.layout_of(self.t.sort_of(map)) == Layout::Canonical { map } else { self.t.field(map, 0, 0) }
    }

    pub fn layout(&self, map: Term) -> Term {
        if self.layout_of(self.t.sort_of(map)) == Layout::Canonical { self.t.int(0) } else { self.t.field(map, 0, 1) }
    }

    /// All of the map but its entries.
    pub fn frame_of_map(&self, map: Term) -> Vec<Term> {
        let count = match self.layout_of(self.t.sort_of(map)) {
            Layout::Canonical => 0,
            Layout::Tracked => 2,
            _ => 1,
        };
        (1..=count).map(|position| self.t.field(map, 0, position)).collect()
    }

    /// What `==` means, for values of any type.
    pub fn are_equal(&self, a: Term, b: Term) -> Term {
        let t = self.t;
        match self.layout_of(t.sort_of(a)) {
            Layout::Tracked => t.and(t.eq(self.entries(a), self.entries(b)), t.eq(self.layout(a), self.layout(b))),
            _ => t.eq(a, b),
        }
    }

    pub(super) fn appends(&self, map: Term) -> bool {
        self.layout_of(self.t.sort_of(map)) == Layout::Appended
    }

    pub fn empty_map(&self, sort: Sort, handle: Term) -> Term {
        let t = self.t;
        match &*t.sort_kind(sort) {
            SortKind::Data(data) => {
                let fields = &data.constructors[0].fields;
                let layout = if self.layout_of(sort).has_handle() { handle } else { t.int(0) };
                let identity = fields.get(2).map(|&(_, sort)| self.facts.unknown("identity", sort));
                t.construct(sort, 0, [t.map_empty(fields[0].1), layout].into_iter().chain(identity).collect())
            }
            _ => t.map_empty(sort),
        }
    }

    pub fn with_entry(&self, map: Term, key: Term, value: Term) -> Term {
        let (t, before) = (self.t, self.entries(map));
        let after = t.map_put(before, key, value);
        self.map_origins.borrow_mut().overwrites.insert((t.node(after).args[0], key), false);
        self.changed_map(map, after, |layout| {
            let grown = match self.layout_of(t.sort_of(map)) {
                // The size of a value may decide how a tree is split.
                Layout::Paged | Layout::Tracked => self.model("with entry", &[], &[layout, key, value], Sort::INT),
                _ => self.layout_with_key(map, layout, key),
            };
            t.ite(t.map_has(before, key), layout, grown)
        })
    }

    pub(super) fn layout_with_key(&self, map: Term, layout: Term, key: Term) -> Term {
        self.model(if self.appends(map) { "with key last" } else { "with key" }, &[], &[layout, key], Sort::INT)
    }

    /// The key must be present.
    pub fn with_value_at(&self, map: Term, key: Term, value: Term) -> Term {
        self.map_origins.borrow_mut().overwrites.entry((self.entries(map), key)).or_insert(true);
        self.changed_map(map, self.t.map_put(self.entries(map), key, value), |layout| layout)
    }

    pub fn without_entry(&self, map: Term, key: Term) -> Term {
        let (t, before) = (self.t, self.entries(map));
        let after = t.map_remove(before, key);
        self.changed_map(map, after, |layout| {
            let removed = self.model("without key", &[], &[layout, key], Sort::INT);
            t.ite(t.map_has(before, key), t.ite(self.is_blank(map, after), t.int(0), removed), layout)
        })
    }

    /// The map with other entries, in a layout of which only its causes are known.
    pub fn rearranged(&self, map: Term, entries: Term, causes: &[Term]) -> Term {
        let t = self.t;
        self.changed_map(map, entries, |_| {
            t.ite(self.is_blank(map, entries), t.int(0), self.model("rearranged", &[], causes, Sort::INT))
        })
    }

    /// The map with the same keys and any values.
    pub fn with_unknown_values(&self, name: &str, map: Term) -> Term {
        let entries = self.entries(map);
        let rewritten = self.entries_with_values(entries, self.facts.unknown(name, self.t.sort_of(entries)));
        self.changed_map(map, rewritten, |layout| layout)
    }

    /// The keys of `entries`, with values that `source` decides.
    pub(super) fn entries_with_values(&self, entries: Term, source: Term) -> Term {
        let t = self.t;
        let (result, new) = self.uninterpreted(Key::Model("with values"), &[], &[entries, source], t.sort_of(entries));
        if let Some(symbol) = new {
            self.map_origins.borrow_mut().rewriters.insert(symbol);
            let ((vars, after), key) = (self.generic_application(symbol), t.bound("k", self.entry_sorts(entries).0));
            self.facts.law("map", symbol, &vars, t.eq(t.map_len(after), t.map_len(vars[0])));
            let (has, had) = (t.map_has(after, key), t.map_has(vars[0], key));
            self.map_law(symbol, &[vars[0], vars[1], key], &[&[has], &[after, had]], t.eq(has, had));
        }
        result
    }

    /// Whether the terms show that `after` came from `before` by writing values alone.
    pub fn keeps_keys(&self, before: Term, after: Term) -> bool {
        let (origin, origins) = (self.entries(before), self.map_origins.borrow());
        let (mut pending, mut seen) = (vec![self.entries(after)], FxHashSet::from_iter([origin]));
        while let Some(term) = pending.pop() {
            let node = self.t.node(term);
            match node.op {
                _ if !seen.insert(term) => {}
                Op::Ite => pending.extend(&node.args[1..]),
                Op::MapPut if origins.overwrites.get(&(node.args[0], node.args[1])) == Some(&true) => {
                    pending.push(node.args[0])
                }
                Op::Apply(symbol) if origins.rewriters.contains(&symbol) => pending.push(node.args[0]),
                _ => return false,
            }
        }
        self.frame_of_map(before) == self.frame_of_map(after)
    }

    pub fn note_iterator(&self, iterator: Term, origin: IteratorOrigin) {
        self.map_origins.borrow_mut().iterators.insert(iterator, origin);
    }

    pub fn origin_of_iterator(&self, iterator: Term) -> Option<IteratorOrigin> {
        self.map_origins.borrow().iterators.get(&iterator).cloned()
    }

    /// That a map which is no more than a list of entries has one layout when it has none.
    pub(super) fn has_possible_layout(&self, map: Term) -> Term {
        self.t.implies(self.is_blank(map, self.entries(map)), self.t.eq(self.layout(map), self.t.int(0)))
    }

    fn is_blank(&self, map: Term, entries: Term) -> Term {
        let t = self.t;
        let is_list = matches!(self.layout_of(t.sort_of(map)), Layout::Listed | Layout::Appended);
        t.and(t.bool(is_list), t.eq(t.map_len(entries), t.int(0)))
    }

    fn changed_map(&self, map: Term, entries: Term, rearranged: impl Fn(Term) -> Term) -> Term {
        let (sort, mut frame) = (self.t.sort_of(map), self.frame_of_map(map));
        match self.layout_of(sort) {
            Layout::Canonical => return entries,
            Layout::Handle => {}
            Layout::Listed | Layout::Appended | Layout::Paged | Layout::Tracked => frame[0] = rearranged(frame[0]),
        }
        self.t.construct(sort, 0, [vec![entries], frame].concat())
    }
}
