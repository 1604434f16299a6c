// A recursive Move function in specifications, its own included.
module 0x7::recursive {
    fun triangle(n: u8): u64 { if (n == 0) 0 else (n as u64) + triangle(n - 1) }
    spec triangle {
        pragma opaque;
        ensures result == triangle(n);
        ensures n > 0 ==> result == n + triangle(n - 1);
    }

    fun caller(n: u8): u64 { triangle(n) }
    spec caller { ensures result == triangle(n); }

    fun bad_caller(n: u8): u64 { triangle(n) }
    spec bad_caller { ensures result == triangle(n / 2); }

    // No invariant is written, and the assertion holds in every round.
    fun counts() { let i = 0; while ({ spec { assert i <= 4; }; i < 4 }) i += 1 }
}
