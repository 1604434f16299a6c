// A closure that may write anything must keep the invariants of resources that its maker never names.
// flag: --witness-runs=0
module 0x7::stored {
    struct Floor has key { n: u64 }
    spec Floor { invariant n > 0; }

    fun set(n: u64) { Floor[@0x7].n = n }
    spec set { requires n > 0; }

    fun run(fs: vector<|u64| has drop + copy>) { (fs[0])(0) }
    spec run { pragma verify = false; }

    fun relay(fs: vector<|u64| has drop + copy>, n: u64) { (fs[0])(n) }

    public fun bad_hands_out(): || has drop {
        let fs: vector<|u64| has drop + copy> = vector[set];
        || relay(fs, 0)
    }

    public fun hands_out(): || has drop { || set(1) }
}
