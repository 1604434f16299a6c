// flag: --language-version=2.5
module 0x7::bounds {
    fun last(n: u64): u64 {
        let seen = 0;
        for (n in 0..n) seen = n + 1;
        seen
    }
    spec last { pragma unroll = 3; requires n == 2; ensures result == 2; }

    fun bad_no_round(n: u64): bool {
        for (n in 0..n) return false;
        true
    }
    spec bad_no_round { ensures result; }
}
