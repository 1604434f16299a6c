// The VM calls `init_module`, so no caller can answer for its invariants.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { x: u64 }
    spec module { invariant [suspendable] exists<R>(@7) ==> R[@7].x > 0; }
    fun init_module(s: &signer) { move_to(s, R { x: 0 }) }
    public fun reset(s: &signer) acquires R { init_module(s); R[@7].x = 1; }
    spec reset { pragma disable_invariants_in_body; }
}
