// A proof has no goals on the invariants of memory that it does not name.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { lo: u64, hi: u64 }
    spec module { invariant exists<R>(@1) ==> R[@1].lo <= R[@1].hi; }
    fun zero() { let r = &mut R[@1]; r.lo = 0; r.hi = 0; }
    fun around(g: || has drop) { let h = R[@1].hi; g(); R[@1].lo = h }
    fun app(f: |(|| has drop)| has drop, g: || has drop) { f(g) }
    spec app { pragma opaque; modifies_of<f> *; modifies_of<g> *; }
    fun bad_unnamed_memory() { app(around, zero) }
    spec bad_unnamed_memory { ensures exists<R>(@1) ==> R[@1].lo <= R[@1].hi; }
}
