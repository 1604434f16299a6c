// What a call leaves behind a `&mut` has no expression of its own. These are the ways to say it.
module 0x42::mutable_arguments {
    struct Pair has copy, drop { left: u64, right: u64 }

    fun raise(x: &mut u64) { *x += 1 }

    fun left_of(pair: &mut Pair): &mut u64 { &mut pair.left }

    // It ends up in an output.
    fun raise_left(pair: &mut Pair) { raise(&mut pair.left) }

    // A label names it.
    fun raise_two(v: &mut vector<u64>, i: u64, j: u64) {
        raise(&mut v[i]);
        raise(&mut v[j])
    }

    // The callee's body tells it.
    fun through_reference(pair: &mut Pair) { *left_of(pair) += 2 }

    // Only `choose` can name it.
    fun changed_plus_one(change: |&mut u64|, x: u64): u64 {
        change(&mut x);
        x + 1
    }

    // A contract cannot name this parameter, so it is partial.
    fun shadows(result: u64): u64 { result + 1 }

    fun client_same_element(v: &mut vector<u64>) { raise_two(v, 0, 0) }
    spec client_same_element {
        pragma inference = none;
        ensures v[0] == old(v[0]) + 2;
    }

    fun bad_client_right(pair: &mut Pair) { raise_left(pair) }
    spec bad_client_right {
        pragma inference = none;
        ensures pair.right > old(pair.right);
    }
}
