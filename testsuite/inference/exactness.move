// Only a contract that is proved to allow one outcome makes its function opaque.
module 0x42::exactness {
    // Its written invariant leaves the result open.
    fun some_even(n: u8): u64 {
        let (i, found) = (0, 0);
        while (i < n) { found = (i as u64) / 2 * 2; i += 1 } spec { invariant found == found / 2 * 2; };
        found
    }

    fun is_sorted_pairwise(a: &vector<u64>, b: &vector<u64>): bool {
        if (a.length() > b.length()) return false;
        for (i in 0..a.length()) { if (a[i] > b[i]) return false };
        true
    }

    // What the user wrote stays false.
    fun bad_ratio(a: u64, b: u64): u64 { a / b }
    spec bad_ratio { aborts_if false; }
}
