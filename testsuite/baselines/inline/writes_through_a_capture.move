// A lambda writes whatever a function value that it captures and calls may write.
// flag: --witness-runs=0
module 0x7::store {
    struct Cell has key { n: u64 }
    public fun set(n: u64) { Cell[@0x7].n = n }
    public fun lower() { Cell[@0x7].n -= 1 }
    public fun idle() {}
}

module 0x7::captures {
    use 0x7::store;

    inline fun aborted(f: ||) { f(); spec { assert aborts_of<f>(); } }
    inline fun untouched(f: ||) { f(); spec { assert unchanged_of<f>(); } }

    fun bad_aborted() { let g: || has copy + drop = store::lower; store::set(1); aborted(|| g()) }
    fun bad_untouched() { let g: || has copy + drop = store::lower; untouched(|| g()) }
    fun idle() { let g: || has copy + drop = store::idle; untouched(|| g()) }
}
