// flag: --witness-runs=0
// A summand that leads back to its fold, here through the invariant of what it chooses, makes no sum.
module 0x7::m {
    struct S has drop { x: u64 }
    spec S { invariant x != g(1); }
    spec fun g(n: num): num { if (n <= 0) 0 else g(n - 1) + (choose s: S where s.x <= 1).x }
    fun bad_choose(a: S): u64 { 1 }
    spec bad_choose { requires a.x <= 1; ensures result == 2; }
}
