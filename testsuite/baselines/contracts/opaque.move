module 0x7::opaque {
    struct Count has key { n: u8 }

    fun zero(a: address) { Count[a].n = 0 }
    spec zero { pragma opaque; modifies Count[a]; ensures Count[a].n == 0; }

    fun others_stay(a: address, _b: address) { zero(a) }
    spec others_stay { ensures a != _b ==> Count[_b] == old(Count[_b]); }

    fun bad_beyond_modifies(a: address, _b: address) { zero(a) }
    spec bad_beyond_modifies { modifies Count[_b]; }

    spec fun code(x: u8): u8;
    fun scramble(x: u8): u8 { x / 3 }
    spec scramble { pragma opaque; ensures [concrete] result <= x; ensures [abstract] result == code(x); }

    fun sees_abstract(): u8 { scramble(1) }
    spec sees_abstract { ensures result == code(1); }

    fun bad_sees_concrete(): u8 { scramble(1) }
    spec bad_sees_concrete { ensures result <= 1; }

    fun depth(n: u8): u8 { if (n == 0) 0 else depth(n - 1) + 1 }
    spec depth { aborts_if false; ensures result == n; }

    fun bad_depth(n: u8): u8 { if (n == 0) 0 else bad_depth(n - 1) + 1 }
    spec bad_depth { ensures result == 0; }

    struct Shelf<phantom T> has key { n: u8 }

    fun bad_types_may_coincide<A, B>(a: address) { Shelf<A>[a].n = 1; Shelf<B>[a].n = 2; }
    spec bad_types_may_coincide { ensures Shelf<A>[a].n == 1; }

    fun last_write_stands<A, B>(a: address) { Shelf<A>[a].n = 1; Shelf<B>[a].n = 2; }
    spec last_write_stands { ensures Shelf<B>[a].n == 2; }
}
