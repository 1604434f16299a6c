// The framework's simple map lists a new key last. After a removal nothing is known of the order.
module 0x1::simple_map {
    struct SimpleMap<K, V> has copy, drop { keys: vector<K>, values: vector<V> }
    spec SimpleMap { pragma intrinsic = map, map_add_no_override = add, map_del_must_exist = remove, map_spec_has_key = has; }
    spec native fun has<K, V>(map: SimpleMap<K, V>, key: K): bool;

    public native fun new<K, V>(): SimpleMap<K, V>;
    public native fun add<K, V>(self: &mut SimpleMap<K, V>, key: K, value: V);
    public native fun remove<K, V>(self: &mut SimpleMap<K, V>, key: &K): V;
    public native fun keys<K, V>(self: &SimpleMap<K, V>): vector<K>;
}

module 0x7::queue {
    use 0x1::simple_map::{Self, SimpleMap, has};

    fun three(): SimpleMap<u8, bool> { let m = simple_map::new(); m.add(3, true); m.add(1, true); m.add(2, true); m }

    fun as_added(): vector<u8> { three().keys() }
    spec as_added { ensures result == vector[3, 1, 2]; }

    // It gives `[2, 1]`.
    fun bad_removal_keeps_the_order(): vector<u8> { let m = three(); m.remove(&3); m.keys() }
    spec bad_removal_keeps_the_order { ensures result[0] == 1; }

    fun lists_all(m: &SimpleMap<u8, bool>): vector<u8> { m.keys() }
    spec lists_all { ensures has(m, 7) == contains(result, 7); }
}
