//! Intrinsic maps: their entries, and beside them whatever else a program can observe of one.
//!
//! That rest is one number, the map's layout. It stands for a table's handle, or for the order of a simple map's
//! entries. Equality, serialization and unknown functions see it.

use super::Values;
use crate::intrinsics::Layout;
use move_prover_ivl::{Sort, SortKind, Term};

impl Values<'_> {
    pub(super) fn map_sort(&self, layout: Layout, key: Sort, value: Sort) -> Sort {
        let entries = self.t.sort(SortKind::Map(key, value));
        if layout == Layout::Canonical {
            return entries;
        }
        let sort = self.record(&format!("{layout:?} map"), &[("entries", entries), ("layout", Sort::INT)]);
        self.sorts.borrow_mut().layouts.insert(sort, layout);
        sort
    }

    fn layout_of(&self, sort: Sort) -> Layout {
        self.sorts.borrow().layouts.get(&sort).copied().unwrap_or(Layout::Canonical)
    }

    pub fn entries(&self, map: Term) -> Term {
        if self.layout_of(self.t.sort_of(map)) == Layout::Canonical { map } else { self.t.field(map, 0, 0) }
    }

    pub fn empty_map(&self, sort: Sort, handle: Term) -> Term {
        let t = self.t;
        match &*t.sort_kind(sort) {
            SortKind::Data(data) => {
                let layout = if self.layout_of(sort).has_handle() { handle } else { t.int(0) };
                t.construct(sort, 0, vec![t.map_empty(data.constructors[0].fields[0].1), layout])
            }
            _ => t.map_empty(sort),
        }
    }

    pub fn with_entry(&self, map: Term, key: Term, value: Term) -> Term {
        let (t, entries) = (self.t, self.entries(map));
        let added = |layout: Term| {
            t.ite(t.map_has(entries, key), layout, self.model("with key", &[], &[layout, key], Sort::INT))
        };
        self.changed_map(map, t.map_put(entries, key, value), added)
    }

    /// The key must be present.
    pub(super) fn with_value_at(&self, map: Term, key: Term, value: Term) -> Term {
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

    /// That a map which is no more than a list of entries has one layout when it has none.
    pub(super) fn has_possible_layout(&self, map: Term) -> Term {
        let is_blank = self.is_blank(map, self.entries(map));
        if self.t.as_bool(is_blank) == Some(false) {
            self.t.bool(true)
        } else {
            self.t.implies(is_blank, self.t.eq(self.t.field(map, 0, 1), self.t.int(0)))
        }
    }

    fn is_blank(&self, map: Term, entries: Term) -> Term {
        let t = self.t;
        t.and(t.bool(self.layout_of(t.sort_of(map)) == Layout::Listed), t.eq(t.map_len(entries), t.int(0)))
    }

    fn changed_map(&self, map: Term, entries: Term, rearranged: impl Fn(Term) -> Term) -> Term {
        let (t, sort) = (self.t, self.t.sort_of(map));
        match self.layout_of(sort) {
            Layout::Canonical => entries,
            Layout::Handle => t.construct(sort, 0, vec![entries, t.field(map, 0, 1)]),
            Layout::Listed | Layout::Paged => t.construct(sort, 0, vec![entries, rearranged(t.field(map, 0, 1))]),
        }
    }
}
