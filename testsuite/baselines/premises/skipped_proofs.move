// A function that is skipped for its estimated duration lends its callers nothing that it would have had to prove.
// flag: --witness-runs=0
module 0x7::slow {
    struct Percent has copy, drop { n: u8 }
    spec Percent { invariant n <= 100; }

    struct Fee has key { n: u8 }
    invariant forall a: address where exists<Fee>(a): Fee[a].n < 5;

    fun checked(x: u8): u8 { spec { assert x % 2 == 0; }; x }
    spec checked { pragma verify_duration_estimate = 5000; }

    // With x = 1, it returns 1.
    fun bad_assertion(x: u8): u8 { checked(x) % 2 }
    spec bad_assertion { ensures result == 0; }

    fun percent(n: u8): Percent { Percent { n } }
    spec percent { pragma verify_duration_estimate = 5000; }

    // With n = 200, it returns 200.
    fun bad_data_invariant(n: u8): u8 { percent(n); n }
    spec bad_data_invariant { ensures result <= 100; }

    fun charge(a: address, n: u8) { Fee[a].n = n }
    spec charge { pragma verify_duration_estimate = 5000; }

    // With n = 9, it returns 9.
    fun bad_global_invariant(a: address, n: u8): u8 { charge(a, n); n }
    spec bad_global_invariant { ensures result < 5; }

    fun body_is_known(): u8 { checked(6) + percent(7).n }
    spec body_is_known { ensures result == 13; }
}
