// A closure that a loop puts into a variable is later called as an unknown value, so it counts as escaping.
// flag: --witness-runs=0
module 0x7::m {
    struct S has drop { v: u64 }
    spec S { invariant v > 0; }
    fun zero(x: u64): S { S { v: x } }
    spec zero { requires x > 0; }
    fun one(_x: u64): S { S { v: 1 } }
    fun bad_loop(): u64 {
        let f: |u64|S has drop + copy = one;
        let i = 0;
        while (i < 1) { f = zero; i += 1; } spec { invariant i <= 1; };
        let s = f(0);
        s.v
    }
    spec bad_loop { ensures result > 0; }
}
module 0x7::n {
    fun need(x: u64): u64 { x } spec need { requires x > 0; }
    fun bad_assert() {
        let f: || has drop + copy = || {};
        let i = 0;
        while (i < 1) { f = || { spec { assert false; }; need(0); }; i += 1; } spec { invariant i <= 1; };
        f()
    }
}
