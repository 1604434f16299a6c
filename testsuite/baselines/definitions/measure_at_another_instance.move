// A recursive function has one measure, whatever its type arguments.
// flag: --witness-runs=0
module 0x7::m {
    spec fun one(n: num): bool { (n + 7) * 2 == 16 }
    spec fun f<T>(a: T, b: T, n: num): num {
        if (a == b) 0 else if (one(n)) f(b, a, n - 1) + 1 else f(b, a, n + 1) + 1
    }
    spec lemma down<T>(a: T, b: T) { requires a != b; ensures f(a, b, 1) == f(b, a, 0) + 1; }
    spec lemma bad_up(a: u64, b: u64) { requires a < b; ensures f<u64>(a, b, 0) == f<u64>(b, a, 1) + 1; }
    fun trusts_both(x: u64, y: u64): u64 { 1 }
    spec trusts_both { requires x < y; ensures result == 2; } proof { apply down<u64>(y, x); apply bad_up(x, y); }
}
