// `again` is inlined in the proof of each lambda, but known by its contract once it is running. What that call owes
// is therefore not among what those proofs showed.
// flag: --witness-runs=0
module 0x7::nesting {
    struct Level has key { n: u64 }
    spec Level { invariant n < 4; }

    fun again(f: || has copy + drop): || has copy + drop { f(); || {} }
    spec again { ensures [concrete] result == again(f); }

    fun look() { let _ = Level[@0x7].n; }

    fun bad_anything() { again(|| { again(|| look()); }); }
    spec bad_anything { ensures false; }
}
