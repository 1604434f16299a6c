// A loop's header assumes no invariant of what another path, or a dead reference, left in a slot.
// flag: --witness-runs=0
module 0x7::stale {
    struct P has copy, drop { a: u64, b: u64 }
    spec P { invariant a > 0; }

    // False: bad_choice(&mut P{a:1,b:0}, 0, 0) returns 0.
    fun bad_choice(given: &mut P, n: u64, m: u64): u64 {
        let r = if (n > 0) &mut P { a: n, b: 0 } else given;
        for (i in 0..m) { r.b = i; };
        n
    }
    spec bad_choice { ensures result > 0; }

    // False: bad_late(0, 0) returns 0.
    fun bad_late(n: u64, m: u64): u64 {
        let p;
        if (n > 0) { p = P { a: n, b: 0 }; let _ = p; };
        for (i in 0..m) { if (n > 0) { p = P { a: n, b: i }; let _ = p; } };
        n
    }
    spec bad_late { ensures result > 0; }

    // False: bad_nested(0, 0) divides by zero. The outer loop is unrolled by the verifier itself.
    fun bad_nested(n: u64, m: u64): u64 {
        for (_k in 0..2) {
            for (i in 0..m) { if (n > 0) { let p = P { a: n, b: i }; if (p.b == 7) break; } };
        };
        100 / n
    }
    spec bad_nested { aborts_if false; }

    // False: bad_view(0) returns 0. A dead `&` holds a value from the middle of a borrow.
    fun peek(p: &P): u64 { p.b }
    fun bad_view(m: u64): u64 {
        let s = P { a: 1, b: 0 };
        let r = &mut s; r.a = 0; let v: &P = r; peek(v); r.a = 1;
        for (i in 0..m) { let r = &mut s; r.a = 0; r.b = i; v = r; peek(v); r.a = 1; };
        m
    }
    spec bad_view { ensures result == 42; }

    fun kept(given: &mut P, n: u64, m: u64): u64 {
        let r = if (n > 0) &mut P { a: n, b: 0 } else given;
        for (i in 0..m) { r.b = i; };
        r.a
    }
    spec kept { ensures result > 0; }
}
