// Each generated address is a new one, though the abstract contract of the native names a constant.
// flag: --witness-runs=0
module 0x1::transaction_context {
    native fun generate_unique_address(): address;
    spec generate_unique_address {
        pragma opaque;
        aborts_if [abstract] false;
        ensures [abstract] result == spec_generate_unique_address();
    }
    spec fun spec_generate_unique_address(): address;

    public fun generate_auid_address(): address { generate_unique_address() }
    spec generate_auid_address {
        pragma opaque;
        aborts_if [abstract] false;
        ensures [abstract] result == spec_generate_unique_address();
    }
}

module 0x7::serials {
    use 0x1::transaction_context::generate_auid_address;

    // With an empty list, it returns 2.
    fun bad_second_is_a_duplicate(issued: &mut vector<address>): u64 {
        issue(issued);
        issue(issued);
        issued.length()
    }
    spec bad_second_is_a_duplicate { requires len(issued) == 0; ensures result == 1; }

    fun issue(issued: &mut vector<address>) {
        let serial = generate_auid_address();
        if (!issued.contains(&serial)) issued.push_back(serial)
    }

    // With rounds = 1, it returns false.
    fun bad_loop_repeats_the_first(rounds: u8): bool {
        let first = generate_auid_address();
        let last = first;
        while (rounds > 0) { last = generate_auid_address(); rounds -= 1 };
        first == last
    }
    spec bad_loop_repeats_the_first { ensures result; }

    // It returns.
    fun bad_through_a_value() { let next: ||address has copy + drop = generate_auid_address; assert!(next() != next()) }
    spec bad_through_a_value { aborts_if true; }

    fun first_and_third_differ(): bool {
        let first = generate_auid_address();
        generate_auid_address();
        first != generate_auid_address()
    }
    spec first_and_third_differ { aborts_if false; ensures result; }
}
