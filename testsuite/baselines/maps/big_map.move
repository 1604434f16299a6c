// The functions of the framework's big map have their roles by name. A stale iterator may abort or lead anywhere.
module 0x1::big_ordered_map {
    struct BigOrderedMap<phantom K, phantom V> has store { nodes: address, root: vector<u8> }
    spec BigOrderedMap { pragma intrinsic = map, map_add_no_override = add, map_spec_len = size, map_spec_has_key = has, map_spec_get = at; }
    spec native fun size<K, V>(map: BigOrderedMap<K, V>): num;
    spec native fun has<K, V>(map: BigOrderedMap<K, V>, key: K): bool;
    spec native fun at<K, V>(map: BigOrderedMap<K, V>, key: K): V;

    enum Cursor<K> has copy, drop { End, At { node: u64, key: K } }
    struct Trail<K> has copy, drop { cursor: Cursor<K>, nodes: vector<u64> }

    public native fun new<K, V>(): BigOrderedMap<K, V>;
    public native fun new_with_config<K, V>(inner: u16, leaf: u16, reuses: bool): BigOrderedMap<K, V>;
    public native fun add<K, V>(self: &mut BigOrderedMap<K, V>, key: K, value: V);
    public native fun remove<K, V>(self: &mut BigOrderedMap<K, V>, key: &K): V;
    public native fun borrow_mut<K, V>(self: &mut BigOrderedMap<K, V>, key: &K): &mut V;
    public native fun internal_find<K, V>(self: &BigOrderedMap<K, V>, key: &K): Cursor<K>;
    public native fun internal_find_with_path<K, V>(self: &BigOrderedMap<K, V>, key: &K): Trail<K>;
    public native fun internal_new_begin_iter<K, V>(self: &BigOrderedMap<K, V>): Cursor<K>;
    public native fun iter_is_end<K, V>(self: &Cursor<K>, map: &BigOrderedMap<K, V>): bool;
    public native fun iter_next<K, V>(self: Cursor<K>, map: &BigOrderedMap<K, V>): Cursor<K>;
    public native fun iter_borrow<K, V>(self: Cursor<K>, map: &BigOrderedMap<K, V>): &V;
    public native fun iter_borrow_mut<K, V>(self: Cursor<K>, map: &mut BigOrderedMap<K, V>): &mut V;
    public native fun iter_remove<K, V>(self: Trail<K>, map: &mut BigOrderedMap<K, V>): V;

    public fun iter_modify<K, V, R>(self: Cursor<K>, map: &mut BigOrderedMap<K, V>, f: |&mut V|R): R { f(self.iter_borrow_mut(map)) }
    spec iter_modify { pragma opaque, verify = false; aborts_if false; }

    public fun new_with_type_size_hints<K, V>(bytes: u16): BigOrderedMap<K, V> { new_with_config(4, 4096 / bytes, false) }
    spec new_with_type_size_hints { pragma opaque, verify = false; aborts_if false; }
}

module 0x7::iterators {
    use 0x1::big_ordered_map::{BigOrderedMap, at, has, size};

    fun survives_a_write(m: &mut BigOrderedMap<u8, u8>): u8 {
        let cursor = m.internal_find(&1);
        *m.borrow_mut(&1) = 6;
        *cursor.iter_borrow(m)
    }
    spec survives_a_write { aborts_if !has(m, 1); ensures result == 6; }

    fun bad_read_after_adding(m: &mut BigOrderedMap<u8, u8>): u8 {
        let cursor = m.internal_find(&1);
        m.add(0, 0);
        *cursor.iter_borrow(m)
    }
    spec bad_read_after_adding { ensures result == at(m, 1); }

    fun bad_write_after_removing(m: &mut BigOrderedMap<u8, u8>) {
        let cursor = m.internal_find(&1);
        m.remove(&0);
        *cursor.iter_borrow_mut(m) = 6;
    }
    spec bad_write_after_removing { ensures has(m, 2) ==> at(m, 2) == at(old(m), 2); }

    fun removes_its_entry(m: &mut BigOrderedMap<u8, u8>): u8 { let trail = m.internal_find_with_path(&1); trail.iter_remove(m) }
    spec removes_its_entry { aborts_if !has(m, 1); ensures result == at(old(m), 1) && !has(m, 1); }

    fun bad_removal_after_adding(m: &mut BigOrderedMap<u8, u8>): u8 {
        let trail = m.internal_find_with_path(&1);
        m.add(0, 0);
        trail.iter_remove(m)
    }
    spec bad_removal_after_adding { ensures !has(m, 1); }

    fun bump(m: &mut BigOrderedMap<u8, u8>): u8 { let cursor = m.internal_find(&1); cursor.iter_modify(m, |v| { *v += 1; *v }) }
    spec bump { aborts_if !has(m, 1) || at(m, 1) == 255; ensures result == at(m, 1) && result == at(old(m), 1) + 1; }

    fun bad_bump_never_overflows(m: &mut BigOrderedMap<u8, u8>): u8 { bump(m) }
    spec bad_bump_never_overflows { aborts_if !has(m, 1); }

    struct Even has store { n: u8 }
    spec Even { invariant n % 2 == 0; }

    fun stays_even(m: &mut BigOrderedMap<u8, Even>): bool { let cursor = m.internal_find(&1); cursor.iter_modify(m, |v| { v.n += 2; true }) }

    fun bad_turns_odd(m: &mut BigOrderedMap<u8, Even>): bool { let cursor = m.internal_find(&1); cursor.iter_modify(m, |v| { v.n += 1; true }) }

    fun zero_all(m: &mut BigOrderedMap<u8, u8>) {
        let cursor = m.internal_new_begin_iter();
        while (!cursor.iter_is_end(m)) { *cursor.iter_borrow_mut(m) = 0; cursor = cursor.iter_next(m); }
    }
    spec zero_all { aborts_if false; ensures size(m) == size(old(m)) && has(m, 3) == has(old(m), 3); }

    fun bad_values_survive_the_loop(m: &mut BigOrderedMap<u8, u8>) { zero_all(m) }
    spec bad_values_survive_the_loop { requires has(m, 3); ensures at(m, 3) == at(old(m), 3); }

    fun bad_keys_survive_the_loop(m: &mut BigOrderedMap<u8, u8>, n: u8) {
        for (key in 0..n) { m.add(key, 0); *m.borrow_mut(&key) = 1; }
    }
    spec bad_keys_survive_the_loop { ensures size(m) == size(old(m)); }
}

module 0x7::sizes {
    use 0x1::big_ordered_map::{Self as big, BigOrderedMap, has};

    fun of_numbers(): BigOrderedMap<u8, u256> { big::new() }
    spec of_numbers { aborts_if false; }

    fun of_texts(): BigOrderedMap<u8, vector<u8>> { big::new() }
    spec of_texts { aborts_if true; }

    fun bad_of_anything<V>(): BigOrderedMap<u8, V> { big::new() }
    spec bad_of_anything { aborts_if false; }

    fun bad_hints_never_abort(bytes: u16): BigOrderedMap<u8, u8> { big::new_with_type_size_hints(bytes) }
    spec bad_hints_never_abort { aborts_if false; }

    fun lend_text(m: &mut BigOrderedMap<u8, vector<u8>>) { m.borrow_mut(&1).push_back(0) }
    spec lend_text { aborts_if true; }

    fun add_short(m: &mut BigOrderedMap<u8, vector<u8>>, text: vector<u8>) { m.add(1, text) }
    spec add_short { requires len(text) <= 98; aborts_if has(m, 1); }

    fun bad_add_longer(m: &mut BigOrderedMap<u8, vector<u8>>, text: vector<u8>) { m.add(1, text) }
    spec bad_add_longer { requires len(text) <= 99; aborts_if has(m, 1); }

    fun bad_grow(m: &mut BigOrderedMap<u8, vector<u8>>): bool { let cursor = m.internal_find(&1); cursor.iter_modify(m, |v| { v.push_back(0); true }) }
    spec bad_grow { aborts_if !has(m, 1); }

    // Each takes a handle of its own as it grows.
    fun bad_twins_are_equal(): (BigOrderedMap<u8, u256>, BigOrderedMap<u8, u256>) { (of_numbers(), of_numbers()) }
    spec bad_twins_are_equal { ensures result_1 == result_2; }
}

module 0x7::shapes {
    use 0x1::big_ordered_map::BigOrderedMap;

    fun bad_shape_by_keys_alone(a: &mut BigOrderedMap<u8, vector<u8>>, b: &mut BigOrderedMap<u8, vector<u8>>, x: vector<u8>): bool {
        a.add(1, x);
        b.add(1, vector[]);
        a.internal_find(&1) == b.internal_find(&1)
    }
    spec bad_shape_by_keys_alone { requires a == b; ensures result; }

    fun bad_bytes_after_growth(a: &mut BigOrderedMap<u8, u8>, b: &mut BigOrderedMap<u8, u8>): bool {
        a.add(1, 1);
        b.add(1, 1);
        std::bcs::to_bytes(a) == std::bcs::to_bytes(b)
    }
    spec bad_bytes_after_growth { requires a == b; ensures result; }
}
