// A quotient or remainder of signed values rounds toward zero, however its operands are named.
// flag: --witness-runs=0
module 0x7::rounding {
    spec schema Halves { amount: num; half: num; ensures half == amount / 2; }

    fun through_a_schema(x: i8): i8 { (x + 1) / 2 }
    spec through_a_schema { include Halves { amount: x + 1, half: result }; }

    // With x = -4, it returns -2, and the quotient is -1.
    fun bad_floor_through_a_schema(x: i8): i8 { if (x + 1 < 0) x / 2 else (x + 1) / 2 }
    spec bad_floor_through_a_schema { include Halves { amount: x + 1, half: result }; }

    spec fun rest(n: num, d: num): num { n % d }

    fun through_a_parameter(x: i32): i32 { x % 5 }
    spec through_a_parameter { ensures result == rest(x, 5); }

    // With x = -1, the remainder is -1.
    fun bad_through_a_parameter(_x: i32) {}
    spec bad_through_a_parameter { ensures rest(_x, 5) >= 0; }

    fun through_a_later_binding(x: &mut i16): i16 { *x -= 1; *x / 4 }
    spec through_a_later_binding { let post now = x + 0; ensures result == now / 4; }

    // With x = -1, the quotient is 0.
    fun bad_through_a_block(_x: i16) {}
    spec bad_through_a_block { ensures _x < 0 ==> { let tripled = 3 * _x; tripled / 4 < 0 }; }

    fun unsigned(x: u8): u8 { x % 5 }
    spec unsigned { ensures result == rest(x, 5); }
}
