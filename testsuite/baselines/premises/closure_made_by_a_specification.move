// Nothing shows that a closure which only a specification makes keeps the invariants.
// flag: --witness-runs=0
module 0x7::st {
    struct R has key { v: u64 }
    spec module { invariant [suspendable] forall a: address where exists<R>(a): R[a].v > 0; }
    fun brk() acquires R { R[@0x7].v = 0 }
    spec brk { pragma delegate_invariants_to_caller; }
    fun g(f: ||) { f() }
    spec g { modifies_of<f> *; }
    fun bad_spec_closure(): u64 acquires R { R[@0x7].v }
    spec bad_spec_closure {
        ensures aborts_of<g>(brk) || result == 12345;
    }
    fun bad_spec_closure2(): u64 acquires R { let x = R[@0x7].v; spec { assert aborts_of<g>(brk); assert !aborts_of<brk>(); }; x }
    spec bad_spec_closure2 { ensures result == 12345; }
}
