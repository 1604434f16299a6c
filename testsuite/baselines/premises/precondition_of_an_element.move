// A closure from a vector keeps the invariants only if its precondition holds.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { v: u64 }
    spec R { invariant v > 0; }
    fun dec() { R[@1].v -= 1 }
    spec dec { requires R[@1].v > 1; }
    fun appv(v: &vector<|| has copy + drop>) { (v[0])() }
    spec appv { pragma opaque; }
    fun bad_unnamed_data() { R[@1].v = 1; appv(&vector[dec]) }
    spec bad_unnamed_data { ensures exists<R>(@1) ==> R[@1].v > 0; }
}
