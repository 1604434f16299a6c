    struct Pair has copy, drop, store { a: u64, b: i64 }
    enum Shape has copy, drop, store { Dot, Line { len: u64 }, Rect { pair: Pair, len: u64 } }
    struct Hook has key, copy, drop { f: |u64|u64 has copy + drop + store }
    struct Cell has key, copy, drop { n: u64, pair: Pair }
    struct Log has key, copy, drop { items: vector<u64> }

    #[persistent]
    fun half(z: u64): u64 { z / 2 }
    #[persistent]
    fun shift(by: u64, z: u64): u64 { z + by }

    fun apply<T>(f: |T|T has drop, z: T): T { f(z) }
    fun compose(f: |u64|u64 has copy + drop, g: |u64|u64 has copy + drop): |u64|u64 has copy + drop { |z| g(f(z)) }
    fun pick<T>(first: bool, l: &mut T, r: &mut T): &mut T { if (first) l else r }
    fun inside(first: bool, pair: &mut Pair, other: &mut u64): &mut u64 { if (first) &mut pair.a else other }
    fun last(items: &mut vector<u64>): &mut u64 { let n = items.length(); &mut items[n - 1] }

    fun opaque_apply(f: |u64|u64 has copy + drop, z: u64): u64 { f(z) }
    spec opaque_apply {
        pragma opaque;
        aborts_if aborts_of<f>(z);
        ensures ensures_of<f>(z, result);
    }

    fun opaque_twice(f: |u64|u64 has copy + drop, z: u64): u64 { f(f(z)) }
    spec opaque_twice {
        pragma opaque;
        aborts_if aborts_of<f>(z) || aborts_of<f>(result_of<f>(z));
        ensures result == result_of<f>(result_of<f>(z));
    }

    fun opaque_update(f: |&mut u64| has drop, z: &mut u64) { f(z) }
    spec opaque_update {
        pragma opaque;
        aborts_if aborts_of<f>(z);
        ensures ensures_of<f>(z);
    }

    fun opaque_read(f: |address|u64 has drop, at: address): u64 { f(at) }
    spec opaque_read {
        pragma opaque;
        reads_of<f> Cell, Log;
        aborts_if aborts_of<f>(at);
        ensures result == result_of<f>(at);
    }

    fun opaque_visit(f: |address| has drop, at: address) { f(at) }
    spec opaque_visit {
        pragma opaque;
        modifies Cell[at];
        modifies_of<f>(a: address) Cell[a];
        aborts_if aborts_of<f>(at);
        ensures ensures_of<f>(at);
    }

    fun opaque_exchange(l: &mut u64, r: &mut u64) { let kept = *l; *l = *r; *r = kept }
    spec opaque_exchange {
        pragma opaque;
        aborts_if false;
        ensures l == old(r) && r == old(l);
    }

    fun opaque_push(items: &mut vector<u64>, z: u64) { items.push_back(z) }
    spec opaque_push {
        pragma opaque;
        aborts_if false;
        ensures items == concat(old(items), vec(z));
    }

    fun opaque_deposit(at: address, z: u64) { Cell[at].n += z }
    spec opaque_deposit {
        pragma opaque;
        modifies Cell[at];
        aborts_if !exists<Cell>(at) || Cell[at].n + z > MAX_U64;
        ensures exists<Cell>(at) && Cell[at] == update_field(old(Cell[at]), n, old(Cell[at].n) + z);
    }

    fun opaque_withdraw(at: address): u64 { move_from<Cell>(at).n }
    spec opaque_withdraw {
        pragma opaque;
        modifies Cell[at];
        aborts_if !exists<Cell>(at);
        ensures !exists<Cell>(at) && result == old(Cell[at].n);
    }
