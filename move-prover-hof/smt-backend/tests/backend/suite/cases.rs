//! Cases on logic and arithmetic.

use super::{Build, Case};
use move_prover_ivl::{Op, Sort};

pub const ALL: &[(&str, Build)] = &[
    ("order of statements", order_of_statements),
    ("division", division),
    ("buckets", buckets),
    ("deep records", deep_records),
    ("market maker", market_maker),
    ("quantifiers", quantifiers),
    ("recursion", recursion),
    ("masks", masks),
    ("bits", bits),
    ("shifts", shifts),
];

fn order_of_statements(c: &Case) {
    let x = c.number("assert");
    c.fails(c.lt(c.int(0), x));
    c.assume(c.lt(c.int(5), x));
    c.holds(c.lt(c.int(0), x));
    c.fails(c.lt(c.int(6), x));
    c.assume(c.bool(false));
    c.holds(c.lt(c.int(6), x));
}

fn division(c: &Case) {
    let (a, b) = (c.number("a"), c.number("b"));
    c.holds(c.le(c.int(0), c.modulo(a, c.int(-3))));
    c.holds(c.implies(c.eq(a, c.int(-7)), c.eq(c.div(a, c.int(2)), c.int(-4))));
    c.fails(c.eq(c.div(a, c.int(0)), c.int(0)));
    c.fails(c.implies(c.eq(b, c.int(0)), c.eq(c.modulo(a, b), a)));
    c.fails(c.implies(c.lt(c.int(0), b), c.le(c.div(a, b), a)));
    c.holds(c.implies(c.and(c.lt(c.int(0), b), c.le(c.int(0), a)), c.le(c.div(a, b), a)));
}

fn buckets(c: &Case) {
    let [index, size, count] = ["index", "size", "count"].map(|name| c.unsigned(name, 64));
    c.assume(c.lt(index, c.mul(count, size)));
    c.holds(c.lt(c.div(index, size), count));
    c.holds(c.le(c.mul(size, c.div(index, size)), index));
    c.fails(c.lt(c.add(c.div(index, size), c.int(1)), count));
    c.holds(c.implies(c.le(size, count), c.le(c.div(index, count), c.div(index, size))));
    c.fails(c.le(c.div(index, count), c.div(index, size)));
    let factor = c.number("factor");
    c.fails(c.implies(c.le(size, count), c.le(c.div(factor, count), c.div(factor, size))));
    c.fails(c.implies(c.le(size, count), c.le(c.div(size, factor), c.div(count, factor))));
    c.fails(c.le(c.mul(index, factor), c.mul(c.add(index, count), factor)));
    c.fails(c.lt(c.modulo(index, factor), factor));
}

fn deep_records(c: &Case) {
    let mut sorts = vec![c.datatype("Leaf", &[&[Sort::INT]])];
    for depth in 0..9 {
        sorts.push(c.datatype(&format!("Level{depth}"), &[&[sorts[depth], Sort::INT]]));
    }
    let leaf = |value| sorts.iter().fold(value, |value, _| c.field(value, 0, 0));
    let with_leaf = |value, number| {
        let mut levels = vec![value];
        (1..sorts.len()).for_each(|depth| levels.push(c.field(levels[depth - 1], 0, 0)));
        let rebuild = |inner, outer: &_| c.construct(c.sort_of(*outer), 0, vec![inner, c.field(*outer, 0, 1)]);
        levels.iter().rev().skip(1).fold(c.construct(sorts[0], 0, vec![number]), rebuild)
    };
    let (a, b, n) = (c.fresh("a", sorts[9]), c.fresh("b", sorts[9]), c.number("n"));
    let weight = c.declare("weight", &[sorts[9]], Sort::INT);
    let same_weight = c.eq(c.apply(weight, &[a]), c.apply(weight, &[b]));
    c.assume(c.eq(b, with_leaf(a, n)));
    c.holds(c.eq(leaf(b), n));
    c.holds(c.implies(c.eq(leaf(a), n), c.eq(a, b)));
    c.holds(c.implies(c.eq(leaf(a), n), same_weight));
    c.fails(c.eq(a, b));
    c.fails(same_weight);
}

fn market_maker(c: &Case) {
    let quote = c.define("quote", 3, |_, x| {
        let total = c.add(x[0], x[2]);
        c.ite(c.eq(total, c.int(0)), c.int(0), c.div(c.mul(x[1], x[2]), total))
    });
    let [input, output, a, b, fee] = ["input", "output", "a", "b", "fee"].map(|name| c.unsigned(name, 64));
    c.assume(c.le(fee, c.int(10000)));
    let net = |amount| c.div(c.mul(amount, c.sub(c.int(10000), fee)), c.int(10000));
    let price = |amount| c.apply(quote, &[input, output, net(amount)]);
    c.holds(c.le(price(a), output));
    c.holds(c.implies(c.le(a, b), c.le(price(a), price(b))));
    c.holds(c.le(c.mul(input, output), c.mul(c.add(input, a), c.sub(output, price(a)))));
    c.fails(c.implies(c.lt(a, b), c.lt(price(a), price(b))));
}

fn quantifiers(c: &Case) {
    let (f, n, flag) = (c.declare("f", &[Sort::INT], Sort::INT), c.number("n"), c.fresh("flag", Sort::BOOL));
    let is_positive = |x| c.lt(c.int(0), c.apply(f, &[x]));
    c.assume(c.eq(flag, c.every(is_positive)));
    c.holds(c.implies(flag, is_positive(n)));
    c.holds(c.or(flag, c.some(|x| c.not(is_positive(x)))));
    c.fails(is_positive(n));
    c.fails(c.implies(is_positive(n), flag));
    c.holds(c.some(|x| c.lt(n, x)));
    c.holds(c.implies(c.every(|x| is_positive(c.add(x, n))), is_positive(c.int(7))));
    c.holds(c.implies(
        c.every(|x| c.implies(c.lt(x, n), c.every(|y| c.lt(x, c.apply(f, &[y]))))),
        c.implies(c.eq(n, c.int(9)), is_positive(n)),
    ));
    c.assume(c.every(|x| c.le(c.apply(f, &[x]), c.apply(f, &[c.add(x, c.int(1))]))));
    c.holds(c.le(c.apply(f, &[n]), c.apply(f, &[c.add(n, c.int(3))])));
    c.fails(c.lt(c.apply(f, &[n]), c.apply(f, &[c.add(n, c.int(3))])));
}

fn recursion(c: &Case) {
    let fibonacci = c.define("fibonacci", 1, |f, x| {
        let earlier = |steps| c.apply(f, &[c.sub(x[0], c.int(steps))]);
        c.ite(c.lt(x[0], c.int(2)), x[0], c.add(earlier(1), earlier(2)))
    });
    let (at, n) = (|n| c.apply(fibonacci, &[n]), c.number("n"));
    let after = |steps| at(c.add(n, c.int(steps)));
    c.holds(c.eq(at(c.int(40)), c.int(102_334_155)));
    c.fails(c.eq(at(c.int(40)), c.int(102_334_156)));
    c.assume(c.le(c.int(0), n));
    c.holds(c.eq(after(3), c.add(at(n), c.mul(c.int(2), after(1)))));
    c.fails(c.eq(after(1), at(n)));
}

fn masks(c: &Case) {
    let (x, wide) = (c.unsigned("x", 64), c.number("wide"));
    let with = |op, value, mask: u32| c.make(op, Sort::INT, vec![value, c.int(mask)]);
    c.holds(c.eq(with(Op::BitAnd(64), x, 0xff), c.modulo(x, c.int(256))));
    c.holds(c.eq(c.modulo(with(Op::BitOr(64), x, 1), c.int(2)), c.int(1)));
    c.fails(c.le(x, with(Op::BitXor(64), x, 4)));
    c.fails(c.le(with(Op::BitAnd(8), wide, 1), c.int(1)));
}

fn bits(c: &Case) {
    let (a, b) = (c.unsigned("a", 64), c.unsigned("b", 64));
    let [and, or, xor] =
        [Op::BitAnd(64), Op::BitOr(64), Op::BitXor(64)].map(|op| move |a, b| c.make(op.clone(), Sort::INT, vec![a, b]));
    let not = |a| xor(a, c.int(u64::MAX));
    c.holds(c.and(c.fits(xor(a, b), 64), c.eq(or(a, a), a)));
    c.holds(c.eq(xor(xor(a, b), b), a));
    c.holds(c.eq(not(and(a, b)), or(not(a), not(b))));
    c.holds(c.implies(c.and(c.eq(a, c.int(12)), c.eq(b, c.int(10))), c.eq(and(a, b), c.int(8))));
    c.fails(c.eq(or(a, b), xor(a, b)));
    c.fails(c.le(xor(a, b), a));
}

fn shifts(c: &Case) {
    let (x, n) = (c.unsigned("x", 32), c.number("n"));
    c.fails(c.lt(c.int(0), c.pow2(n)));
    c.assume(c.fits(n, 5));
    let bit = c.modulo(c.mul(c.int(1), c.pow2(n)), c.int(1u64 << 32));
    c.holds(c.le(c.div(x, c.pow2(n)), x));
    c.holds(c.implies(c.eq(n, c.int(5)), c.eq(c.mul(x, c.pow2(n)), c.mul(x, c.int(32)))));
    c.fails(c.lt(c.pow2(n), c.int(1 << 20)));
    let set = c.make(Op::BitOr(32), Sort::INT, vec![x, bit]);
    c.holds(c.lt(c.int(0), c.make(Op::BitAnd(32), Sort::INT, vec![set, bit])));
    c.fails(c.eq(set, x));
}
