// Such a lambda is expanded in place, and so re-enters nothing.
// flag: --witness-runs=0
// flag: --vm-reentrancy
module 0x7::a {
    struct R has key { v: u64 }
    inline fun chk(f: |address|u64, x: address): u64 { spec { assert aborts_of<f>(x); }; f(x) }
    fun bad_inline_aborts(): u64 acquires R { chk(|x| R[x].v, @0x7) }
    spec bad_inline_aborts { requires exists<R>(@0x7); aborts_if false; }
}
