// Each random draw may differ from the last and may equal it, though the abstract contract names a constant.
// flag: --witness-runs=0
module 0x1::randomness {
    native fun fetch_and_increment_txn_counter(): vector<u8>;
    spec fetch_and_increment_txn_counter {
        pragma opaque;
        aborts_if [abstract] false;
        ensures [abstract] result == spec_fetch_and_increment_txn_counter();
    }
    spec fun spec_fetch_and_increment_txn_counter(): vector<u8>;

    fun next_32_bytes(): vector<u8> { std::hash::sha3_256(fetch_and_increment_txn_counter()) }

    public fun u8_integer(): u8 { next_32_bytes().pop_back() }
}

module 0x7::games {
    use 0x1::randomness;

    fun toss(): bool { randomness::u8_integer() % 2 == 0 }

    // With heads and then tails, it returns 1.
    fun bad_never_one_head(): u8 { (if (toss()) 1 else 0) + (if (toss()) 1 else 0) }
    spec bad_never_one_head { ensures result != 1; }

    // Two draws may be equal.
    fun bad_never_a_tie(): bool { randomness::u8_integer() == randomness::u8_integer() }
    spec bad_never_a_tie { ensures !result; }

    // With heads and then tails, it aborts.
    fun bad_lambda_repeats_itself() { let again = || toss(); let first = toss(); assert!(first == again()) }
    spec bad_lambda_repeats_itself { aborts_if false; }

    fun at_most_two_heads(): u8 { (if (toss()) 1 else 0) + (if (toss()) 1 else 0) }
    spec at_most_two_heads { aborts_if false; ensures result <= 2; }
}
