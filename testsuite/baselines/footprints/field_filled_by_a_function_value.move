// One function value fills a field beyond its footprint, and another calls it.
// flag: --witness-runs=0
module 0x7::st {
    struct R has key { v: u64 }
    public fun bump() acquires R { R[@0x7].v = 7 }
    public fun get(): u64 acquires R { R[@0x7].v }
}
module 0x7::m {
    use 0x7::st;
    struct Other has key { v: u64 }
    struct S has drop { f: || has drop + copy }
    spec S { reads_of<f> Other; }
    fun mk(): S { S { f: st::bump } }
    spec mk { requires false; }
    fun outer(k: ||S has drop + copy) { let s = k(); (s.f)() }
    fun run(f: || has drop) { f() }
    spec run { pragma opaque; reads_of<f> Other; }
    fun bad_refill(): u64 {
        let k: ||S has drop + copy = mk;
        run(|| outer(k));
        st::get()
    }
    spec bad_refill { requires st::get() == 1; ensures result == 1; }
}
