// Function-typed parameters, with the footprints of what the callers pass.
module 0x42::higher_order_parameters {
    struct Rate has key { percent: u64 }
    struct Tally has key { count: u64 }

    fun compose(f: |u64|u64, g: |u64|u64, x: u64): u64 { g(f(x)) }

    fun adjust(change: |&mut u64|, x: &mut u64) { change(x) }

    fun quote(price: |address|u64, at: address): u64 { price(at) + 1 }

    fun forward(price: |address|u64, at: address): u64 { quote(price, at) }

    fun visit(action: |address|, at: address) { action(at) }

    fun rate(at: address): u64 { Rate[at].percent }

    fun tick(at: address) { Tally[at].count += 1 }

    fun with_lambdas(x: u64, step: u64): u64 { compose(|a| a + step, |b| b * 2, x) }

    fun client_quote(at: address): u64 { forward(rate, at) }
    spec client_quote {
        pragma inference = none;
        aborts_if !exists<Rate>(at) || Rate[at].percent == MAX_U64;
        ensures result == Rate[at].percent + 1;
    }

    fun client_visit(at: address) { visit(tick, at) }
    spec client_visit {
        pragma inference = none;
        ensures Tally[at].count == old(Tally[at].count) + 1;
        ensures forall other: address where other != at: Tally[other] == old(Tally[other]);
    }

    fun client_adjust(x: &mut u64) { adjust(|y| *y = 5, x) }
    spec client_adjust {
        pragma inference = none;
        ensures x == 5;
    }

    fun bad_client_visit(at: address) { visit(tick, at) }
    spec bad_client_visit {
        pragma inference = none;
        ensures Tally[at] == old(Tally[at]);
    }
}
