// A contract that speaks of its own function through a predicate does not define that function.
// flag: --witness-runs=0
module 0x7::mirror {
    fun heads(_n: u8): bool { true }
    spec heads { pragma opaque; aborts_if false; ensures result; }

    // It returns true, and so does the call that its contract names.
    fun bad_denies_itself(_n: u8): bool { true }
    spec bad_denies_itself { pragma opaque; aborts_if false; ensures result != result_of<bad_denies_itself>(_n); }

    // Each returns 0, and each would follow from the other's contract.
    fun bad_left(): u8 { 0 }
    spec bad_left { pragma opaque; aborts_if false; ensures result == result_of<bad_right>() + 1; }

    fun bad_right(): u8 { 0 }
    spec bad_right { pragma opaque; aborts_if false; ensures result == result_of<bad_left>() + 1; }

    fun tails(_n: u8): bool { false }
    spec tails { ensures result != result_of<heads>(_n); }
}
