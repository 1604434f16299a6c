// Items of one name in modules of one name at two addresses are different items.
// flag: --witness-runs=0
module 0xa::coin {
    struct Supply has key, copy, drop { n: u8 }
    spec module { global minted: num; }
    spec fun cap(): num;
    public fun unit(): u8 { 1 }
    public fun clear() { Supply[@0x7].n = 0 }
    public native fun rate(): u8;
}

module 0xb::coin {
    struct Supply has key, copy, drop { n: u8 }
    spec module { global minted: num; }
    spec fun cap(): num;
    public fun unit(): u8 { 2 }
    public native fun rate(): u8;
}

module 0x7::exchange {
    use 0xa::coin as gold;
    use 0xb::coin as silver;

    // With 5 of silver, 5 are left.
    fun bad_resources() { gold::clear() }
    spec bad_resources { ensures global<silver::Supply>(@0x7).n == 0; }

    fun resources() { gold::clear() }
    spec resources { ensures global<silver::Supply>(@0x7) == old(global<silver::Supply>(@0x7)); }

    fun bad_ghosts() {}
    spec bad_ghosts { ensures gold::minted == silver::minted; }

    fun bad_uninterpreted() {}
    spec bad_uninterpreted { ensures gold::cap() == silver::cap(); }

    fun bad_natives(): bool { gold::rate() == silver::rate() }
    spec bad_natives { ensures result; }

    // It returns false.
    fun bad_closures(): bool {
        let (first, second): (||u8 has drop, ||u8 has drop) = (gold::unit, silver::unit);
        first == second
    }
    spec bad_closures { ensures result; }

    fun call(f: ||u8): u8 { f() }
    spec call { pragma opaque; ensures result == result_of<f>(); }

    fun results(): u8 { call(gold::unit) + call(silver::unit) }
    spec results { ensures result == 3; }
}
