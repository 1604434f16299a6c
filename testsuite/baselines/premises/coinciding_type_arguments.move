// A generic function keeps invariants and claims at each instance, also where several coincidences must come together.
// flag: --witness-runs=0
module 0x7::slots {
    struct Slot<phantom T> has key { n: u8 }
    struct Permit<phantom T> has key {}
    struct Quota<phantom T> has key { n: u8 }

    invariant forall a: address: !exists<Permit<bool>>(a);
    invariant update forall a: address where old(exists<Quota<address>>(a)):
        Quota<address>[a].n >= old(Quota<address>[a].n);

    fun are_one<X, Y>(a: address): bool { Slot<X>[a].n = 1; Slot<Y>[a].n = 2; Slot<X>[a].n == 2 }

    // With X = Y = bool, it publishes a `Permit<bool>`.
    fun bad_publishes<X, Y>(owner: &signer) { if (are_one<X, Y>(@0x7)) move_to(owner, Permit<Y> {}) }

    // With X = address, Y = vector<address> and a quota of 3, the quota falls to 0.
    fun bad_lowers<X, Y>(a: address) { if (are_one<vector<X>, Y>(a)) Quota<X>[a].n = 0 }

    // With X = Y = Z, it returns true.
    fun bad_three_at_once<X, Y, Z>(a: address): bool { are_one<X, Y>(a) && are_one<Y, Z>(a) }
    spec bad_three_at_once { ensures !result; }

    fun raises<X, Y>(a: address) { if (are_one<vector<X>, Y>(a)) Quota<X>[a].n = 255 }

    fun never_one<X>(a: address): bool { are_one<X, vector<X>>(a) }
    spec never_one { ensures !result; }
}
