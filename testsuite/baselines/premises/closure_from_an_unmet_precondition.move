// A closure keeps the invariants only if its maker met its precondition.
// flag: --witness-runs=0
module 0x7::m {
    struct P has copy, drop { v: u64 }
    spec P { invariant v > 0; }
    fun mk(v: u64): ||P has drop { || P { v } }
    spec mk { requires v > 0; }
    fun via(m: |u64|(||P has drop) has drop): P { let f = m(0); f() }
    spec via { pragma opaque; }
    fun bad_maker_unmet2(): u64 { via(mk).v }
    spec bad_maker_unmet2 { ensures result > 0; }
}
