// A defined state and the arguments of a predicate may hold negative numbers in unsigned places.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { v: u64 }
    fun bad_neg(a: address) { } spec bad_neg { requires exists<R>(a); ensures ..S |~ update<R>(a, R { v: 0 - 7 }); ensures S |~ R[a].v / 2 == 0 - 4; }
    fun half(x: u64): u64 { x / 2 } spec half { ensures result == x / 2; }
    fun bad_half() {} spec bad_half { ensures ensures_of<half>(0 - 7, 0 - 4); }
}
