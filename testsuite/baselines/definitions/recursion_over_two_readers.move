// A recursive spec function means the same whichever closure it is given.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { v: u64 }
    fun nop() {}
    spec fun rec(f: ||, n: num): bool { if (n <= 0) ensures_of<f>() else rec(f, n - 1) }
    fun g(f: || has drop) { R[@1].v += 1 }
    spec g { pragma opaque; modifies_of<f> *; modifies R[@1]; ensures rec(f, 0) ==> (..S |~ ensures_of<f>()) && (S |~ R[@1].v) == old(R[@1].v) + 1; }
    fun bad_rec_shape() { g(nop) }
    spec bad_rec_shape { ensures false; }
}
