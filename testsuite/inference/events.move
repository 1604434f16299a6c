// `emits` clauses claim to be complete, so they are written only where all events are known.
module 0x1::event {
    struct EventHandle<phantom T> has store { counter: u64, guid: u64 }
    public fun emit_event<T: drop + store>(handle: &mut EventHandle<T>, message: T) { handle.counter += 1 }
    spec module { pragma inference = none; }
}

module 0x42::events {
    use 0x1::event::{Self, EventHandle};

    struct Paid has drop, store { amount: u64 }

    fun pay(log: &mut EventHandle<Paid>, amount: u64) { if (amount > 0) event::emit_event(log, Paid { amount }) }

    fun pay_by_helper(log: &mut EventHandle<Paid>) { pay(log, 5) }
}
