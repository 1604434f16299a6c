// A callee's premises may hold only while the caller's type parameters differ.
// flag: --witness-runs=0
module 0x7::ghost {
    spec module { global g<T>: num = 0; }
    fun bump<T>() {}
    spec bump { update g<T> = g<T> + 1; }
    fun zero<T>() { spec { assert g<T> == 0; }; }
    fun bad_both<T, U>() { bump<U>(); zero<T>(); }
    fun bad_survey(): u64 { bad_both<u8, u8>(); 1 }
    spec bad_survey { ensures result == 2; }
}
module 0x7::alias {
    struct R<phantom T> has key { v: u64 }
    fun set<T>(r: &mut u64) { *r = 5; spec { assert global<R<T>>(@1).v == old(global<R<T>>(@1).v); }; }
    fun bad_both<T, U>() { set<T>(&mut R<U>[@1].v) }
    fun bad_survey2(): u64 { let before = R<u8>[@1].v; bad_both<u8, u8>(); before }
    spec bad_survey2 { ensures result == 5; }
}
