// `ensures_of` in a recursive spec function speaks of the state after the call.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { v: u64 }
    fun inc() { R[@1].v += 1 }
    spec fun rec(n: num): bool { if (n <= 0) ensures_of<inc>() else rec(n - 1) }
    fun bad_does_nothing() { }
    spec bad_does_nothing { requires exists<R>(@1) && R[@1].v == 0; ensures rec(0); }
}
