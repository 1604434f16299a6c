// A role without a model fails the functions that need it, and no others.
module 0x7::shelf {
    struct Shelf<phantom K, phantom V> has copy, drop {}
    spec Shelf { pragma intrinsic = map, map_len = count, map_rotate = rotate, map_spec_median = median, map_keys = width; }
    native fun count<K, V>(shelf: &Shelf<K, V>): u64;
    fun rotate<K, V>(_shelf: &mut Shelf<K, V>) {}
    native fun width<K, V>(shelf: &Shelf<K, V>): u64;
    spec native fun median<K, V>(shelf: Shelf<K, V>): K;

    fun counts(s: &Shelf<u8, u8>): u64 { count(s) - count(s) }
    spec counts { aborts_if false; ensures result == 0; }

    fun bad_calls_it(s: &mut Shelf<u8, u8>) { rotate(s) }
    spec bad_calls_it { aborts_if false; }

    fun bad_speaks_of_it(_s: &Shelf<u8, u8>) {}
    spec bad_speaks_of_it { ensures median(_s) <= 255; }

    fun bad_role_with_another_signature(s: &Shelf<u8, u8>): u64 { width(s) }
    spec bad_role_with_another_signature { aborts_if false; }
}

module 0x7::crate {
    struct Crate<phantom K, phantom V> has copy, drop {}
    spec Crate { pragma intrinsic = map, map_len = count, map_counts_twice; }
    native fun count<K, V>(crate: &Crate<K, V>): u64;

    fun bad_under_an_unknown_setting(c: &Crate<u8, u8>): u64 { count(c) }
    spec bad_under_an_unknown_setting { aborts_if false; }
}
