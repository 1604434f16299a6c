// A quantifier inside a lambda must not be mistaken for one around it.
// flag: --witness-runs=0
module 0x7::m {
    spec fun big(): bool { exists j: u64: j > 5 }
    spec fun fixes(f: |u64|u64, n: u64): bool { if (n <= 0) true else (forall i: u64: f(i) == i) && fixes(f, n - 1) }
    fun bad_captured() {}
    spec bad_captured { ensures big(); ensures forall k: u64: fixes(|x| if (big()) k else x, 1); }
}
