// The roles that add many entries. A contract on a function with a role is not believed.
module 0x7::bag {
    struct Bag<phantom K, phantom V> has copy, drop, store {}
    spec Bag {
        pragma intrinsic = map, map_new_from = of, map_add_all = add_all, map_upsert_all = set_all, map_append = merge,
            map_append_disjoint = join, map_keys = keys, map_spec_len = size, map_spec_has_key = has, map_spec_get = at;
    }
    native fun of<K, V>(keys: vector<K>, values: vector<V>): Bag<K, V>;
    spec of { pragma opaque; aborts_if false; }
    native fun add_all<K, V>(self: &mut Bag<K, V>, keys: vector<K>, values: vector<V>);
    native fun set_all<K, V>(self: &mut Bag<K, V>, keys: vector<K>, values: vector<V>);
    native fun merge<K, V>(self: &mut Bag<K, V>, other: Bag<K, V>);
    native fun join<K, V>(self: &mut Bag<K, V>, other: Bag<K, V>);
    native fun keys<K, V>(self: &Bag<K, V>): vector<K>;
    spec native fun size<K, V>(bag: Bag<K, V>): num;
    spec native fun has<K, V>(bag: Bag<K, V>, key: K): bool;
    spec native fun at<K, V>(bag: Bag<K, V>, key: K): V;

    fun build(keys: vector<u8>, values: vector<u8>): Bag<u8, u8> { of(keys, values) }
    spec build {
        aborts_if len(keys) != len(values) || (exists i in range(keys), j in 0..i: keys[i] == keys[j]);
        ensures size(result) == len(keys) && (forall i in range(keys): at(result, keys[i]) == values[i]);
    }

    fun bad_predicate_by_contract() {}
    spec bad_predicate_by_contract { ensures !aborts_of<of<u8, u8>>(vector[1], vector[]); }

    fun bad_add_all_overwrites(b: &mut Bag<u8, u8>) { b.add_all(vector[1], vector[2]) }
    spec bad_add_all_overwrites { aborts_if false; }

    fun last_wins(b: &mut Bag<u8, u8>, keys: vector<u8>, values: vector<u8>) { b.set_all(keys, values) }
    spec last_wins {
        requires len(keys) == 2;
        aborts_if len(values) != 2;
        ensures at(b, keys[1]) == values[1];
    }

    fun bad_first_wins(b: &mut Bag<u8, u8>, keys: vector<u8>, values: vector<u8>) { b.set_all(keys, values) }
    spec bad_first_wins { requires len(keys) == 2; ensures at(b, keys[0]) == values[0]; }

    fun other_wins(b: &mut Bag<u8, u8>, other: Bag<u8, u8>) { b.merge(other) }
    spec other_wins { aborts_if false; ensures has(other, 1) ==> at(b, 1) == at(other, 1); }

    fun sizes_add_up(b: &mut Bag<u8, u8>, other: Bag<u8, u8>) { b.join(other) }
    spec sizes_add_up { aborts_if exists k: u8: has(b, k) && has(other, k); ensures size(b) == size(old(b)) + size(other); }

    fun bad_merged_sizes_add_up(b: &mut Bag<u8, u8>, other: Bag<u8, u8>) { b.merge(other) }
    spec bad_merged_sizes_add_up { ensures size(b) == size(old(b)) + size(other); }

    fun each_key_once(b: &Bag<u8, u8>): vector<u8> { b.keys() }
    spec each_key_once { requires size(b) == 2; ensures has(b, result[1]) && result[0] != result[1]; }

    // No role of this map says that it is sorted.
    fun bad_keys_rise(b: &Bag<u8, u8>): vector<u8> { b.keys() }
    spec bad_keys_rise { requires size(b) == 2; ensures result[0] < result[1]; }
}
