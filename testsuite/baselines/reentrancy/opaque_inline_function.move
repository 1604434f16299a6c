// An inline function runs in its caller, also if it is known by its contract.
// flag: --witness-runs=0
// flag: --vm-reentrancy
module 0x7::a {
    struct R has key { v: u64 }
    public fun bump() acquires R { R[@0x7].v = 7 }
    public fun get(): u64 acquires R { R[@0x7].v }
    public inline fun bad_run(f: &(|| has copy + drop)) { (*f)() }
    spec bad_run { pragma opaque; ensures get() == old(get()); }
}
module 0x7::b {
    use 0x7::a;
    fun trusts_it(): u64 { let f: || has copy + drop = a::bump; a::bad_run(&f); a::get() }
    spec trusts_it { requires a::get() == 1; ensures result == 1; }
}
