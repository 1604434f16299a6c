// What an update asks of a function parameter is a part of the outcome.
// flag: --witness-runs=0
module 0x7::store {
    struct Cell has key { n: u64 }
    public fun read(): u64 { Cell[@0x7].n }
    public fun bump() { Cell[@0x7].n += 1 }
}

module 0x7::notes {
    use 0x7::store::{Self, Cell};

    struct Note has drop { page: u64 }
    spec Note { ghost seen: num = 0; }

    fun note(f: ||u64 has drop + copy): Note { let note = Note { page: 0 }; spec { update note.seen = result_of<f>(); }; note }
    spec note { reads_of<f> Cell; }

    fun twice(take: ||Note has copy + drop) {
        let first = take();
        store::bump();
        let second = take();
        spec { assert first.seen == second.seen; };
    }
    spec twice { pragma opaque; }

    fun bad_reader() { let f: ||u64 has copy + drop = store::read; twice(|| note(f)) }
    fun constant() { let f: ||u64 has copy + drop = || 1; twice(|| note(f)) }
}
