// A `&mut` argument that only looks like a place would leave the value after the call unsaid.
module 0x7::arguments_that_are_no_place {
    struct Meter has key { count: u8 }
    spec fun count_at(owner: address): u8 { Meter[owner].count }

    fun reset(count: &mut u8) { *count = 0 }

    fun by_place(owner: address) { reset(&mut Meter[owner].count) }
    spec by_place { ensures ensures_of<reset>(Meter[owner].count); }

    fun spelled_out(owner: address) { reset(&mut Meter[owner].count) }
    spec spelled_out { ensures ensures_of<reset>(old(count_at(owner)), count_at(owner)); }

    fun bad_by_getter(owner: address) { Meter[owner].count = 1 }
    spec bad_by_getter { ensures ensures_of<reset>(count_at(owner)); }

    fun bad_by_branch(left: &mut u8, right: &mut u8, is_left: bool) { *left = 1; *right = 1 }
    spec bad_by_branch { ensures ensures_of<reset>(if (is_left) left else right); }
}
