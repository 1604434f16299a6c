// A loop writes an element back unchanged, at an index that it computes from the same vector.
module 0x42::key_from_the_changed_vector {
    struct Log has key { items: vector<u64> }

    fun last(items: &mut vector<u64>): &mut u64 { let n = items.length(); &mut items[n - 1] }

    fun rewrite(at: address, rounds: u64) {
        Log[at].items[rounds % 2] = 7;
        for (i in 0..rounds) {
            let item = last(&mut Log[at].items);
            *item *= 1;
        }
    }
    spec rewrite {
        ensures len(Log[at].items) == len(old(Log[at].items));
    }

    fun bad_rewrite(items: &mut vector<u64>, rounds: u64) {
        for (i in 0..rounds) {
            let at = items[0];
            items[at] = 0;
        }
    }
    spec bad_rewrite {
        ensures items == old(items);
    }
}
