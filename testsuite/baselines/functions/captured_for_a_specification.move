// A lambda captures what only the specification of a curried lambda inside it names.
module 0x7::captured_for_a_specification {
    fun halve(x: u8): u8 { x / 2 }

    fun halver(tag: u8): |u8|u8 has copy + drop {
        |x| { let inner = |y: u8| halve(y) spec { ensures tag <= MAX_U8; }; inner(x) }
    }

    fun same_tag(): bool { halver(3) == halver(3) }
    spec same_tag { ensures result; }

    fun bad_other_tag(): bool { halver(3) == halver(4) }
    spec bad_other_tag { ensures result; }
}
