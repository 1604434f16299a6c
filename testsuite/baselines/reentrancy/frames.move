// A running module keeps its resources across a call of any function value, and no other module does.
// flag: --vm-reentrancy
module 0x7::outside {
    struct Log has key { lines: u8 }
    public fun lines(): u8 { Log[@0x7].lines }
    public fun write() { Log[@0x7].lines += 1 }

    public fun notify(hook: ||) { hook() }
    spec notify { pragma opaque; modifies_of<hook> *; }

    public fun unseen(hook: ||) { hook() }
    spec unseen { pragma opaque; pragma verify = false; modifies_of<hook> *; }
}

module 0x7::escrow {
    use 0x7::outside;

    struct Held has key { amount: u8 }
    public fun release() { Held[@0x7].amount = 0 }

    fun kept(hook: ||): bool { let held = Held[@0x7].amount; hook(); held == Held[@0x7].amount }
    spec kept { modifies_of<hook> *; ensures result; }

    fun kept_through_other_modules(first: ||, second: ||) { outside::notify(first); outside::unseen(second) }
    spec kept_through_other_modules {
        modifies_of<first> *;
        modifies_of<second> *;
        ensures Held[@0x7] == old(Held[@0x7]);
    }

    fun bad_log_is_kept(hook: ||): bool { let lines = outside::lines(); hook(); lines == outside::lines() }
    spec bad_log_is_kept { modifies_of<hook> *; ensures result; }

    fun bad_lent_is_kept(hook: |&mut u8|) { hook(&mut Held[@0x7].amount) }
    spec bad_lent_is_kept { ensures Held[@0x7] == old(Held[@0x7]); }

    fun settle(hook: ||) { hook(); release() }
    spec settle { pragma opaque; modifies_of<hook> *; modifies Held[@0x7]; }

    // A call by name within the module meets no lock.
    fun bad_kept_by_own_callee(hook: ||) { settle(hook) }
    spec bad_kept_by_own_callee { modifies_of<hook> *; ensures Held[@0x7] == old(Held[@0x7]); }
}
