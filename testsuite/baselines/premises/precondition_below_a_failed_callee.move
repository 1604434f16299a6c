// A proof that went by the code of a failed callee has not shown the preconditions of that callee's calls.
module 0x7::precondition_below_a_failed_callee {
    struct Digit has copy, drop { value: u8 }
    spec Digit { invariant value < 10; }

    fun wants_small(_number: u8) {}
    spec wants_small { requires _number < 10; }

    fun bad_careless(_digit: Digit, number: u8) { wants_small(number) }

    fun relay(number: u8) { bad_careless(Digit { value: number % 10 }, number) }

    fun bad_is_small(digit: &mut Digit, number: u8): u8 { digit.value = 1; relay(number); digit.value = 2; number }
    spec bad_is_small { ensures result < 10; }
}
