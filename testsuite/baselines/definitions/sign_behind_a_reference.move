// A `&mut` parameter of a spec function may be negative.
// flag: --witness-runs=0
module 0x7::m {
    spec fun rem(x: &mut u64): u64 { x % 3 }
    fun bad_sign(x: &mut u64) {}
    spec bad_sign { requires x == 0; ensures rem(x - 5) == 1; ensures (x - 5) % 3 == 0 - 2; }
}
