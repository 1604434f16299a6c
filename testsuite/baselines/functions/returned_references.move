// A `&mut` that comes back through a function value, or from a function that is not known.
module 0x7::returned {
    struct Pair has drop { left: u8, right: u8 }

    fun left(pair: &mut Pair): &mut u8 { &mut pair.left }
    fun clear(pair: &mut Pair, part: |&mut Pair|&mut u8) { *part(pair) = 0 }

    fun clear_left(pair: &mut Pair) { clear(pair, left) }
    spec clear_left { ensures pair.left == 0 && pair.right == old(pair.right); }

    fun bad_clears_right(pair: &mut Pair) { clear(pair, left) }
    spec bad_clears_right { ensures pair.right == 0; }

    fun bad_unknown_part_is_lost(pair: &mut Pair, part: |&mut Pair|&mut u8): u8 {
        let target = part(pair);
        *target = 1;
        pair.left
    }
    spec bad_unknown_part_is_lost { ensures result == old(pair.left); }
}
