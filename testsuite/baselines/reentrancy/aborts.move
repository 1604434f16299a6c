// The aborts of the VM's two locks count, also behind contracts and in invariants.
// flag: --vm-reentrancy
module 0x7::relay {
    public fun pass(job: ||u8): u8 { job() }
    spec pass { pragma opaque; reads_of<job> *; aborts_if aborts_of<job>(); ensures result == result_of<job>(); }

    #[module_lock]
    public fun pass_alone(job: ||u8): u8 { job() }

    public fun two(): u8 { 2 }
}

module 0x7::shop {
    use 0x7::relay;

    struct Price has key { cents: u8 }
    public fun price(): u8 { if (exists<Price>(@0x7)) Price[@0x7].cents else 1 }
    public fun one(): u8 { 1 }

    fun by_name(): u8 { price() }
    spec by_name { aborts_if false; }

    fun bad_by_value(): u8 { let ask = price; ask() }
    spec bad_by_value { aborts_if false; }

    fun through_a_contract(): u8 { relay::pass(price) }
    spec through_a_contract { aborts_if true with EXECUTION_FAILURE; }

    fun without_storage(): u8 { relay::pass(one) }
    spec without_storage { aborts_if false; ensures result == 1; }

    fun trusted_price(): u8 { price() }
    spec trusted_price { pragma opaque; pragma verify = false; aborts_if false; }

    fun bad_trusted_by_value(): u8 { let ask = trusted_price; ask() }
    spec bad_trusted_by_value { aborts_if false; }

    fun bad_back_under_a_module_lock(): u8 { relay::pass_alone(one) }
    spec bad_back_under_a_module_lock { aborts_if false; }

    fun onward_under_a_module_lock(): u8 { relay::pass_alone(relay::two) }
    spec onward_under_a_module_lock { aborts_if false; }

    struct Till has drop { ask: ||u8 has copy + drop }
    spec Till { reads_of<ask> Price; invariant !aborts_of<ask>(); }

    fun fixed_till(): Till { Till { ask: one } }

    // This module would call it, and re-enter itself.
    fun bad_pricing_till(): Till { Till { ask: price } }

    fun ring_up(till: &Till): u8 { (till.ask)() }
    spec ring_up { aborts_if false; }
}
