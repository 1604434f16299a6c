// Two type parameters may coincide where only an invariant relates them.
// flag: --witness-runs=0
module 0x7::m {
    struct A<phantom T> has key { v: u64 }
    struct B<phantom T> has key { v: u64 }
    spec module { invariant<T> update old(A<T>[@7]) == A<T>[@7] || old(B<T>[@7]) == B<T>[@7]; }
    fun both(a: &mut u64, b: &mut u64) { *a += 1; *b += 1; }
    public fun bad_two_params<X, Y>() acquires A, B { both(&mut A<X>[@7].v, &mut B<Y>[@7].v) }
    public fun bad_caller() acquires A, B { bad_two_params<u8, u8>() }
}
