// A write that changes nothing while the type parameters differ is still checked where they coincide.
// flag: --witness-runs=0
module 0x7::instances {
    struct G has key { x: u64 }
    struct Q<phantom T> has key { v: u64 }
    spec module { invariant forall a: address where exists<G>(a): G[a].x > 0; }

    // False at T = U: G[a].x becomes 0.
    public fun bad_break<T, U>(a: address) {
        Q<U>[a].v = G[a].x;
        Q<T>[a].v = 0;
        G[a].x = Q<U>[a].v;
    }

    public fun restores<T, U>(a: address) {
        Q<T>[a].v = 0;
        Q<U>[a].v = G[a].x;
        G[a].x = Q<U>[a].v;
    }
}
