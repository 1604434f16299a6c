module 0x7::ledger {
    struct Ledger<phantom K, phantom V> has store {}
    spec Ledger {
        pragma intrinsic = map, map_new = new, map_spec_new = spec_new, map_spec_set = spec_set,
            map_add_no_override = add, map_borrow_mut = entry, map_del_must_exist = take,
            map_spec_get = spec_get, map_spec_has_key = spec_has, map_spec_len = spec_len;
    }
    public native fun add<K, V>(self: &mut Ledger<K, V>, key: K, value: V);
    public native fun entry<K, V>(self: &mut Ledger<K, V>, key: K): &mut V;
    public native fun take<K, V>(self: &mut Ledger<K, V>, key: K): V;
    spec native fun spec_get<K, V>(ledger: Ledger<K, V>, key: K): V;
    spec native fun spec_has<K, V>(ledger: Ledger<K, V>, key: K): bool;
    spec native fun spec_len<K, V>(ledger: Ledger<K, V>): num;

    public native fun new<K, V>(): Ledger<K, V>;
    spec native fun spec_new<K, V>(): Ledger<K, V>;
    spec native fun spec_set<K, V>(ledger: Ledger<K, V>, key: K, value: V): Ledger<K, V>;

    fun built(): Ledger<u8, u64> { let ledger = new(); ledger.add(4, 5); ledger }
    spec built { ensures result == spec_set(spec_new(), 4, 5); }

    fun moved(ledger: &mut Ledger<u8, u8>) { let value = ledger.take(1); ledger.add(2, value); }
    spec moved {
        aborts_if !spec_has(ledger, 1) || spec_has(ledger, 2);
        ensures spec_get(ledger, 2) == old(spec_get(ledger, 1)) && spec_len(ledger) == old(spec_len(ledger));
    }

    fun bad_other_key(ledger: &mut Ledger<u8, u8>, key: u8) { *ledger.entry(key) = 0 }
    spec bad_other_key { requires spec_has(ledger, 1); ensures spec_get(ledger, 1) == old(spec_get(ledger, 1)); }

    struct Even has store { n: u8 }
    spec Even { invariant n % 2 == 0; }

    fun stays_even(ledger: &mut Ledger<u8, Even>) { ledger.entry(0).n += 2 }
    fun bad_turns_odd(ledger: &mut Ledger<u8, Even>) { ledger.entry(0).n += 1 }

    fun digests_differ(x: u64, y: u64): bool { std::hash::sha3_256(std::bcs::to_bytes(&x)) != std::hash::sha3_256(std::bcs::to_bytes(&y)) }
    spec digests_differ { ensures result == (x != y); }

    fun bad_digest_is_known(x: u64): u8 { std::hash::sha3_256(std::bcs::to_bytes(&x))[0] }
    spec bad_digest_is_known { ensures result == 0; }

    fun in_order(): bool { vector[1u8, 2] < vector[1, 3] }
    spec in_order { ensures result; }

    fun bad_in_order(a: vector<u8>, b: vector<u8>): bool { a < b }
    spec bad_in_order { ensures result == (len(a) < len(b)); }
}
