// Calls of named functions become their behavioral predicates. The `client_` contracts follow only from exact ones.
module 0x42::direct_calls {
    const FEE: u64 = 30;

    fun fee_of(amount: u64): u64 { amount * FEE / 10000 }

    fun split(amount: u64): (u64, u64) {
        let fee = fee_of(amount);
        (amount - fee, fee)
    }

    fun net_twice(amount: u64): u64 {
        let (net, _) = split(amount);
        let (again, _) = split(net);
        again
    }

    fun distance(a: u64, b: u64): u64 { if (a < b) b - a else a - b }

    fun ratio(a: u64, b: u64): u64 { 100 / distance(a, b) }

    fun halve(x: u64): u64 { x / 2 }
    spec halve { requires x % 2 == 0; }

    fun halve_large(x: u64): u64 { if (x > 11) halve(x) else x }

    fun client_ratio(a: u64): u64 { ratio(a, 7) }
    spec client_ratio {
        pragma inference = none;
        aborts_if a == 7;
        ensures a == 11 ==> result == 25;
    }

    fun client_net(): u64 { net_twice(10000) }
    spec client_net {
        pragma inference = none;
        aborts_if false;
        ensures result == 9941;
    }

    fun bad_client_ratio(a: u64): u64 { ratio(a, 7) }
    spec bad_client_ratio {
        pragma inference = none;
        aborts_if false;
    }
}
