// The goals in the code of a callee with no proof count as proved only if they are, and only under its premises.
module 0x7::summaries {
    struct Digit has copy, drop { value: u8 }
    spec Digit { invariant value < 10; }

    fun last_digit(number: u8): Digit { Digit { value: number % 10 } }
    spec last_digit { pragma verify = false; ensures false; }

    fun as_digit(number: u8): Digit { Digit { value: number } }
    spec as_digit { pragma verify = false; }

    fun bad_contract(number: u8): Digit { Digit { value: number } }
    spec bad_contract { requires number < 10; ensures result.value == 0; }

    fun small(number: u8): u8 { last_digit(number).value + as_digit(number % 2).value }
    spec small { ensures result < 11; }

    fun bad_by_the_contract(number: u8): u8 { last_digit(number).value }
    spec bad_by_the_contract { ensures result == 0; }

    fun bad_any_number(number: u8): u8 { as_digit(number).value }
    spec bad_any_number { ensures result < 10; }

    fun within(number: u8): u8 { bad_contract(number % 10).value }
    spec within { ensures result < 10; }

    fun bad_outside(number: u8): u8 { bad_contract(number).value }
    spec bad_outside { ensures result < 10; }
}
