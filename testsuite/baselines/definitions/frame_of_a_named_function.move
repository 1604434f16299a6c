// The memory that `ensures_of` speaks of does not depend on the arguments.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { v: u64 }
    fun nop() {}
    fun app(f: || has drop) { f() }
    spec app { modifies_of<f> *; }
    fun g(f: || has drop) { R[@1].v += 1 }
    spec g { pragma opaque; modifies_of<f> *; modifies R[@1]; ensures ensures_of<app>(f) ==> (..S |~ ensures_of<app>(f)) && (S |~ R[@1].v) == old(R[@1].v) + 1; }
    fun bad_named_shape() { g(nop) }
    spec bad_named_shape { ensures false; }
}
