// A lambda may count on what was known of its captured values where it was made, and on no more.
// flag: --witness-runs=0
module 0x7::context {
    struct Window has drop { from: u8, to: u8 }
    spec Window { invariant from <= to; }

    fun element(v: &vector<u8>, i: u64): u8 { v[i] }
    spec element { requires i < len(v); }

    fun from_a_branch(a: u8, b: u8): Window {
        let make: ||Window has drop = if (a <= b) || Window { from: a, to: b } else || Window { from: b, to: a };
        make()
    }

    fun from_a_precondition(v: vector<u8>): u8 { let plus_first = |x| element(&v, 0) | x; plus_first(1) }
    spec from_a_precondition { requires len(v) > 0; aborts_if false; }

    fun in_its_contract(x: u8): u8 {
        let low = x % 16;
        let high = || low * 16 spec { aborts_if false; ensures result <= 240; };
        high()
    }

    // With a = 2 and b = 1, it packs the window 2..1.
    fun bad_checked_after_the_capture(a: u8, b: u8): Window {
        let make = || Window { from: a, to: b };
        a = 0;
        assert!(a <= b);
        make()
    }

    // A caller may give the closure 0 with from = 1.
    public fun bad_escapes(from: u8): |u8|Window has drop { |to| Window { from, to } }

    // With x = 200, the second closure overflows.
    fun bad_made_twice(x: u8): u8 { doubler(1)() | doubler(x)() }
    spec bad_made_twice { aborts_if false; }

    fun doubler(x: u8): ||u8 has drop { || x * 2 }
}
