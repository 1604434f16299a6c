// While invariants are disabled, a function that is reached through a value cannot count on them.
// flag: --witness-runs=0
module 0x7::doors {
    friend 0x7::airlock;
    struct Doors has key { inner: bool, outer: bool }
    invariant [suspendable] forall a: address where exists<Doors>(a): !(Doors[a].inner && Doors[a].outer);

    friend fun set(a: address, inner: bool, outer: bool) {
        let doors = &mut Doors[a];
        doors.inner = inner;
        doors.outer = outer
    }
    spec set { pragma delegate_invariants_to_caller; }

    public fun opened(a: address): u8 { (if (Doors[a].inner) 1 else 0) + (if (Doors[a].outer) 1 else 0) }
    spec opened { pragma opaque; ensures result <= 1; }

    public fun leaks(a: address): bool {
        let both = Doors[a].inner && Doors[a].outer;
        spec { assert !both; };
        both
    }
}

module 0x7::airlock {
    use 0x7::doors;

    // Both doors are open at the call, so it returns 2.
    fun bad_contract_of_a_partial_application(a: address): u8 {
        let count = || doors::opened(a);
        doors::set(a, true, true);
        let seen = count();
        doors::set(a, false, false);
        seen
    }
    spec bad_contract_of_a_partial_application { pragma disable_invariants_in_body; ensures result < 2; }

    // Both doors are open at the call, so it returns true.
    fun bad_assertion_of_a_value(a: address): bool {
        let (probe, other): (|address|bool has drop, |address|bool has drop) = (doors::leaks, |_a| true);
        let chosen = if (a != @0x0) probe else other;
        doors::set(a, true, true);
        let seen = chosen(a);
        doors::set(a, false, true);
        seen
    }
    spec bad_assertion_of_a_value { pragma disable_invariants_in_body; requires a != @0x0; ensures !result; }

    fun in_force(a: address): u8 { let count = || doors::opened(a); count() }
    spec in_force { ensures result < 2; }
}
