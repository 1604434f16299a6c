// A map with the roles for ends, neighbours, lists and positions keeps its keys in rising order.
module 0x7::book {
    use std::option::{Self, Option};

    struct Book<phantom K, phantom V> has copy, drop, store {}
    spec Book {
        pragma intrinsic = map, map_new = new, map_upsert = upsert, map_remove_or_none = take, map_get = get,
            map_borrow_back = last, map_front_key = first, map_pop_front = pop, map_prev_key = below,
            map_next_key = above, map_keys = keys, map_values = values, map_trim = cut,
            map_replace_key_inplace = rename, map_spec_len = size, map_spec_has_key = has, map_spec_get = at,
            map_spec_key_at = nth, map_spec_rank = rank, map_spec_aborts_empty = is_bare;
    }
    native fun new<K, V>(): Book<K, V>;
    native fun upsert<K, V>(self: &mut Book<K, V>, key: K, value: V): Option<V>;
    native fun take<K, V>(self: &mut Book<K, V>, key: &K): Option<V>;
    native fun get<K, V>(self: &Book<K, V>, key: &K): Option<V>;
    native fun last<K, V>(self: &Book<K, V>): (&K, &V);
    native fun first<K, V>(self: &Book<K, V>): K;
    native fun pop<K, V>(self: &mut Book<K, V>): (K, V);
    native fun below<K, V>(self: &Book<K, V>, key: &K): Option<K>;
    native fun above<K, V>(self: &Book<K, V>, key: &K): Option<K>;
    native fun keys<K, V>(self: &Book<K, V>): vector<K>;
    native fun values<K, V>(self: &Book<K, V>): vector<V>;
    native fun cut<K, V>(self: &mut Book<K, V>, at: u64): Book<K, V>;
    native fun rename<K, V>(self: &mut Book<K, V>, from: &K, to: K);
    spec native fun size<K, V>(book: Book<K, V>): num;
    spec native fun has<K, V>(book: Book<K, V>, key: K): bool;
    spec native fun at<K, V>(book: Book<K, V>, key: K): V;
    spec native fun nth<K, V>(book: Book<K, V>, index: num): K;
    spec native fun rank<K, V>(book: Book<K, V>, key: K): num;
    spec native fun is_bare<K, V>(book: Book<K, V>): bool;

    fun swap_in(b: &mut Book<u8, u8>): Option<u8> { b.upsert(4, 9) }
    spec swap_in {
        aborts_if false;
        ensures at(b, 4) == 9 && result == if (has(old(b), 4)) option::some(at(old(b), 4)) else option::none();
    }

    fun put_and_take(b: &mut Book<u8, u8>): bool { b.upsert(4, 9); b.take(&4) == option::some(9) && b.get(&4).is_none() }
    spec put_and_take { ensures result; }

    fun bad_take_shrinks(b: &mut Book<u8, u8>) { b.take(&4); }
    spec bad_take_shrinks { ensures size(b) < size(old(b)); }

    fun pops_rise(b: &mut Book<u8, u8>): bool { let (one, _) = b.pop(); let (two, _) = b.pop(); one < two }
    spec pops_rise { aborts_if size(b) < 2; ensures result; }

    fun ends_bound(b: &Book<u8, u8>): (u8, u8) { let (key, _) = b.last(); (b.first(), *key) }
    spec ends_bound { aborts_if is_bare(b); ensures forall k: u8 where has(b, k): result_1 <= k && k <= result_2; }

    fun bad_ends_differ(b: &Book<u8, u8>): (u8, u8) { ends_bound(b) }
    spec bad_ends_differ { ensures result_1 < result_2; }

    struct Bid has copy, drop { price: u8, time: u8 }

    fun best_bid(b: &Book<Bid, u8>): Bid { b.first() }
    spec best_bid { ensures forall k: Bid where has(b, k): result.price <= k.price; }

    fun bad_best_is_oldest(b: &Book<Bid, u8>): Bid { b.first() }
    spec bad_best_is_oldest { ensures forall k: Bid where has(b, k): result.time <= k.time; }

    fun nearest(b: &Book<u8, u8>): Option<u8> { b.below(&5) }
    spec nearest { ensures forall k: u8 where has(b, k) && k < 5: result.is_some() && k <= result.borrow() && result.borrow() < 5; }

    fun bad_always_above(b: &Book<u8, u8>): Option<u8> { b.above(&5) }
    spec bad_always_above { requires has(b, 5); ensures result.is_some(); }

    fun lists(b: &Book<u8, u8>): (vector<u8>, vector<u8>) { (b.keys(), b.values()) }
    spec lists { ensures forall i in 0..size(b): rank(b, result_1[i]) == i && result_2[i] == at(b, nth(b, i)); }

    fun bad_values_rise(b: &Book<u8, u8>): vector<u8> { b.values() }
    spec bad_values_rise { requires size(b) == 2; ensures result[0] <= result[1]; }

    fun bad_keys_as_added(): vector<u8> { let b = new(); b.upsert(2, true); b.upsert(1, true); b.keys() }
    spec bad_keys_as_added { ensures result[0] == 2; }

    fun halves(b: &mut Book<u8, u8>): Book<u8, u8> { b.cut(1) }
    spec halves { aborts_if is_bare(b); ensures forall k: u8 where has(result, k): nth(old(b), 0) < k && !has(b, k); }

    fun bad_cut_keeps_all(b: &mut Book<u8, u8>) { b.cut(1); }
    spec bad_cut_keeps_all { ensures size(b) == size(old(b)); }

    fun rename_in_place(b: &mut Book<u8, u8>) { b.rename(&3, 4) }
    spec rename_in_place { aborts_if !has(b, 3) || has(b, 4); ensures at(b, 4) == at(old(b), 3) && !has(b, 3); }

    fun bad_rename_past_another(b: &mut Book<u8, u8>) { b.rename(&3, 5) }
    spec bad_rename_past_another { aborts_if !has(b, 3) || has(b, 5); }
}
