// flag: --witness-runs=0
// Another instance of a fold is no plain summand of it.
module 0x7::m {
    spec fun f<A, B>(n: num): num { if (n <= 0) 0 else f<A, B>(n - 1) + f<B, A>(n) + 1 }
    fun bad_swap(): u64 { 1 }
    spec bad_swap { ensures result == 2 || f<u8, bool>(1) > f<bool, u8>(1) && f<u8, bool>(1) < f<bool, u8>(1); }
}
