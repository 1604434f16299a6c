// flag: --witness-runs=0
// A measure that depends on the function which it measures orders nothing.
module 0x7::m {
    struct S has drop { x: u64 }
    spec S { invariant m(0, 0) == m(0, 1) + 1; }
    spec fun b(y: num): num { if (exists s: S: s.x == 0) y else 1 - y }
    spec fun m(x: num, y: num): num { if (y == 7) { if (x < b(y)) m(x + 1, y) else 0 } else m(x, 1 - y) + 1 }
    fun bad_inv(): u64 { 1 }
    spec bad_inv { ensures result == 2 || m(0, 0) < m(0, 1) && m(0, 0) > m(0, 1); }
}
