// A table serializes its keys, which not every closure allows.
module 0x7::closures_as_keys {
    struct Table<phantom K: copy + drop, phantom V> has store { handle: address }
    spec Table { pragma intrinsic = map, map_has_key = has; }
    native fun has<K: copy + drop, V>(table: &Table<K, V>, key: K): bool;

    fun storable(table: &Table<|| has copy + drop + store, u8>, key: || has copy + drop + store): bool {
        has(table, key)
    }
    spec storable { aborts_if false; }

    fun bad_any_closure(table: &Table<|| has copy + drop, u8>, key: || has copy + drop): bool { has(table, key) }
    spec bad_any_closure { aborts_if false; }
}
