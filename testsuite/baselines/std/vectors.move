// The functions of the built-in `vector` that are written in Move.
module 0x42::vectors {
    use std::vector;

    fun newest(items: &vector<u64>): u64 { *items.last() }
    spec newest {
        aborts_if len(items) == 0 with 0x20000;
        ensures result == items[len(items) - 1];
    }

    fun clear_first(items: &mut vector<u64>): u64 { items.replace(0, 0) }
    spec clear_first {
        aborts_if len(items) == 0 with 0x20000;
        ensures result == old(items)[0] && items == update(old(items), 0, 0);
    }

    fun tail(items: &vector<u64>): vector<u64> { items.slice(1, items.length()) }
    spec tail {
        aborts_if len(items) == 0 with 0x20004;
        ensures vector::eq_pop_front(result, items);
    }

    fun digits(): vector<u64> { vector::range(0, 10) }
    spec digits { ensures len(result) == 10 && result[9] == 9; }

    fun bad_range_includes_its_end(): vector<u64> { vector::range(0, 10) }
    spec bad_range_includes_its_end { ensures vector::spec_contains(result, 10); }

    fun push(items: &mut vector<u64>, item: u64) { items.push_back(item) }
    spec push { ensures vector::eq_push_back(items, old(items), item); }
}
