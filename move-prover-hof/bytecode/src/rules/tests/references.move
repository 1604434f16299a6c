module 0x42::references {
    struct Pair has copy, drop { a: u64, b: u64 }
    struct Note has drop { id: u64 }

    fun first(pair: &mut Pair): &mut u64 { &mut pair.a }
    fun swap(_x: &mut u64, _y: &mut u64) {}
    fun set(value: u64, target: &mut u64) { *target = value }
    fun file(_note: Note) {}

    fun borrows_distinct_fields(pair: &mut Pair): (&mut u64, &mut u64) {
        swap(&mut pair.a, &mut pair.b);
        (&mut pair.b, &mut pair.a)
    }
    fun reads_another_field(pair: &mut Pair) { let a = &mut pair.a; let b = pair.b; *a = b }
    fun ends_at_the_last_use(x: u64): u64 { let r = &mut x; *r = 1; x = x + 1; x }
    fun ends_on_one_path(x: u64, c: bool): u64 { let r = &x; if (c) { x = 1; x } else *r }
    fun reads_before_it_lends(x: u64) { set(x, &mut x) }
    fun indexes_with_its_length(v: vector<u64>) { v[v.length() - 1] = 0 }
    fun chooses_in_a_loop(pair: &mut Pair, c: bool) {
        let r = &mut pair.a;
        while (c) { *r = 0; r = if (c) &mut pair.b else first(pair) };
        *r = 1
    }
    fun compares_aliases(x: u64, r: &mut u64): bool { r == r && &mut x == &mut x && &mut x != &mut (copy x) }
    fun reborrows(pair: &mut Pair) { let alias = pair; alias.a = 1; pair.b = 2 }

    fun assigns_while_borrowed(x: u64): u64 {
        let r = &x;
        x = 1; // error: cannot assign to `x` while it is borrowed
        *r
    }
    fun reads_while_lent(x: u64) {
        let r = &mut x;
        let y = x; // error: cannot read `x` while it is borrowed mutably
        *r = y
    }
    fun moves_while_borrowed(note: Note): u64 {
        let r = &note.id;
        file(note); // error: cannot move `note`
        *r
    }
    fun borrows_while_lent(x: u64) {
        let r = &mut x;
        let s = &x; // error: cannot borrow `x`
        *r = *s
    }
    fun passes_aliases(x: u64) {
        swap(&mut x, &mut x) // error: cannot pass
    }
    fun passes_aliases_to_a_closure(r: &mut u64, f: |&mut u64, &mut u64|) {
        f(r, r) // error: cannot pass `r`
    }
    fun writes_over_a_borrowed_field(pair: &mut Pair): u64 {
        let a = &pair.a;
        *pair = Pair { a: 0, b: 0 }; // error: cannot write through `pair`
        *a
    }
    fun forgets_where_a_result_points(pair: &mut Pair) {
        let a = first(pair);
        pair.b = 1; // error: cannot borrow a field of `pair` mutably
        *a = 2
    }
    fun freezes_while_lent(pair: &mut Pair) {
        let a = &mut pair.a;
        let _whole = freeze(pair); // error: cannot freeze `pair`
        *a = 1
    }
    fun grows_a_borrowed_vector(v: &mut vector<u64>): u64 {
        let element = &v[0];
        v.push_back(1); // error: cannot pass `v`
        *element
    }
    fun conflicts_in_the_next_round(x: u64, y: u64, c: bool): u64 {
        let r = &y;
        while (c) {
            x = 1; // error: cannot assign to `x`
            if (*r == 0) r = &x
        };
        0
    }
    fun returns_a_local(x: u64, other: &u64, c: bool): &u64 {
        if (c) &x else other // error: cannot return a reference to `x`
    }
    fun returns_aliases(r: &mut u64): (&mut u64, &mut u64) {
        (r, r) // error: cannot return `r`
    }
}
