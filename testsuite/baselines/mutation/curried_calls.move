// The arguments of a call that a lambda makes are swapped like any others.
// flag: --mutate
module 0x7::curried_calls {
    fun first(a: u8, _b: u8): u8 { a }

    fun pick(a: u8, b: u8): u8 { let later = || first(a, b); later() }
    spec pick { ensures result == a; }

    fun pick_either(a: u8, b: u8): u8 { let later = || first(a, b); later() }
    spec pick_either { ensures result == a || result == b; }
}
