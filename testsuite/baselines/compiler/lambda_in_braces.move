// Braces around a lambda do not keep the compiler from expanding it in an inline function.
module 0x7::braces {
    inline fun after(first: ||, second: ||u64): u64 { first(); second() }

    fun sees_the_write(): u64 { let n = 5; after(|| n = 6, { { || n } }) }
    spec sees_the_write { ensures result == 6; }

    fun bad_captures_early(): u64 { let n = 5; after(|| n = 6, { || n }) }
    spec bad_captures_early { ensures result == 5; }
}
