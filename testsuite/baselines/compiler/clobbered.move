// The compiler's optimizer makes `upper` return 1. The proof follows the source, and a warning says so.
module 0x7::clobbered {
    fun bounds(): (u64, u64) { (1, 2) }

    fun upper(low: u64): u64 {
        let high;
        (low, high) = bounds();
        high
    }
    spec upper { ensures result == 2; }

    fun a_wildcard_is_safe() {
        let high;
        (_, high) = bounds();
        assert!(high == 2);
    }
    spec a_wildcard_is_safe { aborts_if false; }
}
