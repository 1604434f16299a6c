// The buckets of the framework's smart table hold entries of the table, in an unknown order.
module 0x1::table {
    struct Table<phantom K, phantom V> has store { handle: address }
    spec Table { pragma intrinsic = map, map_borrow = borrow; }
    public native fun borrow<K, V>(self: &Table<K, V>, key: K): &V;
}

module 0x1::smart_table {
    use 0x1::table::Table;

    struct Entry<K, V> has store { hash: u64, key: K, value: V }
    struct SmartTable<K, V> has store { buckets: Table<u64, vector<Entry<K, V>>> }
    spec SmartTable { pragma intrinsic = map, map_spec_has_key = has, map_spec_get = at; }
    spec native fun has<K, V>(table: SmartTable<K, V>, key: K): bool;
    spec native fun at<K, V>(table: SmartTable<K, V>, key: K): V;

    native fun num_buckets<K, V>(self: &SmartTable<K, V>): u64;
    native fun borrow_buckets<K, V>(self: &SmartTable<K, V>): &Table<u64, vector<Entry<K, V>>>;
    native fun clear<K, V>(self: &mut SmartTable<K, V>);

    fun some_entry(t: &SmartTable<u8, u8>, number: u64): (u8, u8) {
        let entry = &t.borrow_buckets().borrow(number)[0];
        (entry.key, entry.value)
    }
    spec some_entry { ensures has(t, result_1) && at(t, result_1) == result_2; }

    fun bad_first_is_least(t: &SmartTable<u8, u8>): (u8, u8) { some_entry(t, 0) }
    spec bad_first_is_least { ensures has(t, 1) ==> result_1 <= 1; }

    fun width(t: &SmartTable<u8, u8>, number: u64): u64 { if (number < t.num_buckets()) t.borrow_buckets().borrow(number).length() else 0 }
    spec width { aborts_if false; }

    fun bad_width_of_any(t: &SmartTable<u8, u8>, number: u64): u64 { t.borrow_buckets().borrow(number).length() }
    spec bad_width_of_any { aborts_if false; }

    fun cleared(t: &mut SmartTable<u8, u8>): u64 { t.clear(); width(t, 0) }
    spec cleared { ensures result == 0 && !has(t, 1); }
}
