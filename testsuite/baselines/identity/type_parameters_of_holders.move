// Instances of one struct at different type parameters hold functions with different footprints.
// flag: --witness-runs=0
module 0x7::pools {
    struct Pool<phantom T> has key { n: u8 }
    public fun size<T>(): u8 { Pool<T>[@0x7].n }
    public fun fill<T>() { Pool<T>[@0x7].n = 9 }
}

module 0x7::probes {
    use 0x7::pools::{Self, Pool};

    enum Probe<phantom T> has drop { Reads(||u8 has copy + drop) }
    fun probe<T>(): Probe<T> { Probe::Reads(pools::size<T>) }

    spec fun size<T>(): u8 { global<Pool<T>>(@0x7).n }

    // With an empty pool of X and a full one of Y, the readings are 0 and 9.
    fun bad_first_holder<X, Y>(x: &Probe<X>, _y: &Probe<Y>): bool {
        let before = (x.0)();
        pools::fill<X>();
        before == (x.0)()
    }
    spec bad_first_holder { ensures size<Y>() == old(size<Y>()) ==> result; }

    // With a full pool of X and an empty one of Y, the readings are 0 and 9.
    fun bad_second_holder<X, Y>(_x: &Probe<X>, y: &Probe<Y>): bool {
        let before = (y.0)();
        pools::fill<Y>();
        before == (y.0)()
    }
    spec bad_second_holder { ensures size<X>() == old(size<X>()) ==> result; }

    fun other_pool<X>(x: &Probe<X>, _y: &Probe<vector<X>>): bool {
        let before = (x.0)();
        pools::fill<vector<X>>();
        before == (x.0)()
    }
    spec other_pool { ensures result; }
}
