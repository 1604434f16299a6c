//! Facts about one application of an operation on finite maps.

use super::{Builtin, Vocabulary, Weight};
use move_prover_ivl::{Op, Sort, SortKind, Term};

impl Vocabulary<'_> {
    fn entry_sorts(&self, map: Term) -> (Sort, Sort) {
        match *self.terms.sort_kind(self.terms.sort_of(map)) {
            SortKind::Map(key, value) => (key, value),
            _ => unreachable!("the sort checker admits only maps here"),
        }
    }

    pub(crate) fn has(&self, map: Term, key: Term) -> Term {
        self.apply(Builtin::Op(Op::MapHas), Sort::BOOL, &[map, key])
    }

    pub(crate) fn get(&self, map: Term, key: Term) -> Term {
        self.apply(Builtin::Op(Op::MapGet), self.entry_sorts(map).1, &[map, key])
    }

    pub(crate) fn size(&self, map: Term) -> Term {
        self.apply(Builtin::Op(Op::MapLen), Sort::INT, &[map])
    }

    pub(super) fn describe_map(&self, op: &Op, result: Term, args: &[Term]) -> Vec<Term> {
        let t = self.terms;
        let (zero, one) = (t.int(0), t.int(1));
        match (op, args) {
            (Op::MapEmpty, _) => {
                let key = t.bound("k", self.entry_sorts(result).0);
                let has_key = self.has(result, key);
                let has_none = self.forall(vec![key], vec![vec![has_key]], Weight::BUILTIN, t.not(has_key));
                vec![t.eq(self.size(result), zero), has_none]
            }
            (Op::MapLen, &[map]) => {
                let some_key = self.apply(Builtin::SomeKey, self.entry_sorts(map).0, args);
                vec![t.le(zero, result), t.implies(t.lt(zero, result), self.has(map, some_key))]
            }
            (Op::MapHas, &[map, _]) => vec![t.implies(result, t.lt(zero, self.size(map)))],
            (Op::MapPut, &[map, key, value]) => {
                let size = t.ite(self.has(map, key), self.size(map), t.add(self.size(map), one));
                let mut facts = vec![self.has(result, key), t.eq(self.get(result, key), value)];
                facts.push(t.eq(self.size(result), size));
                facts.extend(self.agree_elsewhere(result, map, key));
                facts
            }
            (Op::MapRemove, &[map, key]) => {
                let size = t.ite(self.has(map, key), t.sub(self.size(map), one), self.size(map));
                let mut facts = vec![t.not(self.has(result, key)), t.eq(self.size(result), size)];
                facts.extend(self.agree_elsewhere(result, map, key));
                facts
            }
            _ => Vec::new(),
        }
    }

    fn agree_elsewhere(&self, new: Term, old: Term, changed: Term) -> [Term; 2] {
        let t = self.terms;
        let key = t.bound("k", t.sort_of(changed));
        let unless_changed = |a, b| {
            let body = t.or(t.eq(key, changed), t.eq(a, b));
            self.forall(vec![key], vec![vec![a], vec![b]], Weight::BUILTIN, body)
        };
        [unless_changed(self.has(new, key), self.has(old, key)), unless_changed(self.get(new, key), self.get(old, key))]
    }
}
