// A run that contradicts what a proof trusts is a warning. What is trusted and true gets none.
module 0x42::contracts {
    fun rounded(x: u64): u64 { x / 2 * 2 }
    spec rounded { pragma opaque; pragma verify = false; aborts_if false; ensures result == x; }
    fun misled_about_a_result(x: u64): u64 { rounded(x) }
    spec misled_about_a_result { ensures result == x; }

    fun previous(x: u64): u64 { x - 1 }
    spec previous { pragma opaque; aborts_if [abstract] false; aborts_if [concrete] x == 0; }
    fun misled_about_aborts(x: u64): u64 { previous(x) }
    spec misled_about_aborts { aborts_if false; }

    fun halved(x: u64): u64 { x / 2 }
    spec halved { pragma opaque; pragma verify = false; ensures result <= x; }
    fun well_advised(x: u64): u64 { halved(x) }
    spec well_advised { ensures result <= x; }

    // The callee's own error says all there is to say.
    fun bad_successor(x: u64): u64 { x }
    spec bad_successor { pragma opaque; ensures result > x; }
    fun calls_a_failure(x: u64): u64 { bad_successor(x) }
    spec calls_a_failure { ensures result > x; }
}

module 0x42::assumptions {
    fun assumes_what_is_false(x: u64): u64 { spec { assume x > 0; }; x - 1 }
    spec assumes_what_is_false { aborts_if false; }

    fun assumes_what_is_required(x: u64): u64 { spec { assume x > 0; }; x - 1 }
    spec assumes_what_is_required { requires x > 1; aborts_if false; }
}
