// A quotient rounds toward zero, so a remainder has the sign of its dividend.
module 0x42::division {
    fun is_below(x: i64): bool { x % 3 < 0 }

    fun rounds_up(x: i64): bool { x / 2 * 2 > x }

    fun never_underflows(x: u64): u64 { x - x / 2 * 2 }

    fun mean(a: i8, b: i8): i8 { (a + b) / 2 }
}
