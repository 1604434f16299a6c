//! Cases on sequences, maps, arrays and datatypes.

use super::{Build, Case};
use move_prover_ivl::{Sort, SortKind};

pub const ALL: &[(&str, Build)] = &[
    ("sequences", sequences),
    ("outside the domain", outside_the_domain),
    ("searching", searching),
    ("extensionality", extensionality),
    ("maps", maps),
    ("memory", memory),
];

fn sequences(c: &Case) {
    let (v, w, x, i) = (c.vector("v"), c.vector("w"), c.number("x"), c.number("i"));
    let (length, joined) = (c.seq_len(v), c.seq_concat(v, w));
    c.assume(c.is_index(v, i));
    c.holds(c.eq(c.seq_at(c.seq_update(v, i, x), i), x));
    c.holds(c.eq(c.seq_update(v, i, c.seq_at(v, i)), v));
    c.holds(c.eq(c.seq_concat(c.seq_slice(v, c.int(0), i), c.seq_slice(v, i, length)), v));
    c.holds(c.eq(c.seq_slice(joined, length, c.seq_len(joined)), w));
    c.holds(c.eq(c.seq_reverse(joined), c.seq_concat(c.seq_reverse(w), c.seq_reverse(v))));
    c.holds(c.implies(c.eq(length, c.int(1)), c.eq(v, c.seq_of(Sort::INT, vec![c.seq_at(v, i)]))));
    c.fails(c.eq(c.seq_reverse(v), v));
    c.fails(c.eq(joined, c.seq_concat(w, v)));
    c.fails(c.lt(length, c.int(u128::MAX)));
}

fn outside_the_domain(c: &Case) {
    let (v, x, i) = (c.vector("v"), c.number("x"), c.number("i"));
    c.fails(c.eq(c.seq_at(c.seq_update(v, i, x), i), x));
    c.fails(c.eq(c.seq_len(c.seq_slice(v, c.int(0), i)), i));
    c.fails(c.is_index(v, c.seq_index_of(v, x)));
    c.holds(c.le(c.int(0), c.seq_len(c.seq_slice(v, c.int(0), i))));
}

fn searching(c: &Case) {
    let (v, w, x, y) = (c.vector("v"), c.vector("w"), c.number("x"), c.number("y"));
    let pushed = c.seq_push(v, x);
    c.holds(c.eq(c.seq_contains(pushed, y), c.or(c.seq_contains(v, y), c.eq(x, y))));
    c.holds(c.implies(c.not(c.seq_contains(v, x)), c.eq(c.seq_index_of(pushed, x), c.seq_len(v))));
    c.holds(c.implies(c.seq_contains(w, x), c.seq_contains(c.seq_concat(v, w), x)));
    c.holds(c.some(|i| c.and(c.is_index(pushed, i), c.eq(c.seq_at(pushed, i), x))));
    c.holds(c.every(|z| c.seq_contains(c.seq_push(v, z), z)));
    c.fails(c.eq(c.seq_index_of(pushed, x), c.seq_len(v)));
    c.fails(c.every(|i| c.implies(c.is_index(pushed, i), c.eq(c.seq_at(pushed, i), x))));
}

fn extensionality(c: &Case) {
    let (v, w, key) = (c.vector("v"), c.vector("w"), c.number("key"));
    let option = c.datatype("Option", &[&[], &[c.sort_of(v)]]);
    let nest = |v| c.seq_push(c.fresh("rest", c.sort(SortKind::Seq(option))), c.construct(option, 1, vec![v]));
    let (nested_v, memory) = (nest(v), c.fresh("memory", c.sort(SortKind::Array(Sort::INT, c.sort_of(v)))));
    let nested_w = c.substitute(nested_v, &[(v, w)]);
    let hash = c.declare("hash", &[c.sort_of(nested_v)], Sort::INT);
    let claims = [
        c.eq(nested_v, nested_w),
        c.eq(c.store(memory, key, v), c.store(memory, key, w)),
        c.eq(c.apply(hash, &[nested_v]), c.apply(hash, &[nested_w])),
    ];
    c.assume(c.every(|i| c.implies(c.is_index(v, i), c.eq(c.seq_at(v, i), c.seq_at(w, i)))));
    claims.into_iter().for_each(|claim| c.fails(claim));
    c.assume(c.eq(c.seq_len(v), c.seq_len(w)));
    claims.into_iter().for_each(|claim| c.holds(claim));
}

fn maps(c: &Case) {
    let sort = c.sort(SortKind::Map(Sort::INT, Sort::INT));
    let (m, j, k, x) = (c.fresh("m", sort), c.number("j"), c.number("k"), c.number("x"));
    let restored = c.eq(c.map_remove(c.map_put(m, k, x), k), m);
    c.holds(c.eq(restored, c.not(c.map_has(m, k))));
    c.holds(c.eq(c.eq(c.map_len(m), c.int(0)), c.eq(m, c.map_empty(sort))));
    c.holds(c.eq(c.map_put(c.map_put(m, j, x), k, x), c.map_put(c.map_put(m, k, x), j, x)));
    c.holds(c.implies(c.every(|key| c.not(c.map_has(m, key))), c.eq(c.map_len(m), c.int(0))));
    c.fails(restored);
    c.fails(c.lt(c.map_len(m), c.map_len(c.map_put(m, k, x))));
    c.fails(c.implies(c.map_has(m, j), c.eq(c.map_get(c.map_put(m, k, x), j), c.map_get(m, j))));
}

fn memory(c: &Case) {
    let cell = c.datatype("Cell", &[&[Sort::BOOL, Sort::INT]]);
    let before = c.fresh("memory", c.sort(SortKind::Array(Sort::INT, cell)));
    let (address, x, flag) = (c.number("address"), c.number("x"), c.fresh("flag", Sort::BOOL));
    let after = c.ite(flag, c.store(before, address, c.construct(cell, 0, vec![c.bool(true), x])), before);
    let is_positive = |memory| {
        c.every(|a| c.implies(c.field(c.select(memory, a), 0, 0), c.lt(c.int(0), c.field(c.select(memory, a), 0, 1))))
    };
    c.holds(c.implies(c.and(is_positive(after), flag), c.lt(c.int(0), x)));
    c.assume(is_positive(before));
    c.fails(is_positive(after));
    c.holds(c.implies(c.lt(c.int(0), x), is_positive(after)));
}
