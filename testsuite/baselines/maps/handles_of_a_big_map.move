// A big map takes a handle when it first splits, so nothing may look at the whole of it.
module 0x1::big_ordered_map {
    struct BigOrderedMap<phantom K, phantom V> has store { nodes: address, root: vector<u8> }
    spec BigOrderedMap { pragma intrinsic = map, map_add_no_override = add; }
    public native fun add<K, V>(self: &mut BigOrderedMap<K, V>, key: K, value: V);
}

module 0x7::observers {
    use 0x1::big_ordered_map::BigOrderedMap;

    native fun shown<T>(value: &T): vector<u8>;
    spec shown { pragma opaque; ensures result == text(value); }
    spec fun text<T>(value: T): vector<u8>;

    fun is_less<T>(a: &T, b: &T): bool { a < b }
    spec is_less { pragma opaque; ensures a == b ==> !result; }

    fun grow(a: &mut BigOrderedMap<u8, u8>, b: &mut BigOrderedMap<u8, u8>) { a.add(1, 1); b.add(1, 1) }

    fun numbers(a: u8): bool { shown(&a) == shown(&a) && !is_less(&a, &a) }
    spec numbers { ensures result; }

    fun bad_order(a: &mut BigOrderedMap<u8, u8>, b: &mut BigOrderedMap<u8, u8>): bool { grow(a, b); freeze(a) < freeze(b) }
    spec bad_order { requires a == b; ensures !result; }

    fun bad_generic(a: &mut BigOrderedMap<u8, u8>, b: &mut BigOrderedMap<u8, u8>): bool { grow(a, b); is_less(a, b) }
    spec bad_generic { requires a == b; ensures !result; }

    fun bad_text(a: &mut BigOrderedMap<u8, u8>, b: &mut BigOrderedMap<u8, u8>): bool { grow(a, b); shown(a) == shown(b) }
    spec bad_text { requires a == b; ensures result; }
}
