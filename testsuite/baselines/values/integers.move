module 0x7::integers {
    fun quotient(x: i16, y: i16): i16 { x / y }
    spec quotient { aborts_if y == 0 || x == MIN_I16 && y == -1; ensures x == -9 && y == 4 ==> result == -2; }

    fun bad_remainder_is_positive(x: i16): i16 { x % 4 }
    spec bad_remainder_is_positive { ensures result >= 0; }

    fun bad_negation(x: i8): i8 { -x }
    spec bad_negation { aborts_if false; }

    fun narrow(x: i16): u8 { x as u8 }
    spec narrow { aborts_if x < 0 || x > 255; ensures result == x; }

    fun top_bit(x: u8, by: u8): u8 { x << by }
    spec top_bit { aborts_if by >= 8; ensures by == 7 ==> result == x % 2 * 128; }

    fun bad_shift_keeps_bits(x: u8): u8 { x << 1 }
    spec bad_shift_keeps_bits { ensures result >= x; }

    fun merged(x: u8, y: u8): u8 { (x & y) | (x ^ y) }
    spec merged { ensures result == x | y; }

    fun bad_merged(x: u8, y: u8): u8 { x | y }
    spec bad_merged { ensures result == x + y; }
}
