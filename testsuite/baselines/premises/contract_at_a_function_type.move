// A proof for a type parameter says nothing of a function type.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { v: u64 }
    fun rd(): u64 { R[@1].v }
    fun run(g: ||u64 has copy + drop): u64 { g() }
    fun bump<T: drop>(f: |T|u64 has drop, x: T) { R[@1].v += 1 }
    spec bump { pragma opaque; modifies R[@1]; ensures exists<R>(@1) && R[@1].v == old(R[@1].v) + 1; ensures f(x) == old(f(x)); }
    fun bad_spec_passer() { R[@1].v = 0; bump<||u64 has copy + drop>(run, rd) }
    spec bad_spec_passer { ensures false; }
}
