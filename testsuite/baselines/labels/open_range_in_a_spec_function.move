// A range without an end, inside a spec function, ends where the call of that function does.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { v: u64 }
    fun wr() { R[@1].v = 7 }
    spec fun two(): bool { exists S in *: (..S |~ ensures_of<wr>()) && (S.. |~ ensures_of<wr>()) && old(exists<R>(@1)) }
    fun bad_does_nothing() { }
    spec bad_does_nothing { requires exists<R>(@1) && R[@1].v == 0; ensures two(); }
}
