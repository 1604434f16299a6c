// An invariant reads what the function that it passes as a `T` reads.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { v: u64 }
    struct Q has key { v: u64 }
    fun rd(): u64 { R[@1].v }
    fun run(g: ||u64 has copy + drop): u64 { g() }
    spec fun ap<T>(f: |T|u64, x: T): u64 { f(x) }
    spec module { invariant exists<Q>(@1) ==> ap<||u64 has copy + drop>(run, rd) > 0; }
    fun bad_breaks_invariant() { R[@1].v = 0 }
}
