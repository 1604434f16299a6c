// A postcondition is tried as an invariant of the inner loops too.
module 0x7::grid {
    spec fun is_marked(cell: u64): bool;
    native fun marked(cell: u64): bool;
    spec marked { pragma opaque; ensures result == is_marked(cell); }
    native fun pick(row: u64, column: u64): u64;
    spec pick { aborts_if false; }

    fun any_marked(n: u64): bool {
        let found = false;
        for (row in 0..n) { for (column in 0..n) { if (marked(pick(row, column))) found = true; } };
        found
    }
    spec any_marked { ensures result ==> (exists cell: u64: is_marked(cell)); }

    fun bad_any_unmarked(n: u64): bool {
        let found = false;
        for (row in 0..n) { for (column in 0..n) { if (!marked(pick(row, column))) found = true; } };
        found
    }
    spec bad_any_unmarked { ensures result ==> (exists cell: u64: is_marked(cell)); }
}
