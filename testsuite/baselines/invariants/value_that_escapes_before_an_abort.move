// A broken value may decide how a function aborts.
// flag: --witness-runs=0
module 0x7::m {
    struct S has key, drop { x: u64 }
    spec S { invariant x > 0; }
    fun put(a: &signer, s: S) { move_to(a, s) }
    fun get(): u64 acquires S { S[@7].x }
    spec get { pragma opaque; aborts_if !exists<S>(@7); ensures result == S[@7].x && result > 0; }
    fun bad_never_aborts(a: &signer, s: S) acquires S { s.x = 0; put(a, s); abort get() }
    spec bad_never_aborts { requires std::signer::address_of(a) == @7 && !exists<S>(@7); aborts_if false; }
}
