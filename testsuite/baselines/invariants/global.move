module 0x7::global {
    struct Clock has key { now: u64 }
    struct Lock has key {}
    struct Key has key {}
    struct Stock<phantom T> has key { n: u8 }

    invariant forall a: address where exists<Clock>(a): Clock[a].now > 0;
    invariant update forall a: address where old(exists<Clock>(a)): Clock[a].now >= old(Clock[a].now);
    invariant [suspendable] forall a: address: exists<Lock>(a) == exists<Key>(a);
    invariant exists<Stock<bool>>(@0x1) ==> Stock<bool>[@0x1].n < 10;

    fun yesterday(a: address): u64 { Clock[a].now - 1 }
    spec yesterday { aborts_if !exists<Clock>(a); }

    fun tick(a: address) { Clock[a].now += 1 }
    fun bad_starts_at_zero(owner: &signer) { move_to(owner, Clock { now: 0 }) }
    fun bad_goes_back(a: address) { Clock[a].now = 1 }

    fun back_and_forth(a: address) {
        let clock = &mut Clock[a];
        let now = clock.now;
        clock.now = 0;
        clock.now = now;
    }

    fun bad_one_by_one(owner: &signer) { move_to(owner, Lock {}); move_to(owner, Key {}); }

    fun together(owner: &signer) { move_to(owner, Lock {}); move_to(owner, Key {}); }
    spec together { pragma disable_invariants_in_body; }

    fun lock(owner: &signer) { move_to(owner, Lock {}) }
    spec lock { pragma delegate_invariants_to_caller; }

    fun bad_caller_of_lock(owner: &signer) { lock(owner) }

    fun bad_at_one_instance<T>(a: address) { Stock<T>[a].n = 10 }
    fun at_every_instance<T>(a: address) { Stock<T>[a].n = 9 }
}
