// A function that calls itself through a closure may never return.
// flag: --witness-runs=0
module 0x7::m {
    // spin(1) never ends, which counts as an abort; yet `aborts_if false` is taken of its outcome.
    fun spin(x: u64): u64 { let f: |u64|u64 has drop = spin; if (x == 0) 0 else f(x) }
    spec spin { pragma opaque; aborts_if false; ensures x == 0; }
    fun bad_spin(x: u64): u64 { x }
    spec bad_spin { ensures result_of<spin>(x) >= 0 ==> result == 0; }
}
