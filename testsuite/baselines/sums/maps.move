// `sum_of` and `count_of` follow the changes of a map.
module 0x7::accounts {
    struct Map<phantom K: copy + drop, phantom V> has store {}
    spec Map {
        pragma intrinsic = map, map_new = new, map_add_no_override = add, map_del_must_exist = remove,
            map_borrow_mut = borrow_mut, map_spec_get = get, map_spec_has_key = has, map_spec_len = size;
    }
    native fun new<K: copy + drop, V: store>(): Map<K, V>;
    native fun add<K: copy + drop, V>(m: &mut Map<K, V>, key: K, value: V);
    native fun remove<K: copy + drop, V>(m: &mut Map<K, V>, key: K): V;
    native fun borrow_mut<K: copy + drop, V>(m: &mut Map<K, V>, key: K): &mut V;
    spec native fun get<K, V>(m: Map<K, V>, key: K): V;
    spec native fun has<K, V>(m: Map<K, V>, key: K): bool;
    spec native fun size<K, V>(m: Map<K, V>): num;

    struct Book { held: Map<address, u64>, total: u64 }
    spec Book { invariant sum_of(held, |_, n| n) == total; }

    fun open(): Book { Book { held: new(), total: 0 } }

    fun join(b: &mut Book, who: address, n: u64) { add(&mut b.held, who, n); b.total += n }

    fun leave(b: &mut Book, who: address) { b.total -= remove(&mut b.held, who) }
    spec leave { aborts_if !has(b.held, who); }

    fun pay(b: &mut Book, from: address, to: address, n: u64) {
        *borrow_mut(&mut b.held, from) -= n;
        *borrow_mut(&mut b.held, to) += n;
    }
    spec pay { aborts_if !has(b.held, from) || !has(b.held, to) || get(b.held, from) < n; }

    fun holders_are_entries(_b: &Book) {}
    spec holders_are_entries { ensures count_of(_b.held, |_, n| n > 0) <= size(_b.held); }

    fun bad_wipe(b: &mut Book, who: address) { *borrow_mut(&mut b.held, who) = 0 }

    fun bad_everyone_holds(_b: &Book) {}
    spec bad_everyone_holds { ensures count_of(_b.held, |_, n| n > 0) == size(_b.held); }
}
