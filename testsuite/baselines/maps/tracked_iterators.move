// Where a map binds `map_spec_iter_valid`, its contracts say which iterators are current.
module 0x7::tree {
    struct Tree<phantom K, phantom V> has copy, drop {}
    enum Cursor<K> has copy, drop { End, At { key: K } }
    spec Tree {
        pragma intrinsic = map, map_add_override_if_exists = set, map_iter_borrow_mut = entry, map_spec_has_key = has,
            map_spec_get = at, map_spec_iter_valid = is_current, map_spec_iter_preserved = keeps_cursors;
    }
    spec native fun has<K, V>(tree: Tree<K, V>, key: K): bool;
    spec native fun at<K, V>(tree: Tree<K, V>, key: K): V;
    spec native fun is_current<K, V>(cursor: Cursor<K>, tree: Tree<K, V>): bool;
    spec native fun keeps_cursors<K, V>(new: Tree<K, V>, old: Tree<K, V>): bool;

    native fun set<K, V>(self: &mut Tree<K, V>, key: K, value: V);
    native fun entry<K, V>(self: Cursor<K>, tree: &mut Tree<K, V>): &mut V;
    spec entry { requires is_current(self, tree); }
    native fun find<K, V>(self: &Tree<K, V>, key: K): Cursor<K>;
    spec find { pragma opaque; aborts_if !has(self, key); ensures result == Cursor::At { key } && is_current(result, self); }

    fun overwrite(t: &mut Tree<u8, u8>) { t.set(2, 0) }
    spec overwrite { pragma opaque; requires has(t, 2); aborts_if false; ensures keeps_cursors(t, old(t)); }

    fun bad_insertion_keeps_cursors(t: &mut Tree<u8, u8>) { t.set(2, 0) }
    spec bad_insertion_keeps_cursors { ensures keeps_cursors(t, old(t)); }

    fun across_a_write(t: &mut Tree<u8, u8>) { let cursor = t.find(1); overwrite(t); *cursor.entry(t) = 8 }
    spec across_a_write { requires has(t, 2); aborts_if !has(t, 1); ensures at(t, 1) == 8; }

    fun bad_across_an_insertion(t: &mut Tree<u8, u8>) { let cursor = t.find(1); t.set(2, 0); *cursor.entry(t) = 8 }

    fun bad_into_an_equal_tree(t: &mut Tree<u8, u8>, other: &Tree<u8, u8>) { *other.find(1).entry(t) = 8 }
    spec bad_into_an_equal_tree { requires t == other; }
}
