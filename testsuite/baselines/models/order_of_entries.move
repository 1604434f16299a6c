// A map that keeps its entries in a vector shows the order in which they came.
// flag: --witness-runs=0
module 0x1::simple_map {
    struct SimpleMap<K, V> has copy, drop, store { data: vector<Element<K, V>> }
    struct Element<K, V> has copy, drop, store { key: K, value: V }
    spec SimpleMap {
        pragma intrinsic = map, map_new = new, map_add_no_override = add, map_del_return_key = remove,
            map_spec_get = spec_get, map_spec_has_key = spec_contains_key, map_spec_len = spec_len;
    }
    spec native fun spec_get<K, V>(map: SimpleMap<K, V>, key: K): V;
    spec native fun spec_contains_key<K, V>(map: SimpleMap<K, V>, key: K): bool;
    spec native fun spec_len<K, V>(map: SimpleMap<K, V>): num;

    // `add` appends an entry, and `remove` moves the last entry into the gap.
    public native fun new<K, V>(): SimpleMap<K, V>;
    public native fun add<K, V>(self: &mut SimpleMap<K, V>, key: K, value: V);
    public native fun remove<K, V>(self: &mut SimpleMap<K, V>, key: &K): (K, V);
}

module 0x7::rota {
    use std::bcs;
    use std::cmp;
    use std::hash;
    use 0x1::simple_map::{Self, SimpleMap, spec_get, spec_len};

    fun requeue(rota: SimpleMap<u8, u8>, key: u8): SimpleMap<u8, u8> {
        let (key, value) = rota.remove(&key);
        rota.add(key, value);
        rota
    }

    // In each of these, `rota` has the keys 1 and 2 in that order, and `requeue(rota, 1)` has 2 and 1.
    fun bad_digest(rota: SimpleMap<u8, u8>): bool {
        hash::sha2_256(bcs::to_bytes(&rota)) == hash::sha2_256(bcs::to_bytes(&requeue(rota, 1)))
    }
    spec bad_digest { ensures result; }

    fun bad_comparison(rota: SimpleMap<u8, u8>): bool { cmp::compare(&rota, &requeue(rota, 1)).is_eq() }
    spec bad_comparison { ensures result; }

    fun bad_search(rota: SimpleMap<u8, u8>): bool { let (found, _) = vector[rota].index_of(&requeue(rota, 1)); found }
    spec bad_search { ensures result; }

    fun same<T: drop>(a: T, b: T): bool { a == b }
    spec same { pragma opaque; ensures result == (a == b); }

    fun bad_generic_equality(rota: SimpleMap<u8, u8>): bool { same(rota, requeue(rota, 1)) }
    spec bad_generic_equality { ensures result; }

    fun size(_rota: SimpleMap<u8, u8>): u8 { 0 }
    fun later(rota: SimpleMap<u8, u8>): ||u8 has drop { || size(rota) }

    fun bad_captured(rota: SimpleMap<u8, u8>): bool { later(rota) == later(requeue(rota, 1)) }
    spec bad_captured { ensures result; }

    fun entries_stay(rota: SimpleMap<u8, u8>): SimpleMap<u8, u8> { requeue(rota, 1) }
    spec entries_stay { ensures spec_get(result, 1) == spec_get(rota, 1) && spec_len(result) == spec_len(rota); }

    fun copy_has_the_same_bytes(rota: SimpleMap<u8, u8>): bool {
        let twin = rota; bcs::to_bytes(&rota) == bcs::to_bytes(&twin)
    }
    spec copy_has_the_same_bytes { ensures result; }

    fun empty(): SimpleMap<u8, u8> { simple_map::new() }
    spec empty { ensures spec_len(result) == 0; }
}
