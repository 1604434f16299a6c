// A value that is provably one of some pure functions fits a parameter that touches no memory.
// flag: --witness-runs=0
module 0x7::filters {
    fun is_even(x: u8): bool { x % 2 == 0 }
    fun is_small(x: u8): bool { x < 10 }

    fun passes(test: |u8|bool, x: u8): bool { test(x) }
    spec passes { pragma opaque; ensures result == result_of<test>(x); }

    struct Slot<T> has drop { content: T }

    fun after_a_swap(flip: bool): bool {
        let tests: vector<|u8|bool has copy + drop> = vector[is_even, is_small];
        if (flip) tests.swap(0, 1);
        passes(tests.pop_back(), 4)
    }
    spec after_a_swap { ensures result; }

    fun from_a_generic_field(slot: Slot<|u8|bool has copy + drop>): bool { passes(slot.content, 12) }
    spec from_a_generic_field { requires slot.content == is_even; ensures result; }

    fun from_every_element(tests: vector<|u8|bool has copy + drop>, i: u64): bool { passes(tests[i], 2) }
    spec from_every_element { requires forall test in tests: test == is_even || test == is_small; ensures result; }

    // With i = 0, it returns false.
    fun bad_either_will_do(i: u64): bool {
        let tests: vector<|u8|bool has copy + drop> = vector[is_even, is_small];
        passes(tests[i], 3)
    }
    spec bad_either_will_do { ensures result; }
}
