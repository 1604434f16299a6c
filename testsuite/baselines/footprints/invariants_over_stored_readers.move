// A global invariant that speaks of a stored function is checked where anything that the function may read changes.
// flag: --witness-runs=0
module 0x7::supply {
    struct Supply has key { left: u8 }
    public fun need() { assert!(Supply[@0x7].left > 0) }

    // With `need` as the guard, the guard aborts afterwards.
    public fun bad_removes() { let Supply { left: _ } = move_from<Supply>(@0x7); }

    // With `need` as the guard and one left, the guard aborts afterwards.
    public fun bad_uses_one() { Supply[@0x7].left -= 1 }

    public fun left(): u8 { Supply[@0x7].left }
}

module 0x7::guards {
    struct Guard has key { check: || has copy + drop + store }
    spec Guard { reads_of<check> *; }

    spec fun passes(guard: Guard): bool { !aborts_of<guard.check>() }
    invariant exists<Guard>(@0x7) ==> passes(Guard[@0x7]);

    fun post() { 0x7::supply::need(); Guard[@0x7].check = 0x7::supply::need }

    fun dismiss() { let Guard { check: _ } = move_from<Guard>(@0x7); }
}
