// Without `--vm-reentrancy` a module may be re-entered, and a known closure that does so gets a warning.
module 0x7::relay {
    public fun pass(job: ||u8): u8 { job() }
    spec pass { pragma opaque; reads_of<job> *; aborts_if aborts_of<job>(); }

    #[module_lock]
    public fun pass_alone(job: ||u8): u8 { job() }
}

module 0x7::shop {
    use 0x7::relay;

    struct Open has key {}
    fun price(): u8 { if (exists<Open>(@0x7)) 2 else 1 }
    fun one(): u8 { 1 }

    fun in_sight(): u8 { let ask = price; ask() }
    spec in_sight { aborts_if false; }

    fun behind_a_contract(): u8 { relay::pass(price) }
    fun under_a_module_lock(): u8 { relay::pass_alone(one) }
    fun harmless(): u8 { relay::pass(one) }

    fun bad_kept(hook: ||): bool { let before = price(); hook(); before == price() }
    spec bad_kept { modifies_of<hook> *; ensures result; }
}
