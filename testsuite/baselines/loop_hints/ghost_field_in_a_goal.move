// Invariants are guessed from a goal that names a ghost field.
// flag: --witness-runs=0
module 0x7::m {
    struct M has drop { r: u64 }
    spec M { ghost t: u64 = 0; }
    fun bad_loop(m: &mut M, n: u64) { while (n > 0) { m.r = 1; n -= 1; } }
    spec bad_loop { ensures m.t == old(m.t) + 1; }
}
