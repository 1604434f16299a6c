// A table is its handle to whatever looks at its bytes: entries do not show, and no two tables are alike.
// flag: --witness-runs=0
module 0x1::table {
    struct Table<phantom K, phantom V> has store { handle: address }
    spec Table {
        pragma intrinsic = map, map_new = new, map_add_no_override = add, map_borrow_mut = borrow_mut,
            map_spec_get = spec_get, map_spec_has_key = spec_contains;
    }
    spec native fun spec_get<K, V>(table: Table<K, V>, key: K): V;
    spec native fun spec_contains<K, V>(table: Table<K, V>, key: K): bool;

    public native fun new<K, V>(): Table<K, V>;
    public native fun add<K, V>(self: &mut Table<K, V>, key: K, value: V);
    public native fun borrow_mut<K, V>(self: &mut Table<K, V>, key: K): &mut V;
}

module 0x7::registry {
    use std::bcs;
    use std::cmp;
    use std::hash;
    use 0x1::table::{Self, Table, spec_contains, spec_get};

    struct Registry has key { version: u8, owners: Table<u8, u8> }

    fun digest(a: address): vector<u8> { hash::sha3_256(bcs::to_bytes(&Registry[a])) }

    // It returns true.
    fun bad_digest_shows_a_write(a: address): bool {
        let before = digest(a);
        *Registry[a].owners.borrow_mut(0) += 1;
        before == digest(a)
    }
    spec bad_digest_shows_a_write { ensures !result; }

    fun digest_shows_a_field(a: address): bool { let before = digest(a); Registry[a].version += 1; before == digest(a) }
    spec digest_shows_a_field { ensures !result; }

    fun fresh(): Registry { Registry { version: 0, owners: table::new() } }

    // The handles differ, so it returns false.
    fun bad_new_ones_compare_equal(first: &signer, second: &signer): bool {
        let (x, y) = (fresh(), fresh());
        let alike = cmp::compare(&x, &y).is_eq();
        move_to(first, x);
        move_to(second, y);
        alike
    }
    spec bad_new_ones_compare_equal { ensures result; }

    // A handle has 32 bytes, whatever the table holds.
    fun bad_no_bytes_when_empty(owner: &signer): u64 {
        let registry = fresh();
        let size = bcs::serialized_size(&registry.owners);
        move_to(owner, registry);
        size
    }
    spec bad_no_bytes_when_empty { ensures result <= 1; }

    spec lemma bytes_tell_apart<T>(x: T, y: T) { ensures bcs::serialize(x) == bcs::serialize(y) ==> x == y; }

    // It returns true.
    fun bad_through_a_generic_lemma(owners: &mut Table<u8, u8>): bool {
        let before = bcs::to_bytes(owners);
        owners.add(1, 1);
        before == bcs::to_bytes(owners)
    }
    spec bad_through_a_generic_lemma { ensures !result; } proof {
        post apply bytes_tell_apart<Table<u8, u8>>(old(owners), owners);
    }

    fun entries_are_known(owners: &mut Table<u8, u8>) { owners.add(3, 4); *owners.borrow_mut(3) += 1 }
    spec entries_are_known { aborts_if spec_contains(owners, 3); ensures spec_get(owners, 3) == 5; }
}
