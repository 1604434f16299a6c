// Such a closure answers for the invariants of memories that its maker never names.
// flag: --witness-runs=0
module 0x7::st {
    struct R has key { v: u64 }
    struct F has key { on: bool }
    spec module { invariant forall a: address where exists<R>(a): R[a].v > 0; }
    friend 0x7::m;
    friend fun set(x: u64) acquires R { R[@0x7].v = x }
    spec set { requires x > 0; }
    public fun get(): u64 acquires R { R[@0x7].v }
    public fun on(): bool acquires F { F[@0x7].on }
    public fun off() acquires F { F[@0x7].on = false }
}
module 0x7::m {
    use 0x7::st;
    fun sync(g: || has drop) { if (st::on()) { g(); st::set(if (st::on()) 1 else 0) } }
    fun bad_make(f: |(|| has drop)| has drop, g: || has drop): || has drop { || f(g) }
    spec bad_make { pragma opaque; modifies_of<f> *; modifies_of<g> *; }
    fun trusts_it(): u64 { let c = bad_make(sync, st::off); c(); st::get() }
    spec trusts_it { ensures result > 0; }
}
