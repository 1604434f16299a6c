// A parameter's footprint says nothing of a value that is assigned to it, or of one behind a reference.
// flag: --witness-runs=0
module 0x7::others {
    struct Cell has key { n: u64 }
    spec module { global seen: u64; }

    fun bump() { Cell[@0x7].n += 1 }
    fun peek(): u64 { Cell[@0x7].n }

    fun bad_assigned(f: || has drop + copy) {
        f = bump;
        f();
        spec { assert unchanged_of<f>(); };
    }

    fun kept(f: || has drop + copy) {
        bump();
        spec { assert unchanged_of<f>(); };
        f()
    }

    fun note(f: &(||u64 has drop + copy)) { spec { update seen = result_of<f>(); } }

    fun bad_through_a_reference() {
        let f: ||u64 has drop + copy = peek;
        Cell[@0x7].n = 1;
        note(&f);
        Cell[@0x7].n = 2;
        note(&f);
    }
    spec bad_through_a_reference { ensures seen == 1; }
}
