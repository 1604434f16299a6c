// Every form of the grammar once. It parses, and is not meant to type-check.
address 0xCAFE {
    module inner {}
    spec inner {}
}

#[test_only, lint::skip(a, b), expected_failure(abort_code = 0x1::m::E, location = Self, at = @0x1)]
module app::all {
    use std::vector;
    use 0x1::option::{Self as opt, Option, some as just,};
    use std::signer::address_of as owner;
    friend app::other;

    const LIMIT: u256 = 0xFF_ffu256;
    const TEXT: vector<u8> = b"a\n\x7F\"//";

    native struct Handle has drop;
    struct Empty has drop;
    public struct Pair<phantom P, T: copy + drop>(T, T) has copy, drop;
    friend struct Named { f: |u64, &mut u8|(u64, bool) has copy + store, g: || } has key;
    package enum Shape has drop { Dot, Line(u64), Box { w: u64, h: i8 } Last }

    native public fun first<T>(v: &vector<T>): &T;
    public(friend) entry fun act(a: address) acquires Named, app::m::R<u8>(a) reads 0x1::*::* !writes *(*) {}
    friend inline fun each(f: | |u64|u64 | bool) pure {}

    /* nested /* comment */ é */
    fun code(self: &mut Shape, v: vector<vector<u8>>): (u64, bool) {
        use std::cmp;
        let (a, Pair(b, ..), Named { f: _, .. }): (u64, Pair<u8, u8>, Named) = make();
        let later;
        (later, _) = (copy a, move b);
        v[0][1] >>= 2;
        self.w = -128i8 as u64;
        'outer: for (i in 0..v.length() spec { invariant i <= len(v); }) {
            while (i < 3) { continue 'outer } spec { invariant [unroll = 2] true; };
            loop break
        }
        let add = |x: u64, (y, z)| x + y spec { ensures result >= x; };
        assert!((self is Dot | Shape::Line) && exists<Named>(@app), b"at {}", x"0aFF");
        if (v.contains::<u8>(&vector<u8>[1, 2])) abort b"no" else (Named[@0x1].f)(1, &mut later);
        spec { assume a > 0; update count = count + 1; };
        match (self, a) {
            (Shape::Box { w, .. }, -1..=5) if w > 0 => { return (1, true) }
            (Line(_), ..0 ) => ((a: u64), false),
            _ => (0, !true)
        }
    }

    invariant<T> update [suspendable] forall a: address where exists<R<T>>(a): old(R<T>[a]) == R<T>[a];
    spec module {
        pragma verify = true, friend = app::other::f, bv = b"0";
        global count<T>: num = 0;
        axiom<T> forall x: T, i in 0..n {f(x), g(i)} {h(x)} [weight = 2] where i > 0: f(x) <==> ::len(x) > i;
        apply Keeps<T> to public get_*<T>, internal * except *_raw;
        fun inner(): num { choose min i: num where i > 0 }
        lemma trivial(x: u64) { ensures x == x; }
    }
    spec schema Keeps<T> {
        a: address;
        local b: num;
        include a == @0x0 ==> Other<T> { a, b: 1 } && if (b > 0) One else Two;
    }
    spec native fun raw(x: u64): u64;
    spec fun step(a: address): bool modifies R[a] reads R, S [weight = 3] { true }
    spec act(a: address) {
        let post now = global<R>(a);
        requires requires_of<f>(a);
        aborts_if S |~ aborts_of<R[a].f.0>(a) with 3;
        aborts_with 1, EXECUTION_FAILURE;
        ensures [concrete] exists S in *: (..S |~ ensures_of<m::f<u8>>(a)) && (S.. |~ result_of<g>(a) > v[1..2]);
        modifies global<R>(a), S[a];
        emits Event {} to handle if a != @0x0;
        reads R;
        reads_of<f> *;
        modifies_of<self.0>(a: address) R[a], S[a];
    } proof {
        let y = 1;
        assume [trusted] y > 0;
        if (y > 0) { split y == 1; } else post assert result;
        calc(y + 1 >= y == 1);
        forall x: num {f(x)} [weight = 1] apply grows<u8>(x);
    }
    spec lemma grows<T>(x: num) { decreases x; ensures x >= x; } proof { apply grows<T>(x - 1); }
}

script {
    use std::debug;
    fun main() {}
    spec main { aborts_if false; }
}
