// `boxed` keeps the field's footprint only under its precondition, which a call of a function value need not meet.
// flag: --witness-runs=0
module 0x7::boxes {
    struct Count has key { n: u64 }
    struct Box has drop { f: || has drop }

    fun bump() { Count[@0x7].n += 1 }
    fun idle() {}

    fun boxed(writes: bool) {
        let f: || has drop = if (writes) bump else idle;
        let Box { f } = Box { f };
        f()
    }
    spec boxed { requires !writes; }

    fun run(f: |bool| has drop) { f(true) }
    spec run { pragma opaque; ensures Count[@0x7] == old(Count[@0x7]); }

    fun bad_keeps() { run(boxed) }
    spec bad_keeps { ensures Count[@0x7] == old(Count[@0x7]); }

    fun keeps() { run(|_| idle()) }
    spec keeps { ensures Count[@0x7] == old(Count[@0x7]); }
}
