// A field's footprint is an invariant, also where the program has no other.
// flag: --witness-runs=0
module 0x7::st {
    struct R has key { v: u64 }
    public fun bump() acquires R { R[@0x7].v += 7 }
    public fun get(): u64 acquires R { R[@0x7].v }
}
module 0x7::m {
    use 0x7::st;
    struct Other has key { v: u64 }
    struct S has drop { f: || has drop }
    spec S { reads_of<f> Other; }
    fun mk(w: || has drop): ||S has drop { || S { f: w } }
    fun bad_fetch(ks: vector<|(|| has drop)|(||S has drop) has drop>): u64 {
        let k = ks.pop_back();
        let g = k(st::bump);
        let S { f } = g();
        let before = st::get();
        f();
        st::get() - before
    }
    spec bad_fetch { pragma opaque; ensures result == 0; }
    fun trusts_it(): u64 { bad_fetch(vector[mk]) }
    spec trusts_it { ensures result == 0; }
}
