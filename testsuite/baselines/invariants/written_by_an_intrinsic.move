// A body that is marked intrinsic, and that we have no model of, still has its effects.
// flag: --witness-runs=0
module 0x7::runner {
    struct Count has key { n: u64 }

    fun run(f: || has drop) { f() }
    spec run { pragma intrinsic; }

    fun bad_keeps() { run(|| Count[@0x7].n += 1) }
    spec bad_keeps { ensures Count[@0x7] == old(Count[@0x7]); }
}
