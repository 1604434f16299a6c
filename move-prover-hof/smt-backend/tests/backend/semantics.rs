//! Random expressions, evaluated here on concrete values. Neither the simplifier nor the facts given to a solver
//! may contradict that value.

use crate::suite::{Case, budget};
use crate::verdicts::{kinds, z3};
use move_prover_ivl::{Op, Sort, SortKind, Term};
use std::collections::BTreeMap;

struct Generator<'a> {
    c: &'a Case,
    state: u64,
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    /// Half of the time a constant that is assumed equal, so that the solver gets what the simplifier cannot see.
    fn maybe_hidden<T>(&mut self, (term, value): (Term, T)) -> (Term, T) {
        if self.below(2) == 0 {
            return (term, value);
        }
        let name = self.c.fresh("hidden", self.c.sort_of(term));
        self.c.assume(self.c.eq(name, term));
        (name, value)
    }

    fn literal(&mut self, value: usize) -> Term {
        self.maybe_hidden((self.c.int(value), ())).0
    }

    fn boolean(&mut self, depth: u32) -> (Term, bool) {
        let (c, next) = (self.c, depth.saturating_sub(1));
        let (a, x) = self.number(next);
        let made = match self.below(if depth == 0 { 3 } else { 10 }) {
            0 => map(self.number(next), |b, y| (c.le(a, b), x <= y)),
            1 => map(self.number(next), |b, y| (c.lt(a, b), x < y)),
            2 => map(self.number(next), |b, y| (c.eq(a, b), x == y)),
            3 => map(self.sequence(next), |v, items| (c.seq_contains(v, a), items.contains(&x))),
            4 => map(self.table(next), |m, entries| (c.map_has(m, a), entries.contains_key(&x))),
            5 => map(self.sequence(next), |v, left| map(self.sequence(next), |w, right| (c.eq(v, w), left == right))),
            choice => {
                let ((p, u), (q, v)) = (self.boolean(next), self.boolean(next));
                match choice {
                    6 => (c.or(c.and(p, q), c.and(p, c.not(q))), u),
                    7 => (c.implies(p, q), !u || v),
                    8 => (c.and(c.or(p, q), c.not(p)), v && !u),
                    _ => (c.eq(p, q), u == v),
                }
            }
        };
        self.maybe_hidden(made)
    }

    fn number(&mut self, depth: u32) -> (Term, i64) {
        let c = self.c;
        if depth == 0 {
            let value = self.below(7) as i64 - 2;
            return self.maybe_hidden((c.int(value), value));
        }
        let ((a, x), (b, y)) = (self.number(depth - 1), self.number(depth - 1));
        let ((v, items), (m, entries)) = (self.sequence(depth - 1), self.table(depth - 1));
        let bits = |op| c.make(op, Sort::INT, vec![a, b]);
        let are_bytes = (0..256).contains(&x) && (0..256).contains(&y);
        let made = match (self.below(14), items.iter().position(|item| *item == x)) {
            (0, _) => (c.mul(a, b), x * y),
            (1, _) if y != 0 => (c.div(a, b), x.div_euclid(y)),
            (2, _) if y != 0 => (c.modulo(a, b), x.rem_euclid(y)),
            (3, _) if (0..6).contains(&x) => (c.pow2(a), 1 << x),
            (4, _) if are_bytes => (bits(Op::BitAnd(8)), x & y),
            (5, _) if are_bytes => (bits(Op::BitOr(8)), x | y),
            (6, _) if are_bytes => (bits(Op::BitXor(8)), x ^ y),
            (7, _) => (c.add(c.seq_len(v), c.map_len(m)), (items.len() + entries.len()) as i64),
            (8, _) if (0..items.len() as i64).contains(&x) => (c.seq_at(v, a), items[x as usize]),
            (9, Some(position)) => (c.seq_index_of(v, a), position as i64),
            (10, _) if entries.contains_key(&x) => (c.map_get(m, a), entries[&x]),
            (11, _) => map(self.boolean(depth - 1), |p, holds| (c.ite(p, a, b), if holds { x } else { y })),
            (12, _) => (c.add(a, b), x + y),
            _ => (c.sub(a, b), x - y),
        };
        self.maybe_hidden(made)
    }

    fn sequence(&mut self, depth: u32) -> (Term, Vec<i64>) {
        let c = self.c;
        if depth == 0 {
            let (elements, items) = (0..self.below(4)).map(|_| self.number(0)).unzip();
            return self.maybe_hidden((c.seq_of(Sort::INT, elements), items));
        }
        let ((v, mut items), (a, x)) = (self.sequence(depth - 1), self.number(0));
        let to = self.below(items.len() + 1);
        let made = match self.below(5) {
            0 => (c.seq_push(v, a), [items, vec![x]].concat()),
            1 if to < items.len() => {
                items[to] = x;
                (c.seq_update(v, self.literal(to), a), items)
            }
            2 => {
                let from = self.below(to + 1);
                (c.seq_slice(v, self.literal(from), self.literal(to)), items[from..to].to_vec())
            }
            3 => (c.seq_reverse(v), items.into_iter().rev().collect()),
            _ => map(self.sequence(depth - 1), |w, more| (c.seq_concat(v, w), [items, more].concat())),
        };
        self.maybe_hidden(made)
    }

    fn table(&mut self, depth: u32) -> (Term, BTreeMap<i64, i64>) {
        let c = self.c;
        let mut made = (c.map_empty(c.sort(SortKind::Map(Sort::INT, Sort::INT))), BTreeMap::new());
        for _ in 0..self.below(2 * depth as usize + 2) {
            let ((key, k), (value, x)) = (self.number(0), self.number(0));
            made.0 = if self.below(3) == 0 {
                made.1.remove(&k);
                c.map_remove(made.0, key)
            } else {
                made.1.insert(k, x);
                c.map_put(made.0, key, value)
            };
            made = self.maybe_hidden(made);
        }
        made
    }
}

fn map<T, U>((term, value): (Term, T), apply: impl FnOnce(Term, T) -> U) -> U {
    apply(term, value)
}

#[test]
fn no_wrong_value_is_proved_and_nearly_every_right_one_is() {
    const CASES: u64 = 100;
    let (backend, mut proved) = (z3(), 0);
    for seed in 0..CASES {
        let c = Case::default();
        let mut generator = Generator { c: &c, state: seed };
        let claim = match seed % 3 {
            0 => map(generator.number(2), |term, value| c.eq(term, c.int(value))),
            1 => map(generator.boolean(2), |term, value| c.eq(term, c.bool(value))),
            _ => map(generator.sequence(3), |term, items| {
                c.eq(term, c.seq_of(Sort::INT, items.into_iter().map(|item| c.int(item)).collect()))
            }),
        };
        c.holds(claim);
        c.fails(c.not(claim));
        let verdicts = kinds(&c.decide(&backend, &budget()));
        assert_eq!(verdicts[1], "refuted", "seed {seed}:\n{}", c.procedure.borrow().display(&c));
        if verdicts[0] != "proved" {
            eprintln!("seed {seed} {verdicts:?}");
        }
        proved += u64::from(verdicts[0] == "proved");
    }
    assert!(proved >= CASES * 95 / 100, "{proved} of {CASES}");
}
