// The lambda is one of the values that the precondition ranges over, and denies what it says of itself.
// flag: --witness-runs=0
module 0x7::hidden {
    fun gate() {}
    spec gate { requires forall p: ||bool: !result_of<p>(); }

    spec fun holds(p: ||bool): bool { exists q: ||bool: q == p && result_of<q>() }

    fun bad_liar() {}
    spec bad_liar { ensures holds(|| requires_of<gate>()) && false; }

    fun small(n: u64) {}
    spec small { requires n < 3; }

    spec fun at_one(p: |u64|bool): bool { p(1) }

    fun plain() {}
    spec plain { ensures at_one(|n| requires_of<small>(n)); }
}
