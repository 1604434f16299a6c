// A closure is checked at each instance at which it writes what an invariant reads.
// flag: --witness-runs=0
module 0x7::m {
    struct G<phantom T> has key { v: u64 }
    spec module { invariant [suspendable] exists<G<u8>>(@1) ==> G<u8>[@1].v > 0; }
    fun brk<T>() { G<T>[@1].v = 0 }
    spec brk { pragma delegate_invariants_to_caller; }
    fun bad_make<T>(): || has drop { brk<T> }
    spec bad_make { pragma opaque; }
    fun relies_on_it() { let f = bad_make<u8>(); f() }
    spec relies_on_it { ensures exists<G<u8>>(@1) ==> G<u8>[@1].v > 0; }
}
